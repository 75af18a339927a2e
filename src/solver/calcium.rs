//! The calcium pool of a tile.
//!
//! Calcium lives at the same times as the voltage. It moves by the current at the middle of the step,
//! which in turn reads calcium predicted for that moment, so the whole is second order.

use super::coefficients::Coefficients;
use super::integration::VoltageStep;
use super::scheme::ChannelScheme;
use super::simd::Row;

/// The calcium under the membrane of each slot of a tile.
#[derive(Debug, Clone)]
pub struct TileCalcium {
    /// The concentration, in mM.
    pub level: Vec<Row>,
    /// The calcium current density of the last step. During a step it is the part that does not depend on the
    /// new voltage.
    pub current: Vec<Row>,
    /// The concentration half a step on.
    pub predicted: Vec<Row>,
    /// How the current of this step grows with the new voltage.
    slope: Vec<Row>,
}

impl TileCalcium {
    /// No calcium, in this number of rows.
    pub fn new(rows: usize) -> Self {
        let zeros = vec![Row::ZERO; rows];
        TileCalcium { level: zeros.clone(), current: zeros.clone(), predicted: zeros.clone(), slope: zeros }
    }

    /// Predicts the concentration `time` on, under the current of the last step.
    pub fn predict(&mut self, scheme: &ChannelScheme, coefficients: &Coefficients, time: f64) {
        for row in 0..self.level.len() {
            self.predicted[row] = self.level_after(scheme, coefficients, row, time);
        }
    }

    /// Notes the calcium `current` at the old `voltage`, and its derivative `slope`, as a straight line in the
    /// new voltage. The current is wanted at the solved voltage, which has moved only `1 / gain` as far.
    #[inline(always)]
    pub fn linearise(&mut self, row: usize, voltage: Row, current: Row, slope: Row, step: &VoltageStep) {
        self.slope[row] = slope * Row::splat(1.0 / step.integration.gain());
        self.current[row] = current - self.slope[row] * voltage;
    }

    /// Completes the current with the new `voltage`, and moves the concentration on by `time` under it.
    pub fn advance(&mut self, scheme: &ChannelScheme, coefficients: &Coefficients, voltage: &[Row], time: f64) {
        for (row, &voltage) in voltage.iter().enumerate() {
            self.current[row] = self.current[row] + self.slope[row] * voltage;
            self.level[row] = self.level_after(scheme, coefficients, row, time);
        }
    }

    /// The concentration in a row after `time` under `self.current`.
    #[inline(always)]
    fn level_after(&self, scheme: &ChannelScheme, coefficients: &Coefficients, row: usize, time: f64) -> Row {
        Row::from_fn(|lane| {
            let pool = coefficients.calcium_pool(scheme, row, lane);
            pool.relax(self.level[row][lane], self.current[row][lane], time)
        })
    }
}
