//! Sweeps: computing one, with a journal to resume from, and merging its shards.

mod compute;
mod finish;
mod journal;
mod merge;
mod plan;

pub use compute::{SweepOptions, sweep};
pub use merge::merge;
pub use plan::SweepPlan;
