//! Decimal numbers in text.

use crate::error::{Error, Result, excerpt};

/// A number kept as its digits, so that a change of unit only moves the exponent.
pub struct Decimal {
    mantissa: String,
    exponent: i32,
}

impl Decimal {
    /// The number times ten to the `power`, correctly rounded.
    pub fn value(&self, power: i32) -> f64 {
        format!("{}e{}", self.mantissa, self.exponent.saturating_add(power)).parse().unwrap_or(f64::NAN)
    }
}

/// Typographic minus signs, spaces and micro signs as their plain forms.
fn plain(text: &str) -> String {
    let simple = |c: char| match c {
        '\u{2212}' | '\u{2010}'..='\u{2013}' => '-',
        '\u{b5}' | '\u{3bc}' => 'u',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    text.chars().map(simple).collect::<String>().trim().to_owned()
}

/// The number at the start of `text`, and the rest.
pub fn split(text: &str) -> Result<(Decimal, String)> {
    let text = plain(text);
    let shown = excerpt(&text);
    let run = |s: &str, also: &str| {
        let sign = usize::from(s.starts_with(['+', '-']));
        sign + s[sign..].bytes().take_while(|b| b.is_ascii_digit() || also.as_bytes().contains(b)).count()
    };
    let (digits, mut rest) = text.split_at(run(&text, ".,"));
    if let Some((whole, part)) = digits.split_once(',') {
        let lead = whole.trim_start_matches(['+', '-']);
        let thousands = part.len() == 3 && (1..=3).contains(&lead.len()) && !lead.starts_with('0');
        if thousands || digits.contains('.') || part.contains(',') {
            let help = match thousands {
                true => format!("write {whole}{part} or {whole}.{part}"),
                false => "leave out the thousands separators, and use a decimal point".to_owned(),
            };
            let fault = format!("`{shown}` is ambiguous: the comma may mark thousands or decimals");
            return Err(Error::input(fault).help(help));
        }
    }
    let mantissa = digits.replace(',', ".");
    if mantissa.parse::<f64>().is_err() {
        return Err(Error::input(format!("`{shown}` does not start with a finite number")));
    }
    let mut exponent = 0;
    if let Some(tail) = rest.strip_prefix(['e', 'E']) {
        let (power, after) = tail.split_at(run(tail, ""));
        if let Ok(power) = power.parse::<f64>() {
            (exponent, rest) = (power.clamp(-1e6, 1e6) as i32, after);
        }
    }
    Ok((Decimal { mantissa, exponent }, rest.trim().to_owned()))
}

/// A finite number with no unit. A decimal comma is read where it cannot mark thousands.
pub fn parse_number(text: &str) -> Result<f64> {
    if let Some(value) = text.parse::<f64>().ok().filter(|value| value.is_finite()) {
        return Ok(value);
    }
    let (number, rest) = split(text)?;
    Some(number.value(0))
        .filter(|value| value.is_finite() && rest.is_empty())
        .ok_or_else(|| Error::input(format!("`{}` is not a plain, finite number", excerpt(text))))
}

/// `value` times ten to the `power`, as a person would work it: 0.0238 gives 238, not 238.00000000000003.
pub fn times_power_of_ten(value: f64, power: i32) -> f64 {
    if power == 0 || !value.is_finite() {
        return value;
    }
    exact(value, power).parse().unwrap_or(f64::NAN)
}

/// The shortest digits that give `value`, with the decimal point moved by `power`.
pub fn exact(value: f64, power: i32) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.abs().to_string();
    }
    let text = format!("{:e}", value.abs());
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let exponent = exponent.parse::<i32>().unwrap_or(0) + power;
    let digits = mantissa.replace('.', "");
    let whole = exponent.unsigned_abs() as usize + 1;
    let body = match exponent {
        -5..0 => format!("0.{}{digits}", "0".repeat(whole - 2)),
        0..8 if digits.len() <= whole => format!("{digits:0<whole$}"),
        0..8 => format!("{}.{}", &digits[..whole], &digits[whole..]),
        _ => format!("{mantissa}e{exponent}"),
    };
    if value < 0.0 { format!("-{body}") } else { body }
}

/// `value` to at most `count` significant figures.
pub fn significant_figures(value: f64, count: usize) -> String {
    exact(format!("{value:.*e}", count - 1).parse().unwrap_or(value), 0)
}

/// `18.7321 ± 0.0003`: the error rounded up to one figure (two if it starts with 1), and the value to the same place.
pub fn with_error(value: f64, error: f64) -> String {
    if !(error > 0.0 && error.is_finite()) {
        return significant_figures(value, 6);
    }
    let decimals = (-(error / 2.0).log10().floor()).clamp(0.0, 15.0) as usize;
    let step = 10f64.powi(-(decimals as i32));
    format!("{value:.decimals$} ± {:.decimals$}", (error / step - 1e-9).ceil().max(1.0) * step)
}
