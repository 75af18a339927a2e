//! The files that a model names.

use super::item::Item;
use crate::error::Result;
use crate::formats::input::text;
use crate::limits;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// Each file is read once, so that every point of a sweep, and the stored copy, see the same text.
#[derive(Debug, Default)]
pub struct Files {
    /// Where relative paths start.
    folder: PathBuf,
    /// By the name that the model uses.
    texts: Mutex<BTreeMap<String, Arc<str>>>,
}

impl Files {
    /// `embedded` texts stand in for the files of their names.
    pub fn new(folder: PathBuf, embedded: Vec<(String, String)>) -> Files {
        Files { folder, texts: Mutex::new(embedded.into_iter().map(|(name, text)| (name, text.into())).collect()) }
    }

    /// The name and the text of the file that `item` names.
    pub fn read<'a>(&self, item: &'a Item) -> Result<(&'a str, Arc<str>)> {
        let name = item.as_text().unwrap_or_default();
        let mut texts = self.texts.lock().unwrap_or_else(PoisonError::into_inner);
        if !texts.contains_key(name) {
            let text = text::read(&self.path(name), limits::DATA_BYTES).map_err(|error| {
                item.blame(if self.path(name).exists() {
                    error
                } else {
                    error.help("paths are relative to the model file")
                })
            })?;
            texts.insert(name.to_owned(), text.into());
        }
        Ok((name, texts[name].clone()))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// The names and texts of those read so far.
    pub fn all(&self) -> Vec<(String, Arc<str>)> {
        self.texts.lock().unwrap_or_else(PoisonError::into_inner).clone().into_iter().collect()
    }
}
