//! Carrying out NMODL's statements on terms. Calls and loops are written out, and both sides of an `if` are followed.

use super::kinetics::Reactions;
use super::syntax::{Action, Declaration, Formula, ModFile, Reference, Statement, VariableKind};
use super::tokens::Spot;
use crate::error::{Error, Result, excerpt, suggest};
use crate::limits;
use crate::model::symbolic::{Graph, Input, Term};
use crate::model::system::SystemBuilder;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

/// The variables that every file has.
pub const BUILT_IN: [&str; 8] = ["v", "celsius", "diam", "dt", "t", "area", "f_flux", "b_flux"];
/// The most statements that are carried out, with each variable that an `if` copies counted as a hundredth of one.
const MOST_WORK: usize = 1_000_000;

/// Where a variable's values are among the machine's. A place there is called a *slot*.
#[derive(Debug, Clone, Copy)]
pub struct Variable {
    pub first: usize,
    /// If it is an array.
    pub length: Option<usize>,
}

impl Variable {
    pub fn slots(self) -> Range<usize> {
        self.first..self.first + self.length.unwrap_or(1)
    }
}

/// One number that belongs to the whole file.
pub struct Slot<'a, 'g> {
    /// That of an array's element ends in its index.
    pub name: String,
    /// A built-in variable need have none.
    pub declaration: Option<&'a Declaration>,
    /// It stands for the slot's value while that is an unknown.
    pub stand_in: Input,
    pub unknown: Term<'g>,
}

impl Slot<'_, '_> {
    pub fn is_state(&self) -> bool {
        self.declaration.is_some_and(|declaration| declaration.kind == VariableKind::State)
    }

    pub fn spot(&self) -> Spot {
        self.declaration.map(|declaration| declaration.spot).unwrap_or_default()
    }
}

pub struct Machine<'a, 'g> {
    pub file: &'a ModFile,
    pub graph: &'g Graph,
    pub slots: Vec<Slot<'a, 'g>>,
    /// The value of each of `slots`, then the derivative of each, and then the local variables.
    pub values: Vec<Term<'g>>,
    /// The numbers that the system's parameters have.
    pub parameters: Vec<f64>,
    /// The slots that have been given a derivative.
    pub differentiated: BTreeSet<usize>,
    /// Those of the `KINETIC` block that is under way.
    pub reactions: Reactions<'g>,
    /// Those of the `LINEAR` block that is under way, each equal to zero.
    pub equations: Vec<Term<'g>>,
    /// Not zero where the conditions of all the `if`s under way hold.
    pub condition: Term<'g>,
    /// Set once `INITIAL` is over. From then on only `BREAKPOINT` itself may solve a block for a step in time.
    pub forbid_solving_in_time: bool,
    globals: HashMap<&'a str, Variable>,
    locals: Vec<(&'a str, Variable)>,
    /// Where the locals of the routine under way begin.
    first_visible_local: usize,
    depth: usize,
    work: usize,
}

// Variables.
impl<'a, 'g> Machine<'a, 'g> {
    /// A machine in which every variable is zero.
    pub fn new(file: &'a ModFile, builder: &mut SystemBuilder<'g>) -> Self {
        let graph = builder.graph;
        let declared = file.variables.iter().map(|declaration| (declaration.name.as_str(), Some(declaration)));
        let mut globals = HashMap::new();
        let mut slots = Vec::new();
        for (name, declaration) in declared.chain(BUILT_IN.map(|name| (name, None))) {
            if globals.contains_key(name) {
                continue;
            }
            let variable = Variable { first: slots.len(), length: declaration.and_then(|known| known.length) };
            globals.insert(name, variable);
            for index in 0..variable.slots().len() {
                let name = if variable.length.is_some() { format!("{name}_{index}") } else { name.to_owned() };
                let stand_in = builder.stand_in();
                slots.push(Slot { name, declaration, stand_in, unknown: graph.input(stand_in) });
            }
        }
        Machine {
            values: vec![graph.constant(0.0); 2 * slots.len()],
            condition: graph.constant(1.0),
            file,
            graph,
            slots,
            globals,
            parameters: Vec::new(),
            differentiated: BTreeSet::new(),
            reactions: Reactions::default(),
            equations: Vec::new(),
            locals: Vec::new(),
            forbid_solving_in_time: false,
            first_visible_local: 0,
            depth: 0,
            work: 0,
        }
    }

