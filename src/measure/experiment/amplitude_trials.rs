//! Trials of some stimuli at different strengths, on one grid.

use super::amplitude::{Member, TYPICAL_THRESHOLD, amplitude_for_joint_response};
use super::goal::{Goal, GoalTraces};
use super::trial::{LETHAL_VOLTAGE, Trial};
use crate::error::{Error, Result};
use crate::model::stimulus::{Action, Shape, Stimulus};

/// In mV: a response lasts for as long as some station is this far above rest.
const LIVELY: f64 = 10.0;
/// A spike is known only once it has peaked, so a trial goes on for this many rise times past a time limit.
const RISE_TIMES_TO_PEAK: f64 = 30.0;

/// How a factor becomes the amplitudes of the stimuli that are scaled. That of the first is `zero + factor * guess`.
#[derive(Debug, Clone)]
pub struct Scaling {
    pub members: Vec<Member>,
    /// The amplitude that does nothing: for a clamp, the resting potential.
    zero: f64,
    pub guess: f64,
}

impl Scaling {
    /// A factor of one would just fire a linear membrane. The sign is that of the `written` amplitude, if there is one.
    pub fn new(start: &Trial, members: Vec<Member>, written: Option<f64>) -> Result<Scaling> {
        let first = &start.simulation.drives[members[0].stimulus];
        let zero = if first.is_clamp() { start.cell().rest.voltage(first.focus()) } else { 0.0 };
        let mut guess = amplitude_for_joint_response(start, &members, TYPICAL_THRESHOLD)?;
        if let Some(written) = written.filter(|&written| written != zero) {
            guess = guess.copysign(written - zero);
        }
        Ok(Scaling { members, zero, guess })
    }

    pub fn amplitude(&self, factor: f64) -> f64 {
        self.zero + factor * self.guess
    }

    pub fn first(&self) -> usize {
        self.members[0].stimulus
    }

    fn includes(&self, stimulus: usize) -> bool {
        self.members.iter().any(|member| member.stimulus == stimulus)
    }
}

/// How far a spike has to go in a trial.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reach {
    /// Far enough that it seldom fails after that. Whatever reaches the goal has done this too.
    Near,
    Goal,
}

/// What came of one trial.
#[derive(Debug, Clone, Copy)]
pub struct Response {
    /// Whether a spike went as far as it had to.
    pub succeeds: bool,
    pub fired_anywhere: bool,
    /// When the cell was last lively. The nearer a failure is to success, the later that is.
    pub lasted_until: f64,
}

pub struct AmplitudeTrials {
    /// The state just before the first of the scaled stimuli begins.
    pub start: Trial,
    pub scaling: Scaling,
    pub goal: Goal,
    /// How many time steps all the trials so far have taken.
    pub steps: u64,
    /// A spike that comes later does not count.
    time_limit: f64,
    /// Whether there are no other stimuli, and the cell starts at rest.
    acts_alone: bool,
    /// How many spikes come to each station without the scaled stimuli. Those do not count.
    spikes_without: Vec<u64>,
}

/// Whether it is a step with no end of its own. Only such a step is cut short by the written duration.
pub fn is_endless(stimulus: &Stimulus) -> bool {
    stimulus.timing.end().is_infinite()
}

impl AmplitudeTrials {
    /// `start` is at time zero.
    pub fn new(mut start: Trial, goal: Goal, scaling: Scaling) -> Result<AmplitudeTrials> {
        let model = &start.cell().model;
        let scaled = || scaling.members.iter().map(|member| &model.stimuli[member.stimulus]);
        let time_limit = model.duration.filter(|_| scaled().any(is_endless)).unwrap_or(f64::INFINITY);
        let acts_alone = model.stimuli.len() == scaling.members.len() && model.initial_potential.is_none();
        let beginning = scaled().map(|stimulus| stimulus.timing.start).fold(f64::INFINITY, f64::min);
        start.advance_before(beginning)?;

        let mut control = start.clone();
        if !acts_alone {
            let others = start.simulation.drives.iter().enumerate().filter(|(index, _)| !scaling.includes(*index));
            control.simulation.drives = others.map(|(_, drive)| drive.clone()).collect();
            control.run_within(time_limit + RISE_TIMES_TO_PEAK * start.scales.time, |_| false)?;
        }
        let spikes_without = control.stations().iter().map(|station| station.spikes).collect();
        let steps = control.simulation.steps();
        Ok(AmplitudeTrials { start, scaling, goal, steps, time_limit, acts_alone, spikes_without })
    }

