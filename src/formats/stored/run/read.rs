//! Reading a stored run, a block at a time, so that it need not fit in memory.

use super::axes::{Times, foreign_positions, match_sites, read_in_unit, read_times};
use crate::control::Cancel;
use crate::error::{Error, Result, excerpt};
use crate::formats::hdf5::{Hdf5Result, ROOT, Reader};
use crate::formats::stored::file::{Content, ResultFile};
use crate::measure::run::RunSummary;
use crate::model::Model;
use crate::model::record::Variable;
use std::collections::HashMap;
use std::ops::Range;

/// About how many values are in memory at once.
const BLOCK_VALUES: usize = 1 << 20;
/// The name under which the membrane potential is stored.
const MEMBRANE_POTENTIAL: &str = "v";
const EXTRACELLULAR: &str = "extracellular";

/// A recorded dataset, which has a row for each sample.
#[derive(Debug, Clone)]
pub struct StoredVariable {
    pub name: String,
    pub unit: String,
    /// How many columns it has: one for each site, or one for each instrument.
    pub width: usize,
}

impl StoredVariable {
    /// What each column was recorded with, if the columns are not sites on the fibre.
    pub fn instrument(&self) -> Option<&'static str> {
        match self.name.as_str() {
            "clamp_current" => Some("clamp"),
            EXTRACELLULAR => Some("contact"),
            _ => None,
        }
    }

    /// Whether a spike shows in it as in the voltage.
    pub fn is_membrane_potential(&self) -> bool {
        [MEMBRANE_POTENTIAL, "fibre_potential"].contains(&self.name.as_str()) && self.unit == "mV"
    }

    /// Whether it has a column for each site.
    pub fn is_along_fibre(&self) -> bool {
        self.instrument().is_none()
    }
}

/// The open result file of a run. A site is a position at which the run recorded, and a row is one sample in time.
pub struct StoredRun {
    pub file: ResultFile,
    pub model: Model,
    /// An interrupted run has none.
    pub summary: Option<RunSummary>,
    /// In the order in which the model asks for them.
    pub variables: Vec<StoredVariable>,
    /// The distance of each site from the root, in um.
    pub x: Vec<f64>,
    /// The section of each site.
    pub sections: Vec<usize>,
    /// At least one.
    pub rows: usize,
    /// The time from one row to the next, in ms.
    pub interval: f64,
    /// That of the first row. It is zero unless the run has been cropped.
    first_time: f64,
    /// For each site that a spike may name, its place among those that the file still has. xarray saves no spikes.
    sites_of_spikes: Option<Vec<Option<usize>>>,
    cancel: Cancel,
}

impl StoredRun {
    /// Reads what describes the run, and checks that its parts agree. The samples stay in the file.
    pub fn new(file: ResultFile, cancel: &Cancel) -> Result<StoredRun> {
        if file.content != Content::Run {
            return Err(Error::input(format!("{} holds a {}, not a run", file.name, excerpt(file.content.name()))));
        }
        let mut model = file.model()?;
        let x = read_in_unit(&file, "x", "um")?;
        let rows = file.read(|reader| count_rows(reader, x.len()))?;
        let Times { first: first_time, interval } = read_times(&file, &model, rows)?;
        let variables = file.read(|reader| read_variables(reader, &model, rows, x.len()))?;
        let sections = file.read(|reader| read_sections(reader, &model, x.len()))?;
        let summary = file.read(read_summary)?;
        let has_spikes = file.read(|reader| reader.names())?.iter().any(|name| name == "spikes/time");
        let sites = match match_sites(&model, &x, &sections) {
            Some(sites) => sites,
            // An earlier release may have chosen its sites otherwise.
            None if has_spikes && model.rules.earlier_version().is_some() => (0..x.len()).map(Some).collect(),
            None => return Err(foreign_positions(&file)),
        };
        // The model does not tell when a stimulus was on that was set while it ran.
        let changes = file.changes();
        let is_changed = |key: &str| {
            changes.iter().any(|change| change.key.starts_with(&format!("{key}.")) || key.starts_with(&change.key))
        };
        model.protocol.stimuli.retain(|stimulus| !is_changed(&stimulus.key));
        let (sites_of_spikes, cancel) = (has_spikes.then_some(sites), cancel.clone());
        Ok(StoredRun {
            file,
            model,
            summary,
            variables,
            x,
            sections,
            rows,
            interval,
            first_time,
            sites_of_spikes,
            cancel,
        })
    }

    /// In ms.
    pub fn time(&self, row: usize) -> f64 {
        self.first_time + row as f64 * self.interval
    }

    /// That of each row, in ms.
    pub fn times(&self) -> Result<Vec<f64>> {
        read_in_unit(&self.file, "time", "ms")
    }

    /// The number of the row at `time`, with its fraction. It may lie outside the run.
    pub fn exact_row(&self, time: f64) -> f64 {
        (time - self.first_time) / self.interval
    }

    /// The first row, for a `time` that is earlier still.
    pub fn row_at_or_before(&self, time: f64) -> usize {
        const ROUNDING: f64 = 1e-6;
        ((self.exact_row(time) + ROUNDING) as usize).min(self.rows - 1)
    }

    /// In mV. It is NaN if the cell has none.
    pub fn resting_potential(&self) -> f64 {
        let of_summary = self.summary.as_ref().map(|summary| summary.setup.resting_potential_mv);
        of_summary.or_else(|| self.model.cell.membrane().resting_potential().ok()).unwrap_or(f64::NAN)
    }

