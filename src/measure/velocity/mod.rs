//! Conduction velocity with its error, and the shape and the cost of the spike.

mod between;
mod conduction;
mod influence;
mod noisy;
mod procedure;
mod result;
mod spike;
mod steady;
mod test_fibre;
mod timing;
mod wave;

pub use procedure::VelocityOptions;
pub use result::{NoisyTrials, SpikeShape, Velocity, VelocityMethod, VelocityOnGrid};
