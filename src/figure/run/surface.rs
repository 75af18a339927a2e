//! The surface: time courses one behind another, in the oblique view of the textbooks.

use super::excerpt::Excerpt;
use crate::error::Result;
use crate::figure::chart::{Figure, Mark, Panel, series_colour};

const RIDGE_COUNT: usize = 51;

impl Excerpt<'_> {
    pub fn surface_figure(&self) -> Result<Figure> {
        self.require_several_positions()?;
        let variable = self.variable_along_fibre()?;
        let sites = self.sites_for_traces(RIDGE_COUNT)?;
        let mut ridges: Vec<(f64, _)> =
            sites.iter().map(|&site| self.run.x[site]).zip(self.time_courses(variable, &sites)?).collect();
        // From the back to the front.
        ridges.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        let mut panel = Panel::new(self.time_axis(), self.value_axis(variable));
        panel.depth = Some(self.position_axis().within(self.position_span()));
        for (depth, points) in ridges {
            panel.add(Mark::Ridge { depth, points }, series_colour(0, 1), "");
        }
        Ok(self.titled_figure([panel]))
    }
}
