//! The few HDF5 operations that loligo needs. Each back end supplies a `Writer` and a `Reader` with the same methods.
//!
//! An object is named by its path, and the root by the empty string.

#[cfg(feature = "libhdf5")]
mod library;
#[cfg(not(feature = "libhdf5"))]
mod pure;

#[cfg(feature = "libhdf5")]
pub use library::{Reader, Writer};
#[cfg(not(feature = "libhdf5"))]
pub use pure::{Reader, Writer};

/// What a back end says when it fails.
pub type Outcome<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The level of deflate. Higher ones gain a few per cent for several times the cost.
const COMPRESSION: u8 = 1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Precision {
    Single,
    Double,
}

/// A compressed dataset that grows along its first axis.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    /// The length of its second axis, if it has one.
    pub width: Option<usize>,
    pub precision: Precision,
    pub chunk_rows: usize,
}

impl Layout {
    /// One axis of doubles.
    pub fn column(chunk_rows: usize) -> Layout {
        Layout { width: None, precision: Precision::Double, chunk_rows: chunk_rows.clamp(1, 1 << 16) }
    }

    fn shape(&self, rows: usize) -> Vec<usize> {
        [rows].into_iter().chain(self.width).collect()
    }
}

/// Whether a file starts as HDF5 does.
pub fn has_signature(path: &std::path::Path) -> bool {
    let mut start = [0; 8];
    let read = |mut file: std::fs::File| std::io::Read::read_exact(&mut file, &mut start);
    path.is_file() && std::fs::File::open(path).and_then(read).is_ok() && start == *b"\x89HDF\r\n\x1a\n"
}

impl Writer {
    /// A whole dataset of one axis.
    pub fn numbers(&mut self, name: &str, values: &[f64]) -> Outcome<()> {
        self.dataset(name, Layout::column(values.len()))?;
        self.append(name, values)
    }
}
