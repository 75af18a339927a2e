//! How the states move in one time step at a fixed voltage. The step is second order, and stable however stiff they are.
//!
//! States that depend on one another make a *group*. Groups move in turn, each seeing the earlier ones at the middle of the
//! step. With f the derivatives of a group and J their Jacobian, a step of length h is `x + h phi(h J) f`, where
//! `phi(z) = (exp(z) - 1) / z`. For a single state that is computed as it stands, and is exact for a gate. For several,
//! `exp(z)` is replaced by `(1 + (1 - 2 g) z) / (1 - g z)^2`, which takes two solves with one matrix. Either way, any sum of
//! states that the equations conserve is conserved.

use super::builder::{RateTerm, SchemeTerms, StateTerms, SystemBuilder};
use super::equations::Role;
use crate::error::Result;
use crate::limits;
use crate::model::symbolic::{Binary, Diagonal, Graph, Input, Operation, Program, SparseFactors, Term};
use std::collections::BTreeMap;
use std::f64::consts::FRAC_1_SQRT_2;

/// The g above. With it the step is second order, and a mode that is infinitely fast vanishes in one step.
const GAMMA: f64 = 1.0 - FRAC_1_SQRT_2;
/// In ms: a step this long takes a scheme to its steady state.
const FOREVER: f64 = 1e20;
/// In ms: the longest step for any other group. A longer one would lose what the group conserves to rounding.
pub(super) const LONGEST_STEP: f64 = 1e7;
/// In ms: a step of no length counts as this long, since the solves divide by it.
const INSTANT: f64 = 1e-100;

/// The equations of some states, sorted into groups.
pub(super) struct Stepper<'a, 'g> {
    graph: &'g Graph,
    states: &'a [StateTerms<'g>],
    schemes: &'a [SchemeTerms<'g>],
    /// Each comes after those that it depends on.
    groups: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Stepping,
    Settling,
}

impl<'a, 'g> Stepper<'a, 'g> {
    pub fn new(graph: &'g Graph, states: &'a [StateTerms<'g>], schemes: &'a [SchemeTerms<'g>]) -> Result<Self> {
        let groups = find_groups(states, schemes);
        let largest = groups.iter().map(Vec::len).max().unwrap_or(0);
        check_size(largest, &states.iter().map(|terms| terms.derivative).collect::<Vec<_>>())?;
        Ok(Stepper { graph, states, schemes, groups })
    }

    /// Each state after [`Input::TimeStep`].
    pub fn step(&self) -> Vec<Term<'g>> {
        self.move_groups(Purpose::Stepping)
    }

    /// A step towards the steady state. Reservoirs stay as they are, and linear groups go the whole way.
    pub fn settle(&self) -> Vec<Term<'g>> {
        self.move_groups(Purpose::Settling)
    }

    fn move_groups(&self, purpose: Purpose) -> Vec<Term<'g>> {
        let before: Vec<Term> = (0..self.states.len()).map(|place| self.graph.input(Input::State(place))).collect();
        let mut after = before.clone();
        // The value of each state that later groups see.
        let mut seen = before.clone();
        for group in &self.groups {
            let is_held =
                |place: &usize| purpose == Purpose::Settling && self.states[*place].state.role == Role::Reservoir;
            let group: Vec<usize> = group.iter().copied().filter(|place| !is_held(place)).collect();
            let moved = self.graph.substitute(&self.move_group(&group, purpose), |input| state_among(&seen, input));
            for (&place, moved) in group.iter().zip(moved) {
                after[place] = moved;
                seen[place] = if purpose == Purpose::Stepping { 0.5 * (before[place] + moved) } else { moved };
            }
        }
        let bounded: Vec<Term> =
            self.states.iter().zip(before).map(|(terms, free)| terms.bounded.unwrap_or(free)).collect();
        self.graph.substitute(&bounded, |input| state_among(&after, input))
    }

    /// The states of one group after a step in which all others stand still.
    fn move_group(&self, group: &[usize], purpose: Purpose) -> Vec<Term<'g>> {
        let time = self.graph.input(Input::TimeStep);
        let values: Vec<Term> = group.iter().map(|&place| self.graph.input(Input::State(place))).collect();
        let derivatives: Vec<Term> = group.iter().map(|&place| self.states[place].derivative).collect();
        match (self.scheme_of(group), group) {
            (_, []) => Vec::new(),
            (Some(scheme), _) if purpose == Purpose::Settling => steady_occupancies(&scheme.transitions, values),
            (Some(scheme), _) => move_scheme(&scheme.transitions, values, time),
            (None, &[place]) => vec![move_one(place, derivatives[0], purpose)],
            (None, _) => {
                move_together(&group.iter().copied().map(Input::State).collect::<Vec<_>>(), &derivatives, time)
            }
        }
    }

    /// The scheme that is just this group, if its rates do not depend on its own states.
    fn scheme_of(&self, group: &[usize]) -> Option<&'a SchemeTerms<'g>> {
        let terms = self.schemes.iter().find(|terms| terms.states == group)?;
        let rates = Program::of(&terms.transitions.iter().map(|transition| transition.rate).collect::<Vec<_>>());
        (!group.iter().any(|&place| rates.reads(Input::State(place)))).then_some(terms)
    }
}

