//! Gathering rows that come in any order into a table that does not depend on that order.

use crate::measure::result::{Datum, Heading, Row, Table};
use std::collections::{BTreeMap, BTreeSet};

/// A row without its headings, which many rows share.
struct BareRow {
    /// Its index among the layouts.
    layout: usize,
    values: Vec<Datum>,
}

#[derive(Default)]
pub struct Collector {
    /// Each list of columns that has come. A point that failed has fewer than one that did not.
    layouts: Vec<Vec<Heading>>,
    /// By the number of the point.
    rows: BTreeMap<usize, BareRow>,
}

fn have_same_keys(a: &[Heading], b: &[Heading]) -> bool {
    a.iter().map(|column| &column.key).eq(b.iter().map(|column| &column.key))
}

impl Collector {
    pub fn add(&mut self, point: usize, row: Row) {
        let known = self.layouts.iter().position(|layout| have_same_keys(layout, &row.columns));
        let layout = known.unwrap_or_else(|| {
            self.layouts.push(row.columns);
            self.layouts.len() - 1
        });
        self.rows.insert(point, BareRow { layout, values: row.values });
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// The points that have come.
    pub fn points(&self) -> BTreeSet<usize> {
        self.rows.keys().copied().collect()
    }

    pub fn into_table(self) -> Table {
        let mut table = Table::with_longest_of(self.layouts.iter().map(Vec::as_slice));
        for row in self.rows.into_values() {
            table.push(&self.layouts[row.layout], row.values);
        }
        table
    }
}
