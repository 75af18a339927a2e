//! The picture that explains each measurement.

use super::bench::to_points;
use super::caption::{caption, typeset_quantity};
use super::chart::{Axis, Curve, Figure, INK, Mark, Panel, SHADING_GREY, series_colour};
use crate::measure::Finding;
use crate::measure::length_constant::{LengthConstant, sealed_decay};
use crate::measure::spontaneous::Spontaneous;
use crate::measure::threshold::Search;
use crate::measure::velocity::{M_PER_S, Velocity};
use crate::model::Model;
use crate::numerics::{Interval, Point, linspace};
use crate::units::{Dimension::Length, with_error};

fn in_um(points: impl IntoIterator<Item = (f64, f64)>) -> Vec<Point> {
    points.into_iter().map(|(x, y)| Point::new(Length.to_unit(x), y)).collect()
}

fn over_time() -> Panel {
    Panel::new(Axis::new("Time", "ms"), Axis::new("Membrane potential", "mV"))
}

fn velocity(found: &Velocity) -> Panel {
    let speed = found.speed.map(|(speed, error)| format!("{}\u{a0}m/s", with_error(M_PER_S * speed, M_PER_S * error)));
    if !found.trace.is_empty() {
        return over_time().with_curves([Curve::new(
            format!("travelling wave, {}", speed.unwrap_or_default()),
            to_points(found.trace.clone()),
        )]);
    }
    let (verdict, mut panel) =
        (&found.verdict, Panel::new(Axis::new("Position", "um"), Axis::new("Arrival time", "ms")));
    let label = if verdict.arrivals.is_empty() { "" } else { "half height reached" };
    panel.add(Mark::Dots(in_um(verdict.arrivals.iter().copied())), series_colour(0, 2), label);
    if let Some((front, speed)) = verdict.front.zip(speed) {
        let ends = in_um(front.ends);
        panel.add(Mark::Band(Interval::new(ends[0].x, ends[1].x)), SHADING_GREY, "window");
        panel.add(Mark::Line(ends), series_colour(1, 2), speed);
    }
    if let Some(at) = verdict.blocked_at {
        panel.add(Mark::Crosses(vec![Length.to_unit(at)]), series_colour(1, 2), "block");
    }
    panel
}

fn length_constant(found: &LengthConstant) -> Panel {
    let mut panel = Panel::new(
        Axis::new("Distance from the current", "um"),
        Axis::new("Steady response, relative", "").within(Interval::new(0.0, 1.05)),
    );
    let reach = found.slope.map_or(f64::INFINITY, |lambda| 6.0 * lambda);
    let near: Vec<(f64, f64)> = found.profile.iter().copied().filter(|point| point.0 <= reach).collect();
    let end = near.last().map_or(0.0, |point| point.0);
    let sparse = near.iter().copied().step_by(1 + near.len() / 40);
    panel.add(Mark::Dots(in_um(sparse)), series_colour(0, 2), if near.is_empty() { "" } else { "simulated" });
    if let Some(lambda) = found.measured {
        let decay = |x: f64| (x, sealed_decay(x, found.length, lambda));
        panel.add(Mark::Line(in_um(linspace(0.0, end, 200).map(decay))), series_colour(1, 2), "fitted cosh");
        let marker = if lambda <= 1.001 * end {
            in_um([(0.0, decay(lambda).1), decay(lambda), (lambda, 0.0)])
        } else {
            Vec::new()
        };
        panel.add(Mark::Dashes(marker), INK, format!("λ = {}", typeset_quantity(Length.to_unit(lambda), "um")));
    }
    if let Some((lambda, frequency)) = found.alternating.zip(found.frequency) {
        let label = format!("amplitude at {}, on an endless cable", typeset_quantity(1e3 * frequency, "Hz"));
        panel.add(
            Mark::Line(in_um(linspace(0.0, end, 200).map(|x| (x, (-x / lambda).exp())))),
            series_colour(2, 3),
            label,
        );
    }
    panel
}

fn search(found: &Search, labels: [String; 2]) -> Panel {
    let mut panel = over_time().with_curves(
        labels.into_iter().zip(found.traces.iter().cloned()).map(|(label, trace)| Curve::new(label, to_points(trace))),
    );
    panel.y.label +=
        &found.place.as_ref().map_or(String::new(), |place| format!(" at {}", place.replace(" um", " µm")));
    panel
}

fn spontaneous(found: &Spontaneous) -> Panel {
    let steps =
        (0..).zip(&found.times).flat_map(|(count, &time)| [(time, f64::from(count)), (time, f64::from(count + 1))]);
    let end = (found.duration, found.times.len() as f64);
    let counts = to_points([(0.0, 0.0)].into_iter().chain(steps).chain([end]));
    let mut panel = Panel::new(Axis::new("Time", "ms"), Axis::new("Spikes so far", ""))
        .with_curves([Curve::new("counted", counts)]);
    panel.add(
        Mark::Dashes(to_points([(0.0, 0.0), end])),
        series_colour(1, 2),
        format!("mean rate, {}", typeset_quantity(1e3 * end.1 / end.0, "Hz")),
    );
    panel
}

pub fn draw(finding: &Finding, model: &Model) -> Figure {
    let value = |found: &Search, unit: &str, scale: &dyn Fn(f64) -> f64| {
        found.value.map_or(String::new(), |v| typeset_quantity(scale(v), unit))
    };
    let (panel, note) = match finding {
        Finding::Run(..) => (over_time(), None),
        Finding::Velocity(found) => (velocity(found), found.speed.is_none().then_some(&found.verdict.explanation)),
        Finding::LengthConstant(found) => (length_constant(found), found.slope.is_none().then_some(&found.explanation)),
        Finding::Threshold(found) => {
            let threshold = value(found, found.dimension.unit(), &|v| found.dimension.to_unit(v));
            let labels = ["1 % below".into(), format!("1 % above the threshold of {threshold}")];
            (search(found, labels), found.value.is_none().then_some(&found.explanation))
        }
        Finding::Refractory(found) => {
            let labels =
                ["2 % sooner".into(), format!("2 % later than the least interval of {}", value(found, "ms", &|v| v))];
            (search(found, labels), found.value.is_none().then_some(&found.explanation))
        }
        Finding::Spontaneous(found) => (spontaneous(found), None),
    };
    Figure::new(caption(model) + &note.map_or(String::new(), |note| format!(". {note}")), [panel])
}
