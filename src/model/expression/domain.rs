//! The voltages and calcium concentrations at which an expression must make sense.

use crate::numerics::Interval;

/// The voltages, in mV, at which an expression must make sense.
pub const PHYSIOLOGICAL: Interval = Interval::new(-120.0, 70.0);
/// The calcium concentration of a resting cell, in mM.
pub const RESTING_CALCIUM: f64 = 1e-4;
/// The calcium concentrations, in mM, at which an expression must make sense.
pub const CALCIUM_LEVELS: [f64; 3] = [RESTING_CALCIUM, 1e-3, 1e-2];

/// The physiological voltages at every half mV, from the most negative.
pub fn checked_voltages() -> impl Iterator<Item = f64> {
    let half_millivolts = 2 * PHYSIOLOGICAL.low as i32..=2 * PHYSIOLOGICAL.high as i32;
    half_millivolts.map(|halves| f64::from(halves) / 2.0)
}
