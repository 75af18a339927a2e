//! Results as pictures and reports.

pub mod bench;
pub mod chart;
pub mod finding;
mod methods;
mod page;
pub mod report;
pub mod run;
pub mod sweep;

use crate::formats::output::wording::{handy, typeset};
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::units::{Dimension::Length, significant_figures, times_power_of_ten};

/// A number to four figures with its unit, as it is printed.
pub fn typeset_quantity(value: f64, unit: &str) -> String {
    let (unit, power) = handy(unit, value);
    format!("{}\u{a0}{}", significant_figures(times_power_of_ten(value, power), 4).replace('-', "−"), typeset(unit))
        .trim_end()
        .to_owned()
}

/// The model in a few words.
pub fn caption(model: &Model) -> String {
    let um = |length: f64| typeset_quantity(Length.to_unit(length), "um");
    let shape = match (&model.geometry, model.uniform_radius()) {
        (Geometry::Patch { .. }, _) => "Patch of membrane".into(),
        (Geometry::Myelinated(fibre), _) => format!("Myelinated fibre, diameter {}", um(fibre.dimensions.diameter)),
        (_, Some(radius)) if model.is_active() => format!("Axon of radius {}", um(radius)),
        (_, Some(radius)) => format!("Passive cable of radius {}", um(radius)),
        (Geometry::Cable(cable), None) if cable.swc_points.is_some() => "Reconstructed cell".into(),
        (geometry, None) => if geometry.is_tree() { "Branched axon" } else { "Non-uniform axon" }.into(),
    };
    let is_even = model.materials().all(|own| own.membrane.temperature == model.membrane().temperature);
    if model.is_active() && is_even {
        format!("{shape}, {}", typeset_quantity(model.membrane().temperature, "degC"))
    } else {
        shape
    }
}