    pub fn fault(&self, spot: Spot, message: impl Into<String>) -> Error {
        self.file.sources.fault(spot, message)
    }

    pub fn global(&self, name: &str) -> Option<Variable> {
        self.globals.get(name).copied()
    }

    /// The slot of a variable that is built in, or that the `NEURON` block names.
    pub fn slot_of(&self, name: &str) -> usize {
        self.globals[name].first
    }

    pub fn derivative_slot(&self, slot: usize) -> usize {
        self.slots.len() + slot
    }

    pub fn is_state(&self, slot: usize) -> bool {
        self.slots.get(slot).is_some_and(Slot::is_state)
    }

    pub fn variable(&self, name: &str, spot: Spot) -> Result<Variable> {
        let local = self.locals[self.first_visible_local..].iter().rev().find(|(known, _)| *known == name);
        local.map(|&(_, variable)| variable).or(self.global(name)).ok_or_else(|| {
            let known = self.file.variables.iter().map(|declaration| declaration.name.as_str());
            self.fault(spot, format!("`{}` is not declared", excerpt(name))).help(suggest(name, known))
        })
    }

    pub fn find_slot(&mut self, reference: &'a Reference) -> Result<usize> {
        let Reference { name, index, spot } = reference;
        let variable = self.variable(name, *spot)?;
        match (variable.length, index) {
            (None, None) => Ok(variable.first),
            (Some(length), Some(index)) => match self.evaluate_number(index, *spot)?.trunc() {
                index if (0.0..length as f64).contains(&index) => Ok(variable.first + index as usize),
                index => Err(self.fault(*spot, format!("`{}` has no element {index}", excerpt(name)))),
            },
            (None, Some(_)) => Err(self.fault(*spot, format!("`{}` is not an array", excerpt(name)))),
            (Some(_), None) => Err(self.fault(*spot, format!("`{}` is an array, and needs an index", excerpt(name)))),
        }
    }

    /// Adds a local variable, and gives its slot.
    pub fn add_local(&mut self, name: &'a str, length: Option<usize>, value: Term<'g>) -> usize {
        let variable = Variable { first: self.values.len(), length };
        self.locals.push((name, variable));
        self.values.resize(variable.slots().end, value);
        variable.first
    }

    /// Does `work`, and then forgets the local variables that it added. That is one level of nesting.
    pub fn in_scope<T>(&mut self, spot: Spot, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= 2 * limits::NESTING {
            return Err(
                self.fault(spot, "calls, blocks and brackets are nested too deep here, or a function calls itself")
            );
        }
        let (locals, values, first_visible) = (self.locals.len(), self.values.len(), self.first_visible_local);
        self.depth += 1;
        let found = work(self)?;
        self.depth -= 1;
        self.locals.truncate(locals);
        self.values.truncate(values);
        self.first_visible_local = first_visible;
        Ok(found)
    }

    /// Hides the caller's local variables until the end of the scope.
    pub fn hide_locals(&mut self) {
        self.first_visible_local = self.locals.len();
    }
}

// Statements.
impl<'a, 'g> Machine<'a, 'g> {
    /// Carries out the whole body of a routine, or of `INITIAL` or `BREAKPOINT`.
    pub fn run_body(&mut self, body: &'a [Statement]) -> Result<()> {
        match body {
            [statements @ .., Statement { action: Action::Verbatim { only_returns: true }, .. }] => {
                self.run(statements)
            }
            _ => self.run(body),
        }
    }

    pub fn run(&mut self, statements: impl IntoIterator<Item = &'a Statement>) -> Result<()> {
        let mut statements = statements.into_iter().peekable();
        let spot = statements.peek().map(|first| first.spot).unwrap_or_default();
        self.in_scope(spot, |machine| statements.try_for_each(|statement| machine.run_statement(statement)))
    }

    pub fn count_work(&mut self, spot: Spot) -> Result<()> {
        self.work += 1 + self.values.len() / 100;
        if self.work > MOST_WORK || self.graph.size() > limits::OPERATIONS {
            return Err(self.fault(spot, "the file's loops and calls come to too much when they are written out"));
        }
        Ok(())
    }

