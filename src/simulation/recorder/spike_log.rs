//! The spike times that a run stores for each recorded position.

use super::block::SpikeTime;
use super::probe::Probe;
use crate::model::Model;
use crate::simulation::time_step::Simulation;
use crate::simulation::watch::{SpikeWatch, Station};
use crate::solver::Snapshot;

/// A stored spike is timed where it rises through this many mV above rest. One that does not is timed at half its height.
const TIMING_HEIGHT: f64 = 45.0;

/// The voltage at which the spikes of a place with this `rest` are timed.
pub fn timing_level(model: &Model, rest: f64) -> f64 {
    model.protocol.record.spike_threshold.unwrap_or(rest + TIMING_HEIGHT)
}

/// When the voltage rose through `level` in the last step, in which it went from `before` to `after`, if it did.
#[inline]
fn upward_crossing(simulation: &Simulation, before: f64, after: f64, level: f64) -> Option<f64> {
    let time_since = || simulation.last_step() * (after - level) / (after - before);
    (before < level && after >= level).then(|| simulation.time() - time_since())
}

/// A recorded position that can fire.
#[derive(Debug, Clone)]
pub struct WatchedSite {
    /// Its index among the probes.
    site: usize,
    /// The voltage at which its spikes are timed.
    level: f64,
    /// When the voltage rose through that level, if it has not fallen back since; otherwise NaN.
    crossing: f64,
    spikes_noted: u64,
}

impl WatchedSite {
    fn note_new_spike(&mut self, station: &Station) -> Option<SpikeTime> {
        if station.spikes == self.spikes_noted {
            return None;
        }
        self.spikes_noted = station.spikes;
        let crossing = std::mem::replace(&mut self.crossing, f64::NAN);
        Some(SpikeTime { time: if crossing.is_nan() { station.latest_arrival } else { crossing }, site: self.site })
    }
}

#[derive(Debug, Clone)]
pub enum SpikeLog {
    /// The upward crossings of a written voltage, whatever causes them.
    Crossings { threshold: f64 },
    /// The spikes. Each site has the station of the same index, on its nearest node.
    Spikes { sites: Vec<WatchedSite>, watch: SpikeWatch },
}

impl SpikeLog {
    pub fn new(simulation: &Simulation, probes: &[Probe]) -> SpikeLog {
        let cell = &simulation.cell;
        if let Some(threshold) = cell.model.protocol.record.spike_threshold {
            return SpikeLog::Crossings { threshold };
        }
        let mut sites = Vec::new();
        let mut nodes = Vec::new();
        for (site, Probe { site: place, .. }) in probes.iter().enumerate() {
            if cell.mesh.membrane(place.nearest_node()).is_active() {
                let level = timing_level(&cell.model, place.interpolate(|node| cell.rest.voltage(node)));
                sites.push(WatchedSite { site, level, crossing: f64::NAN, spikes_noted: 0 });
                nodes.push(place.nearest_node());
            }
        }
        SpikeLog::Spikes { sites, watch: SpikeWatch::new(simulation, nodes) }
    }

    /// Adds to `spikes` those that the last step has shown. `before` and `after` are the voltages at the probes.
    pub fn observe(&mut self, simulation: &Simulation, before: &[f64], after: &[f64], spikes: &mut Vec<SpikeTime>) {
        let crossing = |site: usize, level: f64| upward_crossing(simulation, before[site], after[site], level);
        let first_new = spikes.len();
        match self {
            SpikeLog::Crossings { threshold } => {
                let at_site = |site: usize| Some(SpikeTime { time: crossing(site, *threshold)?, site });
                spikes.extend((0..after.len()).filter_map(at_site));
            }
            SpikeLog::Spikes { sites, watch } => {
                for watched in sites.iter_mut().filter(|watched| before[watched.site] < watched.level) {
                    watched.crossing = crossing(watched.site, watched.level).unwrap_or(f64::NAN);
                }
                if watch.observe(simulation) {
                    let stations = sites.iter_mut().zip(&watch.stations);
                    spikes.extend(stations.filter_map(|(watched, station)| watched.note_new_spike(station)));
                }
            }
        }
        spikes[first_new..].sort_unstable_by(SpikeTime::in_order);
    }

    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        let SpikeLog::Spikes { sites, watch } = self else { return };
        watch.visit_state(snapshot);
        for watched in sites {
            snapshot.number(&mut watched.crossing);
            snapshot.count(&mut watched.spikes_noted);
        }
    }
}
