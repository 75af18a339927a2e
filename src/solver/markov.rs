//! Channels that are counted: Markov chains derived from their gates.
//!
//! A gate of power `p` is `p` independent subunits, and a channel's state is how many of each gate's
//! are open. At a frozen voltage the gates do not affect one another, so each takes its step in turn.
//! A few flips are followed one by one (Gillespie), and many are drawn as binomial numbers. Both are
//! exact for any step length.
//!
//! This module moves one compartment; `flips` follows a whole row of them at once.
//!
//! Throughout, `counts` holds the number of a compartment's channels that are in each state.

use crate::limits;
use crate::model::channel::Channel;
use rand::RngExt;
use rand_distr::{Binomial, Distribution, Exp1};

/// The source of all random numbers in a run.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// The most states that one gate spans: from no subunit open to all.
const MOST_LEVELS: usize = limits::GATE_POWER as usize + 1;
/// With more flips than this expected in a step, binomial draws are cheaper than following each.
pub const MANY_FLIPS: f64 = 100.0;
/// A step of this many time constants or more is always drawn as binomial numbers.
pub const LONG_STEP: f64 = 2.0;

/// A value for the shut subunits and one for the open ones, indexed by [`SHUT`] and [`OPEN`]. It is an array so
/// that a side can be picked at random without a branch, which the processor could not predict.
type BySide<T> = [T; 2];
const SHUT: usize = 0;
const OPEN: usize = 1;

/// The states of one kind of channel. The number of a state has a digit for each gate, which says how many
/// of that gate's subunits are open.
#[derive(Debug)]
pub struct MarkovChain {
    /// The number of states.
    pub states: usize,
    /// The conductance of one open channel, in mS.
    pub unitary: f64,
    pub gates: Vec<SubunitGate>,
}

impl MarkovChain {
    /// The chain of a channel, if it is counted.
    pub fn of(channel: &Channel) -> Option<MarkovChain> {
        let unitary = channel.unitary?;
        let states = channel.gates.iter().map(|gate| gate.power as usize + 1).product();
        let mut gates = Vec::new();
        let mut stride = 1;
        for gate in &channel.gates {
            let power = gate.power as usize;
            gates.push(SubunitGate::new(power, stride, states));
            stride *= power + 1;
        }
        Some(MarkovChain { states, unitary, gates })
    }

    /// The one state that conducts, in which every subunit is open.
    #[inline(always)]
    pub fn open_state(&self) -> usize {
        self.states - 1
    }

    /// Draws the states of `total` channels, in which each gate's subunits are open with its probability in `steady`.
    pub fn draw(&self, counts: &mut [u64], total: u64, steady: &[f64], random: &mut Random) {
        // From all shut, each subunit opens with its steady probability.
        let all_shut = 0;
        counts.fill(0);
        counts[all_shut] = total;
        for (gate, &open) in self.gates.iter().zip(steady) {
            gate.draw_flips(counts, [open.clamp(0.0, 1.0), 0.0], random);
        }
    }

    /// Moves one gate, given its `steady` state and the time `elapsed` in time constants.
    #[inline(always)]
    pub fn move_gate(&self, counts: &mut [u64], gate: usize, steady: f64, elapsed: f64, random: &mut Random) {
        let gate = &self.gates[gate];
        let steady = steady.clamp(0.0, 1.0);
        // How often a subunit leaves each side in a time constant: alpha tau and beta tau.
        let rates: BySide<f64> = [steady, 1.0 - steady];
        let subunits = gate.count_subunits(counts);
        let expected_flips =
            elapsed * (as_float(subunits[SHUT]) * rates[SHUT] + as_float(subunits[OPEN]) * rates[OPEN]);
        if elapsed < LONG_STEP && expected_flips < MANY_FLIPS {
            gate.follow_flips(counts, subunits, rates.map(|rate| rate * elapsed.max(0.0)), random);
        } else {
            // A shut subunit ends the step open with the probability steady (1 - exp(-elapsed)).
            let flip_probabilities = rates.map(|rate| -rate * (-elapsed).exp_m1());
            gate.draw_flips(counts, flip_probabilities, random);
        }
    }
}

/// One gate's part in the states.
#[derive(Debug)]
pub struct SubunitGate {
    /// Its number of subunits in a channel.
    pub power: usize,
    /// What one more open subunit adds to the number of a state.
    pub stride: usize,
    /// For each state, how many of its subunits are on each side.
    subunits_in_state: BySide<Vec<u64>>,
}

impl SubunitGate {
    fn new(power: usize, stride: usize, states: usize) -> Self {
        let open: Vec<u64> = (0..states).map(|state| (state / stride % (power + 1)) as u64).collect();
        let shut = open.iter().map(|open| power as u64 - open).collect();
        SubunitGate { power, stride, subunits_in_state: [shut, open] }
    }

    /// For each state, how many of its subunits are open.
    pub fn open_in_each_state(&self) -> &[u64] {
        &self.subunits_in_state[OPEN]
    }

