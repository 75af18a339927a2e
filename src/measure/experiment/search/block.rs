//! A lasting stimulus that may stop the spikes of test pulses, and what became of those in a run.

use super::goal::Goal;
use crate::error::Result;
use crate::measure::experiment::judge::{Outcome, Verdict};
use crate::measure::experiment::trial::last_place::{Failure, last_nodes_that_fired};
use crate::measure::experiment::trial::watched::Trial;
use crate::model::stimulus::Timing;
use crate::solver::Snapshot;
use crate::units::Dimension::Time;

/// A spike has got past when it has gone this share of the way from the blocking stimulus to the end.
const BEYOND: f64 = 0.75;
/// In ms. A train with a longer period than this is taken to leave gaps.
const LONGEST_PERIOD: f64 = 1.0;

/// The stations from that of a `test` stimulus to the one at which its spike has got past a `blocker`. There are none
/// unless the blocker stands between the test and some end.
pub fn way_past(trial: &Trial, test: usize, blocker: usize) -> Option<Vec<usize>> {
    let tree = &trial.station_tree;
    let (routes, block) = (tree.routes_from(tree.stimulated[test]), tree.stimulated[blocker]);
    let lies_beyond = |&tip: &usize| tip != block && routes.path_to(tip)[1..].contains(&block);
    let tip = routes.farthest(tree.tips(&routes).into_iter().filter(lies_beyond))?;
    let distance = routes.distance[block] + BEYOND * (routes.distance[tip] - routes.distance[block]);
    Some(routes.path_to(routes.on_the_way_to(tip, distance)))
}

/// The station at which the spike of a `test` stimulus has got past a `blocker`, wherever that stands.
pub fn goal_past(trial: &Trial, test: usize, blocker: usize) -> usize {
    way_past(trial, test, blocker).and_then(|way| way.last().copied()).unwrap_or_else(|| Goal::of(trial, test).far)
}

/// The start of the last pulse of `timing` that begins no later than `time`.
pub fn last_pulse_by(timing: &Timing, time: f64) -> Option<f64> {
    timing.pulses_begun(time).checked_sub(1).map(|earlier| timing.start_of(earlier))
}

/// Follows the last test pulse of a run that has time to get past a blocker.
#[derive(Clone)]
pub struct BlockWatch {
    test_start: f64,
    /// When the blocker or the run ends.
    end: f64,
    way: Vec<usize>,
    /// The place of the blocker on that way.
    blocker_place: usize,
    /// How many stations of the way have fired since the test pulse, up to the last that did.
    reached: u64,
}

impl BlockWatch {
    /// There is one if a brief stimulus begins while another, further on, is on without a break.
    pub fn find(trial: &Trial, duration: f64) -> Option<BlockWatch> {
        /// Each pair is looked into, so a model with more stimuli is not.
        const MOST_STIMULI: usize = 32;
        let drives = &trial.simulation.drives;
        let effective =
            || (0..drives.len()).filter(|&index| drives[index].has_effect() && drives.len() <= MOST_STIMULI);
        effective().find_map(|blocker| effective().find_map(|test| BlockWatch::of_pair(trial, test, blocker, duration)))
    }

    fn of_pair(trial: &Trial, test: usize, blocker: usize, duration: f64) -> Option<BlockWatch> {
        let [pulses, lasting] = [test, blocker].map(|index| &trial.simulation.drives[index].timing);
        if lasting.count > 1 && lasting.train.longest_interval() > LONGEST_PERIOD.max(2.0 * lasting.pulse_length()) {
            return None;
        }
        let way = way_past(trial, test, blocker)?;
        let tree = &trial.station_tree;
        let travel_time = tree.routes_from(way[0]).distance[*way.last()?] / trial.scales.least_speed();
        let end = lasting.end().min(duration);
        let test_start = last_pulse_by(pulses, end - travel_time.max(pulses.pulse_length()))
            .filter(|&start| start > lasting.start)?;
        let blocker_place = way.iter().position(|&station| station == tree.stimulated[blocker])?;
        Some(BlockWatch { test_start, end, way, blocker_place, reached: 0 })
    }

    /// To be called after every step.
    pub fn observe(&mut self, trial: &Trial) {
        if (self.test_start..=self.end).contains(&trial.time()) {
            let has_fired = |&station: &usize| trial.stations()[station].latest_arrival > self.test_start;
            self.reached = self.reached.max(self.way.iter().rposition(has_fired).map_or(0, |place| place as u64 + 1));
        }
    }

    /// The verdict on the run, given that on its first spike.
    pub fn judge(&self, trial: &Trial, of_first_spike: Verdict) -> Result<Verdict> {
        let (reached, start) = (self.reached as usize, Time.show(self.test_start));
        if reached == 0 || matches!(of_first_spike.outcome, Outcome::Spontaneous | Outcome::Passive) {
            return Ok(of_first_spike);
        }
        if reached == self.way.len() {
            let place = trial.describe(self.way[reached - 1]);
            let explanation =
                format!("There is no block: after the test pulse at {start}, a spike still came to {place}.");
            let is_timed = of_first_spike.front.is_some_and(|front| front.from.time > self.test_start);
            let unblocked = Verdict { outcome: Outcome::Conducts, explanation, front: None, ..of_first_spike.clone() };
            return Ok(if is_timed { of_first_spike } else { unblocked });
        }
        let last = self.last_node(trial)?;
        let explanation =
            format!("The spike of the test pulse at {start} was blocked at about {}.", trial.cell().describe(last));
        let blocked_at = Some(trial.cell().distance(last));
        Ok(Verdict { outcome: Outcome::Blocked, explanation, front: None, blocked_at, ..of_first_spike })
    }

    /// The last node that a blocked spike fired. Under the blocker itself the voltage swings, whether or not one comes.
    fn last_node(&self, trial: &Trial) -> Result<usize> {
        let place = self.reached as usize - 1;
        if place >= self.blocker_place {
            return Ok(trial.station_tree.nodes[self.way[self.blocker_place]]);
        }
        let (last_station, next_station) = (self.way[place], self.way[place + 1]);
        let arrival = trial.stations()[last_station].latest_arrival;
        Ok(last_nodes_that_fired(trial, &[Failure { last_station, next_station, arrival }])?[0])
    }

    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        snapshot.count(&mut self.reached);
    }
}
