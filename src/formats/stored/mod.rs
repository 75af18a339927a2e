//! loligo's own files, which it writes and reads back. `docs/results.md` describes them.

pub mod file;
pub mod hdf5;
pub mod journal;
pub mod run;
pub mod tables;
