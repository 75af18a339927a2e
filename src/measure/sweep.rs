//! A measure over many models: the points, the table that comes of them, and its power law.

use super::table::{Datum, Table, nest, unit_of};
use crate::error::{Error, Result};
use crate::numerics::extent;
use crate::numerics::fit::Line;
use crate::units::split_key;
use rayon::prelude::*;
use serde_json::{Map, Value, json};
use std::collections::{BTreeMap, BTreeSet};

/// One of `count` interleaved shares of the points; the first is number 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Shard = Shard { number: 1, count: 1 };

    /// Its points, of `total`.
    pub fn points(self, total: usize) -> impl ExactSizeIterator<Item = usize> + Send + Clone {
        (self.number - 1..total).step_by(self.count)
    }
}

/// The cells of one point.
pub type Row = Vec<(String, Datum)>;

/// Measures `points` in parallel, each taken up as a thread comes free, and hands each result to `done`.
pub fn walk(
    points: impl Iterator<Item = usize> + Send,
    measure: impl Fn(usize) -> Result<Row> + Sync,
    done: impl Fn(usize, Row) -> Result<()> + Sync,
) -> Result<()> {
    points.par_bridge().try_for_each(|point| done(point, measure(point)?))
}

/// Gathers rows that come in any order into a table that does not depend on that order.
#[derive(Default)]
pub struct Collector {
    /// Each list of column names that has come, and each point's list and values.
    layouts: Vec<Vec<String>>,
    rows: BTreeMap<usize, (usize, Vec<Datum>)>,
}

impl Collector {
    pub fn add(&mut self, point: usize, row: Row) {
        let (names, values): (Vec<String>, Vec<Datum>) = row.into_iter().unzip();
        let layout = self.layouts.iter().position(|known| *known == names).unwrap_or(self.layouts.len());
        self.layouts.extend((layout == self.layouts.len()).then_some(names));
        self.rows.insert(point, (layout, values));
    }

    pub fn points(&self) -> BTreeSet<usize> {
        self.rows.keys().copied().collect()
    }

    pub fn finish(self) -> Table {
        let mut table = Table::with_columns_of(self.layouts.iter());
        self.rows
            .into_values()
            .for_each(|(layout, values)| table.push(self.layouts[layout].iter().cloned().zip(values)));
        table
    }
}

/// `y = coefficient x^exponent`.
#[derive(Debug, Clone, Copy)]
pub struct PowerLaw {
    pub exponent: f64,
    pub exponent_error: f64,
    pub coefficient: f64,
}

/// A finished sweep, or one shard of it.
#[derive(Debug, Clone, PartialEq)]
pub struct Sweep {
    pub measure: String,
    /// How many of the table's first columns are parameters.
    pub parameters: usize,
    pub shard: Shard,
    /// Points in all shards together.
    pub total: usize,
    /// The same for all shards of one sweep, and for no other.
    pub identity: String,
    pub table: Table,
}

impl Sweep {
    pub fn parameters(&self) -> &[String] {
        &self.table.columns[..self.parameters.min(self.table.columns.len())]
    }

    /// The column of the measure's main result.
    pub fn headline(&self) -> &str {
        const HEADLINES: [&str; 7] = [
            "velocity_",
            "length_constant_",
            "threshold_",
            "refractory_period_",
            "rate_hz",
            "input_resistance_",
            "spikes",
        ];
        let results = &self.table.columns[self.parameters().len()..];
        let found = || HEADLINES.iter().filter_map(|start| results.iter().find(|column| column.starts_with(start)));
        let measured = found().find(|column| self.table.numbers(column).iter().any(|value| value.is_finite()));
        measured.or(found().next()).map_or("", String::as_str)
    }

    /// The parameters and the main results, which fit on a screen.
    pub fn digest(&self) -> Table {
        const MAIN: [&str; 17] = [
            "outcome",
            "velocity_",
            "error_",
            "blocked_at_",
            "jitter_",
            "conducting_",
            "length_constant_",
            "measured_",
            "ac_",
            "time_constant_",
            "input_resistance_",
            "input_impedance_",
            "threshold_",
            "refractory_",
            "rate_",
            "spikes",
            "geometry",
        ];
        let is_known = |name: &str| {
            self.table
                .index(name)
                .is_some_and(|i| (0..self.table.rows.len()).any(|row| *self.table.cell(row, i) != Datum::Null))
        };
        let is_main = |name: &str| {
            name == self.headline() || (MAIN.iter().any(|start| name.starts_with(start)) && is_known(name))
        };
        self.table.select(|name| self.parameters().iter().any(|own| own == name) || is_main(name))
    }

    /// The lower and upper end of each row's error bar for `column`; NaN where it has none.
    pub fn bars(&self, column: &str) -> Vec<(f64, f64)> {
        if column == "rate_hz" {
            return self.table.points("rate_interval_hz.0", "rate_interval_hz.1");
        }
        let suffix = &column[split_key(column).0.len()..];
        let error = match column.split('_').next() {
            Some("velocity") => format!("error{suffix}"),
            Some("threshold" | "refractory") => format!("resolution{suffix}"),
            _ => String::new(),
        };
        self.table.points(column, &error).into_iter().map(|(value, error)| (value - error, value + error)).collect()
    }

