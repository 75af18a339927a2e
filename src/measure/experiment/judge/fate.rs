//! Following the first spike of a trial to its end.

use super::origins::{LAUNCH_ZONE, find_origins, is_behind_launch, judge_origins, may_be_stopped_by_a_stimulus};
use super::outcome::Outcome;
use super::speed::{Ending, Journey};
use super::verdict::Verdict;
use crate::error::Result;
use crate::measure::experiment::stability::is_unstable;
use crate::measure::experiment::trial::last_place::{Failure, last_nodes_that_fired};
use crate::measure::experiment::trial::stations::Routes;
use crate::measure::experiment::trial::watched::Trial;
use crate::numerics::Point;
use crate::simulation::MeshedCell;

/// What can be said before any stimulus: that the membrane is passive, or that it does not stay at rest.
pub fn verdict_without_running(cell: &MeshedCell) -> Result<Option<Verdict>> {
    if !cell.model.cell.is_active() {
        let explanation = "The membrane is passive, so it has no spike and no velocity.";
        return Ok(Some(Verdict::new(Outcome::Passive, explanation)));
    }
    if is_unstable(cell)? {
        let explanation = "The resting state is unstable: the least disturbance sets the membrane off.";
        return Ok(Some(Verdict::new(Outcome::Spontaneous, explanation)));
    }
    Ok(None)
}

pub fn judge(trial: &Trial) -> Result<Verdict> {
    let of_spikes = judge_spikes(trial)?;
    Ok(match verdict_without_running(trial.cell())? {
        Some(verdict) => Verdict { spikes: of_spikes.spikes, ..verdict },
        None => of_spikes,
    })
}

fn judge_spikes(trial: &Trial) -> Result<Verdict> {
    let origins = find_origins(trial);
    let Some(&origin) = origins.first() else {
        let explanation = "Nothing fired: there is no stimulus above threshold, or the membrane cannot fire.";
        return Ok(Verdict::new(Outcome::NoSpike, explanation));
    };
    let propagation = Propagation::starting_at(trial, origin);
    let verdict = judge_origins(trial, &origins).map_or_else(|| propagation.judge(), Ok)?;
    Ok(Verdict {
        arrivals: propagation.arrivals(),
        spikes: trial.stations()[propagation.last_fired()].spikes,
        ..verdict
    })
}

/// Those of `tips` towards which a spike went that was already on its way at the start. It has passed the others.
fn tips_ahead(trial: &Trial, routes: &Routes, tips: Vec<usize>) -> Vec<usize> {
    let is_new = |&station: &usize| trial.fired_at(station) && trial.arrival_at(station) > trial.scales.time;
    let ahead: Vec<usize> = tips.iter().copied().filter(|&tip| routes.path_to(tip).iter().any(is_new)).collect();
    if ahead.is_empty() { tips } else { ahead }
}

/// How far the first spike spread.
struct Propagation<'a> {
    trial: &'a Trial,
    routes: Routes,
    reached_every_tip: bool,
    /// From the origin to the farthest tip that the spike missed or, if it missed none, to the farthest of all.
    path: Vec<usize>,
    /// How many stations of that path there are up to the last that fired.
    reached: usize,
}

