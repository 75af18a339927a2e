//! Reading a number with its unit, such as `238 um`, into the internal system.

use super::dimension::Dimension;
use super::number::{Decimal, split_number};
use super::symbols::{Case, SiProduct};
use super::temperature::{temperature_hint, to_celsius};
use crate::error::{Error, Result, excerpt};

/// Text of more bytes than this is not tried as a unit.
const LONGEST_UNIT: usize = 80;

/// A value in internal units, and the kind of quantity that it is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quantity {
    pub value: f64,
    pub dimension: Dimension,
}

impl Dimension {
    /// Reads a quantity of this kind, and gives its internal value.
    pub fn parse(self, text: &str) -> Result<f64> {
        Ok(parse(text, &[self])?.value)
    }
}

/// Reads a quantity that may be of any of the `allowed` dimensions, of which there is at least one.
pub fn parse(text: &str, allowed: &[Dimension]) -> Result<Quantity> {
    let (number, unit) = split_number(text)?;
    if unit.is_empty() {
        return Err(missing_unit_error(text, allowed));
    }
    let Some(quantity) = first_reading(&number, &unit, allowed) else {
        return Err(wrong_unit_error(text, &number, &unit, allowed));
    };
    let is_printable = quantity.value.is_finite() && quantity.dimension.to_unit(quantity.value).is_finite();
    if !is_printable {
        return Err(Error::input(format!("`{}` is too large to be a number", excerpt(text))));
    }
    Ok(quantity)
}

/// The quantity as the first of `dimensions` of which `unit` is a unit.
fn first_reading(number: &Decimal, unit: &str, dimensions: &[Dimension]) -> Option<Quantity> {
    if unit.len() > LONGEST_UNIT {
        return None;
    }
    for &dimension in dimensions {
        if let Some(value) = internal_value(number, unit, dimension) {
            return Some(Quantity { value, dimension });
        }
    }
    None
}

/// The internal value of `number` in `unit`, if that is a unit of `dimension`.
fn internal_value(number: &Decimal, unit: &str, dimension: Dimension) -> Option<f64> {
    match dimension {
        Dimension::Temperature => to_celsius(number.value(), unit),
        Dimension::Fraction if unit == "%" || unit == "percent" => Some(number.times_power_of_ten(-2)),
        Dimension::Angle if matches!(unit, "deg" | "degree" | "degrees" | "°") => Some(number.value()),
        Dimension::Angle if matches!(unit, "rad" | "radian" | "radians") => Some(number.value().to_degrees()),
        Dimension::Fraction | Dimension::Angle => None,
        _ => convert_si_unit(number, unit, dimension),
    }
}

/// The same for a dimension whose units are products of SI units. The conversion goes by way of the
/// unit in which results are given, and takes capitals as they were typed if that makes sense.
fn convert_si_unit(number: &Decimal, unit: &str, dimension: Dimension) -> Option<f64> {
    let result_unit = *SiProduct::readings(dimension.unit(), Case::Exact).first()?;
    let fitting_reading =
        |case| SiProduct::readings(unit, case).into_iter().find(|reading| reading.powers == result_unit.powers);
    let typed_unit = fitting_reading(Case::Exact).or_else(|| fitting_reading(Case::Ignored))?;
    let power = typed_unit.scale - result_unit.scale - dimension.unit_power();
    Some(number.times_power_of_ten(power) * typed_unit.factor)
}

/// Such as "a length or a percentage".
fn in_words(dimensions: &[Dimension]) -> String {
    let names: Vec<&str> = dimensions.iter().map(|dimension| dimension.name()).collect();
    names.join(" or ")
}

fn missing_unit_error(text: &str, allowed: &[Dimension]) -> Error {
    let shown = excerpt(text);
    let help = match allowed[0] {
        Dimension::Temperature => temperature_hint(&shown),
        dimension => format!("write {} with its unit, such as \"{shown} {}\"", in_words(allowed), dimension.unit()),
    };
    Error::input(format!("`{shown}` has no unit")).help(help)
}

/// The error for a unit that is of another dimension, or of none.
fn wrong_unit_error(text: &str, number: &Decimal, unit: &str, allowed: &[Dimension]) -> Error {
    let wanted = in_words(allowed);
    let message = match first_reading(number, unit, &Dimension::ALL) {
        Some(other) => format!("`{}` is {}, not {wanted}", excerpt(text), other.dimension.name()),
        None => format!("`{}` is not a unit of {wanted} that loligo knows", excerpt(unit)),
    };
    // As in `1 000 um` and `2.38 x 10^2 um`.
    let number_goes_on = unit.starts_with(|c: char| c.is_ascii_digit() || "×x*".contains(c));
    let help = if number_goes_on {
        "write the number in one piece, such as 1000 or 2.38e2".to_owned()
    } else {
        format!("write {wanted}, in a unit such as {}", allowed[0].unit())
    };
    Error::input(message).help(help)
}
