//! Steady firing under a steady current: the frequency-current curve and the bifurcation diagram.

use super::cycles;
pub use super::cycles::Cycle;
use crate::error::Result;
use crate::measure::table::Table;
use crate::model::membrane::Membrane;
use crate::numerics::search::{bisect, try_bisect};
use crate::numerics::{linspace, round_down, round_figures};
use crate::units::Dimension::Frequency;
use rayon::prelude::*;
use serde_json::{Value, json};

pub struct Firing {
    /// A row for each current.
    pub rows: Table,
    /// The fixed points along their branch: current, voltage, and whether each is stable.
    pub branch: Vec<(f64, f64, bool)>,
    /// Current and voltage.
    pub hopf: Vec<(f64, f64)>,
    /// The firing at the least current that sustains it.
    pub onset: Option<Cycle>,
    /// The least current at which rest is lost.
    pub rest_lost: Option<f64>,
    /// The stable cycles, by rising current.
    pub stable: Vec<Cycle>,
    /// Each branch of unstable cycles, from its Hopf point on.
    pub unstable: Vec<Vec<Cycle>>,
}

/// The voltages at which the fixed point gains or loses its stability, and whether it does so oscillating.
fn changes(membrane: &Membrane, branch: &[(f64, f64, bool)]) -> Vec<(f64, bool)> {
    let change = |pair: &[(f64, f64, bool)]| {
        let v = bisect(pair[0].1, pair[1].1, |v| membrane.is_stable(v) == pair[1].2);
        (v, membrane.leading_eigenvalue(v).im.abs() > 1e-6)
    };
    branch.windows(2).filter(|pair| pair[0].2 != pair[1].2).map(change).collect()
}

/// With no `currents`, they span the range in which the membrane fires.
pub fn measure(membrane: &Membrane, currents: Option<Vec<f64>>) -> Result<Firing> {
    let rest = membrane.resting_potential()?;
    let point = |v: f64| (membrane.steady_current(v), v, membrane.is_stable(v));
    let branch: Vec<_> = linspace(rest - 30.0, rest + 80.0, 881).map(point).collect();
    let changes = changes(membrane, &branch);
    let hopf: Vec<(f64, f64)> =
        changes.iter().filter(|change| change.1).map(|&(v, _)| (membrane.steady_current(v), v)).collect();
    let rest_lost = changes.iter().find(|change| change.0 > rest).map(|change| membrane.steady_current(change.0));
    let rest_lost = rest_lost.filter(|_| membrane.is_stable(rest));

    let last = changes.iter().map(|change| membrane.steady_current(change.0)).fold(0.0, f64::max);
    let top = if last > 0.0 { 1.15 * last } else { membrane.steady_current(rest + 30.0).abs() };
    // Round currents that crowd towards zero, where firing begins.
    let spread = |step: f64, from: f64, to: f64| {
        ((from / step).floor() as i64..=(to / step).ceil() as i64).map(move |i| round_figures(i as f64 * step, 6))
    };
    let near = rest_lost.filter(|&current| current > 0.0).map_or(0.0, |current| (2.0 * current).min(top));
    let mut usual: Vec<f64> = spread(round_down(top / 16.0), 0.0, top).collect();
    usual.extend(spread(round_down(near.max(1e-9) / 16.0), 0.0, near));
    usual.sort_by(f64::total_cmp);
    usual.dedup();
    let asked = currents.unwrap_or_else(|| usual.clone());

    let mut kicked = membrane.steady_state(rest);
    kicked[0] += 40.0;
    // A cycle changes fastest beside a Hopf point.
    let beside = hopf.iter().flat_map(|point| [0.98, 0.993, 0.998].map(|share| share * point.0));
    let mut all: Vec<f64> = usual.iter().chain(&asked).copied().chain(beside).collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    let found =
        all.par_iter().map(|&current| cycles::settle(membrane, current, &kicked)).collect::<Result<Vec<_>>>()?;
    let mut stable: Vec<Cycle> = found.iter().flatten().cloned().collect();

    // Follow the lowest cycle down until it is lost.
    let mut onset = None;
    if let Some(lowest) = found.iter().position(Option::is_some).filter(|&lowest| lowest > 0) {
        let mut best = stable[0].clone();
        let mut lower = all[lowest - 1];
        let mut persists = |current: f64| {
            let cycle = cycles::settle(membrane, current, &best.state)?;
            Ok(cycle.map(|cycle| stable.push(std::mem::replace(&mut best, cycle))).is_some())
        };
        // A kick from rest may miss a cycle that following it keeps.
        for &current in all[..lowest].iter().rev() {
            lower = current;
            if !persists(current)? {
                break;
            }
        }
        try_bisect::<crate::error::Error>(
            crate::numerics::search::Bracket { fails: lower, passes: all[lowest] },
            1e-4 * all[lowest].abs(),
            &mut persists,
        )
        .map(|b| (b.fails, b.passes))?;
        stable.push(best.clone());
        onset = Some(best);
    }
    stable.sort_by(|a, b| a.current.total_cmp(&b.current));
    stable.dedup_by_key(|cycle| cycle.current);

    let row = |&current: &f64| {
        let v = membrane.fixed_points(current).next();
        let cycle = stable.iter().find(|cycle| cycle.current == current);
        json!({
            "current_ua_per_cm2": current,
            "frequency_hz": cycle.map(|cycle| Frequency.to_unit(1.0 / cycle.period)),
            "cycle_max_mv": cycle.map(|cycle| cycle.highest),
            "cycle_min_mv": cycle.map(|cycle| cycle.lowest),
            "fixed_point_mv": v,
            "stable": v.map(|v| membrane.is_stable(v)),
            "growth_per_ms": v.map(|v| membrane.leading_eigenvalue(v).re),
        })
    };
    let rows = Table::of(&asked.iter().map(row).collect::<Vec<Value>>());
    let unstable = hopf.par_iter().map(|&(_, v)| cycles::unstable_branch(membrane, v)).collect::<Result<Vec<_>>>()?;
    Ok(Firing { rows, branch, hopf, onset, rest_lost, stable, unstable })
}

impl Firing {
    /// The currents between which both rest and firing are stable.
    pub fn bistable(&self) -> Option<[f64; 2]> {
        Some([self.onset.as_ref()?.current, self.rest_lost?]).filter(|[onset, lost]| *onset < lost - 1e-3 * lost.abs())
    }

    pub fn facts(&self) -> Value {
        let onset = self.onset.as_ref();
        let cycle = |cycle: &Cycle| {
            json!({
                "current_ua_per_cm2": cycle.current,
                "frequency_hz": Frequency.to_unit(1.0 / cycle.period),
                "cycle_max_mv": cycle.highest,
                "cycle_min_mv": cycle.lowest,
            })
        };
        json!({
            "hopf_ua_per_cm2": self.hopf.iter().map(|point| point.0).collect::<Value>(),
            "onset_ua_per_cm2": onset.map(|cycle| cycle.current),
            "onset_frequency_hz": onset.map(|cycle| Frequency.to_unit(1.0 / cycle.period)),
            "bistable_ua_per_cm2": self.bistable(),
            "rows": self.rows.to_json(),
            "unstable_cycles": self.unstable.iter().flatten().map(cycle).collect::<Value>(),
        })
    }
}
