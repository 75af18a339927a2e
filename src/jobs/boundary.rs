//! What `loligo boundary` does: vary one key of a model until the outcome of a measure changes.

use super::completed::Measured;
use super::drawing::Drawing;
use super::figure_file::FigureFile;
use super::figure_output::FigureOutput;
use super::job::Job;
use super::measure::finish;
use super::source::{Source, is_within, unused_settings};
use super::variants::{Basis, read_bounds};
use crate::error::{Error, Result, read_option};
use crate::figure::boundary::boundary_figure;
use crate::figure::recipe::Recipe;
use crate::formats::input::model::{Document, NumericKey};
use crate::measure::AnyMeasure;
use crate::measure::boundary::{Boundary, Change, KeyRange, Located, SURVEYED_VALUES, Survey};
use crate::measure::experiment::judge::Outcome;
use crate::measure::fit::Scale;
use crate::measure::fit::quantity::Readings;
use crate::options::{number, options, text};
use crate::units::{Dimension, significant_figures};

/// A range is searched in even ratios if one end is this many times the other.
const WIDE_RATIO: f64 = 5.0;
/// A boundary is that of the model itself, on no grid.
const KEYS_OF_A_GRID: [&str; 4] = ["simulation.dx", "simulation.dt", "simulation.dx_grading", "simulation.dt_grading"];

options! {
    /// Where to look for a change of outcome.
    pub struct BoundaryOptions {
        /// The key and its range, such as temperature=20degC:40degC.
        pub between: Option<String> => text("between"),
        /// The error to reach, as a share of the range, from 1e-5 to 0.1.
        pub precision: f64 = "1e-3" => number("precision", "SHARE"),
    }
    other {
        /// The outcomes against the key.
        pub figure: Option<FigureFile>,
    }
}

/// One key of a model, over a range.
struct Varied {
    basis: Basis,
    key: NumericKey,
    range: KeyRange,
}

impl Varied {
    fn read(text: &str, mut basis: Basis) -> Result<Varied> {
        let (typed, bounds) = text.split_once('=').ok_or_else(|| Error::input("write KEY=LOW:HIGH"))?;
        let (key, bounds) = read_bounds(basis.built.numeric_key(typed)?, bounds)?;
        let is_wide = bounds.high / bounds.low >= WIDE_RATIO && bounds.low > 0.0;
        let ratio = Scale::of(key.dimension, bounds.high).filter(|_| is_wide);
        basis.let_vary(&key)?;
        Ok(Varied { basis, key, range: KeyRange { bounds, scale: ratio.unwrap_or(Scale::Difference { step: 1.0 }) } })
    }

    fn with_value(&self, value: f64) -> Result<Document> {
        let mut document = self.basis.document.clone();
        self.key.set(&mut document, "the boundary:", value)?;
        Ok(document)
    }

    fn show(&self, place: f64) -> String {
        format!("{} {}", significant_figures(self.range.value_at(place), 4), self.key.unit()).trim_end().to_owned()
    }

    fn describe(&self, Change { places, below, above }: &Change) -> String {
        format!("from `{below}` to `{above}` between {} and {}", self.show(places.low), self.show(places.high))
    }

    /// With no value yet.
    fn surveyed(&self, survey: &Survey, changes: &[Change]) -> Boundary {
        let first = &survey.0[0].1;
        Boundary {
            key: self.key.dotted.clone(),
            value: None,
            error: None,
            unit: self.key.unit().to_owned(),
            outcome_below: first.clone(),
            outcome_above: changes.first().map_or(first, |change| &change.above).clone(),
            changes: changes.len(),
            safety_factor: None,
            safety_factor_error: None,
            explanation: format!(
                "The outcome is `{first}` at each of {SURVEYED_VALUES} values across the range. Try a wider one."
            ),
            surveyed: survey.0.iter().map(|(place, outcome)| (self.range.value_at(*place), outcome.clone())).collect(),
        }
    }

