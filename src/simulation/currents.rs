//! Membrane and clamp currents, from the voltages of neighbouring compartments.
//!
//! Charge is conserved, so what crosses the membrane of a node is what flows into it along the fibre and from
//! stimuli. The current of a clamp is what makes up the difference.

use super::drive::{Drive, Target};
use super::time_step::Simulation;
use crate::mesh::Mesh;
use crate::mesh::operator::{AxialOperator, Neighbour};
use crate::mesh::sheath::Layer;

/// The slope of a clamp's waveform is taken over this share of a step.
const SLOPE_SPAN: f64 = 1e-3;

/// Measures the currents across the membrane of some nodes. The default one serves no node.
#[derive(Debug, Clone, Default)]
pub struct CurrentMeter {
    /// In rising order.
    nodes: Vec<usize>,
    /// The neighbours of each in the axoplasm.
    neighbours: Vec<Vec<Neighbour>>,
}

impl CurrentMeter {
    /// A meter for `nodes`, which may come in any order and more than once.
    pub fn new(mesh: &Mesh, nodes: &[usize]) -> CurrentMeter {
        let mut nodes = nodes.to_vec();
        nodes.sort_unstable();
        nodes.dedup();
        let neighbours = AxialOperator::of_layer(mesh, Layer::Axoplasm).neighbours(&nodes);
        CurrentMeter { nodes, neighbours }
    }

    /// The ionic and capacitive current out of a node, in uA. `state_buffer` is overwritten.
    pub fn membrane_current(&self, simulation: &Simulation, node: usize, state_buffer: &mut [f64]) -> f64 {
        match simulation.clamp_holding(node) {
            Some(index) => clamped_membrane_current(simulation, &simulation.drives[index], node, state_buffer),
            None => self.inflow(simulation, node),
        }
    }

    /// What the clamp with this index among the drives injects, in uA. It is zero while the clamp is off.
    pub fn clamp_current(&self, simulation: &Simulation, clamp_index: usize, state_buffer: &mut [f64]) -> f64 {
        let drive = &simulation.drives[clamp_index];
        match *drive.target {
            Target::Clamp { node, conductance: Some(_), .. } => injected_current(simulation, drive, node),
            Target::Clamp { node, .. } if simulation.clamp_holding(node) == Some(clamp_index) => {
                clamped_membrane_current(simulation, drive, node, state_buffer) - self.inflow(simulation, node)
            }
            _ => 0.0,
        }
    }

    /// What flows into a node along the fibre, and from stimuli other than ideal clamps.
    fn inflow(&self, simulation: &Simulation, node: usize) -> f64 {
        let own = simulation.fibre_potential(node);
        let from_neighbour =
            |neighbour: &Neighbour| neighbour.conductance * (simulation.fibre_potential(neighbour.compartment) - own);
        let axial: f64 = self.neighbours_of(node).iter().map(from_neighbour).sum();
        let injected: f64 = simulation.drives.iter().map(|drive| injected_current(simulation, drive, node)).sum();
        axial + injected
    }

    fn neighbours_of(&self, node: usize) -> &[Neighbour] {
        let index = self.nodes.binary_search(&node);
        &self.neighbours[index.expect("the meter was made for this node")]
    }
}

/// What a stimulus other than an ideal clamp puts into `node` now.
fn injected_current(simulation: &Simulation, drive: &Drive, node: usize) -> f64 {
    let time = simulation.moment_before();
    let per_unit = match *drive.target {
        Target::Clamp { node: target, conductance: Some(conductance), .. }
            if target == node && drive.timing.is_on(time) =>
        {
            return conductance * (drive.strength_at(time) - simulation.voltage(node));
        }
        Target::Current { node: target, scale } if target == node => scale,
        Target::Field { ref currents, .. } => currents.layers.axoplasm[node],
        _ => 0.0,
    };
    per_unit * drive.amplitude * drive.timing.value(time)
}

/// The current out of a node that `clamp` holds: the ionic current, and `C dv/dt` from the clamp's waveform.
fn clamped_membrane_current(simulation: &Simulation, clamp: &Drive, node: usize, state_buffer: &mut [f64]) -> f64 {
    let mesh = &simulation.cell.mesh;
    let ionic = simulation.ionic_current(node, state_buffer);
    let slope = waveform_slope(clamp, simulation.moment_before(), SLOPE_SPAN * simulation.last_step());
    let capacitive = mesh.membrane(node).capacitance * (clamp.amplitude - clamp.baseline()) * slope;
    mesh.area[node] * (ionic + capacitive)
}

/// How fast the factor on a clamp's amplitude changes over the `span` before `time`. Switching on does not count.
fn waveform_slope(clamp: &Drive, time: f64, span: f64) -> f64 {
    if !clamp.timing.is_on(time - span) {
        return 0.0;
    }
    (clamp.timing.value(time) - clamp.timing.value(time - span)) / span
}
