//! Gates against the voltage.

use super::axes::{curve_for_each, title, voltage_axis};
use crate::figure::chart::{Axis, Curve, Figure, Panel};
use crate::measure::bench::gates::{GateCurves, GateKinetics, GatesAtVoltage};
use crate::numerics::Point;

fn curves(rows: &[GatesAtVoltage], value: fn(&GateKinetics) -> Option<f64>) -> Vec<Curve> {
    curve_for_each(rows, |row| &row.gates, |row, gate| Point::new(row.voltage_mv, value(gate).unwrap_or(f64::NAN)))
}

fn steady_state_panel(curves: Vec<Curve>) -> Panel {
    Panel::new(voltage_axis(), Axis::new("Steady state", "")).with_curves(curves)
}

/// The steady state, the time constant and the two rates of every gate.
pub fn gates_figure(gates: &GateCurves) -> Figure {
    let logarithmic = |label: &str, unit: &str, value: fn(&GateKinetics) -> Option<f64>| {
        Panel::new(voltage_axis(), Axis { log: true, ..Axis::new(label, unit) }).with_curves(curves(&gates.rows, value))
    };
    let panels = [
        steady_state_panel(curves(&gates.rows, |gate| Some(gate.steady))),
        logarithmic("Time constant", "ms", |gate| Some(gate.tau_ms)),
        logarithmic("Opening rate α", "1/ms", |gate| gate.alpha_per_ms),
        logarithmic("Closing rate β", "1/ms", |gate| gate.beta_per_ms),
    ];
    Figure::new(title(&gates.membrane, gates.temperature_degc), panels)
}

/// The steady states of the gates of several membranes, in one panel.
pub fn steady_states_figure(title: &str, membranes: &[Vec<GatesAtVoltage>]) -> Figure {
    let curves = membranes.iter().flat_map(|rows| curves(rows, |gate| Some(gate.steady))).collect();
    Figure::new(title, [steady_state_panel(curves)])
}
