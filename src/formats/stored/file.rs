//! Opening a result file: what runs, sweeps and tables in HDF5 have in common.

use super::provenance::{FORMAT_VERSION, Provenance};
use crate::compat::Rules;
use crate::error::{Error, Result, excerpt};
use crate::formats::hdf5::{self, FileReader, Hdf5Result, ROOT, Reader, blaming_damage};
use crate::formats::input::model::{Document, Files, InputFile};
use crate::formats::input::text::unreadable;
use crate::model::Model;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The attribute of a run that lists, as JSON, what was set while it ran.
pub const CHANGES: &str = "changes";

/// One entry of that list.
#[derive(Clone, Serialize, Deserialize)]
pub struct Setting {
    pub time_ms: f64,
    pub key: String,
    pub value: String,
}

/// What a result file holds.
#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    Run,
    Sweep,
    /// The rows of a space-clamped experiment.
    Table,
    /// What a later release calls it.
    Other(String),
}

impl Content {
    /// As the `kind` attribute has it.
    pub fn name(&self) -> &str {
        match self {
            Content::Run => "run",
            Content::Sweep => "sweep",
            Content::Table => "table",
            Content::Other(name) => name,
        }
    }

    fn named(name: String) -> Content {
        let known = [Content::Run, Content::Sweep, Content::Table];
        known.into_iter().find(|content| content.name() == name).unwrap_or(Content::Other(name))
    }
}

/// An open result file.
pub struct ResultFile {
    /// For messages.
    pub name: String,
    pub content: Content,
    /// Whether the work that wrote it came to its end.
    pub complete: bool,
    pub provenance: Provenance,
    reader: Box<dyn Reader>,
}

/// Whether `path` is meant as a result file, going by its first bytes or by its ending.
pub fn is_result_file(path: &Path) -> bool {
    hdf5::has_signature(path) || path.extension().is_some_and(|ending| ending == "h5")
}

/// Refuses a file of another program, or of a newer format.
fn check_format(name: &str, reader: &dyn Reader, datasets: &[String]) -> Result<()> {
    let format = blaming_damage(name, || reader.whole_attribute("format_version"));
    let release = blaming_damage(name, || reader.text_attribute(ROOT, "loligo_version"));
    match (format, release) {
        (Ok(format), _) if format <= FORMAT_VERSION => Ok(()),
        (Ok(format), release) => {
            let from = release.map_or(String::new(), |release| format!(", from loligo {}", excerpt(&release)));
            let fault = format!("{name} has format version {format}{from}; this loligo reads up to {FORMAT_VERSION}");
            Err(Error::input(fault).help("install a newer loligo"))
        }
        (Err(damage), Ok(_)) => Err(damage),
        (Err(_), Err(_)) => {
            let held = if datasets.is_empty() { "no datasets".into() } else { excerpt(&datasets.join(", ")) };
            Err(Error::input(format!("{name} is not a loligo result, or is damaged: it holds {held}")))
        }
    }
}

fn read_provenance(reader: &dyn Reader, datasets: &[String]) -> Hdf5Result<Provenance> {
    let mut inputs = Vec::new();
    for dataset in datasets
        .iter()
        .filter(|dataset| dataset.strip_prefix("inputs/").is_some_and(|index| index.parse::<usize>().is_ok()))
    {
        let name = reader.text_attribute(dataset, "path")?;
        inputs.push(InputFile { name, text: reader.texts(dataset)?.concat().into() });
    }
    inputs.sort();
    let version = reader.text_attribute(ROOT, "loligo_version")?;
    Ok(Provenance {
        rules: Rules::of_version(reader.text_attribute(ROOT, "begun_by").as_ref().unwrap_or(&version)),
        model: reader.text_attribute(ROOT, "model")?,
        source: reader.text_attribute(ROOT, "model_source")?,
        as_set: reader.text_attribute(ROOT, "model_as_set").ok(),
        version,
        instruction_set: reader.text_attribute(ROOT, "instruction_set")?,
        inputs,
    })
}

impl ResultFile {
    pub fn open(path: &Path) -> Result<ResultFile> {
        let name = path.display().to_string();
        std::fs::File::open(path).map_err(|cause| unreadable(&name, &cause))?;
        if !hdf5::has_signature(path) {
            return Err(Error::input(format!("{name} is not a loligo result: it is not an HDF5 file"))
                .help("make one with `loligo run MODEL -o FILE.h5`"));
        }
        let reader = blaming_damage(&name, || FileReader::open(path))?;
        ResultFile::of_reader(name, Box::new(reader))
    }

    /// `name` is for messages.
    pub fn of_reader(name: String, reader: Box<dyn Reader>) -> Result<ResultFile> {
        let datasets = blaming_damage(&name, || reader.names())?;
        check_format(&name, &*reader, &datasets)?;
        Ok(ResultFile {
            provenance: blaming_damage(&name, || read_provenance(&*reader, &datasets))?,
            content: Content::named(blaming_damage(&name, || reader.text_attribute(ROOT, "kind"))?),
            complete: blaming_damage(&name, || reader.whole_attribute("complete"))? == 1,
            name,
            reader,
        })
    }

    /// Reads from the file. Any failure is an error that names it as damaged.
    pub fn read<T>(&self, read: impl FnOnce(&dyn Reader) -> Hdf5Result<T>) -> Result<T> {
        blaming_damage(&self.name, || read(&*self.reader))
    }

    /// The whole of a dataset with one axis.
    pub fn numbers(&self, dataset: &str) -> Result<Vec<f64>> {
        self.read(|reader| match reader.shape(dataset)?[..] {
            [0] => Ok(Vec::new()),
            [length] => reader.rows(dataset, 0..length),
            _ => Err(format!("/{dataset} has the wrong shape").into()),
        })
    }

    /// The cell that its samples are of: its model as the release that made it read that.
    pub fn model(&self) -> Result<Model> {
        Ok(self.document(Path::new(""))?.under(self.provenance.rules).build()?.model)
    }

    /// What was set while it ran.
    pub fn changes(&self) -> Vec<Setting> {
        self.read(|reader| Ok(serde_json::from_str(&reader.text_attribute(ROOT, CHANGES)?)?)).unwrap_or_default()
    }

    /// Its model, with the embedded files in place of those that it names. Any others are looked for in `folder`.
    pub fn document(&self, folder: &Path) -> Result<Document> {
        let files = Files::new(folder.to_owned(), self.provenance.inputs.clone());
        let mut document = Document::parse(&self.name, &self.provenance.model, files)?;
        if !self.changes().is_empty() {
            document
                .remarks
                .push(format!("{} was changed while it ran, and this is the model that it began with", self.name));
        }
        Ok(document)
    }
}
