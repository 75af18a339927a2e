//! Reading a stored run, a block at a time.

use crate::error::{Error, Result, excerpt};
use crate::formats::stored::file::Stored;
use crate::model::Model;
use crate::simulation::check_interrupt;
use serde_json::Value;
use std::ops::Range;

/// About how many values are in memory at once.
const BLOCK_VALUES: usize = 1 << 20;

/// A recorded dataset.
#[derive(Debug, Clone)]
pub struct Variable {
    pub name: String,
    pub unit: String,
    pub width: usize,
}

impl Variable {
    /// What its columns are, if they are not positions on the fibre.
    pub fn off_fibre(&self) -> Option<&'static str> {
        [("clamp_current", "clamp"), ("extracellular", "contact")]
            .iter()
            .find(|own| own.0 == self.name)
            .map(|own| own.1)
    }
}

pub struct StoredRun {
    pub file: Stored,
    pub model: Model,
    pub summary: Value,
    pub variables: Vec<Variable>,
    /// In um.
    pub x: Vec<f64>,
    /// The section of each site.
    pub sections: Vec<usize>,
    pub rows: usize,
    /// From one row to the next.
    pub interval: f64,
}

impl StoredRun {
    pub fn new(file: Stored) -> Result<StoredRun> {
        if file.kind != "run" {
            return Err(Error::input(format!("{} holds a {}, not a run", file.name, excerpt(&file.kind))));
        }
        let model = file.document(std::path::Path::new(""))?.build()?.model;
        let x = file.numbers("x")?;
        let (rows, interval, summary, variables, sections) = file.read(|reader| {
            let rows = reader
                .shape("time")?
                .first()
                .copied()
                .filter(|&rows| rows > 0 && !x.is_empty())
                .ok_or("it has no samples")?;
            let interval = model.record.interval.ok_or("its model has no record.interval")?;
            let mut variables = Vec::new();
            for name in &file.datasets {
                if let [length, width] = reader.shape(name)?[..] {
                    let variable = Variable { name: name.clone(), unit: reader.text_attribute(name, "units")?, width };
                    if length != rows || width == 0 || (width != x.len() && variable.off_fibre().is_none()) {
                        return Err(format!("/{name} has the wrong shape").into());
                    }
                    variables.push(variable);
                }
            }
            let written = |own: &Variable| model.record.variables.iter().position(|asked| asked.name() == own.name);
            variables.sort_by_key(|own| written(own).unwrap_or(usize::MAX));
            let mut sections = vec![0; x.len()];
            if let Some(tree) = model.geometry.cable().filter(|_| model.geometry.is_tree()) {
                let index: std::collections::HashMap<_, _> =
                    tree.sections.iter().map(|own| &own.name).zip(0..).collect();
                for (section, name) in sections.iter_mut().zip(reader.texts("branch")?) {
                    *section = *index.get(&name).ok_or("it names a branch that its model lacks")?;
                }
            }
            Ok((rows, interval, serde_json::from_str(&reader.text_attribute("", "summary")?)?, variables, sections))
        })?;
        Ok(StoredRun { file, model, summary, variables, x, sections, rows, interval })
    }

    pub fn time(&self, row: usize) -> f64 {
        row as f64 * self.interval
    }

    /// The variable called `name`; by default the first.
    pub fn variable(&self, name: Option<&str>) -> Result<&Variable> {
        self.variables.iter().find(|own| name.is_none_or(|name| own.name.eq_ignore_ascii_case(name))).ok_or_else(|| {
            let held: Vec<&str> = self.variables.iter().map(|own| own.name.as_str()).chain(["spike times"]).collect();
            let wanted = excerpt(name.unwrap_or("v"));
            Error::input(format!("{} has no variable `{wanted}`; it holds {}", self.file.name, held.join(", ")))
                .help("list what you need in record.variables, and run again")
        })
    }

    /// Shows `see` each of `rows`, with its index.
    pub fn scan(&self, variable: &Variable, rows: Range<usize>, mut see: impl FnMut(usize, &[f64])) -> Result<()> {
        let each = (BLOCK_VALUES / variable.width).max(1);
        for first in rows.clone().step_by(each) {
            check_interrupt()?;
            let block = self.file.read(|reader| reader.rows(&variable.name, first..rows.end.min(first + each)))?;
            (first..).zip(block.chunks_exact(variable.width)).for_each(|(row, values)| see(row, values));
        }
        Ok(())
    }

    /// Shows `see` the time and the site of each spike, in order of time.
    pub fn scan_spikes(&self, mut see: impl FnMut(f64, usize)) -> Result<()> {
        let count = self.file.read(|reader| Ok(reader.shape("spikes/time")?.first().copied().unwrap_or(0)))?;
        for first in (0..count).step_by(BLOCK_VALUES) {
            let column =
                |name: &str| self.file.read(|reader| reader.rows(name, first..count.min(first + BLOCK_VALUES)));
            for (time, site) in column("spikes/time")?.into_iter().zip(column("spikes/site")?) {
                see(time, (site as usize).min(self.x.len() - 1));
            }
        }
        Ok(())
    }
}
