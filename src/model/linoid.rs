//! The linoid function, which appears in gating rates and in the constant-field current.

/// Below this size of `x / k` the quotient is taken as its limit, since at zero it is 0/0.
const NEGLIGIBLE: f64 = 1e-100;

/// `x / (1 - exp(-x/k))`, which is `k` at `x = 0`. Rate equations call it by the same name.
pub fn lin(x: f64, k: f64) -> f64 {
    if (x / k).abs() < NEGLIGIBLE { k } else { -x / (-x / k).exp_m1() }
}
