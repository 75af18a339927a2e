//! The types that the keys of a model file can have. The schema is written in these terms.

use crate::units::Dimension;
use serde_json::json;

/// The signs that a number may have.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum AllowedSign {
    Any,
    Positive,
    NotNegative,
}

/// What may stand at a key.
#[derive(Debug, Clone, Copy)]
pub enum Kind {
    /// A number with a unit of one of these dimensions.
    Quantity(&'static [Dimension], AllowedSign),
    /// A voltage, or `nernst`.
    Reversal,
    /// A number with no unit.
    Number(AllowedSign),
    Whole(AllowedSign),
    /// `true` or `false`.
    Flag,
    /// One of these words.
    Choice(&'static [&'static str]),
    Text,
    /// A place on the cell. It stays text until the geometry is known.
    Position,
    /// A formula in `v` and `ca`. It stays text until its gate is read.
    Expression,
    /// A value, or a list of them.
    OneOrList(&'static Kind),
    List(&'static Kind),
    /// A table that may hold these keys.
    Table(&'static [Key]),
    /// A table whose keys the user names.
    Named(&'static Kind),
}

/// A key of a table.
#[derive(Debug, Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    /// What it means, for an editor to show.
    pub about: &'static str,
}

impl Kind {
    /// The dimensions that a value of this kind may have.
    pub fn dimensions(&self) -> &'static [Dimension] {
        match self {
            Kind::Quantity(dimensions, _) => dimensions,
            Kind::Reversal => &[Dimension::Voltage],
            Kind::Position => &[Dimension::Length, Dimension::Fraction],
            Kind::OneOrList(member) => member.dimensions(),
            _ => &[],
        }
    }

    /// This type as part of a JSON Schema.
    pub fn json_schema(&self) -> serde_json::Value {
        match self {
            Kind::Quantity(dimensions, _) => {
                let example = format!("1 {}", dimensions[0].unit());
                json!({ "type": "string", "examples": [example] })
            }
            Kind::Reversal | Kind::Text | Kind::Position => json!({ "type": "string" }),
            Kind::Number(_) => json!({ "anyOf": [{ "type": "number" }, { "const": "auto" }] }),
            Kind::Whole(_) => json!({ "anyOf": [{ "type": "integer" }, { "const": "auto" }] }),
            Kind::Flag => json!({ "type": "boolean" }),
            Kind::Choice(choices) => json!({ "enum": choices }),
            Kind::Expression => json!({ "type": ["string", "number"] }),
            Kind::OneOrList(member) => json!({ "anyOf": [member.json_schema(), Kind::List(member).json_schema()] }),
            Kind::List(member) => json!({ "type": "array", "items": member.json_schema() }),
            Kind::Named(entry) => json!({ "type": "object", "additionalProperties": entry.json_schema() }),
            Kind::Table(keys) => {
                let properties: serde_json::Value = keys.iter().map(|key| (key.name, key.json_schema())).collect();
                json!({ "type": "object", "properties": properties, "additionalProperties": false })
            }
        }
    }
}

impl Key {
    fn json_schema(&self) -> serde_json::Value {
        let mut schema = self.kind.json_schema();
        schema["description"] = self.about.into();
        schema
    }
}
