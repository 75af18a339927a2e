//! Tables of the steady states and rates of gates, as piecewise cubics in the voltage.
//!
//! A table serves a group of gates, and has two *columns* for each: its steady state, and then its rate. The
//! outermost bins, and any in which a rate jumps or is too steep, hold NaN. Nodes there are computed from the
//! equations, so the table is never silently wrong.

use super::gate_targets::{GROUP_SIZE, GateTargets, GroupTargets};
use super::simd::{BLOCK_ROWS, BlockOfRows, LANES, ROUNDER, Row, Vector, ZERO_BLOCK, splat, vectors};
use crate::model::channel::Kinetics;
use fearless_simd::prelude::*;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex, PoisonError};

/// The voltage at the centre of the first bin, in mV.
const LOWEST_VOLTAGE: f64 = -128.0;
const BINS_PER_MV: f64 = 4.0;
const BINS: usize = 1024;
const COLUMNS: usize = 2 * GROUP_SIZE;
/// The number of coefficients of a cubic.
const CUBIC_TERMS: usize = 4;
/// A bin whose cubic misses by more than this, relatively, is not used.
const TOLERANCE: f64 = 2e-8;
/// For values smaller than this, the tolerance is relative to this.
const SMALL_VALUE: f64 = 1e-4;
/// Where a cubic is checked, on either side of its bin's centre: just inside the edge, in bins.
const EDGE: f64 = 0.5 - 1e-9;
/// Searches and sweeps ask for the same table many times, so this many of the latest are kept.
const TABLES_KEPT: usize = 32;

/// The cubics of one bin, in a variable that runs from -1/2 to 1/2.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Bin {
    /// For each power, a cache line with its coefficient in every column, so that one vector load serves
    /// several gates of a node.
    coefficients: [[f64; COLUMNS]; CUBIC_TERMS],
}

/// Piecewise cubics for a group of gates that depend on voltage alone.
#[derive(Debug)]
pub struct RateTable {
    kinetics: Vec<Arc<Kinetics>>,
    bins: Box<[Bin; BINS]>,
}

impl RateTable {
    /// The table for gates with these `kinetics`. It is built unless it is among the latest.
    pub fn shared(kinetics: Vec<Arc<Kinetics>>) -> Arc<RateTable> {
        static LATEST: Mutex<Vec<Arc<RateTable>>> = Mutex::new(Vec::new());
        let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(table) = latest.iter().find(|table| table.kinetics == kinetics) {
            return table.clone();
        }
        let table = Arc::new(RateTable::build(kinetics));
        latest.insert(0, table.clone());
        latest.truncate(TABLES_KEPT);
        table
    }

    fn build(kinetics: Vec<Arc<Kinetics>>) -> RateTable {
        let bin_at = |index: usize| {
            let is_outermost = index == 0 || index == BINS - 1;
            if is_outermost { Bin::UNUSABLE } else { Bin::fit(&kinetics, index).unwrap_or(Bin::UNUSABLE) }
        };
        let bins: Vec<Bin> = (0..BINS).map(bin_at).collect();
        RateTable { kinetics, bins: bins.try_into().expect("the table has BINS bins") }
    }

    /// Finds the `targets` of the group's gates at a block of rows of `voltage`.
    #[inline(always)]
    pub fn find_targets<S: Simd>(&self, simd: S, voltage: &[Row], targets: &mut GroupTargets) {
        let voltage = &voltage[..voltage.len().min(BLOCK_ROWS)];
        let mut places = BinPlaces { index_bits: ZERO_BLOCK, within: ZERO_BLOCK };
        places.locate(simd, voltage);

        let width = S::f64s::LEN;
        // An unusable bin makes every column NaN, and so this sum.
        let mut sum = splat(simd, 0.0);
        for part in 0..COLUMNS / width {
            let first_column = part * width;
            if first_column >= 2 * self.kinetics.len() {
                break;
            }
            for i in 0..voltage.len() {
                for k in vectors::<S>() {
                    let columns = self.evaluate(simd, &places, i, k, first_column);
                    sum += columns[0];
                    for (j, &values) in columns[..width].iter().enumerate() {
                        column_of(targets, first_column + j)[i].set::<S>(k, values);
                    }
                }
            }
        }
        if sum.reduce_sum().is_nan() {
            self.fill_gaps_from_equations(voltage, targets);
        }
    }

    /// For vector `k` of row `i`, as many columns from `first_column` on as a vector has lanes: a vector for each.
    #[inline(always)]
    fn evaluate<S: Simd>(
        &self,
        simd: S,
        places: &BinPlaces,
        i: usize,
        k: usize,
        first_column: usize,
    ) -> [Vector<S>; COLUMNS] {
        // First a vector for each node, across the columns.
        let width = S::f64s::LEN;
        let mut square = [splat(simd, 0.0); COLUMNS];
        for (lane, values) in (k * width..).zip(&mut square[..width]) {
            let bin = &self.bins[places.index_bits[i][lane].to_bits() as usize % BINS];
            *values = bin.evaluate(simd, places.within[i][lane], first_column);
        }
        transpose::<S>(&mut square);
        square
    }

    /// Computes the targets of the nodes that fell in an unusable bin.
    #[cold]
    fn fill_gaps_from_equations(&self, voltage: &[Row], targets: &mut GroupTargets) {
        for (row, voltage) in voltage.iter().enumerate() {
            for lane in 0..LANES {
                if !targets[0].steady[row][lane].is_nan() {
                    continue;
                }
                for (gate, kinetics) in targets.iter_mut().zip(&self.kinetics) {
                    gate.set(row, lane, GateTargets::from_equations(kinetics, voltage[lane], 0.0));
                }
            }
        }
    }
}

