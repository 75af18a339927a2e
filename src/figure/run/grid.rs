//! A variable on an even grid, with time across and position upwards.
//!
//! A cell that covers several samples takes the one farthest from its site's starting value, so that no spike is
//! lost. A cell that covers no site lies between its neighbours. A row of cells is called a level here, since the
//! rows of a run are its samples in time.

use super::excerpt::{Excerpt, FIBRE_POTENTIAL};
use crate::error::Result;
use crate::figure::chart::{Cells, GridSize};
use crate::formats::stored::run::StoredVariable;
use crate::model::geometry::Geometry;
use crate::numerics::Interval;
use crate::units::Dimension::Length;

/// A node of Ranvier is a thousandth of an internode long, and is drawn as a fifth.
const LEVELS_PER_INTERNODE: usize = 5;
/// Sites are evenly spaced if each is within this share of the spacing from its even place.
const EVENNESS: f64 = 0.01;

/// A site that has values, and where it lies on the grid.
struct GridSite {
    site: usize,
    level: usize,
    /// The variable there at the start of the run.
    starting_value: f64,
}

/// Of the samples in a cell, the one farthest from its starting value.
#[derive(Clone, Copy)]
struct Excursion {
    value: f64,
    size: f64,
}

impl Excursion {
    /// Of a cell that has had no sample. Any sample exceeds it.
    const EMPTY: Excursion = Excursion { value: f64::NAN, size: f64::NEG_INFINITY };
}

impl Excerpt<'_> {
    /// The variable on a grid that is no larger than `largest`.
    pub(super) fn to_cells(&self, variable: &StoredVariable, largest: GridSize) -> Result<Cells> {
        let starting_values = self.values_at(variable, 0)?;
        let sites: Vec<usize> = self.sites.iter().copied().filter(|&site| !starting_values[site].is_nan()).collect();
        let is_continuous = variable.name == FIBRE_POTENTIAL || !matches!(self.geometry(), Geometry::Myelinated(_));
        let most_levels = if is_continuous { largest.rows } else { self.levels_to_show_nodes().min(largest.rows) };
        let size =
            GridSize { columns: largest.columns.min(self.rows.len()), rows: self.count_levels(&sites, most_levels) };
        let on_grid = |&site: &usize| {
            let level = self.exact_level(site, size.rows).round() as usize;
            GridSite { site, level, starting_value: starting_values[site] }
        };
        let sites: Vec<GridSite> = sites.iter().map(on_grid).collect();
        let excursions = self.largest_excursions(variable, &sites, size)?;
        Ok(Cells {
            values: fill_cells(&excursions, &sites, size),
            columns: size.columns,
            x: widened(self.time_span(), 0.5 * self.run.interval),
            y: widened(self.position_span(), 0.5 * self.position_span().width() / (size.rows - 1) as f64),
            smooth: is_continuous,
        })
    }

    /// Where `site` lies among `level_count` levels that run from the first site to the last.
    fn exact_level(&self, site: usize, level_count: usize) -> f64 {
        let span = self.position_span();
        (self.run.x[site] - span.low) / span.width() * (level_count - 1) as f64
    }

    fn levels_to_show_nodes(&self) -> usize {
        let Geometry::Myelinated(fibre) = self.geometry() else { return usize::MAX };
        let internodes = Length.from_unit(self.position_span().width()) / fibre.spacing();
        LEVELS_PER_INTERNODE * internodes.ceil() as usize + 1
    }

    /// How many levels to use, up to `most`. Evenly spaced sites need no more than one each.
    fn count_levels(&self, sites: &[usize], most: usize) -> usize {
        let is_at_even_place =
            |(index, &site): (usize, &usize)| (self.exact_level(site, sites.len()) - index as f64).abs() < EVENNESS;
        if sites.iter().enumerate().all(is_at_even_place) { most.min(sites.len()).max(2) } else { most }
    }

    /// The largest excursion in each cell, column by column.
    fn largest_excursions(
        &self,
        variable: &StoredVariable,
        sites: &[GridSite],
        size: GridSize,
    ) -> Result<Vec<Excursion>> {
        let mut excursions = vec![Excursion::EMPTY; size.columns * size.rows];
        self.run.scan(variable, self.rows.clone(), |row, values| {
            let column = (row - self.rows.start) * size.columns / self.rows.len();
            let cells = &mut excursions[column * size.rows..(column + 1) * size.rows];
            for &GridSite { site, level, starting_value } in sites {
                let excursion = Excursion { value: values[site], size: (values[site] - starting_value).abs() };
                if excursion.size > cells[level].size {
                    cells[level] = excursion;
                }
            }
        })?;
        Ok(excursions)
    }
}

/// The value of each cell, level by level. Between the levels that have sites it is interpolated linearly.
fn fill_cells(excursions: &[Excursion], sites: &[GridSite], size: GridSize) -> Vec<f64> {
    let mut values = vec![f64::NAN; size.columns * size.rows];
    for (column, cells) in excursions.chunks(size.rows).enumerate() {
        for site in sites {
            values[site.level * size.columns + column] = cells[site.level].value;
        }
        for [below, above] in sites.array_windows() {
            for level in below.level + 1..above.level {
                let share = (level - below.level) as f64 / (above.level - below.level) as f64;
                let rise = cells[above.level].value - cells[below.level].value;
                values[level * size.columns + column] = cells[below.level].value + share * rise;
            }
        }
    }
    values
}

/// `span`, with `margin` more at each end.
pub(super) fn widened(span: Interval, margin: f64) -> Interval {
    Interval::new(span.low - margin, span.high + margin)
}
