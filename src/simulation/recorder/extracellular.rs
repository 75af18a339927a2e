//! The potential that the cell's membrane currents set up at a point in the medium.
//!
//! It is the sum over compartments of the current that leaves each, times its transfer resistance to the point.
//! The currents are the axial operator acting on the potentials, plus what stimuli inject. The operator is
//! symmetric, so it can act on the transfer resistances once, instead of on the potentials at every sample.

use crate::mesh::Mesh;
use crate::mesh::sheath::Layers;
use crate::model::record::Contact;
use crate::simulation::currents::CurrentMeter;
use crate::simulation::drive::{Drive, Target, inflow_along_layers, outside_potentials};
use crate::simulation::time_step::Simulation;
use crate::solver::Spread;

/// A recording contact in the medium, on the mesh.
#[derive(Debug, Clone)]
pub struct ExtracellularProbe {
    /// The probe's potential for each mV in each layer of each node.
    weights: Spread,
    /// For each drive, the probe's potential for each uA: through the membrane currents that an electrode drives,
    /// or for a current or a clamp, as it leaves the node that it went into.
    drive_weights: Vec<f64>,
}

impl ExtracellularProbe {
    /// A probe for each of the model's contacts.
    pub fn all(simulation: &Simulation) -> Vec<ExtracellularProbe> {
        simulation.cell.model.protocol.record.contacts.iter().map(|contact| Self::new(simulation, contact)).collect()
    }

    fn new(simulation: &Simulation, contact: &Contact) -> Self {
        let mesh = &simulation.cell.mesh;
        // By reciprocity, the transfer resistances are the potentials that the contact would set up as an electrode.
        let transfer = outside_potentials(&simulation.cell.model, mesh, contact.at, &contact.field);
        let weights = inflow_along_layers(mesh, &transfer);
        let of_drive = |drive: &Drive| weight_of_drive(mesh, &drive.target, &transfer, &weights);
        let drive_weights = simulation.drives.iter().map(of_drive).collect();
        ExtracellularProbe { weights: Spread::new(weights, simulation.cell.condensed.as_deref()), drive_weights }
    }

    /// The potential at the contact, in mV. `state_buffer` is overwritten.
    pub fn potential(&self, simulation: &Simulation, meter: &CurrentMeter, state_buffer: &mut [f64]) -> f64 {
        let mut potential = simulation.weighted_sum(&self.weights);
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

/// One of [`ExtracellularProbe::drive_weights`], from the `transfer` resistance and the `weights` of each compartment.
fn weight_of_drive(mesh: &Mesh, target: &Target, transfer: &[f64], weights: &Layers<Vec<f64>>) -> f64 {
    match *target {
        Target::Current { node, scale } => scale * transfer[node],
        // Under a periaxonal space, the current of a clamp returns from that.
        Target::Clamp { node, .. } if mesh.cover(node).myelin().is_some() => 0.0,
        Target::Clamp { node, .. } => transfer[node],
        Target::Field { ref potential, ref end_currents, .. } => {
            let pairs = mesh.layers().iter().flat_map(|&layer| weights[layer].iter().zip(potential));
            let along_fibre: f64 = pairs.map(|(weight, outside)| weight * outside).sum();
            along_fibre + end_currents.iter().map(|end| transfer[end.node] * end.current).sum::<f64>()
        }
    }
}