impl<'a> Propagation<'a> {
    fn starting_at(trial: &'a Trial, origin: usize) -> Propagation<'a> {
        let routes = trial.station_tree.routes_from(origin);
        let mut tips = trial.station_tree.tips(&routes);
        tips.retain(|&tip| !is_behind_launch(trial, &routes, tip));
        if trial.cell().model.protocol.start_from.is_some() && trial.arrival_at(origin) <= trial.simulation.dt() {
            tips = tips_ahead(trial, &routes, tips);
        }
        let missed = routes.farthest(tips.iter().copied().filter(|&tip| !trial.fired_at(tip)));
        let path = routes.path_to(missed.or(routes.farthest(tips)).unwrap_or(origin));
        let reached = 1 + path.iter().rposition(|&station| trial.fired_at(station)).unwrap_or(0);
        Propagation { trial, routes, reached_every_tip: missed.is_none(), path, reached }
    }

    fn last_fired(&self) -> usize {
        self.path[self.reached - 1]
    }

    fn judge(&self) -> Result<Verdict> {
        let Propagation { trial, routes, .. } = self;
        let model = &trial.cell().model;
        let last = self.last_fired();
        Ok(if model.cell.geometry.is_patch() || trial.stations().len() == 1 {
            let count = trial.stations()[0].spikes;
            let plural = if count == 1 { "" } else { "s" };
            Verdict::new(Outcome::Fires, format!("The membrane fired {count} spike{plural}."))
        } else if self.reached_every_tip {
            Journey { trial, routes, path: &self.path, ending: Ending::AtTip }.judge_speed()
        } else if self.is_under_way() && model.cell.is_uniform() {
            Journey { trial, routes, path: &self.path[..self.reached], ending: Ending::WithTheRun }.judge_speed()
        } else if self.is_under_way() {
            let explanation = format!("The run ended with the spike still at {}. Lengthen it.", trial.describe(last));
            Verdict::new(Outcome::Unsteady, explanation)
        } else if self.stayed_local() {
            Verdict::new(Outcome::NoSpike, "The stimulus made a local response, but no spike travelled.")
        } else if model.cell.is_uniform()
            && model.protocol.noise_seed.is_none()
            && !may_be_stopped_by_a_stimulus(trial, last)
        {
            // Nothing stands in its way, so it was never a spike that could keep itself up. That is heat block.
            let explanation = format!("No spike travelled: the response had died away by {}.", trial.describe(last));
            Verdict::new(Outcome::NoSpike, explanation)
        } else {
            self.blocked()?
        })
    }

    fn blocked(&self) -> Result<Verdict> {
        let (trial, last_station) = (self.trial, self.last_fired());
        let failure =
            Failure { last_station, next_station: self.path[self.reached], arrival: trial.arrival_at(last_station) };
        let node = last_nodes_that_fired(trial, &[failure])?[0];
        let mut explanation = format!("The spike got as far as {} and failed there.", trial.cell().describe(node));
        if let Some(station) = self.last_at_full_height() {
            explanation += &format!(" Beyond {} it had less than half its height.", trial.describe(station));
        }
        Ok(Verdict { blocked_at: Some(trial.cell().distance(node)), ..Verdict::new(Outcome::Blocked, explanation) })
    }

    /// The last station with at least half the spike's median height, if it faded over several more.
    fn last_at_full_height(&self) -> Option<usize> {
        let way = &self.path[..self.reached];
        let height = |station: usize| self.trial.stations()[station].height;
        let mut heights: Vec<f64> = way.iter().map(|&station| height(station)).collect();
        heights.sort_by(f64::total_cmp);
        let last = way.iter().rposition(|&station| height(station) >= 0.5 * heights[heights.len() / 2])?;
        (last + 2 < way.len()).then(|| way[last])
    }

    /// Whether the spike may yet go on.
    fn is_under_way(&self) -> bool {
        let since_last_arrival = self.trial.time() - self.trial.arrival_at(self.last_fired());
        since_last_arrival < self.trial.longest_delay() && self.trial.is_depolarised_anywhere()
    }

    /// Whether nothing fired but the place of the stimulus. A fibre that is not uniform may block a spike close by.
    fn stayed_local(&self) -> bool {
        let fired = self.trial.station_tree.all().filter(|&station| self.trial.fired_at(station));
        let travelled = self.routes.farthest(fired).map_or(0.0, |station| self.routes.distance[station]);
        let front_widths = if self.trial.cell().model.cell.is_uniform() { LAUNCH_ZONE } else { 1.0 };
        travelled / self.trial.scales.length < front_widths
    }

    /// The time of arrival against distance: on a tree along the path, and on a fibre everywhere.
    fn arrivals(&self) -> Vec<Point> {
        let (trial, tree) = (self.trial, &self.trial.station_tree);
        let mut stations = if trial.cell().geometry().is_tree() { self.path.clone() } else { tree.all().collect() };
        stations.retain(|&station| trial.fired_at(station));
        stations.iter().map(|&station| Point::new(tree.distance[station], trial.arrival_at(station))).collect()
    }
}
