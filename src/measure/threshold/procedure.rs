//! The options of a threshold, the steps of its measurement, and the wording of the answer.

use super::meter::{BracketedTrials, ThresholdMeter};
use super::origin::{JUST_ABOVE, find_origin};
use super::result::{Threshold, ThresholdOnGrid};
use crate::error::Result;
use crate::measure::experiment::amplitude::{Member, find_targets};
use crate::measure::experiment::amplitude_trials::{Scaling, is_endless};
use crate::measure::experiment::convergence::{Converged, DEFAULT_SEARCH_TOLERANCE, GRIDS_DISAGREE};
use crate::measure::experiment::convergence::{check_search_tolerance, converge, explain_miss, written_grid_warning};
use crate::measure::experiment::goal::GoalTraces;
use crate::measure::experiment::judge::{Outcome, verdict_without_running};
use crate::measure::experiment::prepared::Experiment;
use crate::measure::experiment::refinement::{NoLimit, OnGrid};
use crate::measure::experiment::scan::FACTORS;
use crate::measure::experiment::setup::adopt_automatic_stimuli;
use crate::measure::procedure::{About, AboutOption, Finding, OptionKind, Procedure, Request, parse_option};
use crate::measure::result::{Amplitude, finite};
use crate::model::Model;
use crate::model::stimulus::Stimulus;
use crate::units::Dimension::{Length, Time};

/// How to find a threshold. Some stimuli are scaled, and any others stay as they are.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ThresholdOptions {
    /// Which to scale: a key such as `stimulus.1`, `electrode` for all electrodes in proportion, or a list of these with
    /// commas. By default the first electrode, else the first stimulus.
    pub target: Option<String>,
    /// The relative error to reach, from 1e-6 to 0.1. By default 1e-3.
    pub tolerance: f64,
}

impl Default for ThresholdOptions {
    fn default() -> ThresholdOptions {
        ThresholdOptions { target: None, tolerance: DEFAULT_SEARCH_TOLERANCE }
    }
}

impl Procedure for ThresholdOptions {
    type Result = Threshold;

    const ABOUT: About = About {
        name: "threshold",
        summary: "The least amplitude that makes a spike, with its error",
        examples: &[
            "loligo threshold squid --set stimulus.0.duration=0.5ms",
            "loligo threshold electrode --tolerance 1e-4",
        ],
        options: &[
            AboutOption::new(
                "target",
                "KEYS",
                OptionKind::Key,
                "What to scale: stimulus.1, electrode for all contacts, or a list [default: the first electrode, else the first stimulus]",
            ),
            AboutOption::new(
                "tolerance",
                "TOLERANCE",
                OptionKind::Number,
                "The relative error to reach [default: 1e-3]",
            ),
        ],
    };

    fn set(&mut self, option: &str, text: &str) -> Result<()> {
        match option {
            "target" => self.target = Some(text.to_owned()),
            _ => self.tolerance = parse_option(option, text)?,
        }
        Ok(())
    }

    fn check(&self, model: &Model) -> Result<()> {
        check_search_tolerance(self.tolerance)?;
        find_targets(model, self.target.as_deref()).map(|_| ())
    }

    fn signature(&self, _model: &Model) -> Result<String> {
        let target = self.target.clone().unwrap_or_default();
        Ok(if self.tolerance == DEFAULT_SEARCH_TOLERANCE { target } else { format!("{target} {}", self.tolerance) })
    }

    fn apply(&self, model: &Model, request: &Request) -> Result<Finding<Threshold>> {
        let targets = find_targets(model, self.target.as_deref())?;
        let mut experiment = set_up(model, &targets, request)?;
        let has_endless_step = targets.iter().any(|&target| is_endless(&experiment.model.stimuli[target]));
        let ignored_keys: &[&str] =
            if has_endless_step { &["noise", "record"] } else { &["simulation.duration", "noise", "record"] };

        let mut answer = Answer::new(&experiment.model, &targets, self.tolerance);
        answer.warnings.extend(held_contacts_warning(model).filter(|_| self.target.is_none()));
        answer.warnings.extend(experiment.length_warning());
        answer.measure(&mut experiment, members(model, &targets), request)?;
        Ok(Finding { result: answer.result, warnings: answer.warnings, ignored_keys })
    }
}

/// The model with no noise, and with the `targets` at an amplitude of zero.
fn set_up<'a>(model: &Model, targets: &[usize], request: &Request<'a>) -> Result<Experiment<'a>> {
    let mut model = model.without_noise();
    model.record.at = None;
    if let Some(basis) = request.basis {
        adopt_automatic_stimuli(&mut model, basis, targets, request.cancel)?;
    }
    for &target in targets {
        model.stimuli[target].amplitude = Some(0.0);
    }
    let mut experiment = Experiment::new(model, request.cancel)?;
    experiment.choose_amplitudes()?;
    Ok(experiment)
}

/// The stimuli that are scaled, and the amplitude that the first is written with.
struct Group {
    members: Vec<Member>,
    written: Option<f64>,
}

/// The `targets` in their written proportions. One with no amplitude is as strong as the first.
fn members(model: &Model, targets: &[usize]) -> Group {
    let written = model.stimuli[targets[0]].amplitude;
    let member = |&stimulus: &usize| match (model.stimuli[stimulus].amplitude, written) {
        (Some(own), Some(first)) if stimulus != targets[0] => Member { stimulus, proportion: own / first },
        _ => Member::alone(stimulus),
    };
    Group { members: targets.iter().map(member).collect(), written }
}

