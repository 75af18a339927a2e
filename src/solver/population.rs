//! The counted channels in the slots of a tile.

use super::markov::{MarkovChain, Random};
use super::simd::{LANES, Row};
use std::ops::Range;

/// One kind of channel in the slots of a tile. Its methods take the chain that it was made with.
#[derive(Debug, Clone)]
pub struct Population {
    /// For each slot in turn, the number of channels in each state.
    counts: Vec<u64>,
    /// The conductance density of one open channel. It is zero in padding.
    density_of_one: Vec<Row>,
    /// The conductance density of all the open ones.
    pub conductance: Vec<Row>,
}

impl Population {
    /// A population with no channels yet.
    pub fn new(chain: &MarkovChain, density_of_one: Vec<Row>) -> Self {
        let rows = density_of_one.len();
        Population { counts: vec![0; rows * LANES * chain.states], conductance: vec![Row::ZERO; rows], density_of_one }
    }

    /// The number of channels in each state, in one slot.
    pub fn counts(&self, chain: &MarkovChain, row: usize, lane: usize) -> &[u64] {
        &self.counts[counts_of_slot(chain, row, lane)]
    }

    /// Lets `change` alter the counts of a slot, and brings the slot's conductance up to date.
    #[inline]
    pub fn change(&mut self, chain: &MarkovChain, row: usize, lane: usize, change: impl FnOnce(&mut [u64])) {
        let counts = &mut self.counts[counts_of_slot(chain, row, lane)];
        change(counts);
        self.conductance[row][lane] = counts[chain.open_state()] as f64 * self.density_of_one[row][lane];
    }

    /// Moves one of the channel's gates in a row, given its `steady` state and the time `elapsed` in time constants.
    pub fn move_gate(
        &mut self,
        chain: &MarkovChain,
        gate: usize,
        row: usize,
        steady: &Row,
        elapsed: &Row,
        random: &mut Random,
    ) {
        for lane in 0..LANES {
            let holds_node = self.density_of_one[row][lane] > 0.0;
            if holds_node {
                self.change(chain, row, lane, |counts| {
                    chain.move_gate(counts, gate, steady[lane], elapsed[lane], random)
                });
            }
        }
    }
}

/// Where the counts of a slot are among all.
#[inline]
fn counts_of_slot(chain: &MarkovChain, row: usize, lane: usize) -> Range<usize> {
    let first = (row * LANES + lane) * chain.states;
    first..first + chain.states
}
