//! The least amplitude that makes a spike, and the least interval at which a second pulse does.

use super::judge::foregone;
use super::scales::Scales;
use super::setup;
use super::trial::Trial;
use crate::error::{Error, Result, excerpt, suggest};
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::stimulus::{Action, Stimulus};
use crate::numerics::search::{self, Transition};
use crate::simulation::Cell;
use crate::simulation::drive::Target;
use crate::units::Dimension::{self, Time};
use serde_json::{Value, json};

/// The relative width to which a search narrows its bracket.
const TOLERANCE: f64 = 2e-4;
/// A spike has propagated when it has gone this share of the way to the farthest tip.
const FAR: f64 = 0.8;
/// A spike that has gone this many front widths seldom fails, so most trials stop there.
const NEAR: f64 = 10.0;

/// The result of a search.
#[derive(Debug, Clone)]
pub struct Search {
    pub value: Option<f64>,
    /// Half the width of the last bracket.
    pub resolution: Option<f64>,
    pub explanation: String,
    /// The key of the stimulus, its dimension and, for a refractory period, its amplitude.
    pub target: String,
    pub dimension: Dimension,
    pub amplitude: Option<f64>,
    /// The voltage against time where the spike is looked for, just below and just above the value.
    pub traces: Vec<Vec<(f64, f64)>>,
    /// Where that is, unless on a patch.
    pub place: Option<String>,
    /// Whether the model's duration ended the trials.
    pub is_timed: bool,
    pub warnings: Vec<String>,
}

/// The amplitude of drive `index` that moves the voltage by `height` at most, were the membrane
/// linear. It is cathodic for an electrode.
pub fn amplitude_for(trial: &Trial, index: usize, height: f64) -> Result<f64> {
    let (mut probe, scales) = (trial.simulation.clone(), &trial.scales);
    let (cell, mut drive) = (probe.cell.clone(), probe.drives[index].clone());
    drive.timing.start = probe.time();
    let span = drive.timing.pulse_length().min(if cell.model.is_active() { 3.0 } else { 10.0 } * scales.settling);
    // Small enough to stay linear, and large enough to stand above rounding.
    drive.amplitude = match &*drive.target {
        Target::Clamp { .. } => return Ok(height),
        &Target::Current { node, scale } => {
            cell.mesh.area[node] * cell.mesh.membrane(node).capacitance / (scale * span)
        }
        Target::Field { potential, .. } => -0.1 / potential.iter().fold(1e-300, |most: f64, p| most.max(p.abs())),
    };
    let (small, end) = (drive.amplitude, probe.time() + span);
    let mut idle = probe.clone();
    (probe.drives, idle.drives) = (vec![drive], Vec::new());
    let mut largest = 0.0f64;
    while probe.time() < end {
        probe.step()?;
        idle.step()?;
        let changes = trial.course.nodes.iter().map(|&node| (probe.voltage(node) - idle.voltage(node)).abs());
        largest = changes.fold(largest, f64::max);
    }
    Some(small * height / largest)
        .filter(|amplitude| amplitude.is_finite())
        .ok_or_else(|| Error::input("this stimulus has no effect on the membrane").key(&cell.model.stimuli[index].key))
}

/// The stations at which a spike from drive `index` is looked for: a near one and a far one.
fn goals(trial: &Trial, index: usize) -> [usize; 2] {
    let (course, focus) = (&trial.course, trial.course.foci[index]);
    let view = course.view(focus);
    let tip = view.farthest(course.tips(&view).into_iter()).unwrap_or(focus);
    let path = view.path_to(tip).into_iter().filter(|&at| trial.cell().mesh.membrane(course.nodes[at]).is_active());
    let path: Vec<usize> = path.collect();
    let far = FAR * view.distance[tip];
    [far.min(NEAR * trial.scales.length), far]
        .map(|distance| path.iter().copied().find(|&at| view.distance[at] >= distance * (1.0 - 1e-9)).unwrap_or(tip))
}

