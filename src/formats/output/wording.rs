//! Units and lines of text, as the terminal, figures and reports show them.

use crate::units::times_power_of_ten;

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
        ("mV", 1e-6..0.1) => ScaledUnit { symbol: "uV", power: 3 },
        ("1/cm", 1e9..) => ScaledUnit { symbol: "billion/cm", power: -9 },
        ("1/cm", 1e6..) => ScaledUnit { symbol: "million/cm", power: -6 },
        ("1/cm", _) => ScaledUnit { symbol: "per cm", power: 0 },
        ("ohm", 1e9..) => ScaledUnit { symbol: "Gohm", power: -9 },
        ("ohm", 1e6..) => ScaledUnit { symbol: "Mohm", power: -6 },
        ("ohm", 1e3..) => ScaledUnit { symbol: "kohm", power: -3 },
        _ => ScaledUnit { symbol: unit, power: 0 },
    }
}

/// A unit as it is printed: `uA/cm2` gives `µA/cm²`.
pub fn typeset(unit: &str) -> String {
    let mut text = String::new();
    for letter in unit.replace("degC", "°C").replace("deg", "°").replace("ohm", "Ω").chars() {
        text.push(match letter {
            '*' => ' ',
            '2' => '²',
            'u' if !text.ends_with(char::is_alphabetic) => 'µ',
            _ => letter,
        });
    }
    text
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
