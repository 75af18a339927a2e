//! The points of a sweep from a CSV file. Each heading is a key of the model, and each row is one point.

use super::heading::Heading;
use super::model::keys::resolve;
use super::parameter::Parameter;
use super::sheet::{ColumnCount, Sheet, SheetRow};
use super::text;
use super::values::{Setting, ValueReader};
use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::units::{self, Dimension};
use std::path::Path;

/// One parameter for each column of the file.
pub fn read_parameters(path: &Path) -> Result<Vec<Parameter>> {
    let name = path.display().to_string();
    let text = text::read(path, limits::DATA_BYTES)?;
    let sheet = Sheet::parse(&name, &text, ColumnCount::OneOrMore)?;
    let file = PointsFile::new(&name, &sheet)?;
    file.check_row_lengths()?;
    (0..file.header.cells.len()).map(|column| file.read_column(column)).collect()
}

/// A sheet whose header has been found.
struct PointsFile<'a> {
    name: &'a str,
    sheet: &'a Sheet<'a>,
    header: &'a SheetRow,
    /// The rows below the header; at least one.
    rows: &'a [SheetRow],
}

impl<'a> PointsFile<'a> {
    fn new(name: &'a str, sheet: &'a Sheet<'a>) -> Result<Self> {
        match find_header(&sheet.rows) {
            Some(index) if index + 1 < sheet.rows.len() => {
                Ok(PointsFile { name, sheet, header: &sheet.rows[index], rows: &sheet.rows[index + 1..] })
            }
            _ => Err(Error::input(format!("{name} needs a header and at least one row"))
                .help("such as `axon.diameter (um)`")),
        }
    }

    fn check_row_lengths(&self) -> Result<()> {
        let expected = self.header.cells.len();
        for row in self.rows {
            if row.cells.len() != expected {
                let message = format!("this row has {} values, and the header has {expected}", row.cells.len());
                return Err(Error::input(message).at(self.sheet.place(row)));
            }
        }
        Ok(())
    }

    fn read_column(&self, column: usize) -> Result<Parameter> {
        let heading = read_heading(&self.header.cells[column]);
        let path = resolve(heading.name)
            .map_err(|error| error.key("each heading must be a model key").at(self.sheet.place(self.header)))?;
        let key = path.dotted;
        let mut reader = ValueReader::for_kind(path.kind);
        let mut settings = Vec::new();
        for row in self.rows {
            let setting = read_cell(&mut reader, &row.cells[column], &key, heading.unit);
            settings.push(setting.map_err(|error| error.key(&key).at(self.sheet.place(row)))?);
        }
        Ok(Parameter { key, values: reader.into_list(settings), origin: format!("{}:", self.name) })
    }
}

/// The first row that names a key of the model. If all its keys are misspelt, it is the row above the first number.
fn find_header(rows: &[SheetRow]) -> Option<usize> {
    let names_key = |cell: &String| resolve(Heading::parse(cell).name).is_ok();
    if let Some(header) = rows.iter().position(|row| row.cells.iter().any(names_key)) {
        return Some(header);
    }
    let starts_with_digit = |cell: &String| cell.starts_with(|c: char| c.is_ascii_digit());
    let first_numbers = rows.iter().position(|row| row.cells.iter().any(starts_with_digit))?;
    first_numbers.checked_sub(1)
}

/// A heading that is a key as it stands has no unit, even if its end looks like one.
fn read_heading(cell: &str) -> Heading<'_> {
    if resolve(cell).is_ok() { Heading { name: cell, unit: "" } } else { Heading::parse(cell) }
}

/// Reads one value of `key`. A bare number takes the `unit` of its heading.
fn read_cell(reader: &mut ValueReader, cell: &str, key: &str, unit: &str) -> Result<Setting> {
    if !is_bare_number(cell) {
        return reader.read_setting(cell);
    }
    match reader.read_setting(&format!("{cell} {unit}")) {
        Err(error) if unit.is_empty() => {
            Err(error.help(format!("put the unit in the header, as in `{} (um)`", excerpt(key))))
        }
        result => result,
    }
}

/// Whether `cell` ends as a number does, and not in a unit such as `cm2`.
fn is_bare_number(cell: &str) -> bool {
    cell.ends_with(|c: char| c.is_ascii_digit() || c == '.') && units::parse(cell, &Dimension::ALL).is_err()
}
