//! Formulas of the place on a cell.

use super::parse::parse;
use super::text::mentions;
use crate::error::{Error, Result};
use crate::model::symbolic::{Graph, Input, Program};
use crate::numerics::Point;
use std::sync::Arc;

/// The names that a formula may use, in the order of its parameters.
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
    program: Program,
    /// What takes its value to internal units.
    scale: f64,
    /// If there are any, it is the straight lines through these, in internal units.
    corners: Arc<Vec<Point>>,
}

impl PartialEq for PlaceFormula {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.scale == other.scale && self.corners == other.corners
    }
}

impl PlaceFormula {
    pub fn parse(text: &str, scale: f64) -> Result<PlaceFormula> {
        if let Some(name) = ["v", "ca", "temperature"].into_iter().find(|name| mentions(text, name)) {
            return Err(
                Error::input(format!("`{name}` means nothing here")).help("use x, diameter and radius, all in um")
            );
        }
        let graph = Graph::default();
        let term = parse(text, &NAMES)?.to_term(&graph, &[0, 1, 2].map(|place| graph.input(Input::Parameter(place))));
        Ok(PlaceFormula { text: text.to_owned(), program: Program::of(&[term]), scale, corners: Arc::default() })
    }

    /// A measured profile: at least two values against the distance, which rises. Beyond its ends it stays as it is there.
    pub fn through(corners: Arc<Vec<Point>>) -> PlaceFormula {
        PlaceFormula { text: "a measured profile in x".into(), program: Program::of(&[]), scale: 1.0, corners }
    }

    pub fn corners(&self) -> &[Point] {
        &self.corners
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
        if !self.corners.is_empty() {
            let next = self.corners.partition_point(|corner| corner.x < spot.distance).clamp(1, self.corners.len() - 1);
            let [before, after] = [self.corners[next - 1], self.corners[next]];
            return before.y
                + (after.y - before.y) * ((spot.distance - before.x) / (after.x - before.x)).clamp(0.0, 1.0);
        }
        let named = [spot.distance, spot.diameter, 0.5 * spot.diameter].map(|length| UM_IN_A_CM * length);
        self.scale
            * self.program.value(|input| if let Input::Parameter(place) = input { named[place] } else { f64::NAN })
    }
}
