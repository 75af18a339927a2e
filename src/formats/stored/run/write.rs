//! Laying out a run in HDF5, so that xarray reads it as a dataset with coordinates and units.

use crate::formats::hdf5::{FileWriter, Hdf5Result, Layout, Precision, ROOT, Writer, count_from};
use crate::formats::input::final_state;
use crate::formats::output::json;
use crate::formats::stored::file::Content;
use crate::formats::stored::provenance::Provenance;
use crate::measure::result::Describe;
use crate::measure::run::{Run, RunSummary};
use crate::simulation::recorder::{Block, Columns, RecordedVariable, SpikeTime};
use std::path::Path;

/// Chunks of one column that are smaller than this compress badly.
const LEAST_TIMES_IN_A_CHUNK: usize = 1024;
const SPIKES_IN_A_CHUNK: usize = 2048;
/// A spike is known only once it has peaked, so spikes come a little out of order. This many wait to be sorted.
const SPIKES_HELD_BACK: usize = 32_768;

const SPIKE_NUMBER: &str = "spikes/spike";
const SPIKE_TIME: &str = "spikes/time";
const SPIKE_X: &str = "spikes/x";
const SPIKE_SITE: &str = "spikes/site";

/// All that the file needs to know of a run before its samples.
#[derive(Debug, Clone)]
pub struct RunLayout {
    pub variables: Vec<RecordedVariable>,
    pub precision: Precision,
    rows_in_a_chunk: usize,
    x_um: Vec<f64>,
    /// On a tree, the branch of each site.
    branches: Option<Vec<String>>,
}

impl RunLayout {
    pub fn of(run: &Run) -> RunLayout {
        let model = &run.setup.model;
        let tree = Some(&model.cell.geometry).filter(|geometry| geometry.is_tree());
        let sites = &run.recorder.positions;
        RunLayout {
            variables: run.recorder.variables.clone(),
            precision: if model.protocol.record.double_precision { Precision::Double } else { Precision::Single },
            rows_in_a_chunk: run.recorder.block_rows.min(run.samples() as usize),
            x_um: run.x_um(),
            branches: tree.map(|tree| sites.iter().map(|site| tree.sections[site.section].name.clone()).collect()),
        }
    }

    /// The dimension that runs over the recorded positions. On a tree a distance may occur twice, so it is no coordinate.
    fn site_dimension(&self) -> &'static str {
        if self.branches.is_some() { "site" } else { "x" }
    }
}

/// A run's file while it grows.
#[derive(Clone)]
pub struct RunWriter<W = FileWriter> {
    pub file: W,
    pub layout: RunLayout,
    spikes_written: usize,
    waiting_spikes: Vec<SpikeTime>,
}

/// Adds a dimension whose coordinate counts from zero.
fn create_counted_dimension(file: &mut dyn Writer, name: &str, length: usize) -> Hdf5Result<()> {
    file.numbers(name, &count_from(0, length))?;
    file.make_scale(name, name)
}

fn create_coordinates(file: &mut dyn Writer, layout: &RunLayout) -> Hdf5Result<()> {
    file.dataset("time", Layout::column(layout.rows_in_a_chunk.max(LEAST_TIMES_IN_A_CHUNK)))?;
    file.make_scale("time", "time")?;
    file.numbers("x", &layout.x_um)?;
    let Some(branches) = &layout.branches else { return file.make_scale("x", "x") };
    create_counted_dimension(file, "site", branches.len())?;
    file.texts("branch", &branches.iter().map(String::as_str).collect::<Vec<_>>())?;
    file.attach_scale("x", 0, "site")?;
    file.attach_scale("branch", 0, "site")
}

/// What xarray writes on an axis.
fn long_name(variable: &str) -> String {
    match variable {
        "v" => "membrane potential".into(),
        "ca" => "calcium inside".into(),
        "extracellular" => "extracellular potential".into(),
        _ => variable.replace(['.', '_'], " "),
    }
}

fn create_variable(file: &mut dyn Writer, layout: &RunLayout, variable: &RecordedVariable) -> Hdf5Result<()> {
    let dimension = match variable.columns {
        Columns::Sites => layout.site_dimension(),
        Columns::Clamps => "clamp",
        Columns::Contacts => "contact",
    };
    if variable.columns != Columns::Sites {
        create_counted_dimension(file, dimension, variable.width)?;
    }
    let name = &variable.name;
    let shape = Layout { width: Some(variable.width), precision: layout.precision, chunk_rows: layout.rows_in_a_chunk };
    file.dataset(name, shape)?;
    file.attach_scale(name, 0, "time")?;
    file.attach_scale(name, 1, dimension)?;
    file.text_attribute(name, "units", &variable.unit)?;
    file.text_attribute(name, "long_name", &long_name(name))?;
    if dimension == "site" {
        file.text_attribute(name, "coordinates", "x branch")?;
    }
    Ok(())
}

