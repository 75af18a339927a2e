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
    /// The path of a file, which the model then holds.
    File,
    /// A time, or the path of a file of times.
    TimeOrFile,
    /// The name of something in the model, in lower case.
    Name,
    /// A parameter of an NMODL file: a bare number, or one with any unit. It stays text until the file is read.
    Parameter,
    /// A place on the cell. It stays text until the geometry is known.
    Position,
    /// A formula in `v` and `ca`. It stays text until its gate is read.
    Expression,
    /// A value, or a table of [`FORMULA_KEYS`] that makes it change along the cell.
    Graded(&'static Kind),
    /// A value, or a list of them.
    OneOrList(&'static Kind),
    List(&'static Kind),
    /// A table that may hold these keys.
    Table(&'static [Key]),
    /// A table whose keys the user names.
    Named(&'static Kind),
    /// The same, but the case of its keys counts.
    NamedExactly(&'static Kind),
}

/// A key of a table.
#[derive(Debug, Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    /// What it means, for an editor to show.
    pub about: &'static str,
    /// What an axis calls it, if not by its dotted name. `{}` stands for the ion or the channel that it is of.
    pub label: Option<&'static str>,
    /// What else people and other simulators call it, in lower case.
    pub words: &'static [&'static str],
}

pub const fn key(name: &'static str, kind: Kind, about: &'static str) -> Key {
    Key { name, kind, about, label: None, words: &[] }
}

/// What may stand in place of a value that is [`Kind::Graded`].
pub const FORMULA_KEYS: &[Key] = &[
    key("formula", Kind::Expression, "Of x, the distance from the root, and diameter, both in um"),
    key("unit", Kind::Text, "The unit of the formula's value"),
    key("file", Kind::File, "For a radius or a diameter, in place of a formula: CSV file of position and size"),
];

impl Kind {
    /// The kind of its values when they are no formula.
    pub fn ungraded(&self) -> &Kind {
        if let Kind::Graded(plain) = self { plain } else { self }
    }

    /// The dimensions that a value of this kind may have.
    pub fn dimensions(&self) -> &'static [Dimension] {
        match self {
            Kind::Quantity(dimensions, _) => dimensions,
            Kind::Reversal => &[Dimension::Voltage],
            Kind::Position => &[Dimension::Length, Dimension::Fraction],
            Kind::Parameter => &Dimension::ALL,
            Kind::OneOrList(member) | Kind::Graded(member) => member.dimensions(),
            _ => &[],
        }
    }

    /// This type as part of a JSON Schema. It takes all that loligo does, with keys spelt as the manual spells them.
    pub fn json_schema(&self) -> serde_json::Value {
        let or_auto = |schema: serde_json::Value| json!({ "anyOf": [schema, in_any_case(&["auto"])] });
        let or_text = |kind: &str, pattern: &str| or_auto(json!({ "type": [kind, "string"], "pattern": pattern }));
        match self {
            Kind::Quantity(dimensions, _) => {
                let example = format!("1 {}", dimensions[0].unit());
                json!({ "type": "string", "examples": [example] })
            }
            Kind::Reversal | Kind::Position | Kind::Name | Kind::TimeOrFile => json!({ "type": "string" }),
            Kind::Text | Kind::File | Kind::Expression | Kind::Parameter => json!({ "type": ["string", "number"] }),
            Kind::Number(_) => or_text("number", NUMBER_AS_TEXT),
            Kind::Whole(_) => or_text("integer", NUMBER_AS_TEXT),
            Kind::Flag => json!({ "anyOf": [{ "type": "boolean" }, in_any_case(&["true", "false", "auto"])] }),
            // The list is for an editor to offer.
            Kind::Choice(choices) => {
                json!({ "anyOf": [{ "enum": choices }, in_any_case(&[*choices, &["auto"]].concat())] })
            }
            Kind::Graded(plain) => json!({ "anyOf": [plain.json_schema(), Kind::Table(FORMULA_KEYS).json_schema()] }),
            Kind::OneOrList(member) | Kind::List(member) => {
                let one = match member {
                    Kind::Whole(_) => {
                        json!({ "anyOf": [member.json_schema(), { "type": "string", "pattern": RANGE }] })
                    }
                    _ => member.json_schema(),
                };
                let mut forms = vec![json!({ "type": "array", "items": one }), one];
                if !matches!(member, Kind::Table(_)) {
                    forms.push(json!({ "type": "string", "pattern": "," }));
                }
                json!({ "anyOf": forms })
            }
            Kind::Named(entry) | Kind::NamedExactly(entry) => {
                table_or_auto(json!({ "additionalProperties": entry.json_schema() }))
            }
            Kind::Table(keys) => {
                let properties: serde_json::Value = keys.iter().map(|key| (key.name, key.json_schema())).collect();
                table_or_auto(json!({ "properties": properties, "additionalProperties": false }))
            }
        }
    }
}

const RANGE: &str = r"^\s*[0-9]+\s*[-–]\s*[0-9]+\s*$";
const NUMBER_AS_TEXT: &str = r"^\s*[-+]?[0-9.,]+([eE][-+]?[0-9]+)?\s*$";

/// A pattern for any of `words`, in capitals or not.
fn pattern_for(words: &[&str]) -> String {
    let either_case = |letter: char| {
        format!("[{letter}{}]", if letter.is_alphabetic() { letter.to_uppercase().to_string() } else { String::new() })
    };
    let patterns: Vec<String> = words.iter().map(|word| word.chars().map(either_case).collect()).collect();
    format!(r"^\s*({})\s*$", patterns.join("|"))
}

fn in_any_case(words: &[&str]) -> serde_json::Value {
    json!({ "type": "string", "pattern": pattern_for(words) })
}

/// A pattern binds only a string, and `table` only an object.
fn table_or_auto(mut table: serde_json::Value) -> serde_json::Value {
    table["type"] = json!(["object", "string"]);
    table["pattern"] = pattern_for(&["auto"]).into();
    table
}

impl Key {
    pub const fn label(self, label: &'static str) -> Key {
        Key { label: Some(label), ..self }
    }

    pub const fn words(self, words: &'static [&'static str]) -> Key {
        Key { words, ..self }
    }

    fn json_schema(&self) -> serde_json::Value {
        let mut schema = self.kind.json_schema();
        schema["description"] = self.about.into();
        schema
    }
}
