//! The methods paragraph, sentence by sentence.

use super::channel::describe_channels;
use super::geometry::describe_geometry;
use super::regions::describe_regions;
use super::results::{length_constant_sentence, velocity_sentences};
use super::stimulus::{describe_stimulus, describe_timing};
use crate::error::list_in_words;
use crate::figure::caption::typeset_value;
use crate::formats::input::model::library::LIBRARY;
use crate::formats::stored::provenance::VERSION;
use crate::measure::experiment::setup::Setup;
use crate::measure::length_constant::LengthConstant;
use crate::measure::velocity::Velocity;
use crate::model::Model;
use crate::model::system::equations::Role;
use crate::units::Dimension::{Length, SpecificCapacitance, Temperature, Time, Voltage};

/// More regions or stimuli than this are counted, and not described.
const MOST_DESCRIBED: usize = 6;

/// What was simulated, how it was solved, and how each result was found.
pub fn paragraph(
    setup: &Setup,
    membrane_name: &str,
    compartments: u64,
    velocity: Option<&Velocity>,
    lengths: Option<&LengthConstant>,
) -> String {
    let model = &setup.model;
    let sentences = [
        Some(format!("With loligo {VERSION} we simulated {}.", describe_geometry(model))),
        Some(membrane_sentence(model, membrane_name)),
        Some(channels_sentence(model)),
        regions_sentence(model),
        model.protocol.noise_seed.map(|seed| format!("Gated channels were discrete Markov chains (seed {seed}).")),
        Some(protocol_sentence(model)),
        scales_sentence(model),
        Some(numerics_sentence(setup, compartments)),
        velocity.and_then(|velocity| velocity_sentences(velocity, model)),
        lengths.and_then(length_constant_sentence),
    ];
    let written: Vec<String> = sentences.into_iter().flatten().collect();
    written.join(" ")
}

fn membrane_sentence(model: &Model, membrane_name: &str) -> String {
    let membrane = model.cell.membrane();
    let basis = match first_source(membrane_name) {
        Some(source) => format!(", based on {source},"),
        None => String::new(),
    };
    format!(
        "The membrane{basis} was at {} and had a capacitance of {}.",
        typeset_value(membrane.temperature, Temperature),
        typeset_value(membrane.capacitance, SpecificCapacitance),
    )
}

/// The first paper that the library cites for a membrane. A passive or a custom one has none.
fn first_source(membrane_name: &str) -> Option<&'static str> {
    if matches!(membrane_name, "passive" | "custom") {
        return None;
    }
    let entry = LIBRARY.membranes.find(membrane_name).ok()?;
    entry.source.split(';').next()
}

fn channels_sentence(model: &Model) -> String {
    let mut channels = Vec::new();
    for (name, description) in describe_channels(model.cell.membrane()) {
        channels.push(format!("{name} channels ({description})"));
    }
    let variables = model.cell.membrane().systems.iter().flat_map(|system| &system.equations.states);
    let moving: Vec<String> =
        variables.filter(|state| state.role != Role::Gate).map(|state| state.name.clone()).collect();
    let concentrations = match moving.len() {
        0 => String::new(),
        _ => {
            format!(" The currents changed the concentrations {}, as the model file describes.", list_in_words(&moving))
        }
    };
    format!("It passed current through {}.{concentrations}", list_in_words(&channels))
}

fn regions_sentence(model: &Model) -> Option<String> {
    let regions = describe_regions(model);
    match regions.len() {
        0 => None,
        1..=MOST_DESCRIBED => Some(format!("This held except that {}.", regions.join(". Further, "))),
        count => Some(format!("{count} stretches differed from this, as the model file lists.")),
    }
}

/// The state from which the run started, and its stimuli.
fn protocol_sentence(model: &Model) -> String {
    let start = match model.protocol.initial_potential {
        Some(potential) => typeset_value(potential, Voltage),
        None if model.protocol.start_from.is_some() => "the last state of an earlier run".into(),
        None => "the computed resting state".into(),
    };
    if model.protocol.stimuli.is_empty() {
        return format!("The run started from {start}, with no stimulus.");
    }
    let described = model.protocol.stimuli.iter().take(MOST_DESCRIBED);
    let mut stimuli: Vec<String> = described.map(|stimulus| describe_stimulus(stimulus, model)).collect();
    if model.protocol.stimuli.len() > MOST_DESCRIBED {
        stimuli.push(format!("{} more", model.protocol.stimuli.len() - MOST_DESCRIBED));
    }
    format!("The run started from {start}, and the stimulus was {}.", list_in_words(&stimuli))
}

fn scales_sentence(model: &Model) -> Option<String> {
    let signals = model.protocol.scales.as_ref()?.signals.iter().take(MOST_DESCRIBED);
    let described = signals.map(|(key, timing)| {
        let channel = key.rsplit('.').nth(1).unwrap_or(key);
        let place = if key.starts_with("membrane.") { "" } else { " in a part of the cell" };
        format!("the {channel} conductance{place} was on{}", describe_timing(timing))
    });
    Some(format!("In that run {}.", list_in_words(&described.collect::<Vec<_>>())))
}

fn numerics_sentence(setup: &Setup, compartments: u64) -> String {
    let gates = if setup.model.cell.is_active() { " with staggered gates" } else { "" };
    let mesh = if setup.model.cell.geometry.can_be_graded() {
        format!(
            " on {compartments} compartments (Δx\u{a0}=\u{a0}{})",
            typeset_value(setup.numerics.step_sizes.dx, Length)
        )
    } else if compartments > 1 {
        format!(" on {compartments} compartments")
    } else {
        String::new()
    };
    let grading = match (setup.numerics.step_sizes.dx_grading > 0.0, setup.numerics.step_sizes.dt_grading > 0.0) {
        (true, true) => " Compartments were shorter near the stimulus, and steps shorter around its pulses.",
        (true, false) => " Compartments were shorter near the stimulus.",
        (false, true) => " Steps were shorter around the pulses.",
        (false, false) => "",
    };
    format!(
        "The equations were solved by the Crank–Nicolson method{gates}{mesh}, with Δt\u{a0}=\u{a0}{}, for {}.{grading}",
        typeset_value(setup.numerics.step_sizes.dt, Time),
        typeset_value(setup.numerics.steps as f64 * setup.numerics.step_sizes.dt, Time),
    )
}
