//! The state of a whole cell, by the nodes of its mesh, and the choice of how to solve for it.

use super::cable::{NotFinite, TiledCable};
use super::diffusion::Concentrations;
use super::integration::Integration;
use super::myelin::condensed::{Condensed, Home};
use super::myelin::internodes::{InternodeValues, Internodes};
use super::myelin::periaxonal::PeriaxonalSpace;
use super::simd::instruction_set::InstructionSet;
use super::slots::layout::Slot;
use super::snapshot::Snapshot;
use super::tiles::initial_state::Start;
use crate::mesh::Mesh;
use crate::mesh::sheath::Layers;
use std::sync::Arc;

/// A number for each layer of each node, such as the current that an electrode drives into it.
#[derive(Debug, Clone)]
pub struct Spread {
    /// With no periaxonal space, that list is empty.
    pub layers: Layers<Vec<f64>>,
    /// The same again, for any internodes that are eliminated.
    in_internodes: InternodeValues,
}

impl Spread {
    pub fn new(layers: Layers<Vec<f64>>, condensed: Option<&Condensed>) -> Spread {
        let of_node = |node: usize| Layers::from_fn(|layer| layers[layer].get(node).copied().unwrap_or(0.0));
        let in_internodes = condensed.map(|cable| InternodeValues::new(cable, of_node)).unwrap_or_default();
        Spread { layers, in_internodes }
    }
}

/// Where the voltage of a node is kept, for whatever reads it at every step. It holds for all runs of one meshed cell.
#[derive(Debug, Clone, Copy)]
pub struct VoltageTap {
    node: usize,
    slot: Option<Slot>,
}

#[derive(Debug, Clone)]
enum DoubleCable {
    None,
    /// The tiles hold only the nodes that are outside them.
    Eliminated(Internodes),
    Whole(PeriaxonalSpace),
}

/// A cell in a run. A clone is a saved state.
#[derive(Debug, Clone)]
pub struct CellSolver {
    pub tiles: TiledCable,
    double_cable: DoubleCable,
    /// One for each species of the mesh.
    concentrations: Vec<Concentrations>,
}

impl CellSolver {
    /// The cell at the `start` of a run with the step `dt`.
    pub fn new(
        (mesh, condensed): (&Mesh, Option<&Arc<Condensed>>),
        start: &Start,
        dt: f64,
        seed: u64,
        set: InstructionSet,
    ) -> CellSolver {
        let mut concentrations: Vec<Concentrations> = mesh.species.iter().map(Concentrations::new).collect();
        concentrations.iter_mut().zip(start.concentrations).for_each(|(own, given)| own.values.clone_from(given));
        let Some(cable) = condensed else {
            let space = mesh.double_cable().map(|_| (0..mesh.len()).map(start.periaxonal_potential).collect());
            let double_cable = space.map(PeriaxonalSpace::new).map_or(DoubleCable::None, DoubleCable::Whole);
            return CellSolver { tiles: TiledCable::new(mesh, start, seed, set), double_cable, concentrations };
        };
        let state = start.state.map(|state| |node: usize| state(cable.outer_nodes[node]));
        let state = state.as_ref().map(|state| state as _);
        let of_outer = Start { voltage: &|node| (start.voltage)(cable.outer_nodes[node]), state, ..*start };
        let mut tiles = TiledCable::new(&cable.outer, &of_outer, seed, set);
        let potentials = InternodeValues::new(cable, |node| {
            let periaxonal = (start.periaxonal_potential)(node);
            Layers { axoplasm: (start.voltage)(node) + periaxonal, periaxonal }
        });
        let internodes = Internodes::new(cable, potentials, dt, &mut tiles);
        CellSolver { tiles, double_cable: DoubleCable::Eliminated(internodes), concentrations }
    }

    /// The number of `node` in the tiles, unless it has been eliminated.
    #[inline]
    fn in_tiles(&self, node: usize) -> Option<usize> {
        let DoubleCable::Eliminated(internodes) = &self.double_cable else { return Some(node) };
        if let Home::Outer(outer) = internodes.cable.homes[node] { Some(outer as usize) } else { None }
    }

    pub fn tap(&self, node: usize) -> VoltageTap {
        VoltageTap { node, slot: self.in_tiles(node).map(|node| self.tiles.slot_of(node)) }
    }

