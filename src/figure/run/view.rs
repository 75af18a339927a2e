//! The part of a stored run that a figure shows, and its reduction to what a page can hold.

use crate::error::{Error, Result};
use crate::figure::chart::Cells;
use crate::formats::stored::run::{StoredRun, Variable};
use crate::model::geometry::{Geometry, Offset, Position};
use crate::model::place::parse_position;
use crate::numerics::{extent, linspace};
use crate::units::Dimension::{Length, Time};
use std::ops::Range;

/// What the user asked to see. Positions are in um.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub variable: Option<String>,
    pub time: Option<(f64, f64)>,
    pub position: Option<(f64, f64)>,
    /// The range of the variable, for colours or for its axis.
    pub values: Option<(f64, f64)>,
    /// Positions for traces, as written in a model.
    pub at: Vec<String>,
    /// Times for profiles.
    pub times: Vec<f64>,
    /// The branch that the path runs through.
    pub branch: Option<String>,
}

pub struct View<'a> {
    pub run: &'a StoredRun,
    pub selection: &'a Selection,
    pub rows: Range<usize>,
    /// The sites on one path from the root, by rising distance.
    pub sites: Vec<usize>,
    /// Whether each section is on that path.
    pub on_path: Vec<bool>,
}

impl<'a> View<'a> {
    pub fn new(run: &'a StoredRun, selection: &'a Selection) -> Result<View<'a>> {
        let end = run.time(run.rows - 1);
        let (from, to) = selection.time.unwrap_or((0.0, end));
        let rows = (from / run.interval - 1e-6).ceil() as usize
            ..((to / run.interval + 1e-6).floor() + 1.0).min(run.rows as f64) as usize;
        if rows.is_empty() || selection.times.iter().any(|time| !(0.0..=end + run.interval).contains(time)) {
            return Err(Error::input(format!(
                "{} has no samples then; it runs from 0 to {}",
                run.file.name,
                Time.show(end)
            )));
        }
        let geometry = &run.model.geometry;
        let mut on_path = vec![false; geometry.cable().map_or(1, |cable| cable.sections.len())];
        let farthest =
            (0..run.x.len()).max_by(|&a, &b| run.x[a].total_cmp(&run.x[b])).map_or(0, |site| run.sections[site]);
        let tip = selection
            .branch
            .as_ref()
            .map(|name| parse_position(&format!("{name}: 0 %"), geometry, None))
            .transpose()?;
        let path = geometry.cable().map_or(vec![0], |cable| cable.path_to(tip.map_or(farthest, |tip| tip.section)));
        path.into_iter().for_each(|section| on_path[section] = true);
        let is_shown = |&site: &usize| {
            let inside = selection.position.is_none_or(|(from, to)| (from - 1e-6..=to + 1e-6).contains(&run.x[site]));
            inside && (on_path[run.sections[site]] || run.x[site] == 0.0)
        };
        let mut sites: Vec<usize> = (0..run.x.len()).filter(is_shown).collect();
        sites.sort_by(|&a, &b| run.x[a].total_cmp(&run.x[b]));
        if sites.is_empty() {
            let crate::numerics::Interval { low: first, high: last } =
                extent(run.x.iter().map(|&x| Length.from_unit(x))).unwrap_or_default();
            let (first, last) = (Length.show(first), Length.show(last));
            return Err(Error::input(format!(
                "{} has no positions there; they run from {first} to {last}",
                run.file.name
            )));
        }
        Ok(View { run, selection, rows, sites, on_path })
    }

    pub fn span(&self) -> (f64, f64) {
        (self.run.time(self.rows.start), self.run.time(self.rows.end - 1))
    }

    pub fn reach(&self) -> (f64, f64) {
        (self.run.x[self.sites[0]], self.run.x[self.sites[self.sites.len() - 1]])
    }

    /// The chosen variable, which must run along the fibre.
    pub fn variable(&self) -> Result<&'a Variable> {
        let name = self.selection.variable.as_deref().or(self.run.variable(Some("v")).ok().map(|_| "v"));
        match self.run.variable(name)? {
            own if own.off_fibre().is_some() => {
                Err(Error::input(format!("`{}` is not recorded along the fibre", own.name)).help("use --kind traces"))
            }
            own => Ok(own),
        }
    }

    /// About `count` evenly spread sites. On a myelinated fibre they are nodes.
    pub fn spread(&self, count: usize) -> Vec<usize> {
        let is_node = |&site: &usize| match &self.run.model.geometry {
            Geometry::Myelinated(fibre) => {
                let node = Length.from_unit(self.run.x[site]) / fibre.dimensions.spacing;
                (node - node.round()).abs() < 1e-6
                    && !(fibre.passive_ends && (node < 0.5 || node > fibre.nodes as f64 - 1.5))
            }
            _ => true,
        };
        let nodes: Vec<usize> = self.sites.iter().copied().filter(is_node).collect();
        let pool = if nodes.is_empty() { &self.sites } else { &nodes };
        linspace(0.0, (pool.len() - 1) as f64, count.min(pool.len())).map(|i| pool[i.round() as usize]).collect()
    }

    /// The sites nearest to the chosen positions; with none chosen, all of a few, or `count` that are spread out.
    pub fn chosen_sites(&self, count: usize) -> Result<Vec<usize>> {
        let (run, geometry) = (self.run, &self.run.model.geometry);
        if self.selection.at.is_empty() {
            let is_few = run.x.len() <= 8 && self.selection.position.is_none();
            return Ok(if is_few { (0..run.x.len()).collect() } else { self.spread(count) });
        }
        let nearest = |text: &String| {
            let at = parse_position(text, geometry, None)?;
            let x = Length.to_unit(geometry.distance(at));
            let own = (0..run.x.len()).filter(|&site| run.sections[site] == at.section);
            own.min_by(|&a, &b| (run.x[a] - x).abs().total_cmp(&(run.x[b] - x).abs()))
                .ok_or_else(|| Error::input(format!("{} recorded nothing on the branch of `{text}`", run.file.name)))
        };
        self.selection.at.iter().map(nearest).collect()
    }

    /// Where a site is.
    pub fn position(&self, site: usize) -> Position {
        let section = self.run.sections[site];
        let start = self.run.model.geometry.distance(Position::at(section, 0.0));
        Position { section, offset: Offset::Distance(Length.from_unit(self.run.x[site]) - start) }
    }

    /// The time course in each of `columns`. Of many samples, each stretch keeps its lowest and its highest.
    pub fn traces(&self, variable: &Variable, columns: &[usize]) -> Result<Vec<Vec<(f64, f64)>>> {
        const STRETCHES: usize = 2000;
        let each = self.rows.len().div_ceil(STRETCHES);
        let mut traces = vec![Vec::new(); columns.len()];
        let mut extremes = vec![[(0.0, f64::NAN); 2]; columns.len()];
        self.run.scan(variable, self.rows.clone(), |row, values| {
            let within = (row - self.rows.start) % each;
            for ((trace, [low, high]), &column) in traces.iter_mut().zip(&mut extremes).zip(columns) {
                let sample = (self.run.time(row), values[column]);
                *low = if within == 0 || sample.1 < low.1 { sample } else { *low };
                *high = if within == 0 || sample.1 > high.1 { sample } else { *high };
                if within + 1 == each || row + 1 == self.rows.end {
                    trace.extend(
                        if low.0 < high.0 { [*low, *high] } else { [*high, *low] }.into_iter().take(each.min(2)),
                    );
                }
            }
        })?;
        Ok(traces)
    }

    /// The values along the path at one row.
    pub fn profile(&self, variable: &Variable, row: usize) -> Result<Vec<(f64, f64)>> {
        let mut points = Vec::new();
        self.run.scan(variable, row..row + 1, |_, values| {
            let known =
                self.sites.iter().map(|&site| (self.run.x[site], values[site])).filter(|point| !point.1.is_nan());
            points.extend(known);
        })?;
        Ok(points)
    }

    /// The variable on a grid of at most `(across, down)` cells. A cell that covers several samples
    /// takes the one farthest from the starting value, so no spike is lost; one that covers no site
    /// lies between its neighbours.
    pub fn cells(&self, variable: &Variable, (across, down): (usize, usize)) -> Result<Cells> {
        let (run, (first, last)) = (self.run, self.reach());
        let mut base = vec![0.0; variable.width];
        run.scan(variable, 0..1, |_, values| base.copy_from_slice(values))?;
        let sites: Vec<usize> = self.sites.iter().copied().filter(|&site| !base[site].is_nan()).collect();
        let place = |site: usize, height: usize| (run.x[site] - first) / (last - first) * (height - 1) as f64;
        let is_even = sites.iter().enumerate().all(|(i, &site)| (place(site, sites.len()) - i as f64).abs() < 0.01);
        // A node of Ranvier is a thousandth of an internode long, and is drawn as a fifth.
        let down = match &run.model.geometry {
            Geometry::Myelinated(fibre) => {
                down.min(5 * (Length.from_unit(last - first) / fibre.dimensions.spacing).ceil() as usize + 1)
            }
            _ => down,
        };
        let (width, height) = (across.min(self.rows.len()), if is_even { down.min(sites.len()).max(2) } else { down });
        let levels: Vec<usize> = sites.iter().map(|&site| place(site, height).round() as usize).collect();
        // Each column of cells, as a value and its distance from the start.
        let mut found = vec![(f64::NAN, -1.0); width * height];
        run.scan(variable, self.rows.clone(), |row, values| {
            let column = &mut found[(row - self.rows.start) * width / self.rows.len() * height..][..height];
            for (&site, &level) in sites.iter().zip(&levels) {
                let away = (values[site] - base[site]).abs();
                if away > column[level].1 {
                    column[level] = (values[site], away);
                }
            }
        })?;
        let mut values = vec![f64::NAN; width * height];
        for (i, column) in found.chunks(height).enumerate() {
            levels.iter().for_each(|&level| values[level * width + i] = column[level].0);
            for (below, above) in levels.windows(2).map(|pair| (pair[0], pair[1])) {
                for level in below + 1..above {
                    let share = (level - below) as f64 / (above - below) as f64;
                    values[level * width + i] = column[below].0 + share * (column[above].0 - column[below].0);
                }
            }
        }
        let ((from, to), half) = (self.span(), 0.5 * (last - first) / (height - 1) as f64);
        let x = (from - 0.5 * run.interval, to + 0.5 * run.interval);
        Ok(Cells {
            values,
            width,
            x,
            y: (first - half, last + half),
            smooth: !matches!(run.model.geometry, Geometry::Myelinated(_)),
        })
    }
}
