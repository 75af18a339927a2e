//! A pulse whose shape is given as samples.

use crate::numerics::interpolate::linear;
use crate::numerics::{Interval, Point};

/// A factor over time, linear between its samples and zero outside them.
#[derive(Debug, PartialEq)]
pub struct Waveform {
    samples: Vec<Point>,
    /// The integral up to each sample.
    integrals: Vec<f64>,
    /// [`Self::time_scale`] at each sample.
    time_scales: Vec<f64>,
}

/// A change that is faster than this share of the whole waveform is as good as a jump.
const SHORTEST_RISE: f64 = 1e-6;

impl Waveform {
    /// `samples` give the factor (`y`) against the time (`x`, in ms). There are at least two, with rising times.
    pub fn new(samples: Vec<Point>) -> Self {
        let mut integral = 0.0;
        let mut integrals = vec![integral];
        for (earlier, later) in neighbours(&samples) {
            integral += trapezoid_area(earlier, later);
            integrals.push(integral);
        }
        Waveform { time_scales: time_scales(&samples), samples, integrals }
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

    /// How long the factor would take to change by its whole height, at the steepest slope near `time`.
    pub(super) fn time_scale(&self, time: f64) -> f64 {
        let after = self.samples.partition_point(|sample| sample.x <= time).clamp(1, self.samples.len() - 1);
        let from_sample = |index: usize| self.time_scales[index] + (time - self.samples[index].x).abs();
        from_sample(after - 1).min(from_sample(after))
    }

    pub(super) fn shortest_time_scale(&self) -> f64 {
        self.time_scales.iter().copied().fold(f64::INFINITY, f64::min)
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

/// For each sample, the least over all stretches between samples of their rise time plus their distance from it.
fn time_scales(samples: &[Point]) -> Vec<f64> {
    let height = samples.iter().map(|sample| sample.y.abs()).fold(0.0, f64::max);
    let span = samples[samples.len() - 1].x - samples[0].x;
    let mut scales = vec![span; samples.len()];
    for (index, (earlier, later)) in neighbours(samples).enumerate() {
        let gap = later.x - earlier.x;
        let change = (later.y - earlier.y).abs();
        let rise_time = if change > 0.0 { (gap * height / change).max(SHORTEST_RISE * span) } else { span };
        scales[index] = scales[index].min(rise_time);
        scales[index + 1] = span.min(rise_time).min(scales[index] + gap);
    }
    for index in (1..samples.len()).rev() {
        scales[index - 1] = scales[index - 1].min(scales[index] + samples[index].x - samples[index - 1].x);
    }
    scales
}

/// Each sample with the one after it.
fn neighbours(samples: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    samples.windows(2).map(|pair| (pair[0], pair[1]))
}

/// The area under the straight line between two points.
fn trapezoid_area(earlier: Point, later: Point) -> f64 {
    0.5 * (earlier.y + later.y) * (later.x - earlier.x)
}
