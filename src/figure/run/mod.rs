//! The figures of a stored run.

mod export;
mod view;

pub use view::{Selection, View};

use super::chart::{Axis, Figure, INK, Mark, Panel, Style, colour};
use super::{caption, typeset_quantity};
use crate::error::{Error, Result};
use crate::formats::output::wording::handy;
use crate::formats::stored::run::Variable;
use crate::model::geometry::{Position, SOMA};
use crate::numerics::{extent, linspace, round_down};
use crate::units::{Dimension::Length, times_power_of_ten};

/// What a variable is, in a few words. Gates, conductances and currents each share theirs.
fn family(variable: &Variable) -> &'static str {
    match (variable.name.as_str(), variable.unit.as_str()) {
        ("v", _) => "Membrane potential",
        ("fibre_potential", _) => "Potential across the fibre",
        ("extracellular", _) => "Extracellular potential",
        ("ca", _) => "Calcium",
        (_, "uA") => "Clamp current",
        (_, "1") => "Gate",
        (_, "mS/cm2") => "Conductance",
        _ => "Current",
    }
}

impl View<'_> {
    fn value_axis(&self, variable: &Variable) -> Axis {
        let is_shared = variable.name.contains('.') || variable.name == "membrane_current";
        let name = variable
            .name
            .strip_suffix(".current")
            .or(variable.name.strip_suffix(".conductance"))
            .unwrap_or(&variable.name);
        let label = if is_shared {
            format!("{}, {}", family(variable), name.trim_end_matches("_current"))
        } else {
            family(variable).into()
        };
        Axis::new(&label, &variable.unit).within(self.selection.values)
    }

    fn time_axis(&self) -> Axis {
        Axis::new("Time", "ms").within(self.span())
    }

    fn position_axis(&self) -> Axis {
        let label = match self.run.model.geometry.cable().filter(|_| self.run.model.geometry.is_tree()) {
            Some(tree) => {
                format!("Distance towards {}", tree.sections[self.on_path.iter().rposition(|&on| on).unwrap_or(0)].name)
            }
            None => "Position".into(),
        };
        Axis::new(&label, "um")
    }

    fn site_label(&self, site: usize) -> String {
        let (geometry, at) = (&self.run.model.geometry, self.position(site));
        match geometry.cable().filter(|_| geometry.is_tree()) {
            Some(tree) => format!(
                "{} {}",
                tree.sections[at.section].name,
                typeset_quantity(Length.to_unit(geometry.along(at)), "um")
            ),
            None if geometry.is_patch() => String::new(),
            None => {
                let (unit, power) = handy("um", self.reach().1);
                typeset_quantity(times_power_of_ten(self.run.x[site], power), unit)
            }
        }
    }

    fn figure(&self, panels: impl IntoIterator<Item = Panel>) -> Figure {
        Figure::new(caption(&self.run.model) + if self.run.file.complete { "" } else { " (interrupted run)" }, panels)
    }

    fn need_extent(&self) -> Result<()> {
        match self.reach() {
            (first, last) if last > first => Ok(()),
            _ => Err(Error::input(format!(
                "this figure needs several positions, and {} has one here",
                self.run.file.name
            ))
            .help("use --kind traces")),
        }
    }

    /// Marks when and where each pulse starts.
    fn mark_stimuli(&self, panel: &mut Panel) {
        const MOST_PULSES: u64 = 10_000;
        let (model, (from, to), (first, last)) = (&self.run.model, self.span(), self.reach());
        let mut starts = Vec::new();
        for stimulus in
            model.stimuli.iter().filter(|stimulus| self.on_path[stimulus.at.section] || stimulus.at == Position::START)
        {
            let (timing, x) = (&stimulus.timing, Length.to_unit(model.geometry.distance(stimulus.at)));
            let times = (0..timing.count.min(MOST_PULSES)).map(|pulse| timing.start + pulse as f64 * timing.period);
            starts.extend(
                times
                    .filter(|time| (from..=to).contains(time) && (first - 1e-6..=last + 1e-6).contains(&x))
                    .map(|time| (time, x)),
            );
        }
        if !starts.is_empty() {
            panel.add(Mark::Pointers(starts), "#ffffff", "stimulus");
        }
    }

    pub fn spacetime(&self, style: &Style) -> Result<Figure> {
        self.need_extent()?;
        let variable = self.variable()?;
        let mut panel = Panel::new(self.time_axis(), self.position_axis().within(self.reach()));
        panel.z = Some(self.value_axis(variable));
        panel.add(Mark::Heat(self.cells(variable, style.cells())?), INK, "");
        self.mark_stimuli(&mut panel);
        let number = |key: &str| self.run.summary[key].as_f64();
        let end = |i: usize| self.run.summary["window_ms"][i].as_f64().zip(self.run.summary["window_um"][i].as_f64());
        // On a tree the front was fitted on the way to the farthest tip.
        let is_own_path = self.run.model.geometry.cable().is_none_or(|cable| self.on_path[cable.farthest_tip()]);
        if let (Some(from), Some(to), Some(speed), true) = (end(0), end(1), number("velocity_m_per_s"), is_own_path) {
            let kind = if self.run.model.is_uniform() { "fitted front" } else { "mean speed" };
            panel.add(
                Mark::Dashes(vec![from, to]),
                colour(1, 2),
                format!("{kind}, {}", typeset_quantity(speed, "m/s")),
            );
        }
        Ok(self.figure([panel]))
    }

    pub fn waterfall(&self) -> Result<Figure> {
        self.need_extent()?;
        let (variable, sites) = (self.variable()?, self.chosen_sites(21)?);
        let traces = self.traces(variable, &sites)?;
        let swings = traces.iter().flat_map(|trace| trace.iter().map(|point| point.1 - trace[0].1));
        let swing = extent(swings)
            .map(|r| (r.low, r.high))
            .map(|(low, high)| high - low)
            .filter(|&swing| swing > 1e-6)
            .unwrap_or(1.0);
        let ((first, last), (from, to)) = (self.reach(), self.span());
        let gain = (last - first) * (3.0 / sites.len() as f64).min(0.5) / swing;
        let mut panel = Panel::new(self.time_axis(), self.position_axis());
        for (trace, &site) in traces.iter().zip(&sites) {
            let lifted = trace.iter().map(|&(t, value)| (t, self.run.x[site] + gain * (value - trace[0].1)));
            panel.add(Mark::Line(lifted.collect()), colour(0, 1), "");
        }
        let (bar, at, foot) = (round_down(swing), to - 0.03 * (to - from), last + 0.15 * gain * swing);
        let label = format!(
            "upright bar: {} of {}",
            typeset_quantity(bar, &self.value_axis(variable).unit),
            self.value_axis(variable).label.to_lowercase()
        );
        panel.add(Mark::Line(vec![(at, foot), (at, foot + gain * bar)]), INK, label);
        Ok(self.figure([panel]))
    }

    /// The voltage at several places, and gates, conductances and currents at the middle one of them.
    pub fn traces_figure(&self) -> Result<Figure> {
        let (run, sites) = (self.run, self.chosen_sites(5)?);
        let chosen = run.variable(self.selection.variable.as_deref())?;
        let shown = || run.variables.iter().filter(|own| self.selection.variable.is_none() || own.name == chosen.name);
        let mut panels = Vec::new();
        for (i, variable) in shown().enumerate() {
            let kin: Vec<&Variable> = shown().filter(|other| family(other) == family(variable)).collect();
            if shown().take(i).any(|earlier| family(earlier) == family(variable)) {
                continue;
            }
            let (mut axis, middle) = (self.value_axis(variable), sites[sites.len() / 2]);
            axis.range = axis.range.filter(|_| i == 0);
            let curves: Vec<(String, Vec<(f64, f64)>)> = if let Some(column) = variable.off_fibre() {
                let columns: Vec<usize> = (0..variable.width).collect();
                columns.iter().map(|i| format!("{column} {i}")).zip(self.traces(variable, &columns)?).collect()
            } else if kin.len() == 1 {
                sites.iter().map(|&site| self.site_label(site)).zip(self.traces(variable, &sites)?).collect()
            } else {
                let place = Some(self.site_label(middle)).filter(|label| !label.is_empty());
                axis.label = family(variable).to_owned() + &place.map_or(String::new(), |place| format!(" at {place}"));
                let curve = |own: &&Variable| Ok((own.name.replace('_', " "), self.traces(own, &[middle])?.concat()));
                kin.iter().map(curve).collect::<Result<_>>()?
            };
            let mut panel = Panel::new(self.time_axis(), axis).with_curves(curves);
            // On a patch there is room to show when the stimuli are on.
            let timings = run.model.stimuli.iter().map(|own| &own.timing).filter(|_| run.model.geometry.is_patch());
            let pulses = timings.flat_map(|own| {
                (0..own.count.min(200)).map(move |k| (own.start + k as f64 * own.period, own.pulse_length()))
            });
            for (k, (start, length)) in pulses.filter(|pulse| pulse.0 <= self.span().1).enumerate() {
                panel.add(
                    Mark::Band(start, (start + length).min(self.span().1)),
                    "#777777",
                    if k + i == 0 { "stimulus" } else { "" },
                );
            }
            panels.push(panel);
        }
        Ok(self.figure(panels))
    }

    /// The time of the first spike at each site, or NaN.
    fn arrivals(&self) -> Result<Vec<f64>> {
        let (mut arrivals, (from, to)) = (vec![f64::NAN; self.run.x.len()], self.span());
        self.run.scan_spikes(|time, site| {
            if (from..=to).contains(&time) {
                arrivals[site] = arrivals[site].min(time);
            }
        })?;
        Ok(arrivals)
    }

    pub fn profiles(&self) -> Result<Figure> {
        self.need_extent()?;
        let (variable, mut times) = (self.variable()?, self.selection.times.clone());
        if times.is_empty() {
            let (from, to) = self.span();
            // While the first spike crosses; with none, crowded towards the start, where a cable charges.
            times = match extent(self.arrivals()?)
                .map(|r| (r.low, r.high))
                .filter(|(first, last)| last - first > 8.0 * self.run.interval)
            {
                Some((first, last)) => {
                    let step = round_down((last - first) / 3.5);
                    (1..=7)
                        .map(|i| ((first / step).floor() + f64::from(i)) * step)
                        .filter(|&time| time <= last)
                        .collect()
                }
                None => [0.01, 0.03, 0.1, 0.3, 1.0]
                    .iter()
                    .map(|share| from + round_down(share * (to - from)).max(0.0))
                    .collect(),
            };
        }
        let mut rows: Vec<usize> =
            times.iter().map(|time| ((time / self.run.interval).round() as usize).min(self.run.rows - 1)).collect();
        rows.dedup();
        let curve = |&row: &usize| Ok((typeset_quantity(self.run.time(row), "ms"), self.profile(variable, row)?));
        let curves = rows.iter().map(curve).collect::<Result<Vec<_>>>()?;
        Ok(self.figure([Panel::new(self.position_axis(), self.value_axis(variable)).with_curves(curves)]))
    }

    pub fn raster(&self, style: &Style) -> Result<Figure> {
        let (run, (from, to), (first, last), (across, down)) = (self.run, self.span(), self.reach(), style.cells());
        let mut is_shown = vec![false; run.x.len()];
        self.sites.iter().for_each(|&site| is_shown[site] = true);
        let (mut points, mut taken) = (Vec::new(), std::collections::HashSet::new());
        run.scan_spikes(|time, site| {
            let cell =
                [(time - from) / (to - from) * across as f64, (run.x[site] - first) / (last - first) * down as f64];
            if is_shown[site] && (from..=to).contains(&time) && taken.insert(cell.map(|place| place as u32)) {
                points.push((time, run.x[site]));
            }
        })?;
        let margin = 0.04 * (last - first);
        let mut panel = Panel::new(self.time_axis(), self.position_axis().within((first - margin, last + margin)));
        let level = typeset_quantity(run.model.record.spike_threshold, "mV");
        let label = format!("{}upward crossings of {level}", if points.is_empty() { "no " } else { "" });
        panel.add(Mark::Specks(points), colour(0, 1), label);
        self.mark_stimuli(&mut panel);
        Ok(self.figure([panel]))
    }

    /// The cell seen along z, coloured by when the spike arrives.
    pub fn tree(&self) -> Result<Figure> {
        let (run, geometry) = (self.run, &self.run.model.geometry);
        let Some(cable) = geometry.cable() else {
            return Err(Error::input(format!("{} is not of a branched axon or a reconstructed cell", run.file.name)));
        };
        let mut recorded: Vec<Vec<(f64, f64)>> = vec![Vec::new(); cable.sections.len()];
        for (site, time) in self.arrivals()?.into_iter().enumerate() {
            recorded[run.sections[site]].push((geometry.along(self.position(site)), time));
        }
        let neurites = cable.sections.iter().filter(|section| section.swc_type != Some(SOMA));
        let thickest = neurites.flat_map(|section| &section.points).map(|point| point.radius).fold(0.0, f64::max);
        let flat = |place: [f64; 3]| (Length.to_unit(place[0]), Length.to_unit(place[1]));
        let mut strokes = Vec::new();
        for (section, sites) in cable.sections.iter().zip(&mut recorded) {
            sites.sort_by(|a, b| a.0.total_cmp(&b.0));
            // Each site colours the stretch before it, and the last one the rest too.
            sites.push((section.length(), sites.last().map_or(f64::NAN, |last| last.1)));
            let mut from = 0.0;
            for &(to, time) in sites.iter().step_by(1 + run.x.len() / 5000).chain(sites.last()) {
                let inner = section.points.partition_point(|point| point.along <= from)
                    ..section.points.partition_point(|point| point.along < to);
                let inner = section.points.get(inner).unwrap_or_default();
                let ends = [from, to].map(|along| section.point_at(along));
                let points = [&ends[0]].into_iter().chain(inner.iter().step_by(1 + inner.len() / 50)).chain([&ends[1]]);
                let width = if section.swc_type == Some(SOMA) { 0.8 } else { 0.1 + 0.4 * ends[1].radius / thickest };
                strokes.push((points.map(|point| flat(point.place)).collect(), time, width));
                from = to;
            }
        }
        let mut panel = Panel { equal: true, ..Panel::new(Axis::new("x", "um"), Axis::new("y", "um")) };
        panel.z = strokes
            .iter()
            .any(|stroke| stroke.1.is_finite())
            .then(|| Axis::new("Arrival time", "ms").within(self.selection.values));
        let silent = if strokes.iter().any(|stroke| stroke.1.is_nan()) { "no spike recorded" } else { "" };
        panel.add(Mark::Strokes(strokes), "#cdcdcd", silent);
        panel.add(
            Mark::Pointers(run.model.stimuli.iter().map(|own| flat(geometry.place(own.at))).collect()),
            "#ffffff",
            "stimulus",
        );
        Ok(self.figure([panel]))
    }

    /// The frames of the variable's profile as time goes on.
    pub fn frames(&self, style: &Style) -> Result<Vec<Figure>> {
        const FRAMES: usize = 80;
        self.need_extent()?;
        let (variable, (first, last)) = (self.variable()?, self.reach());
        let cells = self.cells(variable, (FRAMES, style.cells().0))?;
        let crate::numerics::Interval { low, high } =
            extent(cells.values.iter().copied()).unwrap_or(crate::numerics::Interval::new(0.0, 1.0));
        let range = self.selection.values.unwrap_or((low - 0.05 * (high - low), high + 0.05 * (high - low)));
        let rows =
            linspace(self.rows.start as f64, (self.rows.end - 1) as f64, cells.width).map(|row| row.round() as usize);
        let decimals = (1.0 - ((self.span().1 - self.span().0) / cells.width as f64).log10()).clamp(0.0, 6.0) as usize;
        let frame = |row: usize| {
            let panel = Panel::new(self.position_axis().within((first, last)), self.value_axis(variable).within(range));
            let label = format!("{:.decimals$} ms", self.run.time(row));
            Ok(self.figure([panel.with_curves([(label, self.profile(variable, row)?)])]))
        };
        rows.map(frame).collect()
    }

    /// Whether there are positions enough for a map.
    pub fn is_map(&self) -> bool {
        self.sites.len() > 8 && self.variable().is_ok() && self.selection.at.is_empty()
    }

    /// The space-time map; of only a few positions, their traces.
    pub fn usual(&self, style: &Style) -> Result<Figure> {
        if self.is_map() { self.spacetime(style) } else { self.traces_figure() }
    }
}
