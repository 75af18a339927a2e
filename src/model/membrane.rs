//! A patch of membrane as a system of ordinary differential equations.
//!
//! Its state is `[v, ca, gates...]`, the gates in the order of the channels. Instantaneous gates,
//! and calcium where there is no pool, keep a place in it but are never read.
//!
//! Currents are densities in uA/cm2, outward positive, and conductances are densities in mS/cm2.

use super::channel::{Channel, Gate, Relaxation};
use super::ions::{CalciumPool, Ion};
use crate::error::{Error, Result};
use crate::numerics::search::bisect;

/// Where the voltage, in mV, is in a state.
pub const VOLTAGE: usize = 0;
/// Where the calcium concentration, in mM, is in a state.
pub const CALCIUM: usize = 1;
/// Where the gates start in a state.
pub const FIRST_GATE: usize = 2;

/// The steady calcium concentration is sought up to this, in mM.
const HIGHEST_CALCIUM: f64 = 1e4;

/// A capacitance with ion channels across it.
#[derive(Debug, Clone, PartialEq)]
pub struct Membrane {
    /// In degC.
    pub temperature: f64,
    /// In uF/cm2.
    pub capacitance: f64,
    pub channels: Vec<Channel>,
    /// Present when something reads calcium.
    pub calcium: Option<CalciumPool>,
    /// What stands for the resting potential if it has none: the voltage at which its run starts.
    pub stand_in_for_rest: Option<f64>,
}

impl Membrane {
    /// The gates of all channels, in their order in a state.
    pub fn gates(&self) -> impl Iterator<Item = &Gate> {
        self.channels.iter().flat_map(|channel| &channel.gates)
    }

