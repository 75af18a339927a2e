//! The kernels of Hodgkin and Huxley's own membrane.

use super::gates::{BLOCK, Targets};
use super::series::{FAST, SLOW, exp2};
use super::simd::*;
use super::strips::FLOOR;
use super::tile::{Half, Tile};
use crate::model::channel::{DrivingForce, Kinetics, SQUID_FLOOR, SquidGate};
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
            matches!(channel.driving_force, DrivingForce::Ohmic { .. })
                && channel.unitary.is_none()
                && own.eq(gates.iter().map(|&(gate, power)| (Kinetics::Squid(gate), power)))
        })
}

/// Within this many mV of a rate's 0/0, its series takes over.
const NEAR: f64 = 4e-3;

/// exp(-(v+65)/80) and exp(-(v+65)/18) into the first two of `out`. All six rates follow from them.
#[inline(always)]
fn exponentials<S: Simd>(simd: S, v: &[Row], out: &mut Targets) {
    let (low, high) = (Wide::splat(simd, SQUID_FLOOR), Wide::splat(simd, -SQUID_FLOOR));
    for (i, v) in v.iter().enumerate().take(BLOCK) {
        for k in 0..2 {
            let above = v.half(simd, k).max(low).min(high) + 65.0;
            let [e80, e18] = exp2(simd, [above; 2], [-LOG2_E / 80.0, -LOG2_E / 18.0]);
            out[0][i].set_half(k, e80);
            out[1][i].set_half(k, e18);
        }
    }
}

/// exp(-(v+65)/20) and exp(-(v+65)/10), from exp(-(v+65)/80).
#[inline(always)]
fn powers<S: Simd>(e80: S::f64s) -> (S::f64s, S::f64s) {
    let e40 = e80 * e80;
    let e20 = e40 * e40;
    (e20, e20 * e20)
}

/// `u / (1 - exp(-u))` as a numerator and a denominator, given `exp(-u)` as `decay` times `factor`.
#[inline(always)]
fn lin<S: Simd>(simd: S, u: S::f64s, decay: S::f64s, factor: f64) -> (S::f64s, S::f64s) {
    let splat = |value: f64| S::f64s::splat(simd, value);
    let near = u.abs().simd_lt(splat(0.1 * NEAR));
    let series = u.mul_add(splat(1.0 / 6.0), splat(-0.5)).mul_add(u, splat(1.0));
    (near.select(splat(1.0), u), near.select(series, decay.mul_add(splat(-factor), splat(1.0))))
}

/// The steady state and rate of a gate with `alpha = a/d` and `alpha + beta = sum/d`, by one division.
#[inline(always)]
fn relaxation<S: Simd>(simd: S, a: S::f64s, sum: S::f64s, d: S::f64s) -> [S::f64s; 2] {
    let shared = S::f64s::splat(simd, 1.0) / (sum * d);
    [a * d * shared, sum * sum * shared]
}

/// The targets of m, h and n for a block of rows, at any voltage.
#[inline(always)]
pub fn targets<S: Simd>(simd: S, v: &[Row], out: &mut Targets) {
    let splat = |value: f64| S::f64s::splat(simd, value);
    exponentials(simd, v, out);
    for (i, v) in v.iter().enumerate().take(BLOCK) {
        for k in vectors::<S>() {
            let (v, e80, e18) = (v.get(simd, k), out[0][i].get(simd, k), out[1][i].get(simd, k));
            let (e20, e10) = powers::<S>(e80);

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

/// Moves m, h and n of a block of rows the quick way: as `x + (alpha - (alpha + beta) x) t phi`, with
/// one division for all three. It declines, and changes nothing, beside a 0/0 or if a gate is too fast.
#[inline(always)]
pub fn advance<S: Simd>(simd: S, tile: &mut Tile, rows: Range<usize>, time: f64, out: &mut Targets) -> bool {
    let splat = |value: f64| S::f64s::splat(simd, value);
    let (v, own) = (&tile.v[rows.clone()], &tile.coefficients.speed);
    let speed = [own[0].view(), own[1].view(), own[2].view()];
    exponentials(simd, v, out);
    let (mut nearest, mut fastest, mut slower) = (splat(1.0), splat(0.0), splat(0.0));
    for (i, v) in v.iter().enumerate().take(BLOCK) {
        for k in vectors::<S>() {
            let (v, e80, e18) = (v.get(simd, k), out[0][i].get(simd, k), out[1][i].get(simd, k));
            let (e20, e10) = powers::<S>(e80);
            // The denominators of alpha_m, beta_h and alpha_n, each over its rate's constant factor.
            let dm = e10.mul_add(splat(-10.0 * 2.5f64.exp()), splat(10.0));
            let dh = e10.mul_add(splat(E * E * E), splat(1.0));
            let dn = e10.mul_add(splat(-100.0 * E), splat(100.0));
            let (um, un, both) = (v + 40.0, v + 55.0, dm * dn);
            nearest = nearest.min((um * un).abs());
            let shared = splat(1.0) / (both * dh);
            let alphas = [(um * dn) * (dh * shared), e20 * 0.07, (un * dm) * (dh * shared)];
            let sums = [
                e18.mul_add(splat(4.0), alphas[0]),
                both.mul_add(shared, alphas[1]),
                e80.mul_add(splat(0.125), alphas[2]),
            ];
            for gate in 0..3 {
                let span = speed[gate](rows.start + i).get(simd, k) * time;
                let z = sums[gate] * span;
                out[2 * gate][i].set::<S>(k, alphas[gate] * span);
                out[2 * gate + 1][i].set::<S>(k, z);
                if gate == 0 { fastest = fastest.max(z) } else { slower = slower.max(z) }
            }
        }
    }
    // The two 0/0 are 15 mV apart.
    if nearest.simd_lt(splat(15.0 * NEAR)).any_true()
        || fastest.simd_gt(splat(FAST.reach)).any_true()
        || slower.simd_gt(splat(SLOW.reach)).any_true()
    {
        return false;
    }
    let [m, h, n] = &mut tile.gates[..] else { return false };
    let mut gates = [&mut m[rows.clone()], &mut h[rows.clone()], &mut n[rows.clone()]];
    for i in 0..rows.len().min(BLOCK) {
        for k in 0..2 {
            let z = [out[1][i].half(simd, k), out[3][i].half(simd, k), out[5][i].half(simd, k)];
            let ([fast], slow) = (FAST.of(simd, [z[0]]), SLOW.of(simd, [z[1], z[2]]));
            let phi = [fast, slow[0], slow[1]];
            for (g, gate) in gates.iter_mut().enumerate() {
                let x = gate[i].half(simd, k);
                gate[i].set_half(k, x - z[g].mul_sub(x, out[2 * g][i].half(simd, k)) * phi[g]);
            }
        }
    }
    true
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
