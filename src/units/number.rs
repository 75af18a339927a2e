//! Reading decimal numbers as people type them.

use crate::error::{Error, Result, excerpt};

/// A larger exponent is cut to this, which fits an `i32` and lies far beyond the range of an `f64`.
const LARGEST_EXPONENT: f64 = 1e6;

/// A number kept as its digits, so that a change of unit only moves the exponent.
pub struct Decimal {
    mantissa: String,
    exponent: i32,
}

impl Decimal {
    /// The nearest `f64`.
    pub fn value(&self) -> f64 {
        self.times_power_of_ten(0)
    }

    /// The number times ten to the `power`, correctly rounded.
    pub fn times_power_of_ten(&self, power: i32) -> f64 {
        let exponent = self.exponent.saturating_add(power);
        format!("{}e{exponent}", self.mantissa).parse().unwrap_or(f64::NAN)
    }
}

/// A finite number with no unit. A decimal comma is read where it cannot mark thousands.
pub fn parse_number(text: &str) -> Result<f64> {
    if let Ok(value) = text.parse::<f64>()
        && value.is_finite()
    {
        return Ok(value);
    }
    let (number, rest) = split_number(text)?;
    let value = number.value();
    if !value.is_finite() || !rest.is_empty() {
        return Err(Error::input(format!("`{}` is not a plain, finite number", excerpt(text))));
    }
    Ok(value)
}

/// The number at the start of `text`, and the text that follows it.
pub fn split_number(text: &str) -> Result<(Decimal, String)> {
    let text = with_plain_characters(text);
    let (digits, rest) = split_signed(&text, |c| c.is_ascii_digit() || c == '.' || c == ',');
    check_comma(digits, &text)?;
    let mantissa = digits.replace(',', ".");
    if mantissa.parse::<f64>().is_err() {
        return Err(Error::input(format!("`{}` does not start with a finite number", excerpt(&text))));
    }
    let (exponent, rest) = split_exponent(rest).unwrap_or((0, rest));
    Ok((Decimal { mantissa, exponent }, rest.trim().to_owned()))
}

/// `text` trimmed, with typographic minus signs, spaces and micro signs in their plain forms.
fn with_plain_characters(text: &str) -> String {
    let plain_form = |c: char| match c {
        // The minus sign, and the hyphens and dashes up to the en dash.
        '\u{2212}' | '\u{2010}'..='\u{2013}' => '-',
        // The micro sign and the Greek mu.
        '\u{b5}' | '\u{3bc}' => 'u',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    let plain: String = text.chars().map(plain_form).collect();
    plain.trim().to_owned()
}

/// Splits `text` after its sign, if it has one, and the run of digits that follows.
fn split_signed(text: &str, is_digit: impl Fn(char) -> bool) -> (&str, &str) {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let rest = unsigned.trim_start_matches(is_digit);
    text.split_at(text.len() - rest.len())
}

/// The exponent, such as `e-3`, with which `text` starts, and the text that follows it.
fn split_exponent(text: &str) -> Option<(i32, &str)> {
    let after_e = text.strip_prefix(['e', 'E'])?;
    let (digits, rest) = split_signed(after_e, |c| c.is_ascii_digit());
    let exponent: f64 = digits.parse().ok()?;
    Some((exponent.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT) as i32, rest))
}

/// Refuses `digits`, which are the start of `text`, if a comma in them could mark thousands.
fn check_comma(digits: &str, text: &str) -> Result<()> {
    let Some((before, after)) = digits.split_once(',') else {
        return Ok(());
    };
    let leading = before.trim_start_matches(['+', '-']);
    let looks_like_thousands = after.len() == 3 && (1..=3).contains(&leading.len()) && !leading.starts_with('0');
    let has_second_separator = digits.contains('.') || after.contains(',');
    let help = if looks_like_thousands {
        format!("write {before}{after} or {before}.{after}")
    } else if has_second_separator {
        "leave out the thousands separators, and use a decimal point".to_owned()
    } else {
        return Ok(());
    };
    let message = format!("`{}` is ambiguous: the comma may mark thousands or decimals", excerpt(text));
    Err(Error::input(message).help(help))
}
