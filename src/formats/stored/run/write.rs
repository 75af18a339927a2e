//! Laying out a run in HDF5.

use crate::formats::stored::file::Provenance;
use crate::formats::stored::hdf5::{Layout, Outcome, Precision, Writer};
use crate::measure::run::Run;
use crate::simulation::recorder::{Block, Columns, RecordedVariable};
use crate::units::Dimension::Length;
use std::path::Path;

/// All that the file needs to know of a run before its data.
pub struct Plan {
    pub tracks: Vec<RecordedVariable>,
    pub precision: Precision,
    chunk_rows: usize,
    /// In um.
    x: Vec<f64>,
    /// On a tree, the branch of each site.
    branches: Option<Vec<String>>,
}

impl Plan {
    pub fn of(run: &Run) -> Plan {
        let (model, recorder) = (&run.setup.model, &run.recorder);
        let tree = model.geometry.cable().filter(|_| model.geometry.is_tree());
        Plan {
            tracks: recorder.variables.clone(),
            precision: if model.record.double_precision { Precision::Double } else { Precision::Single },
            chunk_rows: recorder.block_rows.min(run.rows() as usize),
            x: recorder.distances(model).map(|x| Length.to_unit(x)).collect(),
            branches: tree
                .map(|tree| recorder.positions.iter().map(|at| tree.sections[at.section].name.clone()).collect()),
        }
    }
}

/// The size of a run's samples, before compression.
pub fn raw_bytes(run: &Run) -> f64 {
    let each = if run.setup.model.record.double_precision { 8 } else { 4 };
    run.rows() as f64 * (8 + each * run.recorder.variables.iter().map(|track| track.width).sum::<usize>()) as f64
}

pub struct RunWriter {
    file: Writer,
    pub plan: Plan,
    spikes: usize,
}

const SPIKE_COLUMNS: [&str; 4] = ["spikes/spike", "spikes/time", "spikes/x", "spikes/site"];

fn count_from(first: usize, count: usize) -> Vec<f64> {
    (first..first + count).map(|i| i as f64).collect()
}

impl RunWriter {
    pub fn create(path: &Path, plan: Plan, provenance: &Provenance) -> Outcome<RunWriter> {
        let mut file = Writer::create(path)?;
        provenance.write(&mut file, "run")?;
        file.dataset("time", Layout::column(plan.chunk_rows.max(1024)))?;
        file.make_scale("time", "time")?;
        file.numbers("x", &plan.x)?;
        let sites = if let Some(branches) = &plan.branches {
            file.numbers("site", &count_from(0, branches.len()))?;
            file.make_scale("site", "site")?;
            file.texts("branch", &branches.iter().map(String::as_str).collect::<Vec<_>>())?;
            ["x", "branch"].into_iter().try_for_each(|name| file.attach_scale(name, 0, "site"))?;
            "site"
        } else {
            file.make_scale("x", "x")?;
            "x"
        };
        for track in &plan.tracks {
            let columns = match track.columns {
                Columns::Sites => sites,
                Columns::Clamps => "clamp",
                Columns::Contacts => "contact",
            };
            if columns != sites {
                file.numbers(columns, &count_from(0, track.width))?;
                file.make_scale(columns, columns)?;
            }
            file.dataset(
                &track.name,
                Layout { width: Some(track.width), precision: plan.precision, chunk_rows: plan.chunk_rows },
            )?;
            file.attach_scale(&track.name, 0, "time")?;
            file.attach_scale(&track.name, 1, columns)?;
            file.text_attribute(&track.name, "units", track.unit)?;
            if columns == "site" {
                file.text_attribute(&track.name, "coordinates", "x branch")?;
            }
        }
        file.group("spikes")?;
        SPIKE_COLUMNS.into_iter().try_for_each(|name| file.dataset(name, Layout::column(2048)))?;
        file.make_scale(SPIKE_COLUMNS[0], "spike")?;
        SPIKE_COLUMNS[1..].iter().try_for_each(|name| file.attach_scale(name, 0, SPIKE_COLUMNS[0]))?;
        for (name, unit) in [("time", "ms"), ("x", "um"), ("spikes/time", "ms"), ("spikes/x", "um")] {
            file.text_attribute(name, "units", unit)?;
        }
        Ok(RunWriter { file, plan, spikes: 0 })
    }

    pub fn append(&mut self, block: &Block) -> Outcome<()> {
        self.file.append("time", &block.times)?;
        for (track, values) in self.plan.tracks.iter().zip(&block.values) {
            self.file.append(&track.name, values)?;
        }
        let (times, sites): (Vec<f64>, Vec<f64>) =
            block.spikes.iter().map(|spike| (spike.time, spike.site as f64)).unzip();
        let x = sites.iter().map(|&site| self.plan.x.get(site as usize).copied().unwrap_or(f64::NAN)).collect();
        let columns = [count_from(self.spikes, times.len()), times, x, sites];
        self.spikes += block.spikes.len();
        SPIKE_COLUMNS.iter().zip(columns).try_for_each(|(name, values)| self.file.append(name, &values))
    }

    /// A run that was cut short has no summary.
    pub fn close(mut self, summary: Option<&serde_json::Value>) -> Outcome<()> {
        self.file.whole_attribute("complete", summary.is_some().into())?;
        self.file.text_attribute("", "summary", &summary.map_or("{}".into(), |summary| summary.to_string()))?;
        self.file.close()
    }
}
