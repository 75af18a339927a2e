//! Shapes that go on changing for as long as a pulse lasts: a sine, a square wave and noise.
//!
//! Each is cut into *phases* of equal length: the half cycles of a wave, or the intervals for which noise keeps one value.
//! Times are in ms, and count from the start of the pulse.

use crate::numerics::Interval;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::f64::consts::PI;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum WaveKind {
    Sine,
    /// 1 where the sine is positive, and -1 where it is negative.
    Square,
    /// In each phase, a new draw from the normal distribution of mean 0 and standard deviation 1.
    Noise {
        seed: u64,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wave {
    pub kind: WaveKind,
    /// In kHz: the cycles of a wave, or the draws of noise.
    pub frequency: f64,
    /// The angle at which a wave starts, in degrees.
    pub start_angle: f64,
}

impl Wave {
    pub fn phase_length(&self) -> f64 {
        match self.kind {
            WaveKind::Sine | WaveKind::Square => 0.5 / self.frequency,
            WaveKind::Noise { .. } => 1.0 / self.frequency,
        }
    }

    /// How long it takes to show what it does: five cycles, or five hundred draws.
    pub fn telling_length(&self) -> f64 {
        let count = if matches!(self.kind, WaveKind::Noise { .. }) { 500.0 } else { 5.0 };
        count / self.frequency
    }

    /// How many phases have passed at `time`, those before the start angle included.
    fn phases_at(&self, time: f64) -> f64 {
        time / self.phase_length() + self.start_angle.rem_euclid(360.0) / 180.0
    }

    fn time_at(&self, phases: f64) -> f64 {
        (phases - self.phases_at(0.0)) * self.phase_length()
    }

    pub(super) fn value(&self, time: f64) -> f64 {
        let phases = self.phases_at(time);
        match self.kind {
            WaveKind::Sine => (PI * phases).sin(),
            WaveKind::Square if phases.rem_euclid(2.0) < 1.0 => 1.0,
            WaveKind::Square => -1.0,
            WaveKind::Noise { seed } => draw(seed, phases as u64),
        }
    }

    /// The exact integral of the value over a `span`.
    pub(super) fn integral(&self, span: Interval) -> f64 {
        let (from, to) = (self.phases_at(span.low), self.phases_at(span.high));
        let over_phases = match self.kind {
            // The difference of two cosines, in a form that keeps its digits over a short span.
            WaveKind::Sine => 2.0 / PI * (0.5 * PI * (from + to)).sin() * (0.5 * PI * (to - from)).sin(),
            WaveKind::Square => {
                let triangle = |phases: f64| 1.0 - (phases.rem_euclid(2.0) - 1.0).abs();
                triangle(to) - triangle(from)
            }
            WaveKind::Noise { seed } => {
                let overlap = |phase: u64| to.min((phase + 1) as f64) - from.max(phase as f64);
                (from as u64..=to as u64).map(|phase| draw(seed, phase) * overlap(phase)).sum()
            }
        };
        over_phases * self.phase_length()
    }

    /// The last jump no later than `time`, and the first after it. A sine has none.
    pub(super) fn jumps_around(&self, time: f64) -> Option<Interval> {
        let passed = self.phases_at(time).floor();
        (self.kind != WaveKind::Sine).then(|| Interval::new(self.time_at(passed), self.time_at(passed + 1.0)))
    }
}

/// The value of noise in one `phase`. It depends on nothing else, so every grid sees the same noise.
fn draw(seed: u64, phase: u64) -> f64 {
    /// An odd number that spreads a seed over all bits, so that neighbouring seeds share no phases.
    const SPREAD: u64 = 0xd6e8_feb8_6659_fd93;
    Xoshiro256PlusPlus::seed_from_u64(seed.wrapping_mul(SPREAD) ^ phase).sample(StandardNormal)
}
