//! The figures of the space-clamped experiments.

use super::caption::typeset_quantity;
use super::chart::{Axis, Curve, Figure, INK, LINE_BREAK, Mark, Panel, SHADING_GREY, series_colour};
use crate::measure::bench::clamp::Family;
use crate::measure::bench::firing::{Cycle, Firing};
use crate::measure::bench::potentials::Species;
use crate::measure::table::{Table, unit_of};
use crate::model::ions::nernst;
use crate::numerics::{Interval, Point, extent, linspace};

pub fn to_points(pairs: impl IntoIterator<Item = (f64, f64)>) -> Vec<Point> {
    pairs.into_iter().map(|(x, y)| Point::new(x, y)).collect()
}

fn voltage() -> Axis {
    Axis::new("Membrane potential", "mV")
}

/// A curve against `x` for each column that ends in `ending`, named by the rest of the column's name.
fn panel(table: &Table, x: (&str, Axis), ending: &str, label: &str) -> Panel {
    let curves = table.columns.iter().filter_map(|column| {
        let name = if column == ending { "total" } else { column.strip_suffix(ending)?.strip_suffix('.')? };
        Some(Curve::new(name, to_points(table.points(x.0, column))))
    });
    Panel::new(x.1, Axis::new(label, unit_of(ending))).with_curves(curves)
}

/// Each ion's potential against its outside concentration, with the given one marked.
pub fn nernst_lines(all: &[Species], temperature: f64) -> Figure {
    let x = Axis { log: true, ..Axis::new("Outside concentration", "mM") };
    let mut panel = Panel::new(x, Axis::new("Nernst potential", "mV"));
    for (i, ion) in all.iter().enumerate() {
        let at =
            |factor: f64| (factor * ion.outside, nernst(ion.valence, ion.inside, factor * ion.outside, temperature));
        panel.add(Mark::Line(to_points([at(0.1), at(3.0)])), series_colour(i, all.len()), "");
        panel.add(
            Mark::Dots(to_points([at(1.0)])),
            series_colour(i, all.len()),
            format!("{}, {}", ion.name, typeset_quantity(at(1.0).1, "mV")),
        );
    }
    Figure::new(format!("Nernst potentials, {}", typeset_quantity(temperature, "degC")), [panel])
}

pub fn constant_field(currents: &Table, rest: f64) -> Figure {
    let mut panel = panel(currents, ("voltage_mv", voltage()), "current_ua_per_cm2", "Outward current");
    panel.add(Mark::Dots(vec![Point::new(rest, 0.0)]), INK, format!("rest, {}", typeset_quantity(rest, "mV")));
    Figure::new("Constant-field currents", [panel])
}

pub fn gates(table: &Table, title: String) -> Figure {
    let kinds = [
        ("steady", "Steady state"),
        ("tau_ms", "Time constant"),
        ("alpha_per_ms", "Opening rate α"),
        ("beta_per_ms", "Closing rate β"),
    ];
    let panels = kinds.map(|(ending, label)| {
        let mut panel = panel(table, ("voltage_mv", voltage()), ending, label);
        panel.y.log = ending != "steady";
        panel
    });
    Figure::new(title, panels)
}

