//! What a report says, and in which order.

use super::caption::{caption, typeset_value};
use super::measures::{length_constant_figure, velocity_figure};
use super::methods::{self, describe_channels, describe_geometry, describe_regions, describe_stimulus};
use super::page::{Item, Page};
use super::run::{Excerpt, Selection};
use super::sweep::{curves_figure, find_column};
use crate::error::Result;
use crate::formats::stored::provenance::Provenance;
use crate::formats::stored::run::StoredRun;
use crate::measure::conditions::Conditions;
use crate::measure::experiment::setup::Setup;
use crate::measure::length_constant::LengthConstant;
use crate::measure::result::{Describe, Importance, Table};
use crate::measure::run::RunSummary;
use crate::measure::sweep::Sweep;
use crate::measure::velocity::Velocity;
use crate::model::Model;
use crate::units::Dimension::{SpecificCapacitance, Temperature};
use crate::units::with_error;

/// No more stimuli than this are listed, and no more regions.
const MOST_LISTED: usize = 20;

/// The velocity against the size of the fibre.
pub struct SizeSweep {
    /// `radius` or `diameter`.
    pub size: &'static str,
    /// What follows `loligo sweep velocity model.toml` in the command that gives it.
    pub arguments: String,
    pub sweep: Sweep,
}

/// The measurements of one model.
pub struct Report<'a> {
    pub setup: &'a Setup,
    pub provenance: &'a Provenance,
    pub membrane_name: &'a str,
    /// Of an active fibre.
    pub velocity: Option<Velocity>,
    pub lengths: LengthConstant,
    /// Of a uniform fibre that conducts.
    pub sizes: Option<SizeSweep>,
}

