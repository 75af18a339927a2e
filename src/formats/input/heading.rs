//! The headings of columns, which may end in a unit.

use crate::units::{self, Dimension, Unit};

/// A heading, cut in two.
#[derive(Debug, Clone, Copy)]
pub struct Heading<'a> {
    pub name: &'a str,
    /// Empty if the heading names none.
    pub unit: &'a str,
}

impl<'a> Heading<'a> {
    /// Reads `time (ms)`, `time [ms]`, `time/ms`, `time ms` or `time_ms`. Whatever stands in brackets is the unit;
    /// in the other forms it must be one that loligo knows.
    pub fn parse(text: &'a str) -> Heading<'a> {
        if let Some((name, bracketed)) = text.split_once(['(', '[']) {
            return Heading { name: name.trim(), unit: bracketed.trim().trim_end_matches([')', ']']).trim() };
        }
        if let Some((name, unit)) = text.split_once(['/', ' '])
            && is_unit(unit.trim())
        {
            return Heading { name: name.trim(), unit: unit.trim_start_matches(['/', ' ']) };
        }
        // The headings that loligo itself writes, such as `velocity_m_per_s`.
        let key = units::split_key(text);
        if key.unit != Unit::NONE {
            return Heading { name: key.name, unit: key.unit.symbol };
        }
        match text.rsplit_once(['_', ' ']) {
            Some((name, unit)) if is_unit(unit.trim()) => Heading { name, unit },
            _ => Heading { name: text, unit: "" },
        }
    }
}

/// Whether `text` is a unit of any dimension that loligo knows.
pub fn is_unit(text: &str) -> bool {
    units::parse(&format!("1 {text}"), &Dimension::ALL).is_ok()
}

/// Whether `text` is what a program puts over the numbers of its rows: pandas, R, or a person.
pub fn is_index_heading(text: &str) -> bool {
    const NAMES: [&str; 12] = ["", "#", "x", "n", "no", "nr", "id", "idx", "index", "row", "point", "sample"];
    let text = text.trim().trim_end_matches('.').to_lowercase();
    NAMES.contains(&text.as_str()) || text.starts_with("unnamed") || text == "...1"
}
