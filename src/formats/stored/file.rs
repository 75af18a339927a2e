//! What every result file has in common. `docs/results.md` describes the format.

use super::hdf5::{self, Outcome, Reader, Writer};
use crate::error::{Error, Result, excerpt};
use crate::formats::input::model::{Built, Document, Files, InputFile};
use crate::solver::InstructionSet;
use std::panic::AssertUnwindSafe;
use std::path::Path;

pub const FORMAT_VERSION: i64 = 1;
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Whether the JSON header of a stored file gives a later format version than this one.
pub fn is_newer(header: &serde_json::Value) -> bool {
    header["format_version"].as_i64().is_some_and(|version| version > FORMAT_VERSION)
}

/// What a result was made from and by.
#[derive(Debug, Clone, PartialEq)]
pub struct Provenance {
    /// With every default filled in.
    pub model: String,
    pub source: String,
    /// The name and text of each file that the model names.
    pub inputs: Vec<(String, String)>,
    pub version: String,
    pub instruction_set: String,
}

impl Provenance {
    pub fn new(document: &Document, built: &Built) -> Result<Provenance> {
        Ok(Provenance {
            model: built.to_toml(),
            source: document.text.to_string(),
            inputs: document.files.all().into_iter().map(|file| (file.name, file.text.to_string())).collect(),
            ..Provenance::bare()?
        })
    }

    /// Of a result that comes from no model.
    pub fn bare() -> Result<Provenance> {
        let (version, instruction_set) = (VERSION.into(), InstructionSet::chosen()?.name.into());
        Ok(Provenance { model: String::new(), source: String::new(), inputs: Vec::new(), version, instruction_set })
    }

    /// A short text that differs if the model, its inputs or `more` do.
    pub fn identity(&self, more: &str) -> String {
        let texts = [self.model.as_str(), more].into_iter().chain(self.inputs.iter().map(|input| input.1.as_str()));
        texts.map(|text| format!("{:08x}", crc32fast::hash(text.as_bytes()))).collect()
    }

    /// The version and instruction set, which together fix every bit of a result.
    pub fn maker(&self) -> String {
        format!("loligo {} on {}", self.version, self.instruction_set)
    }

    /// A warning if `what`, made by `maker`, is to be joined with this.
    pub fn mismatch(&self, what: &str, maker: &str) -> Option<String> {
        let own = self.maker();
        (own != maker)
            .then(|| format!("{what} was made by {}, the rest by {own}; the last digits may differ", excerpt(maker)))
    }

    pub fn write(&self, file: &mut Writer, kind: &str) -> Outcome<()> {
        file.whole_attribute("format_version", FORMAT_VERSION)?;
        let texts = [
            ("kind", kind),
            ("loligo_version", &self.version),
            ("instruction_set", &self.instruction_set),
            ("model_source", &self.source),
            ("model", &self.model),
        ];
        texts.into_iter().try_for_each(|(name, text)| file.text_attribute("", name, text))?;
        if !self.inputs.is_empty() {
            file.group("inputs")?;
        }
        for (i, (path, text)) in self.inputs.iter().enumerate() {
            let name = format!("inputs/{i}");
            file.texts(&name, &[text])?;
            file.text_attribute(&name, "path", path)?;
        }
        Ok(())
    }
}

/// An open result file.
pub struct Stored {
    pub name: String,
    /// `run` or `sweep`.
    pub kind: String,
    pub complete: bool,
    pub provenance: Provenance,
    pub datasets: Vec<String>,
    reader: Reader,
}

/// Runs `read`, and blames any failure on the file. A damaged file can make an HDF5 library panic.
fn guarded<T>(name: &str, read: impl FnOnce() -> Outcome<T>) -> Result<T> {
    let outcome =
        std::panic::catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err("it cannot be decoded".into()));
    outcome.map_err(|cause| Error::input(format!("{name} is cut short or damaged: {}", excerpt(&cause.to_string()))))
}

impl Stored {
    pub fn open(path: &Path) -> Result<Stored> {
        let name = path.display().to_string();
        std::fs::File::open(path).map_err(|cause| crate::formats::input::text::unreadable(&name, &cause))?;
        if !hdf5::has_signature(path) {
            return Err(Error::input(format!("{name} is not a loligo result: it is not an HDF5 file"))
                .help("make one with `loligo run MODEL -o FILE.h5`"));
        }
        let (reader, datasets) =
            guarded(&name, || Reader::open(path).and_then(|reader| reader.names().map(|names| (reader, names))))?;
        let text = |attribute: &str| guarded(&name, || reader.text_attribute("", attribute));
        let whole = |attribute: &str| guarded(&name, || reader.whole_attribute(attribute));
        match (whole("format_version"), text("loligo_version")) {
            (Ok(version), maker) if version > FORMAT_VERSION => {
                let maker = maker.map_or(String::new(), |maker| format!(", from loligo {}", excerpt(&maker)));
                return Err(Error::input(format!(
                    "{name} has format version {version}{maker}; this loligo reads up to {FORMAT_VERSION}"
                ))
                .help("install a newer loligo"));
            }
            (Err(_), Err(_)) => {
                let held = if datasets.is_empty() { "no datasets".into() } else { excerpt(&datasets.join(", ")) };
                return Err(Error::input(format!("{name} is not a loligo result, or is damaged: it holds {held}")));
            }
            (version, _) => _ = version?,
        }
        let input = |dataset: &String| {
            guarded(&name, || Ok((reader.text_attribute(dataset, "path")?, reader.texts(dataset)?.concat())))
        };
        let mut inputs =
            datasets.iter().filter(|own| own.starts_with("inputs/")).map(input).collect::<Result<Vec<_>>>()?;
        inputs.sort();
        let provenance = Provenance {
            model: text("model")?,
            source: text("model_source")?,
            version: text("loligo_version")?,
            instruction_set: text("instruction_set")?,
            inputs,
        };
        Ok(Stored { kind: text("kind")?, complete: whole("complete")? == 1, name, provenance, datasets, reader })
    }

    pub fn read<T>(&self, read: impl FnOnce(&Reader) -> Outcome<T>) -> Result<T> {
        guarded(&self.name, || read(&self.reader))
    }

    /// The whole of a dataset with one axis.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.read(|file| match file.shape(name)?[..] {
            [0] => Ok(Vec::new()),
            [length] => file.rows(name, 0..length),
            _ => Err(format!("/{name} has the wrong shape").into()),
        })
    }

    /// Its model, with the embedded files in place of those that it names.
    pub fn document(&self, folder: &Path) -> Result<Document> {
        let Provenance { model, inputs, .. } = &self.provenance;
        let embedded = inputs.iter().map(|(name, text)| InputFile { name: name.clone(), text: text.as_str().into() });
        Document::parse(&self.name, model, Files::new(folder.to_owned(), embedded.collect()))
    }
}
