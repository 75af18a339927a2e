//! The states of a system after a long time at one voltage.

use super::System;
use super::equations::Role;
use super::step::LONGEST_STEP;
use crate::model::symbolic::Input;

const MOST_STEPS: usize = 200;
/// States have settled when a longest step changes none by more than this share.
const SETTLED: f64 = 1e-11;
/// A step may not shrink a concentration by more than this factor. It keeps them above zero.
const GREATEST_FALL: f64 = 10.0;

impl System {
    /// The steady states at `v`, with each reservoir at its initial value. They are NaN if they never settle.
    ///
    /// A very long step is one of Newton's method. Where that goes astray the steps are shortened, and follow the
    /// equations in time until they can be long again.
    pub fn steady_states(&self, v: f64) -> Vec<f64> {
        let settle = &self.equations.settle;
        let mut states = self.initial_states(v);
        if !settle.reads(Input::TimeStep) {
            return self.run(settle, v, &states, 0.0);
        }
        let mut time = LONGEST_STEP;
        for _ in 0..MOST_STEPS {
            let moved = self.run(settle, v, &states, time);
            if !self.is_safe_move(&states, &moved) {
                time /= 10.0;
                continue;
            }
            let has_settled = states.iter().zip(&moved).all(|(old, new)| (new - old).abs() <= SETTLED * new.abs());
            if has_settled && time == LONGEST_STEP {
                return moved;
            }
            states = moved;
            time = (4.0 * time).min(LONGEST_STEP);
        }
        vec![f64::NAN; states.len()]
    }

    fn is_safe_move(&self, old: &[f64], new: &[f64]) -> bool {
        self.equations.states.iter().zip(old.iter().zip(new)).all(|(state, (&old, &new))| {
            new.is_finite() && (state.role == Role::Gate || old <= 0.0 || new >= old / GREATEST_FALL)
        })
    }
}
