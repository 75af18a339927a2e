//! Quantities: reading them as people type them, and printing them exactly.
//!
//! Inside loligo every number is in one coherent system, so that no kernel holds a scale factor:
//! **mV, ms, cm, uA, uF, mS, kohm**, with kHz for frequency, mM for concentration and degC for
//! temperature. Units differ from these by powers of ten, which are applied to the decimal exponent
//! of the text. So `0.238 mm` and `238 um` are the same bits, and printing loses nothing.

mod number;
mod symbols;

pub use number::{parse_number, significant_figures, times_power_of_ten, with_error};

use crate::error::{Error, Result, excerpt};
use symbols::SiProduct;

/// 0 degC in kelvin.
pub const ZERO_CELSIUS: f64 = 273.15;

/// Refuses a temperature, in degC, that no preparation can have.
pub fn check_temperature(degrees: f64) -> Result<()> {
    match -ZERO_CELSIUS < degrees && degrees <= 200.0 {
        true => Ok(()),
        false => Err(Error::input("a temperature must be above 0 K and at most 200 degC")),
    }
}

/// A kind of quantity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dimension {
    Length,
    Area,
    Time,
    Frequency,
    Voltage,
    Current,
    CurrentDensity,
    Temperature,
    Resistivity,
    ResistancePerLength,
    SpecificResistance,
    SpecificCapacitance,
    Conductance,
    ConductanceDensity,
    Conductivity,
    Permeability,
    Concentration,
    /// A share of a whole, written in per cent.
    Fraction,
}

use Dimension::*;

impl Dimension {
    pub const ALL: [Dimension; 18] = [
        Length,
        Area,
        Time,
        Frequency,
        Voltage,
        Current,
        CurrentDensity,
        Temperature,
        Resistivity,
        ResistancePerLength,
        SpecificResistance,
        SpecificCapacitance,
        Conductance,
        ConductanceDensity,
        Conductivity,
        Permeability,
        Concentration,
        Fraction,
    ];

    /// Its name in a sentence, its usual unit, that unit as the end of a key, and the power of ten
    /// that takes an internal value to that unit.
    fn facts(self) -> (&'static str, &'static str, &'static str, i32) {
        match self {
            Length => ("a length", "um", "um", 4),
            Area => ("an area", "um2", "um2", 8),
            Time => ("a time", "ms", "ms", 0),
            Frequency => ("a frequency", "Hz", "hz", 3),
            Voltage => ("a voltage", "mV", "mv", 0),
            Current => ("a current", "uA", "ua", 0),
            CurrentDensity => ("a current density", "uA/cm2", "ua_per_cm2", 0),
            Temperature => ("a temperature", "degC", "degc", 0),
            Resistivity => ("a resistivity", "ohm*cm", "ohm_cm", 3),
            ResistancePerLength => ("a resistance per length", "ohm/cm", "ohm_per_cm", 3),
            SpecificResistance => ("a resistance times an area", "ohm*cm2", "ohm_cm2", 3),
            SpecificCapacitance => ("a capacitance per area", "uF/cm2", "uf_per_cm2", 0),
            Conductance => ("a conductance", "pS", "ps", 9),
            ConductanceDensity => ("a conductance per area", "mS/cm2", "ms_per_cm2", 0),
            Conductivity => ("a conductivity", "S/m", "s_per_m", -1),
            Permeability => ("a permeability", "cm/s", "cm_per_s", 3),
            Concentration => ("a concentration", "mM", "mm", 0),
            Fraction => ("a percentage", "%", "percent", 2),
        }
    }

