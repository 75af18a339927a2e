//! One operation on several rows of slots.

use crate::model::symbolic::{Binary, LARGEST_EXPONENT, Unary};
use crate::solver::series::{PHI_OF_FAST_GATES, PHI_OF_SLOW_GATES, exp2, logarithm};
use crate::solver::simd::{HALVES, HalfRow, Row, vectors};
use fearless_simd::prelude::*;
use std::f64::consts::LOG2_E;

/// Where a value is among the rows of a workspace. A constant has one row, and any other value one for each that is worked on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Register {
    pub first: usize,
    /// No bits for a constant, and otherwise all.
    mask: usize,
}

impl Register {
    pub fn of_rows(first: usize) -> Register {
        Register { first, mask: usize::MAX }
    }

    pub fn of_constant(first: usize) -> Register {
        Register { first, mask: 0 }
    }

    /// The place of its `row`.
    #[inline(always)]
    pub fn at(self, row: usize) -> usize {
        self.first + (row & self.mask)
    }
}

/// What is done with the operands `a`, `b` and `c`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Unary(Unary),
    Binary(Binary),
    /// `a b + c`
    MultiplyAdd,
    /// `c - a b`
    SubtractProduct,
    /// `b` where `a` is not zero, and `c` elsewhere.
    Choose,
}

#[derive(Debug, Clone, Copy)]
pub struct Instruction {
    pub action: Action,
    pub operands: [Register; 3],
    pub result: Register,
}

/// Computes `$value` in each lane of the rows, from the operands' values there.
macro_rules! by_lane {
    ($this:ident, $space:ident, $rows:ident, |$a:ident, $b:ident| $value:expr) => {
        for i in 0..$rows {
            let (left, right) = ($space[$this.operands[0].at(i)], $space[$this.operands[1].at(i)]);
            $space[$this.result.first + i] = Row::from_fn(
                #[inline(always)]
                |lane| {
                    let ($a, $b) = (left[lane], right[lane]);
                    $value
                },
            );
        }
    };
}

/// As [`by_lane`], a vector at a time, and with any number of operands.
macro_rules! by_vector {
    ($this:ident, $simd:ident, $space:ident, $rows:ident, |$($name:ident: $place:literal),*| $value:expr) => {
        for i in 0..$rows {
            $(let $name = &$space[$this.operands[$place].at(i)];)*
            let mut result = Row::ZERO;
            for k in vectors::<S>() {
                $(let $name = $name.get($simd, k);)*
                result.set::<S>(k, $value);
            }
            $space[$this.result.first + i] = result;
        }
    };
}

impl Instruction {
    /// Works on the first `rows` of its registers in `space`.
    #[inline(always)]
    pub fn carry_out<S: Simd>(self, simd: S, space: &mut [Row], rows: usize) {
        match self.action {
            Action::MultiplyAdd => by_vector!(self, simd, space, rows, |a: 0, b: 1, c: 2| a.mul_add(b, c)),
            Action::SubtractProduct => by_vector!(self, simd, space, rows, |a: 0, b: 1, c: 2| (-a).mul_add(b, c)),
            Action::Binary(Binary::Add) => by_vector!(self, simd, space, rows, |a: 0, b: 1| a + b),
            Action::Binary(Binary::Subtract) => by_vector!(self, simd, space, rows, |a: 0, b: 1| a - b),
            Action::Binary(Binary::Multiply) => by_vector!(self, simd, space, rows, |a: 0, b: 1| a * b),
            Action::Binary(Binary::Divide) => by_vector!(self, simd, space, rows, |a: 0, b: 1| a / b),
            Action::Binary(Binary::Max) => by_lane!(self, space, rows, |a, b| a.max(b)),
            Action::Binary(Binary::Less) => by_lane!(self, space, rows, |a, b| f64::from(a < b)),
            Action::Unary(Unary::Sqrt) => by_vector!(self, simd, space, rows, |a: 0| a.sqrt()),
            Action::Choose => self.choose(space, rows),
            Action::Binary(Binary::EffectiveTime) => self.find_effective_times(simd, space, rows),
            Action::Unary(Unary::Exp) => self.find_exponentials(simd, space, rows),
            Action::Unary(Unary::Log) => self.find_logarithms(simd, space, rows),
            Action::Unary(_) | Action::Binary(_) => self.go_slot_by_slot(space, rows),
        }
    }

