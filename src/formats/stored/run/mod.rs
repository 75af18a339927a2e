//! The result file of a run, and the checkpoints that let it go on.

mod checkpoint;
mod read;
mod store;
mod write;

pub use read::{StoredRun, StoredVariable};
pub use store::Store;
pub use write::raw_bytes;