    pub fn has_spike_times(&self) -> bool {
        self.sites_of_spikes.is_some()
    }

    /// The variable called `name`, in capitals or not.
    pub fn variable(&self, name: &str) -> Result<&StoredVariable> {
        let found = self.variables.iter().find(|variable| variable.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| self.missing_variable(name))
    }

    /// The variable called `name`. With no name, the membrane potential if it is there, and else the first.
    pub fn variable_or_default(&self, name: Option<&str>) -> Result<&StoredVariable> {
        match name {
            Some(name) => self.variable(name),
            None => self.variable(MEMBRANE_POTENTIAL).or_else(|missing| self.variables.first().ok_or(missing)),
        }
    }

    fn missing_variable(&self, name: &str) -> Error {
        let mut held: Vec<&str> = self.variables.iter().map(|variable| variable.name.as_str()).collect();
        held.push("spike times");
        Error::input(format!("{} has no variable `{}`; it holds {}", self.file.name, excerpt(name), held.join(", ")))
            .help("list what you need in record.variables, and run again")
    }

    /// Calls `visit` with the index and the values of each of `rows`.
    pub fn scan(
        &self,
        variable: &StoredVariable,
        rows: Range<usize>,
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Result<()> {
        let rows_per_block = (BLOCK_VALUES / variable.width).max(1);
        for first in rows.clone().step_by(rows_per_block) {
            self.cancel.check()?;
            let block = first..rows.end.min(first + rows_per_block);
            let values = self.file.read(|reader| reader.rows(&variable.name, block))?;
            for (offset, row_values) in values.chunks_exact(variable.width).enumerate() {
                visit(first + offset, row_values);
            }
        }
        Ok(())
    }

    /// Calls `visit` with the time and the site of each spike, in order of time.
    pub fn scan_spikes(&self, mut visit: impl FnMut(f64, usize)) -> Result<()> {
        let Some(places) = &self.sites_of_spikes else {
            let fault =
                Error::input(format!("{} has lost its spike times, as a run does that xarray saves", self.file.name));
            return Err(fault.help("draw the whole run, and choose a part with <option time> or <option position>"));
        };
        let count = self.file.read(|reader| dataset_length(reader, "spikes/time"))?;
        for first in (0..count).step_by(BLOCK_VALUES) {
            let block = first..count.min(first + BLOCK_VALUES);
            let times = self.file.read(|reader| reader.rows("spikes/time", block.clone()))?;
            let sites = self.file.read(|reader| reader.rows("spikes/site", block))?;
            for (time, site) in times.into_iter().zip(sites) {
                if let Some(&Some(place)) = places.get(site as usize) {
                    visit(time, place);
                }
            }
        }
        Ok(())
    }
}

/// The summary is JSON. One that is empty, or has an outcome that only a later release knows, counts as none.
fn read_summary(reader: &dyn Reader) -> Hdf5Result<Option<RunSummary>> {
    let json: serde_json::Value = serde_json::from_str(&reader.text_attribute(ROOT, "summary")?)?;
    Ok(serde_json::from_value(json).ok())
}

/// The length of a dataset's first axis.
fn dataset_length(reader: &dyn Reader, name: &str) -> Hdf5Result<usize> {
    Ok(reader.shape(name)?.first().copied().unwrap_or(0))
}

fn count_rows(reader: &dyn Reader, site_count: usize) -> Hdf5Result<usize> {
    let rows = dataset_length(reader, "time")?;
    if rows == 0 || site_count == 0 {
        return Err("it has no samples".into());
    }
    Ok(rows)
}

/// The variables are those that the `model` records. Any other dataset is a user's own, and is left alone.
fn read_variables(
    reader: &dyn Reader,
    model: &Model,
    rows: usize,
    site_count: usize,
) -> Hdf5Result<Vec<StoredVariable>> {
    let mut names: Vec<String> = model.protocol.record.variables.iter().map(Variable::name).collect();
    if !model.protocol.record.contacts.is_empty() {
        names.push(EXTRACELLULAR.into());
    }
    let held = reader.names()?;
    // Its user may have kept only some.
    if names.iter().any(|name| held.contains(name)) {
        names.retain(|name| held.contains(name));
    }
    let mut variables = Vec::new();
    for name in &names {
        let [length, width] = reader.shape(name)?[..] else {
            return Err(format!("/{name} has the wrong shape").into());
        };
        let variable = StoredVariable { name: name.clone(), unit: reader.text_attribute(name, "units")?, width };
        if length != rows || width == 0 || (variable.is_along_fibre() && width != site_count) {
            return Err(format!("/{name} has the wrong shape").into());
        }
        variables.push(variable);
    }
    Ok(variables)
}

/// The section of each site. Only the file of a tree names them.
fn read_sections(reader: &dyn Reader, model: &Model, site_count: usize) -> Hdf5Result<Vec<usize>> {
    let mut sections = vec![0; site_count];
    let tree = &model.cell.geometry;
    if tree.is_tree() {
        let index_by_name: HashMap<&String, usize> =
            tree.sections.iter().enumerate().map(|(index, section)| (&section.name, index)).collect();
        for (section, name) in sections.iter_mut().zip(reader.texts("branch")?) {
            *section = *index_by_name.get(&name).ok_or("it names a branch that its model lacks")?;
        }
    }
    Ok(sections)
}
