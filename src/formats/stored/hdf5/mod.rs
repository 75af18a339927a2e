//! The few HDF5 operations that loligo needs. Each back end supplies a `Writer` and a `Reader` with the same methods.

mod layout;
#[cfg(feature = "libhdf5")]
mod library;
#[cfg(not(feature = "libhdf5"))]
mod pure;

#[cfg(feature = "libhdf5")]
pub use library::{Reader, Writer};
#[cfg(not(feature = "libhdf5"))]
pub use pure::{Reader, Writer};

pub use layout::{Hdf5Result, Layout, Precision, ROOT, count_from};

use std::fs::File;
use std::io::Read;
use std::path::Path;

const SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

/// Whether a file starts as HDF5 does.
pub fn has_signature(path: &Path) -> bool {
    let mut start = [0; SIGNATURE.len()];
    // Reading from a pipe would use up its first bytes.
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == SIGNATURE
}

impl Writer {
    /// A whole dataset of one axis.
    pub fn numbers(&mut self, name: &str, values: &[f64]) -> Hdf5Result<()> {
        self.dataset(name, Layout::column(values.len()))?;
        self.append(name, values)
    }
}
