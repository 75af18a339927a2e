//! Moving gates: tables of their steady states and rates, and the exact exponential step.

use super::series::{FAST, SLOW, exp2};
use super::simd::*;
use crate::model::channel::Kinetics;
use std::f64::consts::{LOG2_E, PI};
use std::sync::{Arc, Mutex, PoisonError};

/// Rows in a block. Short passes over a block keep more work in flight than one long loop does.
pub const BLOCK: usize = 16;
/// Gates that share a table.
pub const GROUP: usize = 4;

/// For each gate of a group, its steady state and then its rate; for an instantaneous gate, the
/// steady state's derivative by voltage stands in for the rate.
pub type Targets = [[Row; BLOCK]; 2 * GROUP];

/// What [`Targets`] holds for one gate, from its equations.
pub fn exact(kinetics: &Kinetics, v: f64, ca: f64) -> [f64; 2] {
    const STEP: f64 = 1e-3;
    let crate::model::channel::Relaxation { steady, rate } = kinetics.relaxation(v, ca);
    let slope = || (kinetics.relaxation(v + STEP, ca).steady - kinetics.relaxation(v - STEP, ca).steady) / (2.0 * STEP);
    [steady, if kinetics.is_instantaneous() { slope() } else { rate }]
}

/// Moves `gate` for `time` at a fixed voltage.
#[inline(always)]
pub fn relax<'a, S: Simd>(
    simd: S,
    gate: &mut [Row],
    [steady, rate]: [&[Row; BLOCK]; 2],
    speed: impl Fn(usize) -> &'a Row,
    time: f64,
) {
    // x + (steady - x) z phi(z), with z the time in time constants; where z is small, phi is a short polynomial.
    let (mut elapsed, mut most) = ([Row::ZERO; BLOCK], Wide::splat(simd, 0.0));
    let count = gate.len().min(BLOCK);
    for i in 0..count {
        for k in 0..2 {
            let z = rate[i].half(simd, k) * (speed(i).half(simd, k) * time);
            elapsed[i].set_half(k, z);
            most = most.max(z);
        }
    }
    let most = most.reduce_max();
    for i in 0..count {
        let z = [elapsed[i].half(simd, 0), elapsed[i].half(simd, 1)];
        let shares = if most <= FAST.reach {
            let phi = if most <= SLOW.reach { SLOW.of(simd, z) } else { FAST.of(simd, z) };
            [z[0] * phi[0], z[1] * phi[1]]
        } else {
            let longest = Wide::splat(simd, 600.0);
            let decay = exp2(simd, [z[0].min(longest), z[1].min(longest)], [-LOG2_E; 2]);
            [Wide::splat(simd, 1.0) - decay[0], Wide::splat(simd, 1.0) - decay[1]]
        };
        for (k, share) in shares.into_iter().enumerate() {
            let x = gate[i].half(simd, k);
            gate[i].set_half(k, (steady[i].half(simd, k) - x).mul_add(share, x));
        }
    }
}

const LOWEST: f64 = -128.0;
const BINS_PER_MV: f64 = 4.0;
const BINS: usize = 1024;
/// A bin whose cubic misses by more than this, relatively, is not used.
const TOLERANCE: f64 = 2e-8;

/// The cubics of one bin, a power to a line, so that one vector load serves every gate of a node.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Bin([[f64; 2 * GROUP]; 4]);

/// Piecewise cubics for a group of gates that depend on voltage alone.
///
/// The outermost bins, and any in which a rate jumps or is too steep, hold NaN. Nodes there are
/// computed from the equations, so the table is never silently wrong.
#[derive(Debug)]
pub struct Table {
    kinetics: Vec<Arc<Kinetics>>,
    bins: Box<[Bin; BINS]>,
}

impl Table {
    /// The table for `kinetics`. Searches and sweeps ask for the same one many times, so the last few are kept.
    pub fn shared(kinetics: Vec<Arc<Kinetics>>) -> Arc<Table> {
        const KEPT: usize = 32;
        static RECENT: Mutex<Vec<Arc<Table>>> = Mutex::new(Vec::new());
        let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(table) = recent.iter().find(|table| table.kinetics == kinetics) {
            return table.clone();
        }
        let mut bins = vec![Bin([[f64::NAN; 2 * GROUP]; 4]); BINS];
        for (index, bin) in bins.iter_mut().enumerate().take(BINS - 1).skip(1) {
            *bin = Self::fit(&kinetics, index).unwrap_or(*bin);
        }
        let table = Arc::new(Table { kinetics, bins: bins.try_into().expect("the table has BINS bins") });
        recent.insert(0, table.clone());
        recent.truncate(KEPT);
        table
    }

