//! The functions and operators that an expression may use.

use super::tree::Operator;
use crate::model::linoid::lin;

type Function = fn(f64) -> f64;

/// The functions of one argument, by name.
pub const FUNCTIONS: [(&str, Function); 17] = [
    ("exp", f64::exp),
    ("expm1", f64::exp_m1),
    ("log", f64::ln),
    ("ln", f64::ln),
    ("log10", f64::log10),
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("atan", f64::atan),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("heaviside", |x| if x == 0.0 { 0.5 } else { f64::from(x > 0.0) }),
];

/// The functions of two arguments, by name.
pub const FUNCTIONS_OF_TWO: [(&str, Operator); 4] = [
    ("min", Operator::Function(f64::min)),
    ("max", Operator::Function(f64::max)),
    ("pow", Operator::Power),
    ("lin", Operator::Function(lin)),
];

/// Every name that means something in an expression.
pub fn known_names() -> Vec<&'static str> {
    let mut names = vec!["v", "ca", "temperature", "pi", "e", "if"];
    names.extend(FUNCTIONS.map(|(name, _)| name));
    names.extend(FUNCTIONS_OF_TWO.map(|(name, _)| name));
    names
}

/// How tightly an operator binds, from the loosest to the tightest.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    Conditional,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    /// A leading minus or plus. It is looser than a power, so that `-2^2` is -4.
    Sign,
    Power,
}

impl Precedence {
    /// The loosest precedence within the right operand of such an operator. It is one step tighter, so that
    /// `1 - 2 - 3` groups from the left. Only powers group from the right: `2^3^2` is `2^(3^2)`.
    pub fn of_right_operand(self) -> Precedence {
        match self {
            Precedence::Conditional => Precedence::Or,
            Precedence::Or => Precedence::And,
            Precedence::And => Precedence::Comparison,
            Precedence::Comparison => Precedence::Sum,
            Precedence::Sum => Precedence::Product,
            Precedence::Product => Precedence::Sign,
            Precedence::Sign | Precedence::Power => Precedence::Power,
        }
    }
}

/// An operator as it is written between its operands.
#[derive(Clone, Copy)]
pub struct Infix {
    pub symbol: &'static str,
    pub precedence: Precedence,
    pub operator: Operator,
}

/// Print leaves out the sign of the product in `0.1(v + 40)` and `4 exp(x)`.
const IMPLIED_PRODUCT: Infix = Infix::new("", Precedence::Product, Operator::Multiply);

/// A symbol stands before any shorter one with which it starts.
const WRITTEN_OPERATORS: [Infix; 14] = [
    Infix::new("**", Precedence::Power, Operator::Power),
    Infix::new("^", Precedence::Power, Operator::Power),
    Infix::new("*", Precedence::Product, Operator::Multiply),
    Infix::new("/", Precedence::Product, Operator::Divide),
    Infix::new("+", Precedence::Sum, Operator::Add),
    Infix::new("-", Precedence::Sum, Operator::Subtract),
    Infix::new("<=", Precedence::Comparison, Operator::Function(|a, b| f64::from(a <= b))),
    Infix::new(">=", Precedence::Comparison, Operator::Function(|a, b| f64::from(a >= b))),
    Infix::new("==", Precedence::Comparison, Operator::Function(|a, b| f64::from(a == b))),
    Infix::new("!=", Precedence::Comparison, Operator::Function(|a, b| f64::from(a != b))),
    Infix::new("<", Precedence::Comparison, Operator::Function(|a, b| f64::from(a < b))),
    Infix::new(">", Precedence::Comparison, Operator::Function(|a, b| f64::from(a > b))),
    Infix::new("&&", Precedence::And, Operator::Function(|a, b| f64::from(a != 0.0 && b != 0.0))),
    Infix::new("||", Precedence::Or, Operator::Function(|a, b| f64::from(a != 0.0 || b != 0.0))),
];

impl Infix {
    const fn new(symbol: &'static str, precedence: Precedence, operator: Operator) -> Infix {
        Infix { symbol, precedence, operator }
    }

    /// The operator, written or implied, at the start of `text`, which follows an operand.
    pub fn at_start_of(text: &str) -> Option<Infix> {
        if text.starts_with(|c: char| c == '(' || c.is_alphabetic()) {
            return Some(IMPLIED_PRODUCT);
        }
        WRITTEN_OPERATORS.into_iter().find(|infix| text.starts_with(infix.symbol))
    }

    /// Whether it is a product with no sign.
    pub fn is_implied(self) -> bool {
        self.symbol.is_empty()
    }
}
