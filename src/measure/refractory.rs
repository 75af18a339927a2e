//! The refractory period: the least interval at which a second pulse also makes a spike.

use super::experiment::amplitude::find_target;
use super::experiment::goal::{Goal, GoalTraces, SEARCH_TOLERANCE};
use super::experiment::judge::verdict_without_running;
use super::experiment::setup;
use super::experiment::trial::Trial;
use super::procedure::{About, Finding, Procedure, Request};
use super::result::{Amplitude, label, result};
use crate::control::Cancel;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::stimulus::Stimulus;
use crate::numerics::Interval;
use crate::numerics::search::{Search, Transition};
use crate::units::Dimension::Time;

const IGNORED_KEYS: &[&str] =
    &["stimulus.0.count", "stimulus.1", "electrode.1", "simulation.duration", "noise", "record"];
/// The first pause that is tried, in rise times of the spike, and the longest, in membrane time constants.
const FIRST_PAUSE: f64 = 20.0;
const LONGEST_PAUSE: f64 = 1e3;
/// Below the interval that was found, so many shorter ones are tried, each this many times shorter than the last.
const SHORTER_INTERVALS: i32 = 8;
const SHORTENING: f64 = 1.12;

/// How to find a refractory period. The model's first stimulus is given twice, alone. There are no options.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RefractoryOptions {}

result! {
    /// The least interval at which a second pulse makes a spike, or the reason why there is none.
    pub struct RefractoryPeriod {
        /// From the start of one pulse to the start of the next.
        pub refractory_period_ms: Option<f64> => label("refractory period").unit(Time).headline(),
        /// Half the width of the search's last bracket. It does not include the error of the grid.
        pub resolution_ms: Option<f64> => label("resolution").unit(Time).error(),
        /// Of both pulses.
        pub amplitude: Amplitude => label("amplitude"),
        /// The key of the stimulus that was repeated.
        pub target: String => label("target"),
        /// What was found, or why nothing was, in a sentence.
        pub explanation: String => label("explanation").explanation(),
        pub(crate) traces: GoalTraces,
    }
}

impl RefractoryPeriod {
    fn not_found(pulse: &Stimulus, explanation: impl Into<String>, place: Option<String>) -> RefractoryPeriod {
        RefractoryPeriod {
            refractory_period_ms: None,
            resolution_ms: None,
            amplitude: Amplitude::new(pulse.amplitude, pulse.dimension()),
            target: pulse.key.clone(),
            explanation: explanation.into(),
            traces: GoalTraces { place, ..GoalTraces::default() },
        }
    }
}

impl Procedure for RefractoryOptions {
    type Result = RefractoryPeriod;

    const ABOUT: About = About {
        name: "refractory",
        summary: "The least interval at which a second pulse makes a spike",
        examples: &["loligo refractory squid --set stimulus.0.duration=0.2ms --set stimulus.0.current=10uA"],
        options: &[],
    };

    fn check(&self, model: &Model) -> Result<()> {
        find_target(model, model.stimuli.first().map(|first| first.key.as_str())).map(|_| ())
    }

    fn apply(&self, model: &Model, request: &Request) -> Result<Finding<RefractoryPeriod>> {
        let start = set_up(model, request.cancel)?;
        let chosen = &start.cell().model;
        let warnings = Vec::from_iter(setup::coarse_grid_warning(chosen, &start.scales));
        let result = match verdict_without_running(start.cell())? {
            Some(verdict) => RefractoryPeriod::not_found(&chosen.stimuli[0], verdict.explanation, None),
            None => PulsePairs::new(start).measure(request)?,
        };
        Ok(Finding { result, warnings, ignored_keys: IGNORED_KEYS })
    }
}

/// The model at time zero, with no noise, and with one pulse of its first stimulus.
fn set_up(model: &Model, cancel: &Cancel) -> Result<Trial> {
    let mut model = model.without_noise();
    let scales = setup::choose_length(&mut model)?;
    model.stimuli.truncate(1);
    model.stimuli[0].timing.count = 1;
    setup::choose_pulse_durations(&mut model, &scales);
    let pulse = &model.stimuli[0];
    if pulse.timing.end().is_infinite() {
        let fault = Error::input("a step with no end cannot be repeated");
        return Err(fault.key(&pulse.key).help("add duration = \"0.2 ms\""));
    }
    setup::choose_amplitudes(&mut model, &scales, cancel)?;
    let step_sizes = setup::choose_step_sizes(&model, &scales)?;
    Trial::new(model, step_sizes, &scales, cancel)
}

