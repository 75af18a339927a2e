//! The last state of a stored run. A model holds it as JSON, as it holds the text of any file that it names.

use super::text::unreadable;
use crate::error::{Error, Result};
use crate::formats::hdf5::{self, FileReader, Hdf5Result, Reader};
use crate::model::cell_state::CellState;
use std::collections::BTreeMap;
use std::path::Path;

/// The group that has a dataset for each column.
pub const GROUP: &str = "final_state";

fn read_columns(path: &Path) -> Hdf5Result<BTreeMap<String, Vec<f64>>> {
    let (reader, mut columns) = (FileReader::open(path)?, BTreeMap::new());
    for dataset in reader.names()? {
        let Some(name) = dataset.strip_prefix(GROUP).and_then(|rest| rest.strip_prefix('/')) else { continue };
        let [rows] = reader.shape(&dataset)?[..] else { return Err(format!("/{dataset} has the wrong shape").into()) };
        crate::limits::check(rows as f64, crate::limits::COMPARTMENTS, "compartments")?;
        columns.insert(name.to_owned(), reader.rows(&dataset, 0..rows)?);
    }
    Ok(columns)
}

/// That of the run at `path`, as text.
pub fn extract(path: &Path) -> Result<String> {
    let name = path.display().to_string();
    std::fs::File::open(path).map_err(|cause| unreadable(&name, &cause))?;
    if !hdf5::has_signature(path) {
        return Err(
            Error::input(format!("{name} is not a stored run")).help("make one with `loligo run MODEL -o FILE.h5`")
        );
    }
    let columns = hdf5::blaming_damage(&name, || read_columns(path))?;
    if columns.is_empty() {
        let fault = Error::input(format!("{name} does not hold the last state of a finished run"));
        return Err(fault.help("store that run with record.final_state = true"));
    }
    serde_json::to_string(&columns).map_err(|cause| Error::input(cause.to_string()))
}

/// `name` is for messages.
pub fn parse(name: &str, text: &str) -> Result<CellState> {
    let state = serde_json::from_str(text).ok().and_then(CellState::new);
    state.ok_or_else(|| Error::input(format!("the last state in {name} is damaged")))
}