    fn run_statement(&mut self, statement: &'a Statement) -> Result<()> {
        let spot = statement.spot;
        self.count_work(spot)?;
        match &statement.action {
            Action::Local { name, length } => self.declare_local(name, length.as_ref(), spot)?,
            Action::Assign { target, value } => {
                let (value, slot) = (self.evaluate(value)?, self.find_slot(target)?);
                self.values[slot] = value;
            }
            Action::Differentiate { state, value } => {
                let (value, slot) = (self.evaluate(value)?, self.find_state(state)?);
                self.set_derivative(slot, value);
            }
            Action::Call(call) => _ = self.evaluate(call)?,
            Action::If { condition, if_true, if_false } => self.run_if(condition, if_true, if_false)?,
            Action::Count { index, first, last, step, body } => {
                self.run_count(index, [first, last, step], body, spot)?
            }
            Action::While { condition, body } => {
                while self.evaluate_number(condition, spot)? != 0.0 {
                    self.count_work(spot)?;
                    self.run(body)?;
                }
            }
            Action::Block(body) => self.run(body)?,
            Action::Solve { routine, to_steady_state } => self.solve_at_once(routine, *to_steady_state, spot)?,
            Action::Equate { left, right } => {
                let difference = self.evaluate(left)? - self.evaluate(right)?;
                self.refuse_if_conditional(spot)?;
                self.equations.push(difference);
            }
            Action::Verbatim { .. } => return Err(self.fault(spot, "VERBATIM cannot be used: it is C code")),
            kinetic => self.run_kinetic(kinetic, spot)?,
        }
        Ok(())
    }

    pub fn refuse_if_conditional(&self, spot: Spot) -> Result<()> {
        match self.condition.as_constant() {
            Some(_) => Ok(()),
            None => Err(self.fault(spot, "this statement cannot stand under an `if`")),
        }
    }

    pub fn find_state(&mut self, reference: &'a Reference) -> Result<usize> {
        let slot = self.find_slot(reference)?;
        if !self.is_state(slot) {
            return Err(self.fault(reference.spot, format!("`{}` is not a STATE", excerpt(&reference.name))));
        }
        Ok(slot)
    }

    pub fn set_derivative(&mut self, slot: usize, value: Term<'g>) {
        let place = self.derivative_slot(slot);
        self.values[place] = value;
        self.differentiated.insert(slot);
    }

    fn declare_local(&mut self, name: &'a str, length: Option<&'a Formula>, spot: Spot) -> Result<()> {
        let length = length.map(|length| self.evaluate_number(length, spot)).transpose()?;
        let count = self.values.len() - 2 * self.slots.len();
        limits::check(count as f64 + length.unwrap_or(1.0), limits::NMODL_VARIABLES as f64, "local variables")
            .map_err(|error| self.file.sources.blame(spot, error))?;
        self.add_local(name, length.map(|length| length as usize), self.graph.constant(0.0));
        Ok(())
    }

    /// Follows both branches, and then gives each variable the value that the condition chooses.
    fn run_if(&mut self, condition: &'a Formula, if_true: &'a [Statement], if_false: &'a [Statement]) -> Result<()> {
        let condition = self.evaluate(condition)?;
        if let Some(truth) = condition.as_constant() {
            return self.run(if truth != 0.0 { if_true } else { if_false });
        }
        let (outer, never) = (self.condition, self.graph.constant(0.0));
        let before = self.values.clone();
        self.condition = condition.choose(outer, never);
        self.run(if_true)?;
        let where_true = std::mem::replace(&mut self.values, before);
        self.condition = condition.choose(never, outer);
        self.run(if_false)?;
        self.condition = outer;
        for (value, where_true) in self.values.iter_mut().zip(where_true) {
            *value = condition.choose(where_true, *value);
        }
        Ok(())
    }

    fn run_count(&mut self, index: &'a str, bounds: [&'a Formula; 3], body: &'a [Statement], spot: Spot) -> Result<()> {
        let [first, last, step] = bounds;
        let mut count = self.evaluate_number(first, spot)?.trunc();
        self.in_scope(spot, |machine| {
            let slot = machine.add_local(index, None, machine.graph.constant(count));
            while count <= machine.evaluate_number(last, spot)? {
                machine.count_work(spot)?;
                machine.run(body)?;
                count = (machine.number_of(machine.values[slot], spot)? + machine.evaluate_number(step, spot)?).trunc();
                machine.values[slot] = machine.graph.constant(count);
            }
            Ok(())
        })
    }
}
