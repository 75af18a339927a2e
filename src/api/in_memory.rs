//! Results as the contents of their files, held in memory. This serves the Python package, and is no part of the library's
//! promise.

use super::model::Model;
use crate::control::Control;
use crate::error::{Error, Result, list_in_words};
use crate::formats::input::model::InputFile;
use crate::formats::output::file::OutputFile;
use crate::formats::stored::dataset;
use crate::formats::stored::sweep::StoredSweep;
use crate::formats::stored::table::{TABLE_FORMATS, write_columns};
use crate::jobs::completed::Completed;
use crate::jobs::figure_file::FigureFile;
use crate::jobs::job::Job;
use crate::jobs::outputs::Outputs;
use crate::jobs::plot::{PlotOptions, StoredResult};
use crate::jobs::run::RunningCell;
use crate::jobs::sweep::SweepOptions;
use crate::jobs::{self, packed};
use crate::measure::AnyMeasure;
use crate::units::split_key;
use std::path::{Path, PathBuf};

pub use crate::formats::hdf5::memory::{Array, Attribute, Dataset, Lender, Values};
pub use crate::formats::stored::dataset::read_groups;

/// A run or a sweep that is to be drawn.
#[derive(Debug, Clone)]
pub enum Plotted {
    /// In a file.
    File(PathBuf),
    /// In memory.
    Dataset(Dataset),
}

/// What [`Model::simulate`] would store.
pub fn run(model: &Model, control: &Control) -> Result<Completed<Dataset>> {
    jobs::run::run_to_dataset(&model.source, Job::new(control))
}

/// The same of a running `cell`, as far as it has come.
pub fn run_so_far(cell: &RunningCell, control: &Control) -> Result<Completed<Dataset>> {
    let (job, (dataset, warnings)) = (Job::new(control), cell.to_dataset()?);
    job.warn(warnings);
    Ok(job.complete(dataset, Vec::new()))
}

/// As [`with_file`].
pub fn hand_to_cell(cell: &mut RunningCell, name: &str, text: &str) {
    cell.hold_file(InputFile { name: name.into(), text: text.to_owned().into() });
}

/// Whether the steps of a `cell` are shared among threads.
pub fn needs_threads(cell: &RunningCell) -> bool {
    cell.is_parallel()
}

/// Stores a whole run or a sweep as HDF5.
pub fn save(result: Dataset, path: &Path) -> Result<()> {
    dataset::save(result, &OutputFile::new(path, &["h5"], &[])?)
}

/// A table of the power law that a `sweep` follows in the parameter `key`, at each value of the others.
pub fn power_laws(sweep: Dataset, key: Option<&str>) -> Result<Dataset> {
    let sweep = StoredSweep::of_file(dataset::open("the result", sweep)?)?.sweep;
    let keys: Vec<&str> = sweep.parameters().iter().map(|parameter| &*parameter.key).collect();
    let is_meant = |own: &&str| key.is_none_or(|key| key == *own || key == split_key(own).name);
    let Some(varied) = keys.iter().position(is_meant) else {
        return Err(Error::input(format!("this sweep varies {}", list_in_words(&keys))));
    };
    let mut table = Dataset::default();
    write_columns(&mut table, &sweep.power_laws(varied), keys.len() - 1).expect("memory takes every write");
    Ok(table)
}

/// What [`Model::sweep`] would store.
pub fn sweep(
    model: &Model,
    measure: AnyMeasure,
    options: &SweepOptions,
    control: &Control,
) -> Result<Completed<Dataset>> {
    let mut completed = jobs::sweep::sweep(&model.source, measure, options, Job::new(control))?;
    // Failed points are counted once, when the shards are merged.
    let of_failures = completed.sweep.failure_warnings();
    completed.warnings.retain(|warning| options.shard.is_none() || !of_failures.contains(warning));
    Ok(completed.map(|stored| stored.to_dataset()))
}

/// A sweep whose points are computed elsewhere, as shards. It holds the lock on its output, and keeps its checkpoint.
pub struct SharedSweep(jobs::sweep::OpenSweep);

