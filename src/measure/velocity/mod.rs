//! Conduction velocity with its error.

mod between;
mod steady;
mod trials;
mod wave;

use super::judge::{Outcome, Verdict};
use super::ladder::{Estimate, Rung};
use super::spike::Spike;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::geometry::Position;
use crate::units::{Dimension::Length, significant_figures, with_error};
use serde_json::{Value, json};

/// m/s in a cm/ms.
pub const M_PER_S: f64 = 10.0;

#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// Relative.
    pub tolerance: f64,
    /// Shoot on the travelling-wave equation instead of solving the cable.
    pub wave: bool,
    pub between: Option<[Position; 2]>,
    /// Of a noisy model.
    pub trials: usize,
}

impl Default for Options {
    fn default() -> Self {
        Options { tolerance: 1e-4, wave: false, between: None, trials: 32 }
    }
}

#[derive(Debug, Clone)]
pub struct Velocity {
    pub verdict: Verdict,
    pub method: &'static str,
    /// The speed and its error, if the outcome is that it conducts.
    pub speed: Option<(f64, f64)>,
    pub order: Option<f64>,
    pub rungs: Vec<Rung>,
    pub spike: Option<Spike>,
    /// Excitable area for each cm of fibre.
    perimeter: f64,
    /// Voltage against time, of the travelling wave.
    pub trace: Vec<(f64, f64)>,
    /// Of a noisy model.
    scatter: Option<trials::Scatter>,
    /// The keys of a model that this measurement chose for itself.
    pub set_aside: &'static [&'static str],
}

/// What a measurement of a kind of fibre has no use for.
const OWN_SET_UP: &[&str] = &[
    "axon.length",
    "myelinated.nodes",
    "stimulus",
    "electrode",
    "simulation.duration",
    "simulation.dx",
    "simulation.dt",
    "simulation.initial_potential",
    "record",
];

impl Velocity {
    fn new(verdict: Verdict, set_aside: &'static [&'static str]) -> Velocity {
        Velocity {
            verdict,
            method: "cable",
            speed: None,
            order: None,
            rungs: Vec::new(),
            spike: None,
            perimeter: f64::NAN,
            trace: Vec::new(),
            scatter: None,
            set_aside,
        }
    }

    /// Takes over the result of a ladder.
    fn settle(&mut self, estimate: Estimate, tolerance: f64) {
        if estimate.converged {
            self.speed = Some((estimate.value, estimate.error));
        } else {
            let best = with_error(M_PER_S * estimate.value, M_PER_S * estimate.error);
            let enough = significant_figures(1.5 * estimate.error / estimate.value, 1);
            self.verdict.outcome = Outcome::NotConverged;
            self.verdict.explanation = format!(
                "The finest grids gave {best} m/s, which misses the tolerance of {tolerance:e}. Try --tolerance {enough}."
            );
        }
        (self.order, self.rungs) = (Some(estimate.order), estimate.rungs);
    }

    pub fn spike_facts(&self) -> Value {
        Spike::facts(self.spike, self.perimeter)
    }

    pub fn facts(&self) -> Value {
        let window = self
            .verdict
            .front
            .filter(|_| self.speed.is_some())
            .map(|front| front.ends.map(|end| Length.to_unit(end.0)));
        let grid = |rung: &Rung| {
            json!({
                "dx_um": rung.dx.map(|dx| Length.to_unit(dx)),
                "dt_ms": rung.dt,
                "compartments": rung.compartments,
                "steps": rung.steps,
                "velocity_m_per_s": M_PER_S * rung.value,
            })
        };
        let mut facts = json!({
            "outcome": self.verdict.outcome.name(),
            "velocity_m_per_s": self.speed.map(|speed| M_PER_S * speed.0),
            "error_m_per_s": self.speed.map(|speed| M_PER_S * speed.1),
            "observed_order": self.order,
            "method": self.method,
            "window_um": window,
            "blocked_at_um": self.verdict.blocked_at.map(|at| Length.to_unit(at)),
            "explanation": self.verdict.explanation,
            "spike": self.spike.map(|_| self.spike_facts()),
            "grids": self.rungs.iter().map(grid).collect::<Value>(),
        });
        if let Some(scatter) = &self.scatter {
            facts["trials"] = scatter.trials.into();
            facts["conducting_trials"] = scatter.conducting.into();
            facts["jitter_ms"] = scatter.jitter.into();
            facts["deviation_m_per_s"] = (M_PER_S * scatter.deviation).into();
        }
        facts
    }
}

/// Refuses what has no meaning, before any computing.
pub fn check(model: &Model, options: &Options) -> Result<()> {
    if !(1e-8..=0.1).contains(&options.tolerance) {
        return Err(Error::input("the tolerance is relative, from 1e-8 to 0.1").help("the default is 1e-4"));
    }
    if !(2..=1_000_000).contains(&options.trials) {
        return Err(Error::input("the number of trials is from 2 to 1000000"));
    }
    if model.geometry.is_patch() {
        return Err(Error::input("a patch has no length, so velocity has no meaning on it").help("use an [axon]"));
    }
    if options.wave && (model.uniform_radius().is_none() || options.between.is_some() || model.noise_seed.is_some()) {
        return Err(Error::input(
            "the travelling-wave equation holds only for a whole, uniform, bare axon with no noise",
        )
        .help("use --method cable"));
    }
    Ok(())
}

pub fn measure(model: &Model, options: &Options) -> Result<Velocity> {
    check(model, options)?;
    match options.between {
        _ if options.wave => wave::measure(model),
        _ if model.noise_seed.is_some() => trials::measure(model, options),
        None if model.is_uniform() => steady::measure(model, options.tolerance),
        _ => between::measure(model, options),
    }
}
