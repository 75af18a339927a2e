//! The back end in memory. It holds just what a file would, so the Python package gets the same arrays either way.

use super::layout::{Hdf5Result, Layout, Precision, ROOT};
use super::operations::{Reader, Writer};
use std::ops::Range;
use std::sync::Arc;

/// The contents of a result file.
#[derive(Debug, Clone, Default)]
pub struct Dataset {
    /// Those of the root, by name.
    pub attributes: Vec<(String, Attribute)>,
    /// In the order in which they were made.
    pub arrays: Vec<Array>,
}

/// The value of an attribute of the root.
#[derive(Debug, Clone)]
pub enum Attribute {
    /// Such as the model.
    Text(String),
    /// Such as the version of the format.
    Whole(i64),
}

/// One of a file's datasets.
#[derive(Debug, Clone)]
pub struct Array {
    /// Its path, such as `v` or `spikes/time`.
    pub name: String,
    /// The length of its second axis, if it has one.
    pub width: Option<usize>,
    /// The name of each axis.
    pub dimensions: Vec<String>,
    /// Row after row.
    pub values: Values,
    /// Texts by name, such as its `units`.
    pub attributes: Vec<(String, String)>,
}

/// What an [`Array`] holds.
#[derive(Debug, Clone)]
pub enum Values {
    /// In single precision.
    Single(Vec<f32>),
    /// In double precision.
    Double(Vec<f64>),
    /// Words.
    Texts(Vec<String>),
    /// Numbers that stay with their owner, because a copy might not fit in memory.
    Lent(Arc<dyn Lender>),
}

/// The owner of an array of numbers, which hands over a few rows at a time.
pub trait Lender: std::fmt::Debug + Send + Sync {
    /// How many numbers it has.
    fn count(&self) -> usize;
    /// Those in some rows, or why they cannot be had.
    fn rows(&self, rows: Range<usize>) -> Result<Vec<f64>, String>;
}

impl Values {
    fn len(&self) -> usize {
        match self {
            Values::Single(values) => values.len(),
            Values::Double(values) => values.len(),
            Values::Texts(texts) => texts.len(),
            Values::Lent(lender) => lender.count(),
        }
    }
}

impl Array {
    /// With no attributes, and with axes that have no names.
    pub fn new(name: &str, width: Option<usize>, values: Values) -> Array {
        Array { name: name.into(), width, dimensions: Vec::new(), values, attributes: Vec::new() }
    }
}

fn missing(name: &str) -> String {
    format!("it has no `{name}`")
}

impl Dataset {
    fn array(&self, name: &str) -> Hdf5Result<&Array> {
        Ok(self.arrays.iter().find(|array| array.name == name).ok_or_else(|| missing(name))?)
    }

    fn array_mut(&mut self, name: &str) -> Hdf5Result<&mut Array> {
        Ok(self.arrays.iter_mut().find(|array| array.name == name).ok_or_else(|| missing(name))?)
    }

    fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    pub(crate) fn replace_attribute(&mut self, name: &str, text: String) {
        self.attributes.retain(|(own, _)| own != name);
        self.attributes.push((name.into(), Attribute::Text(text)));
    }

    /// Makes room for so many `rows` along the axis `dimension`, so that no array has to move as it grows.
    pub(crate) fn reserve(&mut self, dimension: &str, rows: usize) -> Hdf5Result<()> {
        for array in
            self.arrays.iter_mut().filter(|array| array.dimensions.first().is_some_and(|first| first == dimension))
        {
            let count = rows.saturating_mul(array.width.unwrap_or(1));
            match &mut array.values {
                Values::Single(values) => values.try_reserve_exact(count)?,
                Values::Double(values) => values.try_reserve_exact(count)?,
                Values::Texts(_) | Values::Lent(_) => {}
            }
        }
        Ok(())
    }
}

impl Writer for Dataset {
    fn group(&mut self, _name: &str) -> Hdf5Result<()> {
        // A group is only the start of the names of its arrays.
        Ok(())
    }

