//! From one unit to another of the same kind, whatever kind that is.

use super::number::split_number;
use super::print::times_power_of_ten;
use super::symbols::{Case, Powers, SiProduct};
use super::temperature::to_celsius;
use crate::error::Result;

/// Text of more bytes than this is not tried as a unit.
const LONGEST_UNIT: usize = 80;

/// The number at the start of `text`, and the unit after it, which may be empty.
pub fn number_and_unit(text: &str) -> Result<(f64, String)> {
    let (number, unit) = split_number(text)?;
    Ok((number.value(), unit))
}

/// A quantity in SI units, with a mole counted as the number one.
#[derive(Debug, Clone, Copy)]
pub struct InSi {
    pub value: f64,
    pub powers: Powers,
}

/// Every meaning of the quantity `text`, of whatever kind it is, the likeliest first.
pub fn meanings_in_si(text: &str) -> Result<Vec<InSi>> {
    let (number, unit) = split_number(text)?;
    let cases = [Case::Exact, Case::Ignored].into_iter().filter(|_| unit.len() <= LONGEST_UNIT);
    let in_si =
        |unit: SiProduct| InSi { value: number.times_power_of_ten(unit.scale) * unit.factor, powers: unit.powers };
    Ok(cases.flat_map(|case| SiProduct::readings(&unit, case)).map(in_si).collect())
}

/// A number of one unit is `factor` times ten to the `power` of the other, plus `offset`.
#[derive(Debug, Clone, Copy)]
pub struct Conversion {
    factor: f64,
    power: i32,
    offset: f64,
}

impl Conversion {
    const NONE: Conversion = Conversion { factor: 1.0, power: 0, offset: 0.0 };

    /// There is none unless both are units of one kind. An empty one is that of a pure number.
    ///
    /// Capitals are taken as they were typed if that makes sense.
    pub fn between(from: &str, to: &str) -> Option<Conversion> {
        let cases = [(Case::Exact, Case::Exact), (Case::Ignored, Case::Exact), (Case::Exact, Case::Ignored)];
        Conversion::in_any_of(&cases, from, to)
    }

    /// The same where nothing else tells the kind of quantity, so that `mM` is never a length.
    pub fn as_typed(from: &str, to: &str) -> Option<Conversion> {
        Conversion::in_any_of(&[(Case::Exact, Case::Exact)], from, to)
    }

    fn in_any_of(cases: &[(Case, Case)], from: &str, to: &str) -> Option<Conversion> {
        if from == to {
            return Some(Conversion::NONE);
        }
        let spelled = |unit: &str| number_and_unit(&format!("1 {unit}")).ok().filter(|_| unit.len() <= LONGEST_UNIT);
        let (from, to) = (spelled(from)?.1, spelled(to)?.1);
        let pure = |unit: &str| match unit {
            "" => Some(0),
            "%" | "percent" => Some(-2),
            _ => None,
        };
        if let (Some(from), Some(to)) = (pure(&from), pure(&to)) {
            return Some(Conversion { power: from - to, ..Conversion::NONE });
        }
        Conversion::of_temperatures(&from, &to).or_else(|| Conversion::of_si_units(cases, &from, &to))
    }

    fn of_temperatures(from: &str, to: &str) -> Option<Conversion> {
        let zero_and_degree =
            |unit: &str| Some((to_celsius(0.0, unit)?, (to_celsius(900.0, unit)? - to_celsius(0.0, unit)?) / 900.0));
        let ((from_zero, from_degree), (to_zero, to_degree)) = (zero_and_degree(from)?, zero_and_degree(to)?);
        Some(Conversion { factor: from_degree / to_degree, power: 0, offset: (from_zero - to_zero) / to_degree })
    }

    fn of_si_units(cases: &[(Case, Case)], from: &str, to: &str) -> Option<Conversion> {
        if from.is_empty() || to.is_empty() {
            return None;
        }
        cases.iter().find_map(|&(from_case, to_case)| {
            let targets = SiProduct::readings(to, to_case);
            SiProduct::readings(from, from_case).into_iter().find_map(|from| {
                let to = targets.iter().find(|to| to.powers == from.powers)?;
                Some(Conversion { factor: from.factor / to.factor, power: from.scale - to.scale, offset: 0.0 })
            })
        })
    }

    pub fn apply(&self, value: f64) -> f64 {
        self.of_difference(value) + self.offset
    }

    /// For an error, or another difference between two values.
    pub fn of_difference(&self, difference: f64) -> f64 {
        times_power_of_ten(difference, self.power) * self.factor
    }
}
