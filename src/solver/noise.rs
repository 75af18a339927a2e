//! Channels that are counted: Markov chains derived from their gates.
//!
//! A gate of power `p` is `p` independent subunits, and a channel's state is how many of each gate's
//! are open. At a frozen voltage the gates do not affect one another, so each takes its step in turn.
//! A few flips are followed one by one (Gillespie), and many are drawn as binomial numbers. Both are
//! exact for any step length.

use super::simd::*;
use crate::model::channel::Channel;
use rand::RngExt;
use rand_distr::{Binomial, Distribution, Exp1};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// The most states that one gate spans.
const LEVELS: usize = crate::limits::GATE_POWER as usize + 1;
/// With more flips than this expected in a step, binomial draws are cheaper than following each.
const MANY_FLIPS: f64 = 100.0;

/// One gate's part in the states.
#[derive(Debug)]
struct Digit {
    power: usize,
    /// What one more open subunit adds to the number of a state.
    stride: usize,
    /// In each state, how many of its subunits are shut, and how many are open.
    subunits: [Vec<u64>; 2],
}

impl Digit {
    /// How many of its subunits are shut and open in all.
    #[inline]
    fn totals(&self, counts: &[u64]) -> [u64; 2] {
        let (all, open) =
            counts.iter().zip(&self.subunits[1]).fold((0, 0), |(all, open), (n, own)| (all + n, open + n * own));
        [all * self.power as u64 - open, open]
    }

    /// Follows each flip, when a shut and an open subunit expect `rates` of them in the step.
    #[inline]
    fn follow(&self, counts: &mut [u64], mut totals: [u64; 2], rates: [f64; 2], random: &mut Random) {
        let mut left = 1.0;
        loop {
            let opening = totals[0] as i64 as f64 * rates[0];
            let (all, wait): (f64, f64) = (opening + totals[1] as i64 as f64 * rates[1], Exp1.sample(random));
            if wait >= left * all {
                return;
            }
            left -= wait / all;
            // The side that a subunit leaves, which subunit of that side it is, and so its channel's state.
            let side = usize::from(random.random::<f64>() * all >= opening && totals[1] > 0);
            let chosen = ((u128::from(random.random::<u64>()) * u128::from(totals[side])) >> 64) as u64;
            let (mut passed, mut state) = (0, 0);
            for (n, own) in counts.iter().zip(&self.subunits[side]) {
                passed += n * own;
                state += usize::from(passed <= chosen);
            }
            counts[state] -= 1;
            counts[state + self.stride - 2 * side * self.stride] += 1;
            totals[side] -= 1;
            totals[1 - side] += 1;
        }
    }

    /// Opens each shut subunit, and shuts each open one, with these `probabilities`.
    fn scatter(&self, counts: &mut [u64], probabilities: [f64; 2], random: &mut Random) {
        for base in (0..counts.len()).filter(|&state| self.subunits[1][state] == 0) {
            let mut after = [0; LEVELS];
            for open in 0..=self.power {
                spread(
                    counts[base + open * self.stride],
                    self.power - open,
                    probabilities[0],
                    random,
                    |opened, group, random| {
                        spread(group, open, probabilities[1], random, |shut, n, _| after[open + opened - shut] += n);
                    },
                );
            }
            (0..=self.power).for_each(|open| counts[base + open * self.stride] = after[open]);
        }
    }
}

/// The states of one kind of channel, numbered with a digit for each gate. The last is the open one.
#[derive(Debug)]
pub struct Chain {
    pub states: usize,
    gates: Vec<Digit>,
}

impl Chain {
    pub fn of(channel: &Channel) -> Option<Chain> {
        channel.unitary?;
        let states = channel.gates.iter().map(|gate| gate.power as usize + 1).product();
        let mut next = 1;
        let digit = |power: usize| {
            let stride = next;
            next *= power + 1;
            let open: Vec<u64> = (0..states).map(|state| (state / stride % (power + 1)) as u64).collect();
            Digit { power, stride, subunits: [open.iter().map(|open| power as u64 - open).collect(), open] }
        };
        Some(Chain { states, gates: channel.gates.iter().map(|gate| gate.power as usize).map(digit).collect() })
    }

    /// The share of a gate's subunits that is open, if there are any channels.
    pub fn gate_value(&self, counts: &[u64], gate: usize) -> Option<f64> {
        let [shut, open] = self.gates[gate].totals(counts);
        (shut + open > 0).then(|| open as f64 / (shut + open) as f64)
    }

