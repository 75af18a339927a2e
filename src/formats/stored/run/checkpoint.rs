//! Checkpoints of a run.
//!
//! An HDF5 file that was never closed cannot be read, so the samples also go into a plain spool,
//! `NAME.checkpoint.data`, which only grows. `NAME.checkpoint` is replaced in one step. It is a line
//! of JSON that says how much of the spool counts, the state as little-endian 64-bit words, and the
//! CRC-32 of both.

use super::write::Plan;
use crate::error::{Error, Result};
use crate::formats::output::file::{Lock, Output};
use crate::formats::stored::file::{FORMAT_VERSION, Provenance, is_newer};
use crate::formats::stored::hdf5::Precision;
use crate::simulation::recorder::{Block, SpikeTime};
use serde_json::{Value, json};
use std::io::{BufReader, Read, Seek, Write};

pub struct Checkpoint {
    place: Output,
    spool: Lock,
    /// The bytes of the spool so far, and their checksum.
    length: u64,
    checksum: crc32fast::Hasher,
    identity: String,
    maker: String,
    buffer: Vec<u8>,
}

/// What an earlier run left.
pub struct Saved {
    pub words: Vec<u64>,
    pub maker: String,
    length: u64,
    checksum: u64,
}

impl Checkpoint {
    pub fn open(output: &Output, provenance: &Provenance) -> Result<Checkpoint> {
        Ok(Checkpoint {
            spool: Lock::take(output.with_ending("checkpoint.data"), output)?,
            place: output.with_ending("checkpoint"),
            length: 0,
            checksum: crc32fast::Hasher::new(),
            identity: provenance.identity(""),
            maker: provenance.maker(),
            buffer: Vec::new(),
        })
    }

    pub fn name(&self) -> String {
        self.place.path.display().to_string()
    }

    pub fn exists(&self) -> bool {
        self.place.path.exists()
    }

    pub fn refusal(&self, why: &str) -> Error {
        Error::input(format!("the checkpoint {} {why}", self.name())).help("leave out --resume to start afresh")
    }

