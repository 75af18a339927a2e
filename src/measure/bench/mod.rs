//! The space-clamped experiments.

pub mod clamp;
mod cycles;
pub mod firing;
pub mod potentials;

use super::table::Table;
use crate::model::membrane::Membrane;
use serde_json::{Value, json};

/// The rates, steady state and time constant of every gate at each of `voltages`, with calcium at `calcium`.
pub fn gates(membrane: &Membrane, voltages: &[f64], calcium: f64) -> Table {
    let names = membrane.gate_names();
    let row = |&v: &f64| {
        let mut row = json!({ "voltage_mv": v });
        for (name, gate) in names.iter().zip(membrane.gates()) {
            let crate::model::channel::Relaxation { steady, rate } = gate.relaxation(v, calcium);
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