    fn add_value(&self, boundary: &mut Boundary, Located { limit, undecided, above }: Located) {
        let (place, doubt) = (limit.value + 0.5 * undecided, limit.error + 0.5 * undecided);
        let value = self.range.value_at(place);
        let error =
            [-doubt, doubt].map(|by| (self.range.value_at(place + by) - value).abs()).into_iter().fold(0.0, f64::max);
        (boundary.value, boundary.error) = (Some(value), Some(error));
        boundary.explanation =
            format!("The outcome changes from `{}` to `{above}` at this value.", boundary.outcome_below);
        if undecided > limit.error {
            boundary.explanation += " Close to it the measure cannot tell the two apart, which is most of the error.";
        }
        if above != boundary.outcome_above {
            boundary.changes += 1;
            boundary.explanation += &format!(" A little further on it changes again, to `{}`.", boundary.outcome_above);
        }
        let is_density = matches!(self.key.dimension, Some(Dimension::ConductanceDensity | Dimension::Permeability));
        if let Some(own) = self.key.value.filter(|_| is_density && above == Outcome::Conducts.name() && value > error) {
            boundary.safety_factor = Some(own / value);
            boundary.safety_factor_error = Some(own / (value - error) - own / value);
        }
        boundary.outcome_above = above;
    }
}

fn check(measure: &AnyMeasure, options: &BoundaryOptions, basis: &Basis) -> Result<()> {
    if !(1e-5..=0.1).contains(&options.precision) {
        return Err(Error::input("<option precision> is a share of the range, from 1e-5 to 0.1"));
    }
    if measure.columns().iter().all(|column| column.key != "outcome") {
        let fault = Error::input(format!("{} has no outcome that could change", measure.about().name));
        return Err(fault.help("try velocity, run or threshold"));
    }
    if basis.built.model.protocol.noise_seed.is_some() {
        return Err(Error::input("with noise an outcome is a matter of chance, and has no boundary")
            .key("noise")
            .help("make a sweep"));
    }
    Ok(())
}

pub fn boundary(
    source: &Source,
    measure: AnyMeasure,
    options: &BoundaryOptions,
    job: Job,
) -> Result<Measured<Boundary>> {
    let (source, cancel) = (source.original(), job.cancel());
    let basis = Basis::new(&source.document, source.build(&job)?);
    source.locate(check(&measure, options, &basis))?;
    let missing = || Error::input("say which key to vary").help("such as <option between=temperature=20degC:40degC>");
    let varied = read_option("between", options.between.as_ref().ok_or_else(missing)?, |text| {
        Varied::read(text, basis.clone())
    })?;
    let Varied { basis, key, range } = &varied;
    for end in [range.bounds.low, range.bounds.high] {
        basis.check(&measure, &varied.with_value(end)?, cancel)?;
    }
    let figure = FigureOutput::if_wanted(options.figure.as_ref(), &source.input_paths(), &job)?;
    let (mut conditions, same) = (measure.conditions(&basis.built.model), basis.prepare(measure, false, cancel)?);
    let measure_at = |place: f64, level: u32| {
        source.locate(basis.measure(&same.on_one_grid(level), &varied.with_value(range.value_at(place))?, cancel))
    };
    let outcome_at = |place: f64, level: u32| Ok(Readings::of(&measure_at(place, level)?.result).outcome());

    let survey = Survey::new(&outcome_at)?;
    let changes = survey.changes();
    let mut result = varied.surveyed(&survey, &changes);
    if let Some(change) = changes.first() {
        match survey.locate(change, options.precision, &outcome_at)? {
            Ok(located) => {
                let is_coarse = !located.limit.converged;
                job.warn(is_coarse.then_some("the finest grids leave more error than <option precision> asks for"));
                varied.add_value(&mut result, located);
            }
            Err(_) => {
                result.explanation =
                    format!("The outcome changes {}, but grids disagree on where.", varied.describe(change))
            }
        }
    }
    result
        .explanation
        .extend(changes.iter().skip(1).map(|change| format!(" It also changes {}.", varied.describe(change))));
    job.warn(
        (result.changes > 1).then_some(
            "the outcome changes more than once, and this is the lowest change; narrow the range for another",
        ),
    );

    if let Some(temperature) = result.value.filter(|_| key.dotted == "temperature") {
        conditions.temperature_degc = temperature;
    }
    let mut ignored = measure_at(survey.0[0].0, 0)?.ignored_keys;
    ignored.extend(KEYS_OF_A_GRID.map(str::to_owned));
    job.warn(
        ignored
            .iter()
            .any(|table| is_within(&key.dotted, table))
            .then(|| format!("this measure does not use {}", key.dotted)),
    );
    let unused_settings = unused_settings(&source.document, &ignored, &basis.built.unused);
    let (chart, recipe) = (boundary_figure(&result, range), Recipe::of(&source.provenance(&basis.built)?));
    let drawing = Drawing::new(source.input_paths(), move |_| Ok((chart.clone(), recipe.clone())));
    finish(Measured::new(result, conditions, unused_settings), drawing, figure, job)
}
