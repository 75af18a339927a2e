//! Gates against the voltage.

use super::axes::{curve_for_each, title, voltage_axis};
use crate::figure::chart::{Axis, Curve, Figure, Panel};
use crate::measure::bench::gates::{GateCurves, GateKinetics, GatesAtVoltage};
use crate::measure::result::Named;
use crate::numerics::{Interval, Point};

fn curves(rows: &[GatesAtVoltage], value: fn(&GateKinetics) -> Option<f64>) -> Vec<Curve> {
    curve_for_each(rows, |row| &row.gates, |row, gate| Point::new(row.voltage_mv, value(gate).unwrap_or(f64::NAN)))
}

fn steady_state_panel(curves: Vec<Curve>) -> Panel {
    Panel::new(voltage_axis(), Axis::new("Steady state", "")).with_curves(curves)
}

/// The steady state, the time constant and the two rates of every gate.
pub fn gates_figure(gates: &GateCurves) -> Figure {
    let logarithmic = |label: &str, unit: &str, value: fn(&GateKinetics) -> Option<f64>| {
        Panel::new(voltage_axis(), Axis::logarithmic(label, unit)).with_curves(curves(&gates.rows, value))
    };
    let panels = [
        steady_state_panel(curves(&gates.rows, |gate| Some(gate.steady))),
        logarithmic("Time constant", "ms", |gate| Some(gate.tau_ms)),
        logarithmic("Opening rate α", "1/ms", |gate| gate.alpha_per_ms),
        logarithmic("Closing rate β", "1/ms", |gate| gate.beta_per_ms),
    ];
    Figure::new(title(&gates.membrane, gates.temperature_degc), panels)
}

/// The steady states of the gates, in a small panel for each channel of the `membranes`.
pub fn steady_states_figure(title: &str, membranes: &[Vec<GatesAtVoltage>]) -> Figure {
    const MOST_COLUMNS: usize = 4;
    let gates = membranes.iter().flat_map(|rows| curves(rows, |gate| Some(gate.steady)));
    // The state of a pump is no share of channels that are open, and is left out.
    let mut channels: Vec<Named<Vec<Curve>>> = Vec::new();
    for Curve { label, points } in gates.filter(|curve| curve.points.iter().any(|point| (0.0..=1.0).contains(&point.y)))
    {
        let (channel, gate) = label.split_once('.').unwrap_or(("", &label));
        match channels.last_mut() {
            Some(last) if last.name == channel => last.value.push(Curve::new(gate, points)),
            _ => channels.push(Named { name: channel.into(), value: vec![Curve::new(gate, points)] }),
        }
    }
    let panel_of = |Named { name, value }: Named<Vec<Curve>>| {
        let axes =
            Panel::new(Axis::new("Potential", "mV"), Axis::new("Steady state", "").within(Interval::new(-0.05, 1.05)));
        Panel { heading: name, ..axes.with_curves(value) }
    };
    let columns = (channels.len() as f64).sqrt().ceil() as usize;
    Figure { columns: columns.clamp(1, MOST_COLUMNS), ..Figure::new(title, channels.into_iter().map(panel_of)) }
}