fn state_among<'g>(values: &[Term<'g>], input: Input) -> Option<Term<'g>> {
    if let Input::State(place) = input { Some(values[place]) } else { None }
}

/// The sets of states in which each depends on every other, directly or not. A scheme is never split.
fn find_groups(states: &[StateTerms], schemes: &[SchemeTerms]) -> Vec<Vec<usize>> {
    let size = states.len();
    let mut depends = vec![vec![false; size]; size];
    for (place, terms) in states.iter().enumerate() {
        let program = Program::of(&[terms.derivative]);
        depends[place] = (0..size).map(|other| other == place || program.reads(Input::State(other))).collect();
    }
    for members in schemes.iter().map(|terms| &terms.states) {
        for (&member, &next) in members.iter().zip(members.iter().cycle().skip(1)) {
            depends[member][next] = true;
        }
    }
    // Warshall's algorithm adds what each depends on through others.
    for through in 0..size {
        let further = depends[through].clone();
        for row in depends.iter_mut().filter(|row| row[through]) {
            row.iter_mut().zip(&further).for_each(|(known, &new)| *known |= new);
        }
    }
    let group_of = |place: usize| (0..size).filter(|&other| depends[place][other] && depends[other][place]).collect();
    let mut groups: Vec<Vec<usize>> = (0..size).map(group_of).collect();
    // A group depends on more states than any group that it depends on.
    groups.sort_by_key(|group| (depends[group[0]].iter().filter(|&&does| does).count(), group[0]));
    groups.dedup();
    groups
}

/// The state at `place` after its exponential step.
fn move_one(place: usize, derivative: Term, purpose: Purpose) -> Term {
    let graph = derivative.graph;
    let (input, time) = (Input::State(place), graph.input(Input::TimeStep));
    let x = graph.input(input);
    let rate = -derivative.derivative(input);
    let mut slope = derivative;
    if !rate.reads(input) && !has_a_jump_in(derivative, input) {
        // For a gate, the two coefficients of this form depend on the voltage alone, and can be tabulated.
        let opening = derivative.with(input, graph.constant(0.0));
        if purpose == Purpose::Settling {
            return rate.choose(opening / rate, x);
        }
        slope = opening - rate * x;
    }
    x + rate.combine(Binary::EffectiveTime, time) * slope
}

/// Whether `term` depends on `input` in any way but through sums, products and quotients.
fn has_a_jump_in(term: Term, input: Input) -> bool {
    let program = Program::of(&[term]);
    let mut reads: Vec<bool> = Vec::new();
    for &operation in &program.operations {
        let has_reading_operand = operation.operands().any(|operand| reads[operand]);
        let is_smooth = match operation {
            Operation::Binary(Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide, ..) => true,
            Operation::Choice { condition, .. } => !reads[condition],
            _ => !has_reading_operand,
        };
        if !is_smooth {
            return true;
        }
        reads.push(has_reading_operand || operation == Operation::Input(input));
    }
    false
}

/// Rosenbrock's step for the states of `group`.
fn move_together<'g>(group: &[Input], derivatives: &[Term<'g>], time: Term<'g>) -> Vec<Term<'g>> {
    let graph = time.graph;
    // The matrix is `shift - J`.
    let shift = 1.0 / (GAMMA * time.at_least(INSTANT));
    let mut couplings = BTreeMap::new();
    let mut diagonal = Vec::new();
    for (column, &state) in group.iter().enumerate() {
        for (row, entry) in graph.derivatives(derivatives, state).into_iter().enumerate() {
            if row == column {
                diagonal.push(shift - entry);
            } else if !entry.is_zero() {
                couplings.insert((row, column), entry);
            }
        }
    }
    let factors = SparseFactors::new(couplings, Diagonal::Entries(diagonal));
    let once = factors.solve(derivatives.to_vec());
    let twice = factors.solve(once.iter().map(|&value| shift * value).collect());
    let second_weight = (0.5 / GAMMA - 1.0) / GAMMA;
    (0..group.len()).map(|i| graph.input(group[i]) + once[i] + second_weight * twice[i]).collect()
}

