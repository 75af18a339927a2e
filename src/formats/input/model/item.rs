//! A model file as a tree of values, each of which knows its key and its line.

use crate::error::{Error, Place, Result};
use crate::units::Dimension;
use std::fmt::Write;
use std::sync::Arc;

#[derive(Debug, Clone)]
pub enum Value {
    Text(String),
    Number(f64),
    Whole(i64),
    Flag(bool),
    Quantity(f64, Dimension),
    List(Vec<Item>),
    Table(Vec<(String, Item)>),
}

#[derive(Debug, Clone)]
pub struct Item {
    pub value: Value,
    /// Its dotted key, once it has been checked against the schema.
    pub key: Option<Arc<str>>,
    /// Where the user wrote it. Defaults have no place.
    pub place: Option<Arc<Place>>,
}

impl From<Value> for Item {
    fn from(value: Value) -> Self {
        Item { value, key: None, place: None }
    }
}

impl From<&str> for Item {
    fn from(text: &str) -> Self {
        Value::Text(text.to_owned()).into()
    }
}

/// Sets of keys of which a table holds one at most. Setting one removes its rivals.
const RIVALS: [&[&str]; 3] =
    [&["radius", "diameter", "area"], &["current", "voltage"], &["conductance", "permeability"]];

/// The keys that cannot stand beside `name`.
pub fn rivals(name: &str) -> impl Iterator<Item = &'static str> {
    let set: &[&str] = match name {
        "spacing" => &["at"],
        "at" => &["spacing"],
        "alpha" | "beta" => &["steady", "tau", "half_voltage", "slope"],
        "steady" => &["alpha", "beta", "half_voltage", "slope"],
        "half_voltage" | "slope" => &["alpha", "beta", "steady"],
        "use" => &["neuroml"],
        "neuroml" => &["use"],
        _ => RIVALS.into_iter().find(|set| set.contains(&name)).unwrap_or(&[]),
    };
    set.iter().copied().filter(move |rival| *rival != name)
}

impl Item {
    pub fn table() -> Item {
        Value::Table(Vec::new()).into()
    }

    /// An input error that points at this item.
    pub fn fault(&self, message: impl Into<String>) -> Error {
        self.blame(Error::input(message))
    }

    pub fn blame(&self, error: Error) -> Error {
        let error = error.at(self.place.as_deref().cloned());
        match self.key.as_deref() {
            Some(key) if !key.is_empty() => error.key(key),
            _ => error,
        }
    }

    pub fn entries(&self) -> &[(String, Item)] {
        if let Value::Table(entries) = &self.value { entries } else { &[] }
    }

    pub fn entries_mut(&mut self) -> &mut [(String, Item)] {
        if let Value::Table(entries) = &mut self.value { entries } else { &mut [] }
    }

    /// The members of a list; anything else stands for a list of itself.
    pub fn members(&self) -> &[Item] {
        if let Value::List(members) = &self.value { members } else { std::slice::from_ref(self) }
    }

    /// The members of the list `name`, if there is one.
    pub fn all(&self, name: &str) -> &[Item] {
        self.get(name).map_or(&[], Item::members)
    }

    pub fn all_mut(&mut self, name: &str) -> &mut [Item] {
        match self.get_mut(name).map(|list| &mut list.value) {
            Some(Value::List(members)) => members,
            _ => &mut [],
        }
    }

