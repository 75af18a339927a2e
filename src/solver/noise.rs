//! Channels that are counted: Markov chains derived from their gates.
//!
//! A gate of power `p` is `p` independent subunits, and a channel's state is how many of each gate's
//! are open. At a frozen voltage every subunit flips with a known probability in a step, whatever the
//! others do, so sampling those flips is exact for any step length.

use super::series::exp2;
use super::simd::*;
use crate::model::channel::Channel;
use rand::RngExt;
use rand_distr::{Binomial, Distribution, Exp1};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use std::f64::consts::LOG2_E;

/// The most states that one gate spans.
const LEVELS: usize = crate::limits::GATE_POWER as usize + 1;
/// With more flips than this expected among the channels in one state, binomial draws are cheaper than finding each.
const MANY_FLIPS: f64 = 16.0;

/// The states of one kind of channel, numbered with a digit for each gate. The last is the open one.
#[derive(Debug)]
pub struct Chain {
    pub states: usize,
    /// For each gate: its power, the value of its digit, and the states in which that digit is zero.
    gates: Vec<(usize, usize, Vec<usize>)>,
}

impl Chain {
    pub fn of(channel: &Channel) -> Option<Chain> {
        channel.unitary?;
        let states = channel.gates.iter().map(|gate| gate.power as usize + 1).product();
        let mut next = 1;
        let digit = |power: usize| {
            let stride = next;
            next *= power + 1;
            (power, stride, (0..states).filter(|state| (state / stride).is_multiple_of(power + 1)).collect())
        };
        Some(Chain { states, gates: channel.gates.iter().map(|gate| gate.power as usize).map(digit).collect() })
    }

    /// The share of a gate's subunits that is open, if there are any channels.
    pub fn gate_value(&self, counts: &[u64], gate: usize) -> Option<f64> {
        let (power, stride, _) = self.gates[gate];
        let open: f64 =
            counts.iter().enumerate().map(|(state, &n)| (state / stride % (power + 1)) as f64 * n as f64).sum();
        let total = counts.iter().sum::<u64>();
        (total > 0).then(|| open / (total as f64 * power as f64))
    }

    /// Draws the states of `total` channels whose subunits are open with the probabilities `steady`.
    pub fn draw(&self, counts: &mut [u64], total: u64, steady: &[f64], random: &mut Random) {
        counts.fill(0);
        counts[0] = total;
        for (gate, &open) in steady.iter().enumerate() {
            self.flip(counts, gate, [hazard(open), 0.0], random);
        }
    }

    /// Opens each shut subunit of `gate`, and shuts each open one, with the probabilities `1 - exp(-hazards)`.
    fn flip(&self, counts: &mut [u64], gate: usize, hazards: [f64; 2], random: &mut Random) {
        let (power, stride, ref bases) = self.gates[gate];
        // Subunits in a row each use up their hazard from an exponential budget, and the one that
        // exhausts it flips. So those that stay put, nearly all, cost no random number.
        let mut budget: f64 = Exp1.sample(random);
        for &base in bases {
            let mut change = [0i64; LEVELS];
            let mut moved = false;
            for open in 0..=power {
                let mut left = counts[base + open * stride];
                let each = (power - open) as f64 * hazards[0] + open as f64 * hazards[1];
                if left as f64 * each > MANY_FLIPS {
                    change[open] -= left as i64;
                    spread(left, power - open, hazards[0], random, |opened, group, random| {
                        spread(group, open, hazards[1], random, |shut, n, _| change[open + opened - shut] += n as i64);
                    });
                    moved = true;
                    continue;
                }
                while budget < left as f64 * each {
                    let passed = ((budget / each) as u64).min(left - 1);
                    budget -= passed as f64 * each;
                    left -= passed + 1;
                    let mut now = open;
                    for subunit in 0..power {
                        let was_open = subunit < open;
                        budget -= hazards[usize::from(was_open)];
                        if budget < 0.0 {
                            now = if was_open { now - 1 } else { now + 1 };
                            budget = Exp1.sample(random);
                        }
                    }
                    change[open] -= 1;
                    change[now] += 1;
                    moved = true;
                }
                budget -= left as f64 * each;
            }
            for open in (0..=power).filter(|_| moved) {
                counts[base + open * stride] = counts[base + open * stride].wrapping_add_signed(change[open]);
            }
        }
    }
}

/// The hazard that gives an event the `probability`.
fn hazard(probability: f64) -> f64 {
    match probability {
        ..=0.0 => 0.0,
        // Five terms of -ln(1 - p) are right to 1e-12 here, where most gates are.
        ..0.005 => {
            probability
                * (1.0 + probability * (0.5 + probability * (1.0 / 3.0 + probability * (0.25 + probability * 0.2))))
        }
        ..1.0 => -(1.0 - probability).ln(),
        _ => 700.0,
    }
}

/// Sorts `channels` by how many of their `subunits` flip, and calls `each` with every such number and its count.
fn spread(
    mut channels: u64,
    subunits: usize,
    hazard: f64,
    random: &mut Random,
    mut each: impl FnMut(usize, u64, &mut Random),
) {
    let (stay, mut ways, mut remaining) = ((-hazard).exp(), 1.0, 1.0);
    for flips in 0..=subunits {
        let probability = ways * (1.0 - stay).powi(flips as i32) * stay.powi((subunits - flips) as i32);
        let share = if flips == subunits || probability >= remaining { 1.0 } else { probability / remaining };
        let count = Binomial::new(channels, share).map_or(channels, |binomial| binomial.sample(random));
        if count > 0 {
            each(flips, count, random);
        }
        channels -= count;
        if channels == 0 {
            return;
        }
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
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        chain: &Chain,
        gate: usize,
        row: usize,
        [steady, elapsed]: [&Row; 2],
        random: &mut Random,
    ) {
        let mut decay = Row::ZERO;
        for k in 0..2 {
            decay.set_half(k, exp2(simd, [elapsed.half(simd, k).min(Wide::splat(simd, 600.0))], [-LOG2_E])[0]);
        }
        for lane in 0..LANES {
            if self.unit[row][lane] > 0.0 {
                let hazards = [steady[lane], 1.0 - steady[lane]].map(|share| hazard(share * (1.0 - decay[lane])));
                self.change(chain, row, lane, |counts| chain.flip(counts, gate, hazards, random));
            }
        }
    }
}
