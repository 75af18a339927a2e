//! The syntax tree of an expression, and its value.

#[derive(Debug, Clone)]
pub enum Node {
    Number(f64),
    Voltage,
    Calcium,
    Call(fn(f64) -> f64, Box<Node>),
    Binary(Operator, Box<[Node; 2]>),
    /// Condition, value if it holds, value if not.
    Choice(Box<[Node; 3]>),
}

#[derive(Debug, Clone, Copy)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Other(fn(f64, f64) -> f64),
}

impl Node {
    pub fn value(&self, v: f64, ca: f64) -> f64 {
        match self {
            Node::Number(number) => *number,
            Node::Voltage => v,
            Node::Calcium => ca,
            Node::Call(function, argument) => function(argument.value(v, ca)),
            Node::Binary(operator, sides) => {
                let (a, b) = (sides[0].value(v, ca), sides[1].value(v, ca));
                match operator {
                    Operator::Add => a + b,
                    Operator::Subtract => a - b,
                    Operator::Multiply => a * b,
                    Operator::Divide => a / b,
                    Operator::Power if b == 2.0 => a * a,
                    Operator::Power => a.powf(b),
                    Operator::Other(function) => function(a, b),
                }
            }
            Node::Choice(parts) => parts[if parts[0].value(v, ca) != 0.0 { 1 } else { 2 }].value(v, ca),
        }
    }

    pub fn children(&self) -> &[Node] {
        match self {
            Node::Call(_, argument) => std::slice::from_ref(argument),
            Node::Binary(_, sides) => &sides[..],
            Node::Choice(parts) => &parts[..],
            _ => &[],
        }
    }

    pub fn reads_calcium(&self) -> bool {
        matches!(self, Node::Calcium) || self.children().iter().any(Node::reads_calcium)
    }

    pub fn depth(&self) -> usize {
        1 + self.children().iter().map(Node::depth).max().unwrap_or(0)
    }
}
