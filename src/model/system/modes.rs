//! How fast the gates and the kinetic schemes of a system relax.

use super::System;
use super::equations::{Equations, Role};
use crate::model::symbolic::{Graph, Input};
use crate::numerics::eigenvalues;
use nalgebra::DMatrix;

impl Equations {
    /// The gates and states of schemes that the variable at `place` depends on.
    pub fn gates_behind(&self, place: usize) -> Vec<usize> {
        let graph = Graph::default();
        let inputs = self.observations.terms(&graph, |_| None)[place].inputs();
        let is_behind =
            |state: &usize| self.states[*state].role == Role::Gate && inputs.contains(&Input::State(*state));
        (0..self.states.len()).filter(is_behind).collect()
    }
}

impl System {
    /// For each state, the rates in 1/ms at which it relaxes while all outside its scheme stands still, from the slowest.
    /// A gate has one, and a state of a scheme one fewer than the scheme has states.
    pub fn relaxation_rates(&self, v: f64, states: &[f64]) -> Vec<Vec<f64>> {
        /// A gate's derivative is linear in it, so any step gives its slope.
        const STEP: f64 = 1e-3;
        let slopes = self.derivatives(v, states);
        let own_rate = |place: usize| {
            let mut moved = states.to_vec();
            moved[place] += STEP;
            vec![(slopes[place] - self.derivatives(v, &moved)[place]) / STEP]
        };
        let mut all: Vec<Vec<f64>> = (0..states.len()).map(own_rate).collect();
        let mut transition_rates = self.transition_rates(v, states).into_iter();
        for scheme in &self.equations.schemes {
            let mut matrix = DMatrix::zeros(scheme.states.len(), scheme.states.len());
            for (transition, rate) in scheme.transitions.iter().zip(&mut transition_rates) {
                matrix[(transition.from, transition.from)] += rate;
                matrix[(transition.to, transition.from)] -= rate;
            }
            let mut rates: Vec<f64> = eigenvalues(matrix).iter().map(|eigenvalue| eigenvalue.re).collect();
            rates.resize(scheme.states.len(), f64::NAN);
            rates.sort_by(f64::total_cmp);
            // The first is the zero that belongs to the steady state.
            scheme.states.iter().for_each(|&state| all[state] = rates[1..].to_vec());
        }
        all
    }
}
