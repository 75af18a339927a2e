//! A pulse whose shape is given as samples.

use crate::numerics::interpolate::linear;
use crate::numerics::{Interval, Point};

/// A factor over time, linear between its samples and zero outside them.
#[derive(Debug, PartialEq)]
pub struct Waveform {
    samples: Vec<Point>,
    /// The integral up to each sample.
    integrals: Vec<f64>,
}

impl Waveform {
    /// `samples` give the factor (`y`) against the time (`x`, in ms). There are at least two, with rising times.
    pub fn new(samples: Vec<Point>) -> Self {
        let mut integral = 0.0;
        let mut integrals = vec![integral];
        for (earlier, later) in neighbours(&samples) {
            integral += trapezoid_area(earlier, later);
            integrals.push(integral);
        }
        Waveform { samples, integrals }
    }

    /// The times of the first and the last sample.
    pub fn span(&self) -> Interval {
        Interval::new(self.samples[0].x, self.samples[self.samples.len() - 1].x)
    }

    /// The shortest time between two samples.
    pub fn shortest_interval(&self) -> f64 {
        let intervals = neighbours(&self.samples).map(|(earlier, later)| later.x - earlier.x);
        intervals.fold(f64::INFINITY, f64::min)
    }

    /// The factor at `time`.
    pub(super) fn value(&self, time: f64) -> f64 {
        linear(&self.samples, time).unwrap_or(0.0)
    }

    /// The integral of the factor up to `time`.
    pub(super) fn integral(&self, time: f64) -> f64 {
        let span = self.span();
        let time = time.clamp(span.low, span.high);
        let previous = self.samples.partition_point(|sample| sample.x <= time) - 1;
        self.integrals[previous] + trapezoid_area(self.samples[previous], Point::new(time, self.value(time)))
    }
}

/// Each sample with the one after it.
fn neighbours(samples: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    samples.windows(2).map(|pair| (pair[0], pair[1]))
}

/// The area under the straight line between two points.
fn trapezoid_area(earlier: Point, later: Point) -> f64 {
    0.5 * (earlier.y + later.y) * (later.x - earlier.x)
}
