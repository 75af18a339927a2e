//! What needs no model.

use crate::datasets::{PathOrDataset, PythonDataset, from_python, results_from_python, to_python, with_warnings};
use crate::job::{Drawn, at_once, draw_in_background, in_background, keyword};
use crate::options::Arguments;
use crate::printed::Printed;
use loligo::doors::{self, Offered, Options};
use loligo::{AnyMeasure, in_memory};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;

#[pyfunction]
pub fn plot(
    results: Vec<PathOrDataset<'_>>,
    mut options: Arguments,
    to_bytes: bool,
    watcher: &Bound<'_, PyAny>,
) -> PyResult<Drawn> {
    let (results, figure) = (results_from_python(results)?, options.figure()?);
    let shown = options.into_options()?;
    draw_in_background(watcher, to_bytes, |control| in_memory::plot(results, &figure, &shown, control))
}

#[pyfunction]
pub fn save(result: PythonDataset<'_>, path: PathBuf, watcher: &Bound<'_, PyAny>) -> PyResult<()> {
    let result = from_python(result)?;
    in_background(watcher, |_| in_memory::save(result, &path))
}

#[pyfunction]
pub fn power_laws<'py>(py: Python<'py>, sweep: PythonDataset<'_>, key: Option<&str>) -> PyResult<PythonDataset<'py>> {
    let sweep = from_python(sweep)?;
    to_python(py, at_once(|| in_memory::power_laws(sweep, key))?)
}

#[pyfunction]
pub fn units() -> Vec<&'static str> {
    doors::units()
}

#[pyfunction]
pub fn convert(number: f64, unit: &str, other_unit: &str) -> Option<f64> {
    doors::convert(number, unit, other_unit)
}

#[pyfunction]
pub fn read_table(path: PathBuf) -> PyResult<String> {
    at_once(|| doors::read_table(&path))
}

/// The keyword and the help of each option of the measure or the job `name`.
#[pyfunction]
pub fn options_of(name: &str) -> PyResult<Vec<(String, String)>> {
    let offered = match name {
        "gates" => loligo::GatesOptions::offered(),
        "clamp" => loligo::ClampOptions::offered(),
        "firing" => loligo::FiringOptions::offered(),
        "nernst" => loligo::NernstOptions::offered(),
        "ghk" => loligo::GhkOptions::offered(),
        "simulate" => loligo::RunOptions::offered(),
        "fit" => loligo::FitOptions::offered(),
        "boundary" => loligo::BoundaryOptions::offered(),
        "sensitivity" => loligo::SensitivityOptions::offered(),
        "report" => loligo::ReportOptions::offered(),
        "sweep" => loligo::SweepOptions::offered(),
        "plot" => [loligo::PlotOptions::offered(), loligo::FigureStyle::offered()].concat(),
        _ => at_once(|| AnyMeasure::named(&name.replace('_', "-")))?.about().options.iter().map(Offered::new).collect(),
    };
    let describe = |option: Offered| {
        let default = option.about.default.map_or(String::new(), |default| format!(" By default {default}."));
        (keyword(&option.name), format!("{}.{default}", option.help))
    };
    Ok(offered.into_iter().map(describe).collect())
}

#[pyfunction]
pub fn merge<'py>(
    shards: Vec<PathOrDataset<'py>>,
    options: Arguments,
    watcher: &Bound<'py, PyAny>,
) -> PyResult<(PythonDataset<'py>, Vec<String>)> {
    let (shards, outputs) = (results_from_python(shards)?, options.into_options()?);
    with_warnings(watcher.py(), in_background(watcher, |control| in_memory::merge(shards, &outputs, control))?)
}

#[pyfunction]
pub fn read_groups(py: Python<'_>, path: PathBuf) -> PyResult<PythonDataset<'_>> {
    to_python(py, at_once(|| in_memory::read_groups(&path))?)
}

#[pyfunction]
pub fn presets() -> Printed {
    Printed::new(&loligo::presets(), &[])
}

#[pyfunction]
pub fn preset_text(name: &str) -> PyResult<&'static str> {
    at_once(|| loligo::preset_text(name))
}

#[pyfunction]
pub fn model_schema() -> String {
    loligo::model_schema()
}

/// It gives the exit status.
#[pyfunction]
pub fn command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| loligo::command_line_with(arguments))
}
