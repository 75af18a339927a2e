//! What is done to the cell and what is kept: stimuli, electrodes, `[record]` and `[simulation]`.

pub mod field;
pub mod record;
pub mod scales;
pub mod shape;
pub mod simulation;
pub mod stimuli;
mod train;
