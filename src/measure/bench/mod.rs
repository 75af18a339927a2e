//! The space-clamped experiments: on a patch of membrane alone, with no cable.

pub mod clamp;
mod cycle;
pub mod firing;
pub mod gates;
pub mod potentials;
pub mod rest_branch;
mod stable_cycle;
mod unstable_cycles;

pub use cycle::Cycle;
