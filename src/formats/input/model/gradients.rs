//! The formulas in a membrane, as a [`Gradient`].
//!
//! Reading a membrane is too slow to do for every compartment. So it is read with a few values of each formula, which shows
//! how each of its numbers follows that key. The result is checked against membranes that are read in full.

use super::formula::WrittenFormula;
use super::item::Item;
use super::keys::{join, resolve};
use super::kind::Kind;
use crate::error::{Error, Result};
use crate::model::expression::Spot;
use crate::model::geometry::Geometry;
use crate::model::gradient::{Effect, GradedKey, Gradient, Law};
use crate::model::membrane::Membrane;
use crate::numerics::Interval;

/// Two numbers that differ by less than this share of their size differ only by rounding.
const ROUNDING: f64 = 1e-9;

/// A formula, and the dotted key at which it stands.
pub struct KeyedFormula {
    key: String,
    written: WrittenFormula,
}

/// The formulas in `tables`, which holds a `membrane` and its `ions`.
pub fn find_formulas(tables: &Item, geometry: &Geometry) -> Result<Vec<KeyedFormula>> {
    let mut formulas = Vec::new();
    let mut to_search = vec![(String::new(), tables)];
    while let Some((parent, table)) = to_search.pop() {
        for entry in table.entries().iter().filter(|entry| entry.item.is_table()) {
            let key = join(&parent, &entry.name);
            match resolve(&key).map(|path| path.kind) {
                Ok(Kind::Graded(kind)) => {
                    formulas.push(KeyedFormula { written: WrittenFormula::read(&entry.item, kind, geometry)?, key })
                }
                _ => to_search.push((key, &entry.item)),
            }
        }
    }
    Ok(formulas)
}

/// A membrane with its formulas worked out.
pub struct GradedMembrane {
    /// At the first place.
    pub first: Membrane,
    /// There is none if every formula has one value in all places.
    pub gradient: Option<Gradient>,
    /// At the places where a formula is least or greatest.
    pub extremes: Vec<Membrane>,
}

/// Reads one membrane with different values for its formulas.
pub struct GradientReader<'a> {
    pub tables: &'a Item,
    pub formulas: &'a [KeyedFormula],
    /// It takes tables that hold no formula.
    pub read_plain: &'a dyn Fn(&Item) -> Result<Membrane>,
}

impl GradientReader<'_> {
    /// `spots` stand for all the places that have the membrane. There is at least one.
    pub fn read(&self, spots: &[Spot]) -> Result<GradedMembrane> {
        let first = self.read_with(&self.values_at(spots[0])?)?;
        let mut extreme_spots = Vec::new();
        let mut ranges = Vec::new();
        for KeyedFormula { written, .. } in self.formulas {
            let values = spots.iter().map(|&spot| written.checked_value(spot)).collect::<Result<Vec<f64>>>()?;
            let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
            let [least, greatest] =
                [(0..spots.len()).min_by(by_value), (0..spots.len()).max_by(by_value)].map(Option::unwrap_or_default);
            ranges.push(Interval::new(values[least], values[greatest]));
            extreme_spots.extend([spots[least], spots[greatest]]);
        }
        if ranges.iter().all(|range| range.width() == 0.0) {
            return Ok(GradedMembrane { first, gradient: None, extremes: Vec::new() });
        }
        let gradient = self.fit(&ranges)?;
        let mut extremes = Vec::new();
        for spot in extreme_spots {
            let membrane = self.read_with(&self.values_at(spot)?)?;
            if !have_same_numbers(&membrane, &gradient.membrane_at(spot)?) {
                return Err(self.formulas[0].written.table.blame(too_tangled()));
            }
            extremes.push(membrane);
        }
        Ok(GradedMembrane { first, gradient: Some(gradient), extremes })
    }

    fn values_at(&self, spot: Spot) -> Result<Vec<f64>> {
        self.formulas.iter().map(|formula| formula.written.checked_value(spot)).collect()
    }

    fn read_with(&self, values: &[f64]) -> Result<Membrane> {
        let mut tables = self.tables.clone();
        for (formula, &value) in self.formulas.iter().zip(values) {
            if let Some(item) = formula.key.split('.').try_fold(&mut tables, Item::get_mut) {
                *item = formula.written.as_item(value);
            }
        }
        (self.read_plain)(&tables)
    }

    /// The gradient for formulas whose values have these `ranges`.
    fn fit(&self, ranges: &[Interval]) -> Result<Gradient> {
        let middles: Vec<f64> = ranges.iter().map(|range| range.middle()).collect();
        let mut constant_part = self.read_with(&middles)?;
        let in_the_middle = constant_part.numbers();
        let mut numbers = constant_part.numbers_mut();
        let mut keys = Vec::new();
        for (place, KeyedFormula { key, written }) in self.formulas.iter().enumerate() {
            let effects = self
                .effects_of(place, ranges[place], &middles, &in_the_middle)
                .map_err(|error| written.table.blame(error))?;
            for effect in &effects {
                let rest = *numbers[effect.number] - effect.factor * effect.law.apply(middles[place]);
                // A density that its formula takes to zero must not be left a little below.
                *numbers[effect.number] =
                    if rest.abs() < ROUNDING * in_the_middle[effect.number].abs() { 0.0 } else { rest };
            }
            keys.push(GradedKey {
                key: key.clone(),
                formula: written.formula.clone(),
                unit: written.unit.clone(),
                effects,
            });
        }
        Ok(Gradient { constant_part, keys })
    }

    /// What the formula at `place` does to the numbers, which are `in_the_middle` when all formulas have their `middles`.
    fn effects_of(&self, place: usize, range: Interval, middles: &[f64], in_the_middle: &[f64]) -> Result<Vec<Effect>> {
        let numbers_for = |value: f64| {
            let mut values = middles.to_vec();
            values[place] = value;
            self.read_with(&values).map(|membrane| membrane.numbers())
        };
        let (at_low, at_high) = (numbers_for(range.low)?, numbers_for(range.high)?);
        if at_low.len() != in_the_middle.len() || at_high.len() != in_the_middle.len() {
            return Err(too_tangled());
        }
        let mut effects = Vec::new();
        for number in (0..in_the_middle.len()).filter(|&number| at_low[number] != at_high[number]) {
            let fit = |law: Law| {
                let factor = (at_high[number] - at_low[number]) / (law.apply(range.high) - law.apply(range.low));
                let miss = at_low[number] + factor * (law.apply(range.middle()) - law.apply(range.low))
                    - in_the_middle[number];
                (miss.abs() <= ROUNDING * (at_low[number].abs() + at_high[number].abs())).then_some(Effect {
                    number,
                    law,
                    factor,
                })
            };
            effects.push(Law::ALL.into_iter().find_map(fit).ok_or_else(too_tangled)?);
        }
        Ok(effects)
    }
}

fn have_same_numbers(a: &Membrane, b: &Membrane) -> bool {
    let (a, b) = (a.numbers(), b.numbers());
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-7 * a.abs() + 1e-12)
}

fn too_tangled() -> Error {
    Error::input("the rest of the membrane depends on this too intricately for it to be a formula").help("use regions")
}
