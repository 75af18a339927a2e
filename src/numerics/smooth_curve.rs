//! A smooth signal, read between its samples so closely that it hardly matters where the samples fell.
//!
//! As a parameter changes, a spike slides across the time steps. Read with parabolas, its peak and width would ripple by
//! some 1e-4 as it does so, and that ripple misleads the slopes of a fit.

use super::grid::linspace;
use super::interpolate::{maximum, polynomial};
use super::point::Point;
use super::search::bisect;

/// Between two samples, the curve is the polynomial through this many around them.
const SAMPLES_IN_A_PIECE: usize = 10;
/// A maximum is at the vertex of a parabola through the highest of this many places.
const PLACES_TRIED: usize = 17;
/// A slope is a central difference over this share of the distance between two samples.
const STEP_OF_A_SLOPE: f64 = 1e-3;

/// It needs two samples or more, in order of rising `x`.
pub struct SmoothCurve<'a> {
    pub samples: &'a [Point],
}

impl SmoothCurve<'_> {
    fn piece_around(&self, x: f64) -> &[Point] {
        let count = SAMPLES_IN_A_PIECE.min(self.samples.len());
        let next = self.samples.partition_point(|sample| sample.x < x);
        let first = next.saturating_sub(count / 2).min(self.samples.len() - count);
        &self.samples[first..first + count]
    }

    fn at(&self, x: f64) -> f64 {
        polynomial(self.piece_around(x), x)
    }

    fn slope_at(&self, x: f64) -> f64 {
        let piece = self.piece_around(x);
        let step = STEP_OF_A_SLOPE * (piece[1].x - piece[0].x);
        (polynomial(piece, x + step) - polynomial(piece, x - step)) / (2.0 * step)
    }

    /// The greatest value of `function` from the sample `first` to the sample `last`, or to the end.
    fn greatest_between(&self, first: usize, last: usize, function: impl Fn(f64) -> f64) -> f64 {
        let last = last.min(self.samples.len() - 1);
        let places = linspace(self.samples[first].x, self.samples[last].x, PLACES_TRIED);
        function(maximum(&places.map(|x| Point::new(x, function(x))).collect::<Vec<Point>>()).x)
    }

    /// The height of the summit whose highest sample is `top`.
    pub fn summit(&self, top: usize) -> f64 {
        self.greatest_between(top.saturating_sub(1), top + 1, |x| self.at(x))
    }

    /// The steepest slope on the way up to the sample `top`.
    pub fn steepest_rise(&self, top: usize) -> f64 {
        let chord = |before: usize| {
            let (start, end) = (self.samples[before], self.samples[before + 1]);
            (end.y - start.y) / (end.x - start.x)
        };
        let steepest = (0..top).max_by(|&a, &b| chord(a).total_cmp(&chord(b))).unwrap_or(0);
        self.greatest_between(steepest.saturating_sub(1), steepest + 2, |x| self.slope_at(x))
    }

    /// Where the curve crosses `level` between the sample `before` and the next.
    pub fn crossing(&self, before: usize, level: f64) -> f64 {
        let (start, end) = (self.samples[before], self.samples[before + 1]);
        bisect(start.x, end.x, |x| (self.at(x) < level) != (start.y < level))
    }
}
