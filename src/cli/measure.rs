//! `loligo velocity`, `length-constant`, `threshold`, `refractory` and `spontaneous`.

use super::console::Console;
use super::options::{ModelArguments, PlotArguments, argument, files, quantity};
use crate::error::Result;
use crate::figure::finding;
use crate::formats::input::model::Document;
use crate::measure::{Finding, Measure, velocity};
use crate::model::Model;
use crate::model::place::parse_position;
use crate::units::Dimension::Frequency;

#[derive(Debug, clap::Args)]
pub struct MeasureCommand<Options: clap::Args> {
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    plot: PlotArguments,
}

#[derive(Debug, clap::Args)]
pub struct NoOptions {}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    /// Solve the cable equation on finer and finer grids
    Cable,
    /// Shoot on the travelling-wave equation, as Hodgkin and Huxley did
    Wave,
}

#[derive(Debug, Default, PartialEq, clap::Args)]
pub struct VelocityOptions {
    /// The relative error of the velocity to reach [default: 1e-4]
    #[arg(long, allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// How the velocity is found [default: cable]
    #[arg(long, ignore_case = true)]
    method: Option<Method>,
    /// With --to: the mean speed between two points of the model as written
    #[arg(long, value_name = "X", requires = "to", allow_hyphen_values = true)]
    from: Option<String>,
    /// The other point
    #[arg(long, value_name = "X", requires = "from", allow_hyphen_values = true)]
    to: Option<String>,
    /// Trials for the velocity of a noisy model [default: 32]
    #[arg(long, value_name = "N")]
    trials: Option<usize>,
}

impl VelocityOptions {
    pub fn measure(&self, model: &Model) -> Result<Measure> {
        if self.trials.is_some() && model.noise_seed.is_none() {
            return Err(crate::Error::input("--trials is for a model with [noise]"));
        }
        let usual = velocity::Options::default();
        let place =
            |flag: &str, text: &String| argument(flag, text, |text| parse_position(text, &model.geometry, None));
        let ends = |(from, to)| Ok::<_, crate::Error>([place("--from", from)?, place("--to", to)?]);
        Ok(Measure::Velocity(velocity::Options {
            tolerance: self.tolerance.unwrap_or(usual.tolerance),
            wave: self.method == Some(Method::Wave),
            between: self.from.as_ref().zip(self.to.as_ref()).map(ends).transpose()?,
            trials: self.trials.unwrap_or(usual.trials),
        }))
    }
}

#[derive(Debug, Default, PartialEq, clap::Args)]
pub struct LengthConstantOptions {
    /// Also the length constant and input impedance for a sinusoid, such as 100Hz
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    frequency: Option<String>,
}

impl LengthConstantOptions {
    pub fn measure(&self) -> Result<Measure> {
        Ok(Measure::LengthConstant { frequency: quantity("--frequency", &self.frequency, Frequency)? })
    }
}

#[derive(Debug, Default, PartialEq, clap::Args)]
pub struct ThresholdOptions {
    /// Whose threshold, such as stimulus.1 [default: the first electrode, else the first stimulus]
    #[arg(long, value_name = "KEY")]
    target: Option<String>,
}

impl ThresholdOptions {
    pub fn measure(&self) -> Measure {
        Measure::Threshold { target: self.target.clone() }
    }
}

/// The written settings that played no part in `finding`.
pub fn unused(document: &Document, finding: &Finding) -> Vec<&'static str> {
    finding.set_aside().iter().copied().filter(|key| document.has(key)).collect()
}

impl<Options: clap::Args> MeasureCommand<Options> {
    pub fn execute(self, console: Console, choose: impl Fn(&Options, &Model) -> Result<Measure>) -> Result<()> {
        let loaded = self.model.load()?;
        let model = loaded.build(console)?.model;
        let (measure, plot) = (choose(&self.options, &model)?, self.plot.prepare(&loaded.inputs, console)?);
        let found = measure.apply(&model, plot.is_some()).map_err(|error| loaded.document.locate(error))?;
        console.warn(found.warnings());
        let mut facts = found.facts(&model);
        facts["unused_settings"] = unused(&loaded.document, &found).into();
        if let Some(figure) = &plot {
            figure.write(&finding::draw(&found, &model))?;
            facts["files"] = files(&None, &plot);
        }
        console.facts(&facts)
    }
}
