//! The spacing and the time step.

use crate::compat::OldWay;
use crate::error::Result;
use crate::limits;
use crate::measure::experiment::scales::{Scales, StepSizes};
use crate::measure::experiment::trial::watched::check_steps;
use crate::mesh::narrowest_stimulus;
use crate::model::Model;
use crate::model::stimulus::{Shape, Stimulus, Timing};
use crate::numerics::{round_down, round_figures, steps_in};
use crate::units::Dimension::{Length, Time};

const LEAST_STEPS_IN_A_PULSE: f64 = 4.0;
const MOST_STEPS_IN_A_WAVEFORM: f64 = 1e5;
const LEAST_STEPS_IN_A_RUN: f64 = 100.0;
/// A brief pulse or run shortens the membrane's own step by this factor at most.
const MOST_SHORTENING: f64 = 20.0;
const LEAST_COMPARTMENTS: f64 = 20.0;
/// A stimulus has this many steps to its width and to its duration. A passive response is known more exactly.
const GRADING: f64 = 1.0 / 16.0;
const PASSIVE_GRADING: f64 = 1.0 / 32.0;
/// About how many steps a graded pulse takes.
const STEPS_FOR_A_PULSE: f64 = 64.0;

/// The steps that the membrane asks for.
fn step_sizes_of_membrane(model: &Model, scales: &Scales) -> StepSizes {
    if !scales.excitable {
        scales.step_sizes(50.0, 100.0)
    } else if model.protocol.noise_seed.is_some() {
        // Chance outweighs the grid's error, and counting channels is dear.
        scales.step_sizes(4.0, 16.0)
    } else {
        scales.step_sizes(16.0, 16.0)
    }
}

/// The time step that a stimulus asks for under `OldWay::EvenSteps`.
fn time_step_of_stimulus(timing: &Timing) -> f64 {
    match &timing.shape {
        Shape::Waveform(waveform) => waveform.shortest_interval().max(timing.pulse_length() / MOST_STEPS_IN_A_WAVEFORM),
        _ => timing.duration / LEAST_STEPS_IN_A_PULSE,
    }
}

/// The steps that suit the model, whatever it says itself, with gradings whether or not a stimulus needs them.
pub fn graded_step_sizes(model: &Model, scales: &Scales) -> StepSizes {
    let of_membrane = step_sizes_of_membrane(model, scales);
    let mut dt = of_membrane.dt;
    let mut grading = if scales.excitable { GRADING } else { PASSIVE_GRADING };
    if model.rules.keeps(OldWay::EvenSteps) {
        dt = model.protocol.stimuli.iter().map(|stimulus| time_step_of_stimulus(&stimulus.timing)).fold(dt, f64::min);
        grading = 0.0;
    }
    // No step is shortened for a scale alone, so all must be short enough.
    dt = model.protocol.scale_timings().map(|timing| grading * timing.shortest_time_scale()).fold(dt, f64::min);
    if let Some(duration) = model.protocol.duration {
        dt = dt.min(duration / LEAST_STEPS_IN_A_RUN);
    }
    let mut dx = of_membrane.dx;
    let total_length = model.cell.geometry.total_length();
    if total_length > 0.0 {
        dx = dx.min(round_down(total_length / LEAST_COMPARTMENTS));
    }
    let dx_grading = if model.protocol.noise_seed.is_some() { 2.0 * grading } else { grading };
    StepSizes { dx, dt: round_down(dt.max(of_membrane.dt / MOST_SHORTENING)), dx_grading, dt_grading: grading }
}

/// Whether `timing` changes only at multiples of `step`.
pub fn has_edges_on(timing: &Timing, step: f64) -> bool {
    let is_multiple = |time: f64| time.is_infinite() || (time / step - (time / step).round()).abs() < 1e-6;
    let edges = timing.edges_of_a_pulse().map(|edge| timing.start + edge);
    let first_jump = timing.inner_jumps(0.0).high;
    let inner_jumps = match &timing.shape {
        Shape::Waveform(waveform) => waveform.jumps(),
        _ => &[first_jump, first_jump + timing.phase_length()],
    };
    let inner_jumps = inner_jumps.iter().map(|jump| timing.start + jump);
    edges.into_iter().chain(inner_jumps).all(is_multiple)
        && (timing.count == 1 || timing.train.intervals().all(is_multiple))
}

/// `steps` without any grading that would change nothing, so that a stored model names only what matters.
fn without_idle_grading(model: &Model, mut steps: StepSizes) -> StepSizes {
    // An electrode may be nearer to another branch than to the place that it stands over.
    let has_electrode_on_tree =
        model.cell.geometry.is_tree() && model.protocol.stimuli.iter().any(Stimulus::is_electrode);
    if steps.dx_grading * narrowest_stimulus(model) >= steps.dx && !has_electrode_on_tree {
        steps.dx_grading = 0.0;
    }
    let is_resolved = |stimulus: &Stimulus| {
        let timing = &stimulus.timing;
        let has_fast_onset = stimulus.is_electrode() || stimulus.is_real_clamp() || model.clamps_a_scheme(stimulus);
        let is_plain = !has_fast_onset && !timing.alternates();
        is_plain && steps.dt_grading * timing.shortest_time_scale() >= steps.dt && has_edges_on(timing, steps.dt)
    };
    if model.protocol.stimuli.iter().all(is_resolved) {
        steps.dt_grading = 0.0;
    }
    if !model.cell.geometry.can_be_graded() {
        steps.dx_grading = 0.0;
    }
    steps
}

/// The steps that suit the model, whatever it says itself.
pub fn default_step_sizes(model: &Model, scales: &Scales) -> StepSizes {
    without_idle_grading(model, graded_step_sizes(model, scales))
}

