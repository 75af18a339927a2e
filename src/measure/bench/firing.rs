//! Steady firing under a steady current: the frequency-current curve and the bifurcation diagram.

use super::cycle::Cycle;
use super::rest_branch::RestBranch;
use super::stable_cycle::find_stable_cycle;
use super::unstable_cycles::follow_unstable_cycles;
use crate::control::Cancel;
use crate::error::Result;
use crate::measure::result::{FIGURES_OF_A_RANGE, label, result};
use crate::model::membrane::{Membrane, VOLTAGE};
use crate::numerics::search::{Bracket, try_bisect};
use crate::numerics::{round_down, round_figures};
use crate::solver::QuickMembrane;
use crate::units::Dimension::{CurrentDensity, Frequency, Temperature, Voltage};
use crate::units::Unit;
use rayon::prelude::*;

/// In mV: the kick from rest that starts a membrane firing, if it can.
const KICK: f64 = 40.0;
/// A cycle changes fastest beside a Hopf point, so it is also looked for at these shares of the current there.
const BESIDE_A_HOPF_POINT: [f64; 3] = [0.98, 0.993, 0.998];
/// The current at which firing begins is found to this share.
const ONSET_TOLERANCE: f64 = 1e-4;
/// A range of currents narrower than this share is no range in which both rest and firing are stable.
const LEAST_BISTABLE_RANGE: f64 = 1e-3;

result! {
    /// How a membrane fires under steady currents.
    pub struct Firing {
        /// The name of the membrane's model.
        pub membrane: String => label("membrane"),
        /// The membrane's temperature.
        pub temperature_degc: f64 => label("temperature").unit(Temperature),
        /// The currents at which rest gains or loses its stability by an oscillation.
        pub hopf_ua_per_cm2: Vec<f64> => label("Hopf points").unit(CurrentDensity),
        /// The least current that sustains firing.
        pub onset_ua_per_cm2: Option<f64> => label("onset").unit(CurrentDensity),
        /// The frequency at that current.
        pub onset_frequency_hz: Option<f64> => label("onset frequency").unit(Frequency),
        /// The currents between which both rest and firing are stable.
        pub bistable_ua_per_cm2: Option<[f64; 2]> => label("bistable").unit(CurrentDensity).figures(FIGURES_OF_A_RANGE),
        /// One for each current.
        pub rows: Vec<FiringAtCurrent> => label("currents").main_table(),
        /// The cycles that part rest from firing, from each Hopf point on.
        pub unstable_cycles: Vec<UnstableCycle> => label("unstable cycles").not_printed(),
        pub(crate) diagram: BifurcationDiagram,
    }
}

result! {
    /// A membrane under one steady current.
    pub struct FiringAtCurrent {
        /// The injected current.
        pub current_ua_per_cm2: f64 => label("current").unit(CurrentDensity),
        /// Of steady firing, if there is any.
        pub frequency_hz: Option<f64> => label("frequency").unit(Frequency),
        /// The peak of its spikes.
        pub cycle_max_mv: Option<f64> => label("cycle max").unit(Voltage),
        /// Their trough.
        pub cycle_min_mv: Option<f64> => label("cycle min").unit(Voltage),
        /// The most negative voltage at which the membrane could stay.
        pub fixed_point_mv: Option<f64> => label("fixed point").unit(Voltage),
        /// Whether it would stay there.
        pub stable: Option<bool> => label("stable"),
        /// The rate at which a small disturbance grows there; negative if it dies.
        pub growth_per_ms: Option<f64> => label("growth").unit(Unit::PER_MS),
    }
}

result! {
    /// A cycle that the membrane leaves at the least disturbance.
    pub struct UnstableCycle {
        /// The injected current.
        pub current_ua_per_cm2: f64 => label("current").unit(CurrentDensity),
        /// The inverse of its period.
        pub frequency_hz: f64 => label("frequency").unit(Frequency),
        /// Its highest voltage.
        pub cycle_max_mv: f64 => label("cycle max").unit(Voltage),
        /// Its lowest voltage.
        pub cycle_min_mv: f64 => label("cycle min").unit(Voltage),
    }
}

