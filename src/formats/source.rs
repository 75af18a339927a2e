//! Where a model comes from: a file, a result, standard input or a preset.

use super::input::model::{Document, Files};
use super::stored::file::Stored;
use super::{input::text, stored::hdf5};
use crate::error::{Error, Result, excerpt, suggest};
use crate::limits::MODEL_BYTES;
use std::path::Path;

macro_rules! presets {
    ($($name:literal),*) => {
        /// The name and text of each file of `configs/`.
        pub const PRESETS: &[(&str, &str)] = &[$(($name, include_str!(concat!("../../configs/", $name, ".toml")))),*];
    };
}
presets!(
    "squid",
    "passive",
    "rallpack1",
    "rallpack3",
    "collision",
    "sphere",
    "all-or-none",
    "anode-break",
    "repetitive",
    "thin-axon",
    "ttx",
    "branch",
    "myelinated",
    "electrode"
);

/// The text of a preset.
pub fn preset(name: &str) -> Result<&'static str> {
    let typed = name.to_lowercase().replace('_', "-");
    PRESETS.iter().find(|preset| preset.0 == typed).map(|preset| preset.1).ok_or_else(|| {
        Error::input(format!("there is no file or preset `{}`", excerpt(name)))
            .help(format!("for a preset, {}", suggest(name, PRESETS.iter().map(|preset| preset.0))))
    })
}

pub fn load(path: &Path) -> Result<Document> {
    let (name, folder) = (path.display().to_string(), path.parent().unwrap_or(Path::new("")));
    let text = if name == "-" {
        text::read_from(std::io::stdin(), "standard input", MODEL_BYTES)?
    } else if hdf5::has_signature(path) || path.extension().is_some_and(|ending| ending == "h5") {
        return Stored::open(path)?.document(folder);
    } else if (path.exists() && !path.is_dir()) || name.contains(['.', '/', '\\']) {
        text::read(path, MODEL_BYTES)?
    } else {
        preset(&name)?.to_owned()
    };
    Document::parse(
        if name == "-" { "standard input" } else { &name },
        &text,
        Files::new(folder.to_owned(), Vec::new()),
    )
}