    /// The power law of the headline in the one parameter, if the points follow one.
    pub fn fit(&self) -> Option<PowerLaw> {
        /// No point may miss by more than this share of its value, nor of the whole range of the logarithm.
        const MISS: f64 = 0.02;
        let ([x], y) = (self.parameters(), self.headline()) else { return None };
        // Ratios of degrees Celsius, or of potentials, mean nothing.
        if [x.as_str(), y].iter().any(|column| ["degC", "mV"].contains(&unit_of(column))) || self.shard != Shard::WHOLE
        {
            return None;
        }
        // A cathodic threshold is negative throughout.
        let sign = self.table.numbers(y).into_iter().find(|y| !y.is_nan())?.signum();
        let measured = self.table.points(x, y).into_iter().zip(self.bars(y)).filter(|((_, y), _)| !y.is_nan());
        let (logs, widths): (Vec<(f64, f64)>, Vec<f64>) = measured
            .map(|((x, y), (low, high))| ((x.ln(), (sign * y).ln()), (0.5 * (high - low) / y.abs()).max(0.0)))
            .unzip();
        let line = Line::through(&logs.iter().map(|&(x, y)| crate::numerics::Point::new(x, y)).collect::<Vec<_>>())
            .filter(|_| logs.len() >= 3)?;
        let crate::numerics::Interval { low: lowest, high: highest } = extent(logs.iter().map(|point| point.1))?;
        let miss = logs.iter().map(|&(x, y)| (y - line.at(x)).abs()).fold(0.0, f64::max);
        let widest = widths.into_iter().fold(0.0, f64::max);
        (highest - lowest > 1e-9 && miss <= MISS * (highest - lowest).min(1.0)).then(|| PowerLaw {
            exponent: line.slope,
            exponent_error: line.slope_error.hypot(widest / line.spread.sqrt()).max(5e-6),
            coefficient: sign * line.intercept.exp(),
        })
    }

    pub fn fit_facts(&self) -> Value {
        self.fit().map_or(Value::Null, |law| {
            json!({
                "exponent": law.exponent,
                "coefficient": law.coefficient,
                "exponent_error": law.exponent_error,
                "x_unit": unit_of(&self.parameters()[0]),
                "y_unit": unit_of(self.headline()),
            })
        })
    }

    /// The measure's object for one row, with its `parameters`.
    pub fn row_facts(&self, row: usize) -> Value {
        let own = self.table.cells(row).take(self.parameters).map(|(name, datum)| (name.clone(), datum.to_json(name)));
        let mut facts = Map::from_iter([("parameters".to_owned(), Value::Object(own.collect()))]);
        facts.extend(nest(self.table.cells(row).skip(self.parameters)));
        facts.into()
    }

    /// Joins shards, each with the name of its file, into the whole sweep. `faults` are those already known.
    pub fn merge(shards: &[(String, Sweep)], mut faults: Vec<String>) -> Result<Sweep> {
        let refusal = |faults: Vec<String>| {
            Error::input(faults.join("\n       ")).help("finish a shard with its own command and --resume")
        };
        // The odd one out is the one to name.
        let kin = |shard: &&(String, Sweep)| shards.iter().filter(|other| other.1.identity == shard.1.identity).count();
        let Some((first_name, first)) = shards.iter().take(5).rev().max_by_key(kin) else {
            return Err(refusal(faults));
        };
        let count = first.shard.count;
        let mut found: BTreeMap<usize, &(String, Sweep)> = BTreeMap::new();
        for shard @ (name, own) in shards {
            let number = own.shard.number;
            if (&own.identity, own.shard.count, own.total) != (&first.identity, count, first.total) {
                faults.push(format!("{name} is from another sweep than {first_name}"));
            } else if let Some((other, _)) = found.insert(number, shard) {
                faults.push(format!("shard {number}/{count} is repeated, in {other} and {name}"));
            } else if own.table.rows.len() != own.shard.points(own.total).len() {
                let (done, all) = (own.table.rows.len(), own.shard.points(own.total).len());
                faults.push(format!("shard {number}/{count}, in {name}, is unfinished: it has {done} of {all} points"));
            }
        }
        let missing = (1..=count).filter(|number| !found.contains_key(number)).take(50);
        faults.extend(missing.map(|number| format!("shard {number}/{count} is missing")));
        if !faults.is_empty() {
            return Err(refusal(faults));
        }
        let mut table = Table::with_columns_of(shards.iter().map(|shard| &shard.1.table.columns));
        for point in 0..first.total {
            let cells = found[&(point % count + 1)].1.table.cells(point / count);
            table.push(cells.map(|(name, datum)| (name.clone(), datum.clone())));
        }
        Ok(Sweep { shard: Shard::WHOLE, table, ..first.clone() })
    }
}
