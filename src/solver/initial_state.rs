//! The tiles at the start of a run: every gate steady, and counted channels drawn at random.

use super::layout::{Slot, StripLayout};
use super::markov::Random;
use super::scheme::ChannelScheme;
use super::simd::LANES;
use super::tile::Tile;
use crate::mesh::{Memo, Mesh};
use crate::model::ions::Ion;
use crate::model::membrane::{CALCIUM, FIRST_GATE, Membrane};
use rand::{RngExt, SeedableRng};

/// A membrane that has been at one voltage for a long time.
struct SteadyMembrane {
    voltage: f64,
    /// Its state, as [`crate::model::membrane`] lays it out.
    state: Vec<f64>,
    calcium_current: f64,
}

impl SteadyMembrane {
    fn at(membrane: &Membrane, voltage: f64) -> Self {
        let state = membrane.steady_state(voltage);
        SteadyMembrane { voltage, calcium_current: membrane.ion_current(Ion::Calcium, &state), state }
    }

    fn put_into(&self, tile: &mut Tile, row: usize, lane: usize) {
        tile.voltage[row][lane] = self.voltage;
        for (gate, &value) in tile.gates.iter_mut().zip(&self.state[FIRST_GATE..]) {
            gate[row][lane] = value;
        }
        if let Some(calcium) = &mut tile.calcium {
            calcium.level[row][lane] = self.state[CALCIUM];
            calcium.current[row][lane] = self.calcium_current;
        }
    }
}

/// The tiles of `mesh`, joined by `axial`, with each node at its `voltage` and its gates steady there.
pub fn steady_tiles(
    mesh: &Mesh,
    axial: &[f64],
    voltage: &dyn Fn(usize) -> f64,
    layout: &StripLayout,
    scheme: &ChannelScheme,
    offset: f64,
) -> Vec<Tile> {
    let mut last_steady = Memo::empty();
    let mut tiles = Vec::with_capacity(layout.tiles());
    for index in 0..layout.tiles() {
        let occupants = layout.occupants(mesh, axial, index);
        let mut tile = Tile::new(mesh, scheme, &occupants, offset);
        // Along each strip in turn, so that neighbours follow one another.
        for lane in 0..LANES {
            for (row, occupants) in occupants.iter().enumerate() {
                let node = occupants[lane].node;
                let voltage = voltage(node);
                let steady =
                    last_steady.get((mesh.kind[node], voltage), || SteadyMembrane::at(mesh.membrane(node), voltage));
                steady.put_into(&mut tile, row, lane);
            }
        }
        tiles.push(tile);
    }
    tiles
}

/// Shares out the counted channels among the nodes, and draws their states from the values of their gates.
pub fn draw_counted_channels(mesh: &Mesh, slots: &[Slot], scheme: &ChannelScheme, tiles: &mut [Tile], seed: u64) {
    let mut random = Random::seed_from_u64(seed);
    for (index, channel) in scheme.channels.iter().enumerate() {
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
