//! A model file as a tree of typed values, and the schema that says which keys it may have.

pub mod conform;
pub mod edit;
pub mod formula;
pub mod inheritance;
pub mod item;
pub mod keys;
pub mod kind;
pub mod labels;
pub mod plausible;
pub mod print;
pub mod schema;
mod substances;
pub mod toml;
pub mod unused;
pub mod usage;
pub mod words;
