//! The choice of how finely to cut a cable.

use crate::model::Model;
use crate::model::geometry::Position;
use std::sync::Arc;

/// How finely a cable is cut.
#[derive(Debug, Clone)]
pub struct Grid {
    /// The longest interval where the fibre is thickest, in cm. Elsewhere it shrinks with the length constant.
    pub dx: f64,
    /// Near a stimulus an interval is at most this share of the stimulus's reach there. Zero is no limit.
    pub grading: f64,
    /// Each interval is then cut into this many, so that grids nest exactly.
    pub refinement: usize,
    /// Places that need a node, besides those that the model gives.
    pub marks: Vec<Position>,
    /// Whether the mesh is to keep its half cells.
    pub keeps_halves: bool,
    /// If there is one, the nodes stand where they would in this model, which has other channels or stimuli.
    pub spaced_for: Option<Arc<Model>>,
}

impl Grid {
    /// A grid with intervals of at most `dx`, no grading, no refinement and no marks.
    pub fn new(dx: f64) -> Self {
        Grid { dx, grading: 0.0, refinement: 1, marks: Vec::new(), keeps_halves: false, spaced_for: None }
    }
}