/// The fixed points and the cycles, against the current.
#[derive(Debug, Clone)]
pub struct BifurcationDiagram {
    pub rest: RestBranch,
    /// By rising current.
    pub stable: Vec<Cycle>,
    /// The stable cycle at the least current that sustains one.
    pub onset: Option<Cycle>,
    /// Each branch of unstable cycles, from its Hopf point on.
    pub unstable: Vec<Vec<Cycle>>,
}

fn frequency_hz(cycle: &Cycle) -> f64 {
    Frequency.to_unit(1.0 / cycle.period)
}

fn sorted_without_repeats(mut currents: Vec<f64>) -> Vec<f64> {
    currents.sort_by(f64::total_cmp);
    currents.dedup();
    currents
}

/// Sixteen or more round currents from zero to `top`, or just past it.
fn round_currents(top: f64, step: f64) -> impl Iterator<Item = f64> {
    (0..=(top / step).ceil() as i64).map(move |multiple| round_figures(multiple as f64 * step, 6))
}

/// Round currents over the range in which the membrane fires. They crowd towards zero, where firing begins.
fn default_currents(membrane: &Membrane, rest: f64, branch: &RestBranch) -> Vec<f64> {
    /// The currents end at this multiple of the last bifurcation's.
    const PAST_LAST_BIFURCATION: f64 = 1.15;
    /// With no bifurcation, they end where they hold the membrane this many mV above rest.
    const GREATEST_DEPOLARISATION: f64 = 30.0;
    let last_bifurcation = branch.bifurcations.iter().map(|bifurcation| bifurcation.current).fold(0.0, f64::max);
    let top = if last_bifurcation > 0.0 {
        PAST_LAST_BIFURCATION * last_bifurcation
    } else {
        membrane.steady_current(rest + GREATEST_DEPOLARISATION).abs()
    };
    let near_onset = match branch.rest_lost_at {
        Some(current) if current > 0.0 => (2.0 * current).min(top),
        _ => 0.0,
    };
    let coarse = round_currents(top, round_down(top / 16.0));
    let fine = round_currents(near_onset, round_down(near_onset.max(1e-9) / 16.0));
    sorted_without_repeats(coarse.chain(fine).collect())
}

/// Follows the stable cycle `lowest` down through the `lower` currents until it is lost, and then closes in on where.
/// Gives the cycles on the way; the last is at the onset.
fn follow_down_to_onset(quick: &QuickMembrane, lowest: &Cycle, lower: &[f64], cancel: &Cancel) -> Result<Vec<Cycle>> {
    let mut cycles = vec![lowest.clone()];
    let mut persists_at = |current: f64| -> Result<bool> {
        let found = find_stable_cycle(quick, current, &cycles[cycles.len() - 1].state, cancel)?;
        let persists = found.is_some();
        cycles.extend(found);
        Ok(persists)
    };
    // A kick from rest may miss a cycle that following it keeps.
    let mut bracket = Bracket { fails: lowest.current, passes: lowest.current };
    for &current in lower.iter().rev() {
        bracket.fails = current;
        if !persists_at(current)? {
            break;
        }
    }
    try_bisect(bracket, ONSET_TOLERANCE * lowest.current.abs(), persists_at)?;
    Ok(cycles)
}

