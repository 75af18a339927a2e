//! The potentials and currents that concentrations give: Nernst, and Goldman, Hodgkin and Katz.

use crate::measure::table::Table;
use crate::model::ions::{constant_field, nernst};
use crate::numerics::search::bisect;
use serde_json::{Value, json};

#[derive(Debug, Clone)]
pub struct Species {
    pub name: String,
    pub valence: f64,
    pub inside: f64,
    pub outside: f64,
    /// In cm/ms.
    pub permeability: f64,
}

impl Species {
    fn current(&self, temperature: f64, v: f64) -> f64 {
        self.permeability * constant_field(self.valence, self.inside, self.outside, temperature, v).current
    }

    pub fn facts(&self, temperature: f64) -> Value {
        json!({
            "ion": self.name,
            "valence": self.valence as i64,
            "inside_mm": self.inside,
            "outside_mm": self.outside,
            "potential_mv": nernst(self.valence, self.inside, self.outside, temperature),
        })
    }
}

/// The voltage at which the constant-field currents cancel. For monovalent ions it is the closed
/// form of Goldman, Hodgkin and Katz.
pub fn resting_potential(all: &[Species], temperature: f64) -> f64 {
    bisect(-3e4, 3e4, |v| all.iter().map(|species| species.current(temperature, v)).sum::<f64>() > 0.0)
}

/// The current of each ion, and their sum, at each of `voltages`.
pub fn currents(all: &[Species], temperature: f64, voltages: &[f64]) -> Table {
    let row = |&v: &f64| {
        let mut row = json!({ "voltage_mv": v });
        row["current_ua_per_cm2"] = all.iter().map(|species| species.current(temperature, v)).sum::<f64>().into();
        for species in all.iter().filter(|species| species.permeability > 0.0) {
            row[&species.name] = json!({ "current_ua_per_cm2": species.current(temperature, v) });
        }
        row
    };
    Table::of(&voltages.iter().map(row).collect::<Vec<Value>>())
}
