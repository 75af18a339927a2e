//! The ends at which a fibre stands for one that goes on.
//!
//! An electrode drives a current along the fibre. At a sealed end that current has to cross the membrane, and it may
//! fire the end long before the place under the electrode. Where the fibre goes on, it simply passes through.

use crate::mesh::Mesh;
use crate::model::geometry::Ends;

/// What an electrode drives through a cut end into the axoplasm, for each uA.
#[derive(Debug, Clone, Copy)]
pub struct EndCurrent {
    /// Counted along the fibre.
    pub compartment: usize,
    pub current: f64,
}

/// The conductance of the axoplasm from `node` to the one before it, were both ordinary nodes.
fn conductance_into(mesh: &Mesh, node: usize) -> f64 {
    let Some(sheath) = &mesh.sheath else { return mesh.axial[node] };
    // The internodes at passive ends are cut off, so one from the middle stands for them.
    let links = &sheath.internodes[sheath.internodes.len() / 2].links;
    1.0 / links.iter().map(|link| 1.0 / link.axoplasm).sum::<f64>()
}

/// The current through each cut end of an unbranched `mesh`, with this `potential` outside each compartment.
pub fn currents_through_cut_ends(mesh: &Mesh, ends: Ends, potential: &[f64]) -> Vec<EndCurrent> {
    if ends == Ends::Sealed || mesh.len() < 2 {
        return Vec::new();
    }
    let outside = |node: usize| potential[mesh.compartment_of_node(node)];
    // A passive end node is cut off, so the fibre ends in the compartment beside it.
    let inset = mesh.live_nodes().start;
    let last = mesh.len() - 1;
    let mut currents = vec![EndCurrent {
        compartment: mesh.compartment_of_node(last) - inset,
        current: conductance_into(mesh, last) * (outside(last) - outside(last - 1)),
    }];
    if ends == Ends::Infinite {
        currents
            .push(EndCurrent { compartment: inset, current: conductance_into(mesh, 1) * (outside(0) - outside(1)) });
    }
    currents
}