fn least(
    start: f64,
    (low, high): (f64, f64),
    tolerance: f64,
    test: impl FnMut(f64) -> Result<bool>,
) -> Result<Option<(f64, f64)>> {
    let bounds = crate::numerics::Interval { low, high };
    Ok(match (search::Search { start, bounds, tolerance }).first_true(test)? {
        Transition::Never => None,
        Transition::Always => Some((low, low)),
        Transition::Between { below, above } => Some((below, above)),
    })
}

/// About the threshold of the only stimulus of `start`; if it has none, an amplitude that should do.
pub fn rough(start: &Trial) -> Result<f64> {
    let guess = amplitude_for(start, 0, 15.0)?;
    if !start.scales.excitable || foregone(start.cell())?.is_some() {
        return Ok(guess);
    }
    let goal = goals(start, 0)[0];
    let bracket = least(1.0, (0.02, 16.0), 0.1, |factor| {
        let mut trial = start.clone();
        trial.simulation.drives[0].amplitude = factor * guess;
        trial.run(f64::INFINITY, |trial| trial.stations()[goal].fired())
    })?;
    Ok(guess * bracket.filter(|(no, yes)| no < yes).map_or(1.0, |(no, yes)| 0.5 * (no + yes)))
}

/// The index of the stimulus that `key` names; by default the first electrode, else the first stimulus.
pub fn target(model: &Model, key: Option<&str>) -> Result<usize> {
    let stimuli = &model.stimuli;
    let index = match key {
        Some(key) => stimuli.iter().position(|own| own.key.eq_ignore_ascii_case(key.trim())).ok_or_else(|| {
            Error::input(format!("the model has no `{}`", excerpt(key)))
                .help(suggest("", stimuli.iter().map(|own| own.key.as_str())))
        })?,
        None => stimuli.iter().position(Stimulus::is_electrode).unwrap_or(0),
    };
    match stimuli.get(index) {
        None => Err(Error::input("there is no stimulus to search with")
            .key("stimulus")
            .help("add one, or leave the key out")),
        Some(own) if own.action == Action::Clamp && model.geometry.is_patch() => {
            Err(Error::input("a clamped patch cannot fire, so it has no threshold")
                .key(&own.key)
                .help("inject a current"))
        }
        Some(_) => Ok(index),
    }
}

impl Search {
    fn begin(model: Model, scales: &Scales, index: usize) -> Result<(Search, Trial)> {
        let (dx, dt) = setup::grid(&model, scales)?;
        let search = Search {
            value: None,
            resolution: None,
            explanation: String::new(),
            target: model.stimuli[index].key.clone(),
            dimension: model.stimuli[index].dimension(),
            amplitude: None,
            traces: Vec::new(),
            place: None,
            is_timed: model.stimuli[index].timing.end().is_infinite(),
            warnings: Vec::from_iter(setup::coarse_grid_warning(&model, scales)),
        };
        Ok((search, Trial::new(&Cell::new(model, &Grid::new(dx))?, dt, scales)?))
    }

    fn failing(self, explanation: impl Into<String>) -> Search {
        Search { explanation: explanation.into(), ..self }
    }

    pub fn threshold_facts(&self) -> Value {
        let (suffix, express) =
            (self.dimension.suffix(), |value: Option<f64>| value.map(|v| self.dimension.to_unit(v)));
        json!({
            format!("threshold_{suffix}"): express(self.value),
            format!("resolution_{suffix}"): express(self.resolution),
            "target": self.target,
            "explanation": self.explanation,
        })
    }

    pub fn refractory_facts(&self) -> Value {
        json!({
            "refractory_period_ms": self.value,
            "resolution_ms": self.resolution,
            format!("amplitude_{}", self.dimension.suffix()): self.amplitude.map(|v| self.dimension.to_unit(v)),
            "target": self.target,
            "explanation": self.explanation,
        })
    }
}

