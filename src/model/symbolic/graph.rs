//! Terms, and the graph that holds their operations.

use super::operation::{Binary, Input, Operation, Unary};
use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Operations, each after its operands. None is held twice, so what two equations share is computed once.
#[derive(Debug, Default)]
pub struct Graph {
    operations: RefCell<Vec<Operation>>,
    places: RefCell<HashMap<Operation, usize>>,
}

/// A value in a [`Graph`]. Two are equal if they are computed in the same way.
#[derive(Clone, Copy)]
pub struct Term<'g> {
    pub graph: &'g Graph,
    pub(super) place: usize,
}

impl Graph {
    /// The number of operations.
    pub fn size(&self) -> usize {
        self.operations.borrow().len()
    }

    pub fn constant(&self, value: f64) -> Term<'_> {
        // Adding zero turns -0 into 0.
        self.insert(Operation::Constant((value + 0.0).to_bits()))
    }

    pub fn input(&self, input: Input) -> Term<'_> {
        self.insert(Operation::Input(input))
    }

    pub fn sum<'g>(&'g self, terms: impl IntoIterator<Item = Term<'g>>) -> Term<'g> {
        terms.into_iter().fold(self.constant(0.0), Term::add)
    }

    pub(super) fn insert(&self, operation: Operation) -> Term<'_> {
        let place = *self.places.borrow_mut().entry(operation).or_insert_with(|| {
            self.operations.borrow_mut().push(operation);
            self.size() - 1
        });
        self.term(place)
    }

    /// The term at a place that an [`Operation`] of this graph names.
    pub fn term(&self, place: usize) -> Term<'_> {
        Term { graph: self, place }
    }
}

impl<'g> Term<'g> {
    /// The last operation in computing it.
    pub fn operation(self) -> Operation {
        self.graph.operations.borrow()[self.place]
    }

    pub fn as_constant(self) -> Option<f64> {
        if let Operation::Constant(bits) = self.operation() { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn is_zero(self) -> bool {
        self.as_constant() == Some(0.0)
    }

    /// Its two sides, if its last operation is `wanted`.
    pub fn sides_of(self, wanted: Binary) -> Option<[Term<'g>; 2]> {
        match self.operation() {
            Operation::Binary(operator, left, right) if operator == wanted => {
                Some([self.graph.term(left), self.graph.term(right)])
            }
            _ => None,
        }
    }

    pub fn exp(self) -> Term<'g> {
        self.apply(Unary::Exp)
    }

    pub fn ln(self) -> Term<'g> {
        self.apply(Unary::Log)
    }

    pub fn abs(self) -> Term<'g> {
        self.apply(Unary::Abs)
    }

    pub fn powf(self, power: f64) -> Term<'g> {
        self.combine(Binary::Power, self.graph.constant(power))
    }

    pub fn at_least(self, least: f64) -> Term<'g> {
        self.combine(Binary::Max, self.graph.constant(least))
    }

    /// 1 where it is below `other`, and 0 elsewhere.
    pub fn is_below(self, other: Term<'g>) -> Term<'g> {
        self.combine(Binary::Less, other)
    }
}

impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.place == other.place
    }
}

impl<'g> Neg for Term<'g> {
    type Output = Term<'g>;
    fn neg(self) -> Term<'g> {
        -1.0 * self
    }
}

/// Defines operators between two terms, and between a term and a number.
macro_rules! arithmetic {
    ($($operator:ident $method:ident $operation:ident),*) => {$(
        impl<'g> $operator for Term<'g> {
            type Output = Term<'g>;
            fn $method(self, right: Term<'g>) -> Term<'g> {
                self.combine(Binary::$operation, right)
            }
        }
        impl<'g> $operator<f64> for Term<'g> {
            type Output = Term<'g>;
            fn $method(self, right: f64) -> Term<'g> {
                self.combine(Binary::$operation, self.graph.constant(right))
            }
        }
        impl<'g> $operator<Term<'g>> for f64 {
            type Output = Term<'g>;
            fn $method(self, right: Term<'g>) -> Term<'g> {
                right.graph.constant(self).combine(Binary::$operation, right)
            }
        }
    )*};
}
arithmetic!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);
