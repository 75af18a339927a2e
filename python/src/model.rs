//! A model, and what can be done with one.

use crate::datasets::{PythonDataset, from_python, to_python, with_warnings};
use crate::job::{at_once, in_background};
use crate::open_sweep::OpenSweep;
use crate::options::Arguments;
use crate::printed::Printed;
use crate::running_cell::RunningCell;
use loligo::{RunOptions, in_memory};
use pyo3::prelude::*;
use std::path::PathBuf;

/// It never changes, so any threads may share it.
#[pyclass(frozen, module = "loligo._native")]
pub struct Model(pub loligo::Model);

#[pyfunction]
pub fn load(source: PathBuf) -> PyResult<Model> {
    at_once(|| loligo::Model::load(source)).map(Model)
}

#[pyfunction]
pub fn parse(text: &str) -> PyResult<Model> {
    at_once(|| loligo::Model::from_toml(text)).map(Model)
}

#[pyfunction]
pub fn model_of(result: PythonDataset<'_>) -> PyResult<Model> {
    let result = from_python(result)?;
    at_once(|| in_memory::model_of(result)).map(Model)
}

#[pyfunction]
pub fn unpack(packed: PythonDataset<'_>) -> PyResult<Model> {
    let packed = from_python(packed)?;
    at_once(|| in_memory::unpack(packed)).map(Model)
}

#[pyfunction]
pub fn report(
    models: Vec<PyRef<'_, Model>>,
    path: PathBuf,
    options: Arguments,
    watcher: &Bound<'_, PyAny>,
) -> PyResult<Vec<String>> {
    let (models, options): (Vec<loligo::Model>, _) =
        (models.iter().map(|model| model.0.clone()).collect(), options.into_options()?);
    in_background(watcher, |control| Ok(loligo::report(&models, path, &options, control)?.warnings))
}

#[pymethods]
impl Model {
    fn pack<'py>(&self, watcher: &Bound<'py, PyAny>) -> PyResult<PythonDataset<'py>> {
        to_python(watcher.py(), in_background(watcher, |_| in_memory::pack(&self.0))?)
    }

    fn with_setting(&self, key: &str, value: &str) -> PyResult<Model> {
        let mut model = self.0.clone();
        at_once(|| model.set(key, value).map(drop))?;
        Ok(Model(model))
    }

    fn with_table(&self, key: &str, csv: &str) -> PyResult<Model> {
        at_once(|| in_memory::with_table(&self.0, key, csv)).map(Model)
    }

    fn with_file(&self, name: &str, text: &str) -> Model {
        Model(in_memory::with_file(&self.0, name, text))
    }

    fn value(&self, key: &str, watcher: &Bound<'_, PyAny>) -> PyResult<Option<String>> {
        in_background(watcher, |_| in_memory::value_of(&self.0, key))
    }

    fn identity(&self, watcher: &Bound<'_, PyAny>) -> PyResult<String> {
        in_background(watcher, |_| Ok(in_memory::identity(&self.0)))
    }

    fn start(&self, watcher: &Bound<'_, PyAny>) -> PyResult<(RunningCell, Vec<String>)> {
        let mut cell = in_background(watcher, |_| self.0.start())?;
        let warnings = cell.take_warnings();
        Ok((RunningCell(cell), warnings))
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    fn expanded(&self) -> PyResult<String> {
        at_once(|| self.0.expanded())
    }

    fn outline(&self) -> String {
        in_memory::outline(&self.0)
    }

    fn check(&self, watcher: &Bound<'_, PyAny>) -> PyResult<Printed> {
        in_background(watcher, |control| self.0.inspect(control).map(Printed::of_inspection))
    }

    fn measure(&self, name: &str, options: Arguments, watcher: &Bound<'_, PyAny>) -> PyResult<Printed> {
        let measure = options.into_measure(name)?;
        in_background(watcher, |control| self.0.measure(&measure, control).map(Printed::of_measure))
    }

    fn fit(&self, options: Arguments, watcher: &Bound<'_, PyAny>) -> PyResult<Printed> {
        let options = options.into_options()?;
        in_background(watcher, |control| self.0.fit(&options, control).map(Printed::of_completed))
    }

    fn sensitivity(&self, name: &str, mut options: Arguments, watcher: &Bound<'_, PyAny>) -> PyResult<Printed> {
        let varied = options.take()?;
        let measure = options.into_measure(name)?;
        in_background(watcher, |control| self.0.sensitivity(&measure, &varied, control).map(Printed::of_measure))
    }

    fn boundary(&self, name: &str, mut options: Arguments, watcher: &Bound<'_, PyAny>) -> PyResult<Printed> {
        let varied = options.take()?;
        let measure = options.into_measure(name)?;
        in_background(watcher, |control| self.0.boundary(&measure, &varied, control).map(Printed::of_measure))
    }

    fn run<'py>(&self, watcher: &Bound<'py, PyAny>) -> PyResult<(PythonDataset<'py>, Vec<String>)> {
        with_warnings(watcher.py(), in_background(watcher, |control| in_memory::run(&self.0, control))?)
    }

    fn simulate(&self, options: Arguments, watcher: &Bound<'_, PyAny>) -> PyResult<Printed> {
        let run: RunOptions = options.into_options()?;
        in_background(watcher, |control| self.0.simulate(&run, control).map(Printed::of_completed))
    }

    fn sweep<'py>(
        &self,
        name: &str,
        options: Arguments,
        watcher: &Bound<'py, PyAny>,
    ) -> PyResult<(PythonDataset<'py>, Vec<String>)> {
        let (measure, sweep) = options.into_sweep(name)?;
        with_warnings(
            watcher.py(),
            in_background(watcher, |control| in_memory::sweep(&self.0, measure, &sweep, control))?,
        )
    }

    fn open_sweep(&self, name: &str, options: Arguments, watcher: &Bound<'_, PyAny>) -> PyResult<OpenSweep> {
        let (measure, sweep) = options.into_sweep(name)?;
        in_background(watcher, |control| in_memory::SharedSweep::open(&self.0, measure, &sweep, control))
            .map(OpenSweep::new)
    }
}