/// Notes in `search` where the spike is looked for, and says in words what a stimulus must do.
fn goal_in_words(search: &mut Search, trial: &Trial, goal: usize) -> String {
    let (cell, geometry) = (trial.cell(), &trial.cell().model.geometry);
    search.place = (!geometry.is_patch()).then(|| cell.describe(trial.course.nodes[goal]));
    search.place.as_ref().map_or("fires the patch".into(), |place| format!("sends a spike to {place}"))
}

/// The voltage at station `goal` in the last of `trials`, until it has had `spikes` and a while after; and as long in the others.
fn traces(trials: [Trial; 2], goal: usize, spikes: u64) -> Result<Vec<Vec<(f64, f64)>>> {
    let mut end = f64::INFINITY;
    let mut traces = Vec::new();
    for mut trial in trials.into_iter().rev() {
        let (node, mut trace) = (trial.course.nodes[goal], Vec::new());
        let give_up = trial.simulation.time() + 1e6 * trial.simulation.dt;
        while trial.simulation.time() < end.min(give_up) {
            trace.push((trial.simulation.time(), trial.simulation.voltage(node)));
            trial.step()?;
            if trial.stations()[goal].spikes >= spikes {
                end = end.min(trial.simulation.time() + 30.0 * trial.scales.time);
            }
        }
        traces.insert(0, trace);
    }
    Ok(traces)
}

/// Scales stimulus `index`; the others stay as they are. `illustrate` also keeps two traces.
pub fn threshold(model: &Model, index: usize, illustrate: bool) -> Result<Search> {
    let mut model = model.without_noise();
    let scales = setup::choose_length(&mut model)?;
    setup::choose_pulses(&mut model, &scales);
    let written = model.stimuli[index].amplitude.replace(0.0);
    setup::choose_amplitudes(&mut model, &scales)?;
    let stimulus = model.stimuli[index].clone();
    // Only a step with no end of its own is cut short by the written duration.
    let limit = model.duration.filter(|_| stimulus.timing.end().is_infinite()).unwrap_or(f64::INFINITY);
    let (mut search, mut start) = Search::begin(model, &scales, index)?;
    if let Some(verdict) = foregone(start.cell())? {
        return Ok(search.failing(verdict.explanation));
    }
    let [near, far] = goals(&start, index);
    let rest = start.cell().rest.voltage(start.course.nodes[start.course.foci[index]]);
    let zero = if stimulus.action == Action::Clamp { rest } else { 0.0 };
    let guess = amplitude_for(&start, index, 15.0)?;
    let guess = written.filter(|&written| written != zero).map_or(guess, |written| guess.copysign(written - zero));
    start.advance_before(stimulus.timing.start)?;
    let with = |factor: f64| {
        let mut trial = start.clone();
        trial.simulation.drives[index].amplitude = zero + factor * guess;
        trial
    };
    // The spikes that the other stimuli send anyway do not count.
    let mut control = start.clone();
    let is_alone = control.simulation.drives.len() == 1 && control.cell().model.initial_potential.is_none();
    if !is_alone {
        control.simulation.drives.remove(index);
        control.run(limit, |_| false)?;
    }
    let earlier: Vec<u64> = control.stations().iter().map(|station| station.spikes).collect();
    let reaches =
        |goal: usize, factor: f64| with(factor).run(limit, |trial| trial.stations()[goal].spikes > earlier[goal]);
    let near = if is_alone { near } else { far };
    let find = |goal: usize| least(1.0, (1e-4, 1e3), TOLERANCE, |factor| reaches(goal, factor));
    let mut bracket = find(near)?;
    if let Some((_, yes)) = bracket.filter(|_| near != far)
        && !reaches(far, yes)?
    {
        bracket = find(far)?;
    }
    let goal = goal_in_words(&mut search, &start, far);
    Ok(match bracket {
        None => {
            let most = search.dimension.show(zero + 1e3 * guess);
            search.failing(format!("No amplitude up to {most} {goal}."))
        }
        Some((no, yes)) if no == yes => {
            search.failing(format!("Something else {goal}, with no help from this stimulus."))
        }
        Some((no, yes)) => {
            let length = Some(stimulus.timing.duration).filter(|duration| duration.is_finite());
            let length = length.map_or(String::new(), |duration| format!(", for {},", Time.show(duration)));
            Search {
                value: Some(zero + 0.5 * (no + yes) * guess),
                resolution: Some(0.5 * (yes - no) * guess.abs()),
                explanation: format!("The least amplitude that{length} {goal}."),
                traces: if illustrate {
                    traces([0.99 * no, 1.01 * yes].map(with), far, earlier[far] + 1)?
                } else {
                    Vec::new()
                },
                ..search
            }
        }
    })
}

