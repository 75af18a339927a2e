//! Files in and out.

#[cfg(any(test, fuzzing))]
pub mod exercise;
mod hdf5;
pub mod journal;
pub mod model;
mod neuroml;
pub mod output;
pub mod points;
pub mod run;
mod sheet;
pub mod source;
pub mod stored;
mod swc;
pub mod tables;
mod text;
pub mod wording;
