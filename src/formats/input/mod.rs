//! Reading what users bring: model files, the files that those name, and the points of a sweep.

pub mod curve;
#[cfg(any(test, fuzzing))]
pub mod exercise;
pub mod final_state;
pub mod fit_data;
pub mod histogram;
pub mod import;
pub mod measurements;
pub mod model;
pub mod points;
pub mod presets;
pub mod tables;
pub mod text;
pub mod times;
