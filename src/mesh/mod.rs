//! A model as flat arrays.
//!
//! Nodes stand at the ends, at branch points, on region boundaries and at stimuli, and each owns
//! the half cells on either side of it. That keeps sealed ends, steps in radius and junctions second
//! order. A parent always comes before its children (Hines's ordering).

mod cable;
mod kinds;
pub mod operator;
pub mod sheath;

use crate::error::Result;
use crate::model::Model;
use crate::model::geometry::{Geometry, Position};
use crate::model::membrane::Membrane;
pub use cable::diffusivities;
use sheath::Sheath;
use std::ops::Range;

/// The parent of the root.
pub const NO_PARENT: u32 = u32::MAX;

/// How finely a cable is cut.
#[derive(Debug, Clone)]
pub struct Grid {
    /// The longest interval where the fibre is thickest. Elsewhere it shrinks with the length constant.
    pub dx: f64,
    /// Each interval is then cut into this many, so that grids nest exactly.
    pub refinement: usize,
    /// Places that need a node, besides those the model gives.
    pub marks: Vec<Position>,
}

impl Grid {
    pub fn new(dx: f64) -> Self {
        Grid { dx, refinement: 1, marks: Vec::new() }
    }
}

/// A place between two nodes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Site {
    pub nodes: [usize; 2],
    /// The share of the second node.
    pub weight: f64,
}

impl Site {
    pub fn node(node: usize) -> Self {
        Site { nodes: [node; 2], weight: 0.0 }
    }

    pub fn nearest(&self) -> usize {
        self.nodes[usize::from(self.weight > 0.5)]
    }

    /// Interpolates a quantity that is known at the nodes.
    #[inline]
    pub fn mix(&self, mut at: impl FnMut(usize) -> f64) -> f64 {
        let first = at(self.nodes[0]);
        if self.weight == 0.0 { first } else { first + self.weight * (at(self.nodes[1]) - first) }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Mesh {
    pub parent: Vec<u32>,
    pub area: Vec<f64>,
    /// Conductance to the parent. On a myelinated fibre it is zero: the sheath joins the nodes.
    pub axial: Vec<f64>,
    /// The index of each node's membrane in `kinds`.
    pub kind: Vec<u32>,
    /// Every membrane has the same list of channels, some at zero density.
    pub kinds: Vec<Membrane>,
    pub sheath: Option<Sheath>,
    /// Distance from the start of the node's section.
    along: Vec<f64>,
    /// For each section, the node it starts from and the nodes that it adds.
    sections: Vec<(usize, Range<usize>)>,
}

impl Mesh {
    pub fn new(model: &Model, grid: &Grid) -> Result<Mesh> {
        match &model.geometry {
            Geometry::Patch { area } => Ok(Mesh::chain(1, 0.0, *area, vec![0], vec![model.membrane().clone()])),
            Geometry::Cable(cable) => cable::build(model, cable, grid),
            Geometry::Myelinated(fibre) => Ok(sheath::build(model, fibre)),
        }
    }

    /// Equal, unconnected nodes in a row.
    fn chain(nodes: usize, spacing: f64, area: f64, kind: Vec<u32>, kinds: Vec<Membrane>) -> Mesh {
        Mesh {
            parent: (0..nodes as u32).map(|node| node.wrapping_sub(1)).collect(),
            area: vec![area; nodes],
            axial: vec![0.0; nodes],
            along: (0..nodes).map(|node| node as f64 * spacing).collect(),
            sections: vec![(0, 1..nodes)],
            sheath: None,
            kind,
            kinds,
        }
    }

    pub fn len(&self) -> usize {
        self.area.len()
    }

    /// The nodes, and the compartments under any myelin.
    pub fn compartments(&self) -> usize {
        self.len() + self.sheath.as_ref().map_or(0, Sheath::compartments)
    }

    /// The whole membrane's area, the axolemma under any myelin included.
    pub fn total_area(&self) -> f64 {
        self.area.iter().sum::<f64>() + self.sheath.as_ref().map_or(0.0, |sheath| sheath.area)
    }

    pub fn parent_of(&self, node: usize) -> Option<usize> {
        Some(self.parent[node]).filter(|&parent| parent != NO_PARENT).map(|parent| parent as usize)
    }

    pub fn membrane(&self, node: usize) -> &Membrane {
        &self.kinds[self.kind[node] as usize]
    }

    pub fn position(&self, node: usize) -> Position {
        let section = if node == 0 { 0 } else { self.sections.partition_point(|(_, nodes)| nodes.end <= node) };
        Position::at(section, self.along[node])
    }

    /// How many children each node has, up to 255.
    pub fn child_counts(&self) -> Vec<u8> {
        let mut children = vec![0u8; self.len()];
        for &parent in &self.parent[1..] {
            children[parent as usize] = children[parent as usize].saturating_add(1);
        }
        children
    }

    /// The nodes around `position`. On a myelinated fibre it is the nearest node of Ranvier.
    pub fn site(&self, geometry: &Geometry, position: Position) -> Site {
        let along = geometry.along(position);
        let (origin, nodes) = self.sections[position.section].clone();
        if nodes.is_empty() {
            return Site::node(origin);
        }
        let next = nodes.start + self.along[nodes.clone()].partition_point(|&at| at < along).min(nodes.len() - 1);
        let (before, from) = if next == nodes.start { (origin, 0.0) } else { (next - 1, self.along[next - 1]) };
        let site = Site { nodes: [before, next], weight: (along - from) / (self.along[next] - from) };
        let between = self.sheath.is_none() && (1e-6..1.0 - 1e-6).contains(&site.weight);
        if between { site } else { Site::node(site.nearest()) }
    }

    /// The nodes that can carry a spike: all but the passive ends of a myelinated fibre.
    pub fn live_nodes(&self) -> Range<usize> {
        let dead = usize::from(self.sheath.as_ref().is_some_and(|sheath| sheath.passive_ends));
        dead..self.len() - dead
    }

    /// The node that a stimulus at `position` goes into.
    pub fn nearest_live_node(&self, geometry: &Geometry, position: Position) -> usize {
        let live = self.live_nodes();
        self.site(geometry, position).nearest().clamp(live.start, live.end - 1)
    }
}
