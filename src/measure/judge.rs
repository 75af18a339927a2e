//! What became of the spike. `run` and `velocity` share this judgement.

use super::course::View;
use super::stability::is_unstable;
use super::trial::Trial;
use crate::error::Result;
use crate::model::Model;
use crate::numerics::{extent, fit::Line};
use crate::simulation::Cell;
use crate::simulation::drive::Target;
use crate::units::{Dimension::Length, significant_figures};

/// What a fibre did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// A spike travelled, and its speed was measured.
    Conducts,
    /// No spike left the stimulus.
    NoSpike,
    /// A spike set out and failed on the way.
    Blocked,
    /// Spikes started in more than one place.
    SeveralFronts,
    /// The speed had not settled.
    Unsteady,
    /// Finer grids did not agree to the tolerance.
    NotConverged,
    /// The fibre fires with no stimulus, or its rest is unstable.
    Spontaneous,
    /// A patch fired, or a cell too compact for a spike to travel in.
    Fires,
    /// The membrane has no gated channels.
    Passive,
}

impl Outcome {
    /// Its name in JSON, such as `no_spike`.
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Conducts => "conducts",
            Outcome::NoSpike => "no_spike",
            Outcome::Blocked => "blocked",
            Outcome::SeveralFronts => "several_fronts",
            Outcome::Unsteady => "unsteady",
            Outcome::NotConverged => "not_converged",
            Outcome::Spontaneous => "spontaneous",
            Outcome::Fires => "fires",
            Outcome::Passive => "passive",
        }
    }
}

/// A straight line through the arrival times in a window.
#[derive(Debug, Clone, Copy)]
pub struct Front {
    pub speed: f64,
    /// Distance from the root and fitted time, at each end of the window.
    pub ends: [(f64, f64); 2],
    pub nodes: [usize; 2],
}

#[derive(Debug, Clone)]
pub struct Verdict {
    pub outcome: Outcome,
    pub explanation: String,
    pub front: Option<Front>,
    /// Distance from the root.
    pub blocked_at: Option<f64>,
    /// Distance from the root and arrival time, along the spike's path.
    pub arrivals: Vec<(f64, f64)>,
    /// How many spikes came to the farthest place on that path that fired.
    pub spikes: u64,
}

impl Verdict {
    pub fn new(outcome: Outcome, explanation: impl Into<String>) -> Verdict {
        Verdict {
            outcome,
            explanation: explanation.into(),
            front: None,
            blocked_at: None,
            arrivals: Vec::new(),
            spikes: 0,
        }
    }
}

/// A sealed end speeds a spike up within this many front widths.
pub const END_MARGIN: f64 = 7.0;
/// Spikes that start within this many front widths of one another are one launch.
const LAUNCH: f64 = 6.0;
/// The two halves of a steady window agree to this.
const STEADY: f64 = 2e-3;
const STEADY_IN_NOISE: f64 = 0.02;

/// What can be said before any stimulus.
pub fn foregone(cell: &Cell) -> Result<Option<Verdict>> {
    if !cell.model.is_active() {
        return Ok(Some(Verdict::new(
            Outcome::Passive,
            "The membrane is passive, so it has no spike and no velocity.",
        )));
    }
    let explanation = "The resting state is unstable: the least disturbance sets the membrane off.";
    Ok(is_unstable(cell)?.then(|| Verdict::new(Outcome::Spontaneous, explanation)))
}

/// The line through the arrivals at those of `path` that lie from `from` to `to` away.
fn front(trial: &Trial, view: &View, path: &[usize], (from, to): (f64, f64)) -> Option<Front> {
    let within = |&station: &usize| {
        (from * (1.0 - 1e-9)..=to * (1.0 + 1e-9)).contains(&view.distance[station]) && trial.stations()[station].fired()
    };
    let window: Vec<usize> = path.iter().copied().filter(within).collect();
    let points: Vec<_> = window.iter().map(|&at| (view.distance[at], trial.stations()[at].arrival)).collect();
    let line = Line::through(&points.iter().map(|&(x, y)| crate::numerics::Point::new(x, y)).collect::<Vec<_>>())
        .filter(|line| line.slope > 0.0)?;
    let ends = [window[0], window[window.len() - 1]];
    Some(Front {
        speed: 1.0 / line.slope,
        ends: ends.map(|station| (trial.course.distance[station], line.at(view.distance[station]))),
        nodes: ends.map(|station| trial.course.nodes[station]),
    })
}

