//! The frequency-current curve, above the bifurcation diagram.

use super::axes::{title, voltage_axis};
use crate::figure::caption::typeset_quantity;
use crate::figure::chart::{Axis, Figure, INK, LINE_BREAK, Mark, Panel, SHADING_GREY, series_colour};
use crate::measure::bench::Cycle;
use crate::measure::bench::firing::{BifurcationDiagram, Firing};
use crate::measure::bench::rest_branch::FixedPoint;
use crate::numerics::{Interval, Point, extent, linspace};

const MS_IN_A_SECOND: f64 = 1e3;

pub fn firing_figure(firing: &Firing) -> Figure {
    let currents = extent(firing.rows.iter().map(|row| row.current_ua_per_cm2)).unwrap_or_default();
    let panels = [frequency_panel(firing, currents), bifurcation_panel(&firing.diagram, currents)];
    Figure::new(title(&firing.membrane, firing.temperature_degc), panels)
}

fn current_axis(currents: Interval) -> Axis {
    Axis::new("Injected current", "uA/cm2").within(currents)
}

fn frequency(cycle: &Cycle) -> Point {
    Point::new(cycle.current, MS_IN_A_SECOND / cycle.period)
}

fn frequency_panel(firing: &Firing, currents: Interval) -> Panel {
    let diagram = &firing.diagram;
    let mut panel = Panel::new(current_axis(currents), Axis::new("Frequency", "Hz"));
    panel.add(Mark::Line(diagram.stable.iter().map(frequency).collect()), series_colour(0, 3), "");
    let silent_up_to = diagram.rest.rest_lost_at.or(firing.onset_ua_per_cm2).unwrap_or(currents.high);
    let silent = linspace(currents.low, silent_up_to, 2).map(|current| Point::new(current, 0.0));
    panel.add(Mark::Line(silent.collect()), INK, "");
    if let Some(onset) = diagram.onset.as_ref().map(frequency) {
        let label = format!("onset at {}, {}", typeset_quantity(onset.x, "uA/cm2"), typeset_quantity(onset.y, "Hz"));
        panel.annotate(Mark::Dashes(vec![Point::new(onset.x, 0.0), onset]), series_colour(0, 3), label);
    }
    if let Some([from, to]) = firing.bistable_ua_per_cm2 {
        panel.add(Mark::Band(Interval::new(from, to)), SHADING_GREY, "bistable");
    }
    panel
}

/// Two lines: the peaks of `cycles` against the current, and their troughs.
fn envelope(cycles: &[Cycle]) -> Vec<Point> {
    let peaks = cycles.iter().map(|cycle| Point::new(cycle.current, cycle.highest));
    let troughs = cycles.iter().map(|cycle| Point::new(cycle.current, cycle.lowest));
    peaks.chain([LINE_BREAK]).chain(troughs).collect()
}

/// The branch of fixed points, broken wherever `is_shown` fails.
fn fixed_points(diagram: &BifurcationDiagram, is_shown: fn(&FixedPoint) -> bool) -> Vec<Point> {
    let point = |fixed: &FixedPoint| Point::new(fixed.current, if is_shown(fixed) { fixed.voltage } else { f64::NAN });
    diagram.rest.points.iter().map(point).collect()
}

fn bifurcation_panel(diagram: &BifurcationDiagram, currents: Interval) -> Panel {
    let mut panel = Panel::new(current_axis(currents), voltage_axis());
    panel.add(Mark::Line(fixed_points(diagram, |fixed| fixed.is_stable)), INK, "stable rest");
    panel.add(Mark::Dashes(fixed_points(diagram, |fixed| !fixed.is_stable)), INK, "unstable rest");
    if !diagram.stable.is_empty() {
        panel.add(Mark::Line(envelope(&diagram.stable)), series_colour(0, 3), "stable cycle");
    }
    for (index, branch) in diagram.unstable.iter().filter(|branch| !branch.is_empty()).enumerate() {
        panel.add(Mark::Dashes(envelope(branch)), series_colour(1, 3), if index == 0 { "unstable cycle" } else { "" });
    }
    let hopf: Vec<Point> =
        diagram.rest.hopf_points().iter().map(|hopf| Point::new(hopf.current, hopf.voltage)).collect();
    let label = if hopf.is_empty() { "" } else { "Hopf point" };
    panel.add(Mark::Dots(hopf), series_colour(2, 3), label);
    panel
}
