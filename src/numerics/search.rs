//! Searches along one variable: for where a test turns true, and for a minimum.

use super::interval::Interval;
use std::convert::Infallible;

/// [`bisect`] narrows its bracket to this share of the first width, which is finer than an `f64` resolves.
const FULL_PRECISION: f64 = 1e-17;
/// Each round of [`minimise`] keeps 0.6 of the interval, so this many leave 2e-18 of it.
const MINIMISING_ROUNDS: usize = 80;

/// Two values between which a test turns true. Either may be the greater.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bracket {
    /// A value at which the test is false.
    pub fails: f64,
    /// A value at which the test is true.
    pub passes: f64,
}

impl Bracket {
    pub fn width(self) -> f64 {
        (self.passes - self.fails).abs()
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.fails + self.passes)
    }
}

/// Halves `bracket` until it is no wider than `width`, or no number lies between its ends.
/// An error from `test` ends the search.
pub fn try_bisect<E>(
    mut bracket: Bracket,
    width: f64,
    mut test: impl FnMut(f64) -> Result<bool, E>,
) -> Result<Bracket, E> {
    while bracket.width() > width {
        let middle = bracket.middle();
        if middle == bracket.fails || middle == bracket.passes {
            break;
        }
        if test(middle)? {
            bracket.passes = middle;
        } else {
            bracket.fails = middle;
        }
    }
    Ok(bracket)
}

/// Where `test` turns true, to the last bit or nearly. It is false at `fails` and true at `passes`.
pub fn bisect(fails: f64, passes: f64, mut test: impl FnMut(f64) -> bool) -> f64 {
    let bracket = Bracket { fails, passes };
    let Ok(narrowed) = try_bisect(bracket, bracket.width() * FULL_PRECISION, |x| Ok::<_, Infallible>(test(x)));
    narrowed.middle()
}

/// A search for the least positive value that passes a test, such as the least current that fires a spike.
#[derive(Debug, Clone, Copy)]
pub struct Search {
    /// The first value to try.
    pub start: f64,
    /// No value outside these is tried.
    pub bounds: Interval,
    /// The width to which the answer is narrowed, as a share of the lower end of the first bracket.
    pub tolerance: f64,
}

/// Where, within the bounds of a [`Search`], its test turns from false to true.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Transition {
    /// The test fails even at the upper bound.
    Never,
    /// The test passes even at the lower bound.
    Always,
    /// The test fails at `below` and passes at `above`.
    Between { below: f64, above: f64 },
}

impl Search {
    /// Halves a value that passes, or doubles one that fails, until the answer changes, and then bisects.
    pub fn first_true<E>(self, mut test: impl FnMut(f64) -> Result<bool, E>) -> Result<Transition, E> {
        let Interval { low, high } = self.bounds;
        let mut value = self.start.max(low).min(high);
        let start_passes = test(value)?;
        loop {
            let next = if start_passes { (value / 2.0).max(low) } else { (value * 2.0).min(high) };
            let is_at_bound = next == value;
            if is_at_bound {
                return Ok(if start_passes { Transition::Always } else { Transition::Never });
            }
            if test(next)? != start_passes {
                return self.narrow(Bracket { fails: value.min(next), passes: value.max(next) }, test);
            }
            value = next;
        }
    }

    /// As [`Self::first_true`], for a transition that is likely to be within `spread` of the start.
    pub fn first_true_nearby<E>(
        self,
        spread: f64,
        mut test: impl FnMut(f64) -> Result<bool, E>,
    ) -> Result<Transition, E> {
        /// Each step away from the start is this many times as long as the last.
        const GROWTH: f64 = 4.0;
        let Interval { low, high } = self.bounds;
        let mut step = 2.0 * spread.max(0.125 * self.tolerance * self.start);
        let mut value = (self.start + 0.5 * step).max(low).min(high);
        let start_passes = test(value)?;
        loop {
            let next = if start_passes { (value - step).max(low) } else { (value + step).min(high) };
            if next == value {
                return Ok(if start_passes { Transition::Always } else { Transition::Never });
            }
            if test(next)? != start_passes {
                return self.narrow(Bracket { fails: value.min(next), passes: value.max(next) }, test);
            }
            value = next;
            step *= GROWTH;
        }
    }

    /// Bisects a `bracket` whose lower end fails.
    pub fn narrow<E>(self, bracket: Bracket, test: impl FnMut(f64) -> Result<bool, E>) -> Result<Transition, E> {
        let narrowed = try_bisect(bracket, self.tolerance * bracket.fails, test)?;
        Ok(Transition::Between { below: narrowed.fails, above: narrowed.passes })
    }
}

/// Where `function`, which has one minimum between `low` and `high`, is least.
///
/// Each round compares two points near the middle, and drops what lies beyond the higher of them.
pub fn minimise(mut low: f64, mut high: f64, mut function: impl FnMut(f64) -> f64) -> f64 {
    for _ in 0..MINIMISING_ROUNDS {
        let left = low + 0.4 * (high - low);
        let right = low + 0.6 * (high - low);
        if function(left) < function(right) {
            high = right;
        } else {
            low = left;
        }
    }
    0.5 * (low + high)
}
