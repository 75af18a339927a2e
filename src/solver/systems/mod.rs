//! The kernel for a membrane's systems, which computes their equations for many slots at once.
//!
//! `plan` joins the systems of a mesh into one program, and puts in the parameters that are the same everywhere. `sorting`
//! finds the parts of it that depend on the voltage alone, for `tables`, and those that never change. `listing` turns the rest
//! into a list of `instruction`s, each of which works on several rows, so that reading the list costs next to nothing.
//! `chance` moves the channels of schemes that are counted.

mod chance;
mod instruction;
mod listing;
mod plan;
mod sorting;
mod tables;

pub use listing::Workspace;
pub use plan::{SystemsPlan, TileSystems};
