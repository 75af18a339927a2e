//! A CSV file of numbers under headings, such as a histogram or some measurements. Columns of labels are left out.

use super::heading::{Heading, is_unit};
use super::sheet::{ColumnCount, Sheet, SheetRow, starts_as_number};
use crate::error::{Error, Place, Result};
use crate::units::{self, Dimension};

/// What programs put in a cell that has no value.
const MISSING: [&str; 7] = ["", "na", "n/a", "nan", "#n/a", "-", "null"];

pub struct NumberColumn {
    pub name: String,
    /// It is empty if the heading names none.
    pub unit: String,
    /// One for each row, with its line.
    cells: Vec<(String, Place)>,
}

impl NumberColumn {
    /// `read` takes the text of a cell that is not missing. A missing one gives NaN.
    pub fn read_with(&self, read: impl Fn(&str) -> Result<f64>) -> Result<Vec<f64>> {
        let value = |(cell, place): &(String, Place)| {
            if is_missing(cell) { Ok(f64::NAN) } else { read(cell).map_err(|error| error.at(place.clone())) }
        };
        self.cells.iter().map(value).collect()
    }

    /// The first cell that is not missing.
    pub fn first_cell(&self) -> &str {
        self.cells.iter().map(|(cell, _)| cell.as_str()).find(|cell| !is_missing(cell)).unwrap_or_default()
    }

    /// In internal units. A cell may have a unit of its own.
    pub fn quantities(&self, dimension: Dimension) -> Result<Vec<f64>> {
        self.read_with(|cell| match units::parse_number(cell) {
            Ok(_) if self.unit.is_empty() => Err(Error::input(format!("the column `{}` has no unit", self.name))
                .help(format!("head it `{} ({})`", self.name, dimension.unit()))),
            Ok(_) => dimension.parse(&format!("{cell} {}", self.unit)),
            Err(_) => dimension.parse(cell),
        })
    }
}

fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(cell))
}

/// The columns of `text` that hold numbers. `example` shows a header that is understood.
pub fn read_columns(name: &str, text: &str, example: &str) -> Result<Vec<NumberColumn>> {
    let sheet = Sheet::parse(name, text, ColumnCount::OneOrMore)?;
    let has_number = |row: &SheetRow| !row.is_comment && row.cells.iter().any(|cell| is_value(cell));
    let no_header =
        || Error::input(format!("{name} needs a header, and numbers below it")).help(format!("such as `{example}`"));
    let first = sheet.rows.iter().position(has_number).ok_or_else(no_header)?;
    let (above, rows) = sheet.rows.split_at(first);
    let count = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let headings = find_headings(&sheet, above, rows, count).ok_or_else(no_header)?;
    if let Some(row) = rows.iter().find(|row| row.cells.len() > headings.len()) {
        let message = format!("this row has {} values, and the header has {}", row.cells.len(), headings.len());
        return Err(Error::input(message).at(sheet.place(row)));
    }
    if let Some(total) =
        rows.iter().find(|row| ["total", "sum", "mean"].contains(&row.cells[0].to_lowercase().as_str()))
    {
        return Err(Error::input("this row looks like a summary of the others")
            .help("remove it")
            .at(sheet.place(total)));
    }

    let mut columns = Vec::new();
    for (index, heading) in headings.iter().enumerate() {
        let cell_in = |row: &SheetRow| (row.cells.get(index).cloned().unwrap_or_default(), sheet.place(row));
        let cells: Vec<(String, Place)> = rows.iter().map(cell_in).collect();
        let Heading { name, unit } = Heading::parse(heading);
        let counts_rows = |from: usize| (from..).zip(&cells).all(|(number, (cell, _))| cell.parse() == Ok(number));
        let is_index = index == 0 && unit.is_empty() && (counts_rows(0) || counts_rows(1)) && count > 2;
        if !name.is_empty() && !is_index && cells.iter().any(|(cell, _)| is_value(cell)) {
            columns.push(NumberColumn { name: name.to_owned(), unit: unit.to_owned(), cells });
        }
    }
    Ok(columns)
}

/// Whether `cell` is a number, with or without a unit or an error.
fn is_value(cell: &str) -> bool {
    starts_as_number(cell)
        && units::number_and_unit(cell)
            .is_ok_and(|(_, unit)| unit.is_empty() || is_unit(&unit) || unit.starts_with('±'))
}

/// The headings in the last of the rows `above` the numbers; or in the last two, if the second has their units.
fn find_headings(sheet: &Sheet, above: &[SheetRow], rows: &[SheetRow], count: usize) -> Option<Vec<String>> {
    let (last, earlier) = above.split_last()?;
    let unit_in = |cell: &String| cell.trim_matches(['(', ')', '[', ']']).to_owned();
    let is_row_of_units = last.cells.iter().all(|cell| cell.is_empty() || is_unit(&unit_in(cell)));
    if let Some(names) = earlier.last().filter(|_| is_row_of_units) {
        let with_unit = |(index, name): (usize, &String)| {
            format!("{name} ({})", last.cells.get(index).map_or(String::new(), unit_in))
        };
        return Some(names.cells.iter().enumerate().map(with_unit).collect());
    }
    // R numbers the rows in a first column that has no heading.
    let is_numbered = rows.len() > 1 && (1..).zip(rows).all(|(number, row)| row.cells[0].parse() == Ok(number));
    if last.cells.len() + 1 == count && is_numbered {
        return Some([&[String::new()], &last.cells[..]].concat());
    }
    Some(if last.cells.len() < count { sheet.recut(last, count) } else { None }.unwrap_or_else(|| last.cells.clone()))
}
