//! Warnings about values that are legal, but more likely a slip: a wrong unit, a lost sign, a key with no effect.

use super::item::{Item, Value};
use crate::model::Model;
use crate::model::channel::{ChannelOutline, DrivingForce};
use crate::model::ions::Ion;
use crate::model::membrane::Membrane;
use crate::model::stimulus::{Action, Stimulus};
use crate::model::system::equations::Role;
use crate::units::Dimension::{
    self, Concentration, Conductance, ConductanceDensity, Conductivity, Length, Resistivity, SpecificCapacitance,
    SpecificResistance, Temperature, Voltage,
};
use crate::units::{Quantity, significant_figures};
use std::collections::HashSet;
use std::ops::{Range, RangeInclusive};

/// The greatest radius of a reconstructed cell, in cm, if its unit is right: 0.05 um to 1.5 mm.
const PLAUSIBLE_GREATEST_RADIUS: Range<f64> = 0.05e-4..0.15;
/// A reversal potential this close to zero, in mV, is of the right size for a number of volts.
const REVERSAL_IN_VOLTS: f64 = 0.2;
/// The reversal potential, in mV, below which a sodium or calcium channel has probably lost its sign.
const LOWEST_INWARD_REVERSAL: f64 = -10.0;

/// The warnings about a model, each once. `written` is the user's own text, and `model` what came of it.
pub fn find_warnings(written: &Item, model: &Model) -> Vec<String> {
    let mut warnings = Vec::new();
    written.walk(&mut |item| warn_of_unit(item, &mut warnings));
    if written.has("morphology") {
        warn_of_cell_size(model, &mut warnings);
    }
    for channel in all_channels(model) {
        if let DrivingForce::Ohmic { reversal } = channel.driving_force {
            warn_of_reversal_in_volts(channel, reversal, &mut warnings);
            warn_of_reversal_sign(channel, reversal, &mut warnings);
            warn_of_ignored_concentrations(channel, written, &mut warnings);
        }
    }
    warnings.extend(model.cell.materials().flat_map(|material| material.membrane.remarks.clone()));
    let systems = model.cell.materials().flat_map(|material| &material.membrane.systems);
    warnings.extend(systems.flat_map(|system| system.remarks.clone()));
    model.cell.materials().for_each(|material| warn_of_drift(&material.membrane, &mut warnings));
    // With a seed, it is among the unused keys.
    if written.get("noise").is_some_and(|noise| !noise.has("seed")) && !model.cell.has_counted_channels() {
        warnings.push("[noise] has no effect: no gated channel has a single_channel_conductance".into());
    }
    warn_of_late_stimuli(model, &mut warnings);
    warnings.extend(model.protocol.stimuli.iter().filter_map(coarse_table_warning));

    let mut seen = HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    warnings
}

fn all_channels(model: &Model) -> impl Iterator<Item = &ChannelOutline> {
    model.cell.materials().flat_map(|material| material.membrane.outlines.iter())
}

/// The range, in internal units, in which a value with this name and dimension is expected.
fn plausible_range(name: &str, dimension: Dimension) -> Option<RangeInclusive<f64>> {
    let range = match (name, dimension) {
        ("radius", Length) => 0.01e-4..=0.15,
        ("diameter" | "outer_diameter", Length) => 0.02e-4..=0.3,
        ("length", Length) => 0.1e-4..=500.0,
        ("myelin_capacitance", SpecificCapacitance) => 1e-4..=2.0,
        ("myelin_resistance", SpecificResistance) => 0.1..=1e5,
        ("myelin_resistance", Resistivity) => 1e2..=1e9,
        ("internode_length", _) => 10e-4..=2.0,
        ("node_length", _) => 0.1e-4..=20e-4,
        ("paranode_length" | "juxtaparanode_length", _) => 0.0..=200e-4,
        ("periaxonal_width" | "periaxonal_width_at_nodes", _) => 1e-7..=1e-3,
        ("diffusion", _) => 0.0..=1e-7,
        (_, Temperature) => -5.0..=50.0,
        (_, Resistivity) => 5e-3..=2.0,
        (_, SpecificCapacitance) => 0.005..=10.0,
        (_, SpecificResistance) => 0.01..=1e3,
        (_, ConductanceDensity) => 0.0..=2e4,
        (_, Conductance) => 0.0..=500e-9,
        (_, Conductivity) => 0.05..=200.0,
        (_, Concentration) => 1e-6..=2000.0,
        ("myelin", _) => 0.0..=3.0,
        ("resting_potential" | "initial_potential", _) => -130.0..=0.0,
        ("reversal" | "voltage" | "spike_threshold", _) => -200.0..=200.0,
        _ => return None,
    };
    Some(range)
}

