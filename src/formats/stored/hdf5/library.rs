//! The back end on the reference C library, through the `hdf5` crate.

use super::{COMPRESSION, Layout, Outcome, Precision};
use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, Extent, File, H5Type, Location};
use ndarray::{ArrayView1, ArrayView2, s};
use std::collections::HashMap;
use std::ffi::{CString, c_char, c_int, c_uint};
use std::path::Path;

// Dimension scales are in HDF5's high-level library, which the crate does not wrap.
#[link(name = "hdf5_hl")]
unsafe extern "C" {
    fn H5DSset_scale(dataset: i64, name: *const c_char) -> c_int;
    fn H5DSattach_scale(dataset: i64, scale: i64, axis: c_uint) -> c_int;
}

fn checked(status: c_int) -> Outcome<()> {
    if status < 0 { Err("HDF5 could not set a dimension scale".into()) } else { Ok(()) }
}

fn unlocked() -> hdf5::FileBuilder {
    let mut builder = File::with_options();
    builder.with_fapl(|access| access.libver_v18().file_locking(false));
    builder
}

pub struct Writer {
    file: File,
    datasets: HashMap<String, Dataset>,
}

impl Writer {
    pub fn create(path: &Path) -> Outcome<Writer> {
        Ok(Writer { file: unlocked().create(path)?, datasets: HashMap::new() })
    }

    pub fn group(&mut self, name: &str) -> Outcome<()> {
        Ok(self.file.create_group(name).map(drop)?)
    }

    fn growing<T: H5Type>(&self, name: &str, layout: Layout) -> hdf5::Result<Dataset> {
        let extents: Vec<Extent> = [Extent::resizable(0)].into_iter().chain(layout.width.map(Extent::from)).collect();
        self.file
            .new_dataset::<T>()
            .chunk(layout.shape(layout.chunk_rows))
            .shuffle()
            .deflate(COMPRESSION)
            .shape(extents)
            .create(name)
    }

    pub fn dataset(&mut self, name: &str, layout: Layout) -> Outcome<()> {
        let dataset = match layout.precision {
            Precision::Single => self.growing::<f32>(name, layout)?,
            Precision::Double => self.growing::<f64>(name, layout)?,
        };
        self.datasets.insert(name.to_owned(), dataset);
        Ok(())
    }

    /// Adds whole rows.
    pub fn append(&mut self, name: &str, values: &[f64]) -> Outcome<()> {
        let dataset = &self.datasets[name];
        match dataset.shape()[..] {
            _ if values.is_empty() => {}
            [rows, width] => {
                let added = ArrayView2::from_shape((values.len() / width, width), values)?;
                dataset.resize([rows + added.nrows(), width])?;
                dataset.write_slice(added, s![rows.., ..])?;
            }
            ref shape => {
                dataset.resize([shape[0] + values.len()])?;
                dataset.write_slice(ArrayView1::from(values), s![shape[0]..])?;
            }
        }
        Ok(())
    }

    pub fn texts(&mut self, name: &str, texts: &[&str]) -> Outcome<()> {
        let texts = texts.iter().map(|text| text.parse()).collect::<Result<Vec<VarLenUnicode>, _>>()?;
        self.datasets.insert(name.to_owned(), self.file.new_dataset_builder().with_data(&texts).create(name)?);
        Ok(())
    }

    pub fn text_attribute(&mut self, object: &str, name: &str, text: &str) -> Outcome<()> {
        let location: &Location = if object.is_empty() { &self.file } else { &self.datasets[object] };
        Ok(location.new_attr::<VarLenUnicode>().create(name)?.write_scalar(&text.parse::<VarLenUnicode>()?)?)
    }

    /// An attribute of the root.
    pub fn whole_attribute(&mut self, name: &str, value: i64) -> Outcome<()> {
        Ok(self.file.new_attr::<i64>().create(name)?.write_scalar(&value)?)
    }

    /// Makes a dataset the scale of the dimension `dimension`.
    pub fn make_scale(&mut self, name: &str, dimension: &str) -> Outcome<()> {
        let (id, dimension) = (self.datasets[name].id(), CString::new(dimension)?);
        // SAFETY: the dataset is open, the name ends in a zero and outlives the call, and the crate's lock is held.
        checked(hdf5::sync::sync(|| unsafe { H5DSset_scale(id, dimension.as_ptr()) }))
    }

    pub fn attach_scale(&mut self, name: &str, axis: usize, scale: &str) -> Outcome<()> {
        let (id, scale) = (self.datasets[name].id(), self.datasets[scale].id());
        // SAFETY: both datasets are open, and the crate's lock is held.
        checked(hdf5::sync::sync(|| unsafe { H5DSattach_scale(id, scale, axis as c_uint) }))
    }

    pub fn close(self) -> Outcome<()> {
        // Dropping a dataset hides a failure to write its last chunk; flushing shows it.
        self.file.flush()?;
        drop(self.datasets);
        Ok(self.file.close()?)
    }
}

pub struct Reader(File);

impl Reader {
    pub fn open(path: &Path) -> Outcome<Reader> {
        Ok(Reader(unlocked().open(path)?))
    }

    /// The path of every dataset.
    pub fn names(&self) -> Outcome<Vec<String>> {
        let mut datasets = self.0.datasets()?;
        for group in self.0.groups()? {
            datasets.extend(group.datasets()?);
        }
        Ok(datasets.iter().map(|dataset| dataset.name().trim_start_matches('/').to_owned()).collect())
    }

    pub fn shape(&self, name: &str) -> Outcome<Vec<usize>> {
        Ok(self.0.dataset(name)?.shape())
    }

    pub fn rows(&self, name: &str, rows: std::ops::Range<usize>) -> Outcome<Vec<f64>> {
        let dataset = self.0.dataset(name)?;
        Ok(match dataset.ndim() {
            1 => dataset.read_slice_1d(s![rows])?.to_vec(),
            _ => dataset.read_slice_2d(s![rows, ..])?.into_raw_vec_and_offset().0,
        })
    }

    pub fn texts(&self, name: &str) -> Outcome<Vec<String>> {
        Ok(self.0.dataset(name)?.read_raw::<VarLenUnicode>()?.iter().map(text).collect())
    }

    pub fn text_attribute(&self, object: &str, name: &str) -> Outcome<String> {
        let attribute = if object.is_empty() { self.0.attr(name)? } else { self.0.dataset(object)?.attr(name)? };
        Ok(text(&attribute.read_scalar()?))
    }

    /// An attribute of the root.
    pub fn whole_attribute(&self, name: &str) -> Outcome<i64> {
        Ok(self.0.attr(name)?.read_scalar()?)
    }
}

/// The library does not check that a stored string is UTF-8.
fn text(stored: &VarLenUnicode) -> String {
    String::from_utf8_lossy(stored.as_bytes()).into_owned()
}
