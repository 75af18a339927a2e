//! Sorting the operations of a program by how their values are best come by.

use crate::model::symbolic::{Binary, Input, Operation, Program};

/// A function of the voltage that takes no more than this many sums and products is quicker computed than looked up.
const FEW_OPERATIONS: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Nothing asks for it, or only a table or a coefficient does.
    Unneeded,
    /// A constant, the voltage, a state or the time step.
    Given,
    /// It depends only on parameters, and is worked out once for each kind of membrane.
    Coefficient,
    /// It depends only on the voltage.
    Table,
    Computed,
}

/// What an operation depends on.
#[derive(Clone, Copy, Default)]
struct Dependence {
    voltage: bool,
    parameters: bool,
    /// A state or the time step.
    others: bool,
}

impl Dependence {
    fn of(operation: Operation, earlier: &[Dependence]) -> Dependence {
        let input = if let Operation::Input(input) = operation { Some(input) } else { None };
        let any = |part: fn(Dependence) -> bool| operation.operands().any(|operand| part(earlier[operand]));
        Dependence {
            voltage: input == Some(Input::Voltage) || any(|one| one.voltage),
            parameters: matches!(input, Some(Input::Parameter(_))) || any(|one| one.parameters),
            others: matches!(input, Some(Input::State(_) | Input::TimeStep)) || any(|one| one.others),
        }
    }

    fn is_on_voltage_alone(self) -> bool {
        self.voltage && !self.parameters && !self.others
    }
}

/// The origin of each operation of `program`.
pub fn find_origins(program: &Program) -> Vec<Origin> {
    let operations = &program.operations;
    let mut dependences = Vec::with_capacity(operations.len());
    for &operation in operations {
        dependences.push(Dependence::of(operation, &dependences));
    }
    let mut sorter = Sorter { operations, origins: vec![Origin::Unneeded; operations.len()] };
    let mut is_wanted = vec![false; operations.len()];
    program.outputs.iter().for_each(|&output| is_wanted[output] = true);
    let mut multiples = vec![0; operations.len()];
    (0..operations.len()).filter_map(|place| sorter.multiplied_at(place)).for_each(|place| multiples[place] += 1);
    let mut functions_of_voltage = Vec::new();
    for place in (0..operations.len()).rev() {
        let dependence = dependences[place];
        if !is_wanted[place] {
            continue;
        } else if dependence.parameters && !dependence.voltage && !dependence.others {
            sorter.origins[place] = Origin::Coefficient;
        } else if dependence.is_on_voltage_alone()
            && !sorter.is_given(place)
            && !sorter.is_one_of_several_multiples(place, &multiples)
        {
            functions_of_voltage.push(place);
        } else {
            sorter.origins[place] = if sorter.is_given(place) { Origin::Given } else { Origin::Computed };
            operations[place].operands().for_each(|operand| is_wanted[operand] = true);
        }
    }
    // From the first, so that a sum of rates finds the rates already there.
    for place in functions_of_voltage.into_iter().rev() {
        if sorter.cost(place, FEW_OPERATIONS).is_some() {
            sorter.compute(place);
        } else {
            sorter.origins[place] = Origin::Table;
        }
    }
    sorter.origins
}

struct Sorter<'a> {
    operations: &'a [Operation],
    origins: Vec<Origin>,
}

impl Sorter<'_> {
    fn is_given(&self, place: usize) -> bool {
        matches!(self.operations[place], Operation::Constant(_) | Operation::Input(_))
    }

    /// If the operation at `place` is a constant times something, the place of that.
    fn multiplied_at(&self, place: usize) -> Option<usize> {
        let Operation::Binary(Binary::Multiply, left, right) = self.operations[place] else { return None };
        matches!(self.operations[left], Operation::Constant(_)).then_some(right)
    }

    /// The rates of a scheme are often multiples of just a few functions, and only those are tabulated.
    fn is_one_of_several_multiples(&self, place: usize, multiples: &[usize]) -> bool {
        self.multiplied_at(place).is_some_and(|function| multiples[function] > 2)
    }

    /// How many sums and products it takes from what is at hand, if that is at most `most`.
    fn cost(&self, place: usize, most: usize) -> Option<usize> {
        match self.operations[place] {
            _ if self.is_given(place) || self.origins[place] != Origin::Unneeded => Some(0),
            Operation::Binary(Binary::Add | Binary::Subtract | Binary::Multiply, left, right) => {
                let for_operands = most.checked_sub(1)?;
                let of_left = self.cost(left, for_operands)?;
                Some(1 + of_left + self.cost(right, for_operands - of_left)?)
            }
            _ => None,
        }
    }

    fn compute(&mut self, place: usize) {
        if self.origins[place] == Origin::Unneeded {
            self.origins[place] = if self.is_given(place) { Origin::Given } else { Origin::Computed };
            self.operations[place].operands().for_each(|operand| self.compute(operand));
        }
    }
}
