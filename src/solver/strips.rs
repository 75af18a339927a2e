//! The linear solve within a tile: every strip at once.
//!
//! Row `i` of a strip reads `(m[i] + a[i] + a[i+1]) x[i] - a[i] x[i-1] - a[i+1] x[i+1] = r[i]`, where
//! `m` is the membrane's conductance, `a` the axial one, and `x[-1]` the separator `P` that the strip
//! hangs from. Eliminating downwards leaves `p[i] x[i] - a[i+1] x[i+1] = y[i] + l[i] P`. The matrix
//! is symmetric, so the same sweep gives what the strip adds to the equation of `P`.

use super::simd::*;

/// Added where a value decays along a strip, to keep it from going subnormal, which is slow.
pub const FLOOR: f64 = 1e-100;

/// What is left of each strip: a link from its separator to `P`, and a shunt and a source at either end.
#[derive(Debug, Clone)]
pub struct Reduced {
    pub link: Row,
    pub shunt: Row,
    pub source: Row,
    pub parent_shunt: Row,
    pub parent_source: Row,
}

impl Reduced {
    pub const ZERO: Reduced = Reduced {
        link: Row::ZERO,
        shunt: Row::ZERO,
        source: Row::ZERO,
        parent_shunt: Row::ZERO,
        parent_source: Row::ZERO,
    };
}

/// Takes `m` in `diagonal` and `r` in `rhs`, and leaves there `1/p` and `y/p`.
///
/// The pivot is carried as `p[i] = s[i] + l[i] + a[i+1]`, where `s` is the conductance to ground of the
/// rows so far. Every term is then positive, so nothing cancels however fine the grid.
#[inline(always)]
pub fn eliminate<S: Simd>(simd: S, axial: &Coefficient, diagonal: &mut [Row], rhs: &mut [Row], out: &mut Reduced) {
    let axial = axial.view();
    let last = diagonal.len() - 1;
    let mut left = Reduced { link: *axial(0), shunt: diagonal[0], source: rhs[0], ..Reduced::ZERO };
    for i in 0..last {
        let (below, m, r) = (axial(i + 1), diagonal[i + 1], rhs[i + 1]);
        for k in vectors::<S>() {
            let (a, l, s, y) =
                (below.get(simd, k), left.link.get(simd, k), left.shunt.get(simd, k), left.source.get(simd, k));
            let inverse = S::f64s::splat(simd, 1.0) / (s + (l + a));
            let (grounded, solved) = (s * inverse, y * inverse);
            diagonal[i].set::<S>(k, inverse);
            rhs[i].set::<S>(k, solved);
            left.parent_shunt.set::<S>(k, l.mul_add(grounded, left.parent_shunt.get(simd, k)));
            left.parent_source.set::<S>(k, l.mul_add(solved, left.parent_source.get(simd, k)));
            left.link.set::<S>(k, (a * l).mul_add(inverse, S::f64s::splat(simd, FLOOR)));
            left.shunt.set::<S>(k, (a * s).mul_add(inverse, m.get(simd, k)));
            left.source.set::<S>(k, a.mul_add(solved, r.get(simd, k)));
        }
    }
    *out = left;
}

/// How the solution `x` becomes the new voltage: `v = gain x + keep v + offset`.
#[derive(Debug, Clone, Copy)]
pub struct Update {
    pub gain: f64,
    pub keep: f64,
    pub offset: f64,
}

/// Given the solution at each strip's `parent` and `own` separator, finds it on the rest and updates `v`.
#[inline(always)]
pub fn substitute<S: Simd>(
    simd: S,
    axial: &Coefficient,
    (inverse, solved): (&[Row], &mut [Row]),
    [parent, own]: [Row; 2],
    update: Update,
    v: &mut [Row],
) {
    let axial = axial.view();
    let last = v.len() - 1;
    let splat = |value: f64| S::f64s::splat(simd, value);
    // Working the column `l` out again is cheaper than having stored it.
    let mut carried = parent;
    for i in 0..last {
        for k in vectors::<S>() {
            let through = axial(i).get(simd, k) * inverse[i].get(simd, k);
            let next = through.mul_add(carried.get(simd, k), splat(FLOOR));
            carried.set::<S>(k, next);
            solved[i].set::<S>(k, solved[i].get(simd, k) + next);
        }
    }
    let mut x = own;
    for i in (0..=last).rev() {
        for k in vectors::<S>() {
            if i < last {
                let through = axial(i + 1).get(simd, k) * inverse[i].get(simd, k);
                x.set::<S>(k, through.mul_add(x.get(simd, k), solved[i].get(simd, k)));
            }
            let kept = v[i].get(simd, k).mul_add(splat(update.keep), splat(update.offset));
            v[i].set::<S>(k, x.get(simd, k).mul_add(splat(update.gain), kept));
        }
    }
}
