//! Turning a myelinated fibre into nodes of Ranvier and the sheath between them.

use super::kinds::{self, AlignedMembranes};
use super::nodes::Mesh;
use super::sheath::{Internode, Layers, PassiveWall, Sheath, Walls};
use crate::model::channel::{Channel, DrivingForce};
use crate::model::membrane::Membrane;
use crate::model::myelin::{self, INTERNODE_COMPARTMENTS, Myelinated, Segment};
use crate::model::{Model, Regions, Stretch};
use std::f64::consts::PI;

/// A myelinated fibre has no branches.
const ONLY_SECTION: usize = 0;
/// A node on the boundary of a region belongs to what follows it, so it is looked up this many node spacings on.
const PAST_BOUNDARY: f64 = 1e-6;
/// A fibre with no myelin is computed with this share of it, to avoid dividing by zero. Its periaxonal space is then
/// as good as open to the bath.
const LEAST_MYELIN: f64 = 1e-12;

/// The mesh of a myelinated fibre. Its nodes are the nodes of Ranvier.
pub fn build_mesh(model: &Model, fibre: &Myelinated) -> Mesh {
    let builder = FibreBuilder::new(model, fibre);
    let aligned = builder.align_membranes();
    let kind = (0..fibre.nodes).map(|node| builder.kind_of_node(node, &aligned)).collect();
    let nodes = Mesh::of_equal_nodes(fibre.dimensions.spacing, axolemma_area(&builder.node), kind, aligned.kinds);
    Mesh { sheath: Some(builder.sheath()), ..nodes }
}

/// A fibre, with the shapes of its compartments and the regions along it.
struct FibreBuilder<'a> {
    model: &'a Model,
    fibre: &'a Myelinated,
    stretches: Vec<Stretch>,
    /// The shape of a node of Ranvier.
    node: Segment,
    /// The shapes of the compartments of an internode.
    segments: [Segment; INTERNODE_COMPARTMENTS],
}

impl<'a> FibreBuilder<'a> {
    fn new(model: &'a Model, fibre: &'a Myelinated) -> Self {
        FibreBuilder {
            model,
            fibre,
            stretches: Regions::stretches(&model.regions.extents, &model.geometry, ONLY_SECTION),
            node: Segment {
                length: myelin::NODE_LENGTH,
                diameter: fibre.dimensions.node_diameter,
                gap: myelin::NODE_GAP,
                conductance: 0.0,
            },
            segments: fibre.dimensions.segments(),
        }
    }

    /// The index of the material at a place that is given in node spacings from the start.
    fn material_at(&self, spacings: f64) -> usize {
        let along = (spacings + PAST_BOUNDARY) * self.fibre.dimensions.spacing;
        let passed = self.stretches.partition_point(|stretch| stretch.span.high < along);
        let stretch = &self.stretches[passed.min(self.stretches.len() - 1)];
        self.model.regions.material_of(&stretch.regions)
    }

    fn is_passive_end(&self, node: usize) -> bool {
        self.fibre.passive_ends && (node == 0 || node + 1 == self.fibre.nodes)
    }

    /// Gives one list of channels to the membranes of all materials. The passive ends' membrane, if any, comes last.
    fn align_membranes(&self) -> AlignedMembranes {
        let passive_end = passive_end_membrane(self.model.membrane());
        let mut membranes = kinds::membranes_of(self.model);
        if self.fibre.passive_ends {
            membranes.push(&passive_end);
        }
        kinds::align(&membranes)
    }

    /// The index of the node's membrane among the mesh's kinds.
    fn kind_of_node(&self, node: usize, aligned: &AlignedMembranes) -> u32 {
        if self.is_passive_end(node) {
            *aligned.kind_of.last().expect("the passive ends' membrane was added last")
        } else {
            aligned.kind_of[self.material_at(node as f64)]
        }
    }

