//! What is done to a cell, and what its user asks of the grid.

use super::cell_state::CellState;
use super::geometry::{Ends, Position};
use super::record::Record;
use super::regions::Regions;
use super::stimulus::{Stimulus, Timing};
use crate::units::Dimension::Time;
use std::sync::Arc;

const SCALE_GATE: &str = "scale_";

/// The name of the gate that follows the signal with this `index`.
pub fn scale_gate(index: usize) -> String {
    format!("{SCALE_GATE}{index}")
}

/// Whether the state of this `name` is such a gate.
pub fn is_scale_gate(name: &str) -> bool {
    name.rsplit_once('.').and_then(|(_, gate)| gate.strip_prefix(SCALE_GATE)?.parse::<usize>().ok()).is_some()
}

/// The signals that multiply some conductances in a run.
#[derive(Debug, PartialEq)]
pub struct ChannelScales {
    /// Each after its key.
    pub signals: Vec<(String, Timing)>,
    /// Those of the cell, with a gate for each signal.
    pub regions: Regions,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Protocol {
    /// The `[[stimulus]]` tables, then the `[[electrode]]` tables.
    pub stimuli: Vec<Stimulus>,
    /// How long a run lasts, in ms.
    pub duration: Option<f64>,
    /// Which ends an electrode finds sealed.
    pub ends: Option<Ends>,
    /// The voltage, in mV, at which a run starts. With none, it starts from rest.
    pub initial_potential: Option<f64>,
    /// In place of that, the state in which a run starts. No measure does.
    pub start_from: Option<Arc<CellState>>,
    /// Likewise only a run follows these.
    pub scales: Option<Arc<ChannelScales>>,
    pub record: Record,
    /// The seed of the channel noise, if there is any noise.
    pub noise_seed: Option<u64>,
}

impl Protocol {
    /// The signals of its scales.
    pub fn scale_timings(&self) -> impl Iterator<Item = &Timing> {
        self.scales.iter().flat_map(|scales| &scales.signals).map(|(_, timing)| timing)
    }

    /// One for each end of a scale's table that shuts its channel in the midst of a run of this `duration`.
    pub fn warnings_of_short_scales(&self, duration: f64) -> Vec<String> {
        let mut warnings = Vec::new();
        for (key, timing) in self.scales.iter().flat_map(|scales| &scales.signals) {
            let [first, last] = timing.jumps_of_a_table();
            let early = first.filter(|&time| time > 0.0).map(|time| ("before", time));
            let late = last.filter(|&time| time < duration * (1.0 - 1e-9)).map(|time| ("after", time));
            warnings.extend(early.into_iter().chain(late).map(|(side, time)| {
                format!(
                    "{key} is zero {side} {}, where its table has no rows; give it rows for the whole run",
                    Time.show(time)
                )
            }));
        }
        warnings
    }

    /// Those of its keys that only a run follows.
    pub fn keys_of_a_run(&self) -> Vec<String> {
        let of_scales = self.scales.iter().flat_map(|scales| &scales.signals).map(|(key, _)| key.clone());
        self.start_from.iter().map(|_| "simulation.start_from".to_owned()).chain(of_scales).collect()
    }

    /// Every position that the model names, each after its key.
    pub fn positions(&self) -> impl Iterator<Item = (String, Position)> {
        let mut positions = Vec::new();
        for stimulus in &self.stimuli {
            positions.push((format!("{}.at", stimulus.key), stimulus.at));
        }
        for (i, &site) in self.record.at.iter().flatten().enumerate() {
            positions.push((format!("record.at.{i}"), site));
        }
        for (i, contact) in self.record.contacts.iter().enumerate() {
            positions.push((format!("record.extracellular.{i}.at"), contact.at));
        }
        positions.into_iter()
    }
}

/// Those numerical settings that are written. A set-up chooses the others.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct WrittenNumerics {
    /// The spacing of the grid, in cm.
    pub dx: Option<f64>,
    /// The time step, in ms.
    pub dt: Option<f64>,
    /// Near a stimulus, a compartment is at most this share of the stimulus's width and its distance. Zero is no limit.
    pub dx_grading: Option<f64>,
    /// In and after a pulse, a step is at most this share of its duration and the time since. Zero is no limit.
    pub dt_grading: Option<f64>,
    /// How long a step may be while nothing moves fast, in ms.
    pub longest_dt: Option<f64>,
    /// A stretch that is nearer to rest than this share of the greatest excursion is not stepped. Zero is none.
    pub rest_tolerance: Option<f64>,
    /// No key sets this. With it a measure keeps to the grid of this level, for a caller that compares the grids itself.
    pub only_level: Option<u32>,
}