    /// Draws the states of `total` channels whose subunits are open with the probabilities `steady`.
    pub fn draw(&self, counts: &mut [u64], total: u64, steady: &[f64], random: &mut Random) {
        counts.fill(0);
        counts[0] = total;
        self.gates
            .iter()
            .zip(steady)
            .for_each(|(gate, &open)| gate.scatter(counts, [open.clamp(0.0, 1.0), 0.0], random));
    }

    /// Moves one gate, given its steady state and the time elapsed in units of its time constant.
    #[inline]
    fn advance(&self, counts: &mut [u64], gate: usize, steady: f64, elapsed: f64, random: &mut Random) {
        let (gate, steady) = (&self.gates[gate], steady.clamp(0.0, 1.0));
        let (totals, shares) = (gate.totals(counts), [steady, 1.0 - steady]);
        if elapsed < 2.0
            && elapsed * (totals[0] as i64 as f64 * shares[0] + totals[1] as i64 as f64 * shares[1]) < MANY_FLIPS
        {
            gate.follow(counts, totals, shares.map(|share| share * elapsed.max(0.0)), random);
        } else {
            gate.scatter(counts, shares.map(|share| -share * (-elapsed).exp_m1()), random);
        }
    }
}

/// Sorts `channels` by how many of their `subunits` flip, and calls `each` with every such number and its count.
fn spread(
    mut channels: u64,
    subunits: usize,
    flip: f64,
    random: &mut Random,
    mut each: impl FnMut(usize, u64, &mut Random),
) {
    let (mut ways, mut remaining) = (1.0, 1.0);
    for flips in 0..=subunits {
        if channels == 0 {
            return;
        }
        let probability = ways * flip.powi(flips as i32) * (1.0 - flip).powi((subunits - flips) as i32);
        let count = match flips == subunits || probability >= remaining {
            true => channels,
            false => {
                Binomial::new(channels, probability / remaining).map_or(channels, |binomial| binomial.sample(random))
            }
        };
        if count > 0 {
            each(flips, count, random);
        }
        channels -= count;
        remaining -= probability;
        ways *= (subunits - flips) as f64 / (flips + 1) as f64;
    }
}

/// Whole numbers of channels for compartments that should hold `expected` each. The rounding is
/// carried from one to the next, from a random start, so the mean density is right however few they are.
pub fn apportion(expected: impl Iterator<Item = f64>, random: &mut Random) -> Vec<u64> {
    let mut carried: f64 = random.random();
    let whole = |expected: f64| {
        let owed = carried + expected;
        carried = owed.fract();
        owed as u64
    };
    expected.map(whole).collect()
}

/// One kind of channel in the slots of a tile.
#[derive(Debug, Clone)]
pub struct Population {
    counts: Vec<u64>,
    /// The conductance density of one open channel.
    unit: Vec<Row>,
    /// That of all the open ones.
    pub conductance: Vec<Row>,
}

impl Population {
    pub fn new(chain: &Chain, unit: Vec<Row>) -> Self {
        Population {
            counts: vec![0; unit.len() * LANES * chain.states],
            conductance: vec![Row::ZERO; unit.len()],
            unit,
        }
    }

    pub fn counts(&self, chain: &Chain, row: usize, lane: usize) -> &[u64] {
        &self.counts[(row * LANES + lane) * chain.states..][..chain.states]
    }

    #[inline]
    pub fn change(&mut self, chain: &Chain, row: usize, lane: usize, change: impl FnOnce(&mut [u64])) {
        let counts = &mut self.counts[(row * LANES + lane) * chain.states..][..chain.states];
        change(counts);
        self.conductance[row][lane] = counts[chain.states - 1] as f64 * self.unit[row][lane];
    }

    /// Moves one gate in one row, given its steady state and the time elapsed in units of its time constant.
    pub fn advance(
        &mut self,
        chain: &Chain,
        gate: usize,
        row: usize,
        [steady, elapsed]: [&Row; 2],
        random: &mut Random,
    ) {
        for lane in 0..LANES {
            if self.unit[row][lane] > 0.0 {
                self.change(chain, row, lane, |counts| {
                    chain.advance(counts, gate, steady[lane], elapsed[lane], random)
                });
            }
        }
    }
}
