//! Files in and out.
pub mod model;
mod neuroml;
pub mod sheet;
mod swc;
pub mod text;
