//! Refining a grid until Richardson's extrapolation is as good as asked.

use crate::error::Result;

/// A measurement on one grid. Each grid is twice as fine as the one before.
#[derive(Debug, Clone, Copy)]
pub struct Rung {
    pub dx: Option<f64>,
    pub dt: f64,
    pub compartments: usize,
    pub steps: u64,
    pub value: f64,
    /// Its error from other causes than the grid.
    pub doubt: f64,
}

#[derive(Debug, Clone)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
    pub order: f64,
    pub converged: bool,
    pub rungs: Vec<Rung>,
}

/// The limit of a second-order method, from two grids.
pub fn extrapolate(coarse: f64, fine: f64) -> f64 {
    fine + (fine - coarse) / 3.0
}

fn estimate(rungs: &[Rung], tolerance: f64) -> Option<Estimate> {
    let &[.., a, b, c] = rungs else { return None };
    let (before, value) = (extrapolate(a.value, b.value), extrapolate(b.value, c.value));
    let (first, second) = (b.value - a.value, c.value - b.value);
    let order = (first / second).log2();
    // The extrapolations converge at third or fourth order, so the last is at most a seventh of
    // their difference from the limit; a quarter is allowed. Two can agree by chance, so a share of
    // the last correction stays in the bar too. With no second order to lean on, all of it does.
    let from_grid = match (1.85..=2.15).contains(&order) {
        true => 0.25 * (value - before).abs() + 0.004 * second.abs(),
        false => (value - before).abs() + second.abs() + 0.25 * first.abs(),
    };
    let error = from_grid + c.doubt + b.doubt / 3.0;
    Some(Estimate { value, error, order, converged: error <= tolerance * value.abs(), rungs: rungs.to_vec() })
}

/// Calls `measure` with 0, 1, 2 and on. It gives `None` on a grid where there is nothing to
/// measure; near failure a coarse grid may differ from the truth, so two such grids must agree.
pub fn climb(tolerance: f64, mut measure: impl FnMut(u32) -> Result<Option<Rung>>) -> Result<Option<Estimate>> {
    const MOST_LEVELS: u32 = 12;
    /// No grid follows one of this many compartment-steps.
    const MOST_WORK: f64 = 2.5e9;
    let (mut rungs, mut failures) = (Vec::new(), 0);
    for level in 0..MOST_LEVELS {
        let Some(rung) = measure(level)? else {
            rungs.clear();
            failures += 1;
            if failures >= 2 && level >= 2 {
                return Ok(None);
            }
            continue;
        };
        failures = 0;
        rungs.push(rung);
        let is_spent = rung.compartments as f64 * rung.steps as f64 > MOST_WORK;
        let is_hopeless = rung.doubt > tolerance * rung.value.abs() && rungs.len() > 4;
        if estimate(&rungs, tolerance).is_some_and(|found| found.converged || is_spent || is_hopeless) {
            break;
        }
    }
    Ok(estimate(&rungs, tolerance))
}
