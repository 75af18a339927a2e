//! `SOLVE`: running a block for its derivatives, or solving it at once for its states.

use super::kinetics::{Kinetics, Remainder};
use super::machine::Machine;
use super::syntax::{Routine, RoutineKind};
use super::tokens::Spot;
use crate::error::{Result, excerpt};
use crate::limits;
use crate::model::symbolic::{Input, Program, Term, solve_with_pivoting};
use crate::model::system::{RateTerm, settled, steady_occupancies};
use std::collections::BTreeMap;

/// Values of states, by their slots.
type Solution<'g> = BTreeMap<usize, Term<'g>>;

impl<'a, 'g> Machine<'a, 'g> {
    fn routine(&self, name: &str, spot: Spot) -> Result<&'a Routine> {
        let file = self.file;
        file.routines.get(name).ok_or_else(|| self.fault(spot, format!("there is no block `{}`", excerpt(name))))
    }

    /// A `SOLVE` in `BREAKPOINT`, which gives the states their derivatives or their next values.
    pub fn solve_in_time(&mut self, name: &'a str, spot: Spot) -> Result<Kinetics<'g>> {
        let routine = self.routine(name, spot)?;
        if routine.kind == RoutineKind::Linear {
            return self.solve_at_once(name, false, spot).map(|()| Kinetics::default());
        }
        self.call_routine(name, routine, &[], spot)?;
        self.finish_reactions(spot)
    }

    /// Any other `SOLVE`. Unless it is of a `LINEAR` block or for a steady state, it is one of NEURON's steps, in which the
    /// states do not move as the step shrinks.
    pub fn solve_at_once(&mut self, name: &'a str, to_steady_state: bool, spot: Spot) -> Result<()> {
        let routine = self.routine(name, spot)?;
        if self.forbid_solving_in_time && !to_steady_state && routine.kind != RoutineKind::Linear {
            return Err(
                self.fault(spot, "this SOLVE must stand in BREAKPOINT itself, under no `if` and in no procedure")
            );
        }
        let outer_derivatives = std::mem::take(&mut self.differentiated);
        let states: Vec<usize> = (0..self.slots.len()).filter(|&slot| self.is_state(slot)).collect();
        let mut solution: Solution = states.iter().map(|&slot| (slot, self.values[slot])).collect();
        let assigned_before = self.values.clone();
        for &slot in &states {
            self.values[slot] = self.slots[slot].unknown;
        }
        self.call_routine(name, routine, &[], spot)?;
        let kinetics = self.finish_reactions(spot)?;
        let solved = match routine.kind {
            RoutineKind::Linear => self.solve_equations(spot),
            _ if to_steady_state => self.steady_state(&kinetics, &solution),
            _ => Ok(Solution::new()),
        };
        solution.extend(solved.map_err(|error| self.file.sources.blame(spot, error))?);
        let with_solution = self.with_states(&self.values, &solution);
        for (slot, value) in with_solution.into_iter().enumerate() {
            if self.is_state(slot) || self.values[slot] != assigned_before[slot] {
                self.values[slot] = value;
            }
        }
        self.differentiated = outer_derivatives;
        Ok(())
    }

    /// `terms`, with the stand-in of each of these `states` replaced by its value.
    pub fn with_states(&self, terms: &[Term<'g>], states: &Solution<'g>) -> Vec<Term<'g>> {
        let by_input: BTreeMap<Input, Term> =
            states.iter().map(|(&slot, &value)| (self.slots[slot].stand_in, value)).collect();
        self.graph.substitute(terms, |input| by_input.get(&input).copied())
    }

    /// `terms`, with each of `remainders` written in terms of the states that are free.
    pub fn with_remainders(&self, terms: &[Term<'g>], remainders: &[Remainder<'g>]) -> Vec<Term<'g>> {
        let values: Solution = remainders.iter().map(|remainder| (remainder.slot, remainder.value)).collect();
        // One remainder may be in the sum of another.
        remainders.iter().fold(terms.to_vec(), |terms, _| self.with_states(&terms, &values))
    }

    /// The states that satisfy the equations of a `LINEAR` block, just as they are written.
    fn solve_equations(&mut self, spot: Spot) -> Result<Solution<'g>> {
        let equations = std::mem::take(&mut self.equations);
        let program = Program::of(&equations);
        let is_unknown = |slot: &usize| self.is_state(*slot) && program.reads(self.slots[*slot].stand_in);
        let unknowns: Vec<usize> = (0..self.slots.len()).filter(is_unknown).collect();
        limits::check(unknowns.len() as f64, limits::COUPLED_STATES as f64, "states in a LINEAR block")?;
        limits::check((unknowns.len() * program.operations.len()) as f64, limits::OPERATIONS as f64, "operations")?;
        if unknowns.len() != equations.len() {
            return Err(self.fault(spot, format!("it has {} equations for {} states", equations.len(), unknowns.len())));
        }
        let columns: Vec<Vec<Term>> =
            unknowns.iter().map(|&slot| self.graph.derivatives(&equations, self.slots[slot].stand_in)).collect();
        let coefficients = Program::of(&columns.concat());
        if unknowns.iter().any(|&slot| coefficients.reads(self.slots[slot].stand_in)) {
            return Err(self.fault(spot, "its equations are not linear in the states"));
        }
        let at_zero =
            self.with_states(&equations, &unknowns.iter().map(|&slot| (slot, self.graph.constant(0.0))).collect());
        let row =
            |(row, constant): (usize, Term<'g>)| columns.iter().map(|column| column[row]).chain([-constant]).collect();
        Ok(unknowns.into_iter().zip(solve_with_pivoting(at_zero.into_iter().enumerate().map(row).collect())).collect())
    }

    /// Where the states that have just been given derivatives come to rest, from the values `start`.
    fn steady_state(&self, kinetics: &Kinetics<'g>, start: &Solution<'g>) -> Result<Solution<'g>> {
        if let Some(solution) = self.steady_schemes(kinetics, start) {
            return Ok(solution);
        }
        let is_free = |slot: &usize| kinetics.remainders.iter().all(|remainder| remainder.slot != *slot);
        let free: Vec<usize> = self.differentiated.iter().copied().filter(is_free).collect();
        let derivatives: Vec<Term> = free.iter().map(|&slot| self.values[self.derivative_slot(slot)]).collect();
        let mut others = start.clone();
        others.retain(|slot, _| !free.contains(slot));
        let derivatives = self.with_states(&self.with_remainders(&derivatives, &kinetics.remainders), &others);
        let unknowns: Vec<Input> = free.iter().map(|&slot| self.slots[slot].stand_in).collect();
        let values = settled(&unknowns, &derivatives, free.iter().map(|slot| start[slot]).collect())?;
        others.extend(free.into_iter().zip(values));
        Ok(self.completed(others, &kinetics.remainders))
    }

    /// `states`, with each of `remainders` made what the others leave.
    pub fn completed(&self, mut states: Solution<'g>, remainders: &[Remainder<'g>]) -> Solution<'g> {
        let values: Vec<Term> = remainders.iter().map(|remainder| remainder.value).collect();
        let values = self.with_states(&self.with_remainders(&values, remainders), &states);
        states.extend(remainders.iter().map(|remainder| remainder.slot).zip(values));
        states
    }

    /// The steady state of schemes whose rates depend on no state, which needs no iteration.
    fn steady_schemes(&self, kinetics: &Kinetics<'g>, start: &Solution<'g>) -> Option<Solution<'g>> {
        let mut solution = self.completed(start.clone(), &kinetics.remainders);
        for scheme in &kinetics.schemes {
            let rates = Program::of(&scheme.transitions.iter().map(|transition| transition.rate).collect::<Vec<_>>());
            if scheme.slots.len() > limits::COUPLED_STATES
                || start.keys().any(|&slot| rates.reads(self.slots[slot].stand_in))
            {
                return None;
            }
            let transitions = RateTerm::among(&scheme.transitions, &scheme.slots);
            let steady = steady_occupancies(&transitions, scheme.slots.iter().map(|slot| solution[slot]).collect());
            solution.extend(scheme.slots.iter().copied().zip(steady));
        }
        (!kinetics.schemes.is_empty()).then_some(solution)
    }
}
