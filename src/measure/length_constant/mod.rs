//! Length constants, the time constant and the input resistance, by theory and by experiment.

mod decay;
mod input;
mod procedure;
mod response;
mod result;
mod theory;

pub use decay::sealed_decay;
pub use procedure::LengthConstantOptions;
pub use result::{LengthConstant, SinusoidResponse};
