//! What every result has in common: one definition, from which its JSON, its row in a table and its text derive.
//!
//! A result is a struct written inside [`result!`], which gives each field a [`Heading`]. The struct then lists
//! itself as [`Facts`], and `formats` writes those without knowing which result they came from.

mod define;
mod facts;
mod field;
mod heading;
mod table;

pub(crate) use define::result;
pub use facts::{Describe, Fact, Facts, Value};
pub use field::{Amplitude, Defined, Field, Named, finite};
pub use heading::{
    Digits, FIGURES_OF_A_GRID, FIGURES_OF_A_RANGE, FIGURES_WITHOUT_ERROR, Heading, Importance, Role, inline, label,
};
pub use table::{Datum, Row, Table};
