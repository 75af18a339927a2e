//! The rates, steady state and time constant of every gate, against the voltage.

use crate::measure::result::{Named, finite, inline, label, result};
use crate::model::channel::{Gate, Relaxation};
use crate::model::membrane::Membrane;
use crate::units::Dimension::{Temperature, Time, Voltage};
use crate::units::Unit;

result! {
    /// How the gates of a membrane depend on the voltage.
    pub struct GateCurves {
        /// The name of the membrane's model.
        pub membrane: String => label("membrane"),
        /// The rates are for this temperature.
        pub temperature_degc: f64 => label("temperature").unit(Temperature),
        /// One for each voltage.
        pub rows: Vec<GatesAtVoltage> => label("gates").main_table(),
    }
}

result! {
    /// The gates of a membrane at one voltage.
    pub struct GatesAtVoltage {
        /// The membrane potential.
        pub voltage_mv: f64 => label("voltage").unit(Voltage),
        /// Each gate, under a name such as `na.m`.
        pub gates: Vec<Named<GateKinetics>> => inline(),
    }
}

result! {
    /// One gate at one voltage. An instantaneous gate has no rates.
    pub struct GateKinetics {
        /// The opening rate.
        pub alpha_per_ms: Option<f64> => label("alpha").unit(Unit::PER_MS),
        /// The closing rate.
        pub beta_per_ms: Option<f64> => label("beta").unit(Unit::PER_MS),
        /// The value that it approaches.
        pub steady: f64 => label("steady"),
        /// The time constant of the approach.
        pub tau_ms: f64 => label("tau").unit(Time),
    }
}

fn kinetics(gate: &Gate, voltage: f64, calcium: f64) -> GateKinetics {
    let Relaxation { steady, rate } = gate.relaxation(voltage, calcium);
    let (alpha, beta) = (steady * rate, (1.0 - steady) * rate);
    GateKinetics { alpha_per_ms: finite(alpha), beta_per_ms: finite(beta), steady, tau_ms: 1.0 / rate }
}

/// Every gate at each of `voltages`, with calcium at `calcium` mM.
pub fn tabulate(membrane: &Membrane, voltages: impl IntoIterator<Item = f64>, calcium: f64) -> Vec<GatesAtVoltage> {
    let names = membrane.gate_names();
    let mut rows = Vec::new();
    for voltage in voltages {
        let named =
            |(name, gate): (&String, &Gate)| Named { name: name.clone(), value: kinetics(gate, voltage, calcium) };
        rows.push(GatesAtVoltage {
            voltage_mv: voltage,
            gates: names.iter().zip(membrane.gates()).map(named).collect(),
        });
    }
    rows
}
