//! Where a spike has to arrive in order to count, in a search for a threshold or a refractory period.

use super::trial::Trial;
use crate::error::Result;
use crate::numerics::Point;

/// The relative width to which a search narrows its bracket.
pub const SEARCH_TOLERANCE: f64 = 2e-4;
/// A spike has propagated when it has gone this share of the way to the farthest tip.
const FAR: f64 = 0.8;
/// A spike that has gone this many front widths seldom fails, so most trials stop there.
const NEAR: f64 = 10.0;
/// A trace goes on for this many rise times after its last spike.
const TAIL_OF_A_TRACE: f64 = 30.0;
const MOST_STEPS_IN_A_TRACE: f64 = 1e6;

/// The stations at which the spike of one stimulus is looked for.
#[derive(Debug, Clone, Copy)]
pub struct Goal {
    /// Where a trial can stop early.
    pub near: usize,
    /// Where the spike counts.
    pub far: usize,
}

/// The voltage against time at the far station, in two trials on either side of a threshold.
#[derive(Debug, Clone, Default)]
pub struct GoalTraces {
    /// Where that is, unless on a patch.
    pub place: Option<String>,
    /// Both are empty if there is no threshold, or no figure was asked for.
    pub below: Vec<Point>,
    pub above: Vec<Point>,
}

impl Goal {
    /// For the stimulus with the index `stimulus`.
    pub fn of(trial: &Trial, stimulus: usize) -> Goal {
        let tree = &trial.station_tree;
        let origin = tree.stimulated[stimulus];
        let routes = tree.routes_from(origin);
        let tip = routes.farthest(tree.tips(&routes)).unwrap_or(origin);
        let mut path = routes.path_to(tip);
        path.retain(|&station| trial.cell().mesh.membrane(tree.nodes[station]).is_active());

        let far = FAR * routes.distance[tip];
        let near = far.min(NEAR * trial.scales.length);
        Goal {
            near: routes.first_beyond(&path, near).unwrap_or(tip),
            far: routes.first_beyond(&path, far).unwrap_or(tip),
        }
    }

    /// Where the far station is, unless on a patch.
    pub fn place(&self, trial: &Trial) -> Option<String> {
        (!trial.cell().model.geometry.is_patch()).then(|| trial.describe(self.far))
    }

    /// What a stimulus must do, as the end of a sentence.
    pub fn in_words(&self, trial: &Trial) -> String {
        self.place(trial).map_or("fires the patch".into(), |place| format!("sends a spike to {place}"))
    }

    /// Follows `above` until the far station has had `spikes` and a while after, and `below` for as long.
    pub fn traces(&self, below: Trial, above: Trial, spikes: u64) -> Result<GoalTraces> {
        let place = self.place(&above);
        let mut end = f64::INFINITY;
        let above = self.trace(above, spikes, &mut end)?;
        let below = self.trace(below, spikes, &mut end)?;
        Ok(GoalTraces { place, below, above })
    }

    /// The voltage until `end`, which is brought forward once the `spikes` have come.
    fn trace(&self, mut trial: Trial, spikes: u64, end: &mut f64) -> Result<Vec<Point>> {
        let node = trial.station_tree.nodes[self.far];
        let latest = trial.time() + MOST_STEPS_IN_A_TRACE * trial.simulation.dt;
        let mut trace = Vec::new();
        while trial.time() < end.min(latest) {
            trace.push(Point::new(trial.time(), trial.simulation.voltage(node)));
            trial.step()?;
            if trial.stations()[self.far].spikes >= spikes {
                *end = end.min(trial.time() + TAIL_OF_A_TRACE * trial.scales.time);
            }
        }
        Ok(trace)
    }
}
