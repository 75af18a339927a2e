//! The compound action potential of a nerve: the sum of its fibres' potentials in the medium.

mod fibres;
mod procedure;
mod recruitment;
mod result;

pub use procedure::CompoundOptions;
pub use result::{CompoundPotential, CompoundSample, PotentialAtContact, Recruitment};
