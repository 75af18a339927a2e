//! What the heading of one column says, however a program has mangled it: `Time (s)` becomes `Time..s.` in R, and
//! `Time_s_` in MATLAB.

use super::axes::CurveAxes;
use crate::formats::input::tables::heading::{Heading, is_index_heading, is_unit, words_of};
use crate::units::Dimension;

/// What a column holds, going by its heading.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    X,
    Y,
    /// The numbers of the rows.
    Index,
    Unknown,
}

#[derive(Debug, Clone)]
pub struct Title {
    pub text: String,
    pub role: Role,
    pub unit: Option<String>,
    /// Whether all its words are known, so that no unit can be hiding among them.
    pub is_understood: bool,
}

pub fn is_unit_of(text: &str, dimension: Dimension) -> bool {
    !text.is_empty() && !text.starts_with(|c: char| c.is_ascii_digit()) && dimension.parse(&format!("1 {text}")).is_ok()
}

/// The units of the first axis that `text` names.
pub fn units_named_in(text: &str, axes: CurveAxes) -> Vec<&str> {
    words_of(text).into_iter().filter(|word| is_unit_of(word, axes.x())).collect()
}

fn is_among(word: &str, names: &[&str]) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(word))
}

/// Whether something in `text` may change what its `unit` means: a number, as in `time_10ms`, or the trace of a micro
/// sign that was replaced, as in MATLAB's `Time__s_`.
fn casts_doubt(text: &str, unit: &str) -> bool {
    let lost_letter = ["__", "...", "?", "\u{fffd}"].iter().any(|trace| text.contains(&format!("{trace}{unit}")));
    (lost_letter && unit.len() == 1) || text.contains(|c: char| c.is_ascii_digit())
}

impl Title {
    /// Of a column that has no heading.
    pub fn absent() -> Title {
        Title { text: String::new(), role: Role::Unknown, unit: None, is_understood: true }
    }

    pub fn read(text: &str, axes: CurveAxes) -> Title {
        let mut title = Title { text: text.to_owned(), ..Title::absent() };
        let Heading { name, unit } = Heading::by_brackets(text);
        title.read_words(name, axes);
        if !unit.is_empty() {
            title.set_unit(unit, axes);
        } else if title.unit.as_ref().is_some_and(|unit| casts_doubt(text, unit)) {
            title.unit = None;
            title.is_understood = false;
        }
        if title.role == Role::Unknown && is_index_heading(text) {
            title.role = Role::Index;
        }
        title
    }

    fn read_words(&mut self, name: &str, axes: CurveAxes) {
        let words = words_of(name);
        for (index, &word) in words.iter().enumerate() {
            let is_bare = words.len() == 1;
            if self.role == Role::Unknown && is_among(word, axes.names_of_x()) {
                self.role = Role::X;
            } else if self.role == Role::Unknown && is_among(word, axes.names_of_y()) {
                self.role = Role::Y;
            } else if let Some(unit) = self.unit_at_end_of(word, axes).filter(|_| self.unit.is_none()) {
                self.set_unit(unit, axes);
            } else if is_unit(word) && (index > 0 || (is_bare && word.len() > 1)) && self.role != Role::X {
                // Of two in a row, as in `mV/mA` and `mV_per_mA`, the second divides the first.
                let unit = self.unit.as_ref().map_or(word.to_owned(), |first| format!("{first}/{word}"));
                self.set_unit(&unit, axes);
            } else if !is_among(word, &["in", "per", "x"]) && !is_among(word, axes.names_of_x()) {
                self.is_understood = false;
            }
        }
    }

    /// `word` if it is a unit of the first axis, or its end if it is a name with such a unit, as `timems` is.
    fn unit_at_end_of<'a>(&self, word: &'a str, axes: CurveAxes) -> Option<&'a str> {
        let name = axes.names_of_x()[0];
        let after_name = word.split_at_checked(name.len()).filter(|(start, _)| start.eq_ignore_ascii_case(name));
        let unit = after_name.map_or(word, |(_, rest)| rest);
        (self.role != Role::Y && is_unit_of(unit, axes.x())).then_some(unit)
    }

    /// A unit says more surely than a name what a column holds, unless both axes are lengths.
    fn set_unit(&mut self, unit: &str, axes: CurveAxes) {
        let before_slash = unit.split('/').next().unwrap_or(unit);
        let axes_differ = axes.y() != Some(axes.x());
        if axes_differ && is_unit_of(unit, axes.x()) {
            self.role = Role::X;
        } else if axes_differ && axes.y().is_some_and(|dimension| is_unit_of(before_slash, dimension)) {
            self.role = Role::Y;
        }
        self.unit = Some(unit.to_owned());
    }

    /// Takes what it lacks from the heading `above`, where a row of names stands over a row of units.
    pub fn below(self, above: Title) -> Title {
        let is_only_a_unit = words_of(&self.text).len() <= 2 && self.unit.is_some();
        let says_nothing = !self.text.contains(char::is_alphabetic);
        match self.role {
            _ if says_nothing => above,
            Role::Unknown if is_only_a_unit => Title { role: above.role, ..self },
            role if role == above.role && self.unit.is_none() => Title { unit: above.unit, ..self },
            _ => self,
        }
    }
}
