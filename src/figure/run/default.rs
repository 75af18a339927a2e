//! Which figure a run gets if none is asked for.

use super::excerpt::{Excerpt, FEW_SITES};
use crate::error::Result;
use crate::figure::chart::{Appearance, Figure};

impl Excerpt<'_> {
    /// The space-time map; of only a few positions, their traces.
    pub fn default_figure(&self, appearance: &Appearance) -> Result<Figure> {
        if self.suits_map() { self.spacetime_figure(appearance) } else { self.traces_figure() }
    }

    /// Whether the variable is known at positions enough for a map, and no single ones were asked for.
    pub fn suits_map(&self) -> bool {
        self.sites.len() > FEW_SITES && self.variable_along_fibre().is_ok() && self.selection.at.is_empty()
    }
}
