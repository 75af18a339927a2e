//! Reading the formulas of an NMODL file.

use super::cursor::Cursor;
use super::syntax::{Formula, Reference};
use super::tokens::TokenKind;
use crate::error::Result;
use crate::model::symbolic::Binary;

/// The operators between operands, from the loosest to the tightest. Signs and powers bind more tightly still.
const LEVELS: [&[(&str, Binary)]; 5] = [
    &[("||", Binary::Or)],
    &[("&&", Binary::And)],
    &[
        ("<", Binary::Less),
        ("<=", Binary::LessOrEqual),
        (">", Binary::Greater),
        (">=", Binary::GreaterOrEqual),
        ("==", Binary::Equal),
        ("!=", Binary::NotEqual),
    ],
    &[("+", Binary::Add), ("-", Binary::Subtract)],
    &[("*", Binary::Multiply), ("/", Binary::Divide)],
];

pub fn read_formula(cursor: &mut Cursor) -> Result<Formula> {
    cursor.nested(|cursor| read_level(cursor, 0))
}

fn read_level(cursor: &mut Cursor, level: usize) -> Result<Formula> {
    let Some(operators) = LEVELS.get(level) else { return read_signed(cursor) };
    let first = read_level(cursor, level + 1)?;
    let mut others = Vec::new();
    while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| cursor.skip(sign)) {
        others.push((operator, read_level(cursor, level + 1)?));
    }
    Ok(if others.is_empty() { first } else { Formula::Chain(Box::new(first), others) })
}

fn pair(left: Formula, operator: Binary, right: Formula) -> Formula {
    Formula::Chain(Box::new(left), vec![(operator, right)])
}

/// `-x^2` is `-(x^2)`, and `x^y^z` is `x^(y^z)`.
fn read_signed(cursor: &mut Cursor) -> Result<Formula> {
    for (sign, operator) in [("-", Binary::Subtract), ("+", Binary::Add), ("!", Binary::Equal)] {
        if cursor.skip(sign) {
            return Ok(pair(Formula::Number(0.0), operator, cursor.nested(read_signed)?));
        }
    }
    let base = read_operand(cursor)?;
    Ok(if cursor.skip("^") { pair(base, Binary::Power, cursor.nested(read_signed)?) } else { base })
}

fn read_operand(cursor: &mut Cursor) -> Result<Formula> {
    match cursor.peek().kind {
        TokenKind::Number => {
            let number = cursor.number()?;
            // A unit after a number never scales it.
            cursor.unit()?;
            Ok(Formula::Number(number))
        }
        TokenKind::Name => {
            let reference = read_reference(cursor)?;
            if cursor.is_at("(") { read_call(cursor, reference) } else { Ok(Formula::Variable(reference)) }
        }
        _ if cursor.is_at("(") => read_bracket(cursor),
        _ => Err(cursor.expected("a number, a name or `(`")),
    }
}

pub fn read_bracket(cursor: &mut Cursor) -> Result<Formula> {
    cursor.require("(")?;
    let inner = read_formula(cursor)?;
    cursor.require(")")?;
    Ok(inner)
}

pub fn read_reference(cursor: &mut Cursor) -> Result<Reference> {
    let spot = cursor.spot();
    Ok(Reference { name: cursor.name()?, index: read_index(cursor)?.map(Box::new), spot })
}

/// What stands in square brackets, if they come next.
pub fn read_index(cursor: &mut Cursor) -> Result<Option<Formula>> {
    if !cursor.skip("[") {
        return Ok(None);
    }
    let index = read_formula(cursor)?;
    cursor.require("]")?;
    Ok(Some(index))
}

/// The arguments of `function`. Text can only be for `printf`, and is left out.
pub fn read_call(cursor: &mut Cursor, function: Reference) -> Result<Formula> {
    cursor.require("(")?;
    let mut arguments = Vec::new();
    while !cursor.skip(")") {
        if cursor.peek().kind == TokenKind::Quoted {
            cursor.take();
        } else {
            arguments.push(read_formula(cursor)?);
        }
        if !cursor.is_at(")") {
            cursor.require(",")?;
        }
    }
    Ok(Formula::Call { name: function.name, arguments, spot: function.spot })
}
