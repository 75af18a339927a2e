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
        // With the number of states known, the loops over them unroll. These are those of m^3 h and of n^4.
        match chain.states {
            8 => self.move_gate_among(8, (chain, gate), row, [steady, elapsed], random),
            5 => self.move_gate_among(5, (chain, gate), row, [steady, elapsed], random),
            states => self.move_gate_among(states, (chain, gate), row, [steady, elapsed], random),
        }
    }

    #[inline(always)]
    fn move_gate_among(
        &mut self,
        states: usize,
        (chain, gate): (&MarkovChain, usize),
        row: usize,
        [steady, elapsed]: [&Row; 2],
        random: &mut Random,
    ) {
        // A copy can stay in registers.
        let mut own_random = random.clone();
        let (densities, conductances) = (&self.density_of_one[row], &mut self.conductance[row]);
        for (lane, counts) in self.counts[row * LANES * states..].chunks_exact_mut(states).enumerate().take(LANES) {
            let holds_node = densities[lane] > 0.0;
            if holds_node {
                chain.move_gate(counts, gate, steady[lane], elapsed[lane], &mut own_random);
                conductances[lane] = counts[states - 1] as i64 as f64 * densities[lane];
            }
        }
        *random = own_random;
    }
}

/// Where the counts of a slot are among all.
#[inline]
fn counts_of_slot(chain: &MarkovChain, row: usize, lane: usize) -> Range<usize> {
    let first = (row * LANES + lane) * chain.states;
    first..first + chain.states
}
