//! The checkpoint of a sweep: a line of JSON for the sweep, then one for each finished point.

use super::file::{FORMAT_VERSION, Provenance, is_newer};
use crate::error::{Error, Result};
use crate::formats::output::file::{Lock, Output};
use crate::measure::sweep::Row;
use crate::measure::table::Datum;
use serde_json::{Map, Value, json};
use std::io::{BufRead, BufReader, Write};

pub struct Journal {
    lock: Lock,
    pub warnings: Vec<String>,
}

impl Journal {
    /// Claims `output`. With `resume`, hands `found` each point that an earlier try at the sweep `identity` finished.
    pub fn open(
        output: &Output,
        identity: &str,
        provenance: &Provenance,
        resume: bool,
        mut found: impl FnMut(usize, Row),
    ) -> Result<Journal> {
        let mut lock = Lock::take(output.with_ending("checkpoint"), output)?;
        let (name, mut warnings) = (lock.place.path.display().to_string(), Vec::new());
        let (mut lines, mut line, mut kept) = (BufReader::new(&lock.file), Vec::new(), 0);
        // A line that a kill cut short has no end, and is dropped.
        while lines.read_until(b'\n', &mut line).is_ok() && line.ends_with(b"\n") {
            let refusal = |why: &str| {
                Error::input(format!("the checkpoint {name} {why}")).help("leave out --resume to start afresh")
            };
            if !resume {
                warnings.push(format!("starting afresh; --resume would have gone on from {name}"));
                break;
            } else if kept == 0 {
                let header: Value = serde_json::from_slice(&line).map_err(|_| refusal("is damaged"))?;
                if is_newer(&header) {
                    return Err(refusal("is from a newer loligo"));
                } else if header["identity"] != identity {
                    return Err(refusal("is from another sweep or model"));
                }
                warnings.extend(provenance.mismatch("the checkpoint", header["maker"].as_str().unwrap_or_default()));
            } else {
                let sound = |(sum, body): &(&[u8], &[u8])| *sum == format!("{:08x}", crc32fast::hash(body)).as_bytes();
                let point =
                    line.split_at_checked(8).filter(sound).and_then(|(_, body)| serde_json::from_slice(body).ok());
                let Some((point, cells)): Option<(usize, Map<String, Value>)> = point else { break };
                found(point, cells.into_iter().map(|(name, value)| (name, Datum::of(&value))).collect());
            }
            kept += std::mem::take(&mut line).len() as u64;
        }
        let header = json!({ "format_version": FORMAT_VERSION, "identity": identity, "maker": provenance.maker() });
        let header = if kept == 0 { format!("{header}\n") } else { String::new() };
        let begun = lock.file.set_len(kept).and_then(|()| lock.file.write_all(header.as_bytes()));
        begun.map_err(|cause| lock.place.failure(cause))?;
        Ok(Journal { lock, warnings })
    }

    /// Each line starts with the CRC-32 of its rest.
    pub fn add(&mut self, point: usize, row: &Row) -> Result<()> {
        let cells: Value = row.iter().map(|(name, datum)| (name.clone(), datum.to_json(name))).collect();
        let body = format!(" {}\n", json!([point, cells]));
        let line = format!("{:08x}{body}", crc32fast::hash(body.as_bytes()));
        self.lock.file.write_all(line.as_bytes()).map_err(|cause| self.lock.place.failure(cause))
    }

    /// Removes the checkpoint of a finished sweep.
    pub fn remove(self) {
        self.lock.place.remove();
    }
}
