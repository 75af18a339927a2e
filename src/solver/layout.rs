//! Cutting a tree into strips, one to a SIMD lane.
//!
//! A strip is an unbranched run of nodes, all strips equally long. Its last node is a separator, and
//! it hangs from the separator of an earlier strip. A run too short for its strip is padded with
//! nodes of no area, which split one link into equal parts and so change nothing. [`LANES`] strips
//! make a tile. The cut depends on the tree alone, so results do not depend on the thread count.

use super::simd::LANES;
use crate::mesh::{Mesh, NO_PARENT};

/// The longest strip. A tile's arrays then fit the second-level cache many times over.
const MOST_ROWS: usize = 128;
/// What a separator costs, in rows.
const SEPARATOR_COST: usize = 5;
/// The link between padding and a root: a power of two, so that it cancels exactly, and too small to matter.
const SLACK: f64 = 1.0 / (1u128 << 100) as f64;

/// Where a node's values are kept.
#[derive(Debug, Clone, Copy)]
pub struct Slot(u32);

impl Slot {
    fn new(strip: usize, row: usize) -> Slot {
        Slot(((strip / LANES * MOST_ROWS + row) * LANES + strip % LANES) as u32)
    }

    pub fn tile(self) -> usize {
        self.0 as usize / (MOST_ROWS * LANES)
    }

    pub fn row(self) -> usize {
        self.0 as usize / LANES % MOST_ROWS
    }

    pub fn lane(self) -> usize {
        self.0 as usize % LANES
    }
}

/// `count` nodes from `first`, at the end of a strip.
#[derive(Debug, Clone, Copy)]
struct Strip {
    first: usize,
    count: usize,
}

/// What a slot holds.
#[derive(Debug, Clone, Copy)]
pub struct Occupant {
    /// The node, or for padding the node whose state it copies.
    pub node: usize,
    pub real: bool,
    pub area: f64,
    /// The link to the row before.
    pub axial: f64,
}

#[derive(Debug)]
pub struct Layout {
    pub rows: usize,
    pub slots: Vec<Slot>,
    /// The strip that each strip hangs from.
    pub parents: Vec<u32>,
    strips: Vec<Strip>,
}

impl Layout {
    pub fn new(mesh: &Mesh) -> Layout {
        let children = mesh.child_counts();
        let mut runs: Vec<Strip> = Vec::new();
        for node in 0..mesh.len() {
            match runs.last_mut() {
                Some(run) if mesh.parent[node] as usize == node - 1 && children[node - 1] == 1 => run.count += 1,
                _ => runs.push(Strip { first: node, count: 1 }),
            }
        }
        let strips_for = |rows: usize| runs.iter().map(|run| run.count.div_ceil(rows)).sum::<usize>();
        let cost = |&rows: &usize| strips_for(rows).next_multiple_of(LANES) * rows + strips_for(rows) * SEPARATOR_COST;
        let rows = (1..=MOST_ROWS).min_by_key(cost).unwrap_or(1);

        let mut layout =
            Layout { rows, slots: Vec::with_capacity(mesh.len()), parents: Vec::new(), strips: Vec::new() };
        for run in &runs {
            for first in (run.first..run.first + run.count).step_by(rows) {
                let count = rows.min(run.first + run.count - first);
                let above = mesh.parent_of(first).map(|parent| layout.slots[parent]);
                layout.parents.push(above.map_or(NO_PARENT, |slot| (slot.tile() * LANES + slot.lane()) as u32));
                let strip = layout.strips.len();
                layout.slots.extend((rows - count..rows).map(|row| Slot::new(strip, row)));
                layout.strips.push(Strip { first, count });
            }
        }
        layout
    }

    pub fn tiles(&self) -> usize {
        self.strips.len().div_ceil(LANES)
    }

    /// What is in a slot, when `axial` joins the mesh's nodes. Lanes left over in the last tile hold
    /// loose copies of the last node.
    pub fn occupant(&self, mesh: &Mesh, axial: &[f64], strip: usize, row: usize) -> Occupant {
        let Some(&Strip { first, count }) = self.strips.get(strip) else {
            return Occupant { node: mesh.len() - 1, real: false, area: 1.0, axial: 0.0 };
        };
        let padding = self.rows - count;
        let node = first + row.saturating_sub(padding);
        let axial = match row {
            _ if row > padding => axial[node],
            0 if first == 0 => 0.0,
            _ if first == 0 => SLACK,
            _ => axial[first].max(SLACK) * (padding + 1) as f64,
        };
        Occupant { node, real: row >= padding, area: if row >= padding { mesh.area[node] } else { 0.0 }, axial }
    }
}
