//! Membrane and clamp currents, from the voltages of neighbouring compartments.

use super::Simulation;
use super::drive::{Drive, Target};
use crate::model::myelin::INTERNODE;

/// The potential of a compartment's layer, less that outside: the axoplasm, or the periaxonal space.
pub fn layer_potential(simulation: &Simulation, compartment: usize, layer: usize) -> f64 {
    let (node, within) = (compartment / (INTERNODE + 1), compartment % (INTERNODE + 1));
    match simulation.internodes() {
        None => simulation.voltage(compartment),
        Some(_) if within == 0 => [simulation.voltage(node), 0.0][layer],
        Some(internodes) => internodes.potentials(node, within - 1)[layer],
    }
}

/// Currents across the membrane, which follow from the axial ones.
#[derive(Debug)]
pub struct Currents {
    /// Compartments from one node to the next.
    pub stride: usize,
    /// The nodes that are asked about, in order, and the neighbours of each.
    pub compartments: Vec<usize>,
    pub neighbours: Vec<Vec<(usize, f64)>>,
}

impl Currents {
    /// What flows into a node along the fibre and from stimuli other than clamps.
    fn inflow(&self, simulation: &Simulation, node: usize) -> f64 {
        let own = simulation.voltage(node);
        let neighbours =
            self.compartments.binary_search(&(node * self.stride)).map_or(&[][..], |i| &self.neighbours[i]);
        let axial: f64 =
            neighbours.iter().map(|&(other, link)| link * (layer_potential(simulation, other, 0) - own)).sum();
        let driven = simulation.drives.iter().map(|drive| {
            let share = match &*drive.target {
                &Target::Current { node: target, scale } if target == node => scale,
                Target::Field { nodes, .. } => nodes[node],
                _ => 0.0,
            };
            share * drive.amplitude * drive.timing.value(simulation.moment_before())
        });
        axial + driven.sum::<f64>()
    }

    /// The ionic and capacitive current out of a node.
    pub fn membrane(&self, simulation: &Simulation, node: usize, state: &mut [f64]) -> f64 {
        let (t, mesh) = (simulation.moment_before(), &simulation.cell.mesh);
        let Some(clamp) = simulation.drives.iter().rfind(|drive| drive.held(t) == Some(node)) else {
            return self.inflow(simulation, node);
        };
        simulation.state(node, state);
        let moment = 1e-3 * simulation.dt;
        let climb = if clamp.timing.is_on(t - moment) {
            (clamp.timing.value(t) - clamp.timing.value(t - moment)) / moment
        } else {
            0.0
        };
        let ionic: f64 = simulation.channels(node, state).map(|reading| reading.current).sum();
        mesh.area[node] * (ionic + mesh.membrane(node).capacitance * clamp.amplitude * climb)
    }

    /// What a clamp injects.
    pub fn clamp(&self, simulation: &Simulation, drive: usize, state: &mut [f64]) -> f64 {
        let holds = |drive: &Drive| drive.held(simulation.moment_before());
        // Of clamps on one node, the last that is on holds it.
        let held = holds(&simulation.drives[drive])
            .filter(|&node| simulation.drives[drive + 1..].iter().all(|later| holds(later) != Some(node)));
        held.map_or(0.0, |node| self.membrane(simulation, node, state) - self.inflow(simulation, node))
    }
}