fn held_contacts_warning(model: &Model) -> Option<String> {
    let contacts = model.stimuli.iter().filter(|stimulus| stimulus.is_electrode()).count();
    (contacts > 1).then(|| {
        "only electrode.0 is scaled, and the other electrodes are held as they are; \
         --target electrode scales them all together"
            .to_owned()
    })
}

/// A result in the making.
struct Answer {
    /// The first of the stimuli that are scaled.
    target: Stimulus,
    tolerance: f64,
    result: Threshold,
    warnings: Vec<String>,
}

impl Answer {
    fn new(model: &Model, targets: &[usize], tolerance: f64) -> Answer {
        let target = model.stimuli[targets[0]].clone();
        let keys: Vec<&str> = targets.iter().map(|&index| model.stimuli[index].key.as_str()).collect();
        let unknown = Amplitude::new(None, target.dimension());
        let result = Threshold {
            outcome: Outcome::NoSpike,
            threshold: unknown,
            error: unknown,
            resolution: unknown,
            target: keys.join(","),
            duration_ms: finite(target.timing.duration),
            origin_um: None,
            starts_at_end: None,
            explanation: String::new(),
            grids: Vec::new(),
            traces: GoalTraces::default(),
        };
        Answer { target, tolerance, result, warnings: Vec::new() }
    }

    fn conclude(&mut self, outcome: Outcome, explanation: impl Into<String>) {
        self.result.outcome = outcome;
        self.result.explanation = explanation.into();
    }

    fn amplitude(&self, value: f64) -> Amplitude {
        Amplitude::new(Some(value), self.target.dimension())
    }

    fn measure(&mut self, experiment: &mut Experiment, group: Group, request: &Request) -> Result<()> {
        let (coarse, goal) = experiment.on_level(0).start_with_goal(group.members[0].stimulus)?;
        if let Some(verdict) = verdict_without_running(coarse.cell())? {
            self.conclude(verdict.outcome, verdict.explanation);
            return Ok(());
        }
        let scaling = Scaling::new(&coarse, group.members, group.written)?;
        let mut meter = ThresholdMeter::new(scaling.clone(), self.tolerance);
        self.result.traces.place = goal.place(&coarse);
        let succeeds = goal.in_words(&coarse);
        match converge(experiment, self.tolerance, &mut meter)? {
            Ok(converged) => self.add_limit(converged, request)?,
            Err(NoLimit::GridsDisagree) => self.conclude(Outcome::NotConverged, GRIDS_DISAGREE),
            Err(NoLimit::NothingToMeasure) if meter.always_fires => {
                self.conclude(
                    Outcome::Spontaneous,
                    format!("Something else {succeeds}, with no help from this stimulus."),
                );
            }
            Err(NoLimit::NothingToMeasure) => {
                let strongest = self.target.dimension().show(scaling.amplitude(FACTORS.high));
                let outcome = if meter.has_seen_block() && !experiment.model.is_uniform() {
                    Outcome::Blocked
                } else {
                    Outcome::NoSpike
                };
                self.conclude(outcome, format!("No amplitude up to {strongest} {succeeds}."));
            }
        }
        Ok(())
    }

    fn add_limit(&mut self, converged: Converged<BracketedTrials>, request: &Request) -> Result<()> {
        let Converged { limit, details } = converged;
        let BracketedTrials { trials, bracket } = &details;
        let scaling = &trials.scaling;
        let on_grid = |grid: &OnGrid| ThresholdOnGrid {
            dx_um: grid.dx.map(|dx| Length.to_unit(dx)),
            dt_ms: grid.dt,
            compartments: grid.compartments,
            threshold: self.amplitude(scaling.amplitude(grid.value)),
        };
        self.result.grids = limit.grids.iter().map(on_grid).collect();
        let (threshold, error) = (scaling.amplitude(limit.value), limit.error * scaling.guess.abs());
        if !limit.converged {
            let best = self.target.dimension().show_with_error(threshold, error);
            self.conclude(Outcome::NotConverged, explain_miss(&limit, &best, self.tolerance));
            return Ok(());
        }
        self.result.threshold = self.amplitude(threshold);
        self.result.error = self.amplitude(error);
        self.result.resolution = self.amplitude(0.5 * bracket.width() * scaling.guess.abs());
        self.warnings.extend(written_grid_warning(&limit, self.tolerance));
        self.add_origin(&details)?;

        let lasting =
            self.result.duration_ms.map_or(String::new(), |duration| format!(", for {},", Time.show(duration)));
        let explanation = format!("The least amplitude that{lasting} {}.", trials.goal.in_words(&trials.start));
        self.conclude(trials.goal.outcome_of_success(&trials.start), explanation);
        if request.is_for_figure {
            self.result.traces = trials.traces(bracket.fails / JUST_ABOVE, bracket.passes * JUST_ABOVE)?;
        }
        Ok(())
    }

    fn add_origin(&mut self, found: &BracketedTrials) -> Result<()> {
        let Some(origin) = find_origin(found)? else { return Ok(()) };
        self.result.origin_um = Some(Length.to_unit(origin.distance));
        self.result.starts_at_end = Some(origin.is_at_end);
        if origin.is_at_distant_end && self.target.is_electrode() {
            let place = origin.place;
            self.warnings.push(format!(
                "the spike starts at a cut end ({place}), so this is the threshold of that end; \
                 a fibre with no written length stands for an endless one"
            ));
        }
        Ok(())
    }
}
