//! The shape of a spike, and what it costs.

use super::ladder::extrapolate;
use super::trial::Trial;
use crate::error::Result;
use crate::model::Model;
use crate::model::geometry::{Geometry, Position};
use crate::model::ions::{FARADAY, Ion};
use crate::model::membrane::Membrane;
use crate::model::myelin::NODE_LENGTH;
use crate::numerics::interpolate::{crossing, maximum, minimum};
use serde_json::{Value, json};
use std::f64::consts::{PI, TAU};

const AVOGADRO: f64 = 6.022_140_76e23;
/// pmol of a monovalent ion in one nC.
const PMOL: f64 = 1e3 / FARADAY;

/// One spike passing one place, sampled evenly.
pub struct Passage<'a> {
    membrane: &'a Membrane,
    rest: f64,
    resting_currents: [f64; 2],
    /// Time, and voltage above rest.
    samples: Vec<(f64, f64)>,
    /// The sodium and potassium currents above their resting ones.
    currents: Vec<[f64; 2]>,
    highest: f64,
    /// The lowest point since the highest.
    lowest: f64,
}

/// Each number is NaN if it could not be measured.
#[derive(Debug, Clone, Copy)]
pub struct Spike {
    /// Peak, trough, fastest rise, half width, sodium entry and potassium exit.
    numbers: [f64; 6],
    /// The sodium that would just charge the membrane to the peak.
    least_sodium: f64,
}

impl<'a> Passage<'a> {
    pub fn new(membrane: &'a Membrane, rest: f64) -> Self {
        let state = membrane.steady_state(rest);
        let resting_currents = [Ion::Sodium, Ion::Potassium].map(|ion| membrane.ion_current(ion, &state));
        Passage {
            membrane,
            rest,
            resting_currents,
            samples: Vec::new(),
            currents: Vec::new(),
            highest: 0.0,
            lowest: 0.0,
        }
    }

    pub fn push(&mut self, t: f64, state: &[f64]) {
        let v = state[0] - self.rest;
        (self.highest, self.lowest) = if v > self.highest { (v, v) } else { (self.highest, self.lowest.min(v)) };
        let mut currents = self.resting_currents.map(|current| -current);
        for (channel, current) in self.membrane.currents(state) {
            match channel.ion {
                Some(Ion::Sodium) => currents[0] += current,
                Some(Ion::Potassium) => currents[1] += current,
                _ => {}
            }
        }
        self.samples.push((t, v));
        self.currents.push(currents);
    }

    /// Whether the voltage has moved less than this `share` of the spike's height in the latter half of the time.
    fn is_still(&self, share: f64) -> bool {
        let [halfway, now] = [self.samples.len() / 2, self.samples.len() - 1].map(|i| self.samples[i].1);
        self.highest > 10.0 && (now - halfway).abs() < share * self.highest
    }

    /// Whether a second spike has begun.
    fn is_rising_again(&self) -> bool {
        self.lowest < 0.3 * self.highest && self.samples.last().is_some_and(|last| last.1 > self.lowest.max(0.0) + 20.0)
    }

    /// Whether there is no more to see: it has recovered, or stays on a plateau.
    pub fn is_over(&self) -> bool {
        self.has_recovered() || (self.lowest > 0.5 * self.highest && self.samples.len() > 8 && self.is_still(1e-6))
    }

    /// Whether the voltage has come back to rest from its undershoot; where it has none, to within
    /// a thousandth of the spike's height and nearly still.
    fn has_recovered(&self) -> bool {
        let Some(&(_, v)) = self.samples.last() else { return false };

        let has_returned =
            if self.lowest < -1e-3 * self.highest { v > -1e-3 * self.highest } else { self.is_still(1e-3) };
        self.highest > 10.0 && v < 1e-3 * self.highest && has_returned
    }

    /// Time and voltage.
    pub fn trace(&self) -> Vec<(f64, f64)> {
        self.samples.iter().map(|&(t, v)| (t, v + self.rest)).collect()
    }

