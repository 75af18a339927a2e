//! Places that lie between nodes.

/// A place between two neighbouring nodes, or on one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Site {
    /// The node on the side of the root.
    pub before: usize,
    /// The node on the far side.
    pub after: usize,
    /// How far the place is from `before` to `after`, from 0 to 1.
    pub fraction: f64,
}

impl Site {
    /// The place of a node.
    pub fn on_node(node: usize) -> Self {
        Site { before: node, after: node, fraction: 0.0 }
    }

    /// The nearer of the two nodes.
    pub fn nearest_node(&self) -> usize {
        if self.fraction > 0.5 { self.after } else { self.before }
    }

    /// Interpolates linearly a quantity that is known at the nodes.
    #[inline]
    pub fn interpolate(&self, mut value_at: impl FnMut(usize) -> f64) -> f64 {
        let before = value_at(self.before);
        if self.fraction == 0.0 {
            return before;
        }
        before + self.fraction * (value_at(self.after) - before)
    }
}
