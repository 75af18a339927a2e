//! Reading what users bring: model files, the files that those name, and the points of a sweep.

#[cfg(any(test, fuzzing))]
pub mod exercise;
mod import;
pub mod model;
pub mod points;
mod sheet;
pub mod text;
