//! The refractory period: the least interval at which a second pulse also makes a spike.

mod pairs;
mod procedure;
mod result;

pub use procedure::RefractoryOptions;
pub use result::{RefractoryOnGrid, RefractoryPeriod};