/// The name in `axon.radius.1` is `radius`.
fn name_in(key: &str) -> &str {
    match key.rsplit_once(".sheath.") {
        Some((_, "capacitance")) => return "myelin_capacitance",
        Some((_, "resistance")) => return "myelin_resistance",
        _ => {}
    }
    key.rsplit('.').find(|part| part.parse::<usize>().is_err()).unwrap_or(key)
}

/// For a `number` that was given for `key` with no unit: how to write it, in those usual units that make it plausible.
pub fn unit_hint(number: &str, key: &str, dimension: Dimension) -> Option<String> {
    const MOST_SUGGESTIONS: usize = 2;
    let units: &[&str] = match dimension {
        Temperature => return None,
        Length => &["um", "mm", "cm", "m"],
        Voltage => &["mV", "V"],
        Resistivity => &["ohm*cm", "ohm*m"],
        SpecificCapacitance => &["uF/cm2", "F/m2", "F/cm2"],
        SpecificResistance => &["ohm*cm2", "kohm*cm2", "ohm*m2"],
        ConductanceDensity => &["mS/cm2", "S/m2"],
        Conductance => &["pS", "nS", "S"],
        Concentration => &["mM", "uM", "nM", "M"],
        _ => &[dimension.unit()],
    };
    let range = plausible_range(name_in(key), dimension)?;
    let written = units.iter().map(|unit| format!("{number} {unit}"));
    let read =
        written.filter_map(|text| Some((dimension.parse(&text).ok().filter(|value| range.contains(value))?, text)));
    let mut plausible: Vec<(f64, String)> = read.collect();
    if *range.start() > 0.0 {
        let oddness = |value: f64| (value * value / (range.start() * range.end())).ln().abs();
        plausible.sort_by(|(a, _), (b, _)| oddness(*a).total_cmp(&oddness(*b)));
    }
    let examples: Vec<String> =
        plausible.iter().take(MOST_SUGGESTIONS).map(|(_, text)| format!("\"{text}\"")).collect();
    let (least, most) = (dimension.show(*range.start()), dimension.show(*range.end()));
    let advice = if examples.is_empty() {
        format!("; {least} to {most} is usual")
    } else {
        format!(", such as {}", examples.join(" or "))
    };
    Some(format!("write {} with its unit{advice}", dimension.name()))
}

fn warn_of_unit(item: &Item, warnings: &mut Vec<String>) {
    let Value::Quantity(Quantity { value, dimension }) = item.value else { return };
    let Some(key) = item.origin.key.as_deref() else { return };
    if let Some(range) = plausible_range(name_in(key), dimension)
        && !range.contains(&value)
    {
        let expected = format!("{} to {}", dimension.show(*range.start()), dimension.show(*range.end()));
        warnings.push(format!("{key} is {}, outside the usual {expected}; check its unit", dimension.show(value)));
    }
}

fn warn_of_cell_size(model: &Model, warnings: &mut Vec<String>) {
    let cross_sections = model.cell.geometry.sections.iter().flat_map(|section| &section.points);
    let greatest = cross_sections.map(|point| point.radius).fold(0.0, f64::max);
    if !PLAUSIBLE_GREATEST_RADIUS.contains(&greatest) {
        warnings.push(format!("the cell's greatest radius is {}; check morphology.unit", Length.show(greatest)));
    }
}

fn warn_of_reversal_in_volts(channel: &ChannelOutline, reversal: f64, warnings: &mut Vec<String>) {
    if reversal != 0.0 && reversal.abs() < REVERSAL_IN_VOLTS {
        let name = &channel.name;
        warnings.push(format!("channel {name} reverses at {}; was that meant in volts?", Voltage.show(reversal)));
    }
}