    /// Whether a stronger stimulus is sure to fire if a weaker one does: it is one depolarising pulse into the cell.
    pub fn is_monotonic(&self) -> bool {
        let stimulus = &self.start.cell().model.stimuli[self.scaling.first()];
        let is_one_pulse = stimulus.timing.shape == Shape::Monophasic && stimulus.timing.count == 1;
        let is_current = matches!(stimulus.action, Action::Current | Action::Density);
        self.acts_alone && self.scaling.members.len() == 1 && is_one_pulse && is_current && self.scaling.guess > 0.0
    }

    /// Whether a trial for [`Reach::Near`] is any shorter. Another stimulus may stop a spike anywhere on its way.
    pub fn can_stop_early(&self) -> bool {
        self.acts_alone && self.time_limit.is_infinite() && self.goal.near != self.goal.far
    }

    fn trial(&self, factor: f64) -> Trial {
        let mut trial = self.start.clone();
        for member in &self.scaling.members {
            trial.simulation.drives[member.stimulus].amplitude = member.proportion * self.scaling.amplitude(factor);
        }
        trial
    }

    /// The stations that have had a spike which they would not have had without the scaled stimuli.
    fn newly_fired<'a>(&'a self, trial: &'a Trial) -> impl Iterator<Item = usize> + 'a {
        trial.station_tree.all().filter(|&station| trial.stations()[station].spikes > self.spikes_without[station])
    }

    fn run(&self, trial: &mut Trial, reach: Reach) -> Result<Response> {
        let far = self.goal.far;
        let may_stop_early = reach == Reach::Near && self.can_stop_early();
        let mut lasted_until = 0.0;
        let ran = trial.run_within(self.time_limit + RISE_TIMES_TO_PEAK * self.start.scales.time, |trial| {
            if trial.stations().iter().any(|station| station.depolarisation() > LIVELY) {
                lasted_until = trial.time();
            }
            trial.stations()[far].spikes > self.spikes_without[far]
                || (may_stop_early && self.newly_fired(trial).count() >= self.goal.stations_to_near)
        });
        let has_arrived = match ran {
            // Volts across a membrane can overflow its rates. That is no spike.
            Err(Error::NotFinite { .. }) if trial.extreme_voltage.abs() > LETHAL_VOLTAGE => false,
            ran => ran?,
        };
        let is_late = trial.stations()[far].latest_arrival > self.time_limit;
        Ok(Response {
            succeeds: has_arrived && !is_late,
            fired_anywhere: self.newly_fired(trial).next().is_some(),
            lasted_until,
        })
    }

    pub fn respond(&mut self, factor: f64, reach: Reach) -> Result<Response> {
        let mut trial = self.trial(factor);
        let response = self.run(&mut trial, reach)?;
        self.steps += trial.simulation.steps() - self.start.simulation.steps();
        Ok(response)
    }

    pub fn succeeds(&mut self, factor: f64, reach: Reach) -> Result<bool> {
        Ok(self.respond(factor, reach)?.succeeds)
    }

    /// The station at which the spike of `factor` starts, if that reaches the goal.
    pub fn origin(&self, factor: f64) -> Result<Option<usize>> {
        let mut trial = self.trial(factor);
        if !self.run(&mut trial, Reach::Goal)?.succeeds {
            return Ok(None);
        }
        let time_of_new_spike = |station: usize| {
            let seen = &trial.stations()[station];
            if self.spikes_without[station] == 0 { seen.arrival } else { seen.latest_arrival }
        };
        Ok(self.newly_fired(&trial).min_by(|&a, &b| time_of_new_spike(a).total_cmp(&time_of_new_spike(b))))
    }

    /// The voltage at the goal for two factors, of which only the second fires.
    pub fn traces(&self, below: f64, above: f64) -> Result<GoalTraces> {
        self.goal.traces(self.trial(below), self.trial(above), self.spikes_without[self.goal.far] + 1)
    }
}
