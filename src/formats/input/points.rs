//! The points of a sweep, from `--vary` and from CSV files.

use super::model::schema::Kind;
use super::model::{Document, resolve};
use super::sheet::{Sheet, split_heading};
use super::text;
use crate::error::{Error, Place, Result, excerpt};
use crate::limits;
use crate::measure::sweep::Row;
use crate::measure::table::Datum;
use crate::numerics::round_figures;
use crate::units::{self, Dimension};
use std::path::Path;

/// A list of values, or a range that is worked out on demand. Numbers are in internal units.
#[derive(Debug, Clone)]
enum Series {
    List(Vec<Datum>),
    Range { first: f64, last: f64, count: usize, logarithmic: bool },
}

#[derive(Debug, Clone)]
pub struct Values {
    series: Series,
    dimension: Option<Dimension>,
}

impl Values {
    /// One value of `kind`. All must have the same dimension.
    fn read(&mut self, text: &str, kind: &Kind) -> Result<Datum> {
        let text = text.trim();
        let is_word = text.starts_with(char::is_alphabetic) && !matches!(kind, Kind::Quantity(..) | Kind::OneOrList(_));
        match kind.dimensions() {
            _ if text.is_empty() => Err(Error::input("a value is empty")),
            _ if is_word || text.eq_ignore_ascii_case("auto") => Ok(Datum::Text(text.into())),
            [] => Ok(units::parse_number(text).map_or_else(|_| Datum::Text(text.into()), Datum::Number)),
            dimensions => {
                let units::Quantity { value, dimension } =
                    units::parse(text, self.dimension.as_ref().map_or(dimensions, std::slice::from_ref))?;
                self.dimension = Some(dimension);
                Ok(Datum::Number(value))
            }
        }
    }

    /// A list `A,B,C` or a range `FIRST:LAST:COUNT[:log]`.
    pub fn parse(text: &str, kind: &Kind) -> Result<Values> {
        let mut values = Values { series: Series::List(Vec::new()), dimension: None };
        let parts: Vec<&str> = text.split(':').map(str::trim).collect();
        if parts.len() == 1 || text.trim_start().starts_with(char::is_alphabetic) {
            let list = text.split(',').map(|item| values.read(item, kind)).collect::<Result<_>>();
            let rule = "each value has its own unit, and a comma always separates: 6.3degC,18.5degC";
            values.series =
                Series::List(list.map_err(|error| if text.contains(',') { error.help(rule) } else { error })?);
            return Ok(values);
        }
        let form =
            || Error::input("a range is FIRST:LAST:COUNT, or FIRST:LAST:COUNT:log").help("such as 1um:500um:20:log");
        let (first, last, count, logarithmic) = match parts[..] {
            [first, last, count] => (first, last, count, false),
            [first, last, count, scale] if scale.eq_ignore_ascii_case("log") => (first, last, count, true),
            _ => return Err(form()),
        };
        let (first, last) =
            values.read(first, kind)?.number().zip(values.read(last, kind)?.number()).ok_or_else(form)?;
        let count =
            units::parse_number(count).ok().filter(|count| count.fract() == 0.0 && *count >= 1.0).ok_or_else(form)?;
        limits::check(count, limits::SWEEP_POINTS, "points")?;
        if count == 1.0 && first != last {
            return Err(Error::input("a range includes both its ends, so it has at least 2 points"));
        }
        if logarithmic && !(first / last > 0.0 && last != 0.0) {
            return Err(Error::input("a logarithmic range cannot reach or cross zero"));
        }
        values.series = Series::Range { first, last, count: count as usize, logarithmic };
        Ok(values)
    }

    /// A list or a range of one dimension, as at most `most` numbers.
    pub fn numbers(text: &str, dimension: &'static [Dimension], most: f64) -> Result<Vec<f64>> {
        let values = Values::parse(text, &Kind::Quantity(dimension, super::model::schema::Range::Any))?;
        limits::check(values.len() as f64, most, "values")?;
        (0..values.len())
            .map(|i| values.get(i).number().ok_or_else(|| Error::input("`auto` is no value here")))
            .collect()
    }