    pub fn spike(&self) -> Option<Spike> {
        let samples = &self.samples;
        let top = samples.iter().position(|sample| sample.1 == self.highest).filter(|_| samples.len() > 8)?;
        let points = &samples.iter().map(|&(x, y)| crate::numerics::Point::new(x, y)).collect::<Vec<_>>();
        let (dt, height) = (samples[1].0 - samples[0].0, maximum(points).y);
        let slope = |w: &[(f64, f64)]| (w[2].0, (8.0 * (w[3].1 - w[1].1) - (w[4].1 - w[0].1)) / (12.0 * dt));
        let slopes: Vec<(f64, f64)> = samples.windows(5).take(top + 1).map(slope).collect();
        let up = samples[..top].iter().rposition(|sample| sample.1 < 0.5 * height)?;
        let down = samples[top..].iter().position(|sample| sample.1 < 0.5 * height).map(|i| top + i - 1);
        let half_width = down.map(|down| crossing(points, down, 0.5 * height) - crossing(points, up, 0.5 * height));
        let moved = |i: usize, ion: Ion| {
            let is_known =
                self.has_recovered() && self.membrane.channels.iter().any(|channel| channel.ion == Some(ion));
            if is_known { PMOL * dt * self.currents.iter().map(|currents| currents[i]).sum::<f64>() } else { f64::NAN }
        };
        let has_trough =
            self.has_recovered() || samples[samples.len() - 1].1 > self.lowest + 1e-3 * height && self.lowest < 0.0;
        let trough = if has_trough { self.rest + minimum(&points[top..]).y } else { f64::NAN };
        Some(Spike {
            numbers: [
                self.rest + height,
                trough,
                maximum(&slopes.iter().map(|&(x, y)| crate::numerics::Point::new(x, y)).collect::<Vec<_>>()).y,
                half_width.unwrap_or(f64::NAN),
                -moved(0, Ion::Sodium),
                moved(1, Ion::Potassium),
            ],
            least_sodium: PMOL * self.membrane.capacitance * height,
        })
    }
}

impl Spike {
    /// Follows the first spike of `trial` at `node` until the membrane has recovered, or a second one comes.
    pub fn observe(mut trial: Trial, node: usize) -> Result<Option<Spike>> {
        let (cell, station) = (trial.simulation.cell.clone(), trial.course.station(node));
        if !trial.run(f64::INFINITY, |trial| trial.simulation.voltage(node) - cell.rest.voltage(node) > 1e-3)? {
            return Ok(None);
        }
        let mut passage = Passage::new(cell.mesh.membrane(node), cell.rest.voltage(node));
        let (mut state, begun) = (trial.simulation.blank_state(), trial.simulation.time());
        // The afterpotentials of a myelinated fibre last some thousands of times as long as its spike takes to rise.
        let longest = 1.5e4 * trial.scales.time;
        while trial.simulation.time() < begun + longest && !passage.is_over() && !passage.is_rising_again() {
            trial.simulation.state(node, &mut state);
            passage.push(trial.simulation.time() - begun, &state);
            trial.step()?;
        }
        Ok(passage.spike().filter(|_| trial.stations()[station].fired()))
    }

    pub fn half_width(&self) -> f64 {
        self.numbers[3]
    }

    /// The limit, from this on one grid and `fine` on one twice as fine.
    pub fn extrapolated(self, fine: Spike) -> Spike {
        Spike {
            numbers: std::array::from_fn(|i| extrapolate(self.numbers[i], fine.numbers[i])),
            least_sodium: extrapolate(self.least_sodium, fine.least_sodium),
        }
    }

    /// `perimeter` is the excitable area for each cm of fibre.
    pub fn facts(spike: Option<Spike>, perimeter: f64) -> Value {
        let Spike { numbers: [peak, trough, rise, width, sodium, potassium], least_sodium } =
            spike.unwrap_or(Spike { numbers: [f64::NAN; 6], least_sodium: f64::NAN });
        json!({
            "peak_mv": peak,
            "trough_mv": trough,
            "max_rise_v_per_s": rise,
            "half_width_ms": width,
            "sodium_entry_pmol_per_cm2": sodium,
            "potassium_exit_pmol_per_cm2": potassium,
            "sodium_entry_over_minimum": sodium / least_sodium,
            "atp_per_cm": sodium * 1e-12 * AVOGADRO * perimeter / 3.0,
        })
    }
}

/// The excitable area for each cm of fibre at `at`.
pub fn perimeter(model: &Model, at: Position) -> f64 {
    match &model.geometry {
        Geometry::Patch { .. } => f64::NAN,
        Geometry::Myelinated(fibre) => PI * fibre.dimensions.node_diameter * NODE_LENGTH / fibre.dimensions.spacing,
        Geometry::Cable(cable) => {
            let along = model.geometry.along(at);
            let own = model.material_at(at).radius;
            TAU * own.unwrap_or_else(|| cable.sections[at.section].point_at(along).radius)
        }
    }
}
