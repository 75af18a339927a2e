//! Formulas of the place on a cell.

use super::parse::parse_with_names;
use super::text::mentions;
use super::tree::Node;
use crate::error::{Error, Result};

/// The names that a formula may use, in the order of [`Node::Named`].
const NAMES: [&str; 3] = ["x", "diameter", "radius"];
const UM_IN_A_CM: f64 = 1e4;

/// A place on the cell, as a formula knows it. Both are in cm.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spot {
    /// From the root, along the cell.
    pub distance: f64,
    pub diameter: f64,
}

/// A number that depends on `x`, `diameter` and `radius`, all in um.
#[derive(Debug, Clone)]
pub struct PlaceFormula {
    text: String,
    tree: Node,
    /// What takes its value to internal units.
    scale: f64,
}

impl PartialEq for PlaceFormula {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.scale == other.scale
    }
}

impl PlaceFormula {
    pub fn parse(text: &str, scale: f64) -> Result<PlaceFormula> {
        if let Some(name) = ["v", "ca", "temperature"].into_iter().find(|name| mentions(text, name)) {
            return Err(
                Error::input(format!("`{name}` means nothing here")).help("use x, diameter and radius, all in um")
            );
        }
        Ok(PlaceFormula { text: text.to_owned(), tree: parse_with_names(text, &NAMES)?, scale })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn reads_distance(&self) -> bool {
        mentions(&self.text, "x")
    }

    pub fn reads_size(&self) -> bool {
        mentions(&self.text, "diameter") || mentions(&self.text, "radius")
    }

    /// In internal units.
    pub fn at(&self, spot: Spot) -> f64 {
        let named = [spot.distance, spot.diameter, 0.5 * spot.diameter].map(|length| UM_IN_A_CM * length);
        self.scale * self.tree.value_with(f64::NAN, f64::NAN, &named)
    }
}
