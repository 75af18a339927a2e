//! The tables and the reconstruction of one model, read as they are met, with an account of each.

use super::held::Files;
use crate::compat::Rules;
use crate::error::{Error, Result};
use crate::formats::input::curve::{self, Curve, CurveAxes};
use crate::formats::input::histogram::{self, Histogram};
use crate::formats::input::import::swc::{self, Reconstruction, SwcOptions};
use crate::formats::input::model::items::item::Item;
use crate::formats::input::{final_state, times};
use crate::model::cell_state::CellState;
use crate::model::geometry::Geometry;
use crate::model::stimulus::Waveform;
use crate::numerics::{Interval, Point};
use crate::units::Dimension::Length;
use std::sync::Arc;

/// A file gives the potentials for 1 mA, and a field holds them for 1 uA.
const MICROAMPS_PER_MILLIAMP: f64 = 1e3;

/// What was read from a table.
#[derive(Debug, Clone)]
pub struct TableAccount {
    /// The key that names it.
    pub key: String,
    pub file: String,
    pub axes: CurveAxes,
    pub rows: usize,
    /// Of the times or the positions, in internal units.
    pub span: Interval,
    pub x_unit: Option<String>,
    pub y_unit: Option<String>,
    pub warning: Option<String>,
}

/// A table as the model holds it.
struct ReadTable<T> {
    content: Arc<T>,
    account: TableAccount,
}

/// What was read from the files of a model.
#[derive(Debug, Clone, Default)]
pub struct Accounts {
    pub tables: Vec<TableAccount>,
    pub reconstruction: Option<Arc<Reconstruction>>,
    pub histogram: Option<Arc<Histogram>>,
}

impl Accounts {
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let of_cell = self.reconstruction.iter().flat_map(|cell| cell.warnings.clone());
        let of_nerve = self.histogram.iter().flat_map(|histogram| histogram.warnings.clone());
        of_cell.chain(of_nerve).chain(self.tables.iter().filter_map(|table| table.warning.clone()))
    }
}

/// Reads the files of a model while it is built.
pub struct Inputs<'a> {
    pub files: &'a Files,
    pub rules: Rules,
    pub accounts: Accounts,
}

impl Inputs<'_> {
    fn read_table<T: Send + Sync + 'static>(
        &mut self,
        file_key: &Item,
        axes: CurveAxes,
        convert: impl FnOnce(Vec<Point>, &TableAccount) -> Result<T>,
    ) -> Result<Arc<T>> {
        let table = self.files.parse(file_key, format!("{axes:?} {:?}", self.rules), |file| {
            let Curve { samples, x_unit, y_unit, warning } = curve::parse(&file.name, &file.text, axes, self.rules)?;
            let (rows, span) = (samples.len(), Interval::new(samples[0].x, samples[samples.len() - 1].x));
            let account =
                TableAccount { key: String::new(), file: file.name.clone(), axes, rows, span, x_unit, y_unit, warning };
            Ok(ReadTable { content: Arc::new(convert(samples, &account)?), account })
        })?;
        let key = file_key.origin.key.as_deref().unwrap_or_default().to_owned();
        self.accounts.tables.push(TableAccount { key, ..table.account.clone() });
        Ok(table.content.clone())
    }

    pub fn waveform(&mut self, file_key: &Item) -> Result<Arc<Waveform>> {
        self.read_table(file_key, CurveAxes::Waveform, |samples, account| {
            if samples[0].x < 0.0 {
                return Err(Error::input("its times count from the stimulus's start, so none can be negative"));
            }
            Ok(if account.y_unit.is_some() { Waveform::of_voltage(samples) } else { Waveform::new(samples) })
        })
    }

    /// In ms, in the order of the file.
    pub fn times(&self, file_key: &Item) -> Result<Arc<Vec<f64>>> {
        self.files.parse(file_key, "times".into(), |file| times::parse(&file.name, &file.text))
    }

    pub fn final_state(&self, file_key: &Item) -> Result<Arc<CellState>> {
        self.files.parse(file_key, "state".into(), |file| final_state::parse(&file.name, &file.text))
    }

    /// A size against the distance from the root, both in cm.
    pub fn profile(&mut self, file_key: &Item, axes: CurveAxes) -> Result<Arc<Vec<Point>>> {
        self.read_table(file_key, axes, |samples, _| match samples.array_windows().find(|[a, b]| a.x == b.x) {
            Some([twice, _]) => Err(Error::input(format!("it has two sizes at {}", Length.show(twice.x)))),
            None => Ok(samples),
        })
    }

    /// In mV for each uA.
    pub fn potentials(&mut self, file_key: &Item) -> Result<Arc<Vec<Point>>> {
        self.read_table(file_key, CurveAxes::Potentials, |mut samples, _| {
            samples.iter_mut().for_each(|sample| sample.y /= MICROAMPS_PER_MILLIAMP);
            Ok(samples)
        })
    }

    pub fn histogram(&mut self, file_key: &Item) -> Result<Arc<Histogram>> {
        let manner = format!("histogram {:?}", self.rules);
        let histogram =
            self.files.parse(file_key, manner, |file| histogram::parse(&file.name, &file.text, self.rules))?;
        self.accounts.histogram = Some(histogram.clone());
        Ok(histogram)
    }

    pub fn reconstruction(&mut self, file_key: &Item, options: SwcOptions) -> Result<Geometry> {
        let manner = format!("{options:?} {:?}", self.rules);
        let cell =
            self.files.parse(file_key, manner, |file| swc::parse(&file.name, &file.text, options, self.rules))?;
        self.accounts.reconstruction = Some(cell.clone());
        Ok(cell.cable.clone())
    }
}
