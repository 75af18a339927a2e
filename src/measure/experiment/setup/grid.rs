//! The spacing and the time step.

use crate::error::Result;
use crate::limits;
use crate::measure::experiment::scales::{Scales, StepSizes};
use crate::measure::experiment::trial::check_steps;
use crate::model::Model;
use crate::model::stimulus::{Shape, Timing};
use crate::numerics::{round_down, round_figures, steps_in};
use crate::units::Dimension::{Length, Time};

const LEAST_STEPS_IN_A_PULSE: f64 = 4.0;
const MOST_STEPS_IN_A_WAVEFORM: f64 = 1e5;
const LEAST_STEPS_IN_A_RUN: f64 = 100.0;
/// A brief pulse or run shortens the membrane's own step by this factor at most.
const MOST_SHORTENING: f64 = 20.0;
const LEAST_COMPARTMENTS: f64 = 20.0;

/// The steps that the membrane asks for.
fn step_sizes_of_membrane(model: &Model, scales: &Scales) -> StepSizes {
    if !scales.excitable {
        scales.step_sizes(50.0, 100.0)
    } else if model.noise_seed.is_some() {
        // Chance outweighs the grid's error, and counting channels is dear.
        scales.step_sizes(4.0, 16.0)
    } else {
        scales.step_sizes(16.0, 16.0)
    }
}

/// The time step that a stimulus asks for.
fn time_step_of_stimulus(timing: &Timing) -> f64 {
    match &timing.shape {
        Shape::Waveform(waveform) => waveform.shortest_interval().max(timing.pulse_length() / MOST_STEPS_IN_A_WAVEFORM),
        _ => timing.duration / LEAST_STEPS_IN_A_PULSE,
    }
}

/// The steps that suit the model, whatever it says itself.
pub fn default_step_sizes(model: &Model, scales: &Scales) -> StepSizes {
    let of_membrane = step_sizes_of_membrane(model, scales);
    let mut dt = of_membrane.dt;
    for stimulus in &model.stimuli {
        dt = dt.min(time_step_of_stimulus(&stimulus.timing));
    }
    if let Some(duration) = model.duration {
        dt = dt.min(duration / LEAST_STEPS_IN_A_RUN);
    }
    let mut dx = of_membrane.dx;
    let total_length = model.geometry.total_length();
    if total_length > 0.0 {
        dx = dx.min(round_down(total_length / LEAST_COMPARTMENTS));
    }
    StepSizes { dx, dt: round_down(dt.max(of_membrane.dt / MOST_SHORTENING)) }
}

/// The written steps, with defaults for those that are not. Too many of either are refused.
pub fn choose_step_sizes(model: &Model, scales: &Scales) -> Result<StepSizes> {
    let mut default = default_step_sizes(model, scales);
    if let Some(interval) = model.record.interval {
        // A whole number of steps fits between two samples.
        default.dt = round_figures(interval / steps_in(interval, default.dt), 14);
    }
    let chosen = StepSizes { dx: model.dx.unwrap_or(default.dx), dt: model.dt.unwrap_or(default.dt) };
    check_compartments(model, chosen.dx)?;
    check_time_steps(model, scales, chosen.dt)?;
    Ok(chosen)
}

fn check_compartments(model: &Model, dx: f64) -> Result<()> {
    if model.geometry.cable().is_none() {
        return Ok(());
    }
    let culprit = if model.dx.is_none() && !model.geometry.is_tree() { "axon.length" } else { "simulation.dx" };
    limits::check(model.geometry.total_length() / dx, limits::COMPARTMENTS, "compartments")
        .map_err(|error| error.key(culprit).help("raise simulation.dx, or shorten the fibre"))
}

fn check_time_steps(model: &Model, scales: &Scales, dt: f64) -> Result<()> {
    let is_step_tiny = model.dt.is_some_and(|dt| dt < 1e-4 * scales.time);
    let culprit = if is_step_tiny { "simulation.dt" } else { "simulation.duration" };
    let least_duration = model.duration.unwrap_or(10.0 * scales.time);
    check_steps(least_duration, dt).map_err(|error| error.key(culprit))?;
    if model.duration.is_none() {
        for stimulus in &model.stimuli {
            check_steps(stimulus.timing.last_edge(), dt).map_err(|error| error.key(&stimulus.key))?;
        }
    }
    Ok(())
}

/// A warning for a written grid that cannot be trusted, with a better one.
pub fn coarse_grid_warning(model: &Model, scales: &Scales) -> Option<String> {
    // The longest step that can be trusted, as a share of its scale.
    let trusted_share = if scales.excitable { 1.0 / 3.0 } else { 0.2 };
    let default = default_step_sizes(model, scales);
    let mut remedies = Vec::new();
    if let Some(dx) = model.dx
        && model.geometry.cable().is_some()
        && dx.min(model.geometry.total_length()) > trusted_share * scales.length
    {
        remedies.push(format!("simulation.dx = \"{}\"", Length.show(default.dx)));
    }
    if model.dt.is_some_and(|dt| dt > trusted_share * scales.time) {
        remedies.push(format!("simulation.dt = \"{}\"", Time.show(default.dt)));
    }
    if remedies.is_empty() {
        return None;
    }
    Some(format!("the grid is too coarse to trust; use {}", remedies.join(" and ")))
}
