//! A LEMS formula in our notation, with every name in it written out until only `v` and `ca` are left.

use super::element::XmlElement;
use crate::error::Result;
use crate::limits;
use std::collections::HashMap;

/// LEMS's operators, each with ours.
const OPERATORS: [(&str, &str); 9] = [
    (".gt.", ">"),
    (".lt.", "<"),
    (".geq.", ">="),
    (".ge.", ">="),
    (".leq.", "<="),
    (".eq.", "=="),
    (".neq.", "!="),
    (".and.", "&&"),
    (".or.", "||"),
];

/// The LEMS formula that each name stands for.
pub type Definitions<'a> = HashMap<&'a str, String>;

/// `formula` with each name in it replaced by its definition. Errors point at `element`.
pub fn write_out(formula: &str, definitions: &Definitions, element: XmlElement) -> Result<String> {
    Substitution { definitions, element }.write_out(formula, 0)
}

/// One of our formulas in LEMS's notation, so that it can serve as a definition. Only the name of calcium differs.
pub fn to_lems(formula: &str) -> String {
    formula.replace("ca", "caConc")
}

struct Substitution<'a> {
    definitions: &'a Definitions<'a>,
    element: XmlElement<'a>,
}

impl Substitution<'_> {
    /// `depth` counts the definitions that `formula` lies within.
    fn write_out(&self, formula: &str, depth: usize) -> Result<String> {
        let formula = with_our_operators(formula);
        let mut written = String::new();
        let mut rest = formula.as_str();
        while !rest.is_empty() {
            if depth > limits::NESTING || written.len() > limits::EXPRESSION_LENGTH {
                return Err(self.element.fault("its definitions are circular, or too long when written out"));
            }
            let (token, after) = split_token(rest);
            if is_variable(token, after) {
                written += &self.write_out_variable(token, depth)?;
            } else {
                written += token;
            }
            rest = after;
        }
        Ok(written)
    }

    fn write_out_variable(&self, name: &str, depth: usize) -> Result<String> {
        if let Some(definition) = self.definitions.get(name) {
            return Ok(format!("({})", self.write_out(definition, depth + 1)?));
        }
        match name {
            "v" => Ok("v".into()),
            "caConc" => Ok("ca".into()),
            _ => Err(self.element.unsupported(name)),
        }
    }
}

fn with_our_operators(formula: &str) -> String {
    let mut formula = formula.to_owned();
    for (theirs, ours) in OPERATORS {
        formula = formula.replace(theirs, ours);
    }
    formula
}

/// Cuts `text` after its first token: a name, a number, or any one other character.
fn split_token(text: &str) -> (&str, &str) {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    let word_length = text.find(|c| !is_in_word(c)).unwrap_or(text.len());
    let character_length = text.chars().next().map_or(0, char::len_utf8);
    text.split_at(word_length.max(character_length))
}

/// Whether `token` is a name, and not that of a function, which a bracket follows.
fn is_variable(token: &str, after: &str) -> bool {
    let is_name = token.starts_with(|c: char| c.is_alphabetic() || c == '_');
    is_name && !after.trim_start().starts_with('(')
}
