//! Reading the formats of other programs.

pub mod neuroml;
pub mod nmodl;
pub mod source;
pub mod swc;
