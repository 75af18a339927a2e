//! Filling in what a membrane's currents depend on: each channel's ion and reversal, the calcium pool, and the
//! concentrations.

use crate::error::Result;
use crate::formats::input::model::item::{Item, NamedItem, Value};
use crate::model::expression::mentions;
use crate::model::ions::{Ion, Solutions};
use crate::units::Dimension::{Concentration, Length, Time};

/// The calcium pool of McCormick and Huguenard (1992): its depth in cm, its time constant in ms, and its resting
/// concentration in mM.
const POOL_DEPTH: f64 = 0.1e-4;
const POOL_TAU: f64 = 1.0;
const POOL_RESTING: f64 = 5e-5;
/// In mM, whatever the preparation.
const CALCIUM_OUTSIDE: f64 = 2.0;

/// The preparation whose concentrations suit the membrane `model`.
pub fn preparation_of(model: &str) -> &'static str {
    if model == "hh" { "squid" } else { "mammal" }
}

/// The ion that a channel's table names, unless that is `none`.
pub fn ion_of(channel: &Item) -> Option<Ion> {
    Ion::parse(channel.text("ion")?).ok()
}

/// Fills in what the tables `membrane` and `ions` leave open. `written` holds the changes that were just made to them.
pub fn complete_ions(membrane: &mut Item, ions: &mut Item, written: &Item) -> Result<()> {
    let solutions = Solutions::named(preparation_of(membrane.text("model").unwrap_or_default()))?;
    for NamedItem { name, item: channel } in membrane.entries_of_mut("channels") {
        complete_channel(name, channel, written);
    }
    if needs_calcium_pool(membrane, ions) {
        complete_calcium_pool(membrane.table_or_insert("calcium"), ions);
    }
    for ion in ions_in_use(membrane, ions) {
        complete_concentrations(ions.table_or_insert(ion.symbol()), ion, &solutions);
    }
    Ok(())
}

fn complete_channel(name: &str, channel: &mut Item, written: &Item) {
    // A channel that is named after an ion carries it.
    if Ion::SYMBOLS.contains(&name) {
        channel.get_or_insert("ion", name);
    }
    let has_written_reversal = written.find(&format!("membrane.channels.{name}.reversal")).is_some();
    if !has_written_reversal {
        choose_reversal(channel, written);
    }
    for gate in channel.entries_of_mut("gates") {
        gate.item.get_or_insert("power", Value::Number(1.0));
    }
}

/// Chooses the reversal of a channel for which the user wrote none. A constant-field current has none. Another follows
/// its ion's concentrations if the user gave those, or if it carries calcium and has nothing else to go by.
fn choose_reversal(channel: &mut Item, written: &Item) {
    if channel.has("permeability") {
        channel.remove("reversal");
        return;
    }
    let Some(ion) = ion_of(channel) else { return };
    let has_written_concentrations = written.find(&format!("ions.{}", ion.symbol())).is_some();
    if has_written_concentrations || (ion == Ion::Calcium && !channel.has("reversal")) {
        channel.set("reversal", "nernst");
    }
}

/// There is a pool if the user describes one, or if any channel carries calcium or is gated by it.
fn needs_calcium_pool(membrane: &Item, ions: &Item) -> bool {
    let is_described = membrane.has("calcium") || ions.find("ca.inside").is_some();
    is_described || membrane.entries_of("channels").iter().any(|channel| involves_calcium(&channel.item))
}

fn involves_calcium(channel: &Item) -> bool {
    let mut gate_keys = channel.entries_of("gates").iter().flat_map(|gate| gate.item.entries());
    ion_of(channel) == Some(Ion::Calcium) || gate_keys.any(|key| mentions(key.item.text_or_empty(), "ca"))
}

/// The calcium inside is the pool's to set, so `ions.ca.inside` moves there, as its resting concentration.
fn complete_calcium_pool(pool: &mut Item, ions: &mut Item) {
    pool.quantity_or_insert("depth", POOL_DEPTH, Length);
    pool.quantity_or_insert("tau", POOL_TAU, Time);
    if let Some(calcium) = ions.get_mut("ca")
        && let Some(inside) = calcium.remove("inside")
    {
        pool.set("resting", inside);
    }
    pool.quantity_or_insert("resting", POOL_RESTING, Concentration);
}

/// The ions that have a table already, and then the ion of each channel whose current follows its concentrations.
fn ions_in_use(membrane: &Item, ions: &Item) -> Vec<Ion> {
    let mut in_use: Vec<Ion> = Ion::ALL.into_iter().filter(|ion| ions.has(ion.symbol())).collect();
    for NamedItem { item: channel, .. } in membrane.entries_of("channels") {
        let follows_concentrations = channel.has("permeability") || channel.text("reversal") == Some("nernst");
        if follows_concentrations && let Some(ion) = ion_of(channel) {
            in_use.push(ion);
        }
    }
    in_use
}

fn complete_concentrations(table: &mut Item, ion: Ion, solutions: &Solutions) {
    if ion == Ion::Calcium {
        table.quantity_or_insert("outside", CALCIUM_OUTSIDE, Concentration);
    } else {
        let textbook = solutions.concentrations[ion as usize];
        table.quantity_or_insert("inside", textbook.inside, Concentration);
        table.quantity_or_insert("outside", textbook.outside, Concentration);
    }
}