    /// The slow way, for what is rare outside tables.
    #[inline(never)]
    fn go_slot_by_slot(self, space: &mut [Row], rows: usize) {
        match self.action {
            Action::Unary(function) => by_lane!(self, space, rows, |a, _unused| function.apply_without_overflow(a)),
            Action::Binary(operator) => by_lane!(self, space, rows, |a, b| operator.apply(a, b)),
            _ => unreachable!("these always have vector instructions"),
        }
    }

    #[inline(always)]
    fn choose(self, space: &mut [Row], rows: usize) {
        let [condition, if_true, if_false] = self.operands;
        for i in 0..rows {
            let (condition, if_true, if_false) = (space[condition.at(i)], space[if_true.at(i)], space[if_false.at(i)]);
            let chosen = |lane: usize| if condition[lane] != 0.0 { if_true[lane] } else { if_false[lane] };
            space[self.result.first + i] = Row::from_fn(chosen);
        }
    }

    #[inline(always)]
    fn find_exponentials<S: Simd>(self, simd: S, space: &mut [Row], rows: usize) {
        for i in 0..rows {
            let x = &space[self.operands[0].at(i)];
            let values = exponentials(simd, [x.half(simd, 0), x.half(simd, 1)]);
            for k in HALVES {
                space[self.result.first + i].set_half(k, values[k]);
            }
        }
    }

    #[inline(always)]
    fn find_logarithms<S: Simd>(self, simd: S, space: &mut [Row], rows: usize) {
        for i in 0..rows {
            let x = space[self.operands[0].at(i)];
            let is_ordinary =
                x.iter().fold(true, |so_far, value| so_far & (f64::MIN_POSITIVE..f64::MAX).contains(value));
            let result = &mut space[self.result.first + i];
            if is_ordinary {
                let [left, right] = logarithm(simd, [x.half(simd, 0), x.half(simd, 1)]);
                result.set_half(0, left);
                result.set_half(1, right);
            } else {
                *result = Row::from_fn(|lane| x[lane].ln());
            }
        }
    }

    /// `time phi(z)`, with `z = rate time` and `phi(z) = (1 - exp(-z)) / z`. If all `z` are small, `phi` is a polynomial.
    #[inline(always)]
    fn find_effective_times<S: Simd>(self, simd: S, space: &mut [Row], rows: usize) {
        let [rates, times, _] = self.operands;
        let zero = HalfRow::splat(simd, 0.0);
        let (mut least, mut largest) = (zero, zero);
        for i in 0..rows {
            for k in HALVES {
                let z = space[rates.at(i)].half(simd, k) * space[times.at(i)].half(simd, k);
                (least, largest) = (least.min(z), largest.max(z));
            }
        }
        let reach = if least.reduce_min() < 0.0 { f64::INFINITY } else { largest.reduce_max() };
        for i in 0..rows {
            let (rate, time) = (space[rates.at(i)], space[times.at(i)]);
            let z = [rate.half(simd, 0) * time.half(simd, 0), rate.half(simd, 1) * time.half(simd, 1)];
            let phi = if reach <= PHI_OF_SLOW_GATES.reach {
                PHI_OF_SLOW_GATES.at(simd, z)
            } else if reach <= PHI_OF_FAST_GATES.reach {
                PHI_OF_FAST_GATES.at(simd, z)
            } else {
                phi_of_any(simd, z)
            };
            for k in HALVES {
                space[self.result.first + i].set_half(k, phi[k] * time.half(simd, k));
            }
        }
    }
}

#[inline(always)]
fn exponentials<S: Simd>(simd: S, [left, right]: [HalfRow<S>; 2]) -> [HalfRow<S>; 2] {
    let most = HalfRow::splat(simd, LARGEST_EXPONENT);
    let values = exp2(simd, [left.min(most).max(-most), right.min(most).max(-most)], [LOG2_E; 2]);
    // Bounding has swallowed any NaN, and this brings it back.
    [left.simd_eq(left).select(values[0], left), right.simd_eq(right).select(values[1], right)]
}

/// `(1 - exp(-z)) / z`. Near zero, where that loses its digits, it is the start of its series.
#[inline(always)]
fn phi_of_any<S: Simd>(simd: S, z: [HalfRow<S>; 2]) -> [HalfRow<S>; 2] {
    const SERIES_RANGE: f64 = 2e-3;
    let mut phi = exponentials(simd, [-z[0], -z[1]]);
    for k in HALVES {
        let series = (z[k] * (1.0 / 6.0) - 0.5) * z[k] + 1.0;
        phi[k] = z[k].abs().simd_lt(HalfRow::splat(simd, SERIES_RANGE)).select(series, (-phi[k] + 1.0) / z[k]);
    }
    phi
}
