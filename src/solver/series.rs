//! Exponentials as polynomials, on several vectors at once.
//!
//! Horner's rule is one chain of dependent operations. Running several chains in step keeps the
//! processor's pipes full.

use super::simd::*;

/// Terms of a Taylor series before it is shortened.
const TERMS: usize = 24;

/// The `N` coefficients that stay closest to `series` from `low` to `high`, by Chebyshev economisation.
const fn economise<const N: usize>(mut series: [f64; TERMS], low: f64, high: f64) -> [f64; N] {
    // The monic Chebyshev polynomials of the interval.
    let (centre, quarter) = (0.5 * (low + high), 0.25 * (high - low));
    let mut monic = [[0.0; TERMS]; TERMS];
    (monic[0][0], monic[1][0], monic[1][1]) = (1.0, -centre, 1.0);
    let mut i = 2 * TERMS;
    while i < TERMS * TERMS {
        let (n, power) = (i / TERMS, i % TERMS);
        let raised = if power == 0 { 0.0 } else { monic[n - 1][power - 1] };
        let weight = quarter * quarter * if n == 2 { 2.0 } else { 1.0 };
        monic[n][power] = raised - centre * monic[n - 1][power] - weight * monic[n - 2][power];
        i += 1;
    }
    // From the top down, each power is traded for the lower ones of its polynomial.
    let mut n = TERMS - 1;
    while n >= N {
        let mut power = 0;
        while power < n {
            series[power] -= series[n] * monic[n][power];
            power += 1;
        }
        n -= 1;
    }
    *series.first_chunk().expect("N is below TERMS")
}

/// `first`, and then each term as the one before times `factor / (n + shift)`.
const fn factorial_series(first: f64, factor: f64, shift: f64) -> [f64; TERMS] {
    let (mut terms, mut n) = ([first; TERMS], 1);
    while n < TERMS {
        terms[n] = terms[n - 1] * factor / (n as f64 + shift);
        n += 1;
    }
    terms
}

/// 2^x from -1/2 to 1/2.
const EXP2: [f64; 9] = economise(factorial_series(1.0, std::f64::consts::LN_2, 0.0), -0.5, 0.5);

/// A polynomial for `(phi(z) - 1) / z`, where `phi(z) = (1 - exp(-z)) / z`, from 0 to `reach`.
pub struct Phi<const N: usize> {
    pub reach: f64,
    terms: [f64; N],
}

impl<const N: usize> Phi<N> {
    const fn up_to(reach: f64) -> Self {
        Phi { reach, terms: economise(factorial_series(-0.5, -1.0, 2.0), 0.0, reach) }
    }

    /// `phi` of each of `z`. The error is below 5e-8 z, so it vanishes with the time step.
    #[inline(always)]
    pub fn of<S: Simd, const K: usize>(&self, simd: S, z: [Wide<S>; K]) -> [Wide<S>; K] {
        let mut values = horner(simd, &self.terms, z);
        for i in 0..K {
            values[i] = values[i].mul_add(z[i], Wide::splat(simd, 1.0));
        }
        values
    }
}

/// For gates that may be as fast as the time step.
pub const FAST: Phi<7> = Phi::up_to(2.0);
/// For gates that are much slower.
pub const SLOW: Phi<4> = Phi::up_to(0.25);

#[inline(always)]
fn horner<S: Simd, const N: usize, const K: usize>(simd: S, terms: &[f64; N], x: [Wide<S>; K]) -> [Wide<S>; K] {
    let mut sums = [Wide::splat(simd, terms[N - 1]); K];
    for &term in terms[..N - 1].iter().rev() {
        for i in 0..K {
            sums[i] = sums[i].mul_add(x[i], Wide::splat(simd, term));
        }
    }
    sums
}

/// 2^(x scale) for each pair, for exponents within 1000 of zero. The relative error is below 2e-12.
#[inline(always)]
pub fn exp2<S: Simd, const K: usize>(simd: S, x: [Wide<S>; K], scales: [f64; K]) -> [Wide<S>; K] {
    // Adding 1.5 * 2^52 rounds to a whole number, which is then in the low bits.
    const ROUND: f64 = 6_755_399_441_055_744.0;
    let (mut rounded, mut fractions) = (x, x);
    for i in 0..K {
        rounded[i] = x[i].mul_add(Wide::splat(simd, scales[i]), Wide::splat(simd, ROUND));
        fractions[i] = x[i].mul_sub(Wide::splat(simd, scales[i]), rounded[i] - ROUND);
    }
    let mut values = horner(simd, &EXP2, fractions);
    for i in 0..K {
        values[i] = Wide::from_bits(values[i].to_bits() + (rounded[i].to_bits() << 52));
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stated_errors_hold() {
        for set in InstructionSet::available() {
            for share in (1..=1000).map(|i| f64::from(i) / 1000.0) {
                let (x, fast, slow) = (60.0 * share - 30.0, share * FAST.reach, share * SLOW.reach);
                let found = dispatch!(set.level, simd => [
                    exp2(simd, [Wide::splat(simd, x)], [1.0])[0][0],
                    FAST.of(simd, [Wide::splat(simd, fast)])[0][0],
                    SLOW.of(simd, [Wide::splat(simd, slow)])[0][0],
                ]);
                assert!((found[0] / x.exp2() - 1.0).abs() < 2e-12, "{} at {x}", set.name);
                assert!((found[1] + (-fast).exp_m1() / fast).abs() < 5e-8 * fast, "{} at {fast}", set.name);
                assert!((found[2] + (-slow).exp_m1() / slow).abs() < 5e-8 * slow, "{} at {slow}", set.name);
            }
        }
    }
}