impl BifurcationDiagram {
    /// The stable cycles are looked for at `currents`, among others.
    fn new(membrane: &Membrane, rest: f64, branch: RestBranch, currents: &[f64], cancel: &Cancel) -> Result<Self> {
        let quick = &QuickMembrane::new(membrane);
        let hopf_points = branch.hopf_points();
        let beside_hopf = hopf_points.iter().flat_map(|hopf| BESIDE_A_HOPF_POINT.map(|share| share * hopf.current));
        let currents = sorted_without_repeats(currents.iter().copied().chain(beside_hopf).collect());
        let mut kicked = membrane.steady_state(rest);
        kicked[VOLTAGE] += KICK;
        let found = currents.par_iter().map(|&current| find_stable_cycle(quick, current, &kicked, cancel));
        let found: Vec<Option<Cycle>> = found.collect::<Result<_>>()?;

        let silent_currents = found.iter().take_while(|cycle| cycle.is_none()).count();
        let mut stable: Vec<Cycle> = found.into_iter().flatten().collect();
        let mut onset = None;
        if let Some(lowest) = stable.first().filter(|_| silent_currents > 0) {
            let descent = follow_down_to_onset(quick, lowest, &currents[..silent_currents], cancel)?;
            onset = descent.last().cloned();
            stable.extend(descent);
        }
        stable.sort_by(|a, b| a.current.total_cmp(&b.current));
        stable.dedup_by_key(|cycle| cycle.current);

        let unstable = hopf_points.par_iter().map(|hopf| follow_unstable_cycles(quick, hopf.voltage, cancel));
        Ok(BifurcationDiagram { rest: branch, stable, onset, unstable: unstable.collect::<Result<_>>()? })
    }

    fn bistable_currents(&self) -> Option<[f64; 2]> {
        let (onset, rest_lost) = (self.onset.as_ref()?.current, self.rest.rest_lost_at?);
        (onset < rest_lost - LEAST_BISTABLE_RANGE * rest_lost.abs()).then_some([onset, rest_lost])
    }

    fn row(&self, membrane: &Membrane, current: f64) -> FiringAtCurrent {
        let fixed_point = membrane.fixed_points(current).next();
        let cycle = self.stable.iter().find(|cycle| cycle.current == current);
        FiringAtCurrent {
            current_ua_per_cm2: current,
            frequency_hz: cycle.map(frequency_hz),
            cycle_max_mv: cycle.map(|cycle| cycle.highest),
            cycle_min_mv: cycle.map(|cycle| cycle.lowest),
            fixed_point_mv: fixed_point,
            stable: fixed_point.map(|voltage| membrane.is_stable(voltage)),
            growth_per_ms: fixed_point.map(|voltage| membrane.leading_eigenvalue(voltage).re),
        }
    }
}

fn describe_unstable(cycle: &Cycle) -> UnstableCycle {
    UnstableCycle {
        current_ua_per_cm2: cycle.current,
        frequency_hz: frequency_hz(cycle),
        cycle_max_mv: cycle.highest,
        cycle_min_mv: cycle.lowest,
    }
}

/// `membrane` is called `name`. With no `currents`, they span the range in which it fires.
pub fn measure(membrane: &Membrane, name: &str, currents: Option<Vec<f64>>, cancel: &Cancel) -> Result<Firing> {
    let rest = membrane.resting_potential()?;
    let branch = RestBranch::of(membrane, rest);
    let defaults = default_currents(membrane, rest, &branch);
    let asked = currents.unwrap_or_else(|| defaults.clone());
    let diagram = BifurcationDiagram::new(membrane, rest, branch, &[defaults, asked.clone()].concat(), cancel)?;
    Ok(Firing {
        membrane: name.to_owned(),
        temperature_degc: membrane.temperature,
        hopf_ua_per_cm2: diagram.rest.hopf_points().iter().map(|hopf| hopf.current).collect(),
        onset_ua_per_cm2: diagram.onset.as_ref().map(|cycle| cycle.current),
        onset_frequency_hz: diagram.onset.as_ref().map(frequency_hz),
        bistable_ua_per_cm2: diagram.bistable_currents(),
        rows: asked.iter().map(|&current| diagram.row(membrane, current)).collect(),
        unstable_cycles: diagram.unstable.iter().flatten().map(describe_unstable).collect(),
        diagram,
    })
}
