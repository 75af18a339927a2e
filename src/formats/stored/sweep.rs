//! Sweeps and their shards in files: a table, and a header that says which share of which sweep it is.

use super::file::{Content, ResultFile, is_result_file};
use super::provenance::{FORMAT_VERSION, Provenance, newer_format};
use super::table::{read_table, write_columns, write_hdf5};
use super::witness::with_witness;
use crate::compat::Rules;
use crate::error::{Error, Result};
use crate::formats::hdf5::memory::Dataset;
use crate::formats::hdf5::{Hdf5Result, ROOT, Writer};
use crate::formats::input::model::InputFile;
use crate::formats::input::text;
use crate::formats::output::csv;
use crate::formats::output::file::OutputFile;
use crate::formats::output::print::power_law_as_json;
use crate::measure::result::Table;
use crate::measure::sweep::{Identity, Shard, Sweep, SweepHeader};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The first line of a shard's CSV file starts so, and goes on in JSON.
pub const SHARD_MARK: &str = "# loligo shard ";
const LARGEST_SHARD_BYTES: u64 = u32::MAX as u64;

/// The `sweep` attribute of an HDF5 file.
#[derive(Serialize, Deserialize)]
struct StoredHeader {
    measure: String,
    parameters: usize,
    shard: usize,
    shards: usize,
    points: usize,
    #[serde(flatten)]
    identity: Identity,
    /// For other programs. loligo fits the table again.
    #[serde(skip_deserializing)]
    fit: serde_json::Value,
}

impl StoredHeader {
    fn of(sweep: &Sweep) -> StoredHeader {
        let SweepHeader { measure, parameters, shard, points, identity } = sweep.header.clone();
        let fit = power_law_as_json(sweep);
        StoredHeader { measure, parameters, shard: shard.number, shards: shard.count, points, identity, fit }
    }

    /// The sweep, unless the header makes no sense.
    fn with_table(self, table: Table) -> Option<Sweep> {
        let StoredHeader { measure, parameters, points, identity, .. } = self;
        let shard = Shard::new(self.shard, self.shards)?;
        Some(Sweep::new(SweepHeader { measure, parameters, shard, points, identity }, table))
    }
}

/// The first line of a shard's CSV file.
#[derive(Serialize, Deserialize)]
struct CsvHeader {
    #[serde(flatten)]
    sweep: StoredHeader,
    format_version: i64,
    /// Of the rest of the file.
    crc32: u32,
    /// In base64, because a spreadsheet would cut the user's text at its commas, and run the pieces.
    provenance: String,
}

/// A [`Provenance`] as a shard's CSV file lists it: the model, its source, the name and text of each input, the
/// version and the instruction set.
type ListedProvenance = (String, String, Vec<(String, String)>, String, String);

fn encode_provenance(provenance: &Provenance) -> String {
    let Provenance { model, source, inputs, version, instruction_set, .. } = provenance;
    let inputs: Vec<[&str; 2]> = inputs.iter().map(|input| [&*input.name, input.text.as_str()]).collect();
    BASE64_STANDARD.encode(serde_json::json!([model, source, inputs, version, instruction_set]).to_string())
}

fn decode_provenance(encoded: &str) -> Option<Provenance> {
    let listed: ListedProvenance = serde_json::from_slice(&BASE64_STANDARD.decode(encoded).ok()?).ok()?;
    let (model, source, inputs, version, instruction_set) = listed;
    let inputs = inputs.into_iter().map(|(name, text)| InputFile { name, text: text.into() }).collect();
    Some(Provenance {
        model,
        source,
        as_set: None,
        inputs,
        rules: Rules::of_version(&version),
        version,
        instruction_set,
    })
}

/// A sweep, or one shard of it, with what it was made from.
pub struct StoredSweep {
    pub sweep: Sweep,
    pub provenance: Provenance,
}

impl StoredSweep {
    /// Writes it as HDF5, or as a plain CSV file.
    pub fn write(&self, output: &OutputFile) -> Result<()> {
        let sweep = &self.sweep;
        if output.extension == "csv" {
            return csv::write(&sweep.table, output);
        }
        write_hdf5(output, |file| self.write_into(file))
    }

