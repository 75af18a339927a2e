//! Where a job's model comes from: a file, a result, standard input or a preset.

use super::job::Job;
use crate::error::Result;
use crate::formats::input::model::{Built, Document, Files};
use crate::formats::input::presets::preset;
use crate::formats::input::text;
use crate::formats::stored::file::{ResultFile, is_result_file};
use crate::limits::MODEL_BYTES;
use std::path::{Path, PathBuf};

const STANDARD_INPUT: &str = "standard input";

/// A model as it was written and set, and the file that it came from.
#[derive(Debug, Clone)]
pub struct Source {
    pub document: Document,
    path: Option<PathBuf>,
}

fn read_document(path: &Path) -> Result<Document> {
    let name = path.display().to_string();
    let folder = path.parent().unwrap_or(Path::new(""));
    let parse = |name: &str, text: &str| Document::parse(name, text, Files::new(folder.to_owned(), Vec::new()));
    if name == "-" {
        return parse(STANDARD_INPUT, &text::read_from(std::io::stdin(), STANDARD_INPUT, MODEL_BYTES)?);
    }
    if is_result_file(path) {
        return ResultFile::open(path)?.document(folder);
    }
    let is_meant_as_file = (path.exists() && !path.is_dir()) || name.contains(['.', '/', '\\']);
    if is_meant_as_file { parse(&name, &text::read(path, MODEL_BYTES)?) } else { parse(&name, preset(&name)?) }
}

impl Source {
    pub fn load(path: &Path) -> Result<Source> {
        Ok(Source { document: read_document(path)?, path: Some(path.to_owned()) })
    }

    pub fn in_memory(document: Document) -> Source {
        Source { document, path: None }
    }

    /// Builds the model, and passes on its warnings.
    pub fn build(&self, job: &Job) -> Result<Built> {
        let built = self.document.build()?;
        job.warn(&built.warnings);
        Ok(built)
    }

    /// Adds to an error in `result` the line of the model that it is about.
    pub fn locate<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.document.locate(error))
    }

    /// The files that no output may replace. Those that the model names are known once it has been built.
    pub fn input_paths(&self) -> Vec<PathBuf> {
        let files = &self.document.files;
        files.all().iter().map(|file| files.path(&file.name)).chain(self.path.clone()).collect()
    }
}

/// Those of `keys` that the user wrote in `document`.
pub fn written_among(document: &Document, keys: &[&str]) -> Vec<String> {
    keys.iter().filter(|key| document.has(key)).map(|key| key.to_string()).collect()
}
