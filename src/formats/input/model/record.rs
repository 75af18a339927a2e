//! The `[record]` table.

use super::files::Files;
use super::geometry::position_of;
use super::item::{Item, Value};
use super::stimuli::field;
use crate::error::{Result, excerpt, suggest};
use crate::model::Regions;
use crate::model::geometry::Geometry;
use crate::model::place::parse_position;
use crate::model::record::{Contact, Record, Variable};
use crate::model::stimulus::{Action, Stimulus};
use crate::units::Dimension::Voltage;

/// What this model has to record.
fn offered(geometry: &Geometry, regions: &Regions, stimuli: &[Stimulus]) -> Vec<Variable> {
    let membranes = || regions.materials.iter().map(|entry| &entry.material.membrane);
    let mut all = vec![Variable::Voltage, Variable::MembraneCurrent];
    all.extend(membranes().any(|membrane| membrane.calcium.is_some()).then_some(Variable::Calcium));
    all.extend(stimuli.iter().any(|stimulus| stimulus.action == Action::Clamp).then_some(Variable::ClampCurrent));
    all.extend(matches!(geometry, Geometry::Myelinated(_)).then_some(Variable::FibrePotential));
    for channel in membranes().flat_map(|membrane| &membrane.channels) {
        let name = &channel.name;
        let gates = channel.gates.iter().map(|gate| Variable::Gate { channel: name.clone(), gate: gate.name.clone() });
        for variable in gates.chain([Variable::Conductance(name.clone()), Variable::Current(name.clone())]) {
            if !all.contains(&variable) {
                all.push(variable);
            }
        }
    }
    all
}

pub fn build(
    table: &mut Item,
    geometry: &Geometry,
    regions: &Regions,
    stimuli: &[Stimulus],
    files: &Files,
) -> Result<Record> {
    let offered = offered(geometry, regions, stimuli);
    let names: Vec<String> = offered.iter().map(Variable::name).collect();
    let mut variables = Vec::new();
    for item in table.or_insert("variables", Value::List(vec!["v".into()])).members() {
        let typed = item.as_text().unwrap_or_default();
        let found = names.iter().position(|name| name.eq_ignore_ascii_case(typed)).ok_or_else(|| {
            item.fault(format!("this model has no variable `{}`", excerpt(typed)))
                .help(suggest(typed, names.iter().map(String::as_str)))
        })?;
        if !variables.contains(&offered[found]) {
            variables.push(offered[found].clone());
        }
    }
    if let Some(list) = table.get("at").filter(|list| list.members().is_empty()) {
        return Err(list.fault("the list is empty").help("name at least one position, or leave it out"));
    }
    let site =
        |item: &Item| parse_position(item.as_text().unwrap_or_default(), geometry, None).map_err(|e| item.blame(e));
    let contact = |table: &mut Item| {
        Ok(Contact { at: position_of(table, geometry, "50 %")?, field: field(table, geometry, files)? })
    };
    Ok(Record {
        variables,
        interval: table.number("interval"),
        spacing: table.number("spacing"),
        at: table.get("at").map(|list| list.members().iter().map(site).collect()).transpose()?,
        contacts: table.all_mut("extracellular").iter_mut().map(contact).collect::<Result<_>>()?,
        double_precision: table.or_insert("precision", "single").as_text() == Some("double"),
        spike_threshold: table.or_quantity("spike_threshold", -20.0, Voltage),
    })
}