/// Where a column of the table goes among the targets.
#[inline(always)]
fn column_of(targets: &mut GroupTargets, column: usize) -> &mut BlockOfRows {
    let gate = &mut targets[column / 2];
    if column.is_multiple_of(2) { &mut gate.steady } else { &mut gate.rate_or_slope }
}

/// Transposes the square that the first vectors make: as many of them as a vector has lanes.
#[inline(always)]
fn transpose<S: Simd>(square: &mut [Vector<S>; COLUMNS]) {
    let width = S::f64s::LEN;
    for _ in 0..width.ilog2() {
        let old = *square;
        for j in 0..width / 2 {
            (square[2 * j], square[2 * j + 1]) = old[j].interleave(old[j + width / 2]);
        }
    }
}

/// Where in the table the voltages of a block fall.
struct BinPlaces {
    /// Numbers that have the index of the bin in their low bits.
    index_bits: BlockOfRows,
    /// The place within the bin, from -1/2 to 1/2.
    within: BlockOfRows,
}

impl BinPlaces {
    /// A voltage beyond the table falls in an outermost bin.
    #[inline(always)]
    fn locate<S: Simd>(&mut self, simd: S, voltage: &[Row]) {
        let bins_per_mv = splat(simd, BINS_PER_MV);
        let bin_of_zero = splat(simd, -LOWEST_VOLTAGE * BINS_PER_MV);
        for (i, voltage) in voltage.iter().enumerate() {
            for k in vectors::<S>() {
                let place = voltage.get(simd, k).mul_add(bins_per_mv, bin_of_zero);
                let place = place.max(splat(simd, 0.0)).min(splat(simd, (BINS - 1) as f64));
                let rounded = place + ROUNDER;
                self.index_bits[i].set::<S>(k, rounded);
                self.within[i].set::<S>(k, place - (rounded - ROUNDER));
            }
        }
    }
}

impl Bin {
    const UNUSABLE: Bin = Bin { coefficients: [[f64::NAN; COLUMNS]; CUBIC_TERMS] };

    /// The cubics of the bin with this `index`, if all of them are close enough.
    fn fit(kinetics: &[Arc<Kinetics>], index: usize) -> Option<Bin> {
        let mut bin = Bin { coefficients: [[0.0; COLUMNS]; CUBIC_TERMS] };
        for (gate, kinetics) in kinetics.iter().enumerate() {
            let samples = sample_places().map(|place| {
                let voltage = LOWEST_VOLTAGE + (index as f64 + place) / BINS_PER_MV;
                GateTargets::from_equations(kinetics, voltage, 0.0)
            });
            let steady = fit_cubic(samples.map(|sample| sample.steady))?;
            let rate = fit_cubic(samples.map(|sample| sample.rate_or_slope))?;
            for (power, line) in bin.coefficients.iter_mut().enumerate() {
                line[2 * gate] = steady[power];
                line[2 * gate + 1] = rate[power];
            }
        }
        Some(bin)
    }

    /// A vector of columns from `first_column` on, at the place `within` the bin, by Horner's rule.
    #[inline(always)]
    fn evaluate<S: Simd>(&self, simd: S, within: f64, first_column: usize) -> Vector<S> {
        let t = splat(simd, within);
        let mut values = self.coefficients_of(simd, CUBIC_TERMS - 1, first_column);
        for power in (0..CUBIC_TERMS - 1).rev() {
            values = values.mul_add(t, self.coefficients_of(simd, power, first_column));
        }
        values
    }

    #[inline(always)]
    fn coefficients_of<S: Simd>(&self, simd: S, power: usize, first_column: usize) -> Vector<S> {
        S::f64s::from_slice(simd, &self.coefficients[power][first_column..][..S::f64s::LEN])
    }
}

/// Where a bin is sampled, in pairs about its centre: the outer and the inner Chebyshev points, and the edges.
fn sample_places() -> [f64; 6] {
    let outer = 0.5 * (PI / 8.0).cos();
    let inner = 0.5 * (3.0 * PI / 8.0).cos();
    [outer, -outer, inner, -inner, EDGE, -EDGE]
}

/// From a function at the [`sample_places`], the cubic through the Chebyshev points, if it also meets the edges.
///
/// The function's even part gives the even coefficients, and its odd part the odd ones.
fn fit_cubic(samples: [f64; 6]) -> Option<[f64; CUBIC_TERMS]> {
    let [outer, _, inner, ..] = sample_places();
    let [outer_right, outer_left, inner_right, inner_left, right_edge, left_edge] = samples;
    let even_outer = (outer_right + outer_left) / 2.0;
    let even_inner = (inner_right + inner_left) / 2.0;
    let odd_outer = (outer_right - outer_left) / (2.0 * outer);
    let odd_inner = (inner_right - inner_left) / (2.0 * inner);

    let square = (even_outer - even_inner) / (outer * outer - inner * inner);
    let cube = (odd_outer - odd_inner) / (outer * outer - inner * inner);
    let cubic = [even_inner - square * inner * inner, odd_inner - cube * inner * inner, square, cube];
    (is_close(&cubic, EDGE, right_edge) && is_close(&cubic, -EDGE, left_edge)).then_some(cubic)
}

/// Whether `cubic` is within the tolerance of `truth` at `place`.
fn is_close(cubic: &[f64; CUBIC_TERMS], place: f64, truth: f64) -> bool {
    let value = cubic.iter().rev().fold(0.0, |sum, coefficient| sum * place + coefficient);
    (value - truth).abs() <= TOLERANCE * (truth.abs() + SMALL_VALUE)
}
