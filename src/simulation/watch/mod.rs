//! Watching nodes for spikes, with no fixed voltage threshold.
//!
//! A spike is an excursion of at least 20 mV that is the work of the node's own channels, as `regeneration` defines
//! it. Passive spread from a stimulus, however tall, is therefore none. A spike arrives when it crosses half its height
//! above the node's rest.

mod regeneration;
mod station;
mod upstroke;

pub use station::Station;

use super::time_step::Simulation;
use crate::solver::Snapshot;

/// Watches some nodes of a run for spikes.
#[derive(Debug, Clone)]
pub struct SpikeWatch {
    /// One for each node, in the order in which they were given.
    pub stations: Vec<Station>,
    /// Room for the state of one membrane.
    state: Vec<f64>,
}

impl SpikeWatch {
    /// A watch on `nodes` that has seen nothing yet.
    pub fn new(simulation: &Simulation, nodes: impl IntoIterator<Item = usize>) -> SpikeWatch {
        let stations = nodes.into_iter().map(|node| Station::new(simulation, node)).collect();
        SpikeWatch { stations, state: simulation.blank_state() }
    }

    /// Looks at every station. To be called after every step. True if any has a new spike.
    pub fn observe(&mut self, simulation: &Simulation) -> bool {
        let mut has_new_spike = false;
        for station in &mut self.stations {
            has_new_spike |= station.observe(simulation, &mut self.state);
        }
        has_new_spike
    }

    /// Saves or restores what has been seen.
    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        for station in &mut self.stations {
            station.visit_state(snapshot);
        }
    }
}
