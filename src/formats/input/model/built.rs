//! A model together with the full document that gives exactly it.

use super::document::Document;
use super::files::inputs::Accounts;
use super::items::inheritance::full_text;
use super::items::item::{Item, Value};
use super::items::print;
use super::items::schema::TOP_LEVEL_KEYS;
use super::membrane::preparation_of;
use crate::measure::experiment::setup::{Numerics, Setup};
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::model::ions::{Ion, Solutions};
use crate::model::stimulus::Stimulus;
use crate::units::Dimension::{Length, Time, Voltage};

/// A model, and the document that gives exactly it.
#[derive(Debug, Clone)]
pub struct Built {
    pub model: Model,
    /// About values that are legal, but more likely a slip.
    pub warnings: Vec<String>,
    /// The keys that were written and change nothing. The warnings name them too.
    pub unused: Vec<String>,
    pub accounts: Accounts,
    /// The user's keys with every default filled in.
    pub(super) full: Item,
    /// The `membrane` and the `ions` as they were written, if a region tells those from defaults.
    pub(super) inherited: Option<Item>,
}

impl Built {
    /// The full document as TOML, which builds the same model again.
    pub fn to_toml(&self) -> String {
        match &self.inherited {
            Some(written) => full_text(&self.in_schema_order(), written),
            None => print::to_toml(&self.in_schema_order()),
        }
    }

    /// The full document as JSON.
    pub fn to_json(&self) -> serde_json::Value {
        print::to_json(&self.in_schema_order())
    }

    /// That of one dotted `key`, as JSON. A radius also gives the diameter, and the reverse.
    pub fn value(&self, key: &str) -> Option<serde_json::Value> {
        let of_other_size = || {
            let (other, factor) = match key.rsplit_once('.')? {
                (table, "radius") => (format!("{table}.diameter"), 0.5),
                (table, "diameter") => (format!("{table}.radius"), 2.0),
                _ => return None,
            };
            Some(Item::quantity(factor * self.full.find(&other)?.as_quantity()?.value, Length))
        };
        self.full.find(key).cloned().or_else(of_other_size).as_ref().map(print::to_json)
    }

    fn in_schema_order(&self) -> Item {
        let mut full = self.full.clone();
        full.entries_mut().sort_by_key(|entry| TOP_LEVEL_KEYS.iter().position(|key| key.name == entry.name));
        full
    }

    /// The name of the membrane's model.
    pub fn membrane_name(&self) -> &str {
        self.full.find("membrane.model").map_or("", Item::text_or_empty)
    }

    /// The preparation whose concentrations hold where the model names none.
    pub fn preparation(&self) -> &'static str {
        preparation_of(self.membrane_name())
    }

    /// Gives `solutions` the model's temperature, and the concentrations that `document` names.
    /// If the membrane has a calcium pool, the calcium on both sides is the model's, whether written or not.
    pub fn apply_concentrations(&self, document: &Document, solutions: &mut Solutions) {
        let membrane = self.model.cell.membrane();
        solutions.temperature = membrane.temperature;
        for (ion, concentrations) in Ion::ALL.into_iter().zip(&mut solutions.concentrations) {
            let mut source = &document.written;
            if ion == Ion::Calcium
                && let Some(resting) = self.full.find("membrane.calcium.resting").and_then(Item::as_number)
                && membrane.has_calcium()
            {
                concentrations.inside = resting;
                source = &self.full;
            }
            if let Some(table) = source.find(&format!("ions.{}", ion.symbol())) {
                concentrations.inside = table.number("inside").unwrap_or(concentrations.inside);
                concentrations.outside = table.number("outside").unwrap_or(concentrations.outside);
            }
        }
    }

    /// Takes over the values that the `setup` of this model has chosen.
    pub fn adopt_choices(&mut self, setup: &Setup) {
        let Model { cell, protocol, .. } = &setup.model;
        let Numerics { step_sizes, longest_dt, rest_tolerance, .. } = setup.numerics;
        let has_spacing = cell.geometry.follows_the_grid();
        self.adopt_length(&cell.geometry);
        protocol.stimuli.iter().for_each(|stimulus| self.adopt_pulse(stimulus));

        let simulation = self.full.table_or_insert("simulation");
        simulation.set("duration", Item::quantity(setup.duration, Time));
        if has_spacing {
            simulation.set("dx", Item::quantity(step_sizes.dx, Length));
        }
        simulation.set("dt", Item::quantity(step_sizes.dt, Time));
        // Beside a written grid these are off, unless they are written too.
        if longest_dt > step_sizes.dt {
            simulation.set("longest_dt", Item::quantity(longest_dt, Time));
        }
        let dx_grading = if has_spacing { step_sizes.dx_grading } else { 0.0 };
        let shares =
            [("dx_grading", dx_grading), ("dt_grading", step_sizes.dt_grading), ("rest_tolerance", rest_tolerance)];
        for (key, share) in shares.into_iter().filter(|&(_, share)| share > 0.0) {
            simulation.set(key, Value::Number(share));
        }
        protocol.ends.inspect(|ends| simulation.set("ends", ends.name()));

        let record = self.full.table_or_insert("record");
        record.set("interval", Item::quantity(setup.interval, Time));
        protocol.record.spacing.inspect(|&spacing| record.set("spacing", Item::quantity(spacing, Length)));
        self.model = setup.model.clone();
    }

    /// The same model with the defaults of `OldWay::PlainRecording`. Checkpoints and shards are matched by its text.
    pub fn with_plain_recording(&self, variables_are_written: bool) -> Built {
        /// In mV.
        const SPIKE_THRESHOLD: f64 = -20.0;
        let mut built = Built { inherited: None, ..self.clone() };
        let record = built.full.table_or_insert("record");
        if !variables_are_written {
            record.set("variables", Value::List(vec!["v".into()]));
            built.model.protocol.record.variables.truncate(1);
        }
        built.model.protocol.record.spike_threshold =
            Some(record.quantity_or_insert("spike_threshold", SPIKE_THRESHOLD, Voltage));
        built
    }

    /// Fills in the length of an axon, or the number of nodes of a myelinated fibre.
    fn adopt_length(&mut self, geometry: &Geometry) {
        if geometry.short_form().is_some() {
            self.full.table_or_insert("myelinated").get_or_insert("nodes", Value::Whole(geometry.node_count() as i64));
        } else if let Some(axon) = self.full.get_mut("axon") {
            axon.quantity_or_insert("length", geometry.section_length(geometry.trunk()), Length);
        }
    }

    /// Fills in the duration and the current of a stimulus.
    fn adopt_pulse(&mut self, stimulus: &Stimulus) {
        let Some(table) = self.table_of(stimulus).filter(|table| !table.has("shock")) else { return };
        if stimulus.timing.duration.is_finite() {
            table.quantity_or_insert("duration", stimulus.timing.duration, Time);
        }
        if let Some(amplitude) = stimulus.amplitude
            && !stimulus.is_clamp()
        {
            table.quantity_or_insert("current", amplitude, stimulus.dimension());
        }
    }

    /// The table at the key of `stimulus`, such as `electrode.0`.
    fn table_of(&mut self, stimulus: &Stimulus) -> Option<&mut Item> {
        let (list, index) = stimulus.key.split_once('.')?;
        let index: usize = index.parse().ok()?;
        self.full.members_of_mut(list).get_mut(index)
    }
}
