//! Reading the formats of other programs.

pub mod neuroml;
pub mod swc;
