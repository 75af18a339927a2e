//! Formulas as text, before they are parsed. `temperature` is put in at this stage, since it is fixed for a membrane.

use super::domain::CALCIUM_LEVELS;
use super::parse::{number_length, parse};

const TEMPERATURE: &str = "temperature";

/// `formula` cut into pieces, each of which is a name, a number or one other character.
fn pieces(formula: &str) -> impl Iterator<Item = &str> {
    let mut rest = formula;
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let length = match first {
            '0'..='9' | '.' => number_length(rest),
            _ => rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(rest.len()),
        };
        let piece;
        (piece, rest) = rest.split_at(length.max(first.len_utf8()));
        Some(piece)
    })
}

/// Whether `formula` has the word `name`, in any case.
pub fn mentions(formula: &str, name: &str) -> bool {
    pieces(formula).any(|word| word.eq_ignore_ascii_case(name))
}

/// `formula` with the number `value` for each `name`.
pub fn with_number(formula: &str, name: &str, value: f64) -> String {
    let replaced = |word: &str| if word.eq_ignore_ascii_case(name) { format!("({value})") } else { word.to_owned() };
    pieces(formula).map(replaced).collect()
}

/// `formula` with the number `degrees` (degC) for each `temperature`.
pub fn at_temperature(formula: &str, degrees: f64) -> String {
    with_number(formula, TEMPERATURE, degrees)
}

/// Whether two formulas agree to rounding, over a wide range of voltages and calcium levels.
pub fn are_the_same_function(first: &str, second: &str) -> bool {
    const ROUNDING: f64 = 1e-7;
    /// In degC.
    const ANY_TEMPERATURE: f64 = 21.7;
    let [Ok(first), Ok(second)] = [first, second].map(|formula| parse(&at_temperature(formula, ANY_TEMPERATURE)))
    else {
        return false;
    };
    let agree_at = |v: f64, ca: f64| {
        let (a, b) = (first.value(v, ca), second.value(v, ca));
        a == b || (a - b).abs() <= ROUNDING * a.abs().min(b.abs()) || (a.is_nan() && b.is_nan())
    };
    // These miss the round voltages at which formulas have their jumps and their 0/0.
    let mut voltages = (-2000..2000).map(|tenths| 0.1 * f64::from(tenths) + 0.0371);
    voltages.all(|v| CALCIUM_LEVELS.iter().all(|&ca| agree_at(v, ca)))
}