/// The written steps, with defaults for those that are not. A written step is even, unless its grading is written too.
/// Too many steps are refused.
pub fn choose_step_sizes(model: &Model, scales: &Scales) -> Result<StepSizes> {
    let mut default = graded_step_sizes(model, scales);
    if let Some(interval) = model.protocol.record.interval {
        // A whole number of steps fits between two samples.
        default.dt = round_figures(interval / steps_in(interval, default.dt), 14);
    }
    let default = without_idle_grading(model, default);
    let chosen = StepSizes {
        dx: model.numerics.dx.unwrap_or(default.dx),
        dt: model.numerics.dt.unwrap_or(default.dt),
        dx_grading: model.numerics.dx_grading.unwrap_or(if model.numerics.dx.is_some() {
            0.0
        } else {
            default.dx_grading
        }),
        dt_grading: model.numerics.dt_grading.unwrap_or(if model.numerics.dt.is_some() {
            0.0
        } else {
            default.dt_grading
        }),
    };
    check_compartments(model, chosen.dx)?;
    check_time_steps(model, scales, chosen.dt)?;
    if chosen.dt_grading > 0.0 {
        check_pulses(model)?;
    }
    Ok(chosen)
}

/// Refuses a train whose pulses would take too many graded steps.
fn check_pulses(model: &Model) -> Result<()> {
    for Stimulus { key, timing, .. } in &model.protocol.stimuli {
        let pulses = (timing.count as f64)
            .min(model.protocol.duration.unwrap_or(f64::INFINITY) / timing.train.shortest_interval());
        let length = timing.duration.min(model.protocol.duration.unwrap_or(timing.last_edge()));
        let phases = (length / timing.phase_length()).max(1.0);
        limits::check(STEPS_FOR_A_PULSE * pulses * phases, limits::STEPS, "time steps")
            .map_err(|error| error.key(key).help("give fewer pulses, or write simulation.dt"))?;
    }
    Ok(())
}

fn check_compartments(model: &Model, dx: f64) -> Result<()> {
    if !model.cell.geometry.can_be_graded() {
        return Ok(());
    }
    let geometry = &model.cell.geometry;
    let culprit =
        if model.numerics.dx.is_none() && !geometry.is_tree() { geometry.length_key() } else { "simulation.dx" };
    limits::check(model.cell.geometry.total_length() / dx, limits::COMPARTMENTS, "compartments")
        .map_err(|error| error.key(culprit).help("raise simulation.dx, or shorten the fibre"))
}

fn check_time_steps(model: &Model, scales: &Scales, dt: f64) -> Result<()> {
    let is_step_tiny = model.numerics.dt.is_some_and(|dt| dt < 1e-4 * scales.time);
    let culprit = if is_step_tiny { "simulation.dt" } else { "simulation.duration" };
    let least_duration = model.protocol.duration.unwrap_or(10.0 * scales.time);
    check_steps(least_duration, dt).map_err(|error| error.key(culprit))?;
    if model.protocol.duration.is_none() {
        for stimulus in &model.protocol.stimuli {
            check_steps(stimulus.timing.last_edge(), dt).map_err(|error| error.key(&stimulus.key))?;
        }
    }
    Ok(())
}

/// The gradings that a written grid needs and lacks: for a close electrode, and for a brief pulse of two signs. A
/// pulse of one sign into the cell delivers its charge on any grid.
fn missing_gradings(model: &Model, default: StepSizes) -> Vec<String> {
    /// A stimulus needs at least this many steps.
    const FEWEST_STEPS: f64 = 2.0;
    let mut missing = Vec::new();
    let electrodes = model.protocol.stimuli.iter().filter(|stimulus| stimulus.is_electrode()).cloned().collect();
    let narrowest = narrowest_stimulus(&model.clone().with_stimuli(electrodes));
    if model.numerics.dx_grading.is_none() && model.numerics.dx.is_some_and(|dx| FEWEST_STEPS * dx > narrowest) {
        missing.push(format!("simulation.dx_grading = {}", default.dx_grading));
    }
    let is_unresolved = |stimulus: &Stimulus| {
        let is_averaged_away = stimulus.is_electrode() || stimulus.timing.alternates();
        is_averaged_away && model.numerics.dt.is_some_and(|dt| FEWEST_STEPS * dt > stimulus.timing.phase_length())
    };
    if model.numerics.dt_grading.is_none() && model.protocol.stimuli.iter().any(is_unresolved) {
        missing.push(format!("simulation.dt_grading = {}", default.dt_grading));
    }
    missing
}

/// A warning for a written grid that cannot be trusted, with a better one.
pub fn coarse_grid_warning(model: &Model, scales: &Scales) -> Option<String> {
    // The longest step that can be trusted, as a share of its scale.
    let trusted_share = if scales.excitable { 1.0 / 3.0 } else { 0.2 };
    let default = default_step_sizes(model, scales);
    let mut remedies = Vec::new();
    if let Some(dx) = model.numerics.dx
        && model.cell.geometry.can_be_graded()
        && dx.min(model.cell.geometry.total_length()) > trusted_share * scales.grid_length
    {
        remedies.push(format!("simulation.dx = \"{}\"", Length.show(default.dx)));
    }
    if model.numerics.dt.is_some_and(|dt| dt > trusted_share * scales.time) {
        remedies.push(format!("simulation.dt = \"{}\"", Time.show(default.dt)));
    }
    if !model.rules.keeps(OldWay::EvenSteps) {
        remedies.extend(missing_gradings(model, graded_step_sizes(model, scales)));
    }
    if remedies.is_empty() {
        return None;
    }
    Some(format!("the grid is too coarse to trust; use {}", remedies.join(" and ")))
}
