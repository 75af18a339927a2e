//! What the measures share: choosing a set-up, running trials on it, judging them, and refining the grid.

pub mod amplitude;
pub mod goal;
pub mod judge;
pub mod refinement;
pub mod scales;
pub mod setup;
pub mod stability;
pub mod stations;
pub mod trial;
mod waiting;
