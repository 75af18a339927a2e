//! Every key that is accepted changes the compiled cell or the experiment, or else is listed as unused.
//!
//! Each key of the schema is given two values in each of many random models. If it is listed, the two must give the same
//! run. If it is not, they must differ.

mod models;
mod values;

use crate::control::Cancel;
use crate::formats::input::model::items::schema;
use crate::formats::input::model::{Built, Document};
use crate::mesh::Grid;
use crate::model::Model;
use crate::simulation::{MeshedCell, Simulation, Stepping};
use rayon::prelude::*;
use std::collections::BTreeSet;
use values::Trial;

/// A name, and what to do with a file that is in pieces. Neither is a property of the cell.
const NO_VALUES: [&str; 2] = ["branch.0.name", "morphology.roots"];
const PLACES: [&str; 5] =
    ["region.0.from", "region.0.to", "region.0.part", "region.0.nodes.0", "region.0.internodes.0"];

/// What a document comes to.
struct Outcome {
    unused: Vec<String>,
    /// The voltages a little after a shock, with the stimuli and without them.
    voltages: [Vec<f64>; 2],
    /// The experiment, and the membrane at each node. They also hold what only a measure reads, such as a channel's ion.
    description: String,
}

fn experiment(model: &Model) -> String {
    let crate::model::Protocol { stimuli, duration, record, start_from, scales, .. } = &model.protocol;
    let signals = scales.as_ref().map(|scales| &scales.signals);
    let crate::model::WrittenNumerics { dx, dt, dx_grading, dt_grading, longest_dt, rest_tolerance, only_level: _ } =
        &model.numerics;
    let grid = (duration, dx, dt, dx_grading, dt_grading, longest_dt, rest_tolerance);
    let nerve = model.nerve.as_ref().map(|nerve| (&nerve.groups, nerve.length));
    format!(
        "{stimuli:?} {grid:?} {record:?} {:?} {:?} {nerve:?} {start_from:?} {signals:?}",
        model.protocol.ends, model.protocol.initial_potential
    )
}

/// There is none if the model is refused.
fn outcome(base: &Document, key: &str, value: &str) -> Option<Outcome> {
    let mut document = base.clone();
    document.set("a test", key, value).ok()?;
    let Built { model, unused, warnings, .. } = document.build().ok()?;
    assert!(unused.iter().all(|key| warnings.iter().any(|warning| warning.starts_with(key))), "{unused:?}");
    let cell = MeshedCell::new(model, &Grid::new(0.05), &Cancel::default()).ok()?;
    let voltages_under = |drives: usize| {
        let mut simulation = Simulation::new(&cell, Stepping::even(0.02)).ok()?;
        simulation.drives.truncate(drives);
        simulation.nudge(45.0);
        (0..15).try_for_each(|_| simulation.step()).ok()?;
        Some((0..cell.mesh.len()).map(|node| simulation.voltage(node)).collect())
    };
    let kinds: BTreeSet<u32> = cell.mesh.kind.iter().copied().collect();
    let membranes: Vec<_> = kinds.iter().map(|&kind| &cell.mesh.kinds[kind as usize]).collect();
    // A sheath's girth shows in a drawing, even if its capacitance and its resistance are written.
    let sheaths: Vec<_> = cell.model.cell.regions.present_materials().filter_map(|material| material.sheath).collect();
    let description = format!("{} {:?} {membranes:?} {sheaths:?}", experiment(&cell.model), cell.mesh.area);
    Some(Outcome { unused, voltages: [voltages_under(usize::MAX)?, voltages_under(0)?], description })
}

fn is_listed(key: &str, outcome: &Outcome) -> bool {
    let is_within = |key: &str, table: &str| format!("{key}.").starts_with(&format!("{table}."));
    outcome.unused.iter().any(|listed| is_within(key, listed) || is_within(listed, key))
}

/// What is wrong with this key in this model. There is no verdict if the model refuses it.
fn verdict(base: &Document, Trial { key, values, .. }: &Trial) -> Option<Result<(), &'static str>> {
    let (one, other) = (outcome(base, key, &values[0])?, outcome(base, key, &values[1])?);
    // Where a region lies is of no account if what it says is listed, and a sphere is at one place.
    let is_of_sphere = base.to_toml().contains("swc_type = 1");
    let is_idle_region = one.unused.iter().any(|listed| listed.starts_with("region.0"));
    let is_excused =
        NO_VALUES.contains(&key.as_str()) || (PLACES.contains(&key.as_str()) && (is_of_sphere || is_idle_region));
    let behave_alike = one.voltages == other.voltages;
    Some(match (is_listed(key, &one), is_listed(key, &other)) {
        (true, true) if !behave_alike => Err("is listed, and changes the run"),
        (false, false) if behave_alike && one.description == other.description && !is_excused => {
            Err("is ignored in silence")
        }
        _ => Ok(()),
    })
}

#[test]
fn each_key_changes_the_cell_or_the_experiment_or_is_listed() {
    const MODELS: u64 = 39;
    let trials = values::trials_of(&schema::MODEL);
    let refusal = |seed: u64| Some(format!("seed {seed}: {}", models::random_model(seed).build().err()?));
    assert_eq!((0..MODELS).filter_map(refusal).collect::<Vec<_>>().join("\n"), "");
    let try_model = |seed: u64| {
        let base = models::random_model(seed);
        let verdicts = trials.iter().filter_map(|trial| Some((trial, verdict(&base, trial)?, seed)));
        verdicts.collect::<Vec<_>>()
    };
    let verdicts: Vec<_> = (0..MODELS).into_par_iter().flat_map(try_model).collect();

    let fault_of = |(trial, verdict, seed): &(&Trial, Result<(), &str>, u64)| {
        Some(format!("{} {} (seed {seed})", trial.key, verdict.err()?))
    };
    let mut faults: BTreeSet<String> = verdicts.iter().filter_map(fault_of).collect();
    let accepted: BTreeSet<&str> = verdicts.iter().map(|(trial, ..)| trial.place.as_str()).collect();
    // The membrane of a soma is read as a region's.
    let untried =
        trials.iter().filter(|trial| !accepted.contains(&*trial.place.replace("soma.membrane", "region.0.membrane")));
    faults.extend(untried.map(|trial| format!("no model accepts {}", trial.place)));
    assert!(faults.is_empty(), "{}", Vec::from_iter(faults).join("\n"));
}