    fn dataset(&mut self, name: &str, layout: Layout) -> Hdf5Result<()> {
        let values = match layout.precision {
            Precision::Single => Values::Single(Vec::new()),
            Precision::Double | Precision::Whole => Values::Double(Vec::new()),
        };
        self.arrays.push(Array::new(name, layout.width, values));
        Ok(())
    }

    fn append(&mut self, name: &str, more: &[f64]) -> Hdf5Result<()> {
        match &mut self.array_mut(name)?.values {
            Values::Single(values) => values.extend(more.iter().map(|&value| value as f32)),
            Values::Double(values) => values.extend(more),
            Values::Texts(_) | Values::Lent(_) => return Err(format!("`{name}` cannot grow").into()),
        }
        Ok(())
    }

    fn texts(&mut self, name: &str, texts: &[&str]) -> Hdf5Result<()> {
        self.arrays.push(Array::new(name, None, Values::Texts(texts.iter().map(|&text| text.into()).collect())));
        Ok(())
    }

    fn text_attribute(&mut self, object: &str, name: &str, text: &str) -> Hdf5Result<()> {
        if object == ROOT {
            self.attributes.push((name.into(), Attribute::Text(text.into())));
        } else {
            self.array_mut(object)?.attributes.push((name.into(), text.into()));
        }
        Ok(())
    }

    fn whole_attribute(&mut self, name: &str, value: i64) -> Hdf5Result<()> {
        self.attributes.push((name.into(), Attribute::Whole(value)));
        Ok(())
    }

    fn make_scale(&mut self, name: &str, dimension: &str) -> Hdf5Result<()> {
        self.array_mut(name)?.dimensions = vec![dimension.into()];
        Ok(())
    }

    fn attach_scale(&mut self, name: &str, axis: usize, scale: &str) -> Hdf5Result<()> {
        let dimension = self.array(scale)?.dimensions.concat();
        let dimensions = &mut self.array_mut(name)?.dimensions;
        dimensions.resize(dimensions.len().max(axis + 1), String::new());
        dimensions[axis] = dimension;
        Ok(())
    }
}

impl Reader for Dataset {
    fn names(&self) -> Hdf5Result<Vec<String>> {
        Ok(self.arrays.iter().map(|array| array.name.clone()).collect())
    }

    fn shape(&self, name: &str) -> Hdf5Result<Vec<usize>> {
        let Array { values, width, .. } = self.array(name)?;
        Ok([values.len() / width.unwrap_or(1).max(1)].into_iter().chain(*width).collect())
    }

    fn rows(&self, name: &str, rows: Range<usize>) -> Hdf5Result<Vec<f64>> {
        let Array { values, width, .. } = self.array(name)?;
        let part = rows.start * width.unwrap_or(1)..rows.end * width.unwrap_or(1);
        let numbers = match values {
            Values::Single(values) => values.get(part).map(|part| part.iter().map(|&value| value.into()).collect()),
            Values::Double(values) => values.get(part).map(<[f64]>::to_vec),
            Values::Texts(_) => None,
            Values::Lent(lender) => Some(lender.rows(rows)?).filter(|numbers| numbers.len() == part.len()),
        };
        Ok(numbers.ok_or_else(|| format!("`{name}` has too few numbers"))?)
    }

    fn texts(&self, name: &str) -> Hdf5Result<Vec<String>> {
        match &self.array(name)?.values {
            Values::Texts(texts) => Ok(texts.clone()),
            _ => Err(format!("`{name}` has no units").into()),
        }
    }

    fn text_attribute(&self, object: &str, name: &str) -> Hdf5Result<String> {
        let text = match (object, self.attribute(name)) {
            (ROOT, Some(Attribute::Text(text))) => Some(text),
            (ROOT, _) => None,
            _ => self.array(object)?.attributes.iter().find(|(own, _)| own == name).map(|(_, text)| text),
        };
        Ok(text.ok_or_else(|| missing(name))?.clone())
    }

    fn whole_attribute(&self, name: &str) -> Hdf5Result<i64> {
        match self.attribute(name) {
            Some(Attribute::Whole(value)) => Ok(*value),
            _ => Err(missing(name).into()),
        }
    }
}