    #[inline(always)]
    pub fn voltage_at(&self, tap: VoltageTap) -> f64 {
        tap.slot.map_or_else(|| self.voltage(tap.node), |slot| self.tiles.voltage_in(slot))
    }

    /// The potential across the axolemma.
    #[inline]
    pub fn voltage(&self, node: usize) -> f64 {
        let DoubleCable::Eliminated(internodes) = &self.double_cable else { return self.tiles.voltage(node) };
        match internodes.cable.homes[node] {
            Home::Outer(outer) => self.tiles.voltage(outer as usize),
            Home::Internode(slot) => internodes.voltage(slot),
        }
    }

    /// The potential across the myelin, which is zero where there is no periaxonal space.
    #[inline]
    pub fn periaxonal_potential(&self, node: usize) -> f64 {
        match &self.double_cable {
            DoubleCable::None => 0.0,
            DoubleCable::Whole(space) => space.potentials[node],
            DoubleCable::Eliminated(internodes) => match internodes.cable.homes[node] {
                Home::Outer(_) => 0.0,
                Home::Internode(slot) => internodes.potentials(slot).periaxonal,
            },
        }
    }

    /// The sum of the potentials of both layers, each times its weight.
    pub fn weighted_sum(&self, weights: &Spread) -> f64 {
        let Layers { axoplasm, periaxonal } = &weights.layers;
        let in_tiles = |(node, weight): (usize, &f64)| weight * self.tiles.voltage(node);
        match &self.double_cable {
            DoubleCable::None => axoplasm.iter().enumerate().map(in_tiles).sum(),
            DoubleCable::Whole(space) => {
                let of_space = |node: usize| (axoplasm[node] + periaxonal[node]) * space.potentials[node];
                axoplasm.iter().enumerate().map(|(node, weight)| in_tiles((node, weight)) + of_space(node)).sum()
            }
            DoubleCable::Eliminated(internodes) => {
                let outer = internodes.cable.outer_nodes.iter().map(|&node| &axoplasm[node]);
                outer.enumerate().map(in_tiles).sum::<f64>() + internodes.weighted_sum(&weights.in_internodes)
            }
        }
    }

    /// Makes the membrane potential of a node jump. An internode that is eliminated only follows its ends.
    pub fn set_voltage(&mut self, node: usize, voltage: f64) {
        self.in_tiles(node).into_iter().for_each(|node| self.tiles.set_voltage(node, voltage));
    }

    /// As [`TiledCable::read_state`]. Where there are no channels, gates are steady.
    pub fn read_state(&self, mesh: &Mesh, node: usize, state: &mut [f64]) {
        match self.in_tiles(node) {
            Some(node) => self.tiles.read_state(node, state),
            None => state.copy_from_slice(&mesh.membrane(node).steady_state(self.voltage(node))),
        }
    }

    /// Moves the gates and the other states of the membrane by `time`, at the present voltage. Whatever diffuses does so for half
    /// of that before, and for half after.
    pub fn advance_states(&mut self, mesh: &Mesh, time: f64) {
        self.diffuse(mesh, 0.5 * time);
        self.tiles.advance_gates(time);
        self.diffuse(mesh, 0.5 * time);
    }

    fn diffuse(&mut self, mesh: &Mesh, time: f64) {
        let mut all = std::mem::take(&mut self.concentrations);
        for (species, concentrations) in mesh.species.iter().zip(&mut all) {
            let in_tiles = |node: usize| self.in_tiles(node).expect("only passive myelin is eliminated");
            concentrations.gather(species, |node, place| self.tiles.system_state(in_tiles(node), place));
            concentrations.advance(species, &mesh.parent, time);
            for holder in &species.holders {
                if let Some(node) = self.in_tiles(holder.node) {
                    self.tiles.set_system_state(node, holder.place, concentrations.values[holder.node]);
                }
            }
        }
        self.concentrations = all;
    }

    /// The concentration of the species with this index at a node, and how fast diffusion is changing it.
    pub fn concentration(&self, species: usize, node: usize) -> (f64, f64) {
        (self.concentrations[species].values[node], self.concentrations[species].slopes[node])
    }

