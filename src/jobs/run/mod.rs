//! A run: into memory, or into a file with checkpoints.

mod checkpoint;
mod dataset;
mod recording;
mod running;
mod running_changes;
mod simulate;
mod spool;
mod start;
mod store;

pub use dataset::run_to_dataset;
pub use recording::{Recording, record};
pub use running::{RunningCell, start};
pub use simulate::{RunOptions, simulate, with_scratch_file};
pub use start::{check_size, start_run};
