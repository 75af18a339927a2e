//! What a report says, and in which order.

use super::caption::{caption, typeset_value};
use super::methods;
use super::page::Page;
use super::run::{Excerpt, Selection};
use super::{finding, sweep};
use crate::error::Result;
use crate::formats::stored::file::Provenance;
use crate::formats::stored::run::StoredRun;
use crate::measure::Finding;
use crate::measure::setup::Setup;
use crate::measure::sweep::Sweep;
use crate::measure::table::Table;
use crate::model::Model;
use crate::units::Dimension::{SpecificCapacitance, Temperature};
use crate::units::with_error;

/// The measurements of one model.
pub struct Contents<'a> {
    pub setup: &'a Setup,
    pub provenance: &'a Provenance,
    pub membrane_name: &'a str,
    pub velocity: Option<Finding>,
    pub lengths: Finding,
    /// Velocity against size, and the `--vary` that gives it.
    pub sizes: Option<(String, Sweep)>,
}

fn parameters(page: &mut Page, model: &Model, membrane_name: &str) {
    let membrane = model.membrane();
    let mut pairs = vec![
        ("geometry".to_owned(), methods::describe_geometry(model)),
        ("temperature".into(), typeset_value(membrane.temperature, Temperature)),
        ("membrane".into(), membrane_name.into()),
        ("capacitance".into(), typeset_value(membrane.capacitance, SpecificCapacitance)),
    ];
    pairs.extend(
        membrane
            .channels
            .iter()
            .map(|channel| (format!("channel {}", channel.name), methods::describe_channel(channel))),
    );
    pairs.extend(
        model.stimuli.iter().take(20).map(|own| (own.key.replace('.', " "), methods::describe_stimulus(own, model))),
    );
    pairs.extend(methods::describe_regions(model).into_iter().take(20).map(|words| ("region".into(), words)));
    page.section("Model");
    page.pairs(pairs);
}

fn simulation(page: &mut Page, run: &StoredRun) -> Result<()> {
    let selection = Selection::default();
    let view = Excerpt::new(run, &selection)?;
    page.section("Simulation");
    if view.suits_map() {
        page.figure(&view.spacetime_figure(&Page::style())?, "The membrane potential over time and position");
    }
    if run.model.geometry.is_tree() && run.model.is_active() {
        page.figure(&view.tree_figure()?, "The cell, coloured by the time at which the spike arrives");
    }
    if run.model.is_active() {
        page.paragraph(run.summary["explanation"].as_str().unwrap_or_default());
    }
    page.facts("run", &run.summary);
    page.section("Traces");
    page.figure(&view.traces_figure()?, "Time courses of the recorded variables");
    Ok(())
}

pub fn page(contents: &Contents, run: &StoredRun) -> Result<String> {
    let (model, mut page) = (&contents.setup.model, Page::new(caption(&contents.setup.model)));
    let mut commands =
        vec!["report model.toml -o report.html".to_owned(), "run model.toml -o run.h5 --plot run.png".into()];
    parameters(&mut page, model, contents.membrane_name);
    simulation(&mut page, run)?;

    let mut velocity = None;
    if let Some(finding @ Finding::Velocity(found)) = &contents.velocity {
        let facts = finding.facts(model);
        page.section("Conduction velocity");
        page.paragraph(&found.verdict.explanation);
        page.facts("velocity", &facts);
        if found.speed.is_some() {
            page.figure(&finding::draw(finding, model), "Arrival time against position, with the fitted line");
        }
        if !found.rungs.is_empty() {
            page.paragraph("Each grid is twice as fine as the one before. The velocity above is their limit.");
            let grids = Table::of(facts["grids"].as_array().into_iter().flatten());
            page.table(
                "convergence",
                &grids.select(|column| {
                    !facts["grids"][0][column].is_null() && !["steps", "compartments"].contains(&column)
                }),
            );
        }
        if found.spike.is_some() {
            page.section("The spike");
            page.facts("spike", &facts["spike"]);
        }
        commands.push("velocity model.toml".into());
        velocity = Some(found);
    }

    let lengths = if let Finding::LengthConstant(found) = &contents.lengths { Some(found) } else { None };
    if let Some(found) = lengths.filter(|found| found.input_resistance.is_some()) {
        page.section(if found.slope.is_some() { "Length constants" } else { "Passive properties" });
        page.paragraph(&found.explanation);
        page.facts("length-constant", &found.facts());
        if found.slope.is_some() {
            page.figure(
                &finding::draw(&contents.lengths, model),
                "The steady response to a small current, against distance",
            );
        }
        commands.push("length-constant model.toml".into());
    }

    if let Some((axis, sizes)) = &contents.sizes {
        let size = if axis.contains("radius") { "radius" } else { "diameter" };
        page.section(&format!("Velocity against {size}"));
        if let Some(law) = sizes.fit() {
            page.paragraph(&format!(
                "The velocity goes as the {size} to the power {}.",
                with_error(law.exponent, law.exponent_error)
            ));
        }
        page.figure(&sweep::curves(sizes, sizes.headline(), None)?, &format!("Velocity against {size}"));
        page.table(&format!("velocity-against-{size}"), &sizes.digest());
        let geometry = if size == "diameter" { " --set myelinated.geometry=interpolated" } else { "" };
        commands.push(format!("sweep velocity model.toml{geometry} --vary {axis}"));
    }

    page.section("Methods");
    let compartments = run.summary["compartments"].as_u64().unwrap_or(0);
    page.paragraph(&methods::paragraph(contents.setup, contents.membrane_name, compartments, velocity, lengths));
    page.section("To reproduce this");
    let inputs = if contents.provenance.inputs.is_empty() { "" } else { ", and the files that it names beside it" };
    page.paragraph(&format!(
        "Save the model below as model.toml{inputs}. The first command makes this page, and the others its parts."
    ));
    page.code(&commands.iter().map(|command| format!("loligo {command}\n")).collect::<String>());
    page.download("model.toml", contents.provenance.model.as_bytes());
    contents.provenance.inputs.iter().for_each(|(name, text)| page.download(name, text.as_bytes()));
    page.code(&contents.provenance.model);
    Ok(page.finish())
}
