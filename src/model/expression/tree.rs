//! The syntax tree of an expression, and its value.

/// An expression, or any part of one.
#[derive(Debug, Clone)]
pub enum Node {
    Number(f64),
    Voltage,
    Calcium,
    /// A function of one argument, such as `exp`, or a leading minus.
    Call(fn(f64) -> f64, Box<Node>),
    Binary(Operator, Box<Operands>),
    Conditional(Box<Conditional>),
}

/// What combines two values.
#[derive(Debug, Clone, Copy)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    /// A comparison, a logical operator, or a function of two arguments. True is 1, and false is 0.
    Function(fn(f64, f64) -> f64),
}

/// The two sides of an [`Operator`].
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

impl Operator {
    #[inline(always)]
    fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            Operator::Power if right == 2.0 => left * left,
            Operator::Power => left.powf(right),
            Operator::Function(function) => function(left, right),
        }
    }
}

impl Node {
    pub fn binary(operator: Operator, left: Node, right: Node) -> Node {
        Node::Binary(operator, Box::new(Operands { left, right }))
    }

    pub fn conditional(condition: Node, if_true: Node, if_false: Node) -> Node {
        Node::Conditional(Box::new(Conditional { condition, if_true, if_false }))
    }

    /// The value at the voltage `v` (mV) and the calcium concentration `ca` (mM), just as it is written.
    pub fn value(&self, v: f64, ca: f64) -> f64 {
        match self {
            Node::Number(number) => *number,
            Node::Voltage => v,
            Node::Calcium => ca,
            Node::Call(function, argument) => function(argument.value(v, ca)),
            Node::Binary(operator, operands) => operator.apply(operands.left.value(v, ca), operands.right.value(v, ca)),
            Node::Conditional(parts) => {
                let chosen = if parts.condition.value(v, ca) != 0.0 { &parts.if_true } else { &parts.if_false };
                chosen.value(v, ca)
            }
        }
    }

    /// The nodes directly below this one, from left to right.
    pub fn children(&self) -> impl Iterator<Item = &Node> {
        let up_to_three = match self {
            Node::Number(_) | Node::Voltage | Node::Calcium => [None, None, None],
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
