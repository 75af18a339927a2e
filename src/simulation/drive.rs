//! Stimuli as currents into a mesh.

use crate::mesh::Mesh;
use crate::mesh::operator::AxialOperator;
use crate::mesh::sheath::{Layer, Layers};
use crate::model::Model;
use crate::model::geometry::Position;
use crate::model::stimulus::{Action, Field, Stimulus, Timing};
use crate::solver::InternodeCurrents;
use std::ops::Range;
use std::sync::Arc;

/// Where a stimulus goes, for each unit of its amplitude.
#[derive(Debug)]
pub enum Target {
    /// A current into one node.
    Current {
        node: usize,
        /// The uA for each unit: 1 for a current, and the node's area for a current density.
        scale: f64,
    },
    /// An ideal voltage clamp on one node.
    Clamp { node: usize },
    /// An electrode in the medium. Its potential drives axial currents, which act as if they were injected.
    Field {
        /// The current into each node.
        node_currents: Vec<f64>,
        /// The currents into the compartments under any myelin.
        internodes: Option<InternodeCurrents>,
        /// The potential outside each compartment.
        potential: Vec<f64>,
    },
}

impl Target {
    fn of_stimulus(model: &Model, mesh: &Mesh, stimulus: &Stimulus) -> Target {
        let node = mesh.nearest_live_node(&model.geometry, stimulus.at);
        match &stimulus.action {
            Action::Current => Target::Current { node, scale: 1.0 },
            Action::Density => Target::Current { node, scale: mesh.area[node] },
            Action::Clamp => Target::Clamp { node },
            Action::Electrode(field) => Target::of_field(mesh, outside_potentials(model, mesh, stimulus.at, field)),
        }
    }

    /// The currents that this `potential` outside each compartment drives along the fibre.
    fn of_field(mesh: &Mesh, potential: Vec<f64>) -> Target {
        let inflow_along = |layer: Layer| AxialOperator::of_layer(mesh, layer).inflow(&potential);
        let Some(sheath) = &mesh.sheath else {
            return Target::Field { node_currents: inflow_along(Layer::Axoplasm), internodes: None, potential };
        };
        let inflow = Layers::from_fn(inflow_along);
        let node_currents = (0..mesh.len()).map(|node| inflow.axoplasm[mesh.compartment_of_node(node)]).collect();
        let internodes = InternodeCurrents::new(sheath.internodes.len(), |at, layer| inflow[layer][at.number()]);
        Target::Field { node_currents, internodes: Some(internodes), potential }
    }
}

/// The potential that an electrode over `at` sets up outside each compartment, in mV for each uA.
pub fn outside_potentials(model: &Model, mesh: &Mesh, at: Position, field: &Field) -> Vec<f64> {
    let geometry = &model.geometry;
    let under_electrode = geometry.place(at);
    let potential_at = |position: Position| {
        let place = geometry.place(position);
        let offset = std::array::from_fn(|axis| place[axis] - under_electrode[axis]);
        field.potential(offset, geometry.distance(position))
    };
    match &mesh.sheath {
        Some(sheath) => sheath.distances().map(|along| potential_at(Position::at(0, along))).collect(),
        None => (0..mesh.len()).map(|node| potential_at(mesh.position(node))).collect(),
    }
}

/// One stimulus or electrode, on a mesh.
#[derive(Debug, Clone)]
pub struct Drive {
    /// In uA, in uA/cm2 for a current density, or in mV for a clamp.
    pub amplitude: f64,
    /// The factor on the amplitude over time.
    pub timing: Timing,
    pub target: Arc<Target>,
}

impl Drive {
    /// The model's stimuli, in order. An amplitude that is still to be chosen is zero.
    pub fn all(model: &Model, mesh: &Mesh) -> Vec<Drive> {
        let drive_of = |stimulus: &Stimulus| Drive {
            amplitude: stimulus.amplitude.unwrap_or(0.0),
            timing: stimulus.timing.clone(),
            target: Arc::new(Target::of_stimulus(model, mesh, stimulus)),
        };
        model.stimuli.iter().map(drive_of).collect()
    }

    /// Whether it is a voltage clamp.
    pub fn is_clamp(&self) -> bool {
        matches!(*self.target, Target::Clamp { .. })
    }

    /// Whether it does anything at all. A clamp to 0 mV does.
    pub fn has_effect(&self) -> bool {
        self.amplitude != 0.0 || self.is_clamp()
    }

    /// The current, or a clamp's voltage, at `time`.
    pub fn strength_at(&self, time: f64) -> f64 {
        self.amplitude * self.timing.value(time)
    }

    /// The node that this holds at `time`, if it is a clamp that is on.
    pub fn held_node(&self, time: f64) -> Option<usize> {
        match *self.target {
            Target::Clamp { node } if self.timing.is_on(time) => Some(node),
            _ => None,
        }
    }

    /// The nodes that it acts on.
    pub fn nodes(&self, mesh: &Mesh) -> Range<usize> {
        match *self.target {
            Target::Current { node, .. } | Target::Clamp { node } => node..node + 1,
            Target::Field { .. } => 0..mesh.len(),
        }
    }

    /// The node where it acts most strongly.
    pub fn focus(&self, mesh: &Mesh) -> usize {
        match &*self.target {
            Target::Current { node, .. } | Target::Clamp { node } => *node,
            Target::Field { node_currents, .. } => {
                let density = |node: usize| (node_currents[node] / mesh.area[node]).abs();
                mesh.live_nodes().max_by(|&a, &b| density(a).total_cmp(&density(b))).unwrap_or(0)
            }
        }
    }
}

/// The index of the clamp that holds `node` at `time`. Of several clamps on one node, the last that is on holds it.
pub fn holding_clamp(drives: &[Drive], node: usize, time: f64) -> Option<usize> {
    drives.iter().rposition(|drive| drive.held_node(time) == Some(node))
}
