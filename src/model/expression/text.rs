//! Formulas as text, before they are parsed. `temperature` is put in at this stage, since it is fixed for a membrane.

use super::domain::CALCIUM_LEVELS;
use super::parse::parse;

const TEMPERATURE: &str = "temperature";

fn is_in_name(letter: char) -> bool {
    letter.is_alphabetic() || letter == '_'
}

/// Whether `formula` has the word `name`, in any case.
pub fn mentions(formula: &str, name: &str) -> bool {
    formula.split(|letter| !is_in_name(letter)).any(|word| word.eq_ignore_ascii_case(name))
}

/// `formula` with the number `degrees` (degC) for each `temperature`.
pub fn at_temperature(formula: &str, degrees: f64) -> String {
    let mut written = String::new();
    for piece in formula.split_inclusive(|letter| !is_in_name(letter)) {
        let word = piece.trim_end_matches(|letter| !is_in_name(letter));
        if word.eq_ignore_ascii_case(TEMPERATURE) {
            written += &format!("({degrees}){}", &piece[word.len()..]);
        } else {
            written += piece;
        }
    }
    written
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
