//! A patch of membrane as a system of ordinary differential equations.
//!
//! Its state is `[v, ca, gates...]`, the gates in the order of the channels. Instantaneous gates,
//! and calcium where there is no pool, keep a place in it but are never read.

use super::channel::{Channel, Gate};
use super::ions::{CalciumPool, Ion};
use crate::error::{Error, Result};
use crate::numerics::search::bisect;
use nalgebra::{Complex, DMatrix};

/// Where the voltage is in a state.
pub const VOLTAGE: usize = 0;
/// Where the calcium concentration is in a state.
pub const CALCIUM: usize = 1;
/// Where the gates start in a state.
pub const FIRST_GATE: usize = 2;

#[derive(Debug, Clone, PartialEq)]
pub struct Membrane {
    pub temperature: f64,
    pub capacitance: f64,
    pub channels: Vec<Channel>,
    /// Present when something reads calcium.
    pub calcium: Option<CalciumPool>,
}

impl Membrane {
    pub fn gates(&self) -> impl Iterator<Item = &Gate> {
        self.channels.iter().flat_map(|channel| &channel.gates)
    }

    pub fn gate_names(&self) -> Vec<String> {
        let own = self.channels.iter().flat_map(|channel| channel.gates.iter().map(move |gate| (channel, gate)));
        own.map(|(channel, gate)| format!("{}.{}", channel.name, gate.name)).collect()
    }

    /// Whether any gated channel conducts.
    pub fn is_active(&self) -> bool {
        self.channels.iter().any(|channel| channel.maximum > 0.0 && !channel.gates.is_empty())
    }