    pub fn load(&self) -> Result<Saved> {
        let bytes =
            std::fs::read(&self.place.path).map_err(|cause| self.refusal(&format!("cannot be read: {cause}")))?;
        let damaged = || self.refusal("is damaged, or is not that of a run");
        let end = bytes.iter().position(|&byte| byte == b'\n').ok_or_else(damaged)?;
        let header: Value = serde_json::from_slice(&bytes[..end]).map_err(|_| damaged())?;
        if is_newer(&header) {
            return Err(self.refusal(&format!("has format version {}, from a newer loligo", header["format_version"])));
        }
        let sound = |(body, sum): &(&[u8], &[u8; 4])| body.len() > end && crc32fast::hash(body).to_le_bytes() == **sum;
        let (body, _) = bytes.split_last_chunk().filter(sound).ok_or_else(damaged)?;
        if header["identity"] != self.identity {
            return Err(self.refusal("is from another model"));
        }
        Ok(Saved {
            words: body[end + 1..].as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)).collect(),
            maker: header["maker"].as_str().unwrap_or_default().to_owned(),
            length: header["spool_bytes"].as_u64().ok_or_else(damaged)?,
            checksum: header["spool_crc32"].as_u64().ok_or_else(damaged)?,
        })
    }

    /// Hands `take` each block that `saved` counts, and drops whatever came after them.
    pub fn replay(&mut self, saved: &Saved, plan: &Plan, mut take: impl FnMut(&Block) -> Result<()>) -> Result<()> {
        let damaged = self.refusal(&format!("has lost its data in {}", self.spool.place.path.display()));
        _ = self.spool.file.rewind();
        let mut spool = BufReader::new(&self.spool.file).take(saved.length);
        let mut numbers = |count: f64, precision: Precision| {
            let size = count * if precision == Precision::Double { 8.0 } else { 4.0 };
            let mut bytes = vec![0; Some(size as usize).filter(|&size| size < 1 << 28)?];
            spool.read_exact(&mut bytes).ok()?;
            self.checksum.update(&bytes);
            self.length += bytes.len() as u64;
            Some(match precision {
                Precision::Double => bytes.as_chunks().0.iter().map(|b| f64::from_le_bytes(*b)).collect::<Vec<f64>>(),
                Precision::Single => bytes.as_chunks().0.iter().map(|b| f32::from_le_bytes(*b).into()).collect(),
            })
        };
        let mut block = || {
            let counts = numbers(2.0, Precision::Double)?;
            let times = numbers(counts[0], Precision::Double)?;
            let values = plan.tracks.iter().map(|track| numbers((times.len() * track.width) as f64, plan.precision));
            let values = values.collect::<Option<_>>()?;
            let spikes = numbers(2.0 * counts[1], Precision::Double)?
                .as_chunks()
                .0
                .iter()
                .map(|&[time, site]| SpikeTime { time, site: site as usize })
                .collect();
            Some(Block { times, values, spikes })
        };
        while let Some(block) = block() {
            crate::simulation::check_interrupt()?;
            take(&block)?;
        }
        if (self.length, self.checksum.clone().finalize().into()) != (saved.length, saved.checksum) {
            return Err(damaged);
        }
        self.spool.file.set_len(self.length).map_err(|cause| self.spool.place.failure(cause))
    }

    /// Forgets any earlier run.
    pub fn clear(&mut self) -> Result<()> {
        self.place.remove();
        self.spool.file.set_len(0).map_err(|cause| self.spool.place.failure(cause))
    }

    pub fn spool(&mut self, block: &Block, precision: Precision) -> Result<()> {
        let buffer = &mut self.buffer;
        buffer.clear();
        let counts = [block.times.len() as f64, block.spikes.len() as f64];
        buffer.extend(counts.iter().chain(&block.times).flat_map(|value| value.to_le_bytes()));
        for values in &block.values {
            match precision {
                Precision::Double => buffer.extend(values.iter().flat_map(|value| value.to_le_bytes())),
                Precision::Single => buffer.extend(values.iter().flat_map(|&value| (value as f32).to_le_bytes())),
            }
        }
        buffer.extend(block.spikes.iter().flat_map(|spike| [spike.time, spike.site as f64]).flat_map(f64::to_le_bytes));
        self.checksum.update(buffer);
        self.length += buffer.len() as u64;
        self.spool.file.write_all(buffer).map_err(|cause| self.spool.place.failure(cause))
    }

    /// Saves the state that follows the blocks spooled so far.
    pub fn save(&mut self, words: &[u64]) -> Result<()> {
        self.spool.file.sync_data().map_err(|cause| self.spool.place.failure(cause))?;
        let header = json!({
            "format_version": FORMAT_VERSION,
            "identity": self.identity,
            "maker": self.maker,
            "spool_bytes": self.length,
            "spool_crc32": self.checksum.clone().finalize(),
        });
        let (mut draft, mut checksum) = (self.place.fixed_draft()?, crc32fast::Hasher::new());
        let state = words.chunks(1 << 14).map(|words| words.iter().flat_map(|word| word.to_le_bytes()).collect());
        let mut parts = [format!("{header}\n").into_bytes()].into_iter().chain(state);
        let file = draft.as_file_mut();
        let written = parts.try_for_each(|part: Vec<u8>| file.write_all(&part).map(|()| checksum.update(&part)));
        written
            .and_then(|()| file.write_all(&checksum.finalize().to_le_bytes()))
            .map_err(|cause| self.place.failure(cause))?;
        self.place.commit(draft)
    }

    /// Removes the checkpoint of a finished run.
    pub fn remove(&self) {
        self.place.with_ending("tmp").remove();
        self.place.remove();
    }
}

impl Drop for Checkpoint {
    /// A spool is of no use without its checkpoint.
    fn drop(&mut self) {
        if !self.exists() {
            self.spool.place.remove();
        }
    }
}
