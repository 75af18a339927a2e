//! The space-clamped experiments.

pub mod clamp;
mod cycles;
pub mod firing;
pub mod potentials;

use super::table::Table;
use crate::model::membrane::Membrane;
use serde_json::{Value, json};

/// Each gate with its full name, such as `na.m`.
pub fn gate_names(membrane: &Membrane) -> Vec<String> {
    let own = membrane.channels.iter().flat_map(|channel| channel.gates.iter().map(move |gate| (channel, gate)));
    own.map(|(channel, gate)| format!("{}.{}", channel.name, gate.name)).collect()
}

/// The rates, steady state and time constant of every gate at each of `voltages`, with calcium at `calcium`.
pub fn gates(membrane: &Membrane, voltages: &[f64], calcium: f64) -> Table {
    let names = gate_names(membrane);
    let row = |&v: &f64| {
        let mut row = json!({ "voltage_mv": v });
        for (name, gate) in names.iter().zip(membrane.gates()) {
            let (steady, rate) = gate.relaxation(v, calcium);
            row[name] = json!({
                "alpha_per_ms": steady * rate,
                "beta_per_ms": (1.0 - steady) * rate,
                "steady": steady,
                "tau_ms": 1.0 / rate,
            });
        }
        row
    };
    Table::of(&voltages.iter().map(row).collect::<Vec<Value>>())
}
