//! Writing out a `[membrane]` in full, from the library and from NeuroML files.

use super::conform::own_name;
use super::files::Files;
use super::item::{Item, Value};
use super::library::LIBRARY;
use crate::error::Result;
use crate::formats::input::import::neuroml;
use crate::model::ions::{Ion, Solutions};
use crate::units::Dimension::*;

fn from_neuroml(file: &Item, files: &Files) -> Result<Item> {
    let (name, text) = files.read(file)?;
    let read = neuroml::parse(name, &text).map_err(|error| file.blame(error))?;
    let own = |value: Value| Item { value, ..file.clone() };
    let mut channel = Item::table();
    if let Some(ion) = read.species.and_then(|species| Ion::parse(&species).ok()) {
        channel.set("ion", ion.symbol());
    }
    if let Some(conductance) = read.conductance.filter(|conductance| *conductance >= 0.0) {
        channel.set("single_channel_conductance", Value::Quantity(conductance, Conductance));
    }
    let gates = channel.or_insert("gates", Item::table());
    for gate in read.gates {
        let name = own_name(&gate.name).map_err(|error| file.blame(error))?;
        if gates.has(&name) {
            return Err(file.fault(format!("two of its gates are called `{name}`")));
        }
        let table = gates.or_insert(&name, own(Value::Table(Vec::new())));
        table.set("power", own(Value::Number(gate.power)));
        gate.equations.into_iter().for_each(|(key, text)| table.set(key, own(Value::Text(text))));
        if let Some((q10, reference)) = gate.q10 {
            table.set("q10", own(Value::Number(q10)));
            table.set("reference_temperature", Value::Quantity(reference, Temperature));
        }
    }
    Ok(channel)
}

/// Lays `written` on `channel`. One that names its own equations keeps nothing of the old ones.
fn lay_channel(channel: &mut Item, written: &Item, files: &Files) -> Result<()> {
    if let Some(name) = written.get("use") {
        let entry = LIBRARY.channels.find(name.as_text().unwrap_or_default()).map_err(|error| name.blame(error))?;
        *channel = entry.definition().clone();
    } else if let Some(file) = written.get("neuroml") {
        let old = std::mem::replace(channel, from_neuroml(file, files)?);
        for key in ["conductance", "permeability", "reversal"] {
            old.get(key).into_iter().for_each(|item| channel.set(key, item.clone()));
        }
    }
    channel.merge(written);
    Ok(())
}

fn lay(membrane: &mut Item, written: &Item, files: &Files) -> Result<()> {
    let mut rest = written.clone();
    let channels = rest.remove("channels");
    membrane.merge(&rest);
    for (name, channel) in channels.iter().flat_map(Item::entries) {
        lay_channel(membrane.or_insert("channels", Item::table()).or_insert(name, Item::table()), channel, files)?;
    }
    Ok(())
}

/// The full form of the library's membrane that `name` names, and the temperature it is meant for.
pub fn of_library(name: &Item, files: &Files) -> Result<(Item, f64)> {
    let entry = LIBRARY.membranes.find(name.as_text().unwrap_or_default()).map_err(|error| name.blame(error))?;
    let mut membrane = Item::table();
    membrane.set("model", entry.name.as_str());
    membrane.or_quantity("capacitance", 1.0, SpecificCapacitance);
    lay(&mut membrane, entry.definition(), files)?;
    Ok((membrane, entry.temperature.unwrap_or_default()))
}

/// The preparation whose concentrations suit the membrane `model`.
pub fn preparation(model: &str) -> &'static str {
    if model == "hh" { "squid" } else { "mammal" }
}

/// Lays the `membrane` and `ions` of `written` on those of `full`, and fills in what they leave open.
pub fn expand(full: &mut Item, written: &Item, files: &Files) -> Result<()> {
    let own = written.get("membrane");
    if let Some(name) = own.and_then(|membrane| membrane.get("model")) {
        full.set("membrane", of_library(name, files)?.0);
    }
    let mut ions = full.remove("ions").unwrap_or_else(Item::table);
    written.get("ions").into_iter().for_each(|given| ions.merge(given));
    let membrane = full.or_insert("membrane", Item::table());
    let model = membrane.text("model").unwrap_or_default().to_owned();
    own.into_iter().try_for_each(|own| lay(membrane, own, files))?;
    membrane.set("model", model.as_str());

    let solutions = Solutions::named(preparation(&model))?;
    let mut wanted: Vec<Ion> = Ion::ALL.into_iter().filter(|ion| ions.has(ion.symbol())).collect();
    let mut has_pool = false;
    for (name, channel) in membrane.get_mut("channels").map_or(&mut [][..], Item::entries_mut) {
        if Ion::SYMBOLS.contains(&name.as_str()) {
            channel.or_insert("ion", name.as_str());
        }
        let ion = channel.text("ion").and_then(|symbol| Ion::parse(symbol).ok());
        let has_own_reversal = own.is_some_and(|own| own.find(&format!("channels.{name}.reversal")).is_some());
        let is_given = ion.is_some_and(|ion| written.find(&format!("ions.{}", ion.symbol())).is_some());
        if channel.has("permeability") && !has_own_reversal {
            channel.remove("reversal");
        } else if !has_own_reversal && (is_given || (ion == Some(Ion::Calcium) && !channel.has("reversal"))) {
            channel.set("reversal", "nernst");
        }
        let by_concentration = channel.has("permeability") || channel.text("reversal") == Some("nernst");
        wanted.extend(ion.filter(|_| by_concentration));
        has_pool |= ion == Some(Ion::Calcium);
        for (_, gate) in channel.get_mut("gates").map_or(&mut [][..], Item::entries_mut) {
            gate.or_insert("power", Value::Number(1.0));
            let words = gate.entries().iter().filter_map(|entry| entry.1.as_text());
            has_pool |=
                words.flat_map(|text| text.split(|c: char| !c.is_alphabetic())).any(|w| w.eq_ignore_ascii_case("ca"));
        }
    }
    if has_pool || membrane.has("calcium") || ions.find("ca.inside").is_some() {
        // The pool of McCormick and Huguenard (1992).
        let pool = membrane.or_insert("calcium", Item::table());
        pool.or_quantity("depth", 0.1e-4, Length);
        pool.or_quantity("tau", 1.0, Time);
        ions.get_mut("ca").and_then(|ca| ca.remove("inside")).into_iter().for_each(|level| pool.set("resting", level));
        pool.or_quantity("resting", 5e-5, Concentration);
    }
    for ion in wanted {
        let crate::model::ions::Concentrations { inside, outside } = solutions.concentrations[ion as usize];
        let table = ions.or_insert(ion.symbol(), Item::table());
        if ion == Ion::Calcium {
            table.or_quantity("outside", 2.0, Concentration);
        } else {
            table.or_quantity("inside", inside, Concentration);
            table.or_quantity("outside", outside, Concentration);
        }
    }
    if !ions.entries().is_empty() {
        full.set("ions", ions);
    }
    Ok(())
}
