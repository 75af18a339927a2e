//! The double cable of a myelinated fibre, as lumped circuit elements.

use super::{Mesh, kinds};
use crate::model::channel::{Channel, DrivingForce};
use crate::model::myelin::{self, INTERNODE, Myelinated, Segment};
use crate::model::{Model, Regions};
use std::f64::consts::PI;

/// One compartment under the myelin. Each pair is for the axolemma, then the myelin.
#[derive(Debug, Clone, Copy)]
pub struct Wrapped {
    pub capacitance: [f64; 2],
    pub conductance: [f64; 2],
}

/// What lies between two nodes.
#[derive(Debug, Clone)]
pub struct Internode {
    pub compartments: [Wrapped; INTERNODE],
    /// Axial conductances in the axoplasm and in the periaxonal space, from node to node.
    pub links: [[f64; 2]; INTERNODE + 1],
}

#[derive(Debug, Clone)]
pub struct Sheath {
    pub internodes: Vec<Internode>,
    pub spacing: f64,
    /// Distance of each compartment's centre from the node before it.
    pub centres: [f64; INTERNODE],
    /// Of all the axolemma under the myelin.
    pub area: f64,
    pub passive_ends: bool,
}

impl Sheath {
    pub fn compartments(&self) -> usize {
        self.internodes.len() * INTERNODE
    }

    /// The centres of all compartments in order along the fibre, nodes included.
    pub fn places(&self) -> impl Iterator<Item = f64> {
        (0..=self.internodes.len() * (INTERNODE + 1)).map(|i| {
            let (node, within) = (i / (INTERNODE + 1), i % (INTERNODE + 1));
            node as f64 * self.spacing + within.checked_sub(1).map_or(0.0, |j| self.centres[j])
        })
    }
}

/// Axial resistances of one compartment: the axoplasm's, and the periaxonal space's.
fn resistances(segment: &Segment, axoplasm: f64) -> [f64; 2] {
    let radius = segment.diameter / 2.0;
    let ring = PI * segment.gap * (2.0 * radius + segment.gap);
    [axoplasm * segment.length / (PI * radius * radius), myelin::RESISTIVITY * segment.length / ring]
}

fn wrapped(segment: &Segment, fibre: &Myelinated, share: f64) -> Wrapped {
    let axolemma = PI * segment.diameter * segment.length;
    // The myelin's area goes by the outer diameter. With none left, the periaxonal space is
    // shorted to the bath.
    let myelin = PI * fibre.dimensions.diameter * segment.length / (2.0 * fibre.dimensions.lamellae * share.max(1e-12));
    Wrapped {
        capacitance: [axolemma * myelin::AXOLEMMA_CAPACITANCE, myelin * myelin::MYELIN_CAPACITANCE],
        conductance: [axolemma * segment.conductance, myelin * myelin::MYELIN_CONDUCTANCE],
    }
}

pub fn build(model: &Model, fibre: &Myelinated) -> Mesh {
    let size = &fibre.dimensions;
    let stretches = Regions::stretches(&model.regions.extents, &model.geometry, 0);
    let material_at = |nodes: f64| {
        let x = (nodes + 1e-6) * size.spacing;
        let stretch = stretches.partition_point(|stretch| stretch.span.high < x).min(stretches.len() - 1);
        model.regions.material_of(&stretches[stretch].regions)
    };
    let is_dead = |node: usize| fibre.passive_ends && (node == 0 || node + 1 == fibre.nodes);
    let node =
        Segment { length: myelin::NODE_LENGTH, diameter: size.node_diameter, gap: myelin::NODE_GAP, conductance: 0.0 };
    let node_resistances =
        |k: usize| resistances(&node, if is_dead(k) { myelin::END_RESISTIVITY } else { myelin::RESISTIVITY });
    let segments = size.segments();
    let internode = |k: usize| {
        let share = model.regions.materials[material_at(k as f64 + 0.5)].material.myelin;
        let chain = |i: usize| match i {
            0 => node_resistances(k),
            1..=INTERNODE => resistances(&segments[i - 1], myelin::RESISTIVITY),
            _ => node_resistances(k + 1),
        };
        Internode {
            compartments: segments.map(|segment| wrapped(&segment, fibre, share)),
            links: std::array::from_fn(|i| [0, 1].map(|layer| 2.0 / (chain(i)[layer] + chain(i + 1)[layer]))),
        }
    };
    let lengths_before = |j: usize| segments[..j].iter().map(|segment| segment.length).sum::<f64>();
    let sheath = Sheath {
        internodes: (0..fibre.nodes - 1).map(internode).collect(),
        spacing: size.spacing,
        centres: std::array::from_fn(|j| 0.5 * (node.length + segments[j].length) + lengths_before(j)),
        area: (fibre.nodes - 1) as f64 * segments.iter().map(|s| PI * s.diameter * s.length).sum::<f64>(),
        passive_ends: fibre.passive_ends,
    };

    let mut with_ends = model.clone();
    if fibre.passive_ends {
        let drive = DrivingForce::Ohmic { reversal: myelin::AXOLEMMA_REVERSAL };
        let leak = Channel {
            name: "leak".into(),
            ion: None,
            maximum: myelin::END_CONDUCTANCE,
            driving_force: drive,
            gates: Vec::new(),
            unitary: None,
        };
        let mut end = model.material().clone();
        (end.membrane.capacitance, end.membrane.channels) = (myelin::END_CAPACITANCE, vec![leak]);
        with_ends.regions.materials.push(crate::model::RegionMaterial { regions: Vec::new(), material: end });
    }
    let (kinds, kind_of) = kinds::align(&with_ends);
    let kind =
        (0..fibre.nodes).map(|k| kind_of[if is_dead(k) { kind_of.len() - 1 } else { material_at(k as f64) }]).collect();
    let nodes = Mesh::chain(fibre.nodes, size.spacing, PI * node.diameter * node.length, kind, kinds);
    Mesh { sheath: Some(sheath), ..nodes }
}
