//! The `[record]` table: what a run stores, where and how often.

use super::field::read_field;
use crate::compat::OldWay;
use crate::error::{Result, excerpt, suggest};
use crate::formats::input::model::anatomy::position::read_position;
use crate::formats::input::model::files::inputs::Inputs;
use crate::formats::input::model::items::item::{Item, Value};
use crate::model::Regions;
use crate::model::geometry::{Geometry, Position};
use crate::model::membrane::Membrane;
use crate::model::place::parse_position;
use crate::model::record::{Contact, Record, Variable};
use crate::model::stimulus::Stimulus;

/// Reads the table, and fills its defaults into it.
pub fn read_record(
    table: &mut Item,
    geometry: &Geometry,
    regions: &Regions,
    stimuli: &[Stimulus],
    inputs: &mut Inputs,
) -> Result<Record> {
    // Under the myelin of a double cable, the membrane potential alone hides how the spike travels.
    if has_double_cable(regions) && !inputs.rules.keeps(OldWay::PlainRecording) {
        table.get_or_insert("variables", Value::List(vec!["v".into(), "fibre_potential".into()]));
    }
    if geometry.is_patch() {
        table.set_aside(&["spacing"], "a patch is all one place");
    }
    Ok(Record {
        variables: read_variables(table, &recordable_variables(geometry, regions, stimuli))?,
        interval: table.number("interval"),
        spacing: if geometry.is_patch() { None } else { table.number("spacing") },
        at: read_sites(table, geometry)?,
        places: table.members_of("at").iter().map(|place| place.text_or_empty().to_owned()).collect(),
        contacts: read_contacts(table, geometry, inputs)?,
        double_precision: table.get_or_insert("precision", "single").text_or_empty() == "double",
        spike_threshold: table.number("spike_threshold"),
        keeps_final_state: table.get("final_state").and_then(Item::as_flag).unwrap_or(false),
    })
}

fn has_double_cable(regions: &Regions) -> bool {
    regions.present_materials().filter_map(|material| material.sheath).any(|sheath| sheath.space.is_some())
}

/// Everything that this model has to record.
pub fn recordable_variables(geometry: &Geometry, regions: &Regions, stimuli: &[Stimulus]) -> Vec<Variable> {
    let membranes = || regions.materials.iter().map(|entry| &entry.material.membrane);
    let mut variables = vec![Variable::Voltage, Variable::MembraneCurrent, Variable::CapacitiveCurrent];
    if !geometry.is_patch() {
        variables.extend([Variable::AxialCurrent, Variable::OutsidePotential]);
    }
    let of_systems =
        || membranes().flat_map(|membrane| &membrane.systems).flat_map(|system| &system.equations.variables);
    if membranes().any(|membrane| membrane.has_calcium()) {
        variables.push(Variable::Calcium);
    }
    if stimuli.iter().any(Stimulus::is_clamp) {
        variables.push(Variable::ClampCurrent);
    }
    if geometry.has_myelin() {
        variables.extend([Variable::FibrePotential, Variable::PeriaxonalPotential]);
    }
    for channel in membranes().flat_map(|membrane| &membrane.channels) {
        for gate in &channel.gates {
            add_once(&mut variables, Variable::Gate { channel: channel.name.clone(), gate: gate.name.clone() });
        }
    }
    for channel in membranes().flat_map(Membrane::listed_channels) {
        add_once(&mut variables, Variable::Conductance(channel.name.to_owned()));
        add_once(&mut variables, Variable::Current(channel.name.to_owned()));
    }
    for variable in of_systems() {
        add_once(&mut variables, Variable::OfSystem { name: variable.name.clone(), unit: variable.unit.clone() });
    }
    variables
}

fn add_once(variables: &mut Vec<Variable>, variable: Variable) {
    if !variables.iter().any(|known| known.name() == variable.name()) {
        variables.push(variable);
    }
}

/// Those of the `recordable` variables that the table names; by default the voltage.
fn read_variables(table: &mut Item, recordable: &[Variable]) -> Result<Vec<Variable>> {
    let names: Vec<String> = recordable.iter().map(Variable::name).collect();
    let mut variables = Vec::new();
    for item in table.get_or_insert("variables", Value::List(vec!["v".into()])).members() {
        let typed = item.text_or_empty();
        let exact = names.iter().position(|name| name == typed);
        let Some(index) = exact.or(names.iter().position(|name| name.eq_ignore_ascii_case(typed))) else {
            return Err(item
                .fault(format!("this model has no variable `{}`", excerpt(typed)))
                .help(suggest(typed, names.iter().map(String::as_str))));
        };
        add_once(&mut variables, recordable[index].clone());
    }
    Ok(variables)
}

/// The positions of `at`, if the table has that key.
fn read_sites(table: &Item, geometry: &Geometry) -> Result<Option<Vec<Position>>> {
    let Some(list) = table.get("at") else { return Ok(None) };
    if list.members().is_empty() {
        return Err(list.fault("the list is empty").help("name at least one position, or leave it out"));
    }
    let mut sites = Vec::new();
    for item in list.members() {
        sites.push(parse_position(item.text_or_empty(), geometry, None).map_err(|error| item.blame(error))?);
    }
    Ok(Some(sites))
}

/// The points in the medium at which the potential is recorded.
fn read_contacts(table: &mut Item, geometry: &Geometry, inputs: &mut Inputs) -> Result<Vec<Contact>> {
    let mut contacts = Vec::new();
    for contact in table.members_of_mut("extracellular") {
        let at = read_position(contact, geometry, "50 %")?;
        contacts.push(Contact { at, field: read_field(contact, geometry, inputs)? });
    }
    Ok(contacts)
}
