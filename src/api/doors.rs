//! What the command and the Python package need beside the public names. It is no part of the library's promise.

use super::model::Model;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::formats::input::text;
use crate::jobs::check::Inspection;
use crate::jobs::completed::{Completed, Measured};
use crate::jobs::figure_file::FigureFile;
use crate::jobs::job::Job;
use crate::jobs::outputs::Outputs;
use crate::jobs::sweep::nerve;
use crate::limits;
use crate::measure::compound::CompoundOptions;
use crate::measure::{AnyMeasure, AnyResult};
use crate::spelling::Spelling;
use crate::units::{Conversion, Dimension};
use std::path::{Path, PathBuf};

pub use crate::control::Door;
pub use crate::jobs::drawing::Drawing;
pub use crate::jobs::guesses::{Guess, Guesser};
pub use crate::jobs::presets::write_new_model;
pub use crate::jobs::sweep::nerve::{NerveParts, NerveShard, are_of_a_nerve};
pub use crate::options::{Offered, Options};
pub use crate::spelling::as_command;

/// `control`, for a caller who comes through this `door`.
pub fn through(door: Door, mut control: Control) -> Control {
    control.door = door.into();
    control
}

/// That which a measure has kept, if its door asked for that.
pub fn drawing_of_measure<T>(measured: &Measured<T>) -> Option<Drawing> {
    measured.drawing.clone()
}

/// Likewise that of an experiment on a membrane.
pub fn drawing_of_experiment<T>(completed: &Completed<T>) -> Option<Drawing> {
    completed.drawing.clone()
}

/// Likewise that of a cell that has been checked.
pub fn drawing_of_inspection(inspection: &Inspection) -> Option<Drawing> {
    inspection.drawing.clone()
}

/// Finds the settings that were probably meant for `model`.
pub fn guesser(model: &Model) -> Guesser {
    Guesser::new(&model.source)
}

/// The first of the measures with these `names`, and the others. Each takes those of the `options` that it has.
pub fn measures_named(names: &[&str], options: &[(String, String)]) -> Result<(AnyMeasure, Vec<AnyMeasure>)> {
    let mut measures = names.iter().map(|name| AnyMeasure::named(name.trim())).collect::<Result<Vec<_>>>()?;
    for (option, text) in options {
        // An option that none has is refused by the first.
        let is_known = measures.iter().any(|measure| measure.has_option(option));
        let mut owners = measures.iter_mut().filter(|measure| measure.has_option(option) || !is_known);
        owners.try_for_each(|measure| measure.set(option, text))?;
    }
    let first = measures.drain(..1.min(names.len())).next().ok_or_else(|| Error::input("name a measure"))?;
    Ok((first, measures))
}

/// The compound action potential of a `model`, going on from the checkpoint of its output.
pub fn resume_nerve(
    model: &Model,
    options: &CompoundOptions,
    outputs: &Outputs,
    control: &Control,
) -> Result<Measured<AnyResult>> {
    nerve::compound(&model.source, options, true, outputs, Job::new(control))
}

/// One `shard` of its fibres, with whether that is to be resumed.
pub fn shard_of_nerve(
    model: &Model,
    options: &CompoundOptions,
    shard: (&str, bool),
    outputs: &Outputs,
    control: &Control,
) -> Result<Completed<NerveShard>> {
    nerve::shard_of_nerve(&model.source, options, shard, outputs, Job::new(control))
}

/// Adds up such `shards`.
pub fn merge_nerve(shards: &[PathBuf], outputs: &Outputs, control: &Control) -> Result<Measured<AnyResult>> {
    nerve::merge_nerve(shards, outputs, Job::new(control))
}

/// Writes the figure of a finished result.
pub fn draw(drawing: &Drawing, figure: &FigureFile, control: &Control) -> Result<Completed<()>> {
    drawing.write(figure, Job::new(control))
}

/// The text of a table, to be handed to a process that may not see its file.
pub fn read_table(path: &Path) -> Result<String> {
    text::read(path, limits::DATA_BYTES)
}

/// A unit of each kind of quantity that a model has.
pub fn units() -> Vec<&'static str> {
    Dimension::ALL.map(Dimension::unit).into()
}

/// A `number` of one unit in another, if they are of one kind.
pub fn convert(number: f64, from: &str, to: &str) -> Option<f64> {
    Some(Conversion::as_typed(from, to)?.apply(number))
}

/// The message of `error`, for a caller who writes options in this way.
pub fn message(error: &Error, spelling: Spelling) -> String {
    error.spelt(spelling)
}
