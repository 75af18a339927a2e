//! The least amplitude that makes a spike.

use super::experiment::amplitude::{TYPICAL_THRESHOLD, amplitude_for_response, find_target};
use super::experiment::goal::{Goal, GoalTraces, SEARCH_TOLERANCE};
use super::experiment::judge::verdict_without_running;
use super::experiment::setup;
use super::experiment::trial::Trial;
use super::procedure::{About, AboutOption, Finding, OptionKind, Procedure, Request};
use super::result::{Amplitude, label, result};
use crate::control::Cancel;
use crate::error::Result;
use crate::model::Model;
use crate::model::stimulus::{Action, Stimulus};
use crate::numerics::Interval;
use crate::numerics::search::{Search, Transition};
use crate::units::Dimension::Time;

/// The search is for a factor on a first guess.
const SEARCH: Search = Search { start: 1.0, bounds: Interval::new(1e-4, 1e3), tolerance: SEARCH_TOLERANCE };

/// How to find a threshold. One stimulus is scaled, and any others stay as they are.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ThresholdOptions {
    /// The key of that stimulus, such as `stimulus.1`. By default the first electrode, else the first stimulus.
    pub target: Option<String>,
}

result! {
    /// The least amplitude that makes a spike, or the reason why there is none.
    pub struct Threshold {
        /// It has the sign of the written amplitude.
        pub threshold: Amplitude => label("threshold").headline(),
        /// Half the width of the search's last bracket. It does not include the error of the grid.
        pub resolution: Amplitude => label("resolution").error(),
        /// The key of the stimulus that was scaled.
        pub target: String => label("target"),
        /// What was found, or why nothing was, in a sentence.
        pub explanation: String => label("explanation").explanation(),
        pub(crate) traces: GoalTraces,
    }
}

impl Threshold {
    fn not_found(target: &Stimulus, explanation: String, place: Option<String>) -> Threshold {
        let unknown = Amplitude::new(None, target.dimension());
        let traces = GoalTraces { place, ..GoalTraces::default() };
        Threshold { threshold: unknown, resolution: unknown, target: target.key.clone(), explanation, traces }
    }
}

impl Procedure for ThresholdOptions {
    type Result = Threshold;

    const ABOUT: About = About {
        name: "threshold",
        summary: "The least amplitude that makes a spike",
        examples: &["loligo threshold squid --set stimulus.0.duration=0.5ms"],
        options: &[AboutOption::new(
            "target",
            "KEY",
            OptionKind::Key,
            "Whose threshold, such as stimulus.1 [default: the first electrode, else the first stimulus]",
        )],
    };

    fn set(&mut self, _target: &str, text: &str) -> Result<()> {
        self.target = Some(text.to_owned());
        Ok(())
    }

    fn check(&self, model: &Model) -> Result<()> {
        find_target(model, self.target.as_deref()).map(|_| ())
    }

    fn signature(&self, _model: &Model) -> Result<String> {
        Ok(self.target.clone().unwrap_or_default())
    }

    fn apply(&self, model: &Model, request: &Request) -> Result<Finding<Threshold>> {
        let index = find_target(model, self.target.as_deref())?;
        let start = set_up(model, index, request.cancel)?;
        let chosen = &start.cell().model;
        let target = chosen.stimuli[index].clone();
        let warnings = Vec::from_iter(setup::coarse_grid_warning(chosen, &start.scales));
        let ignored_keys: &[&str] =
            if is_endless(&target) { &["noise", "record"] } else { &["simulation.duration", "noise", "record"] };

        let result = match verdict_without_running(start.cell())? {
            Some(verdict) => Threshold::not_found(&target, verdict.explanation, None),
            None => {
                let trials = AmplitudeTrials::new(start, index, model.stimuli[index].amplitude)?;
                trials.describe(&target, trials.search()?, request)?
            }
        };
        Ok(Finding { result, warnings, ignored_keys })
    }
}

/// Whether it is a step with no end of its own. Only such a step is cut short by the written duration.
fn is_endless(stimulus: &Stimulus) -> bool {
    stimulus.timing.end().is_infinite()
}

/// The model at time zero, with no noise, and with the stimulus `target` at an amplitude of zero.
fn set_up(model: &Model, target: usize, cancel: &Cancel) -> Result<Trial> {
    let mut model = model.without_noise();
    let scales = setup::choose_length(&mut model)?;
    setup::choose_pulse_durations(&mut model, &scales);
    model.stimuli[target].amplitude = Some(0.0);
    setup::choose_amplitudes(&mut model, &scales, cancel)?;
    let step_sizes = setup::choose_step_sizes(&model, &scales)?;
    Trial::new(model, step_sizes, &scales, cancel)
}