    fn sheath(&self) -> Sheath {
        let count = self.fibre.nodes - 1;
        Sheath {
            internodes: (0..count).map(|index| self.internode(index)).collect(),
            spacing: self.fibre.dimensions.spacing,
            centres: std::array::from_fn(|segment| self.centre_of(segment)),
            area: count as f64 * self.segments.iter().map(axolemma_area).sum::<f64>(),
            passive_ends: self.fibre.passive_ends,
        }
    }

    /// The distance from the centre of a node to that of a compartment of the internode after it.
    fn centre_of(&self, segment: usize) -> f64 {
        let between: f64 = self.segments[..segment].iter().map(|earlier| earlier.length).sum();
        0.5 * (self.node.length + self.segments[segment].length) + between
    }

    /// The circuit between the nodes `index` and `index + 1`.
    fn internode(&self, index: usize) -> Internode {
        let material = self.material_at(index as f64 + 0.5);
        let myelin_share = self.model.regions.materials[material].material.myelin;
        // From one node, through the compartments, to the next node.
        let resistances: [Layers<f64>; INTERNODE_COMPARTMENTS + 2] = std::array::from_fn(|place| match place {
            0 => self.node_resistances(index),
            1..=INTERNODE_COMPARTMENTS => axial_resistances(&self.segments[place - 1], myelin::RESISTIVITY),
            _ => self.node_resistances(index + 1),
        });
        // A link runs through half of the compartment on either side.
        let link = |j: usize| Layers::from_fn(|layer| 2.0 / (resistances[j][layer] + resistances[j + 1][layer]));
        Internode {
            walls: self.segments.map(|segment| self.walls(&segment, myelin_share)),
            links: std::array::from_fn(link),
        }
    }

    fn node_resistances(&self, node: usize) -> Layers<f64> {
        let resistivity = if self.is_passive_end(node) { myelin::END_RESISTIVITY } else { myelin::RESISTIVITY };
        axial_resistances(&self.node, resistivity)
    }

    /// The walls of a compartment that has `myelin_share` of the normal number of lamellae.
    fn walls(&self, segment: &Segment, myelin_share: f64) -> Walls {
        let dimensions = &self.fibre.dimensions;
        let axolemma = axolemma_area(segment);
        // Each lamella is two membranes, and all are in series. Their area goes by the outer diameter.
        let membranes_in_series = 2.0 * dimensions.lamellae * myelin_share.max(LEAST_MYELIN);
        let equivalent_area = PI * dimensions.diameter * segment.length / membranes_in_series;
        Walls {
            axolemma: PassiveWall {
                capacitance: axolemma * myelin::AXOLEMMA_CAPACITANCE,
                conductance: axolemma * segment.conductance,
            },
            myelin: PassiveWall {
                capacitance: equivalent_area * myelin::MYELIN_CAPACITANCE,
                conductance: equivalent_area * myelin::MYELIN_CONDUCTANCE,
            },
        }
    }
}

fn axolemma_area(segment: &Segment) -> f64 {
    PI * segment.diameter * segment.length
}

/// The resistance of each layer from one end of a compartment to the other, in kohm.
fn axial_resistances(segment: &Segment, axoplasm_resistivity: f64) -> Layers<f64> {
    let radius = segment.diameter / 2.0;
    let periaxonal_cross_section = PI * segment.gap * (2.0 * radius + segment.gap);
    Layers {
        axoplasm: axoplasm_resistivity * segment.length / (PI * radius * radius),
        periaxonal: myelin::RESISTIVITY * segment.length / periaxonal_cross_section,
    }
}

/// The membrane of a passive end node: a leak in place of the channels of an `active` one.
fn passive_end_membrane(active: &Membrane) -> Membrane {
    let leak = Channel {
        name: "leak".into(),
        ion: None,
        maximum: myelin::END_CONDUCTANCE,
        driving_force: DrivingForce::Ohmic { reversal: myelin::AXOLEMMA_REVERSAL },
        gates: Vec::new(),
        unitary: None,
    };
    Membrane { capacitance: myelin::END_CAPACITANCE, channels: vec![leak], ..active.clone() }
}
