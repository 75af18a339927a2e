//! The contents of a result file, to and from Python: its attributes, and a tuple for each array.

use loligo::Completed;
use loligo::in_memory::{Array, Attribute, Dataset, Lender, Plotted, Values};
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// The name of an array, those of its axes, its values and its attributes.
pub type PythonArray<'py> = (String, Vec<String>, Bound<'py, PyAny>, BTreeMap<String, String>);
pub type PythonDataset<'py> = (Bound<'py, PyDict>, Vec<PythonArray<'py>>);

/// NumPy takes over the memory of `values`; nothing is copied.
fn numbers_to_python<T: numpy::Element>(
    py: Python<'_>,
    values: Vec<T>,
    width: Option<usize>,
) -> PyResult<Bound<'_, PyAny>> {
    let count = values.len();
    let flat = PyArray1::from_vec(py, values);
    match width {
        Some(width) => Ok(flat.reshape([count / width.max(1), width])?.into_any()),
        None => Ok(flat.into_any()),
    }
}

fn array_to_python(py: Python<'_>, array: Array) -> PyResult<PythonArray<'_>> {
    let values = match array.values {
        Values::Single(values) => numbers_to_python(py, values, array.width)?,
        Values::Double(values) => numbers_to_python(py, values, array.width)?,
        Values::Texts(texts) => texts.into_bound_py_any(py)?,
        Values::Lent(_) => unreachable!("the library hands out only its own arrays"),
    };
    Ok((array.name, array.dimensions, values, array.attributes.into_iter().collect()))
}

pub fn to_python(py: Python<'_>, dataset: Dataset) -> PyResult<PythonDataset<'_>> {
    let attributes = PyDict::new(py);
    for (name, value) in dataset.attributes {
        match value {
            Attribute::Text(text) => attributes.set_item(name, text)?,
            Attribute::Whole(number) => attributes.set_item(name, number)?,
        }
    }
    let arrays: PyResult<Vec<_>> = dataset.arrays.into_iter().map(|array| array_to_python(py, array)).collect();
    Ok((attributes, arrays?))
}

pub fn with_warnings(py: Python<'_>, completed: Completed<Dataset>) -> PyResult<(PythonDataset<'_>, Vec<String>)> {
    Ok((to_python(py, completed.result)?, completed.warnings))
}

/// A `loligo._datasets.Rows`.
#[derive(Debug)]
struct LentRows {
    owner: Py<PyAny>,
    count: usize,
}

impl Lender for LentRows {
    fn count(&self) -> usize {
        self.count
    }

    fn rows(&self, rows: Range<usize>) -> Result<Vec<f64>, String> {
        let read = |py: Python<'_>| -> PyResult<Vec<f64>> {
            let part = self.owner.bind(py).call_method1("read", (rows.start, rows.end))?;
            Ok(part.extract::<PyReadonlyArrayDyn<f64>>()?.as_array().iter().copied().collect())
        };
        Python::attach(|py| read(py).map_err(|cause| cause.to_string()))
    }
}

fn array_from_python((name, dimensions, values, attributes): PythonArray<'_>) -> PyResult<Array> {
    let array = if values.is_instance_of::<PyList>() {
        Array::new(&name, None, Values::Texts(values.extract()?))
    } else if values.hasattr("read")? {
        let (rows, width): (usize, usize) = values.getattr("shape")?.extract()?;
        Array::new(&name, Some(width), Values::Lent(Arc::new(LentRows { owner: values.unbind(), count: rows * width })))
    } else {
        let numbers: PyReadonlyArrayDyn<f64> = values.extract()?;
        let width = numbers.shape().get(1).copied();
        Array::new(&name, width, Values::Double(numbers.as_array().iter().copied().collect()))
    };
    Ok(Array { dimensions, attributes: attributes.into_iter().collect(), ..array })
}

pub fn from_python((attributes, arrays): PythonDataset<'_>) -> PyResult<Dataset> {
    let mut dataset = Dataset::default();
    for (name, value) in attributes {
        let value = value.extract().map(Attribute::Text).or_else(|_| value.extract().map(Attribute::Whole));
        // A user's own attributes may be of any type, and are not needed.
        dataset.attributes.extend(name.extract().ok().zip(value.ok()));
    }
    dataset.arrays = arrays.into_iter().map(array_from_python).collect::<PyResult<_>>()?;
    Ok(dataset)
}

#[derive(FromPyObject)]
pub enum PathOrDataset<'py> {
    Path(PathBuf),
    Dataset(PythonDataset<'py>),
}

pub fn results_from_python(results: Vec<PathOrDataset<'_>>) -> PyResult<Vec<Plotted>> {
    let convert = |result| match result {
        PathOrDataset::Path(path) => Ok(Plotted::File(path)),
        PathOrDataset::Dataset(dataset) => from_python(dataset).map(Plotted::Dataset),
    };
    results.into_iter().map(convert).collect()
}
