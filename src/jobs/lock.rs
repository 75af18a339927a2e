//! One writer at a time.

use crate::error::Result;
use crate::formats::output::file::OutputFile;
use crate::limits;
use same_file::Handle;
use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, Read};

/// A file that only this process has open for writing. The lock ends with the process, however that ends.
pub struct LockedFile {
    pub file: File,
    pub place: OutputFile,
}

impl LockedFile {
    /// Opens the file at `place` for reading and appending. `guarded` is the output that the lock is for.
    pub fn open(place: OutputFile, guarded: &OutputFile) -> Result<LockedFile> {
        loop {
            let opened = File::options().read(true).append(true).create(true).open(&place.path);
            let file = opened.map_err(|cause| place.failure(cause))?;
            // Some network file systems have no locks; the rename at the end still keeps a result whole.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Err(guarded.failure("another loligo is writing it; wait for that, or choose another name"));
            }
            // The last holder may have removed the file between the opening and the locking.
            let locked = file.try_clone().and_then(Handle::from_file).ok();
            if locked == Handle::from_path(&place.path).ok() {
                return Ok(LockedFile { file, place });
            }
        }
    }
}

/// The JSON in the first line of the checkpoint at `path`, if there is any. It takes no lock.
pub fn read_header<T: serde::de::DeserializeOwned>(path: &std::path::Path) -> Option<T> {
    let mut line = Vec::new();
    let file = std::fs::File::open(path).ok()?;
    BufReader::new(file).take(limits::DATA_BYTES).read_until(b'\n', &mut line).ok()?;
    serde_json::from_slice(&line).ok()
}
