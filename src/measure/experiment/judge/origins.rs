//! Where the spikes of a trial started, and whether a stimulus started them.

use super::collision::first_collision;
use super::outcome::Outcome;
use super::verdict::Verdict;
use crate::measure::experiment::trial::stations::Routes;
use crate::measure::experiment::trial::watched::Trial;
use crate::simulation::drive::{Drive, Target};

/// Spikes that start within this many front widths of one another are one launch.
pub const LAUNCH_ZONE: f64 = 6.0;
/// Only this many of the earliest starts are looked into.
const MOST_ORIGINS: usize = 32;

/// A stimulus that does something, and the station at which it does most.
struct Cause<'a> {
    drive: &'a Drive,
    station: usize,
}

fn causes(trial: &Trial) -> impl Iterator<Item = Cause<'_>> {
    let all = trial.simulation.drives.iter().zip(&trial.station_tree.stimulated);
    all.filter(|(drive, _)| drive.has_effect()).map(|(drive, &station)| Cause { drive, station })
}

/// The stimuli that had begun when `station` fired.
fn causes_before(trial: &Trial, station: usize) -> impl Iterator<Item = Cause<'_>> {
    causes(trial).filter(move |cause| cause.drive.timing.start <= trial.arrival_at(station))
}

/// Whether station `a` fired before `b`. Of two that fired at once, the first in the list did.
fn fired_before(trial: &Trial, a: usize, b: usize) -> bool {
    trial.fired_at(a) && (trial.arrival_at(a), a) < (trial.arrival_at(b), b)
}

/// The stations at which a spike started, earliest first: those that fired before all others near them.
pub fn find_origins(trial: &Trial) -> Vec<usize> {
    let tree = &trial.station_tree;
    let mut follows_a_neighbour = vec![false; tree.nodes.len()];
    for (station, &parent) in tree.parent.iter().enumerate() {
        follows_a_neighbour[station] |= fired_before(trial, parent, station);
        follows_a_neighbour[parent] |= fired_before(trial, station, parent);
    }
    let mut origins: Vec<usize> =
        tree.all().filter(|&station| trial.fired_at(station) && !follows_a_neighbour[station]).collect();
    origins.sort_by(|&a, &b| trial.arrival_at(a).total_cmp(&trial.arrival_at(b)));
    origins.truncate(MOST_ORIGINS);

    let reach = LAUNCH_ZONE * trial.scales.length;
    origins.retain(|&origin| {
        let routes = tree.routes_from(origin);
        !tree.all().any(|other| routes.distance[other] < reach && fired_before(trial, other, origin))
    });
    origins
}

/// Whether a stimulus was near enough to start the spike at `origin`. An electrode acts everywhere.
fn is_stimulated(trial: &Trial, origin: usize) -> bool {
    let routes = trial.station_tree.routes_from(origin);
    causes_before(trial, origin).any(|cause| {
        matches!(*cause.drive.target, Target::Field { .. })
            || routes.distance[cause.station] <= LAUNCH_ZONE * trial.scales.length
    })
}

/// Whether the spike at `origin` came before any stimulus or, in a noisy model, away from all of them.
fn is_spontaneous(trial: &Trial, origin: usize) -> bool {
    if trial.arrival_at(origin) >= trial.simulation.stirred_since {
        return false;
    }
    let is_noisy = trial.cell().model.protocol.noise_seed.is_some();
    causes_before(trial, origin).next().is_none() || (is_noisy && !is_stimulated(trial, origin))
}

/// The verdict if a spike came from no stimulus, or if spikes came from more than one place.
pub fn judge_origins(trial: &Trial, origins: &[usize]) -> Option<Verdict> {
    if let Some(&origin) = origins.iter().find(|&&origin| is_spontaneous(trial, origin)) {
        let is_patch = trial.cell().geometry().is_patch();
        let place = if is_patch { String::new() } else { format!(" at {}", trial.describe(origin)) };
        let explanation = format!("A spike started{place} with no stimulus to cause it.");
        return Some(Verdict::new(Outcome::Spontaneous, explanation));
    }
    // A spike that leaps a silent stretch also starts anew, but away from any stimulus.
    let (&first, later) = origins.split_first()?;
    let &second = later.iter().find(|&&origin| is_stimulated(trial, origin))?;
    let meeting = first_collision(trial, [first, second]);
    let (first, second) = (trial.describe(first), trial.describe(second));
    let mut explanation = format!("Spikes started at {first} and at {second}, so there is no single velocity.");
    explanation.extend(meeting.map(|met| format!(" They met near {}.", trial.describe(met.station))));
    let collision_at = meeting.map(|met| met.distance);
    Some(Verdict { collision_at, ..Verdict::new(Outcome::SeveralFronts, explanation) })
}

/// Whether some stimulus may have stopped the spike that was last seen at `station`: one other than that which
/// launched it, or an electrode that was still on.
pub fn may_be_stopped_by_a_stimulus(trial: &Trial, station: usize) -> bool {
    let is_field_on = |cause: Cause| {
        matches!(*cause.drive.target, Target::Field { .. }) && cause.drive.timing.end() > trial.arrival_at(station)
    };
    causes(trial).count() > 1 || causes(trial).any(is_field_on)
}

/// Whether `tip` is silent only because the spike started beyond it. Under a strong stimulus the
/// membrane is driven, not fired, and a stimulus may also go into a stretch that cannot fire.
pub fn is_behind_launch(trial: &Trial, routes: &Routes, tip: usize) -> bool {
    if trial.fired_at(tip) {
        return false;
    }
    let distance = &routes.distance;
    let stimulated = causes(trial).map(|cause| cause.station);
    let Some(nearest_stimulus) = stimulated.min_by(|&a, &b| distance[a].total_cmp(&distance[b])) else { return false };
    let path = routes.path_to(tip);
    let last_fired = path.iter().rfind(|&&station| trial.fired_at(station));
    path.contains(&nearest_stimulus)
        && last_fired.map_or(0.0, |&station| distance[station]) < distance[nearest_stimulus]
        && distance[tip] - distance[nearest_stimulus] <= LAUNCH_ZONE * trial.scales.length
}
