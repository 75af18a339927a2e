//! The calcium pool of a tile.
//!
//! Calcium lives at the same times as the voltage. It moves by the current at the middle of the step,
//! which in turn reads calcium predicted for that moment, so the whole is second order.

use super::simd::*;
use super::tile::Half;
use crate::model::ions::CalciumPool;

#[derive(Debug, Clone)]
pub struct Calcium {
    pub level: Vec<Row>,
    /// The calcium current of the last step. During a step it is the part that does not depend on the new voltage.
    pub current: Vec<Row>,
    /// The level half a step on.
    pub predicted: Vec<Row>,
    /// How the current of this step grows with the new voltage.
    slope: Vec<Row>,
}

impl Calcium {
    pub fn new(rows: usize) -> Self {
        let zeros = vec![Row::ZERO; rows];
        Calcium { level: zeros.clone(), current: zeros.clone(), predicted: zeros.clone(), slope: zeros }
    }

    pub fn predict(&mut self, pool: impl Fn(usize, usize) -> CalciumPool, time: f64) {
        for i in 0..self.level.len() {
            self.predicted[i] =
                Row::from_fn(|lane| pool(i, lane).relax(self.level[i][lane], self.current[i][lane], time));
        }
    }

    /// Notes the calcium current at voltage `v`, and its derivative.
    #[inline(always)]
    pub fn linearise(&mut self, row: usize, v: Row, current: Row, slope: Row, half: &Half) {
        self.slope[row] = slope * Row::splat(half.length / half.span());
        self.current[row] = current - self.slope[row] * v;
    }

    pub fn finish(&mut self, pool: impl Fn(usize, usize) -> CalciumPool, v: &[Row], half: &Half) {
        for (i, &v) in v.iter().enumerate() {
            self.current[i] = self.current[i] + self.slope[i] * v;
            self.level[i] =
                Row::from_fn(|lane| pool(i, lane).relax(self.level[i][lane], self.current[i][lane], half.span()));
        }
    }
}
