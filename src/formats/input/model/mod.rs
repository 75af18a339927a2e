//! Model files: from text to a [`Model`], and back to text with every default filled in.

mod conform;
mod expand;
mod files;
mod geometry;
mod item;
pub mod library;
mod membrane;
mod plausible;
mod record;
mod regions;
pub mod schema;
mod stimuli;
mod toml;

pub use conform::resolve;
pub use files::Files;

use crate::error::{Error, Place, Result, excerpt};
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::model::ions::{Ion, Solutions};
use crate::model::stimulus::Action;
use crate::units::Dimension::*;
use item::{Item, Value};
use std::sync::Arc;

/// A model as the user wrote it, checked key by key.
#[derive(Debug, Clone)]
pub struct Document {
    /// The text as written.
    pub text: Arc<str>,
    pub files: Arc<Files>,
    root: Item,
}

/// A model, and the document that gives exactly it.
#[derive(Debug, Clone)]
pub struct Built {
    pub model: Model,
    pub warnings: Vec<String>,
    full: Item,
}

impl Document {
    /// `name` is for messages.
    pub fn parse(name: &str, text: &str, files: Files) -> Result<Document> {
        let root = conform::conform(toml::parse(Some(name), text)?, &schema::MODEL, "")?;
        Ok(Document { text: text.into(), files: Arc::new(files), root })
    }

    /// A patch of the default membrane.
    pub fn patch() -> Result<Document> {
        Document::parse("patch", "[patch]\narea = \"1000 um2\"\n", Files::default())
    }

    /// Sets a dotted key, or with `auto` clears it. `origin` is for messages.
    pub fn set(&mut self, origin: &str, key: &str, value: &str) -> Result<()> {
        let place = Place { source: origin.to_owned(), line: None, text: format!("{key}={value}") };
        let (key, kind) = resolve(key).map_err(|error| error.key(excerpt(key)).at(place.clone()))?;
        let typed = Item { key: Some(key.as_str().into()), ..toml::parse_value(value, place) };
        let item = (!conform::is_auto(&typed)).then(|| conform::conform(typed.clone(), kind, &key)).transpose()?;
        conform::put(&mut self.root, &schema::MODEL, &key.split('.').collect::<Vec<_>>(), item, &typed)
    }

    /// Whether the user wrote this dotted key.
    pub fn has(&self, key: &str) -> bool {
        self.root.find(key).is_some()
    }

    /// What the user wrote and set, as TOML.
    pub fn to_toml(&self) -> String {
        self.root.to_toml()
    }

    /// Adds to `error` the line of the key that it names.
    pub fn locate(&self, error: Error) -> Error {
        let place = error.faulty_key().and_then(|key| self.root.find(key)?.place.as_deref().cloned());
        error.at(place)
    }

    pub fn build(&self) -> Result<Built> {
        let (mut root, files) = (self.root.clone(), &*self.files);
        let (geometry, resistivity) = geometry::build(&mut root, files)?;

        let usual = Item::from(if root.has("myelinated") { "mrg" } else { "hh" });
        let (membrane, temperature) = expand::of_library(self.root.find("membrane.model").unwrap_or(&usual), files)?;
        root.set("membrane", membrane);
        expand::expand(&mut root, &self.root, files)?;
        root.or_quantity("temperature", temperature, Temperature);
        let noise = root.get_mut("noise").map(|table| match table.or_insert("seed", Value::Whole(1)).value {
            Value::Whole(seed) => seed as u64,
            _ => 1,
        });
        let regions = regions::build(&root, &geometry, resistivity, files)?;
        let stimuli = stimuli::build(&mut root, &geometry, files)?;

        let simulation = root.or_insert("simulation", Item::table());
        let [duration, dx, dt, initial_potential] =
            ["duration", "dx", "dt", "initial_potential"].map(|key| simulation.number(key));
        let record = record::build(root.or_insert("record", Item::table()), &geometry, &regions, &stimuli, files)?;
        let model =
            Model { geometry, regions, stimuli, duration, dx, dt, initial_potential, record, noise_seed: noise };
        Ok(Built { warnings: plausible::warnings(&self.root, &model), model, full: root })
    }
}

impl Built {
    /// Takes over the automatic values of `chosen`, which is this model with its open settings chosen.
    pub fn settle(&mut self, chosen: &Model) {
        let root = &mut self.full;
        match &chosen.geometry {
            Geometry::Myelinated(fibre) => {
                root.or_insert("myelinated", Item::table()).or_insert("nodes", Value::Whole(fibre.nodes as i64));
            }
            geometry => root.get_mut("axon").into_iter().for_each(|axon| {
                axon.or_quantity("length", geometry.section_length(0), Length);
            }),
        }
        for stimulus in &chosen.stimuli {
            let (list, index) = stimulus.key.split_once('.').unwrap_or_default();
            let Some(table) = index.parse().ok().and_then(|i: usize| root.all_mut(list).get_mut(i)) else { continue };
            if stimulus.timing.duration.is_finite() {
                table.or_quantity("duration", stimulus.timing.duration, Time);
            }
            if let Some(amplitude) = stimulus.amplitude.filter(|_| stimulus.action != Action::Clamp) {
                table.or_quantity("current", amplitude, stimulus.dimension());
            }
        }
        let values = [
            ("simulation", "duration", chosen.duration, Time),
            ("simulation", "dx", chosen.dx, Length),
            ("simulation", "dt", chosen.dt, Time),
            ("record", "interval", chosen.record.interval, Time),
            ("record", "spacing", chosen.record.spacing, Length),
        ];
        for (table, key, value, dimension) in values {
            if let Some(value) = value {
                root.or_insert(table, Item::table()).set(key, Value::Quantity(value, dimension));
            }
        }
        self.model = chosen.clone();
    }

    /// The full document, in the order of the schema.
    fn ordered(&self) -> Item {
        let schema::Kind::Table(keys) = schema::MODEL else { unreachable!("a model is a table") };
        let mut root = self.full.clone();
        root.entries_mut().sort_by_key(|entry| keys.iter().position(|key| key.0 == entry.0));
        root
    }

    pub fn to_toml(&self) -> String {
        self.ordered().to_toml()
    }

    pub fn to_json(&self) -> serde_json::Value {
        self.ordered().to_json()
    }

    /// The preparation whose concentrations hold where the model names none.
    pub fn preparation(&self) -> &'static str {
        expand::preparation(self.membrane_name())
    }

    /// Gives `solutions` the model's temperature, and the concentrations that `document` names.
    pub fn amend(&self, document: &Document, solutions: &mut Solutions) {
        solutions.temperature = self.model.membrane().temperature;
        for (symbol, crate::model::ions::Concentrations { inside, outside }) in
            Ion::SYMBOLS.iter().zip(&mut solutions.concentrations)
        {
            let pool = self.model.membrane().calcium.filter(|_| *symbol == "ca").map(|pool| pool.resting);
            let root = if pool.is_some() { &self.full } else { &document.root };
            let own = |side: &str| root.find(&format!("ions.{symbol}.{side}")).and_then(Item::as_number);
            (*inside, *outside) = (own("inside").or(pool).unwrap_or(*inside), own("outside").unwrap_or(*outside));
        }
    }

    /// The name of the membrane's model.
    pub fn membrane_name(&self) -> &str {
        self.full.find("membrane.model").and_then(Item::as_text).unwrap_or_default()
    }
}
