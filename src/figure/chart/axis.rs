//! An axis as a figure asks for it, before the data have settled its range.

use crate::measure::result::Heading;
use crate::numerics::Interval;

/// What an axis or a colour bar shows.
#[derive(Debug, Clone, Default)]
pub struct Axis {
    pub label: String,
    /// As results give it. The axis shows a multiple that suits its range.
    pub unit: String,
    /// Whether it is logarithmic.
    pub log: bool,
    /// By default, that of the data.
    pub range: Option<Interval>,
    /// The names of the places 0, 1, 2 and on, in place of numbers.
    pub names: Vec<String>,
}

impl Axis {
    /// A linear axis. A pure number has the unit `1`, or an empty one.
    pub fn new(label: &str, unit: &str) -> Axis {
        let unit = if unit == "1" { "" } else { unit };
        Axis { label: label.into(), unit: unit.into(), ..Axis::default() }
    }

    /// For a column of a table.
    pub fn of(column: &Heading) -> Axis {
        let (first, rest) = column.label.split_at(column.label.ceil_char_boundary(1));
        Axis::new(&(first.to_uppercase() + rest), column.unit.symbol)
    }

    /// The same axis over `range`; with `None`, over the range of the data.
    pub fn within(self, range: impl Into<Option<Interval>>) -> Axis {
        Axis { range: range.into(), ..self }
    }
}
