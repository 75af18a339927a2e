//! The decay: how much of a response is left at each distance.

use super::excerpt::Excerpt;
use crate::error::{Error, Result};
use crate::figure::chart::{Axis, Curve, Figure, Panel};
use crate::numerics::Point;

impl Excerpt<'_> {
    /// The greatest change at each site, over the greatest at any. For a long current step it is the steady state.
    pub fn decay_figure(&self) -> Result<Figure> {
        self.require_several_positions()?;
        let variable = self.variable_along_fibre()?;
        let at_rest = self.values_at(variable, 0)?;
        let mut changes = vec![f64::NAN; self.sites.len()];
        self.run.scan(variable, self.rows.clone(), |_, values| {
            for (change, &site) in changes.iter_mut().zip(&self.sites) {
                *change = change.max((values[site] - at_rest[site]).abs());
            }
        })?;
        let greatest = changes.iter().copied().fold(0.0, f64::max);
        if greatest == 0.0 {
            return Err(Error::input(format!("nothing in {} changes, so it has no decay", self.run.file.name)));
        }
        let points =
            self.sites.iter().zip(changes).map(|(&site, change)| Point::new(self.run.x[site], change / greatest));
        let curve = Curve::new("", points.filter(|point| !point.y.is_nan()).collect());
        let response = Axis::new("Greatest response, relative", "").within(self.selection.values);
        Ok(self.titled_figure([Panel::new(self.position_axis(), response).with_curves([curve])]))
    }
}
