//! The space-clamped experiments as jobs: their options are read, and their tables and figures written.

mod bath;
mod destination;
mod experiments;
mod library;
mod potentials;
mod values;

pub use bath::Bath;
pub use experiments::{ClampOptions, FiringOptions, GatesOptions, clamp, firing, gates};
pub use library::{LibraryEntry, LibraryListing, LibraryOptions, list_library};
pub use potentials::{GhkOptions, NernstOptions, ghk, nernst};