fn warn_of_reversal_sign(channel: &ChannelOutline, reversal: f64, warnings: &mut Vec<String>) {
    let name = &channel.name;
    let is_outward = match channel.ion {
        Some(ion) => matches!(ion, Ion::Potassium | Ion::Chloride),
        // A leak has the sign of potassium.
        None if name == "leak" => true,
        None => return,
    };
    let has_wrong_sign = if is_outward { reversal > 0.0 } else { reversal < LOWEST_INWARD_REVERSAL };
    if has_wrong_sign {
        let sign = if is_outward { "negative" } else { "positive" };
        let shown = Voltage.show(reversal);
        warnings.push(format!("channel {name} reverses at {shown}, where {sign} is usual; check its sign"));
    }
}

/// The user gave both a channel's reversal potential and the concentrations of its ion, and the first wins.
fn warn_of_ignored_concentrations(channel: &ChannelOutline, written: &Item, warnings: &mut Vec<String>) {
    let Some(ion) = channel.ion else { return };
    let name = &channel.name;
    let reversal = written.find(&format!("membrane.channels.{name}.reversal")).and_then(Item::as_number);
    let concentrations = written.find(&format!("ions.{}", ion.symbol()));
    if reversal.is_some() && concentrations.is_some_and(|table| !table.has("reversal")) {
        warnings.push(format!("channel {name} keeps its written reversal; write \"nernst\" there to follow [ions]"));
    }
}

/// A concentration that only currents change is at rest only if they cancel.
fn warn_of_drift(membrane: &Membrane, warnings: &mut Vec<String>) {
    /// A share in each second.
    const NOTICEABLE: f64 = 1e-3;
    let is_reservoir = |place: &usize| membrane.role_of(*place) == Some(Role::Reservoir);
    let reservoirs: Vec<usize> = (0..membrane.state_size()).filter(is_reservoir).collect();
    let Some(Ok(rest)) = reservoirs.first().map(|_| membrane.resting_potential()) else { return };
    let state = membrane.steady_state(rest);
    let mut slopes = vec![0.0; state.len()];
    membrane.derivative(&state, 0.0, &mut slopes);
    let drift = |place: usize| (1e3 * slopes[place] / state[place]).abs();
    if let Some(place) =
        reservoirs.into_iter().filter(|&place| drift(place) > NOTICEABLE).max_by(|&a, &b| drift(a).total_cmp(&drift(b)))
    {
        let names: Vec<&str> = membrane
            .systems
            .iter()
            .flat_map(|system| &system.equations.states)
            .map(|state| state.name.as_str())
            .collect();
        let (name, per_cent) =
            (names[place - membrane.first_system_state()], significant_figures(100.0 * drift(place), 2));
        let has_pump =
            membrane.systems.iter().flat_map(|system| &system.equations.channels).any(|channel| channel.is_pump);
        let advice = match (name.contains('.'), has_pump) {
            (true, _) => {
                "nothing balances its currents at any concentration, so a run starts with it at its initial value"
            }
            (false, true) => "the pump does not balance the leaks there, and membrane.balanced_at would",
            (false, false) => "a pump or membrane.balanced_at would hold it",
        };
        warnings.push(format!("at rest, {name} changes by {per_cent} % in a second; {advice}"));
    }
}

fn coarse_table_warning(stimulus: &Stimulus) -> Option<String> {
    /// A threshold is off by about twice as much.
    const NOTICEABLE: f64 = 2e-3;
    let Action::Electrode(field) = &stimulus.action else { return None };
    let coarseness = Some(field.coarseness()).filter(|&coarseness| coarseness > NOTICEABLE)?;
    let (key, per_cent) = (&stimulus.key, significant_figures(100.0 * coarseness, 2));
    Some(format!(
        "the table {key}.potentials is too coarse: between its rows the potential is uncertain by {per_cent} %; \
         sample it more closely where it bends"
    ))
}

/// How a warning ends that is of no account for a run with no set end.
pub const STARTS_LATE: &str = "starts after the run has ended";

fn warn_of_late_stimuli(model: &Model, warnings: &mut Vec<String>) {
    let Some(end) = model.protocol.duration else { return };
    for stimulus in &model.protocol.stimuli {
        if stimulus.timing.start >= end {
            warnings.push(format!("{} {STARTS_LATE}", stimulus.key));
        }
    }
}
