//! Checking a model, and showing it with every default filled in.

use super::completed::{facts_of_files, facts_of_unused};
use super::drawing::Drawing;
use super::figure_file::FigureFile;
use super::figure_output::FigureOutput;
use super::inputs_read::{HistogramRead, MorphologyRead, TableRead};
use super::job::Job;
use super::parts::{BuiltPart, list_parts};
use super::run::{check_size, start_run};
use super::source::Source;
use crate::control::Cancel;
use crate::error::Result;
use crate::figure::cell::cell_figure;
use crate::figure::recipe::Recipe;
use crate::formats::input::model::items::keys::resolve;
use crate::formats::output::print::{Format, Printable};
use crate::formats::output::{html, json, text};
use crate::measure::experiment::setup::Setup;
use crate::measure::result::{Describe, Facts, label};
use crate::measure::run::RunSetup;
use std::io::{self, Write};
use std::path::PathBuf;

/// A model with everything chosen that it left open, as `loligo check` shows it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Inspection {
    /// The fibre and the grid that a run would have.
    pub setup: RunSetup,
    /// The size of what a run would record.
    pub uncompressed_bytes: u64,
    /// What the cell is made up of.
    pub parts: Vec<BuiltPart>,
    /// What was read from each waveform and file of potentials.
    pub tables: Vec<TableRead>,
    /// What was read from an SWC file.
    pub morphology: Option<MorphologyRead>,
    /// What was read from the histogram of a nerve.
    pub histogram: Option<HistogramRead>,
    /// The text of a model file in which nothing is left open.
    pub model: String,
    /// The keys that were written and change nothing.
    pub unused_settings: Vec<String>,
    /// Values that are more likely a slip, and a grid that is too coarse.
    pub warnings: Vec<String>,
    /// The figure, if one was asked for.
    pub files: Vec<PathBuf>,
    model_as_json: serde_json::Value,
    pub(crate) drawing: Option<Drawing>,
}

/// That which a run has for the dotted `key`, whether it was written or not.
pub fn value_of(source: &Source, key: &str) -> Result<Option<serde_json::Value>> {
    let (key, mut built) = (resolve(key)?.dotted, source.document.build()?);
    if built.value(&key).is_none() {
        built.adopt_choices(&source.locate(Setup::choose(built.model.clone(), &Cancel::default()))?);
    }
    Ok(built.value(&key))
}

/// Checks the model without building its mesh.
pub fn warnings(source: &Source, job: Job) -> Result<Vec<String>> {
    let model = source.build(&job)?.model;
    job.warn(source.locate(Setup::choose(model, job.cancel()))?.warnings);
    Ok(job.into_warnings())
}

pub fn inspect(source: &Source, figure: Option<&FigureFile>, job: Job) -> Result<Inspection> {
    let mut built = source.build(&job)?;
    let output = FigureOutput::if_wanted(figure, &source.input_paths(), &job)?;
    let run = start_run(source, &mut built, &job)?;
    source.locate(check_size(&run))?;
    let (drawn, of_source) = (built.clone(), source.clone());
    let draw = move |_: &Cancel| Ok((cell_figure(&drawn.model), Recipe::of(&of_source.provenance(&drawn)?)));
    let drawing = Drawing::new(source.input_paths(), draw);
    output.iter().try_for_each(|output| drawing.write_to(output, &job))?;
    Ok(Inspection {
        parts: list_parts(&built.model),
        files: Vec::from_iter(output.map(|figure| figure.output.path)),
        drawing: job.keeps_drawings().then_some(drawing),
        setup: run.describe_setup(),
        uncompressed_bytes: run.uncompressed_bytes() as u64,
        tables: built.accounts.tables.iter().map(TableRead::of).collect(),
        morphology: built.accounts.reconstruction.as_deref().map(MorphologyRead::of),
        histogram: built.accounts.histogram.as_deref().map(HistogramRead::of),
        model: built.to_toml(),
        model_as_json: built.to_json(),
        unused_settings: built.unused,
        warnings: job.into_warnings(),
    })
}

impl Inspection {
    fn facts_of_the_run(&self) -> Facts {
        let mut facts = self.setup.facts();
        facts.add(label("uncompressed bytes").key("uncompressed_bytes"), &self.uncompressed_bytes);
        let parts = label("parts").key("parts");
        facts.add(if self.parts.len() > 1 { parts } else { parts.not_printed() }, &self.parts);
        if !self.tables.is_empty() {
            facts.add(label("tables").key("tables"), &self.tables);
        }
        facts.add(label("morphology").key("morphology").only_if_known(), &self.morphology);
        facts.add(label("histogram").key("histogram").only_if_known(), &self.histogram);
        facts.extend(facts_of_unused(&self.unused_settings));
        if !self.files.is_empty() {
            facts.extend(facts_of_files(&self.files));
        }
        facts
    }
}

impl Printable for Inspection {
    fn print(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Json => {
                let mut object = json::of_facts(&self.facts_of_the_run());
                object["model"] = self.model_as_json.clone();
                writeln!(out, "{object:#}")
            }
            Format::Html => {
                writeln!(out, "{}<pre>{}</pre>", html::of_facts(&self.facts_of_the_run()), html::escape(&self.model))
            }
            Format::Text => {
                // As comments, so that the whole output is a model file.
                for line in text::of_facts(&self.facts_of_the_run()).lines() {
                    writeln!(out, "{}", format!("# {line}").trim_end())?;
                }
                write!(out, "\n{}", self.model)
            }
        }
    }
}
