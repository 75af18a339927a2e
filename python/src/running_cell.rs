//! A cell in the midst of a run.

use crate::datasets::{PythonDataset, with_warnings};
use crate::job::{at_once, in_background};
use loligo::{Cancel, Control, in_memory};
use numpy::PyArray1;
use pyo3::prelude::*;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// Shorter work has no use for threads, and nobody waits to interrupt it.
const A_MOMENT: Duration = Duration::from_millis(20);

#[pyclass(module = "loligo._native")]
pub struct RunningCell(pub loligo::RunningCell);

/// Advances on the caller's own thread, which saves a closed loop the starting of others. Ctrl-C stops it.
fn advance_here(py: Python<'_>, cell: &mut loligo::RunningCell, time_ms: f64) -> PyResult<()> {
    let (cancel, interruption, start) = (Cancel::default(), Arc::new(OnceLock::new()), Instant::now());
    let (own_cancel, own_interruption) = (cancel.clone(), interruption.clone());
    let control = Control::default().with_cancel(cancel).with_listener(move |_| {
        if start.elapsed() > A_MOMENT
            && let Err(cause) = Python::attach(|py| py.check_signals())
        {
            _ = own_interruption.set(cause);
            own_cancel.cancel();
        }
    });
    let advanced = py.detach(|| at_once(|| cell.advance_under(time_ms, &control).map(drop)));
    interruption.get().map_or(advanced, |cause| Err(cause.clone_ref(py)))
}

#[pymethods]
impl RunningCell {
    /// It gives any new warnings. A cell that `needs_threads` must have a `watcher`.
    fn advance(&mut self, py: Python<'_>, time_ms: f64, watcher: Option<&Bound<'_, PyAny>>) -> PyResult<Vec<String>> {
        match watcher {
            Some(watcher) => in_background(watcher, |control| self.0.advance_under(time_ms, control).map(drop))?,
            None => advance_here(py, &mut self.0, time_ms)?,
        }
        Ok(self.0.take_warnings())
    }

    fn needs_threads(&self) -> bool {
        in_memory::needs_threads(&self.0)
    }

    /// It gives any new warnings.
    fn set(&mut self, settings: Vec<(String, String)>, watcher: Option<&Bound<'_, PyAny>>) -> PyResult<Vec<String>> {
        let settings: Vec<(&str, &str)> = settings.iter().map(|(key, value)| (&**key, &**value)).collect();
        with_any_threads(watcher, || self.0.set_together(&settings).map(drop))?;
        Ok(self.0.take_warnings())
    }

    fn hold(&mut self, name: &str, text: &str) {
        in_memory::hand_to_cell(&mut self.0, name, text);
    }

    fn time_ms(&self) -> f64 {
        self.0.time_ms()
    }

    fn dt_ms(&self) -> f64 {
        self.0.dt_ms()
    }

    fn x_um<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_vec(py, self.0.x_um())
    }

    fn value(&self, name: &str, at: &str, watcher: Option<&Bound<'_, PyAny>>) -> PyResult<f64> {
        with_any_threads(watcher, || self.0.value(name, at))
    }

    fn values<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        watcher: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(PyArray1::from_vec(py, with_any_threads(watcher, || self.0.values(name))?))
    }

    fn copy(&self) -> RunningCell {
        RunningCell(self.0.clone())
    }

    fn result<'py>(&self, watcher: &Bound<'py, PyAny>) -> PyResult<(PythonDataset<'py>, Vec<String>)> {
        with_warnings(watcher.py(), in_background(watcher, |control| in_memory::run_so_far(&self.0, control))?)
    }
}

/// Even a reading may take a step. With no `watcher`, the cell takes it on one thread.
fn with_any_threads<T: Send>(
    watcher: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce() -> loligo::Result<T> + Send,
) -> PyResult<T> {
    match watcher {
        Some(watcher) => in_background(watcher, |_| work()),
        None => at_once(work),
    }
}