    pub fn name(self) -> &'static str {
        self.facts().0
    }

    /// The unit in which results of this kind are given.
    pub fn unit(self) -> &'static str {
        self.facts().1
    }

    /// [`Self::unit`] as the end of a JSON key.
    pub fn suffix(self) -> &'static str {
        self.facts().2
    }

    /// An internal value in [`Self::unit`].
    pub fn to_unit(self, value: f64) -> f64 {
        times_power_of_ten(value, self.facts().3)
    }

    /// The inverse of [`Self::to_unit`].
    #[allow(clippy::wrong_self_convention)]
    pub fn from_unit(self, value: f64) -> f64 {
        times_power_of_ten(value, -self.facts().3)
    }

    /// Text that parses back to exactly `value`.
    pub fn exact(self, value: f64) -> String {
        let (unit, power) = self.handy_unit(value);
        format!("{} {unit}", number::exact(value, power))
    }

    /// `value` to five figures, for a person.
    pub fn show(self, value: f64) -> String {
        let (unit, power) = self.handy_unit(value);
        format!("{} {unit}", significant_figures(times_power_of_ten(value, power), 5))
    }

    fn handy_unit(self, value: f64) -> (&'static str, i32) {
        match (self, value.abs()) {
            (Length, 1.0..) => ("cm", 0),
            (Length, 0.1..) => ("mm", 1),
            (Current, 1e3..) => ("mA", -3),
            (Current, 1e-5..0.1) => ("nA", 3),
            (Current, 1e-12..1e-5) => ("pA", 6),
            _ => (self.unit(), self.facts().3),
        }
    }

    /// The internal value of `number` in `unit`, if the unit is of this kind.
    fn convert(self, number: &number::Decimal, unit: &str) -> Option<f64> {
        match self {
            Temperature => symbols::temperature(unit).map(|kelvin| match kelvin {
                // Rounded, so that 291.65 K is 18.5 degC to the bit.
                true => ((number.value(0) - ZERO_CELSIUS) * 1e10).round() / 1e10,
                false => number.value(0),
            }),
            Fraction => matches!(unit, "%" | "percent").then(|| number.value(-2)),
            _ => {
                let usual = *SiProduct::readings(self.unit(), true).first()?;
                let fitting =
                    |exact_case| SiProduct::readings(unit, exact_case).into_iter().find(|u| u.powers == usual.powers);
                let found = fitting(true).or_else(|| fitting(false))?;
                Some(number.value(found.scale - usual.scale - self.facts().3) * found.factor)
            }
        }
    }

    /// Reads a quantity of this kind.
    pub fn parse(self, text: &str) -> Result<f64> {
        parse(text, &[self]).map(|quantity| quantity.value)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quantity {
    pub value: f64,
    pub dimension: Dimension,
}

/// Reads a quantity that may be of any of `kinds`, and says which it is.
pub fn parse(text: &str, kinds: &[Dimension]) -> Result<Quantity> {
    let shown = excerpt(text);
    let wanted = kinds.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(" or ");
    let usual = kinds[0].unit();
    let (number, unit) = number::split(text)?;
    if unit.is_empty() {
        return Err(Error::input(format!("`{shown}` has no unit"))
            .help(format!("write {wanted} with its unit, such as \"{shown} {usual}\"")));
    }
    const LONGEST_UNIT: usize = 80;
    let reading = |kind: &Dimension| {
        (unit.len() <= LONGEST_UNIT).then_some(()).and_then(|()| Some((kind.convert(&number, &unit)?, *kind)))
    };
    match kinds.iter().find_map(reading) {
        Some((value, kind)) if value.is_finite() && kind.to_unit(value).is_finite() => {
            Ok(Quantity { value, dimension: kind })
        }
        Some(_) => Err(Error::input(format!("`{shown}` is too large to be a number"))),
        None => {
            let fault = match Dimension::ALL.iter().find_map(reading) {
                Some((_, kind)) => format!("`{shown}` is {}, not {wanted}", kind.name()),
                None => format!("`{}` is not a unit of {wanted}", excerpt(&unit)),
            };
            let help = match unit.starts_with(|c: char| c.is_ascii_digit() || "×x*".contains(c)) {
                true => "write the number in one piece, such as 1000 or 2.38e2".to_owned(),
                false => format!("write {wanted}, in a unit such as {usual}"),
            };
            Err(Error::input(fault).help(help))
        }
    }
}

/// A JSON key without its unit, and that unit: `velocity_m_per_s` gives `velocity` and `m/s`.
pub fn split_key(key: &str) -> (&str, &'static str) {
    const RESULTS: [(&str, &str); 6] = [
        ("m_per_s", "m/s"),
        ("v_per_s", "V/s"),
        ("pmol_per_cm2", "pmol/cm2"),
        ("ohm", "ohm"),
        ("per_ms", "1/ms"),
        ("per_cm", "1/cm"),
    ];
    let units = Dimension::ALL.iter().map(|kind| (kind.suffix(), kind.unit())).chain(RESULTS);
    units
        .filter_map(|(suffix, unit)| Some((key.strip_suffix(suffix)?.strip_suffix('_')?, unit)))
        .min_by_key(|(stem, _)| stem.len())
        .unwrap_or((key, ""))
}

#[cfg(test)]
mod tests;
