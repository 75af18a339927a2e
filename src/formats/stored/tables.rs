//! Tables and sweeps as CSV and HDF5 files.

use super::file::{FORMAT_VERSION, Provenance, Stored, is_newer};
use super::hdf5::{self, Outcome, Writer};
use crate::error::{Error, Result};
use crate::formats::input::text;
use crate::formats::output::file::Output;
use crate::measure::sweep::{Shard, Sweep};
use crate::measure::table::{Datum, Table, unit_of};
use serde_json::{Value, json};
use std::path::Path;

/// The first line of a shard's CSV file starts so, and goes on in JSON.
const SHARD_MARK: &str = "# loligo shard ";
/// A spreadsheet takes a cell that starts with one of these for a formula; an apostrophe in front stops that.
const FORMULA_STARTS: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

fn defused(text: &str) -> String {
    let is_risky = text.starts_with(FORMULA_STARTS) || text.trim_start().starts_with(FORMULA_STARTS);
    format!("{}{text}", if is_risky { "'" } else { "" })
}

/// A datum as text that reads back to the same one.
fn plain(datum: &Datum) -> String {
    match datum {
        Datum::Null => String::new(),
        Datum::Number(value) if *value == 0.0 || (1e-5..1e15).contains(&value.abs()) => value.to_string(),
        Datum::Number(value) => format!("{value:e}"),
        Datum::Text(text) => text.to_string(),
    }
}

fn datum(text: &str) -> Datum {
    match text.parse::<f64>() {
        _ if text.is_empty() => Datum::Null,
        Ok(value) if value.is_finite() => Datum::Number(value),
        _ => Datum::Text(text.into()),
    }
}

/// Writes CSV a row at a time.
pub struct Csv<W: std::io::Write>(csv::Writer<W>);

impl<W: std::io::Write> Csv<W> {
    pub fn new(sink: W, columns: &[String]) -> std::io::Result<Self> {
        let mut writer = csv::Writer::from_writer(sink);
        writer.write_record(columns.iter().map(|name| defused(name)))?;
        Ok(Csv(writer))
    }

    pub fn row<'a>(&mut self, cells: impl Iterator<Item = &'a Datum>) -> std::io::Result<()> {
        Ok(self.0.write_record(cells.map(|datum| datum.text().map_or_else(|| plain(datum), defused)))?)
    }

    pub fn finish(mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}

pub fn to_csv(table: &Table) -> Vec<u8> {
    let mut bytes = Vec::new();
    let written = Csv::new(&mut bytes, &table.columns).and_then(|mut csv| {
        (0..table.rows.len()).try_for_each(|row| csv.row(table.cells(row).map(|cell| cell.1)))?;
        csv.finish()
    });
    written.expect("memory takes every write");
    bytes
}

fn write_columns(file: &mut Writer, table: &Table) -> Outcome<()> {
    file.numbers("point", &(0..table.rows.len()).map(|row| row as f64).collect::<Vec<_>>())?;
    file.make_scale("point", "point")?;
    file.text_attribute("", "columns", &json!(table.columns).to_string())?;
    for (column, name) in table.columns.iter().enumerate() {
        let cells = || (0..table.rows.len()).map(|row| table.cell(row, column));
        if cells().any(|datum| datum.text().is_some()) {
            file.texts(name, &cells().map(plain).collect::<Vec<_>>().iter().map(String::as_str).collect::<Vec<_>>())?;
        } else {
            file.numbers(name, &table.numbers(name))?;
            file.text_attribute(name, "units", Some(unit_of(name)).filter(|unit| !unit.is_empty()).unwrap_or("1"))?;
        }
        file.attach_scale(name, 0, "point")?;
    }
    Ok(())
}

fn write_hdf5(output: &Output, table: &Table, describe: impl FnOnce(&mut Writer) -> Outcome<()>) -> Result<()> {
    let draft = output.draft().map_err(|cause| output.failure(cause))?;
    let written = Writer::create(draft.path()).and_then(|mut file| {
        describe(&mut file)?;
        write_columns(&mut file, table)?;
        file.close()
    });
    written.map_err(|cause| output.failure(cause))?;
    output.commit(draft)
}

/// A table that is no sweep.
pub fn write_table(output: &Output, table: &Table, provenance: &Provenance) -> Result<()> {
    if output.extension == "csv" {
        return output.write(&to_csv(table));
    }
    write_hdf5(output, table, |file| provenance.write(file, "table").and_then(|()| file.whole_attribute("complete", 1)))
}

fn description(sweep: &Sweep) -> Value {
    json!({
        "measure": sweep.measure,
        "parameters": sweep.parameters,
        "shard": sweep.shard.number,
        "shards": sweep.shard.count,
        "points": sweep.total,
        "identity": sweep.identity,
        "fit": sweep.fit_facts(),
    })
}

