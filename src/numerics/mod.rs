//! General numerical tools that know nothing of membranes.

pub mod fit;
pub mod interpolate;
mod interval;
pub mod ode;
mod point;
pub mod search;

pub use interval::{Interval, extent};
pub use point::Point;

use crate::units::times_power_of_ten;

/// The largest of 1, 2, 2.5, 4 and 5 times a power of ten that is not above `value`. Each divides
/// its decade, so that round times and places fall on a grid made with it.
pub fn round_down(value: f64) -> f64 {
    let power = (value.log10() + 1e-9).floor() as i32;
    let candidates = [5.0, 4.0, 2.5, 2.0, 1.0].map(|mantissa| times_power_of_ten(mantissa, power));
    candidates.into_iter().find(|&c| c <= value * (1.0 + 1e-8)).unwrap_or(value)
}

/// `value` to `count` significant figures.
pub fn round_figures(value: f64, count: usize) -> f64 {
    format!("{value:.*e}", count - 1).parse().unwrap_or(value)
}

/// `count` evenly spaced values from `first` to `last`.
pub fn linspace(first: f64, last: f64, count: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    (0..count).map(move |i| first + (last - first) * i as f64 / (count.max(2) - 1) as f64)
}

/// How many steps of `step` cover `span`, forgiving rounding error.
pub fn steps_in(span: f64, step: f64) -> f64 {
    (span / step * (1.0 - 1e-12) - 1e-9).ceil().max(1.0)
}