impl SharedSweep {
    /// Refuses bad values, and an output that cannot be written.
    pub fn open(model: &Model, measure: AnyMeasure, options: &SweepOptions, control: &Control) -> Result<SharedSweep> {
        jobs::sweep::OpenSweep::for_shards(&model.source, measure, options, &Job::new(control)).map(SharedSweep)
    }

    /// Into how many shards it is cut, at `most`, and the numbers of those that are not yet done.
    pub fn shards_to_do(&self, most: usize) -> (usize, Vec<usize>) {
        self.0.shards_to_do(most)
    }

    /// Takes in the points of a finished shard.
    pub fn add(&mut self, shard: Dataset) -> Result<()> {
        self.0.add_shard(StoredSweep::of_file(dataset::open("a shard", shard)?)?)
    }

    /// Stores what it has. If points are missing that is an interruption.
    pub fn close(self, control: &Control) -> Result<Completed<Dataset>> {
        let computed = if self.0.is_done() { Ok(()) } else { Err(Error::Interrupted) };
        Ok(self.0.close(computed, Job::new(control))?.map(|stored| stored.to_dataset()))
    }
}

/// As [`crate::merge`].
pub fn merge(shards: Vec<Plotted>, outputs: &Outputs, control: &Control) -> Result<Completed<Dataset>> {
    let job = Job::new(control);
    let mut paths = Vec::new();
    let mut opened = Vec::new();
    for (number, shard) in (1..).zip(shards) {
        opened.push(match shard {
            Plotted::File(path) => (path.display().to_string(), StoredSweep::read(paths.push_mut(path))?),
            Plotted::Dataset(shard) => {
                let name = format!("result {number}");
                (name.clone(), StoredSweep::of_file(dataset::open(&name, shard)?)?)
            }
        });
    }
    let outputs = outputs.check(&TABLE_FORMATS, &paths, &job)?;
    let faults = opened.is_empty().then(|| "there is nothing to merge".to_owned());
    Ok(jobs::sweep::join_shards(opened, Vec::from_iter(faults), &outputs, job)?.map(|stored| stored.to_dataset()))
}

/// As [`crate::compare`].
pub fn plot(
    results: Vec<Plotted>,
    figure: &FigureFile,
    options: &PlotOptions,
    control: &Control,
) -> Result<Completed<()>> {
    let opened = results.into_iter().enumerate().map(|(index, result)| match result {
        Plotted::File(path) => StoredResult::open(&path, &control.cancel),
        Plotted::Dataset(result) => {
            StoredResult::of_file(dataset::open_whole(&format!("result {}", index + 1), result)?, &control.cancel)
        }
    });
    jobs::plot::plot(opened, figure, options, Job::new(control))
}

/// The model that `result` was made from. Of a part of a sweep, that of its first point.
pub fn model_of(result: Dataset) -> Result<Model> {
    Ok(Model { source: jobs::selection::source_of(&dataset::open("the result", result)?)? })
}

/// What was written and set in `model`, with any table that is held in memory only named.
pub fn outline(model: &Model) -> String {
    model.source.document.to_toml()
}

/// `model` with the text of a CSV file for `key`, in place of the name of one.
pub fn with_table(model: &Model, key: &str, csv: &str) -> Result<Model> {
    Ok(Model { source: model.source.with_table("set", key, csv)? })
}

/// `model`, which also holds this `text` for any key that names the file `name`.
pub fn with_file(model: &Model, name: &str, text: &str) -> Model {
    let mut source = model.source.original();
    source.document.files =
        source.document.files.with_file(InputFile { name: name.into(), text: text.to_owned().into() }).into();
    Model { source }
}

/// As JSON, what the dotted `key` has in `model`, whether that was written, is a default, or is chosen for a run.
pub fn value_of(model: &Model, key: &str) -> Result<Option<String>> {
    Ok(jobs::check::value_of(&model.source, key)?.map(|value| value.to_string()))
}

/// A text that two models share if they are equal.
pub fn identity(model: &Model) -> String {
    model.source.original().document.identity()
}

/// `model` with the files that it names, for another process.
pub fn pack(model: &Model) -> Result<Dataset> {
    packed::pack(&model.source)
}

/// The inverse of [`pack`].
pub fn unpack(packed: Dataset) -> Result<Model> {
    Ok(Model { source: packed::unpack(packed)? })
}
