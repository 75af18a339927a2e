//! Warnings about values that are legal, but more likely a slip.

use super::item::{Item, Value};
use crate::model::Model;
use crate::model::channel::DrivingForce;
use crate::model::ions::Ion;
use crate::units::Dimension::{self, *};

/// The usual range, in internal units, of the value with this name and dimension.
fn usual(name: &str, dimension: Dimension) -> Option<(f64, f64)> {
    Some(match (name, dimension) {
        ("radius", Length) => (0.01e-4, 0.15),
        ("diameter", Length) => (0.02e-4, 0.3),
        ("length", Length) => (0.1e-4, 500.0),
        (_, Temperature) => (-5.0, 50.0),
        (_, Resistivity) => (5e-3, 2.0),
        (_, SpecificCapacitance) => (0.005, 10.0),
        (_, SpecificResistance) => (0.01, 1e3),
        (_, ConductanceDensity) => (0.0, 2e4),
        (_, Conductance) => (0.0, 500e-9),
        (_, Conductivity) => (0.05, 200.0),
        (_, Concentration) => (1e-6, 2000.0),
        ("myelin", _) => (0.0, 3.0),
        ("resting_potential" | "initial_potential", _) => (-130.0, 0.0),
        ("reversal" | "voltage" | "spike_threshold", _) => (-200.0, 200.0),
        _ => return None,
    })
}

/// `written` is the user's own text, and `model` what came of it.
pub fn warnings(written: &Item, model: &Model) -> Vec<String> {
    let mut found = Vec::new();
    written.walk(&mut |item| {
        let (Value::Quantity(value, dimension), Some(key)) = (&item.value, item.key.as_deref()) else { return };
        let name = key.rsplit('.').find(|part| part.parse::<usize>().is_err()).unwrap_or(key);
        if let Some((low, high)) = usual(name, *dimension).filter(|(low, high)| !(low..=high).contains(&value)) {
            let [value, low, high] = [*value, low, high].map(|value| dimension.show(value));
            found.push(format!("{key} is {value}, outside the usual {low} to {high}; check its unit"));
        }
    });
    let widest = model
        .geometry
        .cable()
        .map(|cable| cable.sections.iter().flat_map(|own| &own.points).fold(0.0, |most, point| point.radius.max(most)));
    if let Some(widest) = widest.filter(|&widest| written.has("morphology") && !(0.05e-4..0.15).contains(&widest)) {
        found.push(format!("the cell's greatest radius is {}; check morphology.unit", Length.show(widest)));
    }
    let channels = || model.materials().flat_map(|material| &material.membrane.channels);
    for channel in channels() {
        let DrivingForce::Ohmic { reversal } = channel.driving_force else { continue };
        if reversal != 0.0 && reversal.abs() < 0.2 {
            found.push(format!(
                "channel {} reverses at {}; was that meant in volts?",
                channel.name,
                Voltage.show(reversal)
            ));
        }
        // A leak has the sign of potassium.
        let Some(ion) = channel.ion.or((channel.name == "leak").then_some(Ion::Potassium)) else { continue };
        let is_outward = matches!(ion, Ion::Potassium | Ion::Chloride);
        if (is_outward && reversal > 0.0) || (!is_outward && reversal < -10.0) {
            let (name, sign) = (&channel.name, if is_outward { "negative" } else { "positive" });
            found.push(format!(
                "channel {name} reverses at {}, where {sign} is usual; check its sign",
                Voltage.show(reversal)
            ));
        }
        let given = |key: String| written.find(&key).is_some_and(|item| item.text("reversal").is_none());
        let is_fixed = written.find(&format!("membrane.channels.{}.reversal", channel.name)).and_then(Item::as_number);
        if channel.ion.is_some() && is_fixed.is_some() && given(format!("ions.{}", ion.symbol())) {
            let name = &channel.name;
            found.push(format!("channel {name} keeps its written reversal; write \"nernst\" there to follow [ions]"));
        }
    }
    if model.noise_seed.is_some() && channels().all(|channel| channel.unitary.is_none()) {
        found.push("[noise] has no effect: no gated channel has a single_channel_conductance".into());
    }
    let late = model.stimuli.iter().filter(|stimulus| model.duration.is_some_and(|end| stimulus.timing.start >= end));
    found.extend(late.map(|stimulus| format!("{} starts after the run has ended", stimulus.key)));
    let mut seen = std::collections::HashSet::new();
    found.retain(|warning| seen.insert(warning.clone()));
    found
}