    /// How many of its subunits are on each side, in all the channels together.
    #[inline(always)]
    fn count_subunits(&self, counts: &[u64]) -> BySide<u64> {
        let mut channels = 0;
        let mut open = 0;
        for (count, open_in_state) in counts.iter().zip(&self.subunits_in_state[OPEN][..counts.len()]) {
            channels += count;
            open += count * open_in_state;
        }
        [channels * self.power as u64 - open, open]
    }

    /// Follows each flip of a step, by Gillespie's method. `subunits` counts those on each side, and
    /// `rates` is how many flips one subunit expects in the whole step.
    #[inline(always)]
    fn follow_flips(&self, counts: &mut [u64], mut subunits: BySide<u64>, rates: BySide<f64>, random: &mut Random) {
        let mut share_of_step_left = 1.0;
        loop {
            let opening_rate = as_float(subunits[SHUT]) * rates[SHUT];
            let total_rate = opening_rate + as_float(subunits[OPEN]) * rates[OPEN];
            // The time to the next flip, times the total rate.
            let wait: f64 = Exp1.sample(random);
            if wait >= share_of_step_left * total_rate {
                return;
            }
            share_of_step_left -= wait / total_rate;

            let is_shutting = random.random::<f64>() * total_rate >= opening_rate && subunits[OPEN] > 0;
            let side = if is_shutting { OPEN } else { SHUT };
            let state = self.state_holding(counts, side, random_below(subunits[side], random));
            // The channel goes a stride up if the subunit was shut, and a stride down if it was open.
            let new_state: BySide<usize> = [state + self.stride, state.wrapping_sub(self.stride)];
            counts[state] -= 1;
            counts[new_state[side]] += 1;
            subunits[side] -= 1;
            subunits[1 - side] += 1;
        }
    }

    /// The state of the channel that has a given `subunit`, when those on one `side` are numbered state by state.
    #[inline(always)]
    fn state_holding(&self, counts: &[u64], side: usize, subunit: u64) -> usize {
        // It is the first state at which the running total exceeds `subunit`. Counting them needs no branch.
        let mut subunits_passed = 0;
        let mut state = 0;
        for (count, on_side) in counts.iter().zip(&self.subunits_in_state[side][..counts.len()]) {
            subunits_passed += count * on_side;
            state += usize::from(subunits_passed <= subunit);
        }
        state
    }

    /// Flips each subunit with the probability for its side, by binomial draws.
    fn draw_flips(&self, counts: &mut [u64], probabilities: BySide<f64>, random: &mut Random) {
        for state in 0..counts.len() {
            if self.subunits_in_state[OPEN][state] == 0 {
                self.draw_flips_above(counts, state, probabilities, random);
            }
        }
    }

    /// Flips this gate's subunits in the state `all_shut`, where none of them is open, and in the states that differ
    /// from it in this gate alone.
    fn draw_flips_above(&self, counts: &mut [u64], all_shut: usize, probabilities: BySide<f64>, random: &mut Random) {
        let state_with = |open: usize| all_shut + open * self.stride;
        let mut new_counts = [0; MOST_LEVELS];
        for open in 0..=self.power {
            let shut = self.power - open;
            // Group the channels by how many shut subunits open, and each group by how many open ones close.
            sort_by_flips(counts[state_with(open)], shut, probabilities[SHUT], random, |openings, group, random| {
                sort_by_flips(group, open, probabilities[OPEN], random, |shuttings, channels, _| {
                    new_counts[open + openings - shuttings] += channels;
                });
            });
        }
        for open in 0..=self.power {
            counts[state_with(open)] = new_counts[open];
        }
    }
}

/// Sorts `channels` by how many of their `subunits` flip, when each does with the probability `flip`. It calls
/// `take` with each such number that occurs, and with how many channels have it.
///
/// That is a multinomial draw, made as a binomial draw for each number from the channels that are left.
fn sort_by_flips(
    mut channels: u64,
    subunits: usize,
    flip: f64,
    random: &mut Random,
    mut take: impl FnMut(usize, u64, &mut Random),
) {
    let mut combinations = 1.0;
    let mut probability_left = 1.0;
    for flips in 0..=subunits {
        if channels == 0 {
            return;
        }
        let probability = combinations * flip.powi(flips as i32) * (1.0 - flip).powi((subunits - flips) as i32);
        let count = if flips == subunits || probability >= probability_left {
            channels
        } else {
            Binomial::new(channels, probability / probability_left).map_or(channels, |binomial| binomial.sample(random))
        };
        if count > 0 {
            take(flips, count, random);
        }
        channels -= count;
        probability_left -= probability;
        combinations *= (subunits - flips) as f64 / (flips + 1) as f64;
    }
}

/// A random whole number below `bound`: the high half of its product with 64 random bits.
#[inline]
fn random_below(bound: u64, random: &mut Random) -> u64 {
    ((u128::from(random.random::<u64>()) * u128::from(bound)) >> 64) as u64
}

/// A count as a float. A signed number converts in one instruction, and no count is large enough to differ.
#[inline]
fn as_float(count: u64) -> f64 {
    count as i64 as f64
}
