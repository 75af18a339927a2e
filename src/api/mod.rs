//! The library's facade: each public function is one call to a job.

mod functions;
mod model;

pub use functions::{ghk, instruction_set, list_library, merge, model_schema, nernst, plot};
pub use model::Model;
