//! The rising phase of an excursion, kept so that it can be timed once its height is known.

use crate::numerics::Point;
use crate::numerics::interpolate::crossing;

/// The most samples that are kept. When they run out, every other one goes.
pub const MOST_SAMPLES: usize = 128;
/// The least rise from one sample to the next, in mV, until samples have run out.
const FIRST_SPACING: f64 = 0.5;

/// Samples of a voltage that rises. It never allocates after it is made.
#[derive(Debug, Clone)]
pub struct Upstroke {
    /// Voltage against time, both rising.
    pub samples: Vec<Point>,
    /// The least rise from one sample to the next.
    pub spacing: f64,
}

impl Upstroke {
    pub fn empty() -> Upstroke {
        Upstroke { samples: Vec::with_capacity(MOST_SAMPLES), spacing: 0.0 }
    }

    /// Forgets the last upstroke, and begins one at `foot`.
    pub fn restart(&mut self, foot: Point) {
        self.samples.clear();
        self.samples.push(foot);
        self.spacing = FIRST_SPACING;
    }

    /// When it began.
    pub fn start_time(&self) -> f64 {
        self.samples[0].x
    }

    /// Keeps `sample`, if it is far enough above the last one.
    pub fn add(&mut self, sample: Point) {
        if self.samples.len() == MOST_SAMPLES {
            self.thin_out();
        }
        if self.samples.last().is_none_or(|last| sample.y > last.y + self.spacing) {
            self.samples.push(sample);
        }
    }

    /// Drops every other sample, and doubles the spacing of those to come.
    fn thin_out(&mut self) {
        let kept = self.samples.len().div_ceil(2);
        for index in 0..kept {
            self.samples[index] = self.samples[2 * index];
        }
        self.samples.truncate(kept);
        self.spacing *= 2.0;
    }

    /// When the voltage rose through `level`, unless no sample is that high.
    pub fn time_of_crossing(&self, level: f64) -> Option<f64> {
        let below = self.samples.partition_point(|sample| sample.y < level);
        if below == self.samples.len() {
            None
        } else if below == 0 {
            Some(self.start_time())
        } else {
            Some(crossing(&self.samples, below - 1, level))
        }
    }
}
