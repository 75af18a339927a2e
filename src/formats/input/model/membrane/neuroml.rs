//! A channel from a NeuroML file, as the table that the user could have written for it.

use crate::error::Result;
use crate::formats::input::import::neuroml::{self, ImportedGate};
use crate::formats::input::model::files::Files;
use crate::formats::input::model::item::{Item, Value};
use crate::formats::input::model::keys::check_name;
use crate::model::ions::Ion;
use crate::units::Dimension::{Conductance, Temperature};

/// The table of the channel in the file that `file_key` names.
pub fn import_channel(file_key: &Item, files: &Files) -> Result<Item> {
    let file = files.read(file_key)?;
    let imported = neuroml::parse(&file.name, &file.text).map_err(|error| file_key.blame(error))?;
    let mut channel = Item::empty_table();
    if let Some(species) = &imported.species
        && let Ok(ion) = Ion::parse(species)
    {
        channel.set("ion", ion.symbol());
    }
    if let Some(conductance) = imported.conductance
        && conductance >= 0.0
    {
        channel.set("single_channel_conductance", Item::quantity(conductance, Conductance));
    }
    channel.set("gates", gates_table(imported.gates, file_key)?);
    Ok(channel)
}

fn gates_table(gates: Vec<ImportedGate>, file_key: &Item) -> Result<Item> {
    let mut table = Item::empty_table();
    for gate in gates {
        let name = check_name(&gate.name).map_err(|error| file_key.blame(error))?;
        if table.has(&name) {
            return Err(file_key.fault(format!("two of its gates are called `{name}`")));
        }
        table.get_or_insert(&name, gate_table(gate, file_key));
    }
    Ok(table)
}

fn gate_table(gate: ImportedGate, file_key: &Item) -> Item {
    // A fault that is found in one of these values points at the key that names the file.
    let from_file = |value: Value| Item { value, origin: file_key.origin.clone() };
    let mut table = from_file(Value::Table(Vec::new()));
    table.set("power", from_file(Value::Number(gate.power)));
    for equation in gate.equations {
        table.set(equation.key, from_file(Value::Text(equation.formula)));
    }
    if let Some(q10) = gate.q10 {
        table.set("q10", from_file(Value::Number(q10.factor)));
        table.set("reference_temperature", Item::quantity(q10.reference_temperature, Temperature));
    }
    table
}
