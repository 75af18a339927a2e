//! The command that was probably meant, where one lacks its model or gives a model's key as a flag.

use crate::{Model, model_schema};
use clap::error::{ContextKind, ContextValue, Error, ErrorKind};
use serde_json::Value as Json;

/// No more mistakes than this are mended.
const MOST_REPAIRS: usize = 6;
/// The model that is suggested where none was given.
const USUAL_MODEL: &str = "squid";

/// A command that can be read, and what was wrong with the one that was typed.
pub struct Repaired {
    pub faults: Vec<String>,
    pub words: Vec<String>,
}

/// Adds to `keys` each dotted key below `prefix` in `schema`, down to `depth` tables.
fn collect_keys(schema: &Json, prefix: &str, depth: usize, keys: &mut Vec<String>) {
    let forms = || [schema].into_iter().chain(schema["anyOf"].as_array().into_iter().flatten());
    let first_of_list = forms().map(|form| &form["items"]).find(|items| items["properties"].is_object());
    let (table, prefix) = match first_of_list {
        Some(items) => (items, format!("{prefix}0.")),
        None => (forms().find(|form| form["properties"].is_object()).unwrap_or(schema), prefix.to_owned()),
    };
    for (name, member) in table["properties"].as_object().into_iter().flatten() {
        keys.push(format!("{prefix}{name}"));
        if depth > 0 {
            collect_keys(member, &format!("{prefix}{name}."), depth - 1, keys);
        }
    }
}

/// The key that `name` is, or ends in. Of several it takes the first that the model in `words` accepts with `value`.
fn key_named(name: &str, value: &str, words: &[String]) -> Option<String> {
    let name = name.replace('-', "_");
    let mut keys = Vec::new();
    collect_keys(&serde_json::from_str(&model_schema()).ok()?, "", 1, &mut keys);
    keys.retain(|key| *key == name || key.ends_with(&format!(".{name}")));
    keys.sort_by_key(|key| key.matches('.').count());
    keys.extend(name.contains('.').then_some(name));
    let named_model = words.iter().filter(|word| !word.starts_with('-')).find_map(|word| Model::load(word).ok());
    let model = named_model.or_else(|| Model::load(USUAL_MODEL).ok())?;
    let is_accepted = |key: &&String| model.clone().set(key, value).is_ok_and(|model| model.check().is_ok());
    keys.iter().find(is_accepted).or(keys.first()).cloned()
}

impl Repaired {
    /// `--radius 10um`, `--radius=10um` and `radius=10um` all become `--set axon.radius=10um`.
    fn turn_into_setting(&mut self, argument: &str) -> Option<()> {
        let place = self.words.iter().position(|word| word == argument || word.starts_with(&format!("{argument}=")))?;
        let word = self.words.remove(place);
        let (name, value) = match word.split_once('=') {
            Some((name, value)) => (name, value.to_owned()),
            None if word.starts_with("--") && place < self.words.len() => (&*word, self.words.remove(place)),
            None => return None,
        };
        let key = key_named(name.trim_start_matches('-'), &value, &self.words)?;
        let is_varied = self.words.iter().any(|word| word == "sweep") && value.contains([',', ':']);
        let flag = if is_varied { "--vary" } else { "--set" };
        self.faults.push(format!("`{name}` is not an option; {key} is a key of the model, and goes after {flag}"));
        self.words.splice(place..place, [flag.to_owned(), format!("{key}={value}")]);
        Some(())
    }

    fn add_model(&mut self) {
        let place = self
            .words
            .iter()
            .skip(1)
            .position(|word| word.starts_with('-'))
            .map_or(self.words.len(), |place| place + 1);
        self.faults.push("the model is missing: name a model file, or a preset from `loligo init --list`".into());
        self.words.insert(place, USUAL_MODEL.into());
    }

    fn mend(&mut self, error: &Error) -> Option<()> {
        match (error.kind(), error.get(ContextKind::InvalidArg)?) {
            (ErrorKind::UnknownArgument, ContextValue::String(argument)) => self.turn_into_setting(argument),
            (ErrorKind::MissingRequiredArgument, ContextValue::Strings(missing)) => {
                missing.iter().any(|name| name == "<MODEL>").then(|| self.add_model())
            }
            _ => None,
        }
    }
}

/// `words` with their mistakes mended, if those are all of these kinds. `parse` gives the error of a command, if it has one.
pub fn repair(words: Vec<String>, parse: impl Fn(&[String]) -> Option<Error>) -> Option<Repaired> {
    let mut repaired = Repaired { faults: Vec::new(), words };
    for _ in 0..MOST_REPAIRS {
        let Some(error) = parse(&repaired.words) else { return Some(repaired) };
        repaired.mend(&error)?;
    }
    None
}