    fn write_into(&self, file: &mut dyn Writer) -> Hdf5Result<()> {
        self.provenance.write(file, Content::Sweep.name())?;
        file.whole_attribute("complete", self.sweep.is_complete().into())?;
        file.text_attribute(ROOT, "sweep", &serde_json::to_string(&StoredHeader::of(&self.sweep))?)?;
        write_columns(file, &self.sweep.table, self.sweep.header.parameters)
    }

    /// What its HDF5 file would hold.
    pub fn to_dataset(&self) -> Dataset {
        let mut dataset = Dataset::default();
        self.write_into(&mut dataset).expect("memory takes every write");
        with_witness(dataset)
    }

    pub fn of_file(file: ResultFile) -> Result<StoredSweep> {
        Ok(StoredSweep { sweep: read_sweep(&file)?, provenance: file.provenance })
    }

    /// Writes it so that it can be merged. A CSV file then starts with a comment that holds the header.
    pub fn write_shard(&self, output: &OutputFile) -> Result<()> {
        if output.extension != "csv" {
            return self.write(output);
        }
        let table = csv::of_table_exactly(&self.sweep.table);
        let header = CsvHeader {
            sweep: StoredHeader::of(&self.sweep),
            format_version: FORMAT_VERSION,
            crc32: crc32fast::hash(&table),
            provenance: encode_provenance(&self.provenance),
        };
        let header = serde_json::to_string(&header).map_err(|cause| output.failure(cause))?;
        output.write(&[format!("{SHARD_MARK}{header}\n").into_bytes(), table].concat())
    }

    /// Reads a sweep from HDF5, or a shard from either format.
    pub fn read(path: &Path) -> Result<StoredSweep> {
        if !is_result_file(path) {
            return read_csv_shard(path);
        }
        StoredSweep::of_file(ResultFile::open(path)?)
    }
}

pub fn read_sweep(file: &ResultFile) -> Result<Sweep> {
    if file.content != Content::Sweep {
        return Err(Error::input(format!("{} holds a {}, not a sweep", file.name, file.content.name()))
            .help("the command that made it draws it, with <option plot>"));
    }
    let table = read_table(file)?;
    file.read(|reader| {
        let header = serde_json::from_str::<StoredHeader>(&reader.text_attribute(ROOT, "sweep")?).ok();
        let sweep = header.and_then(|header| header.with_table(table));
        Ok(sweep.ok_or("its `sweep` attribute is incomplete")?)
    })
}

/// A spreadsheet cuts the first line into cells, and so changes its quotes or adds delimiters.
fn was_saved_again(first_line: &str) -> bool {
    let is_shard = first_line.trim_start_matches(['"', '\'']).starts_with(SHARD_MARK);
    let is_as_written =
        first_line.starts_with(&format!("{SHARD_MARK}{{\"measure\":")) && first_line.contains(",\"parameters\":");
    is_shard && first_line.contains("provenance") && (!is_as_written || first_line.ends_with([',', ';', '\t']))
}

fn read_csv_shard(path: &Path) -> Result<StoredSweep> {
    let name = path.display();
    let text = text::read(path, LARGEST_SHARD_BYTES)?;
    let (first_line, table) = text.split_once('\n').unwrap_or((&text, ""));
    if was_saved_again(first_line) {
        let fault = format!("{name} is a shard that a spreadsheet has saved again, which rounds its numbers");
        return Err(Error::input(fault).help("compute it again, and open only the merged table in a spreadsheet"));
    }
    let Some(header) = first_line.strip_prefix(SHARD_MARK) else {
        let help = "a shard is the table of a sweep with <option shard=I/N>";
        return Err(Error::input(format!("{name} is not a shard")).help(help));
    };
    if let Some(version) = newer_format(header.as_bytes()) {
        return Err(Error::input(format!("{name} has format version {version}, from a newer loligo")));
    }
    parse_csv_shard(header, table)
        .ok_or_else(|| Error::input(format!("{name} is cut short or damaged, or was edited or saved again")))
}

fn parse_csv_shard(header: &str, table: &str) -> Option<StoredSweep> {
    let header: CsvHeader = serde_json::from_str(header).ok()?;
    if header.crc32 != crc32fast::hash(table.as_bytes()) {
        return None;
    }
    let provenance = decode_provenance(&header.provenance)?;
    Some(StoredSweep { sweep: header.sweep.with_table(csv::to_table(table)?)?, provenance })
}
