//! The current that runs along the fibre, and the potential that it sets up as it returns outside.

use crate::mesh::halves::LinkParts;
use crate::mesh::{Mesh, Site};
use crate::model::record::Variable;
use crate::simulation::cell::MeshedCell;
use crate::simulation::currents::CurrentMeter;
use crate::simulation::drive::{Drive, Target};
use crate::simulation::time_step::Simulation;

/// The default one serves a run that records neither.
#[derive(Debug, Clone, Default)]
pub struct AxialMeter {
    links: Vec<LinkParts>,
    /// The node outside which the potential is zero.
    earth: usize,
    /// Outside each node at the last sample, less that outside the root. It is empty with no narrow bath.
    in_bath: Vec<f64>,
}

impl AxialMeter {
    pub fn new(cell: &MeshedCell) -> AxialMeter {
        let (mesh, model) = (&cell.mesh, &cell.model);
        if !model.protocol.record.follows_axial_current() {
            return AxialMeter::default();
        }
        let links = mesh.link_parts();
        let far_end = mesh.site(cell.geometry(), cell.geometry().farthest_from(mesh.position(0))).nearest_node();
        let earth = (1..mesh.len()).find(|&node| links[node].share_outside == 0.0).unwrap_or(far_end);
        let is_needed = model.cell.has_outside_resistance()
            && model.protocol.record.variables.contains(&Variable::OutsidePotential);
        AxialMeter { links, earth, in_bath: vec![0.0; if is_needed { mesh.len() } else { 0 }] }
    }

    /// To be called before each sample.
    pub fn update(&mut self, simulation: &Simulation) {
        for node in 1..self.in_bath.len() {
            let parent = simulation.cell.mesh.parent[node] as usize;
            let drop = simulation.fibre_potential(parent) - simulation.fibre_potential(node);
            // Outside, the same current flows the other way.
            self.in_bath[node] = self.in_bath[parent] + self.links[node].share_outside * drop;
        }
    }

    /// In mV.
    pub fn outside_potential(&self, simulation: &Simulation, node: usize) -> f64 {
        let of_bath = self.in_bath.get(node).map_or(0.0, |own| own - self.in_bath[self.earth]);
        of_bath + potential_of_electrodes(simulation, node)
    }

    /// In uA, away from the root, at a place on a `link`. The voltages give it in the middle of the link, and on the way from
    /// there some crosses the membrane. `state_buffer` is overwritten.
    pub fn axial_current(
        &self,
        simulation: &Simulation,
        meter: &CurrentMeter,
        link: Site,
        state_buffer: &mut [f64],
    ) -> f64 {
        let (mesh, Site { before, after, fraction }) = (&simulation.cell.mesh, link);
        if before == after {
            return 0.0;
        }
        let inside = |node: usize| simulation.fibre_potential(node) + potential_of_electrodes(simulation, node);
        let (owner, area) =
            if fraction < 0.5 { (before, self.links[after].near_area) } else { (after, self.links[after].far_area) };
        let density = meter.membrane_current(simulation, owner, state_buffer) / mesh.area[owner];
        mesh.axial[after] * (inside(before) - inside(after)) + (1.0 - 2.0 * fraction) * area * density
    }
}

fn potential_of_electrodes(simulation: &Simulation, node: usize) -> f64 {
    let of_drive = |drive: &Drive| match &*drive.target {
        Target::Field { potential, .. } => potential[node] * drive.strength_at(simulation.moment_before()),
        _ => 0.0,
    };
    simulation.drives.iter().map(of_drive).sum()
}

/// The same place as a `site` on this `section`, but on a link even if it is at a node. Where that has two, it is the link
/// towards the root. A cell of one node has none.
pub fn on_a_link(mesh: &Mesh, site: Site, section: usize) -> Site {
    let node = site.before;
    let own = mesh.nodes_added_by(section);
    match mesh.parent_of(node).filter(|_| own.contains(&node)) {
        _ if site.after != node => site,
        Some(parent) => Site { before: parent, after: node, fraction: 1.0 },
        None => {
            let mut children = own.chain(node + 1..mesh.len()).filter(|&other| mesh.parent_of(other) == Some(node));
            Site { after: children.next().unwrap_or(node), ..site }
        }
    }
}
