//! A value that is written as `{ formula = "...", unit = "..." }`.

use super::conform::check_number;
use super::item::Item;
use super::kind::{AllowedSign, Kind};
use crate::error::{Error, Result};
use crate::model::expression::{PlaceFormula, Spot};
use crate::model::geometry::Geometry;
use crate::numerics::Point;
use crate::units::{self, Dimension};
use std::sync::Arc;

/// A formula, with what its key needs of it.
pub struct WrittenFormula {
    pub table: Item,
    pub formula: PlaceFormula,
    /// It is empty for an NMODL parameter in the file's own unit.
    pub unit: String,
    /// An NMODL parameter has none: its unit is read with its file.
    dimension: Option<Dimension>,
    sign: AllowedSign,
}

impl WrittenFormula {
    /// `table` stands at a key of this `kind`.
    pub fn read(table: &Item, kind: &Kind, geometry: &Geometry) -> Result<WrittenFormula> {
        if let Some(file) = table.get("file") {
            return Err(file.fault("only a radius or a diameter can be a table").help("write a formula, or regions"));
        }
        let text = table.require("formula", "\"0.05*exp(x/300)\"")?;
        let (mut scale, mut dimension) = (1.0, None);
        if !matches!(kind, Kind::Parameter) {
            let unit = table.require("unit", &format!("\"{}\"", kind.dimensions()[0].unit()))?;
            let one = units::parse(&format!("1 {}", unit.text_or_empty()), kind.dimensions())
                .map_err(|error| unit.blame(error))?;
            if one.dimension == Dimension::Temperature && one.value != 1.0 {
                return Err(unit.fault("a formula gives a temperature in degC"));
            }
            (scale, dimension) = (one.value, Some(one.dimension));
        }
        let formula = PlaceFormula::parse(text.text_or_empty(), scale).map_err(|error| text.blame(error))?;
        if geometry.open_length && (formula.reads_distance() || !geometry.is_uniform_fibre()) {
            let key = geometry.length_key();
            return Err(text
                .fault("this changes along the fibre, whose length is not given")
                .help(format!("write {key}")));
        }
        let sign = if let Kind::Quantity(_, sign) = kind { *sign } else { AllowedSign::Any };
        let unit = table.text("unit").unwrap_or_default().to_owned();
        Ok(WrittenFormula { table: table.clone(), formula, unit, dimension, sign })
    }

    /// The same for a `table` that names a file, which has these sizes.
    pub fn of_sizes(table: &Item, sizes: Arc<Vec<Point>>) -> WrittenFormula {
        table.set_aside(&["formula", "unit"], "the file gives the sizes, and their unit");
        let (formula, dimension) = (PlaceFormula::through(sizes), Some(Dimension::Length));
        WrittenFormula { table: table.clone(), formula, unit: String::new(), dimension, sign: AllowedSign::Positive }
    }

    /// Its value at `spot`, if its key may have that.
    pub fn checked_value(&self, spot: Spot) -> Result<f64> {
        let value = self.formula.at(spot);
        let in_context = |error: Error| {
            let (place, shown) = (
                Dimension::Length.show(spot.distance),
                self.dimension.map_or(value.to_string(), |dimension| dimension.show(value)),
            );
            self.table.fault(format!("the formula gives {shown} at x = {place}, but {}", error.sentence()))
        };
        if self.dimension == Some(Dimension::Temperature) {
            units::check_temperature(value).map_err(in_context)?;
        }
        check_number(value, self.sign).map(|()| value).map_err(in_context)
    }
}
