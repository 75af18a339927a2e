//! The potential that the cell's membrane currents set up at a point in the medium.
//!
//! It is the sum over compartments of the current that leaves each, times its transfer resistance to the point.
//! The currents are the axial operator acting on the potentials, plus what stimuli inject. The operator is
//! symmetric, so it can act on the transfer resistances once, instead of on the potentials at every sample.

use crate::mesh::Mesh;
use crate::mesh::operator::AxialOperator;
use crate::mesh::sheath::Layer;
use crate::model::record::Contact;
use crate::simulation::currents::{CurrentMeter, layer_potential};
use crate::simulation::drive::{Target, outside_potentials};
use crate::simulation::time_step::Simulation;

/// A recording contact in the medium, on the mesh.
#[derive(Debug)]
pub struct ExtracellularProbe {
    /// What the potentials in each layer add to its own.
    layers: Vec<LayerWeights>,
    /// For each drive, the probe's potential for each uA: through the membrane currents that an electrode drives,
    /// or for a current or a clamp, as it leaves the node that it went into.
    drive_weights: Vec<f64>,
}

/// A probe's potential for each mV in each compartment of one layer.
#[derive(Debug)]
struct LayerWeights {
    layer: Layer,
    weights: Vec<f64>,
}

impl ExtracellularProbe {
    /// A probe for each of the model's contacts.
    pub fn all(simulation: &Simulation) -> Vec<ExtracellularProbe> {
        let mesh = &simulation.cell.mesh;
        let contacts = &simulation.cell.model.record.contacts;
        if contacts.is_empty() {
            return Vec::new();
        }
        let operators: Vec<_> = mesh.layers().iter().map(|&layer| AxialOperator::of_layer(mesh, layer)).collect();
        contacts.iter().map(|contact| Self::new(simulation, contact, &operators)).collect()
    }

    /// `operators` are those of the mesh's layers.
    fn new(simulation: &Simulation, contact: &Contact, operators: &[AxialOperator]) -> Self {
        let mesh = &simulation.cell.mesh;
        // By reciprocity, the transfer resistances are the potentials that the contact would set up as an electrode.
        let transfer = outside_potentials(&simulation.cell.model, mesh, contact.at, &contact.field);
        let mut layers = Vec::new();
        for (&layer, operator) in mesh.layers().iter().zip(operators) {
            layers.push(LayerWeights { layer, weights: operator.inflow(&transfer) });
        }
        let drive_weights =
            simulation.drives.iter().map(|drive| weight_of_drive(mesh, &drive.target, &transfer, &layers)).collect();
        ExtracellularProbe { layers, drive_weights }
    }

    /// The potential at the contact, in mV. `state_buffer` is overwritten.
    pub fn potential(&self, simulation: &Simulation, meter: &CurrentMeter, state_buffer: &mut [f64]) -> f64 {
        let mut potential = 0.0;
        for LayerWeights { layer, weights } in &self.layers {
            let term = |(compartment, weight)| weight * layer_potential(simulation, compartment, *layer);
            potential += weights.iter().enumerate().map(term).sum::<f64>();
        }
        for (index, (drive, weight)) in simulation.drives.iter().zip(&self.drive_weights).enumerate() {
            potential += if drive.is_clamp() {
                weight * meter.clamp_current(simulation, index, state_buffer)
            } else {
                weight * drive.amplitude * drive.timing.value(simulation.moment_before())
            };
        }
        potential
    }
}

/// One of [`ExtracellularProbe::drive_weights`], from the `transfer` resistance of each compartment.
fn weight_of_drive(mesh: &Mesh, target: &Target, transfer: &[f64], layers: &[LayerWeights]) -> f64 {
    match *target {
        Target::Current { node, scale } => scale * transfer[mesh.compartment_of_node(node)],
        Target::Clamp { node, .. } => transfer[mesh.compartment_of_node(node)],
        Target::Field { ref potential, ref end_currents, .. } => {
            let pairs = layers.iter().flat_map(|layer| layer.weights.iter().zip(potential));
            let along_fibre: f64 = pairs.map(|(weight, outside)| weight * outside).sum();
            along_fibre + end_currents.iter().map(|end| transfer[end.compartment] * end.current).sum::<f64>()
        }
    }
}
