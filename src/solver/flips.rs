//! Following the flips of a gate's subunits one by one, by Gillespie's method, in many slots at once.
//!
//! How many flips a slot has in a step is random, so a loop over them ends where the processor does not expect, and that
//! costs more than the flips. Here the slots take turns instead. In a round, each makes one flip and draws the wait for its
//! next, and those whose step is over leave the queue. The slots are independent, so the method is still exact.
//!
//! A round is several short passes, because a store to a place that takes long to work out holds up all that follows it.

use super::markov::{BySide, Flip, OPEN, Random, SHUT, SubunitGate};
use rand::RngExt;
use rand_distr::{Distribution, Exp1};
use std::hint::select_unpredictable;

/// With more flips than this expected in a step, binomial draws are cheaper than following each.
const MANY_FLIPS: f64 = 100.0;
/// A step of this many time constants or more is always drawn as binomial numbers.
const LONG_STEP: f64 = 2.0;

/// A slot whose step is not yet over.
#[derive(Debug, Clone, Copy, Default)]
pub struct Waiting {
    slot: usize,
    /// How many of the gate's subunits are on each side.
    subunits: BySide<u64>,
    /// How many flips one subunit on each side expects in the whole step.
    rates: BySide<f64>,
    share_of_step_left: f64,
    /// The states between which its next flip takes a channel.
    next_flip: Flip,
}

impl Waiting {
    /// How many flips the subunits on each side expect together, in a whole step.
    #[inline(always)]
    fn flows(&self) -> BySide<f64> {
        [as_float(self.subunits[SHUT]) * self.rates[SHUT], as_float(self.subunits[OPEN]) * self.rates[OPEN]]
    }

    /// Lets the time pass until the next flip.
    #[inline(always)]
    fn wait(&mut self, random: &mut Random) {
        let [openings, shuttings] = self.flows();
        let wait: f64 = Exp1.sample(random);
        self.share_of_step_left -= wait / (openings + shuttings);
    }

    /// Picks a subunit, moves it to the other side, and gives the side that it was on and its number there.
    #[inline(always)]
    fn pick_subunit(&mut self, random: &mut Random) -> (usize, u64) {
        let [openings, shuttings] = self.flows();
        let [shut, open] = self.subunits;
        let is_shutting = (random.random::<f64>() * (openings + shuttings) >= openings) & (open > 0);
        let subunit = random_below(select_unpredictable(is_shutting, open, shut), random);
        let opened = 1 - 2 * i64::from(is_shutting);
        self.subunits = [shut.wrapping_add_signed(-opened), open.wrapping_add_signed(opened)];
        (if is_shutting { OPEN } else { SHUT }, subunit)
    }
}

/// One step of one gate.
pub struct GateStep<'a> {
    pub gate: &'a SubunitGate,
    /// The number of states of the channel.
    pub states: usize,
    /// For each slot in turn, the number of channels in each state.
    pub counts: &'a mut [u64],
    pub random: Random,
    /// Its first `waiting` places are in use.
    pub queue: &'a mut [Waiting],
    pub waiting: usize,
}

impl GateStep<'_> {
    /// Starts the step of a slot, given the gate's `steady` state there and the time `elapsed` in time constants.
    #[inline(always)]
    pub fn start(&mut self, slot: usize, steady: f64, elapsed: f64) {
        let counts = &mut self.counts[slot * self.states..][..self.states];
        let steady = steady.clamp(0.0, 1.0);
        // How often a subunit leaves each side in a time constant: alpha tau and beta tau.
        let leaving: BySide<f64> = [steady, 1.0 - steady];
        let rates = leaving.map(|rate| rate * elapsed.max(0.0));
        let subunits = self.gate.count_subunits(counts);
        let mut waiting = Waiting { slot, subunits, rates, share_of_step_left: 1.0, next_flip: Flip::default() };
        let [openings, shuttings] = waiting.flows();
        if elapsed < LONG_STEP && openings + shuttings < MANY_FLIPS {
            waiting.wait(&mut self.random);
            self.queue[self.waiting] = waiting;
            self.waiting += 1;
        } else {
            // A shut subunit ends the step open with the probability steady (1 - exp(-elapsed)).
            let flip_probabilities = leaving.map(|rate| -rate * (-elapsed).exp_m1());
            // On a copy, which leaves the usual way free to keep its own in registers.
            let mut copy = self.random.clone();
            self.gate.draw_flips(counts, flip_probabilities, &mut copy);
            self.random = copy;
        }
    }

    /// Takes every slot that has been started to the end of its step.
    #[inline(always)]
    pub fn finish(&mut self) {
        self.drop_finished_slots();
        while self.waiting > 0 {
            self.flip_once_in_each_slot();
            self.drop_finished_slots();
        }
    }

    #[inline(always)]
    fn flip_once_in_each_slot(&mut self) {
        let queue = &mut self.queue[..self.waiting];
        for waiting in &mut *queue {
            let (side, subunit) = waiting.pick_subunit(&mut self.random);
            let counts = &self.counts[waiting.slot * self.states..][..self.states];
            waiting.next_flip = self.gate.flip_of(counts, side, subunit);
        }
        for waiting in queue {
            let first_count = waiting.slot * self.states;
            self.counts[first_count + waiting.next_flip.from] -= 1;
            self.counts[first_count + waiting.next_flip.to] += 1;
            waiting.wait(&mut self.random);
        }
    }

    #[inline(always)]
    fn drop_finished_slots(&mut self) {
        let queue = &mut self.queue[..self.waiting];
        let mut kept = 0;
        for place in 0..queue.len() {
            let waiting = queue[place];
            queue[kept] = waiting;
            kept += usize::from(waiting.share_of_step_left > 0.0);
        }
        self.waiting = kept;
    }
}

/// A random whole number below `bound`: the high half of its product with 64 random bits.
#[inline(always)]
fn random_below(bound: u64, random: &mut Random) -> u64 {
    ((u128::from(random.random::<u64>()) * u128::from(bound)) >> 64) as u64
}

/// A count as a float. A signed number converts in one instruction, and no count is large enough to differ.
#[inline(always)]
pub fn as_float(count: u64) -> f64 {
    count as i64 as f64
}
