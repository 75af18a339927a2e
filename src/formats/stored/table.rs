//! Tables in files: a dataset for each column in HDF5, or CSV.

use super::file::{Content, ResultFile};
use super::provenance::Provenance;
use crate::error::Result;
use crate::formats::hdf5::{FileWriter, Hdf5Result, ROOT, Writer, count_from};
use crate::formats::input::model::items::labels::in_plain_words;
use crate::formats::output::csv;
use crate::formats::output::file::OutputFile;
use crate::measure::result::{Datum, Heading, Table};
use crate::units::Unit;

/// The endings of a table's file.
pub const TABLE_FORMATS: [&str; 2] = ["csv", "h5"];
/// The dimension along which the rows run.
const ROWS: &str = "point";

fn write_column(file: &mut dyn Writer, table: &Table, column: usize, parameters: usize) -> Hdf5Result<()> {
    let heading = &table.columns[column];
    let Heading { key, unit, label, .. } = &if column < parameters { in_plain_words(heading) } else { heading.clone() };
    if table.has_text(column) {
        let texts: Vec<String> = table.column(column).map(csv::exact_text).collect();
        file.texts(key, &texts.iter().map(String::as_str).collect::<Vec<_>>())?;
    } else {
        file.numbers(key, &table.numbers(column))?;
        file.text_attribute(key, "units", if *unit == Unit::NONE { "1" } else { unit.symbol })?;
    }
    file.text_attribute(key, "long_name", label)?;
    // xarray cuts this list at its spaces.
    let names = table.columns[..parameters].iter().map(|parameter| &*parameter.key).filter(|key| !key.contains(' '));
    let coordinates = names.collect::<Vec<_>>().join(" ");
    if column >= parameters && !coordinates.is_empty() {
        file.text_attribute(key, "coordinates", &coordinates)?;
    }
    file.attach_scale(key, 0, ROWS)
}

/// So many of the first columns are `parameters`, which xarray takes for coordinates.
pub fn write_columns(file: &mut dyn Writer, table: &Table, parameters: usize) -> Hdf5Result<()> {
    file.numbers(ROWS, &count_from(0, table.rows.len()))?;
    file.make_scale(ROWS, ROWS)?;
    // HDF5 lists datasets by name, so their order is kept apart.
    let keys: Vec<&str> = table.columns.iter().map(|column| &*column.key).collect();
    file.text_attribute(ROOT, "columns", &serde_json::to_string(&keys)?)?;
    (0..table.columns.len()).try_for_each(|column| write_column(file, table, column, parameters))
}

/// Stores as HDF5 whatever `fill` writes.
pub fn write_hdf5(output: &OutputFile, fill: impl FnOnce(&mut dyn Writer) -> Hdf5Result<()>) -> Result<()> {
    let draft = output.draft()?;
    let write = || {
        let mut file = FileWriter::create(draft.path())?;
        fill(&mut file)?;
        file.close()
    };
    write().map_err(|cause| output.failure(cause))?;
    output.commit(draft)
}

/// Writes a table that is no sweep, in the format of `output`.
pub fn write_table(output: &OutputFile, table: &Table, provenance: &Provenance) -> Result<()> {
    if output.extension == "csv" {
        return csv::write(table, output);
    }
    write_hdf5(output, |file| {
        provenance.write(file, Content::Table.name())?;
        file.whole_attribute("complete", 1)?;
        write_columns(file, table, 0)
    })
}

fn read_column(file: &ResultFile, key: &str) -> Result<Vec<Datum>> {
    let is_numeric = file.read(|reader| reader.text_attribute(key, "units")).is_ok();
    if is_numeric {
        return Ok(file.numbers(key)?.into_iter().map(Datum::from).collect());
    }
    let texts = file.read(|reader| reader.texts(key))?;
    Ok(texts.iter().map(|text| csv::parse_datum(text)).collect())
}

pub fn read_table(file: &ResultFile) -> Result<Table> {
    let keys: Vec<String> = file.read(|reader| Ok(serde_json::from_str(&reader.text_attribute(ROOT, "columns")?)?))?;
    let mut rows = vec![Vec::new(); file.numbers(ROWS)?.len()];
    for key in &keys {
        for (row, datum) in rows.iter_mut().zip(read_column(file, key)?) {
            row.push(datum);
        }
    }
    Ok(Table { columns: keys.iter().map(|key| Heading::of_stored_column(key)).collect(), rows })
}