/// Trials of one stimulus at different strengths. Its amplitude is `zero + factor * guess`.
struct AmplitudeTrials {
    /// The state just before the stimulus begins.
    start: Trial,
    target: usize,
    /// The amplitude that does nothing: for a clamp, the resting potential.
    zero: f64,
    guess: f64,
    goal: Goal,
    time_limit: f64,
    /// How many spikes come to each station without this stimulus. Those do not count.
    spikes_without_it: Vec<u64>,
}

impl AmplitudeTrials {
    /// The search takes the sign of the `written` amplitude, if there is one.
    fn new(mut start: Trial, target: usize, written: Option<f64>) -> Result<AmplitudeTrials> {
        let model = &start.cell().model;
        let stimulus = model.stimuli[target].clone();
        let time_limit = model.duration.filter(|_| is_endless(&stimulus)).unwrap_or(f64::INFINITY);
        let acts_alone = model.stimuli.len() == 1 && model.initial_potential.is_none();

        let node = start.station_tree.nodes[start.station_tree.stimulated[target]];
        let zero = if stimulus.action == Action::Clamp { start.cell().rest.voltage(node) } else { 0.0 };
        let mut guess = amplitude_for_response(&start, target, TYPICAL_THRESHOLD)?;
        if let Some(written) = written.filter(|&written| written != zero) {
            guess = guess.copysign(written - zero);
        }
        let mut goal = Goal::of(&start, target);
        start.advance_before(stimulus.timing.start)?;

        let mut control = start.clone();
        if !acts_alone {
            control.simulation.drives.remove(target);
            control.run_within(time_limit, |_| false)?;
            // Another stimulus may stop the spike further on, so no trial can end early.
            goal.near = goal.far;
        }
        let spikes_without_it = control.stations().iter().map(|station| station.spikes).collect();
        Ok(AmplitudeTrials { start, target, zero, guess, goal, time_limit, spikes_without_it })
    }

    fn amplitude(&self, factor: f64) -> f64 {
        self.zero + factor * self.guess
    }

    fn trial(&self, factor: f64) -> Trial {
        let mut trial = self.start.clone();
        trial.simulation.drives[self.target].amplitude = self.amplitude(factor);
        trial
    }

    fn sends_a_spike_to(&self, station: usize, factor: f64) -> Result<bool> {
        let has_one_more = |trial: &Trial| trial.stations()[station].spikes > self.spikes_without_it[station];
        self.trial(factor).run_within(self.time_limit, has_one_more)
    }

    /// Searches with short trials, and again with whole ones if the spike that it finds fails further on.
    fn search(&self) -> Result<Transition> {
        let Goal { near, far } = self.goal;
        let transition = SEARCH.first_true(|factor| self.sends_a_spike_to(near, factor))?;
        let least_that_fires = match transition {
            Transition::Never => return Ok(transition),
            Transition::Always => SEARCH.bounds.low,
            Transition::Between { above, .. } => above,
        };
        if near == far || self.sends_a_spike_to(far, least_that_fires)? {
            return Ok(transition);
        }
        SEARCH.first_true(|factor| self.sends_a_spike_to(far, factor))
    }

    fn describe(&self, target: &Stimulus, transition: Transition, request: &Request) -> Result<Threshold> {
        let explanation = self.explain(target, transition);
        let Transition::Between { below, above } = transition else {
            return Ok(Threshold::not_found(target, explanation, self.goal.place(&self.start)));
        };
        let mut traces = GoalTraces::default();
        if request.is_for_figure {
            let spikes = self.spikes_without_it[self.goal.far] + 1;
            traces = self.goal.traces(self.trial(0.99 * below), self.trial(1.01 * above), spikes)?;
        }
        Ok(Threshold {
            threshold: Amplitude::new(Some(self.amplitude(0.5 * (below + above))), target.dimension()),
            resolution: Amplitude::new(Some(0.5 * (above - below) * self.guess.abs()), target.dimension()),
            target: target.key.clone(),
            explanation,
            traces,
        })
    }

    fn explain(&self, target: &Stimulus, transition: Transition) -> String {
        let succeeds = self.goal.in_words(&self.start);
        let duration = target.timing.duration;
        match transition {
            Transition::Never => {
                let strongest = target.dimension().show(self.amplitude(SEARCH.bounds.high));
                format!("No amplitude up to {strongest} {succeeds}.")
            }
            Transition::Always => format!("Something else {succeeds}, with no help from this stimulus."),
            Transition::Between { .. } if duration.is_finite() => {
                format!("The least amplitude that, for {}, {succeeds}.", Time.show(duration))
            }
            Transition::Between { .. } => format!("The least amplitude that {succeeds}."),
        }
    }
}
