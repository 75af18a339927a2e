//! Writing results for people and for other programs.

pub mod csv;
pub mod draft;
pub mod file;
pub mod html;
pub mod json;
pub mod print;
pub mod text;
pub mod wording;
