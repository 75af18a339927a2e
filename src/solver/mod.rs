//! Gate kernels, linear solves and one half step. The only place for SIMD.
//!
//! `docs/numerics.md` derives the scheme.

mod cable;
mod calcium;
mod channels;
mod gates;
mod internodes;
mod layout;
mod noise;
mod series;
mod simd;
mod snapshot;
mod squid;
mod strips;
mod tile;

pub use cable::{Cable, NotFinite};
pub use internodes::{Internodes, Load};
pub use simd::InstructionSet;
pub use snapshot::Snapshot;
