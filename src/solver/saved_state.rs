//! The order in which the tiles go into a checkpoint: node by node, and then the padding.

use super::layout::{Slot, StripLayout};
use super::scheme::ChannelScheme;
use super::simd::LANES;
use super::snapshot::Snapshot;
use super::tile::Tile;

/// Saves or restores the state of all tiles.
pub fn visit_tiles(tiles: &mut [Tile], layout: &StripLayout, scheme: &ChannelScheme, snapshot: &mut Snapshot) {
    for &slot in &layout.slots {
        visit_node(&mut tiles[slot.tile()], slot, scheme, snapshot);
    }
    // Padding only decides which polynomial a block takes, and so the last bits. Another layout can do without it.
    snapshot.optional_numbers(padding_values(tiles, layout));
}

/// The voltage, gates and calcium of one node, and then the counts of its counted channels.
fn visit_node(tile: &mut Tile, slot: Slot, scheme: &ChannelScheme, snapshot: &mut Snapshot) {
    for array in tile.state_arrays() {
        snapshot.number(&mut array[slot.row()][slot.lane()]);
    }
    for (population, channel) in tile.populations.iter_mut().zip(&scheme.channels) {
        let (Some(population), Some(chain)) = (population, &channel.chain) else { continue };
        population.change(chain, slot.row(), slot.lane(), |counts| {
            for count in counts {
                snapshot.count(count);
            }
        });
    }
}

/// The state of the slots that hold no node: by tile, then by array, then by row and lane.
fn padding_values<'a>(tiles: &'a mut [Tile], layout: &StripLayout) -> Vec<&'a mut f64> {
    let mut holds_node = vec![vec![[false; LANES]; layout.rows]; tiles.len()];
    for slot in &layout.slots {
        holds_node[slot.tile()][slot.row()][slot.lane()] = true;
    }
    let mut padding = Vec::new();
    for (tile, holds_node) in tiles.iter_mut().zip(&holds_node) {
        for array in tile.state_arrays() {
            let values = array.iter_mut().flat_map(|row| row.iter_mut());
            for (value, holds_node) in values.zip(holds_node.as_flattened()) {
                if !holds_node {
                    padding.push(value);
                }
            }
        }
    }
    padding
}
