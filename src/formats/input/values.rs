//! Several values in one argument: a list `A,B,C`, or a range `FIRST:LAST:COUNT[:log]`.

use super::model::kind::Kind;
use crate::error::{Error, Result};
use crate::limits;
use crate::numerics::round_figures;
use crate::units::{self, Dimension};

/// The inner values of a range are rounded to this many figures, so that 0.3 is not 0.30000000000000004.
const RANGE_FIGURES: usize = 12;
/// Every whole number below this is exact as a float.
const LARGEST_EXACT_WHOLE: f64 = 9e15;

/// Reads a list or a range of one dimension, as at most `most_values` numbers in internal units.
pub fn parse_numbers(text: &str, dimension: Dimension, most_values: f64) -> Result<Vec<f64>> {
    let reader = ValueReader { allowed: &[dimension], takes_words: false, takes_bare_numbers: false, dimension: None };
    let values = reader.read_series(text)?;
    limits::check(values.len() as f64, most_values, "values")?;
    let mut numbers = Vec::new();
    for index in 0..values.len() {
        match values.get(index) {
            Setting::Number(number) => numbers.push(number),
            Setting::Word(_) => return Err(Error::input("`auto` is no value here")),
        }
    }
    Ok(numbers)
}

/// One of the values.
#[derive(Debug, Clone)]
pub(super) enum Setting {
    /// In internal units.
    Number(f64),
    /// Anything else that a key may take, such as `auto`, a choice or a formula.
    Word(String),
}

