//! Choosing whatever a model leaves open.

use super::scales::Scales;
use super::threshold;
use super::trial::{Trial, check_steps};
use crate::error::Result;
use crate::limits;
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::geometry::{Geometry, Offset};
use crate::model::stimulus::{Shape, Timing};
use crate::numerics::{round_down, round_figures, steps_in};
use crate::simulation::Cell;
use crate::units::Dimension::{Length, Time};

/// A model in which every setting has a value.
#[derive(Debug, Clone)]
pub struct Setup {
    pub model: Model,
    pub scales: Scales,
    pub dx: f64,
    pub dt: f64,
    pub steps: u64,
    pub warnings: Vec<String>,
}

fn total_length(geometry: &Geometry) -> f64 {
    geometry.cable().map_or(geometry.section_length(0), |cable| cable.sections.iter().map(|s| s.length()).sum())
}

/// Gives an open fibre room for a spike to settle, or for five length constants, and for every place that is named.
pub fn choose_length(model: &mut Model) -> Result<Scales> {
    if model.geometry.has_open_length() {
        let ends = model.regions.extents.iter().flat_map(|extent| [extent.from, extent.to]).flatten();
        let named = model.positions().map(|(_, at)| at.offset).chain(ends).map(|offset: Offset| offset.along(0.0));
        let room = 1.25 * named.fold(0.0, f64::max);
        let usual = model.geometry.section_length(0);
        let length = if let Geometry::Myelinated(fibre) = &model.geometry {
            limits::check(room / fibre.dimensions.spacing, limits::MYELINATED_NODES, "nodes")?;
            usual.max(room + 2.0 * fibre.dimensions.spacing)
        } else {
            model.geometry = model.geometry.resized(usual.max(room));
            let scales = Scales::of(model)?;
            round_figures(room.max(scales.length * if scales.excitable { 50.0 } else { 5.0 }), 2)
        };
        model.geometry = model.geometry.resized(length);
    }
    Scales::of(model)
}

/// The default `(dx, dt)`, whatever the model says.
pub fn default_grid(model: &Model, scales: &Scales) -> (f64, f64) {
    let (dx, dt) = match (scales.excitable, model.noise_seed) {
        (true, None) => scales.grid(16.0, 16.0),
        // Chance outweighs the grid's error, and counting channels is dear.
        (true, Some(_)) => scales.grid(4.0, 16.0),
        (false, _) => scales.grid(50.0, 100.0),
    };
    let pulses = model.stimuli.iter().map(|stimulus| match &stimulus.timing.shape {
        Shape::Waveform(waveform) => waveform.shortest_interval().max(stimulus.timing.pulse_length() / 1e5),
        _ => stimulus.timing.duration / 4.0,
    });
    let brief = pulses.chain(model.duration.map(|duration| duration / 100.0)).fold(dt, f64::min).max(dt / 20.0);
    let whole = total_length(&model.geometry);
    (if whole > 0.0 { dx.min(round_down(whole / 20.0)) } else { dx }, round_down(brief))
}

/// The written `(dx, dt)`, with defaults for what is not.
pub fn grid(model: &Model, scales: &Scales) -> Result<(f64, f64)> {
    let (dx, dt) = default_grid(model, scales);
    let dt = model.record.interval.map_or(dt, |interval| round_figures(interval / steps_in(interval, dt), 14));
    let (dx, dt) = (model.dx.unwrap_or(dx), model.dt.unwrap_or(dt));
    if model.geometry.cable().is_some() {
        let key = if model.dx.is_none() && !model.geometry.is_tree() { "axon.length" } else { "simulation.dx" };
        limits::check(total_length(&model.geometry) / dx, limits::COMPARTMENTS, "compartments")
            .map_err(|error| error.key(key).help("raise simulation.dx, or shorten the fibre"))?;
    }
    let key = if model.dt.is_some_and(|dt| dt < 1e-4 * scales.time) { "simulation.dt" } else { "simulation.duration" };
    check_steps(model.duration.unwrap_or(10.0 * scales.time), dt).map_err(|error| error.key(key))?;
    for stimulus in model.stimuli.iter().filter(|_| model.duration.is_none()) {
        check_steps(stimulus.timing.last_edge(), dt).map_err(|error| error.key(&stimulus.key))?;
    }
    Ok((dx, dt))
}

