//! Text to syntax tree, by precedence climbing.

use super::tree::{Node, Operator};
use crate::error::{Error, Result, excerpt, suggest};
use crate::limits;

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 16] = [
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
];

const FUNCTIONS_OF_TWO: [(&str, Operator); 4] = [
    ("min", Operator::Other(f64::min)),
    ("max", Operator::Other(f64::max)),
    ("pow", Operator::Power),
    ("lin", Operator::Other(crate::model::linoid::lin)),
];

/// How tightly a product binds; a leading minus binds one tighter, and a power two.
const PRODUCT: u8 = 5;

/// Longer spellings first, each with how tightly it binds.
const OPERATORS: [(&str, u8, Operator); 14] = [
    ("**", PRODUCT + 2, Operator::Power),
    ("^", PRODUCT + 2, Operator::Power),
    ("*", PRODUCT, Operator::Multiply),
    ("/", PRODUCT, Operator::Divide),
    ("+", 4, Operator::Add),
    ("-", 4, Operator::Subtract),
    ("<=", 3, Operator::Other(|a, b| f64::from(a <= b))),
    (">=", 3, Operator::Other(|a, b| f64::from(a >= b))),
    ("==", 3, Operator::Other(|a, b| f64::from(a == b))),
    ("!=", 3, Operator::Other(|a, b| f64::from(a != b))),
    ("<", 3, Operator::Other(|a, b| f64::from(a < b))),
    (">", 3, Operator::Other(|a, b| f64::from(a > b))),
    ("&&", 2, Operator::Other(|a, b| f64::from(a != 0.0 && b != 0.0))),
    ("||", 1, Operator::Other(|a, b| f64::from(a != 0.0 || b != 0.0))),
];

pub fn parse(text: &str) -> Result<Node> {
    limits::check(text.len() as f64, limits::EXPRESSION_LENGTH as f64, "characters in an expression")?;
    let plain = text.to_lowercase().replace(['\u{2212}', '\u{2013}'], "-").replace(['×', '·'], "*");
    let plain = plain.replace('[', "(").replace(']', ")").replace('²', "^2").replace('³', "^3");
    let mut parser = Parser { whole: text, rest: &plain, depth: 0 };
    let tree = parser.expression(0)?;
    if parser.rest.trim().is_empty() { Ok(tree) } else { Err(parser.expected("an operator")) }
}

struct Parser<'a> {
    whole: &'a str,
    rest: &'a str,
    depth: usize,
}

impl Parser<'_> {
    fn fault(&self, what: &str) -> Error {
        Error::input(format!("{what} in `{}`", excerpt(self.whole)))
    }

    fn expected(&self, what: &str) -> Error {
        match self.rest.trim() {
            "" => self.fault(&format!("{what} is missing at the end")),
            rest => self.fault(&format!("expected {what} before `{}`", excerpt(rest))),
        }
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn require(&mut self, token: &str) -> Result<()> {
        if self.take(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn check_depth(&self, depth: usize) -> Result<()> {
        match depth > limits::NESTING {
            true => Err(self.fault(&format!("operations are nested more than {} deep", limits::NESTING))),
            false => Ok(()),
        }
    }

    /// An expression whose operators all bind at least as tightly as `least`.
    fn expression(&mut self, least: u8) -> Result<Node> {
        self.depth += 1;
        self.check_depth(self.depth)?;
        let mut left = self.operand()?;
        let mut divided = false;
        loop {
            self.rest = self.rest.trim_start();
            // Print leaves out the sign in `0.1(v + 40)` and `4 exp(x)`.
            let implied = self.rest.starts_with(|c: char| c == '(' || c.is_alphabetic());
            let written = OPERATORS.into_iter().find(|(token, ..)| self.rest.starts_with(token));
            let next = written.or(implied.then_some(("", PRODUCT, Operator::Multiply)));
            let Some((token, binding, operator)) = next.filter(|next| next.1 >= least) else { break };
            if implied && divided {
                return Err(self
                    .fault("a product with no `*` after a `/` is ambiguous")
                    .help("add brackets or the `*`"));
            }
            divided = matches!(operator, Operator::Divide);
            self.rest = &self.rest[token.len()..];
            let right = self.expression(if matches!(operator, Operator::Power) { binding } else { binding + 1 })?;
            left = Node::Binary(operator, Box::new([left, right]));
            self.check_depth(left.depth())?;
        }
        if least == 0 && self.take("?") {
            let yes = self.expression(0)?;
            self.require(":")?;
            left = Node::Choice(Box::new([left, yes, self.expression(0)?]));
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Node> {
        if self.take("-") {
            return Ok(Node::Call(|x| -x, Box::new(self.expression(PRODUCT + 1)?)));
        }
        if self.take("+") {
            return self.expression(PRODUCT + 1);
        }
        match self.rest.chars().next() {
            Some('(') => self.arguments().map(|[inner]| inner),
            Some('0'..='9' | '.') => self.number(),
            Some(c) if c.is_alphabetic() => self.name(),
            _ => Err(self.expected("a number, a name or `(`")),
        }
    }

    fn number(&mut self) -> Result<Node> {
        let digits = |text: &str| text.bytes().take_while(|b| b.is_ascii_digit() || *b == b'.').count();
        let mut end = digits(self.rest);
        if let Some(tail) = self.rest[end..].strip_prefix('e') {
            let sign = usize::from(tail.starts_with(['+', '-']));
            if digits(&tail[sign..]) > 0 {
                end += 1 + sign + digits(&tail[sign..]);
            }
        }
        let number = self.rest[..end].parse::<f64>().ok().filter(|number| number.is_finite());
        let number = number.ok_or_else(|| self.expected("a finite number"))?;
        self.rest = &self.rest[end..];
        Ok(Node::Number(number))
    }

    fn arguments<const N: usize>(&mut self) -> Result<[Node; N]> {
        let mut nodes = [const { Node::Voltage }; N];
        for (i, node) in nodes.iter_mut().enumerate() {
            self.require(if i == 0 { "(" } else { "," })?;
            *node = self.expression(0)?;
        }
        self.require(")").map(|()| nodes)
    }

    fn name(&mut self) -> Result<Node> {
        let end = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(self.rest.len());
        let (name, rest) = self.rest.split_at(end);
        self.rest = rest;
        if let Some((_, function)) = FUNCTIONS.into_iter().find(|entry| entry.0 == name) {
            return self.arguments().map(|[argument]| Node::Call(function, Box::new(argument)));
        }
        if let Some((_, operator)) = FUNCTIONS_OF_TWO.into_iter().find(|entry| entry.0 == name) {
            return self.arguments().map(|sides| Node::Binary(operator, Box::new(sides)));
        }
        match name {
            "v" => Ok(Node::Voltage),
            "ca" => Ok(Node::Calcium),
            "pi" => Ok(Node::Number(std::f64::consts::PI)),
            "e" => Ok(Node::Number(std::f64::consts::E)),
            "if" => self.arguments().map(|parts| Node::Choice(Box::new(parts))),
            _ => {
                let functions = FUNCTIONS.iter().map(|f| f.0).chain(FUNCTIONS_OF_TWO.iter().map(|f| f.0));
                let known = ["v", "ca", "pi", "e", "if"].into_iter().chain(functions);
                Err(self.fault(&format!("unknown name `{}`", excerpt(name))).help(suggest(name, known)))
            }
        }
    }
}
