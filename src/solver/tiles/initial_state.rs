//! The tiles at the start of a run: every gate steady, and counted channels drawn at random.

use super::tile::{MembranePlan, Tile};
use crate::mesh::{Memo, Mesh};
use crate::solver::noise::markov::Random;
use crate::solver::simd::row::LANES;
use crate::solver::slots::layout::{Slot, StripLayout};
use rand::{RngExt, SeedableRng};

/// How a run starts.
pub struct Start<'a> {
    /// That of each node.
    pub voltage: &'a dyn Fn(usize) -> f64,
    pub periaxonal_potential: &'a dyn Fn(usize) -> f64,
    /// Whether each system has been there for a long time, or has just been given its initial values.
    pub is_steady: bool,
    /// The whole state of each node's membrane, if that is given.
    pub state: Option<&'a dyn Fn(usize) -> Vec<f64>>,
    /// Likewise those of each species that diffuses.
    pub concentrations: &'a [Vec<f64>],
}

/// The tiles of `mesh`, as they are at the `start`.
pub fn initial_tiles(mesh: &Mesh, start: &Start, layout: &StripLayout, plan: &MembranePlan, offset: f64) -> Vec<Tile> {
    let mut last_steady = Memo::empty();
    let mut tiles = Vec::with_capacity(layout.tiles());
    for index in 0..layout.tiles() {
        let occupants = layout.occupants(mesh, &mesh.axial, index);
        let mut tile = Tile::new(mesh, plan, &occupants, offset);
        // Along each strip in turn, so that neighbours follow one another.
        for lane in 0..LANES {
            for (row, occupants) in occupants.iter().enumerate() {
                let node = occupants[lane].node;
                let voltage = (start.voltage)(node);
                let membrane = mesh.membrane(node);
                let given = start.state.map(|state| state(node));
                let state = given.as_ref().unwrap_or_else(|| {
                    last_steady.get((mesh.kind[node], voltage), || {
                        if start.is_steady { membrane.steady_state(voltage) } else { membrane.initial_state(voltage) }
                    })
                });
                tile.state_arrays().zip(state).for_each(|(array, &value)| array[row][lane] = value);
            }
        }
        tiles.push(tile);
    }
    tiles
}

/// Shares out the counted channels among the nodes, and draws their states from the values of their gates.
pub fn draw_counted_channels(mesh: &Mesh, slots: &[Slot], plan: &MembranePlan, tiles: &mut [Tile], seed: u64) {
    let mut random = Random::seed_from_u64(seed);
    for (index, channel) in plan.channels.channels.iter().enumerate() {
        let Some(chain) = &channel.chain else { continue };
        let expected_in = |node: usize| mesh.membrane(node).channels[index].maximum * mesh.area[node] / chain.unitary;
        let totals = apportion((0..mesh.len()).map(expected_in), &mut random);
        for (slot, total) in slots.iter().zip(totals) {
            let tile = &mut tiles[slot.tile()];
            let (row, lane) = (slot.row(), slot.lane());
            let steady: Vec<f64> = tile.gates[channel.gates.clone()].iter().map(|gate| gate[row][lane]).collect();
            if let Some(population) = &mut tile.populations[index] {
                population.change(chain, row, lane, |counts| chain.draw(counts, total, &steady, &mut random));
            }
        }
    }
    let Some(systems) = &plan.systems else { return };
    for (place, scheme) in systems.counted.iter().enumerate() {
        let expected = (0..mesh.len()).map(|node| scheme.expected_in(mesh.membrane(node), mesh.area[node]));
        for (slot, total) in slots.iter().zip(apportion(expected, &mut random)) {
            if let Some(states) = &mut tiles[slot.tile()].systems {
                systems.draw(states, place, (slot.row(), slot.lane()), total, &mut random);
            }
        }
    }
}

/// Whole numbers of channels for compartments that should hold `expected` each. The rounding is
/// carried from one to the next, from a random start, so the mean density is right however few they are.
fn apportion(expected: impl Iterator<Item = f64>, random: &mut Random) -> Vec<u64> {
    let mut carried: f64 = random.random();
    let mut totals = Vec::new();
    for expected in expected {
        let owed = carried + expected;
        totals.push(owed as u64);
        carried = owed.fract();
    }
    totals
}