/// The stations at which a spike started, earliest first.
fn origins(trial: &Trial) -> Vec<usize> {
    const MOST: usize = 32;
    let (course, stations) = (&trial.course, trial.stations());
    let earlier = |a: usize, b: usize| stations[a].fired() && (stations[a].arrival, a) < (stations[b].arrival, b);
    let mut led = vec![false; stations.len()];
    for (station, &parent) in course.parent.iter().enumerate() {
        led[station] |= earlier(parent, station);
        led[parent] |= earlier(station, parent);
    }
    let mut found: Vec<usize> = course.stations().filter(|&at| stations[at].fired() && !led[at]).collect();
    found.sort_by(|&a, &b| stations[a].arrival.total_cmp(&stations[b].arrival));
    found.truncate(MOST);
    found.retain(|&origin| {
        let view = course.view(origin);
        !course.stations().any(|other| view.distance[other] < LAUNCH * trial.scales.length && earlier(other, origin))
    });
    found
}

fn describe(trial: &Trial, station: usize) -> String {
    trial.cell().describe(trial.course.nodes[station])
}

/// Whether the spikes came from more than one place, or from no stimulus.
fn judge_origins(trial: &Trial, origins: &[usize]) -> Option<Verdict> {
    let (cell, course) = (trial.cell(), &trial.course);
    let drives = || trial.simulation.drives.iter().zip(&course.foci).filter(|(drive, _)| drive.has_effect());
    let begun =
        |origin: usize| drives().filter(move |(drive, _)| drive.timing.start <= trial.stations()[origin].arrival);
    let is_driven = |origin: usize| {
        let view = course.view(origin);
        begun(origin).any(|(drive, &focus)| {
            matches!(*drive.target, Target::Field { .. }) || view.distance[focus] <= LAUNCH * trial.scales.length
        })
    };
    let is_restless = cell.model.noise_seed.is_some();
    if let Some(&origin) = origins.iter().find(|&&at| begun(at).next().is_none() || (is_restless && !is_driven(at))) {
        let place =
            if cell.model.geometry.is_patch() { String::new() } else { format!(" at {}", describe(trial, origin)) };
        return Some(Verdict::new(
            Outcome::Spontaneous,
            format!("A spike started{place} with no stimulus to cause it."),
        ));
    }
    // A spike that leaps a silent stretch also starts anew, but away from any stimulus.
    origins[1..].iter().find(|&&origin| is_driven(origin)).map(|&second| {
        let [first, second] = [origins[0], second].map(|origin| describe(trial, origin));
        let explanation = format!("Spikes started at {first} and at {second}, so there is no single velocity.");
        Verdict::new(Outcome::SeveralFronts, explanation)
    })
}

/// Whether `tip` is silent only because the spike started beyond it. Under a strong stimulus the
/// membrane is driven, not fired, and a stimulus may also go into a stretch that cannot fire.
fn is_behind_launch(trial: &Trial, view: &View, tip: usize) -> bool {
    let felt = trial.simulation.drives.iter().zip(&trial.course.foci).filter(|(drive, _)| drive.has_effect());
    let cause = felt.map(|(_, &focus)| focus).min_by(|&a, &b| view.distance[a].total_cmp(&view.distance[b]));
    let reach = LAUNCH * trial.scales.length;
    !trial.stations()[tip].fired()
        && cause.is_some_and(|focus| {
            let path = view.path_to(tip);
            let last_fired = path
                .iter()
                .rfind(|&&station| trial.stations()[station].fired())
                .map_or(0.0, |&station| view.distance[station]);
            path.contains(&focus)
                && last_fired < view.distance[focus]
                && view.distance[tip] - view.distance[focus] <= reach
        })
}

