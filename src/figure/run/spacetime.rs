//! The space-time map: a variable as colours, over time and position.

use super::excerpt::Excerpt;
use crate::error::Result;
use crate::figure::caption::typeset_quantity;
use crate::figure::chart::{Appearance, Figure, INK, Mark, Panel, series_colour};
use crate::formats::stored::run::StoredRun;
use crate::numerics::Point;

/// The straight line that the run fitted to the spike's arrival. Its ends have x in ms and y in um.
struct FittedFront {
    start: Point,
    end: Point,
    speed_m_per_s: f64,
}

/// The front in the run's summary, if the run found a velocity.
fn fitted_front(run: &StoredRun) -> Option<FittedFront> {
    let summary = run.summary.as_ref()?;
    let [start_ms, end_ms] = summary.window_ms?;
    let [start_um, end_um] = summary.window_um?;
    Some(FittedFront {
        start: Point::new(start_ms, start_um),
        end: Point::new(end_ms, end_um),
        speed_m_per_s: summary.velocity_m_per_s?,
    })
}

impl Excerpt<'_> {
    /// A heat map over time and position, with the stimuli and the spike's fitted front.
    pub fn spacetime_figure(&self, appearance: &Appearance) -> Result<Figure> {
        self.require_several_positions()?;
        let variable = self.variable_along_fibre()?;
        let mut panel = Panel::new(self.time_axis(), self.position_axis().within(self.position_span()));
        panel.colour_bar = Some(self.value_axis(variable));
        panel.add(Mark::Heat(self.to_cells(variable, appearance.finest_grid())?), INK, "");
        self.point_at_pulses(&mut panel);
        self.add_fitted_front(&mut panel);
        Ok(self.titled_figure([panel]))
    }

    fn add_fitted_front(&self, panel: &mut Panel) {
        let Some(front) = fitted_front(self.run) else { return };
        // On a tree the front was fitted on the way to the farthest tip.
        if let Some(cable) = self.geometry().cable()
            && !self.is_on_path[cable.farthest_tip()]
        {
            return;
        }
        let meaning = if self.run.model.is_uniform() { "fitted front" } else { "mean speed" };
        let label = format!("{meaning}, {}", typeset_quantity(front.speed_m_per_s, "m/s"));
        panel.add(Mark::Dashes(vec![front.start, front.end]), series_colour(1, 2), label);
    }
}