    /// The full name of each gate, such as `na.m`, in their order in a state.
    pub fn gate_names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for channel in &self.channels {
            for gate in &channel.gates {
                names.push(format!("{}.{}", channel.name, gate.name));
            }
        }
        names
    }

    /// Whether any gated channel conducts.
    pub fn is_active(&self) -> bool {
        self.channels.iter().any(|channel| channel.maximum > 0.0 && !channel.gates.is_empty())
    }

    /// The places in a state that have a differential equation.
    pub fn dynamic_variables(&self) -> Vec<usize> {
        let mut places = vec![VOLTAGE];
        if self.calcium.is_some() {
            places.push(CALCIUM);
        }
        for (gate, place) in self.gates().zip(FIRST_GATE..) {
            if !gate.kinetics.is_instantaneous() {
                places.push(place);
            }
        }
        places
    }

    /// Each channel with its open probability in `state`.
    pub fn openings<'a>(&'a self, state: &'a [f64]) -> impl Iterator<Item = (&'a Channel, f64)> {
        // Each channel takes the values of its gates from the front of those that remain.
        let mut gate_values = state[FIRST_GATE..].iter();
        self.channels.iter().map(move |channel| {
            let mut open = 1.0;
            for (gate, &stored) in channel.gates.iter().zip(&mut gate_values) {
                let value = if gate.kinetics.is_instantaneous() {
                    gate.relaxation(state[VOLTAGE], state[CALCIUM]).steady
                } else {
                    stored
                };
                open *= gate.raise(value);
            }
            (channel, open)
        })
    }

    /// Each channel with its current in `state`.
    pub fn currents<'a>(&'a self, state: &'a [f64]) -> impl Iterator<Item = (&'a Channel, f64)> {
        self.openings(state).map(|(channel, open)| {
            let through_open = channel.driving_force.at(state[VOLTAGE], state[CALCIUM]);
            (channel, channel.maximum * open * through_open.current)
        })
    }

    /// The total ionic current.
    pub fn current(&self, state: &[f64]) -> f64 {
        self.currents(state).map(|(_, current)| current).sum()
    }

    /// The current that one ion carries.
    pub fn ion_current(&self, ion: Ion, state: &[f64]) -> f64 {
        let carried_by_ion = self.currents(state).filter(|(channel, _)| channel.ion == Some(ion));
        carried_by_ion.map(|(_, current)| current).sum()
    }

    /// The conductance with every gate frozen.
    pub fn chord_conductance(&self, state: &[f64]) -> f64 {
        let conductances = self.openings(state).map(|(channel, open)| {
            let through_open = channel.driving_force.at(state[VOLTAGE], state[CALCIUM]);
            channel.maximum * open * through_open.slope
        });
        conductances.sum()
    }

    /// Writes into `slope` the time derivative of `state`, with a current `injected` into the cell.
    pub fn derivative(&self, state: &[f64], injected: f64, slope: &mut [f64]) {
        let v = state[VOLTAGE];
        let ca = state[CALCIUM];
        slope[VOLTAGE] = (injected - self.current(state)) / self.capacitance;
        slope[CALCIUM] = match self.calcium {
            Some(pool) => (pool.steady(self.ion_current(Ion::Calcium, state)) - ca) / pool.tau,
            None => 0.0,
        };
        for (gate, place) in self.gates().zip(FIRST_GATE..) {
            let Relaxation { steady, rate } = gate.relaxation(v, ca);
            slope[place] = if rate.is_finite() { (steady - state[place]) * rate } else { 0.0 };
        }
    }

    /// The state after a long time at `v`.
    pub fn steady_state(&self, v: f64) -> Vec<f64> {
        let ca = match self.calcium {
            Some(pool) => self.steady_calcium(pool, v),
            None => 0.0,
        };
        self.state_with_steady_gates(v, ca)
    }

    fn state_with_steady_gates(&self, v: f64, ca: f64) -> Vec<f64> {
        let gate_values = self.gates().map(|gate| gate.relaxation(v, ca).steady);
        [v, ca].into_iter().chain(gate_values).collect()
    }

    /// The concentration at which the pool empties as fast as it fills, at `v`. The calcium current
    /// may itself depend on the concentration, so this is found by bisecting on its logarithm.
    fn steady_calcium(&self, pool: CalciumPool, v: f64) -> f64 {
        let would_fall = |log_ca: f64| {
            let ca = log_ca.exp();
            let current = self.ion_current(Ion::Calcium, &self.state_with_steady_gates(v, ca));
            ca >= pool.steady(current)
        };
        bisect(pool.resting.ln(), HIGHEST_CALCIUM.ln(), would_fall).exp()
    }

    /// The total ionic current after a long time at `v`.
    pub fn steady_current(&self, v: f64) -> f64 {
        self.current(&self.steady_state(v))
    }

    /// The derivative of the steady current by voltage: the conductance when the gates follow.
    pub fn slope_conductance(&self, v: f64) -> f64 {
        /// The step of the central difference, in mV.
        const STEP: f64 = 1e-3;
        (self.steady_current(v + STEP) - self.steady_current(v - STEP)) / (2.0 * STEP)
    }

    /// The voltages, from the most negative, at which the steady current rises through `injected`.
    /// Each is worked out only when it is asked for.
    pub fn fixed_points(&self, injected: f64) -> impl Iterator<Item = f64> {
        let exceeds_injected = move |v: f64| self.steady_current(v) > injected;
        // The voltage scanned last, if the current there did not exceed the injected one.
        let mut just_below = None;
        scanned_voltages().filter_map(move |v| {
            if !exceeds_injected(v) {
                just_below = Some(v);
                return None;
            }
            let below = just_below.take()?;
            Some(bisect(below, v, exceeds_injected))
        })
    }

    /// The resting potential: the most negative fixed point.
    pub fn resting_potential(&self) -> Result<f64> {
        const REMEDY: &str = "give it a leak, such as membrane.channels.leak = { conductance = \"0.3 mS/cm2\", \
                              reversal = \"-65 mV\" }; or, for a run, set simulation.initial_potential";
        self.fixed_points(0.0).next().or(self.stand_in_for_rest).ok_or_else(|| {
            Error::input("the membrane has no resting potential: its steady current never crosses zero")
                .key("membrane")
                .help(REMEDY)
        })
    }
}

/// The voltages, in mV, between which fixed points are sought: every 2 mV from -120 to 80, and a
/// few far out on either side.
fn scanned_voltages() -> impl Iterator<Item = f64> {
    const FAR_BELOW: [f64; 4] = [-1e4, -1e3, -300.0, -160.0];
    const FAR_ABOVE: [f64; 4] = [120.0, 300.0, 1e3, 1e4];
    let closely_spaced = (-120..=80).step_by(2).map(f64::from);
    FAR_BELOW.into_iter().chain(closely_spaced).chain(FAR_ABOVE)
}
