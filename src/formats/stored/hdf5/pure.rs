//! The back end on `rust-hdf5`, which needs no system library.

use super::{COMPRESSION, Layout, Outcome, Precision};
use rust_hdf5::{H5Dataset, H5File, VarLenUnicode};
use std::collections::HashMap;
use std::path::Path;

pub struct Writer {
    file: H5File,
    datasets: HashMap<String, (H5Dataset, Precision)>,
    singles: Vec<f32>,
}

impl Writer {
    pub fn create(path: &Path) -> Outcome<Writer> {
        Ok(Writer { file: H5File::options().no_locking().create(path)?, datasets: HashMap::new(), singles: Vec::new() })
    }

    pub fn group(&mut self, name: &str) -> Outcome<()> {
        Ok(self.file.create_group(name).map(drop)?)
    }

    pub fn dataset(&mut self, name: &str, layout: Layout) -> Outcome<()> {
        let most: Vec<Option<u64>> = [None].into_iter().chain(layout.width.map(|width| Some(width as u64))).collect();
        let with_rows = |rows: usize| layout.shape(rows).into_iter().map(|length| length as u64).collect::<Vec<_>>();
        let (shape, chunk, level) = (with_rows(0), with_rows(layout.chunk_rows), COMPRESSION.into());
        let dataset = match layout.precision {
            Precision::Single => self
                .file
                .new_dataset::<f32>()
                .shape(shape)
                .chunk(&chunk)
                .max_shape(&most)
                .shuffle_deflate(level)
                .create(name),
            Precision::Double => self
                .file
                .new_dataset::<f64>()
                .shape(shape)
                .chunk(&chunk)
                .max_shape(&most)
                .shuffle_deflate(level)
                .create(name),
        };
        self.datasets.insert(name.to_owned(), (dataset?, layout.precision));
        Ok(())
    }

    /// Adds whole rows.
    pub fn append(&mut self, name: &str, values: &[f64]) -> Outcome<()> {
        match &self.datasets[name] {
            _ if values.is_empty() => {}
            (dataset, Precision::Double) => dataset.append(values)?,
            (dataset, Precision::Single) => {
                self.singles.clear();
                self.singles.extend(values.iter().map(|&value| value as f32));
                dataset.append(&self.singles)?;
            }
        }
        Ok(())
    }

    pub fn texts(&mut self, name: &str, texts: &[&str]) -> Outcome<()> {
        self.datasets.insert(name.to_owned(), (self.file.write_vlen_strings(name, texts)?, Precision::Double));
        Ok(())
    }

    pub fn text_attribute(&mut self, object: &str, name: &str, text: &str) -> Outcome<()> {
        match self.datasets.get(object) {
            Some((dataset, _)) => dataset.new_attr::<VarLenUnicode>().shape(()).create(name)?.write_string(text)?,
            None => self.file.set_attr_string(name, text)?,
        }
        Ok(())
    }

    /// An attribute of the root.
    pub fn whole_attribute(&mut self, name: &str, value: i64) -> Outcome<()> {
        Ok(self.file.set_attr_numeric(name, &value)?)
    }

    /// Makes a dataset the scale of the dimension `dimension`.
    pub fn make_scale(&mut self, name: &str, dimension: &str) -> Outcome<()> {
        Ok(self.datasets[name].0.set_scale(Some(dimension))?)
    }

    pub fn attach_scale(&mut self, name: &str, axis: usize, scale: &str) -> Outcome<()> {
        Ok(self.datasets[name].0.attach_scale(axis, &self.datasets[scale].0)?)
    }

    pub fn close(self) -> Outcome<()> {
        drop(self.datasets);
        Ok(self.file.close_no_sync()?)
    }
}

pub struct Reader(H5File);

impl Reader {
    pub fn open(path: &Path) -> Outcome<Reader> {
        Ok(Reader(H5File::options().no_locking().open(path)?))
    }

    /// The path of every dataset.
    pub fn names(&self) -> Outcome<Vec<String>> {
        Ok(self.0.dataset_names()?.iter().map(|name| name.trim_start_matches('/').to_owned()).collect())
    }

    pub fn shape(&self, name: &str) -> Outcome<Vec<usize>> {
        Ok(self.0.dataset(name)?.shape()?.into_iter().map(|length| length as usize).collect())
    }

    pub fn rows(&self, name: &str, rows: std::ops::Range<usize>) -> Outcome<Vec<f64>> {
        let dataset = self.0.dataset(name)?;
        let counts: Vec<u64> = [rows.len() as u64].into_iter().chain(dataset.shape()?.into_iter().skip(1)).collect();
        Ok(dataset.read_numeric_slice_as(&[rows.start as u64, 0][..counts.len().min(2)], &counts)?)
    }

    pub fn texts(&self, name: &str) -> Outcome<Vec<String>> {
        Ok(self.0.dataset(name)?.read_strings()?)
    }

    pub fn text_attribute(&self, object: &str, name: &str) -> Outcome<String> {
        Ok(if object.is_empty() {
            self.0.attr_string(name)?
        } else {
            self.0.dataset(object)?.attr(name)?.read_string()?
        })
    }

    /// An attribute of the root.
    pub fn whole_attribute(&self, name: &str) -> Outcome<i64> {
        Ok(self.0.attr(name)?.read_numeric_as::<i64>()?.first().copied().ok_or("an attribute is empty")?)
    }
}
