//! HDF5, through one of two libraries, or as the same contents in memory.

mod layout;
#[cfg(feature = "libhdf5")]
mod library;
pub mod memory;
mod operations;
#[cfg(not(feature = "libhdf5"))]
mod pure;

#[cfg(feature = "libhdf5")]
pub use library::{FileReader, FileWriter};
#[cfg(not(feature = "libhdf5"))]
pub use pure::{FileReader, FileWriter};

pub use layout::{Hdf5Result, Layout, Precision, ROOT, count_from};
pub use operations::{Reader, Writer};

use crate::error::{Error, Result, excerpt};
use std::fs::File;
use std::io::Read;
use std::panic::AssertUnwindSafe;
use std::path::Path;

const SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

/// Runs `read`, and blames any failure on the file `name`. A damaged file can make an HDF5 library panic.
pub fn blaming_damage<T>(name: &str, read: impl FnOnce() -> Hdf5Result<T>) -> Result<T> {
    let cause = match std::panic::catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(cause)) => excerpt(&cause.to_string()),
        Err(_) => "it cannot be decoded".to_owned(),
    };
    Err(Error::input(format!("{name} is cut short or damaged: {cause}")))
}

/// Whether a file starts as HDF5 does.
pub fn has_signature(path: &Path) -> bool {
    let mut start = [0; SIGNATURE.len()];
    // Reading from a pipe would use up its first bytes.
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == SIGNATURE
}