/// Makes an open stimulus a brief pulse, or where nothing can fire a step.
pub fn choose_pulses(model: &mut Model, scales: &Scales) {
    let is_active = model.is_active();
    for stimulus in model.stimuli.iter_mut().filter(|stimulus| stimulus.open_duration) {
        let timing = &mut stimulus.timing;
        let room = if timing.count > 1 { 0.5 * timing.period } else { f64::INFINITY };
        timing.duration = if is_active { round_down(2.0 * scales.time).min(room) } else { room };
        stimulus.open_duration = false;
    }
}

/// Gives each open stimulus about three times its threshold, or on a passive membrane about 10 mV.
pub fn choose_amplitudes(model: &mut Model, scales: &Scales) -> Result<()> {
    for i in 0..model.stimuli.len() {
        if model.stimuli[i].amplitude.is_none() {
            let mut alone = Model { stimuli: vec![model.stimuli[i].clone()], ..model.without_noise() };
            (alone.stimuli[0].timing.start, alone.stimuli[0].timing.count, alone.initial_potential) = (0.0, 1, None);
            let (dx, dt) = scales.coarse();
            let trial = Trial::new(&Cell::new(alone, &Grid::new(dx))?, dt, scales)?;
            let amplitude = match model.is_active() {
                true => 3.0 * threshold::rough(&trial)?,
                false => threshold::amplitude_for(&trial, 0, 10.0)?,
            };
            model.stimuli[i].amplitude = Some(round_figures(amplitude, 2));
        }
    }
    Ok(())
}

/// Until the last spike has crossed and the fibre has begun to recover, or until it has settled.
fn choose_duration(model: &Model, scales: &Scales) -> Result<f64> {
    let endless = model.stimuli.iter().any(|stimulus| stimulus.timing.end().is_infinite());
    let last_edge = model.stimuli.iter().map(|stimulus| stimulus.timing.last_edge()).fold(0.0, f64::max);
    let spans = if model.is_active() && (endless || model.stimuli.is_empty()) { 60.0 } else { 10.0 };
    let settled = last_edge + spans * scales.settling;
    if !model.is_active() || model.stimuli.is_empty() {
        return Ok(settled);
    }
    // A pilot run, on a coarse grid, of the first pulse of each stimulus.
    let mut pilot = model.without_noise();
    let first = model.stimuli.iter().map(|stimulus| stimulus.timing.start).fold(f64::INFINITY, f64::min);
    let cap = (100.0 * scales.settling).max(1e3);
    for timing in pilot.stimuli.iter_mut().map(|stimulus| &mut stimulus.timing) {
        (timing.start, timing.count) = ((timing.start - first).min(cap), 1);
        if timing.shape == Shape::Monophasic && timing.duration.is_finite() {
            timing.duration = timing.duration.min(cap);
        }
    }
    let (dx, dt) = scales.coarse();
    let mut trial = Trial::new(&Cell::new(pilot, &Grid::new(dx))?, dt, scales)?;
    let crossed = trial.run(f64::INFINITY, Trial::has_crossed)?;
    let crossing = trial.stations().iter().map(|station| station.arrival).fold(0.0, f64::max);
    let last_pulse = |timing: &Timing| timing.start + (timing.count - 1) as f64 * timing.period;
    let launches = model.stimuli.iter().map(|stimulus| last_pulse(&stimulus.timing)).fold(first, f64::max);
    if model.geometry.is_patch() {
        // Under a step, long enough for a few spikes.
        return Ok(settled.max(launches + crossing * if endless { 3.0 } else { 1.0 } + 10.0 * scales.settling));
    }
    let tail = 15.0 * scales.time + scales.settling.min(50.0 * scales.time);
    let tail = if crossed { tail } else { tail.max(1.5 * trial.patience()) };
    Ok((launches + 1.05 * crossing).max(last_edge) + tail)
}