    fn len(&self) -> usize {
        match &self.series {
            Series::List(list) => list.len(),
            Series::Range { count, .. } => *count,
        }
    }

    fn get(&self, i: usize) -> Datum {
        match self.series {
            Series::List(ref list) => list[i].clone(),
            Series::Range { first, .. } if i == 0 => Datum::Number(first),
            Series::Range { last, count, .. } if i + 1 == count => Datum::Number(last),
            Series::Range { first, last, count, logarithmic } => {
                let (i, steps) = (i as f64, (count - 1) as f64);
                let value = if logarithmic {
                    first * (last / first).powf(i / steps)
                } else {
                    (first * (steps - i) + last * i) / steps
                };
                Datum::Number(round_figures(value, 12))
            }
        }
    }
}

#[derive(Debug, Clone)]
struct Parameter {
    key: String,
    values: Values,
    /// Where it was given, for messages.
    origin: String,
}

/// A grid. The parameters of one axis change together, and the last axis changes fastest.
#[derive(Debug, Clone, Default)]
pub struct Points {
    axes: Vec<Vec<Parameter>>,
}

impl Points {
    fn add(&mut self, axis: Vec<Parameter>) -> Result<()> {
        self.axes.push(axis);
        let keys: Vec<String> = self.axes.iter().flatten().map(|own| own.key.replace("diameter", "radius")).collect();
        if let Some(twice) = (0..keys.len()).find(|&i| keys[..i].contains(&keys[i])) {
            return Err(Error::input(format!("{} is varied twice", keys[twice])));
        }
        limits::check(
            self.axes.iter().map(|axis| axis[0].values.len() as f64).product(),
            limits::SWEEP_POINTS,
            "points",
        )
    }

    /// Adds the axis `KEY=VALUES`.
    pub fn vary(&mut self, argument: &str) -> Result<()> {
        let mut read = || {
            let (key, values) = argument
                .split_once('=')
                .ok_or_else(|| Error::input("write KEY=VALUES").help("such as axon.radius=1um:500um:20:log"))?;
            let (key, kind) = resolve(key)?;
            let values = Values::parse(values, kind).map_err(|error| error.key(&key))?;
            self.add(vec![Parameter { key, values, origin: "--vary".into() }])
        };
        read().map_err(|error| error.at(Place { source: "--vary".into(), line: None, text: argument.into() }))
    }

    /// Adds the rows of a CSV file as one axis. Its headings are keys, with their units.
    pub fn read(&mut self, path: &Path) -> Result<()> {
        let (name, text) = (path.display().to_string(), text::read(path, limits::DATA_BYTES)?);
        let sheet = Sheet::parse(&name, &text, false)?;
        let names_keys = |row: &super::sheet::Row| row.cells.iter().any(|cell| resolve(split_heading(cell).0).is_ok());
        let before_numbers = || {
            sheet
                .rows
                .iter()
                .position(|row| row.cells.iter().any(|cell| cell.starts_with(|c: char| c.is_ascii_digit())))
        };
        let at = sheet.rows.iter().position(names_keys).or_else(|| before_numbers()?.checked_sub(1));
        let Some((header, rows)) =
            at.and_then(|at| sheet.rows[at..].split_first()).filter(|(_, rows)| !rows.is_empty())
        else {
            return Err(Error::input(format!("{name} needs a header and at least one row"))
                .help("such as `axon.diameter (um)`"));
        };
        if let Some(row) = rows.iter().find(|row| row.cells.len() != header.cells.len()) {
            let (own, all) = (row.cells.len(), header.cells.len());
            return Err(
                Error::input(format!("this row has {own} values, and the header has {all}")).at(sheet.place(row))
            );
        }
        let parameter = |(column, heading): (usize, &String)| {
            let (key, unit) = if resolve(heading).is_ok() { (heading.as_str(), "") } else { split_heading(heading) };
            let (key, kind) =
                resolve(key).map_err(|error| error.key("each heading must be a model key").at(sheet.place(header)))?;
            let mut values = Values { series: Series::List(Vec::new()), dimension: None };
            let cell = |row: &super::sheet::Row| {
                let cell = &row.cells[column];
                let is_bare = cell.ends_with(|c: char| c.is_ascii_digit() || c == '.')
                    && units::parse(cell, &Dimension::ALL).is_err();
                let hint = |error: Error| match unit {
                    "" if is_bare => error.help(format!("put the unit in the header, as in `{} (um)`", excerpt(&key))),
                    _ => error,
                };
                let text = if is_bare { format!("{cell} {unit}") } else { cell.clone() };
                values.read(&text, kind).map_err(|error| hint(error).key(&key).at(sheet.place(row)))
            };
            values.series = Series::List(rows.iter().map(cell).collect::<Result<_>>()?);
            Ok(Parameter { key, values, origin: format!("{name}:") })
        };
        self.add(header.cells.iter().enumerate().map(parameter).collect::<Result<_>>()?)
    }