    /// The conductance density of a channel at a node, if the channel is counted.
    #[inline]
    pub fn counted_conductance(&self, node: usize, channel: usize) -> Option<f64> {
        if self.tiles.is_noisy() { self.tiles.counted_conductance(self.in_tiles(node)?, channel) } else { None }
    }

    /// Makes room for an injection into each of `nodes`, so that stepping does not allocate.
    pub fn reserve_injections(&mut self, nodes: impl Iterator<Item = usize>) {
        let mut nodes: Vec<usize> = nodes.filter_map(|node| self.in_tiles(node)).collect();
        if let DoubleCable::Eliminated(internodes) = &self.double_cable {
            nodes.extend(0..internodes.cable.outer.len());
        }
        self.tiles.reserve_injections(nodes.into_iter());
    }

    /// Puts `current - conductance * v` across the membrane of a node during the next solve.
    #[inline]
    pub fn clamp(&mut self, node: usize, conductance: f64, current: f64) {
        self.in_tiles(node).into_iter().for_each(|node| self.tiles.inject(node, conductance, current));
    }

    /// Puts a `current` into the axoplasm of a node during the next solve. It returns through the bath.
    #[inline]
    pub fn inject(&mut self, node: usize, current: f64) {
        match &mut self.double_cable {
            DoubleCable::Whole(space) => space.currents[node].axoplasm += current,
            _ => self.clamp(node, 0.0, current),
        }
    }

    /// To be called before the solves of a step of `dt`.
    #[inline]
    pub fn prepare_for_step(&mut self, dt: f64) {
        if let DoubleCable::Eliminated(internodes) = &mut self.double_cable {
            internodes.prepare_for_step(&mut self.tiles, dt);
        }
    }

    /// As [`TiledCable::solve`]. Each of the `fields` has the currents that an electrode drives, and a factor on them.
    #[inline]
    pub fn solve<'a>(
        &mut self,
        mesh: &Mesh,
        fields: impl Iterator<Item = (&'a Spread, f64)>,
        integration: Integration,
        [half_dt, mut gate_time]: [f64; 2],
    ) -> Result<(), NotFinite> {
        if !self.concentrations.is_empty() && gate_time > 0.0 {
            self.advance_states(mesh, std::mem::take(&mut gate_time));
        }
        fields.for_each(|(currents, factor)| self.inject_field(currents, factor));
        let tiles = &mut self.tiles;
        match &mut self.double_cable {
            DoubleCable::None => tiles.solve(integration, half_dt, gate_time),
            DoubleCable::Whole(space) => space.solve((tiles, mesh), integration, half_dt, gate_time),
            DoubleCable::Eliminated(internodes) => {
                internodes.load_ends(tiles);
                let in_mesh = |NotFinite { node }| NotFinite { node: internodes.cable.outer_nodes[node] };
                tiles.solve(integration, half_dt, gate_time).map_err(in_mesh)?;
                internodes.follow_ends(tiles, integration);
                Ok(())
            }
        }
    }

    fn inject_field(&mut self, Spread { layers: currents, in_internodes }: &Spread, factor: f64) {
        match &mut self.double_cable {
            DoubleCable::None => self.tiles.inject_everywhere(currents.axoplasm.iter().map(|current| factor * current)),
            DoubleCable::Eliminated(internodes) => {
                let outer = internodes.cable.outer_nodes.iter();
                self.tiles.inject_everywhere(outer.map(|&node| factor * currents.axoplasm[node]));
                internodes.inject(in_internodes, factor);
            }
            DoubleCable::Whole(space) => {
                for (node, into) in space.currents.iter_mut().enumerate() {
                    into.axoplasm += factor * currents.axoplasm[node];
                    into.periaxonal += factor * currents.periaxonal[node];
                }
            }
        }
    }

    /// Saves or restores the state.
    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        self.tiles.visit_state(snapshot);
        self.concentrations.iter_mut().for_each(|one| snapshot.part("diffusion", |snapshot| one.visit_state(snapshot)));
        match &mut self.double_cable {
            DoubleCable::None => {}
            DoubleCable::Eliminated(internodes) => snapshot.part("myelin", |snapshot| internodes.visit_state(snapshot)),
            DoubleCable::Whole(space) => snapshot.part("periaxonal potential", |snapshot| {
                space.potentials.iter_mut().for_each(|potential| snapshot.number(potential))
            }),
        }
    }
}
