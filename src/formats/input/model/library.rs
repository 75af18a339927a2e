//! The channels and membranes that come with loligo.

use super::Document;
use super::conform::conform;
use super::item::Item;
use super::schema::{CHANNEL, Kind, MEMBRANE};
use crate::error::{Error, Result, excerpt, suggest};
use crate::model::membrane::Membrane;
use crate::units::Dimension::Temperature;
use std::sync::{LazyLock, OnceLock};

pub struct Entry {
    pub name: String,
    pub about: String,
    pub source: String,
    /// Of a membrane: the temperature that it is meant for.
    pub temperature: Option<f64>,
    kind: &'static Kind,
    written: Item,
    checked: OnceLock<Item>,
}

const SOUND: &str = "the built-in library is valid";

impl Entry {
    /// Its table. Only the entries that are used are checked, which keeps start-up short.
    pub fn definition(&self) -> &Item {
        self.checked.get_or_init(|| conform(self.written.clone(), self.kind, &self.name).expect(SOUND))
    }

    /// The tables of a model file that say the same.
    pub fn to_toml(&self) -> String {
        let mut root = Item::table();
        match self.temperature {
            Some(temperature) => {
                root.or_quantity("temperature", temperature, Temperature);
                root.or_insert("membrane", self.definition().clone()).set("model", self.name.as_str());
            }
            None => {
                let channels = root.or_insert("membrane", Item::table()).or_insert("channels", Item::table());
                channels.or_insert(&self.name, self.definition().clone());
            }
        }
        root.to_toml()
    }

    /// A membrane that has just this in it.
    pub fn membrane(&self) -> Result<Membrane> {
        let mut document = Document::patch()?;
        document.set("library", "membrane.model", if self.temperature.is_some() { &self.name } else { "custom" })?;
        if self.temperature.is_none() {
            document.set("library", &format!("membrane.channels.{}.use", self.name), &self.name)?;
        }
        Ok(document.build()?.model.membrane().clone())
    }
}

pub struct Shelf {
    what: &'static str,
    pub entries: Vec<Entry>,
}

pub struct Library {
    pub channels: Shelf,
    pub membranes: Shelf,
}

pub static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let root = super::toml::parse(None, include_str!("library.toml")).expect(SOUND);
    let shelf = |what: &'static str, kind: &'static Kind| {
        let entry = |(name, item): &(String, Item)| {
            let mut item = item.clone();
            let mut take = |key: &str| item.remove(key).and_then(|value| value.as_text().map(str::to_owned));
            let (about, source, temperature) = (take("about"), take("source"), take("temperature"));
            Entry {
                name: name.clone(),
                about: about.expect(SOUND),
                source: source.expect(SOUND),
                temperature: temperature.map(|text| Temperature.parse(&text).expect(SOUND)),
                kind,
                written: item,
                checked: OnceLock::new(),
            }
        };
        Shelf { what, entries: root.get(&format!("{what}s")).expect(SOUND).entries().iter().map(entry).collect() }
    };
    Library { channels: shelf("channel", &CHANNEL), membranes: shelf("membrane", &MEMBRANE) }
});

impl Shelf {
    pub fn find(&self, typed: &str) -> Result<&Entry> {
        let name = typed.trim().to_lowercase().replace(['_', ' '], "-");
        self.entries.iter().find(|entry| entry.name == name).ok_or_else(|| {
            Error::input(format!("the library has no {} `{}`", self.what, excerpt(typed)))
                .help(suggest(&name, self.entries.iter().map(|entry| entry.name.as_str())))
        })
    }
}
