//! Samples that fall within a long step.
//!
//! A long run has so many samples that stepping to each would take most of its time. Its calm stretches are crossed in long
//! steps all the same, and a sample within one lies on the line between that step's ends. The line's error is of the order
//! of the step's own.

use super::Block;
use crate::solver::Snapshot;

/// What was recorded at the end of a step, with a list for each variable.
#[derive(Debug, Clone)]
pub struct StepEnd {
    pub beat: u64,
    pub values: Vec<Vec<f64>>,
}

#[derive(Debug, Clone)]
pub struct CalmSamples {
    /// The most samples that one step can hold.
    pub most_in_a_step: usize,
    pub earlier: StepEnd,
    pub later: StepEnd,
}

impl CalmSamples {
    /// For variables of these `widths`.
    pub fn new(widths: impl Iterator<Item = usize>, most_in_a_step: usize) -> CalmSamples {
        let end = StepEnd { beat: 0, values: widths.map(|width| vec![0.0; width]).collect() };
        CalmSamples { most_in_a_step, earlier: end.clone(), later: end }
    }

    /// Makes the later end the earlier one, and gives empty lists for the values at `beat`.
    pub fn advance_to(&mut self, beat: u64) -> &mut [Vec<f64>] {
        std::mem::swap(&mut self.earlier, &mut self.later);
        self.later.beat = beat;
        self.later.values.iter_mut().for_each(Vec::clear);
        &mut self.later.values
    }

    /// Adds to `block` the sample at `beat`, which is after the earlier end and no later than the other.
    pub fn add_sample(&self, beat: u64, dt: f64, block: &mut Block) {
        let share_left = (self.later.beat - beat) as f64 / (self.later.beat - self.earlier.beat).max(1) as f64;
        block.times.push(beat as f64 * dt);
        for ((earlier, later), values) in self.earlier.values.iter().zip(&self.later.values).zip(&mut block.values) {
            let between = |(earlier, &later): (&f64, &f64)| later + share_left * (earlier - later);
            if share_left == 0.0 {
                values.extend_from_slice(later);
            } else {
                values.extend(earlier.iter().zip(later).map(between));
            }
        }
    }

    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        snapshot.count(&mut self.later.beat);
        self.later.values.iter_mut().flatten().for_each(|value| snapshot.number(value));
    }
}
