//! Stimuli as currents into a mesh.

use crate::mesh::Mesh;
use crate::mesh::operator::Operator;
use crate::model::Model;
use crate::model::geometry::Position;
use crate::model::myelin::INTERNODE;
use crate::model::stimulus::{Action, Field, Timing};
use crate::solver::Load;
use std::sync::Arc;

/// Where a stimulus goes, for each unit of its amplitude.
#[derive(Debug)]
pub enum Target {
    Current {
        node: usize,
        scale: f64,
    },
    Clamp {
        node: usize,
    },
    /// An outside potential drives axial currents, which act as if injected.
    Field {
        nodes: Vec<f64>,
        internodes: Option<Load>,
        potential: Vec<f64>,
    },
}

/// One stimulus or electrode.
#[derive(Debug, Clone)]
pub struct Drive {
    pub amplitude: f64,
    pub timing: Timing,
    pub target: Arc<Target>,
}

/// The potential of `field`, standing over `at`, at every compartment.
pub fn potentials(model: &Model, mesh: &Mesh, at: Position, field: &Field) -> Vec<f64> {
    let geometry = &model.geometry;
    let foot = geometry.place(at);
    let potential = |position: Position| {
        let place = geometry.place(position);
        field.potential(std::array::from_fn(|i| place[i] - foot[i]), geometry.distance(position))
    };
    match &mesh.sheath {
        Some(sheath) => sheath.places().map(|x| potential(Position::at(0, x))).collect(),
        None => (0..mesh.len()).map(|node| potential(mesh.position(node))).collect(),
    }
}

fn field_target(mesh: &Mesh, potential: Vec<f64>) -> Target {
    let inflow = |operator: &Operator| operator.apply(&potential).iter().map(|outflow| -outflow).collect();
    let layers: Vec<Vec<f64>> = Operator::layers(mesh).iter().map(inflow).collect();
    let stride = if mesh.sheath.is_some() { INTERNODE + 1 } else { 1 };
    let load = |_| Load::new(mesh.len() - 1, |k, j, layer| layers[layer][k * stride + 1 + j]);
    Target::Field {
        nodes: layers[0].iter().copied().step_by(stride).collect(),
        internodes: mesh.sheath.as_ref().map(load),
        potential,
    }
}

impl Drive {
    /// The model's stimuli, in order. An amplitude still to be chosen is zero.
    pub fn all(model: &Model, mesh: &Mesh) -> Vec<Drive> {
        let drives = model.stimuli.iter().map(|stimulus| {
            let node = mesh.nearest_live_node(&model.geometry, stimulus.at);
            let target = match &stimulus.action {
                Action::Current => Target::Current { node, scale: 1.0 },
                Action::Density => Target::Current { node, scale: mesh.area[node] },
                Action::Clamp => Target::Clamp { node },
                Action::Electrode(field) => field_target(mesh, potentials(model, mesh, stimulus.at, field)),
            };
            Drive {
                amplitude: stimulus.amplitude.unwrap_or(0.0),
                timing: stimulus.timing.clone(),
                target: Arc::new(target),
            }
        });
        drives.collect()
    }

    /// Whether it does anything at all.
    pub fn has_effect(&self) -> bool {
        self.amplitude != 0.0 || matches!(*self.target, Target::Clamp { .. })
    }

    /// The node that this holds at time `t`, if it is a clamp that is on.
    pub fn held(&self, t: f64) -> Option<usize> {
        match *self.target {
            Target::Clamp { node } if self.timing.is_on(t) => Some(node),
            _ => None,
        }
    }

    /// The node where it acts most strongly.
    pub fn focus(&self, mesh: &Mesh) -> usize {
        match &*self.target {
            Target::Current { node, .. } | Target::Clamp { node } => *node,
            Target::Field { nodes, .. } => {
                let strength = |&node: &usize| (nodes[node] / mesh.area[node]).abs();
                mesh.live_nodes().max_by(|a, b| strength(a).total_cmp(&strength(b))).unwrap_or(0)
            }
        }
    }
}
