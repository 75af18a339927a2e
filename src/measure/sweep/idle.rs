//! Noticing a parameter that changes nothing.

use super::table::Sweep;
use crate::measure::result::Datum;
use std::collections::HashMap;

/// Results that differ by less than this share differ only by rounding.
const ROUNDING: f64 = 1e-9;
/// Only this many of the first rows are looked at.
const MOST_ROWS: usize = 100_000;

fn is_same(a: &Datum, b: &Datum) -> bool {
    match (a, b) {
        (Datum::Number(a), Datum::Number(b)) => (a - b).abs() <= ROUNDING * a.abs(),
        _ => a == b,
    }
}

impl Sweep {
    /// Whether rows that differ only in the column `parameter` have the same results, and some of them a number.
    pub(crate) fn is_idle(&self, parameter: usize) -> bool {
        let table = &self.table;
        let Some(headline) = self.headline() else { return false };
        let mut first_rows = HashMap::new();
        let mut has_evidence = false;
        for row in 0..self.len().min(MOST_ROWS) {
            let others = (0..self.header.parameters).filter(|&column| column != parameter);
            let other_values = format!("{:?}", others.map(|column| table.cell(row, column)).collect::<Vec<_>>());
            let first = *first_rows.entry(other_values).or_insert(row);
            if !self.results().all(|column| is_same(table.cell(first, column), table.cell(row, column))) {
                return false;
            }
            let is_other_value = table.cell(first, parameter) != table.cell(row, parameter);
            has_evidence |= is_other_value && *table.cell(row, headline) != Datum::Null;
        }
        has_evidence
    }
}
