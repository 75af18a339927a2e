//! Round numbers and even steps, of which grids in space and time are made.

use crate::units::times_power_of_ten;

/// The leading digits of a round step, largest first. Each divides ten, so that round times and
/// places fall on a grid made with it.
const ROUND_MANTISSAS: [f64; 5] = [5.0, 4.0, 2.5, 2.0, 1.0];

/// The largest of 1, 2, 2.5, 4 and 5 times a power of ten that is not above `value`.
pub fn round_down(value: f64) -> f64 {
    // These let a value that rounding error has left just below a round number count as that number.
    const LOGARITHM_SLACK: f64 = 1e-9;
    const RELATIVE_SLACK: f64 = 1e-8;

    let power = (value.log10() + LOGARITHM_SLACK).floor() as i32;
    for mantissa in ROUND_MANTISSAS {
        let candidate = times_power_of_ten(mantissa, power);
        if candidate <= value * (1.0 + RELATIVE_SLACK) {
            return candidate;
        }
    }
    value
}

/// `value` rounded to `count` significant figures.
pub fn round_figures(value: f64, count: usize) -> f64 {
    let decimals = count - 1;
    format!("{value:.decimals$e}").parse().unwrap_or(value)
}

/// `count` evenly spaced values from `first` to `last`. A single value is `first`.
pub fn linspace(first: f64, last: f64, count: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    let gaps = (count.max(2) - 1) as f64;
    (0..count).map(move |i| first + (last - first) * i as f64 / gaps)
}

/// How many steps of `step` cover `span`: a whole number, and at least one.
pub fn steps_in(span: f64, step: f64) -> f64 {
    // These keep rounding error from adding a step to a span that is a whole number of steps.
    const RELATIVE_SLACK: f64 = 1e-12;
    const ABSOLUTE_SLACK: f64 = 1e-9;

    let steps = span / step * (1.0 - RELATIVE_SLACK) - ABSOLUTE_SLACK;
    steps.ceil().max(1.0)
}
