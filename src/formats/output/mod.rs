//! Writing results for people and for other programs.

pub mod file;
pub mod wording;
