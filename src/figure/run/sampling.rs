//! Reading curves out of an excerpt: time courses, profiles along the path, and the arrival of the spike.

use super::excerpt::Excerpt;
use crate::error::Result;
use crate::formats::stored::run::StoredVariable;
use crate::numerics::Point;

/// A time course is cut into at most this many stretches, of which each keeps two samples.
const MOST_STRETCHES: usize = 2000;

/// The lowest and the highest sample of a stretch of time.
#[derive(Debug, Clone, Copy, Default)]
struct Extremes {
    lowest: Point,
    highest: Point,
}

impl Extremes {
    fn starting_at(sample: Point) -> Extremes {
        Extremes { lowest: sample, highest: sample }
    }

    fn include(&mut self, sample: Point) {
        if sample.y < self.lowest.y {
            self.lowest = sample;
        }
        if sample.y > self.highest.y {
            self.highest = sample;
        }
    }

    fn in_order_of_time(self) -> [Point; 2] {
        if self.lowest.x < self.highest.x { [self.lowest, self.highest] } else { [self.highest, self.lowest] }
    }
}

impl Excerpt<'_> {
    /// The time course in each of `columns`. Of many samples, each stretch keeps its lowest and its highest.
    pub(super) fn time_courses(&self, variable: &StoredVariable, columns: &[usize]) -> Result<Vec<Vec<Point>>> {
        let stretch_length = self.rows.len().div_ceil(MOST_STRETCHES);
        let kept_per_stretch = stretch_length.min(2);
        let mut traces = vec![Vec::new(); columns.len()];
        let mut extremes = vec![Extremes::default(); columns.len()];
        self.run.scan(variable, self.rows.clone(), |row, values| {
            let place_in_stretch = (row - self.rows.start) % stretch_length;
            let ends_stretch = place_in_stretch + 1 == stretch_length || row + 1 == self.rows.end;
            for (index, &column) in columns.iter().enumerate() {
                let sample = Point::new(self.run.time(row), values[column]);
                if place_in_stretch == 0 {
                    extremes[index] = Extremes::starting_at(sample);
                } else {
                    extremes[index].include(sample);
                }
                if ends_stretch {
                    traces[index].extend_from_slice(&extremes[index].in_order_of_time()[..kept_per_stretch]);
                }
            }
        })?;
        Ok(traces)
    }

    /// The values along the path at one row, at the sites that have one.
    pub(super) fn profile_at(&self, variable: &StoredVariable, row: usize) -> Result<Vec<Point>> {
        let values = self.values_at(variable, row)?;
        let points = self.sites.iter().map(|&site| Point::new(self.run.x[site], values[site]));
        Ok(points.filter(|point| !point.y.is_nan()).collect())
    }

    /// The value in every column at one row of the run.
    pub(super) fn values_at(&self, variable: &StoredVariable, row: usize) -> Result<Vec<f64>> {
        let mut values = vec![f64::NAN; variable.width];
        self.run.scan(variable, row..row + 1, |_, stored| values.copy_from_slice(stored))?;
        Ok(values)
    }

    /// For every site of the run, the time of its first spike within the excerpt; NaN if it has none.
    pub(super) fn arrival_times(&self) -> Result<Vec<f64>> {
        let span = self.time_span();
        let mut arrivals = vec![f64::NAN; self.run.x.len()];
        self.run.scan_spikes(|time, site| {
            if span.contains(time) {
                // The lesser of NaN and a number is the number.
                arrivals[site] = arrivals[site].min(time);
            }
        })?;
        Ok(arrivals)
    }
}