    pub fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis[0].values.len()).product()
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.axes.iter().flatten().map(|parameter| parameter.key.as_str())
    }

    /// Points that between them have each value of each axis; of a very long axis, evenly spaced ones and the last.
    pub fn sample(&self) -> Vec<usize> {
        const MOST: usize = 1000;
        let (mut stride, mut points) = (self.len(), Vec::new());
        for length in self.axes.iter().map(|axis| axis[0].values.len()) {
            stride /= length;
            points.extend((0..length).step_by(length.div_ceil(MOST)).chain([length - 1]).map(|i| i * stride));
        }
        points.dedup();
        points
    }

    fn values(&self, point: usize) -> impl Iterator<Item = (&Parameter, Datum)> {
        let mut stride = self.len();
        self.axes.iter().flat_map(move |axis| {
            stride /= axis[0].values.len();
            let i = point / stride % axis[0].values.len();
            axis.iter().map(move |parameter| (parameter, parameter.values.get(i)))
        })
    }

    /// `document` with the values of `point`.
    pub fn apply(&self, point: usize, document: &Document) -> Result<Document> {
        let mut document = document.clone();
        for (parameter, datum) in self.values(point) {
            let text = match (datum.number(), parameter.values.dimension) {
                (Some(value), Some(dimension)) => dimension.exact(value),
                (Some(value), None) => value.to_string(),
                (None, _) => datum.text().unwrap_or_default().to_owned(),
            };
            document.set(&parameter.origin, &parameter.key, &text)?;
        }
        Ok(document)
    }

    /// The cells of `point`'s parameters.
    pub fn cells(&self, point: usize) -> Row {
        let cell = |(Parameter { key, values, .. }, datum): (&Parameter, Datum)| match values.dimension {
            Some(unit) => (
                format!("{key}_{}", unit.suffix()),
                datum.number().map_or(datum, |value| Datum::Number(unit.to_unit(value))),
            ),
            None => (key.clone(), datum),
        };
        self.values(point).map(cell).collect()
    }

    /// A text that differs if the points do.
    pub fn signature(&self) -> String {
        let parameter = |Parameter { key, values, .. }: &Parameter| {
            let series = match &values.series {
                Series::List(list) => {
                    list.iter().map(|datum| datum.to_json("").to_string()).collect::<Vec<_>>().join(",")
                }
                Series::Range { first, last, count, logarithmic } => format!("{first}:{last}:{count}:{logarithmic}"),
            };
            format!("{key}={series} {};", values.dimension.map_or("", Dimension::unit))
        };
        self.axes.iter().map(|axis| axis.iter().map(parameter).collect::<String>() + "\n").collect()
    }
}