/// Gives the first stimulus twice, alone. `illustrate` also keeps two traces.
pub fn refractory(model: &Model, illustrate: bool) -> Result<Search> {
    let mut model = model.without_noise();
    let scales = setup::choose_length(&mut model)?;
    model.stimuli.truncate(1);
    model.stimuli[0].timing.count = 1;
    setup::choose_pulses(&mut model, &scales);
    let timing = model.stimuli[0].timing.clone();
    if timing.end().is_infinite() {
        return Err(Error::input("a step with no end cannot be repeated")
            .key(&model.stimuli[0].key)
            .help("add duration = \"0.2 ms\""));
    }
    setup::choose_amplitudes(&mut model, &scales)?;
    let amplitude = model.stimuli[0].amplitude;
    let (search, start) = Search::begin(model, &scales, 0)?;
    let mut search = Search { amplitude, ..search };
    if let Some(verdict) = foregone(start.cell())? {
        return Ok(search.failing(verdict.explanation));
    }
    let far = goals(&start, 0)[1];
    let (goal, twice) = (goal_in_words(&mut search, &start, far), |trial: &Trial| trial.stations()[far].spikes > 1);
    let mut once = start.clone();
    if once.run(f64::INFINITY, twice)? {
        return Ok(search.failing("One pulse already makes two spikes. Use a briefer or weaker one."));
    } else if !once.stations()[far].fired() {
        return Ok(search.failing(format!("Not even the first pulse {goal}. Use a stronger one.")));
    }
    let with_second = |mut trial: Trial, interval: f64| {
        let mut second = trial.simulation.drives[0].clone();
        second.timing.start += interval;
        trial.simulation.drives.push(second);
        trial
    };
    // A bisection tries no shorter interval than one that failed, so each trial starts from there.
    let mut saved = start.clone();
    let mut fires = |interval: f64| {
        let mut before = if saved.simulation.time() <= timing.start + interval { saved.clone() } else { start.clone() };
        before.advance_before(timing.start + interval)?;
        let fired = with_second(before.clone(), interval).run(f64::INFINITY, twice)?;
        if !fired {
            saved = before;
        }
        Ok::<_, Error>(fired)
    };
    let bounds = (timing.pulse_length(), timing.pulse_length() + 1e3 * scales.settling.max(scales.time));
    let mut bracket = least(bounds.0 + 20.0 * scales.time, bounds, TOLERANCE, &mut fires)?;
    // A membrane that rings as it recovers is more excitable for a while, and doubling may have stepped over that.
    if let Some((no, _)) = bracket {
        for interval in (1..=8).rev().map(|i| no / 1.12f64.powi(i)).filter(|&interval| interval > 1.12 * bounds.0) {
            if fires(interval)? {
                bracket = least(interval, bounds, TOLERANCE, &mut fires)?;
                break;
            }
        }
    }
    Ok(match bracket {
        None => search.failing(format!("No second pulse within {} {goal}.", Time.show(bounds.1))),
        Some((no, yes)) if no == yes => search.failing("The second pulse fires even with no pause. Use a briefer one."),
        Some((no, yes)) => {
            let pair = [(0.98 * no).max(bounds.0), 1.02 * yes].map(|interval| with_second(start.clone(), interval));
            Search {
                value: Some(0.5 * (no + yes)),
                resolution: Some(0.5 * (yes - no)),
                explanation: format!("The least interval, from start to start, at which a second pulse also {goal}."),
                traces: if illustrate { traces(pair, far, 2)? } else { Vec::new() },
                ..search
            }
        }
    })
}
