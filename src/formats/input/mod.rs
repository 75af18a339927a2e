//! Reading what users bring: model files, the files that those name, and the points of a sweep.

pub mod curve;
#[cfg(any(test, fuzzing))]
pub mod exercise;
mod heading;
pub mod import;
pub mod model;
mod parameter;
pub mod points;
mod points_file;
pub mod presets;
mod sheet;
pub mod text;
pub mod values;
