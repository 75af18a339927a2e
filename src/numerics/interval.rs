//! A closed range of real numbers.

/// The numbers from `low` to `high`, both included.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const fn new(low: f64, high: f64) -> Self {
        Interval { low, high }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    /// Whether `x` lies between the ends, or on one of them.
    pub fn contains(self, x: f64) -> bool {
        self.low <= x && x <= self.high
    }
}

/// From the least to the greatest of the finite `values`; `None` if none is finite.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<Interval> {
    let mut finite = values.into_iter().filter(|value| value.is_finite());
    let first = finite.next()?;
    let mut range = Interval::new(first, first);
    for value in finite {
        range.low = range.low.min(value);
        range.high = range.high.max(value);
    }
    Some(range)
}
