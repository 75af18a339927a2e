//! A model owns the contents of its files from the moment it names them. Rewriting a file, or changing the working
//! folder, then changes no model that exists.

use super::document::Document;
use super::files::held::{Files, InputFile};
use super::files::inline_tables::needs_no_file;
use super::items::item::{Item, Value};
use super::items::keys::resolve;
use super::items::kind::Kind;
use super::items::print;
use super::membrane::parse_file_of_channel;
use crate::compat::Rules;
use std::path::Path;

fn names_a_file(item: &Item) -> bool {
    let kind = item.peek_text().and(item.origin.key.as_deref()).and_then(|key| resolve(key).ok());
    kind.is_some_and(|path| matches!(path.kind, Kind::File | Kind::OneOrList(Kind::TimeOrFile)))
}

fn texts_within(item: &Item) -> Vec<String> {
    let mut texts = Vec::new();
    item.walk(&mut |part| texts.extend(part.peek_text().map(str::to_owned)));
    texts
}

/// The file that `file_key` names in `table`, and those that it includes. Any fault is left for the build to report.
fn read_with_includes(file_key: &Item, table: &Item, files: &Files, rules: Rules) -> Vec<InputFile> {
    let apart = files.with_nothing_read();
    if apart.read(file_key).is_ok() {
        _ = parse_file_of_channel(table, &apart, rules);
    }
    apart.all()
}

impl Document {
    /// Reads each file that it names and does not yet hold, and lets go of those that it no longer names.
    pub fn read_named_files(&mut self) {
        let mut named = Vec::new();
        self.written.walk(&mut |table| {
            for file_key in table.entries().iter().map(|entry| &entry.item).filter(|item| names_a_file(item)) {
                let name = file_key.text_or_empty();
                let read = || read_with_includes(file_key, table, &self.files, self.rules);
                named.push((name.to_owned(), self.files.kept_for(name).unwrap_or_else(read)));
            }
        });
        self.files = self.files.keeping(named).into();
    }

    /// The same, for a file that is to stand in `folder`: it names its files from the root, unless they are beside it.
    pub fn for_folder(&self, folder: &Path) -> Document {
        let mut keys = Vec::new();
        self.written.walk(&mut |item| {
            keys.extend(
                item.origin.key.clone().filter(|_| names_a_file(item)).zip(item.peek_text().map(str::to_owned)),
            );
        });
        let mut moved = self.clone();
        for (key, name) in keys {
            let Ok(path) = self.files.path(&name).canonicalize() else { continue };
            if folder.join(&name).canonicalize().ok().as_ref() != Some(&path) {
                _ = moved.set_value("", &key, Value::Text(path.display().to_string()));
            }
        }
        moved
    }

    /// Its keys with their defaults, in one order and in the same units, and the files that it names.
    pub fn identity(&self) -> String {
        let in_full = self.build().and_then(|built| self.with_text("", &built.to_toml()));
        let mut keys = print::to_json(&in_full.as_ref().unwrap_or(self).written);
        keys.sort_all_objects();
        let names = texts_within(&self.written);
        let included: Vec<InputFile> = names.iter().filter_map(|name| self.files.kept_for(name)).flatten().collect();
        let mut files = self.files.all_held();
        files.retain(|file| names.contains(&file.name) || included.contains(file));
        format!("{keys} {:?}", Vec::from_iter(files.iter().map(|file| (&file.name, file.text.trim()))))
    }

    /// The texts that stand at the dotted `key`, or anywhere within it.
    pub fn texts_at(&self, key: &str) -> Vec<String> {
        let item = resolve(key).ok().and_then(|path| self.written.find(&path.dotted));
        item.map_or(Vec::new(), texts_within)
    }

    /// Forgets its copy of any file that has one of these `names`, and of those that such a file may include.
    pub fn read_again(&mut self, mut names: Vec<String>) {
        names.retain(|name| self.files.holds(name) && (!needs_no_file(name) || self.files.is_on_disk(name)));
        if names.is_empty() {
            return;
        }
        let named_by_model = texts_within(&self.written);
        let is_among = |list: &[String], name: &str| list.iter().any(|known| known == name);
        self.files = self.files.without(|name| is_among(&names, name) || !is_among(&named_by_model, name)).into();
        self.only_copies.extend(names.into_iter().filter(|name| self.files.holds(name)));
    }
}