    /// Cubics through the Chebyshev points of a bin, in a variable that runs from -1/2 to 1/2.
    fn fit(kinetics: &[Arc<Kinetics>], index: usize) -> Option<Bin> {
        let (outer, inner) = (0.5 * (PI / 8.0).cos(), 0.5 * (3.0 * PI / 8.0).cos());
        let mut bin = Bin([[0.0; 2 * GROUP]; 4]);
        for (gate, kinetics) in kinetics.iter().enumerate() {
            let samples = [outer, -outer, inner, -inner, 0.5 - 1e-9, 1e-9 - 0.5]
                .map(|t| exact(kinetics, LOWEST + (index as f64 + t) / BINS_PER_MV, 0.0));
            for which in 0..2 {
                let [a, b, c, d, high, low] = samples.map(|sample| sample[which]);
                let (even, odd) = ([(a + b) / 2.0, (c + d) / 2.0], [(a - b) / (2.0 * outer), (c - d) / (2.0 * inner)]);
                let [square, cube] = [even, odd].map(|part| (part[0] - part[1]) / (outer * outer - inner * inner));
                let terms = [even[1] - square * inner * inner, odd[1] - cube * inner * inner, square, cube];
                let fits = |t: f64, truth: f64| {
                    let value = terms.iter().rev().fold(0.0, |sum, term| sum * t + term);
                    (value - truth).abs() <= TOLERANCE * (truth.abs() + 1e-4)
                };
                if !(fits(0.5 - 1e-9, high) && fits(1e-9 - 0.5, low)) {
                    return None;
                }
                (0..4).for_each(|power| bin.0[power][2 * gate + which] = terms[power]);
            }
        }
        Some(bin)
    }

    /// The targets for a block of rows.
    #[inline(always)]
    pub fn targets<S: Simd>(&self, simd: S, v: &[Row], out: &mut Targets) {
        const ROUND: f64 = 6_755_399_441_055_744.0;
        let splat = |value: f64| S::f64s::splat(simd, value);
        let width = S::f64s::LEN;
        let v = &v[..v.len().min(BLOCK)];
        // The bin's index goes to the low bits of one array, and the place within it to another.
        let (mut index, mut within) = ([Row::ZERO; BLOCK], [Row::ZERO; BLOCK]);
        for (i, v) in v.iter().enumerate() {
            for k in vectors::<S>() {
                let place = v.get(simd, k).mul_add(splat(BINS_PER_MV), splat(-LOWEST * BINS_PER_MV));
                let place = place.max(splat(0.0)).min(splat((BINS - 1) as f64));
                index[i].set::<S>(k, place + ROUND);
                within[i].set::<S>(k, place - ((place + ROUND) - ROUND));
            }
        }
        let mut check = splat(0.0);
        for part in (0..2 * GROUP / width).filter(|part| part * width < 2 * self.kinetics.len()) {
            for i in 0..v.len() {
                for k in vectors::<S>() {
                    // A vector for each node, across the functions; then transposed to one for each function.
                    let mut square = [splat(0.0); 2 * GROUP];
                    for (lane, values) in (k * width..).zip(&mut square[..width]) {
                        let bin = &self.bins[index[i][lane].to_bits() as usize % BINS].0;
                        let t = splat(within[i][lane]);
                        *values = S::f64s::from_slice(simd, &bin[3][part * width..][..width]);
                        for power in (0..3).rev() {
                            *values =
                                values.mul_add(t, S::f64s::from_slice(simd, &bin[power][part * width..][..width]));
                        }
                    }
                    for _ in 0..width.ilog2() {
                        let old = square;
                        for j in 0..width / 2 {
                            (square[2 * j], square[2 * j + 1]) = old[j].interleave(old[j + width / 2]);
                        }
                    }
                    check += square[0];
                    for j in 0..width {
                        out[part * width + j][i].set::<S>(k, square[j]);
                    }
                }
            }
        }
        if check.reduce_sum().is_nan() {
            self.mend(v, out);
        }
    }

    #[cold]
    fn mend(&self, v: &[Row], out: &mut Targets) {
        for (i, lane) in (0..v.len()).flat_map(|i| (0..LANES).map(move |lane| (i, lane))) {
            if out[0][i][lane].is_nan() {
                for (gate, kinetics) in self.kinetics.iter().enumerate() {
                    [out[2 * gate][i][lane], out[2 * gate + 1][i][lane]] = exact(kinetics, v[i][lane], 0.0);
                }
            }
        }
    }
}
