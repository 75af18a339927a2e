//! The rate at which channel noise fires a membrane.

use super::setup;
use super::trial::check_steps;
use crate::error::{Error, Result};
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::geometry::{Offset, Position};
use crate::numerics::fit::poisson_95;
use crate::numerics::steps_in;
use crate::simulation::watch::SpikeWatch;
use crate::simulation::{Cell, Simulation};
use crate::units::Dimension::{Frequency, Time};
use rayon::prelude::*;
use serde_json::{Value, json};

pub const SET_ASIDE: &[&str] = &["record"];
/// In ms, when the model gives no duration.
const DURATION: f64 = 4000.0;
/// With no stimulus, the time is cut into independent stretches of about this many ms, which run in parallel.
const STRETCH: f64 = 1000.0;

#[derive(Debug, Clone)]
pub struct Spontaneous {
    /// When each spike came.
    pub times: Vec<f64>,
    pub duration: f64,
    pub seed: u64,
    pub explanation: String,
    pub warnings: Vec<String>,
}

pub fn check(model: &Model) -> Result<()> {
    match model.noise_seed {
        Some(_) => Ok(()),
        None => {
            Err(Error::input("this model has no channel noise to fire it").help("add [noise], or --set noise.seed=1"))
        }
    }
}

pub fn measure(model: &Model) -> Result<Spontaneous> {
    check(model)?;
    let mut model = model.clone();
    model.stimuli.retain(|stimulus| stimulus.amplitude.is_some());
    let scales = setup::choose_length(&mut model)?;
    let (dx, dt) = setup::grid(&model, &scales)?;
    let duration = model.duration.unwrap_or(DURATION);
    check_steps(duration, dt)?;
    let (seed, warnings) = (model.noise_seed.unwrap_or(0), Vec::from_iter(setup::coarse_grid_warning(&model, &scales)));
    let is_free = model.stimuli.is_empty() && model.initial_potential.is_none();
    let stretches = if is_free { (duration / STRETCH).floor().clamp(1.0, 64.0) } else { 1.0 };
    let steps = steps_in(duration / stretches, dt);
    // The voltage starts exactly at rest, and takes a while to begin wandering.
    let lead_in = if is_free { steps_in(10.0 * scales.settling, dt).min(steps) } else { 0.0 };
    let middle =
        if model.geometry.is_tree() { Position::START } else { Position { section: 0, offset: Offset::Fraction(0.5) } };
    let place = match model.geometry.is_patch() {
        true => String::new(),
        false => format!(" at {}", model.geometry.describe(middle)),
    };
    let cell = Cell::new(model, &Grid::new(dx))?;
    let stretch = |number: u64| {
        let mut simulation = Simulation::for_trial(&cell, dt, number)?;
        let mut watch = SpikeWatch::new(&simulation, [cell.mesh.nearest_live_node(&cell.model.geometry, middle)]);
        let mut times = Vec::new();
        for step in 1..=(lead_in + steps) as u64 {
            let before = watch.stations[0].spikes;
            simulation.step()?;
            watch.observe(&simulation);
            if watch.stations[0].spikes > before && step as f64 > lead_in {
                times.push((number as f64 * steps + step as f64 - lead_in) * dt);
            }
        }
        Ok(times)
    };
    let times = (0..stretches as u64).into_par_iter().map(stretch).collect::<Result<Vec<_>>>()?.concat();
    let duration = stretches * steps * dt;
    let explanation =
        format!("Spikes counted{place} over {}; the interval is Poisson's, at 95 %.", Time.show(duration));
    Ok(Spontaneous { times, duration, seed, explanation, warnings })
}

impl Spontaneous {
    pub fn facts(&self) -> Value {
        let (count, hertz) = (self.times.len(), |count: f64| Frequency.to_unit(count / self.duration));
        let crate::numerics::Interval { low, high } = poisson_95(count as u64);
        json!({
            "rate_hz": hertz(count as f64),
            "rate_interval_hz": [hertz(low), hertz(high)],
            "spikes": count,
            "duration_ms": self.duration,
            "seed": self.seed,
            "explanation": self.explanation,
        })
    }
}