/// Of a family of steps: the currents, each gated channel's conductance, and the current-voltage curves.
/// Of one step: its separate currents, conductances and gates.
pub fn clamp(family: &Family, title: String) -> Figure {
    let (summary, time) = (&family.summary, || ("time_ms", Axis::new("Time", "ms")));
    if let [trace] = &family.traces[..] {
        let gates = trace.columns.iter().filter(|column| unit_of(column).is_empty());
        let gates = Panel::new(time().1, Axis::new("Gate", ""))
            .with_curves(gates.map(|name| Curve::new(name, to_points(trace.points("time_ms", name)))));
        let panels = [
            panel(trace, time(), "current_ua_per_cm2", "Current"),
            panel(trace, time(), "conductance_ms_per_cm2", "Conductance"),
            gates,
        ];
        return Figure::new(
            format!("{title}, step to {}", typeset_quantity(summary.numbers("voltage_mv")[0], "mV")),
            panels,
        );
    }
    let varies =
        |column: &str| extent(summary.numbers(column)).map(|r| (r.low, r.high)).is_some_and(|(low, high)| high > low);
    let (key, axis) = if varies("prepulse_mv") {
        ("prepulse_mv", Axis::new("Prepulse", "mV"))
    } else {
        ("voltage_mv", Axis::new("Step", "mV"))
    };
    let over_time = |column: &str, label: &str| {
        let levels = summary.numbers(key).into_iter().map(|level| typeset_quantity(level, "mV"));
        let curves = levels
            .zip(family.traces.iter().map(|trace| trace.points("time_ms", column)))
            .map(|(label, points)| Curve::new(label, to_points(points)));
        Panel::new(time().1, Axis::new(label, unit_of(column))).with_curves(curves)
    };
    let mut panels = vec![over_time("current_ua_per_cm2", "Total current")];
    let channels = summary.columns.iter().filter_map(|column| column.strip_suffix(".peak_conductance_ms_per_cm2"));
    let channels: Vec<&str> = channels.filter(|name| varies(&format!("{name}.peak_conductance_ms_per_cm2"))).collect();
    panels.extend(
        channels
            .iter()
            .map(|name| over_time(&format!("{name}.conductance_ms_per_cm2"), &format!("Conductance, {name}"))),
    );
    let curve = |name: &str, kind: &str| {
        (format!("{name}, {kind}"), to_points(summary.points(key, &format!("{name}.{kind}_current_ua_per_cm2"))))
    };
    let kinds: &[&str] = if key == "prepulse_mv" { &["peak"] } else { &["peak", "steady"] };
    let curves: Vec<_> = channels.iter().flat_map(|name| kinds.iter().map(|kind| curve(name, kind))).collect();
    let mut last = Panel::new(axis, Axis::new("Current", "uA/cm2"));
    for (i, (label, points)) in curves.into_iter().enumerate() {
        let (hue, is_peak) = (series_colour(i / kinds.len(), channels.len()), i % kinds.len() == 0);
        last.add(if is_peak { Mark::Dots(points) } else { Mark::Line(points) }, hue, label);
    }
    panels.push(last);
    Figure::new(title, panels)
}

pub fn firing(found: &Firing, title: String) -> Figure {
    let Interval { low, high } = extent(found.rows.numbers("current_ua_per_cm2")).unwrap_or_default();
    let current = || Axis::new("Injected current", "uA/cm2").within(Interval::new(low, high));
    let along = |cycles: &[Cycle], value: fn(&Cycle) -> f64| {
        cycles.iter().map(|own| Point::new(own.current, value(own))).collect::<Vec<_>>()
    };
    let extremes = |cycles: &[Cycle]| {
        [along(cycles, |own| own.highest), vec![LINE_BREAK], along(cycles, |own| own.lowest)].concat()
    };
    let fixed = |stable: bool| {
        found.branch.iter().map(|&(i, v, own)| Point::new(i, if own == stable { v } else { f64::NAN })).collect()
    };

    let mut diagram = Panel::new(current(), voltage());
    diagram.add(Mark::Line(fixed(true)), INK, "stable rest");
    diagram.add(Mark::Dashes(fixed(false)), INK, "unstable rest");
    if !found.stable.is_empty() {
        diagram.add(Mark::Line(extremes(&found.stable)), series_colour(0, 3), "stable cycle");
    }
    for (i, branch) in found.unstable.iter().filter(|branch| !branch.is_empty()).enumerate() {
        diagram.add(Mark::Dashes(extremes(branch)), series_colour(1, 3), if i == 0 { "unstable cycle" } else { "" });
    }
    diagram.add(
        Mark::Dots(to_points(found.hopf.clone())),
        series_colour(2, 3),
        if found.hopf.is_empty() { "" } else { "Hopf point" },
    );

    let mut rates = Panel::new(current(), Axis::new("Frequency", "Hz"));
    rates.add(Mark::Line(along(&found.stable, |own| 1e3 / own.period)), series_colour(0, 3), "");
    let silent = linspace(low, found.rest_lost.or(found.onset.as_ref().map(|own| own.current)).unwrap_or(high), 2);
    rates.add(Mark::Line(silent.map(|current| Point::new(current, 0.0)).collect()), INK, "");
    if let Some(onset) = &found.onset {
        let (at, rate) = (onset.current, 1e3 / onset.period);
        let label = format!("onset at {}, {}", typeset_quantity(at, "uA/cm2"), typeset_quantity(rate, "Hz"));
        rates.add(Mark::Dashes(to_points([(at, 0.0), (at, rate)])), series_colour(0, 3), label);
        if let Some(lost) = found.bistable() {
            rates.add(Mark::Band(Interval::new(lost[0], lost[1])), SHADING_GREY, "bistable");
        }
    }
    Figure::new(title, [rates, diagram])
}
