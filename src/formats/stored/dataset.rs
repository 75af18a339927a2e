//! A result that comes back from memory, where its user may have changed it.

use super::file::{Content, ResultFile};
use super::table::write_hdf5;
use super::witness::witness_of;
use crate::error::{Error, Result};
use crate::formats::hdf5::memory::{Array, Attribute, Dataset, Values};
use crate::formats::hdf5::{Hdf5Result, Layout, Precision, ROOT, Reader, Writer};
use crate::formats::output::file::OutputFile;
use std::path::Path;

/// The groups of a result file. xarray opens only its root.
const GROUPS: [&str; 3] = ["spikes/", "inputs/", "final_state/"];
/// About how many values are copied at once.
const BLOCK_VALUES: usize = 1 << 17;

fn read_array(reader: &dyn Reader, name: &str) -> Hdf5Result<Array> {
    let (attribute, values) = match reader.shape(name)?[..] {
        _ if name.starts_with("inputs/") => ("path", Values::Texts(reader.texts(name)?)),
        [0] => ("units", Values::Double(Vec::new())),
        [length] => ("units", Values::Double(reader.rows(name, 0..length)?)),
        _ => return Err(format!("/{name} has the wrong shape").into()),
    };
    let attributes = reader.text_attribute(name, attribute).map(|text| (attribute.into(), text)).into_iter().collect();
    let dimensions = name.starts_with("spikes/").then(|| "spike".into()).into_iter().collect();
    Ok(Array { attributes, dimensions, ..Array::new(name, None, values) })
}

/// The spike times, the embedded files and the witness of the result at `path`, with the attributes that say which it is.
pub fn read_groups(path: &Path) -> Result<Dataset> {
    ResultFile::open(path)?.read(|reader| {
        let names = reader.names()?.into_iter().filter(|name| GROUPS.iter().any(|group| name.starts_with(group)));
        let mut arrays = names.map(|name| read_array(reader, &name)).collect::<Hdf5Result<Vec<_>>>()?;
        arrays.extend(witness_of(reader).unwrap_or_default());
        let attribute = |name: &str| Some((name.to_owned(), Attribute::Text(reader.text_attribute(ROOT, name).ok()?)));
        Ok(Dataset { attributes: ["model", "summary", "sweep"].into_iter().filter_map(attribute).collect(), arrays })
    })
}

/// Whether the times of a run still go in even steps from zero, and its spikes still belong to its positions.
fn is_whole_run(file: &ResultFile) -> Result<bool> {
    let (times, x) = (file.numbers("time")?, file.numbers("x")?);
    let interval = file.model()?.protocol.record.interval.unwrap_or(0.0);
    let is_on_time = |(row, time): (usize, &f64)| (time - row as f64 * interval).abs() < 0.01 * interval;
    let mut spikes = file.numbers("spikes/site")?.into_iter().zip(file.numbers("spikes/x")?);
    Ok(times.iter().enumerate().all(is_on_time) && spikes.all(|(site, place)| x.get(site as usize) == Some(&place)))
}

/// `name` is for messages.
pub fn open(name: &str, dataset: Dataset) -> Result<ResultFile> {
    ResultFile::of_reader(name.to_owned(), Box::new(dataset))
}

/// Writes one `array` of a `dataset`. The scales of its axes must have been written.
fn copy_array(dataset: &Dataset, array: &Array, precision: Precision, file: &mut dyn Writer) -> Hdf5Result<()> {
    let Array { name, width, dimensions, values, attributes } = array;
    if let Values::Texts(texts) = values {
        file.texts(name, &texts.iter().map(String::as_str).collect::<Vec<_>>())?;
    } else {
        let rows = dataset.shape(name)?[0];
        let chunk_rows = (BLOCK_VALUES / width.unwrap_or(1).max(1)).clamp(1, rows.max(1));
        let of_column = if name == "spikes/site" { Precision::Whole } else { Precision::Double };
        file.dataset(name, Layout { width: *width, precision: width.map_or(of_column, |_| precision), chunk_rows })?;
        for first in (0..rows).step_by(chunk_rows) {
            file.append(name, &dataset.rows(name, first..rows.min(first + chunk_rows))?)?;
        }
    }
    attributes.iter().try_for_each(|(attribute, text)| file.text_attribute(name, attribute, text))?;
    for (axis, dimension) in dimensions.iter().enumerate() {
        let scale = scale_of(array, dimension);
        if scale == *name { file.make_scale(name, dimension)? } else { file.attach_scale(name, axis, &scale)? }
    }
    Ok(())
}

/// The name of the array that runs along this `dimension`, in the group of `array`.
fn scale_of(array: &Array, dimension: &str) -> String {
    array.name.rsplit_once('/').map_or(dimension.to_owned(), |(group, _)| format!("{group}/{dimension}"))
}

fn copy(dataset: &Dataset, precision: Precision, file: &mut dyn Writer) -> Hdf5Result<()> {
    for (name, value) in &dataset.attributes {
        match value {
            Attribute::Text(text) => file.text_attribute(ROOT, name, text)?,
            Attribute::Whole(number) => file.whole_attribute(name, *number)?,
        }
    }
    for group in GROUPS.iter().filter(|group| dataset.arrays.iter().any(|array| array.name.starts_with(*group))) {
        file.group(group.trim_end_matches('/'))?;
    }
    let mut arrays: Vec<&Array> = dataset.arrays.iter().filter(|array| !array.name.starts_with("witness/")).collect();
    arrays.sort_by_key(|array| !array.dimensions.iter().any(|dimension| scale_of(array, dimension) == array.name));
    arrays.into_iter().try_for_each(|array| copy_array(dataset, array, precision, file))
}

/// Stores a whole run, or a sweep.
pub fn save(dataset: Dataset, output: &OutputFile) -> Result<()> {
    let file = open_whole("the result", dataset.clone())?;
    let is_double = file.content != Content::Run || file.model()?.protocol.record.double_precision;
    let precision = if is_double { Precision::Double } else { Precision::Single };
    write_hdf5(output, |file| copy(&dataset, precision, file))
}

/// As [`open`], for drawing or storing, which need the whole of a run.
pub fn open_whole(name: &str, dataset: Dataset) -> Result<ResultFile> {
    let file = open(name, dataset)?;
    if file.content == Content::Run && !is_whole_run(&file).unwrap_or(false) {
        let fault = Error::input(format!("{name} is only a part of a run"));
        return Err(fault.help("give the whole run, and choose the part with time=, position= or at="));
    }
    Ok(file)
}
