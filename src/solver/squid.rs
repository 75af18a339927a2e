//! The kernels of Hodgkin and Huxley's own membrane.

use super::gates::{BLOCK, Targets};
use super::simd::*;
use super::strips::FLOOR;
use super::tile::{Half, Tile};
use crate::model::channel::{Drive, Kinetics, SQUID_FLOOR, SquidGate};
use crate::model::membrane::Membrane;
use std::f64::consts::{E, LOG2_E};
use std::ops::Range;

/// Whether `membrane` is m³h, n⁴ and a leak, all ohmic and smooth, with the squid's rates.
pub fn fits(membrane: &Membrane) -> bool {
    let expected: [&[(SquidGate, f64)]; 3] = [&[(SquidGate::M, 3.0), (SquidGate::H, 1.0)], &[(SquidGate::N, 4.0)], &[]];
    membrane.calcium.is_none()
        && membrane.channels.len() == expected.len()
        && membrane.channels.iter().zip(expected).all(|(channel, gates)| {
            let own = channel.gates.iter().map(|gate| ((*gate.kinetics).clone(), gate.power));
            matches!(channel.drive, Drive::Ohmic { .. })
                && channel.unitary.is_none()
                && own.eq(gates.iter().map(|&(gate, power)| (Kinetics::Squid(gate), power)))
        })
}

/// `u / (1 - exp(-u))` as a numerator and a denominator, given `exp(-u)` as `decay` times `factor`.
#[inline(always)]
fn lin<S: Simd>(simd: S, u: S::f64s, decay: S::f64s, factor: f64) -> (S::f64s, S::f64s) {
    let splat = |value: f64| S::f64s::splat(simd, value);
    let near = u.abs().simd_lt(splat(5e-4));
    let series = u.mul_add(splat(1.0 / 6.0), splat(-0.5)).mul_add(u, splat(1.0));
    (near.select(splat(1.0), u), near.select(series, decay.mul_add(splat(-factor), splat(1.0))))
}

/// The steady state and rate of a gate with `alpha = a/d` and `alpha + beta = sum/d`, by one division.
#[inline(always)]
fn relaxation<S: Simd>(simd: S, a: S::f64s, sum: S::f64s, d: S::f64s) -> [S::f64s; 2] {
    let shared = S::f64s::splat(simd, 1.0) / (sum * d);
    [a * d * shared, sum * sum * shared]
}

/// The targets of m, h and n for a block of rows. The six rates need two exponentials.
#[inline(always)]
pub fn targets<S: Simd>(simd: S, v: &[Row], out: &mut Targets) {
    let splat = |value: f64| S::f64s::splat(simd, value);
    let v = &v[..v.len().min(BLOCK)];
    for (i, v) in v.iter().enumerate() {
        for k in vectors::<S>() {
            let above = v.get(simd, k).max(splat(SQUID_FLOOR)).min(splat(-SQUID_FLOOR)) + 65.0;
            out[0][i].set::<S>(k, exp2::<S, 12>(simd, above, -LOG2_E / 80.0));
            out[1][i].set::<S>(k, exp2::<S, 11>(simd, above, -LOG2_E / 18.0));
        }
    }
    for (i, v) in v.iter().enumerate() {
        for k in vectors::<S>() {
            let (v, e80, e18) = (v.get(simd, k), out[0][i].get(simd, k), out[1][i].get(simd, k));
            let e40 = e80 * e80;
            let e20 = e40 * e40;
            let e10 = e20 * e20;

            let (a, d) = lin(simd, v.mul_add(splat(0.1), splat(4.0)), e10, 2.5f64.exp());
            let m = relaxation(simd, a, (e18 * 4.0).mul_add(d, a), d);
            let d = e10.mul_add(splat(E * E * E), splat(1.0));
            let a = e20 * 0.07 * d;
            let h = relaxation(simd, a, a + 1.0, d);
            let (a, d) = lin(simd, v.mul_add(splat(0.1), splat(5.5)), e10, E);
            let a = a * 0.1;
            let n = relaxation(simd, a, (e80 * 0.125).mul_add(d, a), d);

            for (gate, [steady, rate]) in [m, h, n].into_iter().enumerate() {
                out[2 * gate][i].set::<S>(k, steady);
                out[2 * gate + 1][i].set::<S>(k, rate);
            }
        }
    }
}

/// The membrane's part of the linear system.
#[inline(always)]
pub fn assemble<S: Simd>(simd: S, tile: &mut Tile, rows: Range<usize>, half: &Half) {
    let splat = |value: f64| S::f64s::splat(simd, value);
    let own = &tile.coefficients;
    let (area, capacitance) = (own.area.view(), own.capacitance.view());
    let maximum = [own.maximum[0].view(), own.maximum[1].view(), own.maximum[2].view()];
    let reversal = [own.reversal[0].view(), own.reversal[1].view(), own.reversal[2].view()];
    let end = rows.end;
    let (v, m, h, n) = (&tile.v[..end], &tile.gates[0][..end], &tile.gates[1][..end], &tile.gates[2][..end]);
    let (diagonal, rhs) = (&mut tile.diagonal[..end], &mut tile.rhs[..end]);
    let (per_time, offset) = (splat(1.0 / half.length), splat(half.offset));
    for i in rows {
        for k in vectors::<S>() {
            let (m, n) = (m[i].get(simd, k), n[i].get(simd, k));
            let sodium = maximum[0](i).get(simd, k) * h[i].get(simd, k) * (m * m * m);
            let potassium = maximum[1](i).get(simd, k) * ((n * n) * (n * n));
            let leak = maximum[2](i).get(simd, k);
            let storage = capacitance(i).get(simd, k) * per_time;
            let source = storage * (v[i].get(simd, k) - offset);
            let source = leak.mul_add(reversal[2](i).get(simd, k), source);
            let source = potassium.mul_add(reversal[1](i).get(simd, k), source);
            let source = sodium.mul_add(reversal[0](i).get(simd, k), source);
            let area = area(i).get(simd, k);
            diagonal[i].set::<S>(k, area * ((storage + leak) + (sodium + potassium)));
            rhs[i].set::<S>(k, area.mul_add(source, splat(FLOOR)));
        }
    }
}