    /// Each channel with its open probability in `state`.
    pub fn openings<'a>(&'a self, state: &'a [f64]) -> impl Iterator<Item = (&'a Channel, f64)> {
        let mut values = state[FIRST_GATE..].iter();
        self.channels.iter().map(move |channel| {
            let factors = channel.gates.iter().zip(&mut values).map(|(gate, &x)| {
                gate.raise(if gate.kinetics.is_instantaneous() {
                    gate.relaxation(state[VOLTAGE], state[CALCIUM]).steady
                } else {
                    x
                })
            });
            (channel, factors.product())
        })
    }

    /// Each channel with its current density in `state`, outward positive.
    pub fn currents<'a>(&'a self, state: &'a [f64]) -> impl Iterator<Item = (&'a Channel, f64)> {
        self.openings(state).map(|(channel, open)| {
            (channel, channel.maximum * open * channel.driving_force.at(state[VOLTAGE], state[CALCIUM]).current)
        })
    }

    /// The total ionic current density.
    pub fn current(&self, state: &[f64]) -> f64 {
        self.currents(state).map(|(_, current)| current).sum()
    }

    /// The current density that one ion carries.
    pub fn ion_current(&self, ion: Ion, state: &[f64]) -> f64 {
        self.currents(state).filter(|(channel, _)| channel.ion == Some(ion)).map(|(_, current)| current).sum()
    }

    /// The conductance with every gate frozen.
    pub fn chord_conductance(&self, state: &[f64]) -> f64 {
        self.openings(state)
            .map(|(channel, open)| {
                channel.maximum * open * channel.driving_force.at(state[VOLTAGE], state[CALCIUM]).slope
            })
            .sum()
    }

    /// The time derivative of `state` under an injected current density.
    pub fn derivative(&self, state: &[f64], injected: f64, slope: &mut [f64]) {
        let (v, ca) = (state[VOLTAGE], state[CALCIUM]);
        slope[0] = (injected - self.current(state)) / self.capacitance;
        slope[1] =
            self.calcium.map_or(0.0, |pool| (pool.steady(self.ion_current(Ion::Calcium, state)) - ca) / pool.tau);
        for (gate, i) in self.gates().zip(FIRST_GATE..) {
            let crate::model::channel::Relaxation { steady, rate } = gate.relaxation(v, ca);
            slope[i] = if rate.is_finite() { (steady - state[i]) * rate } else { 0.0 };
        }
    }

    /// The state after a long time at `v`.
    pub fn steady_state(&self, v: f64) -> Vec<f64> {
        let with = |ca: f64| -> Vec<f64> {
            [v, ca].into_iter().chain(self.gates().map(|gate| gate.relaxation(v, ca).steady)).collect()
        };
        let Some(pool) = self.calcium else { return with(0.0) };
        let overfull = |log_ca: f64| log_ca.exp() >= pool.steady(self.ion_current(Ion::Calcium, &with(log_ca.exp())));
        with(bisect(pool.resting.ln(), 1e4f64.ln(), overfull).exp())
    }

    pub fn steady_current(&self, v: f64) -> f64 {
        self.current(&self.steady_state(v))
    }

    /// The derivative of the steady current by voltage: the conductance when the gates follow.
    pub fn slope_conductance(&self, v: f64) -> f64 {
        const STEP: f64 = 1e-3;
        (self.steady_current(v + STEP) - self.steady_current(v - STEP)) / (2.0 * STEP)
    }

    /// The places in a state that have a differential equation.
    pub fn dynamic_variables(&self) -> Vec<usize> {
        let gates = self.gates().zip(FIRST_GATE..).filter(|(gate, _)| !gate.kinetics.is_instantaneous());
        [0].into_iter().chain(self.calcium.map(|_| 1)).chain(gates.map(|(_, i)| i)).collect()
    }

    /// The Jacobian over the [`Self::dynamic_variables`] variables, by central differences.
    pub fn jacobian(&self, state: &[f64]) -> DMatrix<f64> {
        let dynamic = self.dynamic_variables();
        let mut jacobian = DMatrix::zeros(dynamic.len(), dynamic.len());
        for (column, &j) in dynamic.iter().enumerate() {
            let step = [1e-3, 1e-4 * state[CALCIUM]].get(j).copied().unwrap_or(1e-6);
            let [above, below] = [step, -step].map(|change| {
                let (mut moved, mut slope) = (state.to_vec(), state.to_vec());
                moved[j] += change;
                self.derivative(&moved, 0.0, &mut slope);
                slope
            });
            for (row, &i) in dynamic.iter().enumerate() {
                jacobian[(row, column)] = (above[i] - below[i]) / (2.0 * step);
            }
        }
        jacobian
    }

    /// The eigenvalue (1/ms) with the greatest real part, at the fixed point with voltage `v`.
    pub fn leading_eigenvalue(&self, v: f64) -> Complex<f64> {
        self.loaded_eigenvalue(v, 0.0)
    }

    /// The same with a further conductance density, `load`, across the membrane.
    fn loaded_eigenvalue(&self, v: f64, load: f64) -> Complex<f64> {
        let mut jacobian = self.jacobian(&self.steady_state(v));
        jacobian[(0, 0)] -= load / self.capacitance;
        let schur = jacobian.iter().all(|entry| entry.is_finite()).then(|| jacobian.try_schur(1e-15, 10_000)).flatten();
        let leading = schur.and_then(|s| s.complex_eigenvalues().iter().copied().max_by(|a, b| a.re.total_cmp(&b.re)));
        leading.unwrap_or(Complex::new(f64::NAN, 0.0))
    }

    pub fn is_stable(&self, v: f64) -> bool {
        self.is_stable_under(v, 0.0)
    }

    pub fn is_stable_under(&self, v: f64, load: f64) -> bool {
        self.loaded_eigenvalue(v, load).re < 0.0
    }

    /// The voltages, from the most negative, at which the steady current rises through `injected`.
    pub fn fixed_points(&self, injected: f64) -> impl Iterator<Item = f64> {
        let near = (-60..=40).map(|i| 2.0 * f64::from(i));
        let voltages = [-1e4, -1e3, -300.0, -160.0].into_iter().chain(near).chain([120.0, 300.0, 1e3, 1e4]);
        let above = move |v: f64| self.steady_current(v) > injected;
        let mut last = (0.0, true);
        voltages.filter_map(move |v| {
            let (before, was_above) = std::mem::replace(&mut last, (v, above(v)));
            (last.1 && !was_above).then(|| bisect(before, v, above))
        })
    }

    /// The resting potential: the most negative fixed point.
    pub fn resting_potential(&self) -> Result<f64> {
        self.fixed_points(0.0).next().ok_or_else(|| {
            Error::input("the membrane has no resting potential: its steady current never crosses zero")
                .key("membrane")
                .help("give it a leak, such as membrane.channels.leak = { conductance = \"0.3 mS/cm2\", reversal = \"-65 mV\" }")
        })
    }

    /// The small-signal admittance (mS/cm2) at `v`, gates linearised, for a frequency in kHz.
    pub fn admittance(&self, v: f64, frequency: f64) -> Complex<f64> {
        let jacobian = self.jacobian(&self.steady_state(v));
        let omega = Complex::new(0.0, std::f64::consts::TAU * frequency);
        let system =
            DMatrix::from_diagonal_element(jacobian.nrows(), jacobian.nrows(), omega) - jacobian.map(Complex::from);
        system.try_inverse().map_or(Complex::from(0.0), |response| self.capacitance / response[(0, 0)])
    }
}
