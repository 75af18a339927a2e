//! A pulse whose shape is given as samples.

use crate::numerics::{Interval, Point};

/// The integral is kept at every so many samples, since there may be millions.
const SAMPLES_TO_AN_INTEGRAL: usize = 16;
/// A change that is faster than this share of the whole waveform is as good as a jump.
const SHORTEST_RISE: f64 = 1e-6;

/// A factor over time, linear between its samples and zero outside them. Two samples at one time are a jump.
#[derive(Debug, PartialEq)]
pub struct Waveform {
    /// Whether the samples are a recorded voltage in mV, for a clamp to follow.
    pub is_voltage: bool,
    samples: Vec<Point>,
    integrals: Vec<f64>,
    /// [`Self::time_scale`] at each sample.
    time_scales: Vec<f32>,
    /// The times of the jumps, in order.
    jumps: Vec<f64>,
}

impl Waveform {
    /// `samples` give the factor (`y`) against the time (`x`, in ms). The times never fall, and are not all the same.
    pub fn new(samples: Vec<Point>) -> Self {
        let mut integral = 0.0;
        let mut integrals = vec![integral];
        let mut jumps = Vec::new();
        for (index, (earlier, later)) in (1usize..).zip(neighbours(&samples)) {
            integral += trapezoid_area(earlier, later);
            if index.is_multiple_of(SAMPLES_TO_AN_INTEGRAL) {
                integrals.push(integral);
            }
            if earlier.x == later.x && earlier.y != later.y {
                jumps.push(later.x);
            }
        }
        Waveform { is_voltage: false, time_scales: time_scales(&samples), samples, integrals, jumps }
    }

    /// The same of a recorded voltage, which has its first value from time zero on.
    pub fn of_voltage(mut samples: Vec<Point>) -> Self {
        if samples[0].x > 0.0 {
            samples.insert(0, Point::new(0.0, samples[0].y));
        }
        Waveform { is_voltage: true, ..Waveform::new(samples) }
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

    pub fn is_ever_negative(&self) -> bool {
        self.samples.iter().any(|sample| sample.y < 0.0)
    }

    pub fn jumps(&self) -> &[f64] {
        &self.jumps
    }

    /// The last jump no later than `time`, and the first after it. Where there is none, it is infinitely far.
    pub(super) fn jumps_around(&self, time: f64) -> Interval {
        let (past, to_come) = self.jumps.split_at(self.jumps.partition_point(|&jump| jump <= time));
        Interval::new(
            past.last().copied().unwrap_or(f64::NEG_INFINITY),
            to_come.first().copied().unwrap_or(f64::INFINITY),
        )
    }

    /// How long the factor would take to change by its whole height, at the steepest slope near `time`.
    pub(super) fn time_scale(&self, time: f64) -> f64 {
        let after = self.samples_up_to(time).clamp(1, self.samples.len() - 1);
        let from_sample = |index: usize| f64::from(self.time_scales[index]) + (time - self.samples[index].x).abs();
        from_sample(after - 1).min(from_sample(after))
    }

    pub(super) fn shortest_time_scale(&self) -> f64 {
        self.time_scales.iter().copied().fold(f32::INFINITY, f32::min).into()
    }

    fn samples_up_to(&self, time: f64) -> usize {
        self.samples.partition_point(|sample| sample.x <= time)
    }

    /// The factor at `time`; at a jump, that after it.
    pub(super) fn value(&self, time: f64) -> f64 {
        let (past, to_come) = self.samples.split_at(self.samples_up_to(time));
        match (past.last(), to_come.first()) {
            (Some(before), _) if before.x == time => before.y,
            (Some(before), Some(after)) => before.y + (after.y - before.y) * (time - before.x) / (after.x - before.x),
            _ => 0.0,
        }
    }

    /// The integral of the factor up to `time`.
    pub(super) fn integral(&self, time: f64) -> f64 {
        let span = self.span();
        let time = time.clamp(span.low, span.high);
        let previous = self.samples_up_to(time) - 1;
        let kept = previous / SAMPLES_TO_AN_INTEGRAL;
        let mut integral = self.integrals[kept];
        for (earlier, later) in neighbours(&self.samples[kept * SAMPLES_TO_AN_INTEGRAL..=previous]) {
            integral += trapezoid_area(earlier, later);
        }
        integral + trapezoid_area(self.samples[previous], Point::new(time, self.value(time)))
    }
}

/// For each sample, the least over all stretches between samples of their rise time plus their distance from it.
/// A stretch from one jump to the next counts as a pulse of that duration.
fn time_scales(samples: &[Point]) -> Vec<f32> {
    let height = samples.iter().map(|sample| sample.y.abs()).fold(0.0, f64::max);
    let span = samples[samples.len() - 1].x - samples[0].x;
    let mut scales = vec![span as f32; samples.len()];
    let mut last_jump = f64::NEG_INFINITY;
    for (index, (earlier, later)) in neighbours(samples).enumerate() {
        let gap = later.x - earlier.x;
        let change = (later.y - earlier.y).abs();
        let mut rise_time = span;
        if change > 0.0 && gap > 0.0 {
            rise_time = gap * height / change;
        } else if change > 0.0 && later.x > last_jump {
            rise_time = (later.x - last_jump) * height / change;
            last_jump = later.x;
        }
        let rise_time = rise_time.clamp(SHORTEST_RISE * span, span) as f32;
        scales[index] = scales[index].min(rise_time);
        scales[index + 1] = rise_time.min(scales[index] + gap as f32);
    }
    for index in (1..samples.len()).rev() {
        scales[index - 1] = scales[index - 1].min(scales[index] + (samples[index].x - samples[index - 1].x) as f32);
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