    /// An entry of a table, or a member of a list by its index.
    pub fn get(&self, name: &str) -> Option<&Item> {
        match &self.value {
            Value::List(members) => members.get(name.parse::<usize>().ok()?),
            _ => self.entries().iter().find(|entry| entry.0 == name).map(|entry| &entry.1),
        }
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut Item> {
        self.entries_mut().iter_mut().find(|entry| entry.0 == name).map(|entry| &mut entry.1)
    }

    /// The item at a dotted key.
    pub fn find(&self, key: &str) -> Option<&Item> {
        key.split('.').try_fold(self, Item::get)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// The entry `name`, which must be there; `example` shows how to write it.
    pub fn require(&self, name: &str, example: &str) -> Result<&Item> {
        self.get(name).ok_or_else(|| self.fault(format!("`{name}` is missing")).help(format!("add {name} = {example}")))
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    pub fn as_number(&self) -> Option<f64> {
        match self.value {
            Value::Number(value) | Value::Quantity(value, _) => Some(value),
            Value::Whole(value) => Some(value as f64),
            _ => None,
        }
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.get(name)?.as_text()
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.as_number()
    }

    /// The number at `name`, which must be there.
    pub fn needed(&self, name: &str, example: &str) -> Result<f64> {
        Ok(self.require(name, example)?.as_number().unwrap_or(f64::NAN))
    }

    pub fn remove(&mut self, name: &str) -> Option<Item> {
        let Value::Table(entries) = &mut self.value else { return None };
        entries.iter().position(|entry| entry.0 == name).map(|i| entries.remove(i).1)
    }

    /// The entry `name`, made from `default` if it is not there. `self` must be a table.
    pub fn or_insert(&mut self, name: &str, default: impl Into<Item>) -> &mut Item {
        let Value::Table(entries) = &mut self.value else { unreachable!("the schema makes this a table") };
        let index = entries.iter().position(|entry| entry.0 == name).unwrap_or_else(|| {
            entries.push((name.to_owned(), default.into()));
            entries.len() - 1
        });
        &mut entries[index].1
    }

    /// The quantity `name`, filled in with `default` if it is not there.
    pub fn or_quantity(&mut self, name: &str, default: f64, dimension: Dimension) -> f64 {
        self.or_insert(name, Value::Quantity(default, dimension)).as_number().unwrap_or(default)
    }

    /// Sets an entry, in place of its rivals.
    pub fn set(&mut self, name: &str, item: impl Into<Item>) {
        rivals(name).for_each(|rival| _ = self.remove(rival));
        *self.or_insert(name, Value::Flag(false)) = item.into();
    }

    /// Lays `over` on this table, table by table.
    pub fn merge(&mut self, over: &Item) {
        if over.place.is_some() {
            (self.key, self.place) = (over.key.clone(), over.place.clone());
        }
        for (name, item) in over.entries() {
            match (self.get_mut(name), &item.value) {
                (Some(own), Value::Table(_)) => own.merge(item),
                _ => self.set(name, item.clone()),
            }
        }
    }

    /// Calls `visit` on this and on everything in it.
    pub fn walk(&self, visit: &mut impl FnMut(&Item)) {
        visit(self);
        match &self.value {
            Value::List(members) => members.iter().for_each(|member| member.walk(visit)),
            _ => self.entries().iter().for_each(|entry| entry.1.walk(visit)),
        }
    }

    fn inline(&self) -> String {
        let joined = |parts: Vec<String>| parts.join(", ");
        match &self.value {
            Value::Text(text) => serde_json::Value::from(text.as_str()).to_string(),
            Value::Number(value) => format!("{value:?}"),
            Value::Whole(value) => value.to_string(),
            Value::Flag(value) => value.to_string(),
            Value::Quantity(value, dimension) => format!("\"{}\"", dimension.exact(*value)),
            Value::List(members) => format!("[{}]", joined(members.iter().map(Item::inline).collect())),
            Value::Table(entries) => {
                format!("{{ {} }}", joined(entries.iter().map(|(k, v)| format!("{k} = {}", v.inline())).collect()))
            }
        }
    }

    fn is_section(&self) -> bool {
        self.members().first().is_some_and(|first| matches!(first.value, Value::Table(_)))
    }

    fn write_toml(&self, path: &str, out: &mut String) {
        for (name, item) in self.entries().iter().filter(|entry| !entry.1.is_section()) {
            _ = writeln!(out, "{name} = {}", item.inline());
        }
        for (name, item) in self.entries().iter().filter(|entry| entry.1.is_section()) {
            let path = if path.is_empty() { name.clone() } else { format!("{path}.{name}") };
            for member in item.members() {
                let entries = member.entries();
                if matches!(item.value, Value::List(_)) {
                    _ = writeln!(out, "\n[[{path}]]");
                } else if entries.is_empty() || entries.iter().any(|entry| !entry.1.is_section()) {
                    _ = writeln!(out, "\n[{path}]");
                }
                member.write_toml(&path, out);
            }
        }
    }

    /// This table as a TOML document that reads back to the same values.
    pub fn to_toml(&self) -> String {
        let mut out = String::new();
        self.write_toml("", &mut out);
        out.trim_start().to_owned()
    }

    pub fn to_json(&self) -> serde_json::Value {
        match &self.value {
            Value::Text(text) => text.as_str().into(),
            Value::Number(value) => (*value).into(),
            Value::Whole(value) => (*value).into(),
            Value::Flag(value) => (*value).into(),
            Value::Quantity(value, dimension) => dimension.exact(*value).into(),
            Value::List(members) => members.iter().map(Item::to_json).collect(),
            Value::Table(entries) => entries.iter().map(|(name, item)| (name.clone(), item.to_json())).collect(),
        }
    }
}
