//! A model as the user wrote it.

use super::files::held::{Files, InputFile};
use super::files::inline_tables::{name_in_memory, take_inline_tables, with_inline_tables};
use super::items::conform::{conform, scalar_text};
use super::items::edit::{clear_key, keys_lost, set_key};
use super::items::inheritance::{full_text, regions_inherit};
use super::items::item::{Item, Origin, Value};
use super::items::{keys, print, schema, toml};
use crate::compat::Rules;
use crate::error::{Error, Place, Result, excerpt};
use crate::units::Quantity;
use std::sync::Arc;

/// A model as the user wrote it, checked key by key. Whether the keys fit together shows in [`Document::build`].
#[derive(Debug, Clone)]
pub struct Document {
    /// The text as written.
    pub text: Arc<str>,
    /// The files that it names. Its copies share them.
    pub files: Arc<Files>,
    /// By which its files are read and its open values chosen.
    pub rules: Rules,
    /// What its user should know of where it came from.
    pub remarks: Vec<String>,
    /// The keys that the user wrote or set, with no defaults.
    pub(super) written: Item,
    /// Those that were lost when their table was set as a whole.
    pub(super) dropped: Vec<String>,
    /// The files that were named anew, and of which there is only a copy.
    pub(super) only_copies: Vec<String>,
}

impl Document {
    /// Reads the text of a model file. `name` is for messages.
    pub fn parse(name: &str, text: &str, files: Files) -> Result<Document> {
        let mut written = conform(toml::parse(name, text)?, &schema::MODEL, "")?;
        let files = take_inline_tables(&mut written, files);
        let (remarks, dropped, only_copies) = Default::default();
        Ok(Document {
            text: text.into(),
            files: Arc::new(files),
            rules: Rules::TODAY,
            remarks,
            written,
            dropped,
            only_copies,
        })
    }

    /// Another text that names the same files, and is read by the same rules.
    pub fn with_text(&self, name: &str, text: &str) -> Result<Document> {
        Ok(Document { files: self.files.clone(), rules: self.rules, ..Document::parse(name, text, Files::default())? })
    }

    /// This full model, in which all counts as written, with those defaults left open again that regions must not inherit.
    /// `original` gives the model that it was filled in from.
    pub fn with_defaults_reopened(&self, name: &str, original: impl FnOnce() -> Document) -> Result<Document> {
        if !regions_inherit(&self.written) {
            return Ok(self.clone());
        }
        self.with_text(name, &full_text(&self.written, &original().written))
    }

    /// The same, to be read by other `rules`.
    pub fn under(&self, rules: Rules) -> Document {
        Document { rules, ..self.clone() }
    }

    /// A patch of the default membrane.
    pub fn patch() -> Result<Document> {
        Document::parse("patch", "[patch]\narea = \"1000 um2\"\n", Files::default())
    }

    /// Sets a dotted key, or with `auto` clears it. `origin`, such as `--set`, is for messages.
    pub fn set(&mut self, origin: &str, key: &str, value: &str) -> Result<()> {
        let place = Place { source: origin.to_owned(), line: None, text: format!("{key}={value}") };
        self.set_item(key, toml::parse_value(value, place))
    }

    /// Sets a dotted key to a quantity or a plain number, as a sweep or a nerve does.
    pub fn set_value(&mut self, origin: &str, key: &str, value: impl Into<Value>) -> Result<()> {
        let value = value.into();
        let place = Place { source: origin.to_owned(), line: None, text: format!("{key}={}", scalar_text(&value)?) };
        self.set_item(key, Item { value, origin: Origin { place: Some(place.into()), ..Origin::default() } })
    }

    fn set_item(&mut self, key: &str, typed: Item) -> Result<()> {
        let path = keys::resolve(key).map_err(|error| typed.blame(error.key(excerpt(key))))?;
        if typed.is_auto() {
            clear_key(&mut self.written, &path);
            return Ok(());
        }
        let item = conform(typed, path.kind, &path.dotted)?;
        if let Some(old) = self.written.find(&path.dotted) {
            self.dropped.extend(keys_lost(old, &item, &path.dotted));
        }
        set_key(&mut self.written, &path, item)
    }

    /// Gives the dotted `key` a table that is held in memory, in place of a file.
    pub fn set_table(&mut self, origin: &str, key: &str, csv: &str) -> Result<()> {
        self.set(origin, key, "auto")?;
        let file = InputFile { name: name_in_memory(key, &self.written), text: csv.to_owned().into() };
        self.set_value(origin, key, Value::Text(file.name.clone()))?;
        self.files = self.files.with_file(file).into();
        Ok(())
    }

    /// One for each key that was dropped and has not been set again, and for each file that could not be read again.
    pub(super) fn warnings_of_settings(&self) -> impl Iterator<Item = String> {
        let lost = self.dropped.iter().filter(|key| !self.has(key)).map(|key| {
            format!("{key} was dropped when its table was set as a whole; set dotted keys to keep the others")
        });
        let copies = self.only_copies.iter().map(|name| self.files.path(name));
        let copies = copies.map(|path| format!("there is no file {}, so the model's own copy is used", path.display()));
        self.remarks.iter().cloned().chain(lost).chain(copies)
    }

    /// Whether the user wrote or set this dotted key.
    pub fn has(&self, key: &str) -> bool {
        self.written.find(key).is_some()
    }

    /// That which the user wrote or set at this dotted key.
    pub fn quantity(&self, key: &str) -> Option<Quantity> {
        self.written.find(key)?.as_quantity()
    }

    /// What the user wrote and set, as TOML.
    pub fn to_toml(&self) -> String {
        print::to_toml(&self.written)
    }

    /// The same, with each table that has no file written into it.
    pub fn to_whole_toml(&self) -> String {
        print::to_toml(&with_inline_tables(&self.written, &self.files))
    }

    /// Adds to `error` the line of the key that it names.
    pub fn locate(&self, error: Error) -> Error {
        match error.faulty_key().and_then(|key| self.written.find(key)) {
            Some(item) => error.at(item.origin.place.as_deref().cloned()),
            None => error,
        }
    }
}
