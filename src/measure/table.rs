//! The one type of table: named columns of numbers or words. A column's name ends in its unit.

use crate::units::split_key;
use serde_json::{Map, Value};
use std::sync::Arc;

#[derive(Debug, Clone, PartialEq)]
pub enum Datum {
    Null,
    Number(f64),
    Text(Arc<str>),
}

impl Datum {
    pub fn number(&self) -> Option<f64> {
        if let Datum::Number(value) = self { Some(*value) } else { None }
    }

    pub fn text(&self) -> Option<&str> {
        if let Datum::Text(text) = self { Some(text) } else { None }
    }

    pub fn of(value: &Value) -> Datum {
        match value {
            Value::String(text) => Datum::Text(text.as_str().into()),
            Value::Bool(flag) => Datum::Text(flag.to_string().into()),
            _ => value.as_f64().map_or(Datum::Null, Datum::Number),
        }
    }

    /// As the value of `column`: counts, which have no unit, are whole numbers.
    pub fn to_json(&self, column: &str) -> Value {
        match self {
            Datum::Null => Value::Null,
            Datum::Number(n) if n.fract() == 0.0 && n.abs() < 9e15 && unit_of(column).is_empty() => (*n as i64).into(),
            Datum::Number(value) => (*value).into(),
            Datum::Text(text) if ["true", "false"].contains(&&**text) => (&**text == "true").into(),
            Datum::Text(text) => (**text).into(),
        }
    }
}

/// The unit of a column, such as `Hz` for `rate_interval_hz.0`.
pub fn unit_of(column: &str) -> &'static str {
    split_key(
        column.rsplit_once('.').filter(|(_, index)| index.parse::<usize>().is_ok()).map_or(column, |(key, _)| key),
    )
    .1
}

/// The numbers and words of an object, by dotted key. Lists of anything but numbers are left out.
pub fn flatten(object: &Value) -> Vec<(String, Datum)> {
    let nested = |(key, value): (&String, &Value)| -> Vec<(String, Datum)> {
        let inner = match value {
            Value::Object(_) => flatten(value),
            Value::Array(all) => all
                .iter()
                .take_while(|v| v.is_number())
                .enumerate()
                .map(|(i, v)| (i.to_string(), Datum::of(v)))
                .collect(),
            _ => return vec![(key.clone(), Datum::of(value))],
        };
        inner.into_iter().map(|(name, datum)| (format!("{key}.{name}"), datum)).collect()
    };
    object.as_object().into_iter().flatten().flat_map(nested).collect()
}

/// The inverse of [`flatten`]. An object in which nothing is known is null.
pub fn nest<'a>(cells: impl Iterator<Item = (&'a String, &'a Datum)>) -> Map<String, Value> {
    let mut object = Map::new();
    for (column, datum) in cells {
        let value = datum.to_json(column);
        match column.split_once('.') {
            None => _ = object.insert(column.clone(), value),
            Some((key, index)) if index.parse::<usize>().is_ok() => {
                let list = object.entry(key).or_insert(Value::Array(Vec::new()));
                list.as_array_mut().into_iter().for_each(|list| list.push(value.clone()));
            }
            Some((key, rest)) => {
                *rest.split('.').fold(object.entry(key).or_insert(Value::Null), |inner, name| &mut inner[name]) = value
            }
        }
    }
    for value in object.values_mut() {
        if value.as_object().is_some_and(|inner| inner.values().all(Value::is_null)) {
            *value = Value::Null;
        }
    }
    object
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    pub columns: Vec<String>,
    /// A row may stop short of the last columns, which are then null in it.
    pub rows: Vec<Vec<Datum>>,
}

impl Table {
    /// A row for each JSON object.
    pub fn of<'a>(objects: impl IntoIterator<Item = &'a Value>) -> Table {
        let mut table = Table::default();
        objects.into_iter().for_each(|object| table.push(flatten(object)));
        table
    }

    /// An empty table with the columns of the longest of `lists`, in whatever order those come.
    pub fn with_columns_of<'a>(lists: impl Iterator<Item = &'a Vec<String>>) -> Table {
        Table { columns: lists.max_by_key(|list| (list.len(), *list)).cloned().unwrap_or_default(), rows: Vec::new() }
    }

    /// Adds a row, and any columns that are new.
    pub fn push(&mut self, cells: impl IntoIterator<Item = (String, Datum)>) {
        let mut row = vec![Datum::Null; self.columns.len()];
        for (i, (name, datum)) in cells.into_iter().enumerate() {
            let known = if self.columns.get(i) == Some(&name) { Some(i) } else { self.index(&name) };
            let column = known.unwrap_or_else(|| {
                self.columns.push(name);
                row.push(Datum::Null);
                row.len() - 1
            });
            // Words mostly repeat from row to row, and are then kept once.
            row[column] = self
                .rows
                .last()
                .and_then(|last| last.get(column))
                .filter(|same| **same == datum)
                .cloned()
                .unwrap_or(datum);
        }
        self.rows.push(row);
    }

    pub fn index(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|own| own == column)
    }

    pub fn cell(&self, row: usize, column: usize) -> &Datum {
        self.rows[row].get(column).unwrap_or(&Datum::Null)
    }

    pub fn cells(&self, row: usize) -> impl Iterator<Item = (&String, &Datum)> {
        self.columns.iter().enumerate().map(move |(column, name)| (name, self.cell(row, column)))
    }

    /// The column's numbers, with NaN where it has none.
    pub fn numbers(&self, column: &str) -> Vec<f64> {
        let index = self.index(column).unwrap_or(usize::MAX);
        (0..self.rows.len()).map(|row| self.cell(row, index).number().unwrap_or(f64::NAN)).collect()
    }

    /// Two columns as points.
    pub fn points(&self, x: &str, y: &str) -> Vec<(f64, f64)> {
        self.numbers(x).into_iter().zip(self.numbers(y)).collect()
    }

    /// Only the columns that `keep` passes.
    pub fn select(&self, keep: impl Fn(&str) -> bool) -> Table {
        let kept: Vec<usize> = (0..self.columns.len()).filter(|&column| keep(&self.columns[column])).collect();
        Table {
            columns: kept.iter().map(|&column| self.columns[column].clone()).collect(),
            rows: (0..self.rows.len())
                .map(|row| kept.iter().map(|&column| self.cell(row, column).clone()).collect())
                .collect(),
        }
    }

    /// A list with an object for each row.
    pub fn to_json(&self) -> Value {
        (0..self.rows.len()).map(|row| Value::Object(nest(self.cells(row)))).collect()
    }
}
