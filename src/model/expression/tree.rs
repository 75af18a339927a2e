//! The syntax tree of an expression, and its value.

use crate::model::symbolic::{Binary, Term, Unary};

/// An expression, or any part of one.
#[derive(Debug, Clone)]
pub enum Node {
    Number(f64),
    Voltage,
    Calcium,
    /// One of the further names that the expression was allowed, by its place among them.
    Named(usize),
    /// A function of one argument, such as `exp`, or a leading minus.
    Call(Unary, Box<Node>),
    Binary(Binary, Box<Operands>),
    Conditional(Box<Conditional>),
}

/// The two sides of an operator.
#[derive(Debug, Clone)]
pub struct Operands {
    pub left: Node,
    pub right: Node,
}

/// `condition ? if_true : if_false`. Any condition but zero is true.
#[derive(Debug, Clone)]
pub struct Conditional {
    condition: Node,
    if_true: Node,
    if_false: Node,
}

impl Node {
    pub fn binary(operator: Binary, left: Node, right: Node) -> Node {
        Node::Binary(operator, Box::new(Operands { left, right }))
    }

    pub fn conditional(condition: Node, if_true: Node, if_false: Node) -> Node {
        Node::Conditional(Box::new(Conditional { condition, if_true, if_false }))
    }

    /// The value at the voltage `v` (mV) and the calcium concentration `ca` (mM), just as it is written.
    pub fn value(&self, v: f64, ca: f64) -> f64 {
        self.value_with(v, ca, &[])
    }

    /// The same, with a value for each further name.
    pub fn value_with(&self, v: f64, ca: f64, named: &[f64]) -> f64 {
        let value = |node: &Node| node.value_with(v, ca, named);
        match self {
            Node::Number(number) => *number,
            Node::Voltage => v,
            Node::Calcium => ca,
            Node::Named(place) => named.get(*place).copied().unwrap_or(f64::NAN),
            Node::Call(function, argument) => function.apply(value(argument)),
            Node::Binary(operator, operands) => operator.apply(value(&operands.left), value(&operands.right)),
            Node::Conditional(parts) => {
                value(if value(&parts.condition) != 0.0 { &parts.if_true } else { &parts.if_false })
            }
        }
    }

    /// It as a term, given the voltage `v` and the term for each further name.
    pub fn to_term<'g>(&self, v: Term<'g>, named: &[Term<'g>]) -> Term<'g> {
        let term = |node: &Node| node.to_term(v, named);
        match self {
            Node::Number(number) => v.graph.constant(*number),
            Node::Voltage => v,
            Node::Calcium => v.graph.constant(f64::NAN),
            Node::Named(place) => named[*place],
            Node::Call(function, argument) => term(argument).apply(*function),
            Node::Binary(operator, operands) => term(&operands.left).combine(*operator, term(&operands.right)),
            Node::Conditional(parts) => term(&parts.condition).choose(term(&parts.if_true), term(&parts.if_false)),
        }
    }

    /// The nodes directly below this one, from left to right.
    pub fn children(&self) -> impl Iterator<Item = &Node> {
        let up_to_three = match self {
            Node::Number(_) | Node::Voltage | Node::Calcium | Node::Named(_) => [None, None, None],
            Node::Call(_, argument) => [Some(argument.as_ref()), None, None],
            Node::Binary(_, operands) => [Some(&operands.left), Some(&operands.right), None],
            Node::Conditional(parts) => [Some(&parts.condition), Some(&parts.if_true), Some(&parts.if_false)],
        };
        up_to_three.into_iter().flatten()
    }

    pub fn reads_calcium(&self) -> bool {
        matches!(self, Node::Calcium) || self.children().any(Node::reads_calcium)
    }

    /// The number of nodes on the longest path down from this one, itself included.
    pub fn depth(&self) -> usize {
        1 + self.children().map(Node::depth).max().unwrap_or(0)
    }
}