/// The factors of `shift - A`, where `A x` is the derivative of a scheme's states.
fn factorise<'g>(transitions: &[RateTerm<'g>], size: usize, shift: Term<'g>) -> SparseFactors<'g> {
    let mut couplings = BTreeMap::new();
    for &RateTerm { from, to, rate } in transitions.iter().filter(|transition| !transition.rate.is_zero()) {
        couplings.entry((to, from)).and_modify(|known| *known = *known + rate).or_insert(rate);
    }
    SparseFactors::new(couplings, Diagonal::ColumnSums(vec![shift; size]))
}

/// The same step as [`move_together`], for a scheme. In this form its total is kept to rounding at any rates.
fn move_scheme<'g>(transitions: &[RateTerm<'g>], values: Vec<Term<'g>>, time: Term<'g>) -> Vec<Term<'g>> {
    let shift = 1.0 / (GAMMA * time.at_least(INSTANT));
    let factors = factorise(transitions, values.len(), shift);
    // With M the matrix, the result is shift M^-1 ((1 - w) x + w shift M^-1 x).
    let weight = (1.0 - GAMMA) / GAMMA;
    let (of_value, of_solved) = ((1.0 - weight) * shift, weight * shift * shift);
    let solved = factors.solve(values.clone());
    factors.solve(values.iter().zip(solved).map(|(&value, solved)| of_value * value + of_solved * solved).collect())
}

/// Where a scheme ends up from `values`, by one backward-Euler step that is as good as endless.
pub fn steady_occupancies<'g>(transitions: &[RateTerm<'g>], values: Vec<Term<'g>>) -> Vec<Term<'g>> {
    let shift = values[0].graph.constant(1.0 / FOREVER);
    factorise(transitions, values.len(), shift).solve(values.into_iter().map(|value| shift * value).collect())
}

impl SystemBuilder<'_> {
    /// Makes a scheme start from its steady state, with a total of 1.
    pub fn start_steady(&mut self, scheme: usize) {
        let terms = &self.schemes[scheme];
        let states = &terms.states;
        let all_in_first = (0..states.len()).map(|place| self.graph.constant(f64::from(place == 0))).collect();
        for (&place, steady) in states.iter().zip(steady_occupancies(&terms.transitions, all_in_first)) {
            self.states[place].initial = steady;
        }
    }
}

/// The values that states come to from `start`, by steps that grow from 0.1 us to hours. They stand in their `derivatives` as
/// the inputs `unknowns`.
pub fn settled<'g>(unknowns: &[Input], derivatives: &[Term<'g>], start: Vec<Term<'g>>) -> Result<Vec<Term<'g>>> {
    const STEPS: i32 = 24;
    const FIRST_STEP: f64 = 1e-4;
    const GROWTH: f64 = 4.0;
    let Some(graph) = start.first().map(|term| term.graph) else { return Ok(start) };
    check_size(unknowns.len(), derivatives)?;
    let step = Program::of(&move_together(unknowns, derivatives, graph.input(Input::TimeStep)));
    let operations = step.operations.len() * STEPS as usize;
    limits::check(operations as f64, limits::OPERATIONS as f64, "operations in a membrane's equations")?;
    let mut values = start;
    for count in 0..STEPS {
        let time = graph.constant((FIRST_STEP * GROWTH.powi(count)).min(LONGEST_STEP));
        values = step.terms(graph, |input| match unknowns.iter().position(|&unknown| unknown == input) {
            Some(place) => Some(values[place]),
            None => (input == Input::TimeStep).then_some(time),
        });
    }
    Ok(values)
}

/// Refuses a group of states that is too large, or whose Jacobian would be. That is about as long as the `derivatives`, for
/// each state.
fn check_size(states: usize, derivatives: &[Term]) -> Result<()> {
    limits::check(states as f64, limits::COUPLED_STATES as f64, "states that all depend on one another")?;
    let operations = Program::of(derivatives).operations.len() * states;
    limits::check(operations as f64, limits::OPERATIONS as f64, "operations in a membrane's equations")
}