/// Keeps the file to a few tens of MB.
fn choose_record(model: &mut Model, scales: &Scales, dx: f64, dt: f64, steps: f64) -> Option<String> {
    const VALUES: f64 = 8e6;
    let whole = total_length(&model.geometry);
    let sections = model.geometry.cable().map_or(1, |cable| cable.sections.len()) as f64;
    let record = &mut model.record;
    if record.at.is_none() && record.spacing.is_none() && whole > 0.0 {
        record.spacing = Some(match &model.geometry {
            Geometry::Myelinated(fibre) if fibre.nodes <= 101 => round_down(fibre.dimensions.spacing / 11.0),
            Geometry::Myelinated(fibre) => fibre.dimensions.spacing * (fibre.nodes as f64 / 500.0).ceil(),
            _ => round_figures(dx * steps_in(whole / 500.0, dx), 12),
        });
    }
    let sites = record.at.as_ref().map_or(sections + whole / record.spacing.unwrap_or(1.0), |at| at.len() as f64);
    let rows = (VALUES / (sites * record.variables.len().max(1) as f64)).clamp(100.0, 1e6);
    let fine = if scales.excitable { (0.25 * scales.time).min(steps * dt / 400.0) } else { steps * dt / 1000.0 };
    let every = match record.interval {
        Some(interval) => (interval / dt).round().max(1.0),
        None => round_down((fine / dt).max(1.0)).floor().max((steps / rows).ceil()),
    };
    let interval = round_figures(every * dt, 12);
    let asked = record.interval.replace(interval).filter(|asked| (asked / interval - 1.0).abs() > 1e-9)?;
    let [asked, interval] = [asked, interval].map(|time| Time.show(time));
    Some(format!("record.interval of {asked} is no multiple of the time step, so it becomes {interval}"))
}

/// A warning for a written grid that cannot be trusted.
pub fn coarse_grid_warning(model: &Model, scales: &Scales) -> Option<String> {
    let (dx, dt) = default_grid(model, scales);
    let (widest, longest) = if scales.excitable { (1.0 / 3.0, 1.0 / 3.0) } else { (0.2, 0.2) };
    let whole = total_length(&model.geometry);
    let wide = model.dx.filter(|&own| model.geometry.cable().is_some() && own.min(whole) > widest * scales.length);
    let long = model.dt.filter(|&own| own > longest * scales.time);
    let better = [
        wide.map(|_| format!("simulation.dx = \"{}\"", Length.show(dx))),
        long.map(|_| format!("simulation.dt = \"{}\"", Time.show(dt))),
    ];
    let better: Vec<String> = better.into_iter().flatten().collect();
    (!better.is_empty()).then(|| format!("the grid is too coarse to trust; use {}", better.join(" and ")))
}

impl Setup {
    pub fn choose(mut model: Model) -> Result<Setup> {
        let scales = choose_length(&mut model)?;
        choose_pulses(&mut model, &scales);
        let (dx, dt) = grid(&model, &scales)?;
        let mut warnings = Vec::from_iter(coarse_grid_warning(&model, &scales));
        choose_amplitudes(&mut model, &scales)?;
        let duration = match model.duration {
            Some(duration) => duration,
            None => {
                let least = choose_duration(&model, &scales)?;
                let unit = round_down(least / 20.0);
                round_figures(unit * steps_in(least, unit), 6)
            }
        };
        check_steps(duration, dt).map_err(|error| error.key("simulation.duration"))?;
        let steps = steps_in(duration, dt);
        warnings.extend(choose_record(&mut model, &scales, dx, dt, steps));
        if model.record.interval.is_some_and(|interval| interval > steps * dt * (1.0 + 1e-9)) {
            warnings.push("record.interval is longer than the run, so only the start is sampled".into());
        }
        if model.geometry.cable().is_some() {
            model.dx = Some(dx);
        } else if model.dx.is_some() {
            warnings.push("simulation.dx has no effect: this geometry has compartments of its own".into());
        }
        (model.duration, model.dt) = (Some(duration), Some(dt));
        Ok(Setup { model, scales, dx, dt, steps: steps as u64, warnings })
    }

    /// The run at its start.
    pub fn trial(&self) -> Result<Trial> {
        Trial::new(&Cell::new(self.model.clone(), &Grid::new(self.dx))?, self.dt, &self.scales)
    }
}