fn create_spike_table(file: &mut dyn Writer) -> Hdf5Result<()> {
    file.group("spikes")?;
    for column in [SPIKE_NUMBER, SPIKE_TIME, SPIKE_X, SPIKE_SITE] {
        let precision = if column == SPIKE_SITE { Precision::Whole } else { Precision::Double };
        file.dataset(column, Layout { precision, ..Layout::column(SPIKES_IN_A_CHUNK) })?;
    }
    file.make_scale(SPIKE_NUMBER, "spike")?;
    for column in [SPIKE_TIME, SPIKE_X, SPIKE_SITE] {
        file.attach_scale(column, 0, SPIKE_NUMBER)?;
    }
    Ok(())
}

impl RunWriter {
    pub fn create(path: &Path, layout: RunLayout, provenance: &Provenance) -> Hdf5Result<RunWriter> {
        RunWriter::begin(FileWriter::create(path)?, layout, provenance)
    }

    /// A run that was cut short has no `summary`.
    pub fn close(self, summary: Option<&RunSummary>) -> Hdf5Result<()> {
        self.finish(summary)?.close()
    }
}

impl<W: Writer> RunWriter<W> {
    pub fn begin(mut file: W, layout: RunLayout, provenance: &Provenance) -> Hdf5Result<RunWriter<W>> {
        provenance.write(&mut file, Content::Run.name())?;
        create_coordinates(&mut file, &layout)?;
        for variable in &layout.variables {
            create_variable(&mut file, &layout, variable)?;
        }
        create_spike_table(&mut file)?;
        for (dataset, unit) in [("time", "ms"), ("x", "um"), (SPIKE_TIME, "ms"), (SPIKE_X, "um")] {
            file.text_attribute(dataset, "units", unit)?;
        }
        file.text_attribute("time", "long_name", "time")?;
        file.text_attribute("x", "long_name", "position")?;
        Ok(RunWriter { file, layout, spikes_written: 0, waiting_spikes: Vec::new() })
    }

    pub fn append(&mut self, block: &Block) -> Hdf5Result<()> {
        self.file.append("time", &block.times)?;
        for (variable, values) in self.layout.variables.iter().zip(&block.values) {
            self.file.append(&variable.name, values)?;
        }
        // One at a time, so that the file does not depend on where the blocks end.
        for &spike in &block.spikes {
            self.waiting_spikes.push(spike);
            if self.waiting_spikes.len() == 2 * SPIKES_HELD_BACK {
                self.write_earliest_spikes(SPIKES_HELD_BACK)?;
            }
        }
        Ok(())
    }

    fn write_earliest_spikes(&mut self, count: usize) -> Hdf5Result<()> {
        self.waiting_spikes.sort_by(SpikeTime::in_order);
        let spikes: Vec<SpikeTime> = self.waiting_spikes.drain(..count).collect();
        let times: Vec<f64> = spikes.iter().map(|spike| spike.time).collect();
        let sites: Vec<f64> = spikes.iter().map(|spike| spike.site as f64).collect();
        // A damaged checkpoint may name a site that is not there. It is refused once it has been read to its end.
        let x_um = |spike: &SpikeTime| self.layout.x_um.get(spike.site).copied().unwrap_or(f64::NAN);
        let positions: Vec<f64> = spikes.iter().map(x_um).collect();
        self.file.append(SPIKE_NUMBER, &count_from(self.spikes_written, spikes.len()))?;
        self.file.append(SPIKE_TIME, &times)?;
        self.file.append(SPIKE_X, &positions)?;
        self.file.append(SPIKE_SITE, &sites)?;
        self.spikes_written += spikes.len();
        Ok(())
    }

    /// That of a finished `run`, if its model asks for it.
    pub fn write_final_state(&mut self, run: &Run) -> Hdf5Result<()> {
        if !run.setup.model.protocol.record.keeps_final_state {
            return Ok(());
        }
        self.file.group(final_state::GROUP)?;
        let columns = run.simulation().cell_state().columns;
        columns
            .iter()
            .try_for_each(|(name, values)| self.file.numbers(&format!("{}/{name}", final_state::GROUP), values))
    }

    /// Writes what is known only at the end.
    pub fn finish(mut self, summary: Option<&RunSummary>) -> Hdf5Result<W> {
        self.write_earliest_spikes(self.waiting_spikes.len())?;
        let facts = summary.map(RunSummary::facts).unwrap_or_default();
        self.file.whole_attribute("complete", summary.is_some().into())?;
        self.file.text_attribute(ROOT, "summary", &json::of_facts(&facts).to_string())?;
        Ok(self.file)
    }
}