impl Setting {
    /// Its part of [`Values::signature`]: the value as JSON.
    fn signature(&self) -> String {
        match self {
            Setting::Number(number) if number.fract() == 0.0 && number.abs() < LARGEST_EXACT_WHOLE => {
                (*number as i64).to_string()
            }
            Setting::Number(number) => serde_json::Value::from(*number).to_string(),
            Setting::Word(word) if word == "true" || word == "false" => word.clone(),
            Setting::Word(word) => serde_json::Value::from(word.as_str()).to_string(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum RangeSpacing {
    Linear,
    Logarithmic,
}

/// `count` numbers from `first` to `last`, which are worked out on demand.
#[derive(Debug, Clone, Copy)]
struct ValueRange {
    first: f64,
    last: f64,
    count: usize,
    spacing: RangeSpacing,
}

impl ValueRange {
    fn new(first: f64, last: f64, count: f64, spacing: RangeSpacing) -> Result<ValueRange> {
        limits::check(count, limits::SWEEP_POINTS, "points")?;
        if count == 1.0 && first != last {
            return Err(Error::input("a range includes both its ends, so it has at least 2 points"));
        }
        let stays_on_one_side = (first > 0.0 && last > 0.0) || (first < 0.0 && last < 0.0);
        if spacing == RangeSpacing::Logarithmic && !stays_on_one_side {
            return Err(Error::input("a logarithmic range cannot reach or cross zero"));
        }
        Ok(ValueRange { first, last, count: count as usize, spacing })
    }

    /// The ends are exactly as they were written.
    fn get(&self, index: usize) -> f64 {
        let ValueRange { first, last, count, spacing } = *self;
        if index == 0 {
            return first;
        }
        if index + 1 == count {
            return last;
        }
        let step = index as f64;
        let steps = (count - 1) as f64;
        let value = match spacing {
            RangeSpacing::Linear => (first * (steps - step) + last * step) / steps,
            RangeSpacing::Logarithmic => first * (last / first).powf(step / steps),
        };
        round_figures(value, RANGE_FIGURES)
    }
}

#[derive(Debug, Clone)]
enum ListOrRange {
    List(Vec<Setting>),
    Range(ValueRange),
}

/// At least one value. The numbers among them have one dimension.
#[derive(Debug, Clone)]
pub(super) struct Values {
    series: ListOrRange,
    /// `None` if none of them has a unit.
    pub dimension: Option<Dimension>,
}

impl Values {
    pub fn len(&self) -> usize {
        match &self.series {
            ListOrRange::List(settings) => settings.len(),
            ListOrRange::Range(range) => range.count,
        }
    }

    pub fn get(&self, index: usize) -> Setting {
        match &self.series {
            ListOrRange::List(settings) => settings[index].clone(),
            ListOrRange::Range(range) => Setting::Number(range.get(index)),
        }
    }

    /// A text that differs if the values do. Checkpoints are matched by it, so its form must not change.
    pub fn signature(&self) -> String {
        let series = match &self.series {
            ListOrRange::List(settings) => settings.iter().map(Setting::signature).collect::<Vec<_>>().join(","),
            ListOrRange::Range(ValueRange { first, last, count, spacing }) => {
                let is_logarithmic = *spacing == RangeSpacing::Logarithmic;
                format!("{first}:{last}:{count}:{is_logarithmic}")
            }
        };
        format!("{series} {}", self.dimension.map_or("", Dimension::unit))
    }
}

/// Reads the values of one key, and holds them all to the dimension of the first.
pub(super) struct ValueReader<'a> {
    /// The dimensions that the key may have; none if it takes no unit.
    allowed: &'a [Dimension],
    /// Whether a value may be a word, as `nernst` or `soma` may.
    takes_words: bool,
    /// Whether a number may come with no unit, though it can have one.
    takes_bare_numbers: bool,
    /// The dimension of the quantities read so far.
    dimension: Option<Dimension>,
}

impl ValueReader<'_> {
    /// A reader for a key of this `kind`.
    pub fn for_kind(kind: &Kind) -> Self {
        let takes_words = !matches!(kind, Kind::Quantity(..) | Kind::OneOrList(_));
        ValueReader {
            allowed: kind.dimensions(),
            takes_words,
            takes_bare_numbers: matches!(kind, Kind::Parameter),
            dimension: None,
        }
    }

    /// Reads one value. A word that the key cannot take is refused later, when it is set in the model.
    pub fn read_setting(&mut self, text: &str) -> Result<Setting> {
        let text = text.trim();
        if text.is_empty() {
            return Err(Error::input("a value is empty"));
        }
        let is_word = self.takes_words && text.starts_with(char::is_alphabetic);
        if is_word || text.eq_ignore_ascii_case("auto") {
            return Ok(Setting::Word(text.into()));
        }
        let is_bare = self.takes_bare_numbers && self.dimension.is_none() && units::parse_number(text).is_ok();
        self.allowed = if is_bare { &[] } else { self.allowed };
        if self.allowed.is_empty() {
            return Ok(match units::parse_number(text) {
                Ok(number) => Setting::Number(number),
                Err(_) => Setting::Word(text.into()),
            });
        }
        let quantity = match self.dimension {
            Some(dimension) => units::parse(text, &[dimension])?,
            None => units::parse(text, self.allowed)?,
        };
        self.dimension = Some(quantity.dimension);
        Ok(Setting::Number(quantity.value))
    }

    /// The `settings` that this reader has read, as a list.
    pub fn into_list(self, settings: Vec<Setting>) -> Values {
        Values { series: ListOrRange::List(settings), dimension: self.dimension }
    }

    /// Reads a list or a range. A colon after a word, as in the position `left: 50 %`, makes no range.
    pub fn read_series(self, text: &str) -> Result<Values> {
        let is_range = text.contains(':') && !text.trim_start().starts_with(char::is_alphabetic);
        if is_range { self.read_range(text) } else { self.read_list(text) }
    }

    fn read_list(mut self, text: &str) -> Result<Values> {
        let settings: Result<Vec<Setting>> = text.split(',').map(|part| self.read_setting(part)).collect();
        match settings {
            Ok(settings) => Ok(self.into_list(settings)),
            Err(error) if text.contains(',') => {
                Err(error.help("each value has its own unit, and a comma always separates: 6.3degC,18.5degC"))
            }
            Err(error) => Err(error),
        }
    }

    fn read_range(mut self, text: &str) -> Result<Values> {
        let parts: Vec<&str> = text.split(':').map(str::trim).collect();
        let [first, last, count, ref options @ ..] = parts[..] else { return Err(malformed_range()) };
        let spacing = match options {
            [] => RangeSpacing::Linear,
            [option] if option.eq_ignore_ascii_case("log") => RangeSpacing::Logarithmic,
            _ => return Err(malformed_range()),
        };
        let first = self.read_setting(first)?;
        let last = self.read_setting(last)?;
        let (Setting::Number(first), Setting::Number(last)) = (first, last) else { return Err(malformed_range()) };
        let count = match units::parse_number(count) {
            Ok(count) if count.fract() == 0.0 && count >= 1.0 => count,
            _ => return Err(malformed_range()),
        };
        let range = ValueRange::new(first, last, count, spacing)?;
        Ok(Values { series: ListOrRange::Range(range), dimension: self.dimension })
    }
}

fn malformed_range() -> Error {
    Error::input("a range is FIRST:LAST:COUNT, or FIRST:LAST:COUNT:log").help("such as 1um:500um:20:log")
}
