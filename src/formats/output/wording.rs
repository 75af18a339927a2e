//! Results in words, as the terminal, figures and reports show them.

use crate::measure::table::{Datum, unit_of};
use crate::units::{significant_figures, split_key, times_power_of_ten, with_error};
use serde_json::Value;

/// Keys that a list of results leaves out: the explanation stands by itself, and the times of a window are for drawing it.
const UNLISTED: [&str; 2] = ["explanation", "window_ms"];

/// A key as words, without its unit: `spike.half_width_ms` gives `spike half width`.
pub fn label(key: &str) -> String {
    let (key, end) = match key.rsplit_once('.') {
        Some((key, "0")) => (key, " low"),
        Some((key, "1")) => (key, " high"),
        _ => (key, ""),
    };
    let words = split_key(key).0.replace("membrane.channels.", "").replace(['_', '.'], " ");
    let proper = |word: &str| match word {
        "atp" | "ac" => word.to_uppercase(),
        "hopf" => "Hopf points".into(),
        _ => word.to_owned(),
    };
    words.split(' ').map(proper).collect::<Vec<_>>().join(" ") + end
}

/// A multiple of a unit, such as `mm` of `um`.
#[derive(Debug, Clone, Copy)]
pub struct ScaledUnit<'a> {
    pub symbol: &'a str,
    /// The power of ten that takes a number of the original unit to a number of this one.
    pub power: i32,
}

impl ScaledUnit<'_> {
    /// A number of the original unit, as a number of this one.
    pub fn convert(self, value: f64) -> f64 {
        times_power_of_ten(value, self.power)
    }
}

/// The multiple of `unit` in which numbers up to `size` are easiest to read.
pub fn readable_unit(unit: &str, size: f64) -> ScaledUnit<'_> {
    match (unit, size.abs()) {
        ("um", 2e4..) => ScaledUnit { symbol: "cm", power: -4 },
        ("um", 2e3..) => ScaledUnit { symbol: "mm", power: -3 },
        ("ms", 5e3..) => ScaledUnit { symbol: "s", power: -3 },
        ("uA", 1e3..) => ScaledUnit { symbol: "mA", power: -3 },
        ("uA", 1e-4..0.1) => ScaledUnit { symbol: "nA", power: 3 },
        ("uA", 1e-12..1e-4) => ScaledUnit { symbol: "pA", power: 6 },
        ("ohm", 1e9..) => ScaledUnit { symbol: "Gohm", power: -9 },
        ("ohm", 1e6..) => ScaledUnit { symbol: "Mohm", power: -6 },
        ("ohm", 1e3..) => ScaledUnit { symbol: "kohm", power: -3 },
        _ => ScaledUnit { symbol: unit, power: 0 },
    }
}

/// A unit as it is printed: `uA/cm2` gives `µA/cm²`.
pub fn typeset(unit: &str) -> String {
    unit.replace("degC", "°C").replace("ohm", "Ω").replace('*', " ").replace('u', "µ").replace('2', "²")
}

/// A number to so many figures, with its unit.
fn quantity(value: f64, unit: &str, digits: usize) -> String {
    let ScaledUnit { symbol: unit, power } = readable_unit(unit, value);
    format!("{} {unit}", significant_figures(times_power_of_ten(value, power), digits)).trim_end().to_owned()
}

/// A cell of a table.
pub fn cell(datum: &Datum, column: &str) -> String {
    match datum {
        Datum::Null => "-".into(),
        Datum::Number(value) if value.fract() == 0.0 && value.abs() < 1e15 => value.to_string(),
        Datum::Number(value) if column.starts_with("error") || column.starts_with("resolution") => {
            significant_figures(*value, 2)
        }
        Datum::Number(value) => significant_figures(*value, if column.starts_with("velocity") { 8 } else { 6 }),
        Datum::Text(text) => text.to_string(),
    }
}

/// The label and the value of each plain entry of an object. An error joins the value before it; what is null is left out.
pub fn lines(facts: &Value) -> Vec<(String, String)> {
    let (mut lines, mut last): (Vec<(String, String)>, f64) = (Vec::new(), f64::NAN);
    for (key, value) in facts.as_object().into_iter().flatten().filter(|(key, _)| !UNLISTED.contains(&key.as_str())) {
        let (name, unit) = (label(key), unit_of(key));
        let text = match (value, value.as_f64()) {
            (_, Some(error)) if name == "error" || name == "resolution" || name == "exponent error" => {
                let ScaledUnit { symbol: unit, power } = readable_unit(unit, last);
                let text =
                    format!("{} {unit}", with_error(times_power_of_ten(last, power), times_power_of_ten(error, power)));
                lines.last_mut().into_iter().for_each(|line| line.1 = text.trim_end().to_owned());
                continue;
            }
            (Value::Number(number), _) if !number.is_f64() => number.to_string(),
            (_, Some(order)) if key == "observed_order" => format!("{order:.2}"),
            // A spike's shape is good to a few parts in a thousand.
            (_, Some(number)) => quantity(number, unit, if facts.get("peak_mv").is_some() { 4 } else { 6 }),
            (Value::String(text), _) => text.clone(),
            (Value::Array(all), _) if all.first().is_some_and(|first| !first.is_object()) => {
                let ScaledUnit { symbol: unit, power } =
                    readable_unit(unit, all[all.len() - 1].as_f64().unwrap_or(0.0));
                let digits = if key.starts_with("hopf") { 6 } else { 4 };
                let item = |item: &Value| {
                    item.as_f64().map_or_else(
                        || item.as_str().unwrap_or("-").to_owned(),
                        |v| significant_figures(times_power_of_ten(v, power), digits),
                    )
                };
                let joint = if all[0].is_number() && !key.starts_with("hopf") { " to " } else { ", " };
                format!("{} {unit}", all.iter().map(item).collect::<Vec<_>>().join(joint)).trim_end().to_owned()
            }
            _ => continue,
        };
        last = value.as_f64().unwrap_or(f64::NAN);
        lines.push((name, text));
    }
    lines
}

/// `text` in lines that `fits` passes. A word that is too long alone is cut.
pub fn wrap(text: &str, fits: impl Fn(&str) -> bool) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_ascii_whitespace() {
        if let Some(line) = lines.last_mut() {
            let lengthened = format!("{line} {word}");
            if fits(&lengthened) {
                *line = lengthened;
                continue;
            }
        }
        lines.extend(cut_word(word, &fits));
    }
    lines
}

/// `word` in as few pieces as `fits` allows. Each has at least one letter.
fn cut_word(word: &str, fits: impl Fn(&str) -> bool) -> Vec<String> {
    let mut pieces = Vec::new();
    let mut piece = String::new();
    for letter in word.chars() {
        if !piece.is_empty() && !fits(&format!("{piece}{letter}")) {
            pieces.push(piece);
            piece = String::new();
        }
        piece.push(letter);
    }
    pieces.push(piece);
    pieces
}
