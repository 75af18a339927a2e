//! The figures of the space-clamped experiments.

mod axes;
pub mod clamp;
pub mod firing;
pub mod gates;
pub mod potentials;