/// The speed along `path`, of which the last `margin` is too near an end.
fn judge_speed(trial: &Trial, view: &View, path: &[usize], margin: f64) -> Verdict {
    let model: &Model = &trial.cell().model;
    let length = view.distance[path[path.len() - 1]];
    let unsteady = |why: &str| {
        let remedy = match model.initial_potential {
            Some(_) => "Start from rest, with no initial_potential, on a long enough fibre",
            None if margin > 0.0 => "Lengthen the fibre",
            None => "Lengthen the run",
        };
        Verdict::new(Outcome::Unsteady, format!("{why} {remedy}, or let `loligo velocity` choose its own."))
    };
    let too_short = || unsteady("The spike had too little room to reach a steady speed.");
    let conducts = |kind: &str, front: Front| {
        let [from, to] = front.nodes.map(|node| describe(trial, trial.course.station(node)));
        let explanation = format!("The {kind} speed of the first spike from {from} to {to}.");
        Verdict { front: Some(front), ..Verdict::new(Outcome::Conducts, explanation) }
    };
    if !model.is_uniform() {
        let fired: Vec<usize> = path.iter().copied().filter(|&station| trial.stations()[station].fired()).collect();
        let at = |share: f64| fired.iter().copied().find(|&station| view.distance[station] >= share * length);
        let ends = at(0.25).zip(at(0.75)).map(|(from, to)| [from, to]);
        let mean = ends.and_then(|ends| front(trial, view, &ends, (0.0, length)));
        let spread =
            extent(fired.iter().map(|&station| trial.stations()[station].arrival)).map_or(0.0, |range| range.width());
        if spread < 2.0 * trial.scales.time {
            return Verdict::new(
                Outcome::Fires,
                "The cell is so compact that it fired almost all at once, so there is no velocity.",
            );
        }
        return mean.map_or_else(too_short, |front| conducts("mean", front));
    }
    let end = length - margin;
    let windows = [(0.5, 1.0), (0.5, 0.75), (0.75, 1.0)].map(|(a, b)| front(trial, view, path, (a * end, b * end)));
    match windows {
        _ if end < LAUNCH * trial.scales.length => too_short(),
        [Some(whole), Some(early), Some(late)]
            if model.noise_seed.is_some() && (late.speed / early.speed - 1.0).abs() <= STEADY_IN_NOISE =>
        {
            conducts("mean", whole)
        }
        [Some(whole), Some(early), Some(late)] if (late.speed / early.speed - 1.0).abs() <= STEADY => {
            conducts("steady", whole)
        }
        [_, Some(early), Some(late)] => {
            let change = significant_figures(100.0 * (late.speed / early.speed - 1.0), 2);
            unsteady(&format!("The speed was still changing, by {change} % over the last {}.", Length.show(0.5 * end)))
        }
        _ => too_short(),
    }
}

pub fn judge(trial: &Trial) -> Result<Verdict> {
    let seen = judge_spikes(trial);
    Ok(match foregone(trial.cell())? {
        Some(verdict) => Verdict { spikes: seen.spikes, ..verdict },
        None => seen,
    })
}

fn judge_spikes(trial: &Trial) -> Verdict {
    let (cell, course, stations) = (trial.cell(), &trial.course, trial.stations());
    let origins = origins(trial);
    let Some(&origin) = origins.first() else {
        return Verdict::new(
            Outcome::NoSpike,
            "Nothing fired: there is no stimulus above threshold, or the membrane cannot fire.",
        );
    };
    let view = course.view(origin);
    let tips = course.tips(&view).into_iter().filter(|&tip| !is_behind_launch(trial, &view, tip)).collect::<Vec<_>>();
    let missed = view.farthest(tips.iter().copied().filter(|&tip| !stations[tip].fired()));
    let path = view.path_to(missed.or(view.farthest(tips.into_iter())).unwrap_or(origin));
    let reached = &path[..=path.iter().rposition(|&station| stations[station].fired()).unwrap_or(0)];
    let last = reached[reached.len() - 1];
    let fired = || course.stations().filter(|&station| stations[station].fired());
    let travelled = view.farthest(fired()).map_or(0.0, |station| view.distance[station]) / trial.scales.length;
    let is_under_way = trial.simulation.time() - stations[last].arrival < trial.patience() && trial.is_stirring();

    let verdict = if let Some(verdict) = judge_origins(trial, &origins) {
        verdict
    } else if cell.model.geometry.is_patch() || course.nodes.len() == 1 {
        let count = stations[0].spikes;
        Verdict::new(Outcome::Fires, format!("The membrane fired {count} spike{}.", if count == 1 { "" } else { "s" }))
    } else if missed.is_none() {
        judge_speed(trial, &view, &path, END_MARGIN * trial.scales.length)
    } else if is_under_way && cell.model.is_uniform() {
        judge_speed(trial, &view, reached, 0.0)
    } else if is_under_way {
        let explanation = format!("The run ended with the spike still at {}. Lengthen it.", describe(trial, last));
        Verdict::new(Outcome::Unsteady, explanation)
    } else if travelled < if cell.model.is_uniform() { LAUNCH } else { 1.0 } {
        Verdict::new(Outcome::NoSpike, "The stimulus made a local response, but no spike travelled.")
    } else {
        let explanation = format!("The spike got as far as {} and failed there.", describe(trial, last));
        Verdict { blocked_at: Some(course.distance[last]), ..Verdict::new(Outcome::Blocked, explanation) }
    };
    let shown = if cell.model.geometry.is_tree() { path } else { course.stations().collect() };
    let arrivals =
        shown.into_iter().filter(|&at| stations[at].fired()).map(|at| (course.distance[at], stations[at].arrival));
    Verdict { arrivals: arrivals.collect(), spikes: stations[last].spikes, ..verdict }
}