fn described(description: &Value, table: Table) -> Option<Sweep> {
    let count = |key: &str| description[key].as_u64().map(|count| count as usize);
    let shard = Shard { number: count("shard")?, count: count("shards")? };
    let sweep = Sweep {
        measure: description["measure"].as_str()?.into(),
        identity: description["identity"].as_str()?.into(),
        parameters: count("parameters")?,
        total: count("points")?,
        shard,
        table,
    };
    (1..=shard.count).contains(&shard.number).then_some(sweep)
}

/// A CSV file `for_merging` starts with a comment that says which shard of which sweep it is.
pub fn write_sweep(output: &Output, sweep: &Sweep, provenance: &Provenance, for_merging: bool) -> Result<()> {
    let mut description = description(sweep);
    if output.extension == "h5" {
        return write_hdf5(output, &sweep.table, |file| {
            provenance.write(file, "sweep")?;
            file.whole_attribute("complete", (sweep.table.rows.len() == sweep.shard.points(sweep.total).len()).into())?;
            file.text_attribute("", "sweep", &description.to_string())
        });
    }
    let mut bytes = to_csv(&sweep.table);
    if for_merging {
        let Provenance { model, source, inputs, version, instruction_set } = provenance;
        description["format_version"] = FORMAT_VERSION.into();
        description["crc32"] = crc32fast::hash(&bytes).into();
        // Encoded, because a spreadsheet would cut the user's text at its commas, and run the pieces.
        let texts = json!([model, source, inputs, version, instruction_set]).to_string();
        description["provenance"] = base64::Engine::encode(&base64::prelude::BASE64_STANDARD, texts).into();
        bytes.splice(..0, format!("{SHARD_MARK}{description}\n").into_bytes());
    }
    output.write(&bytes)
}

pub fn read_table(file: &Stored) -> Result<Table> {
    let columns: Vec<String> = file.read(|reader| Ok(serde_json::from_str(&reader.text_attribute("", "columns")?)?))?;
    let mut rows = vec![Vec::new(); file.numbers("point")?.len()];
    for name in &columns {
        let cells: Vec<Datum> = match file.read(|reader| reader.text_attribute(name, "units")) {
            Ok(_) => file.numbers(name)?.into_iter().map(|value| Datum::of(&value.into())).collect(),
            Err(_) => file.read(|reader| reader.texts(name))?.iter().map(|text| datum(text)).collect(),
        };
        rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
    }
    Ok(Table { columns, rows })
}

pub fn stored_sweep(file: &Stored) -> Result<Sweep> {
    if file.kind != "sweep" {
        return Err(Error::input(format!("{} holds a {}, not a sweep", file.name, file.kind))
            .help("the command that made it draws it, with --plot"));
    }
    let table = read_table(file)?;
    file.read(|reader| {
        let description = serde_json::from_str(&reader.text_attribute("", "sweep")?)?;
        Ok(described(&description, table).ok_or("its `sweep` attribute is incomplete")?)
    })
}

fn csv_shard(description: &Value, body: &str) -> Option<(Sweep, Provenance)> {
    (description["crc32"] == crc32fast::hash(body.as_bytes())).then_some(())?;
    let mut reader = csv::Reader::from_reader(body.as_bytes());
    let cell = |text: &str| text.strip_prefix('\'').map_or_else(|| datum(text), |text| Datum::Text(text.into()));
    let columns =
        reader.headers().ok()?.iter().filter(|name| !name.is_empty()).map(|name| plain(&cell(name))).collect();
    let rows = reader.records().map(|record| Some(record.ok()?.iter().map(cell).collect())).collect::<Option<_>>()?;
    let texts = base64::Engine::decode(&base64::prelude::BASE64_STANDARD, description["provenance"].as_str()?).ok()?;
    let (model, source, inputs, version, instruction_set) = serde_json::from_slice(&texts).ok()?;
    Some((
        described(description, Table { columns, rows })?,
        Provenance { model, source, inputs, version, instruction_set },
    ))
}

/// A shard, in either format.
pub fn read_shard(path: &Path) -> Result<(Sweep, Provenance)> {
    if hdf5::has_signature(path) || path.extension().is_some_and(|ending| ending == "h5") {
        let file = Stored::open(path)?;
        return Ok((stored_sweep(&file)?, file.provenance));
    }
    let (name, text) = (path.display(), text::read(path, u64::from(u32::MAX))?);
    let (first, body) = text.split_once('\n').unwrap_or((&text, ""));
    let Some(first) = first.strip_prefix(SHARD_MARK) else {
        return Err(
            Error::input(format!("{name} is not a shard")).help("make shards with `loligo sweep --shard I/N -o FILE`")
        );
    };
    let description: Value = serde_json::from_str(first).unwrap_or_default();
    if is_newer(&description) {
        return Err(Error::input(format!(
            "{name} has format version {}, from a newer loligo",
            description["format_version"]
        )));
    }
    csv_shard(&description, body).ok_or_else(|| Error::input(format!("{name} is cut short, damaged or edited")))
}
