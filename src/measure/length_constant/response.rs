//! The simulated response of a resting cell to a small current.

use crate::error::Result;
use crate::mesh::operator::solve_tree;
use crate::model::geometry::Position;
use crate::numerics::Point;
use crate::simulation::Cell;
use nalgebra::Complex;

/// In mV: the size of the steady response. Currents of both signs cancel the curvature of the membrane, which leaves an
/// error that goes as the square of this.
const RESPONSE: f64 = 0.01;

/// What a small current into one node does.
pub struct Response {
    /// In kohm, as is the impedance.
    pub input_resistance: f64,
    /// For the sinusoid, if there is one.
    pub input_impedance: Option<Complex<f64>>,
    /// From the chord conductance at the input.
    pub time_constant: f64,
    /// On the way to the farthest tip: the steady response as a share of that at the input, against the distance.
    pub profile: Vec<Point>,
}

impl Response {
    pub fn of(cell: &Cell, input: usize, frequency: Option<f64>) -> Result<Response> {
        let transfer = transfer_resistances(cell, input)?;
        let relative = |node: usize| Point::new(cell.distance(node), transfer[node] / transfer[input]);
        Ok(Response {
            input_resistance: transfer[input],
            input_impedance: frequency.map(|frequency| input_impedance(cell, input, frequency)),
            time_constant: cell.mesh.membrane(input).capacitance / resting_conductance(cell, input),
            profile: path_to_farthest_tip(cell, input).into_iter().map(relative).collect(),
        })
    }
}

fn resting_conductance(cell: &Cell, node: usize) -> f64 {
    let membrane = cell.mesh.membrane(node);
    membrane.chord_conductance(&membrane.steady_state(cell.rest.voltage(node)))
}

fn path_to_farthest_tip(cell: &Cell, input: usize) -> Vec<usize> {
    let geometry = &cell.model.geometry;
    let section = geometry.cable().map_or(0, |cable| cable.farthest_tip());
    let mut node = cell.mesh.nearest_live_node(geometry, Position::at(section, geometry.section_length(section)));
    let mut path = vec![node];
    while node != input
        && let Some(parent) = cell.mesh.parent_of(node)
    {
        node = parent;
        path.push(node);
    }
    path.reverse();
    path
}

/// The steady change in each node's voltage for each uA into `input`.
fn transfer_resistances(cell: &Cell, input: usize) -> Result<Vec<f64>> {
    let steady_state = |current: f64| cell.rest.under_current(&cell.mesh, input, current, &cell.cancel);
    // This would move the input by a microvolt if it stood alone. What it does there shows how much is needed.
    let probe = 1e-3 * cell.mesh.area[input] * resting_conductance(cell, input).max(1e-6);
    let probed = (steady_state(probe)?.voltage(input) - cell.rest.voltage(input)).abs();
    let current = probe * RESPONSE / probed.max(1e-12);

    let raised = steady_state(current)?;
    let lowered = steady_state(-current)?;
    Ok((0..cell.mesh.len()).map(|node| (raised.voltage(node) - lowered.voltage(node)) / (2.0 * current)).collect())
}

/// The admittance of each node's membrane, gates linearised.
fn admittances(cell: &Cell, frequency: f64) -> Vec<Complex<f64>> {
    let mesh = &cell.mesh;
    let mut per_area = Complex::from(0.0);
    let mut admittances = Vec::with_capacity(mesh.len());
    for node in 0..mesh.len() {
        let voltage = cell.rest.voltage(node);
        // Each costs the inverse of a matrix, and most nodes are like the one before.
        let is_like_last = node > 0 && mesh.kind[node] == mesh.kind[node - 1] && voltage == cell.rest.voltage(node - 1);
        if !is_like_last {
            per_area = mesh.membrane(node).admittance(voltage, frequency);
        }
        admittances.push(per_area * mesh.area[node]);
    }
    admittances
}

fn input_impedance(cell: &Cell, input: usize, frequency: f64) -> Complex<f64> {
    // The solve turns a unit current at the input into the voltages.
    let mut voltages = vec![Complex::from(0.0); cell.mesh.len()];
    voltages[input] = Complex::from(1.0);
    solve_tree(&cell.mesh.parent, &cell.mesh.axial, &mut admittances(cell, frequency), &mut voltages);
    voltages[input]
}
