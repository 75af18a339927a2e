//! The parameters of a sweep, as axes and as legends.

use crate::figure::caption::typeset_quantity;
use crate::figure::chart::Axis;
use crate::formats::input::model::items::labels::in_plain_words;
use crate::measure::result::{Datum, Heading};
use crate::measure::sweep::Sweep;
use crate::numerics::extent;
use crate::units::{Dimension, Unit};

/// Values are never on a logarithmic axis unless the greatest is this many times the least.
pub const LEAST_RATIO_FOR_LOGARITHMS: f64 = 6.0;
/// A value that is a word is cut to this many letters.
const MOST_LETTERS: usize = 24;

/// A parameter laid out along an axis.
pub struct ParameterAxis {
    pub axis: Axis,
    /// Of each row.
    pub places: Vec<f64>,
}

/// The different `values`, in rising order.
pub fn distinct(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

fn in_words(datum: &Datum, column: &Heading) -> String {
    match datum.number() {
        Some(value) => typeset_quantity(value, column.unit.symbol),
        None => datum.text().unwrap_or_default().chars().take(MOST_LETTERS).collect(),
    }
}

/// Whether logarithms spread `values` more evenly: whether their median is nearer the geometric mean of their ends
/// than the arithmetic one.
fn suits_logarithms(values: &[f64]) -> bool {
    let Some(range) = extent(values.iter().copied()) else { return false };
    let levels = distinct(values.iter().copied());
    let median = 0.5 * (levels[levels.len() / 2] + levels[(levels.len() - 1) / 2]);
    let between_means = 0.5 * ((range.low * range.high).sqrt() + 0.5 * (range.low + range.high));
    range.low > 0.0 && range.high >= LEAST_RATIO_FOR_LOGARITHMS * range.low && median < between_means
}

impl ParameterAxis {
    pub fn new(sweep: &Sweep, column: usize) -> ParameterAxis {
        let heading = &in_plain_words(&sweep.table.columns[column]);
        let places = sweep.table.numbers(column);
        if places.iter().any(|place| place.is_nan()) {
            return ParameterAxis::of_words(sweep, column);
        }
        let log = heading.unit != Unit::from(Dimension::Temperature) && suits_logarithms(&places);
        ParameterAxis { axis: Axis::of(heading).logarithmic_if(log), places }
    }

    /// With a place for each value, in the order in which they come.
    fn of_words(sweep: &Sweep, column: usize) -> ParameterAxis {
        let heading = &in_plain_words(&sweep.table.columns[column]);
        let mut axis = Axis { unit: String::new(), ..Axis::of(heading) };
        let mut places = Vec::new();
        for datum in sweep.table.column(column) {
            let word = in_words(datum, heading);
            let place = axis.names.iter().position(|known| *known == word).unwrap_or(axis.names.len());
            if place == axis.names.len() {
                axis.names.push(word);
            }
            places.push(place as f64);
        }
        ParameterAxis { axis, places }
    }
}

/// The rows that share all parameters but the first.
pub struct Family {
    pub label: String,
    pub rows: Vec<usize>,
}

/// In the order in which they first come.
pub fn families(sweep: &Sweep) -> Vec<Family> {
    let labelled = |(index, rows): (usize, Vec<usize>)| {
        let others: Vec<(&Heading, &Datum)> = sweep.table.row(rows[0]).take(sweep.parameters().len()).skip(1).collect();
        Family { label: family_label(&others, index), rows }
    };
    sweep.families(0).into_iter().enumerate().map(labelled).collect()
}

/// The values of a family's `parameters`, each with its name. Where a unit says enough, only the first family has it.
fn family_label(parameters: &[(&Heading, &Datum)], family: usize) -> String {
    if let [(column, datum)] = parameters
        && column.unit != Unit::NONE
        && family > 0
    {
        return in_words(datum, column);
    }
    let named = parameters
        .iter()
        .map(|(column, datum)| format!("{} {}", in_plain_words(column).label, in_words(datum, column)));
    named.collect::<Vec<String>>().join(", ")
}