/// `trial` with its pulse given again, `interval` after the first.
fn with_second_pulse(mut trial: Trial, interval: f64) -> Trial {
    let mut second = trial.simulation.drives[0].clone();
    second.timing.start += interval;
    trial.simulation.drives.push(second);
    trial
}

/// Trials of two pulses at different intervals.
struct PulsePairs {
    start: Trial,
    pulse: Stimulus,
    goal: Goal,
    /// The intervals that may be tried.
    bounds: Interval,
    /// The state just before the last second pulse that failed. A bisection tries no shorter interval than one that
    /// failed, so the next trial can start from there.
    shortcut: Trial,
}

impl PulsePairs {
    fn new(start: Trial) -> PulsePairs {
        let pulse = start.cell().model.stimuli[0].clone();
        let length = pulse.timing.pulse_length();
        let bounds = Interval::new(length, length + LONGEST_PAUSE * start.scales.settling_time.max(start.scales.time));
        PulsePairs { goal: Goal::of(&start, 0), shortcut: start.clone(), start, pulse, bounds }
    }

    fn measure(mut self, request: &Request) -> Result<RefractoryPeriod> {
        if let Some(fault) = self.fault_of_one_pulse()? {
            return Ok(self.not_found(fault));
        }
        let succeeds = self.goal.in_words(&self.start);
        let (below, above) = match self.search()? {
            Transition::Between { below, above } => (below, above),
            Transition::Never => {
                return Ok(
                    self.not_found(format!("No second pulse within {} {succeeds}.", Time.show(self.bounds.high)))
                );
            }
            Transition::Always => {
                return Ok(self.not_found("The second pulse fires even with no pause. Use a briefer one.".into()));
            }
        };
        let explanation = format!("The least interval, from start to start, at which a second pulse also {succeeds}.");
        let mut period = self.not_found(explanation);
        period.refractory_period_ms = Some(0.5 * (below + above));
        period.resolution_ms = Some(0.5 * (above - below));
        if request.is_for_figure {
            let sooner = with_second_pulse(self.start.clone(), (0.98 * below).max(self.bounds.low));
            let later = with_second_pulse(self.start.clone(), 1.02 * above);
            period.traces = self.goal.traces(sooner, later, 2)?;
        }
        Ok(period)
    }

    fn not_found(&self, explanation: String) -> RefractoryPeriod {
        RefractoryPeriod::not_found(&self.pulse, explanation, self.goal.place(&self.start))
    }

    fn fires_twice(&self, trial: &mut Trial) -> Result<bool> {
        trial.run_until(|trial| trial.stations()[self.goal.far].spikes > 1)
    }

    /// What is wrong if one pulse alone does not make exactly one spike.
    fn fault_of_one_pulse(&self) -> Result<Option<String>> {
        let mut trial = self.start.clone();
        Ok(if self.fires_twice(&mut trial)? {
            Some("One pulse already makes two spikes. Use a briefer or weaker one.".into())
        } else if !trial.fired_at(self.goal.far) {
            Some(format!("Not even the first pulse {}. Use a stronger one.", self.goal.in_words(&trial)))
        } else {
            None
        })
    }

    fn second_pulse_fires(&mut self, interval: f64) -> Result<bool> {
        let second_start = self.pulse.timing.start + interval;
        let mut before = if self.shortcut.time() <= second_start { self.shortcut.clone() } else { self.start.clone() };
        before.advance_before(second_start)?;
        let fires = self.fires_twice(&mut with_second_pulse(before.clone(), interval))?;
        if !fires {
            self.shortcut = before;
        }
        Ok(fires)
    }

    fn search_from(&mut self, interval: f64) -> Result<Transition> {
        let search = Search { start: interval, bounds: self.bounds, tolerance: SEARCH_TOLERANCE };
        search.first_true(|interval| self.second_pulse_fires(interval))
    }

    fn search(&mut self) -> Result<Transition> {
        let transition = self.search_from(self.bounds.low + FIRST_PAUSE * self.start.scales.time)?;
        let Transition::Between { below, .. } = transition else { return Ok(transition) };
        // A membrane that rings as it recovers is more excitable for a while, and doubling may have stepped over that.
        for power in (1..=SHORTER_INTERVALS).rev() {
            let interval = below / SHORTENING.powi(power);
            if interval > SHORTENING * self.bounds.low && self.second_pulse_fires(interval)? {
                return self.search_from(interval);
            }
        }
        Ok(transition)
    }
}
