//! Measurements, each a function from a model to a result, and sweeps over any of them.

pub mod bench;
mod course;
pub mod judge;
pub mod ladder;
pub mod length_constant;
pub mod run;
pub mod scales;
pub mod setup;
pub mod spike;
pub mod spontaneous;
mod stability;
pub mod sweep;
pub mod table;
pub mod threshold;
pub mod trial;
pub mod velocity;

use crate::error::Result;
use crate::model::Model;
use crate::model::geometry::{Geometry, Position};
use serde_json::Value;

/// A measurement with its options.
#[derive(Debug, Clone)]
pub enum Measure {
    /// The summary of a run, with nothing recorded.
    Run,
    Velocity(velocity::Options),
    LengthConstant {
        frequency: Option<f64>,
    },
    Threshold {
        target: Option<String>,
    },
    Refractory,
    Spontaneous,
}

#[derive(Debug, Clone)]
pub enum Finding {
    /// The summary, and any warnings.
    Run(Value, Vec<String>),
    Velocity(velocity::Velocity),
    LengthConstant(length_constant::LengthConstant),
    Threshold(threshold::Search),
    Refractory(threshold::Search),
    Spontaneous(spontaneous::Spontaneous),
}

impl Measure {
    /// Refuses a model on which it has no meaning, with no computing.
    pub fn check(&self, model: &Model) -> Result<()> {
        match self {
            Measure::Run => Ok(()),
            Measure::Velocity(options) => velocity::check(model, options),
            Measure::LengthConstant { frequency } => length_constant::check(model, *frequency),
            Measure::Threshold { target } => threshold::target(model, target.as_deref()).map(drop),
            Measure::Refractory => {
                threshold::target(model, model.stimuli.first().map(|first| first.key.as_str())).map(drop)
            }
            Measure::Spontaneous => spontaneous::check(model),
        }
    }

    /// A text that differs if the options do. Stored shards and checkpoints are matched by it.
    pub fn signature(&self) -> String {
        match self {
            Measure::Velocity(velocity::Options { tolerance, wave, between, trials }) => {
                let place =
                    |at: &Position| format!(" {} {} {}", at.section, at.offset.along(0.0), at.offset.along(1.0));
                format!("{tolerance} {wave} {trials}{}", between.iter().flatten().map(place).collect::<String>())
            }
            Measure::LengthConstant { frequency } => frequency.map_or(String::new(), |frequency| frequency.to_string()),
            Measure::Threshold { target } => target.clone().unwrap_or_default(),
            Measure::Run | Measure::Refractory | Measure::Spontaneous => String::new(),
        }
    }

    /// `illustrate` also gathers what only a figure needs.
    pub fn apply(&self, model: &Model, illustrate: bool) -> Result<Finding> {
        self.check(model)?;
        Ok(match self {
            Measure::Run => {
                let mut run = run::Run::new(setup::Setup::choose(model.clone())?)?;
                run.complete_unrecorded(drop)?;
                Finding::Run(
                    run::summarise(&run.setup, &run.trial)?,
                    [run.setup.warnings.clone(), run.warnings()].concat(),
                )
            }
            Measure::Velocity(options) => Finding::Velocity(velocity::measure(model, options)?),
            Measure::LengthConstant { frequency } => {
                Finding::LengthConstant(length_constant::measure(model, *frequency)?)
            }
            Measure::Threshold { target } => Finding::Threshold(threshold::threshold(
                model,
                threshold::target(model, target.as_deref())?,
                illustrate,
            )?),
            Measure::Refractory => Finding::Refractory(threshold::refractory(model, illustrate)?),
            Measure::Spontaneous => Finding::Spontaneous(spontaneous::measure(model)?),
        })
    }
}

impl Finding {
    /// Its JSON object, for the `model` that it was found on.
    pub fn facts(&self, model: &Model) -> Value {
        let facts = match self {
            Finding::Run(facts, _) => facts.clone(),
            Finding::Velocity(velocity) => velocity.facts(),
            Finding::LengthConstant(found) => found.facts(),
            Finding::Threshold(search) => search.threshold_facts(),
            Finding::Refractory(search) => search.refractory_facts(),
            Finding::Spontaneous(found) => found.facts(),
        };
        with_geometry(facts, model)
    }

    /// Its cells in a table, which are the same whatever the outcome.
    pub fn row(&self, model: &Model) -> sweep::Row {
        let mut facts = self.facts(model);
        if let Finding::Velocity(velocity) = self {
            facts["spike"] = velocity.spike_facts();
        }
        facts.as_object_mut().into_iter().for_each(|all| all.retain(|key, _| !key.starts_with("window_")));
        table::flatten(&facts)
    }

    /// The keys of a model that played no part.
    pub fn set_aside(&self) -> &'static [&'static str] {
        match self {
            Finding::Run(..) => &["record"],
            Finding::Velocity(velocity) => velocity.set_aside,
            Finding::LengthConstant(_) => length_constant::SET_ASIDE,
            Finding::Threshold(search) if search.is_timed => &["noise", "record"],
            Finding::Threshold(_) => &["simulation.duration", "noise", "record"],
            Finding::Refractory(_) => {
                &["stimulus.0.count", "stimulus.1", "electrode.1", "simulation.duration", "noise", "record"]
            }
            Finding::Spontaneous(_) => spontaneous::SET_ASIDE,
        }
    }

    pub fn warnings(&self) -> &[String] {
        match self {
            Finding::Threshold(search) | Finding::Refractory(search) => &search.warnings,
            Finding::Spontaneous(found) => &found.warnings,
            Finding::Run(_, warnings) => warnings,
            _ => &[],
        }
    }
}

/// Adds which dimensions a myelinated fibre has.
pub fn with_geometry(mut facts: Value, model: &Model) -> Value {
    if let Geometry::Myelinated(fibre) = &model.geometry {
        facts["geometry"] = fibre.dimensions.source.name().into();
    }
    facts
}