impl Report<'_> {
    /// The page, with the `run` of the model and its `summary`.
    pub fn to_html(&self, run: &StoredRun, summary: &RunSummary) -> Result<String> {
        let mut page = Page::new(caption(self.model()));
        self.add_model(&mut page);
        add_simulation(&mut page, run, summary)?;
        if let Some(velocity) = &self.velocity {
            self.add_velocity(&mut page, velocity);
        }
        if self.has_passive_properties() {
            self.add_length_constants(&mut page);
        }
        if let Some(sizes) = &self.sizes {
            add_size_sweep(&mut page, sizes)?;
        }
        page.add_section("Methods");
        let (compartments, velocity) = (summary.setup.compartments as u64, self.velocity.as_ref());
        page.add_paragraph(&methods::paragraph(
            self.setup,
            self.membrane_name,
            compartments,
            velocity,
            Some(&self.lengths),
        ));
        self.add_reproduction(&mut page);
        Ok(page.into_html())
    }

    fn model(&self) -> &Model {
        &self.setup.model
    }

    /// A cell whose rest is unstable has none.
    fn has_passive_properties(&self) -> bool {
        self.lengths.input_resistance_ohm.is_some()
    }

    fn add_model(&self, page: &mut Page) {
        let model = self.model();
        let membrane = model.membrane();
        let mut items = vec![
            Item::new("geometry", describe_geometry(model)),
            Item::new("temperature", typeset_value(membrane.temperature, Temperature)),
            Item::new("membrane", self.membrane_name),
            Item::new("capacitance", typeset_value(membrane.capacitance, SpecificCapacitance)),
        ];
        for (name, description) in describe_channels(membrane) {
            items.push(Item::new(format!("channel {name}"), description));
        }
        for stimulus in model.stimuli.iter().take(MOST_LISTED) {
            items.push(Item::new(stimulus.key.replace('.', " "), describe_stimulus(stimulus, model)));
        }
        for region in describe_regions(model).into_iter().take(MOST_LISTED) {
            items.push(Item::new("region", region));
        }
        page.add_section("Model");
        page.add_items(items);
    }

    fn add_velocity(&self, page: &mut Page, velocity: &Velocity) {
        let mut facts = velocity.facts();
        facts.extend(Conditions::of(self.model()).facts());
        page.add_section("Conduction velocity");
        page.add_paragraph(&velocity.explanation);
        page.add_facts("velocity", &facts);
        if velocity.velocity_m_per_s.is_some() {
            page.add_figure(
                &velocity_figure(velocity, self.model()),
                "Arrival time against position, with the fitted line",
            );
        }
        if !velocity.grids.is_empty() {
            let grids = Table::of(&velocity.grids);
            let is_shown =
                |column: usize| grids.columns[column].importance >= Importance::Main && grids.has_any_value(column);
            page.add_paragraph("Each grid is twice as fine as the one before. The velocity above is their limit.");
            page.add_table("convergence", &grids.select(is_shown));
        }
        if let Some(spike) = &velocity.spike {
            page.add_section("The spike");
            page.add_facts("spike", &spike.facts());
        }
    }

    fn add_length_constants(&self, page: &mut Page) {
        let lengths = &self.lengths;
        let has_length_constant = lengths.decay.theoretical.is_some();
        page.add_section(if has_length_constant { "Length constants" } else { "Passive properties" });
        page.add_paragraph(&lengths.explanation);
        page.add_facts("length-constant", &lengths.facts());
        if has_length_constant {
            let figure = length_constant_figure(lengths, self.model());
            page.add_figure(&figure, "The steady response to a small current, against distance");
        }
    }

    /// The commands that make the page and its parts, one to a line.
    fn commands(&self) -> String {
        let mut commands = String::from("loligo report model.toml -o report.html\n");
        commands += "loligo run model.toml -o run.h5 --plot run.png\n";
        if self.velocity.is_some() {
            commands += "loligo velocity model.toml\n";
        }
        if self.has_passive_properties() {
            commands += "loligo length-constant model.toml\n";
        }
        if let Some(sizes) = &self.sizes {
            commands += &format!("loligo sweep velocity model.toml {}\n", sizes.arguments);
        }
        commands
    }

    fn add_reproduction(&self, page: &mut Page) {
        let Provenance { model, inputs, .. } = self.provenance;
        let and_its_files = if inputs.is_empty() { "" } else { ", and the files that it names beside it" };
        page.add_section("To reproduce this");
        page.add_paragraph(&format!(
            "Save the model below as model.toml{and_its_files}. The first command makes this page, and the others its parts."
        ));
        page.add_code(&self.commands());
        page.add_download("model.toml", model.as_bytes());
        for input in inputs {
            page.add_download(&input.name, input.text.as_bytes());
        }
        page.add_code(model);
    }
}

fn add_simulation(page: &mut Page, run: &StoredRun, summary: &RunSummary) -> Result<()> {
    let everything = Selection::default();
    let excerpt = Excerpt::new(run, &everything)?;
    page.add_section("Simulation");
    if excerpt.suits_map() {
        page.add_figure(
            &excerpt.spacetime_figure(&Page::appearance())?,
            "The membrane potential over time and position",
        );
    }
    if run.model.is_active() {
        if run.model.geometry.is_tree() {
            page.add_figure(&excerpt.tree_figure()?, "The cell, coloured by the time at which the spike arrives");
        }
        page.add_paragraph(&summary.explanation);
    }
    page.add_facts("run", &summary.facts());
    page.add_section("Traces");
    page.add_figure(&excerpt.traces_figure()?, "Time courses of the recorded variables");
    Ok(())
}

fn add_size_sweep(page: &mut Page, sizes: &SizeSweep) -> Result<()> {
    let SizeSweep { size, sweep, .. } = sizes;
    let heading = format!("Velocity against {size}");
    page.add_section(&heading);
    if let Some(law) = sweep.power_law() {
        let exponent = with_error(law.exponent, law.exponent_error);
        page.add_paragraph(&format!("The velocity goes as the {size} to the power {exponent}."));
    }
    page.add_figure(&curves_figure(sweep, find_column(sweep, None)?, None), &heading);
    page.add_table(&format!("velocity-against-{size}"), &sweep.main_columns());
    Ok(())
}
