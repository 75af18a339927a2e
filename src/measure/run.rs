//! A whole run: stepping, recording, and the summary at its end.

use super::judge::judge;
use super::setup::Setup;
use super::trial::Trial;
use super::velocity::M_PER_S;
use crate::error::Result;
use crate::model::geometry::Geometry;
use crate::simulation::recorder::{Block, Recorder};
use crate::solver::Snapshot;
use crate::units::Dimension::{Area, Length};
use serde_json::{Value, json};

pub struct Run {
    pub setup: Setup,
    pub trial: Trial,
    pub recorder: Recorder,
}

/// What the model and its grid are.
pub fn describe(setup: &Setup, trial: &Trial) -> Value {
    let (model, cell) = (&setup.model, trial.cell());
    let radius = match &model.geometry {
        Geometry::Myelinated(fibre) => Some(0.5 * fibre.dimensions.diameter),
        _ => model.uniform_radius(),
    };
    let is_fibre = !model.geometry.is_patch() && !model.geometry.is_tree();
    let mut facts = json!({
        "radius_um": radius.map(|radius| Length.to_unit(radius)),
        "diameter_um": radius.map(|radius| Length.to_unit(2.0 * radius)),
        "length_um": is_fibre.then(|| Length.to_unit(model.geometry.section_length(0))),
        "membrane_area_um2": Area.to_unit(cell.mesh.total_area()),
        "temperature_degc": model.membrane().temperature,
        "resting_potential_mv": cell.resting_potential(),
        "compartments": cell.mesh.compartments(),
        "dx_um": model.geometry.cable().map(|_| Length.to_unit(setup.dx)),
        "steps": setup.steps,
        "dt_ms": setup.dt,
        "duration_ms": model.duration,
    });
    if let Some(seed) = model.noise_seed {
        facts["seed"] = seed.into();
    }
    super::with_geometry(facts, model)
}

/// The summary of a finished run.
pub fn summarise(setup: &Setup, trial: &Trial) -> Result<Value> {
    let (mut facts, verdict) = (describe(setup, trial), judge(trial)?);
    facts["outcome"] = verdict.outcome.name().into();
    facts["velocity_m_per_s"] = verdict.front.map(|front| M_PER_S * front.speed).into();
    facts["window_um"] = json!(verdict.front.map(|front| front.ends.map(|end| Length.to_unit(end.0))));
    facts["window_ms"] = json!(verdict.front.map(|front| front.ends.map(|end| end.1)));
    facts["blocked_at_um"] = verdict.blocked_at.map(|at| Length.to_unit(at)).into();
    facts["spikes"] = verdict.spikes.into();
    facts["explanation"] = verdict.explanation.as_str().into();
    Ok(facts)
}

impl Run {
    /// The run at its start, with the first sample taken.
    pub fn new(setup: Setup) -> Result<Run> {
        let trial = setup.trial()?;
        let mut recorder = Recorder::new(&trial.simulation)?;
        recorder.observe(&trial.simulation);
        Ok(Run { setup, trial, recorder })
    }

    /// What the steps so far give cause to doubt.
    pub fn warnings(&self) -> Vec<String> {
        let extreme =
            Some(self.trial.extreme).filter(|v| v.abs() > 1e3).map(|v| crate::units::significant_figures(v, 3));
        Vec::from_iter(
            extreme.map(|v| {
                format!("a stimulus drove the membrane to {v} mV, which no real one survives; check its unit")
            }),
        )
    }

    pub fn steps_taken(&self) -> u64 {
        self.trial.simulation.steps()
    }

    pub fn is_finished(&self) -> bool {
        self.steps_taken() >= self.setup.steps
    }

    /// How many samples the whole run takes.
    pub fn rows(&self) -> u64 {
        self.setup.steps / self.recorder.steps_per_sample + 1
    }

    /// Steps for some milliseconds at most, until the run is finished or, if it is `recording`, the block is full.
    pub fn advance(&mut self, recording: bool) -> Result<()> {
        // In steps of one smooth compartment. A noisy one costs some tens of them.
        const WORK: usize = 1_000_000;
        let each = if self.setup.model.noise_seed.is_some() { 30 } else { 1 };
        let is_parallel = self.trial.simulation.is_parallel();
        let mut work = || {
            for _ in 0..=WORK / (each * self.trial.cell().mesh.compartments() + 100) {
                if self.is_finished() || (recording && self.recorder.is_full()) {
                    break;
                }
                self.trial.step()?;
                if recording {
                    self.recorder.observe(&self.trial.simulation);
                }
            }
            Ok(())
        };
        // From inside the pool, a step need not wake it and then be woken in turn.
        if is_parallel { rayon::scope(|_| work()) } else { work() }
    }

    /// Runs to the end, handing over each block.
    pub fn complete(&mut self, mut take: impl FnMut(&Block)) -> Result<()> {
        let mut spare = self.recorder.blank_block();
        loop {
            self.advance(true)?;
            spare = self.recorder.exchange(spare);
            take(&spare);
            if self.is_finished() {
                return Ok(());
            }
        }
    }

    /// Runs to the end for the summary alone, telling `progress` the steps taken.
    pub fn complete_unrecorded(&mut self, mut progress: impl FnMut(u64)) -> Result<()> {
        while !self.is_finished() {
            self.advance(false)?;
            progress(self.steps_taken());
        }
        Ok(())
    }

    /// The recorder's block must have been handed over.
    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        self.trial.visit_state(snapshot);
        self.recorder.visit_state(snapshot);
    }
}
