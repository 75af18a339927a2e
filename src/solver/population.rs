//! The counted channels in the slots of a tile.

use super::flips::{GateStep, Waiting, as_float};
use super::markov::{MarkovChain, Random};
use super::simd::{BLOCK_ROWS, LANES, Row};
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
    /// Room for the slots that take their steps together.
    queue: Vec<Waiting>,
}

/// Where one gate is heading in a block of rows.
pub struct GateInBlock<'a> {
    /// Its place among the gates of its channel.
    pub place: usize,
    pub first_row: usize,
    pub steady: &'a [Row],
    /// The step, in time constants.
    pub elapsed: &'a [Row],
}

impl Population {
    /// A population with no channels yet.
    pub fn new(chain: &MarkovChain, density_of_one: Vec<Row>) -> Self {
        let rows = density_of_one.len();
        Population {
            counts: vec![0; rows * LANES * chain.states],
            conductance: vec![Row::ZERO; rows],
            queue: vec![Waiting::default(); rows.min(BLOCK_ROWS) * LANES],
            density_of_one,
        }
    }

    /// Has each slot finish its step before the next starts, which uses the random numbers as loligo 1.0.0 did.
    pub fn take_slots_singly(&mut self) {
        self.queue.truncate(1);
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

    /// Moves one of the channel's gates.
    pub fn move_gate(&mut self, chain: &MarkovChain, block: &GateInBlock, random: &mut Random) {
        // With the number of states known, the loops over them unroll. These are those of m^3 h and of n^4.
        match chain.states {
            8 => self.move_gate_among(8, chain, block, random),
            5 => self.move_gate_among(5, chain, block, random),
            states => self.move_gate_among(states, chain, block, random),
        }
    }

    #[inline(always)]
    fn move_gate_among(&mut self, states: usize, chain: &MarkovChain, block: &GateInBlock, random: &mut Random) {
        let rows = block.first_row..block.first_row + block.steady.len();
        let Population { counts, queue, density_of_one, conductance } = self;
        let gate = &chain.gates[block.place];
        let mut step = GateStep { gate, states, counts, random: random.clone(), queue, waiting: 0 };
        for (row, (steady, elapsed)) in rows.clone().zip(block.steady.iter().zip(block.elapsed)) {
            for lane in (0..LANES).filter(|&lane| density_of_one[row][lane] > 0.0) {
                if step.waiting == step.queue.len() {
                    step.finish();
                }
                step.start(row * LANES + lane, steady[lane], elapsed[lane]);
            }
        }
        step.finish();
        *random = step.random;
        for row in rows {
            let counts = &counts[row * LANES * states..][..LANES * states];
            conductance[row] = density_of_one[row] * Row::from_fn(|lane| as_float(counts[lane * states + states - 1]));
        }
    }
}

/// Where the counts of a slot are among all.
#[inline]
fn counts_of_slot(chain: &MarkovChain, row: usize, lane: usize) -> Range<usize> {
    let first = (row * LANES + lane) * chain.states;
    first..first + chain.states
}
