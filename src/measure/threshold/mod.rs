//! The least amplitude that makes a spike.

mod meter;
mod origin;
mod procedure;
mod result;

pub use procedure::ThresholdOptions;
pub use result::{Threshold, ThresholdOnGrid};
