//! The numbers of one column, in internal units.

use super::columns::Column;
use crate::error::{Error, Result, excerpt};
use crate::units::{self, Dimension};
use std::fmt::Write;

/// Potentials are read for this current, in uA.
const MILLIAMP: f64 = 1e3;

/// Reads the cells of a column. Its unit is worked out once, since there may be a million of them.
pub struct ColumnReader {
    pub index: usize,
    /// `None` for a plain factor.
    dimension: Option<Dimension>,
    /// The internal value of its unit, if it has one.
    scale: Option<f64>,
    /// The same as a power of ten, if it is one. Moving the decimal point rounds nothing.
    power: Option<i32>,
    digits: String,
}

/// In mV for each mA. A potential may also be given for each unit of current, which is a resistance.
fn scale_of_potential(unit: &str) -> Result<f64> {
    let unit = if unit.eq_ignore_ascii_case("ohm") || unit == "\u{3a9}" { "V/A" } else { unit };
    let Some((voltage, current)) = unit.split_once('/') else { return Dimension::Voltage.parse(&format!("1 {unit}")) };
    Ok(Dimension::Voltage.parse(&format!("1 {voltage}"))? * MILLIAMP
        / Dimension::Current.parse(&format!("1 {current}"))?)
}

impl ColumnReader {
    pub fn new(column: &Column, dimension: Option<Dimension>) -> Result<ColumnReader> {
        let scale = match (dimension, &column.unit) {
            (None, _) => Some(1.0),
            (Some(_), None) => None,
            (Some(_), Some(unit)) if unit.starts_with(|c: char| c.is_ascii_digit() || c == '.') => {
                return Err(Error::input(format!("`{}` is not a plain unit", excerpt(unit))));
            }
            (Some(Dimension::Voltage), Some(unit)) => Some(scale_of_potential(unit)?),
            (Some(dimension), Some(unit)) => Some(dimension.parse(&format!("1 {unit}"))?),
        };
        let power = scale.map(f64::log10).filter(|power| (power - power.round()).abs() < 1e-9);
        let power = power.map(|power| power.round() as i32);
        Ok(ColumnReader { index: column.index, dimension, scale, power, digits: String::new() })
    }

    /// A cell may have a unit of its own.
    pub fn read(&mut self, cell: &str) -> Result<f64> {
        if let Some(value) = self.read_plain_digits(cell) {
            return Ok(value);
        }
        match (self.dimension, self.scale) {
            (Some(dimension), _) if cell.ends_with(char::is_alphabetic) => dimension.parse(cell),
            (Some(dimension), None) => Err(Error::input(format!("column {} has no unit", self.index + 1))
                .help(format!("give it in a header, as in `name ({})`", dimension.unit()))),
            (_, scale) => {
                let number = units::parse_number(cell)?;
                let value =
                    self.power.map_or(number * scale.unwrap_or(1.0), |power| units::times_power_of_ten(number, power));
                if value.is_finite() {
                    Ok(value)
                } else {
                    Err(Error::input(format!("`{}` is too large", excerpt(cell))))
                }
            }
        }
    }

    /// The quick way, for a number as programs write it.
    fn read_plain_digits(&mut self, cell: &str) -> Option<f64> {
        let value: f64 = match self.power? {
            0 => cell.parse().ok()?,
            power => {
                let (mantissa, exponent) = cell.split_once(['e', 'E']).unwrap_or((cell, "0"));
                self.digits.clear();
                write!(self.digits, "{mantissa}e{}", exponent.parse::<i32>().ok()?.checked_add(power)?).ok()?;
                self.digits.parse().ok()?
            }
        };
        value.is_finite().then_some(value)
    }
}
