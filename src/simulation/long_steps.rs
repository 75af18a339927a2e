//! Taking several steps as one while nothing moves fast, as between the spikes of a slow train.
//!
//! The error of a step of length h goes as h² times the rate at which the voltage moves. In a spike that rate is about the
//! spike's height over its rise time. A step may be n times `dt` if n² times the fastest rate anywhere is below
//! [`SHARE_OF_A_SPIKE`] of that. So a calm stretch of time adds no more than that share of the error of an equally long
//! spike, and far less if its course is slow too. The error still shrinks as `dt`², so grids can be refined as ever.

use super::clock::Appointments;
use crate::solver::{Snapshot, TiledCable};

const SHARE_OF_A_SPIKE: f64 = 0.02;
/// While the steps are short, the rate is only looked at after so many.
const STEPS_BETWEEN_LOOKS: u64 = 16;
/// The rate passes through zero at a peak, so this share of the one before is remembered.
const MEMORY: f64 = 0.25;

#[derive(Debug, Clone, Copy)]
pub struct LongSteps {
    /// The most times `dt` that a step may be.
    longest_stride: u64,
    rise_time: f64,
    /// The times `dt` that the next step may be. It is a power of two, or the longest.
    pub stride: u64,
    /// In mV/ms.
    rate: f64,
    pub appointments: Appointments,
    /// How many steps of any length have been taken.
    pub steps: u64,
}

impl LongSteps {
    pub fn new(longest_stride: u64, rise_time: f64, appointments: Appointments) -> LongSteps {
        LongSteps { longest_stride, rise_time, stride: 1, rate: 0.0, appointments, steps: 0 }
    }

    pub fn looks_at_next_step(&self) -> bool {
        self.stride > 1 || self.steps.is_multiple_of(STEPS_BETWEEN_LOOKS)
    }

    /// Takes in a step of length `dt` that was looked at.
    pub fn adapt(&mut self, cable: &TiledCable, dt: f64) {
        self.rate = (cable.greatest_change() / dt).max(MEMORY * self.rate);
        let allowed_rate = SHARE_OF_A_SPIKE * cable.excursion() / self.rise_time;
        self.stride = (2 * self.stride).min(self.longest_stride);
        while self.stride > 1 && (self.stride * self.stride) as f64 * self.rate > allowed_rate {
            self.stride = self.stride.next_power_of_two() / 2;
        }
    }

    /// Starts again from short steps, as after a jump in a stimulus.
    pub fn reset(&mut self) {
        self.stride = 1;
    }

    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        snapshot.count(&mut self.stride);
        snapshot.count(&mut self.steps);
        snapshot.number(&mut self.rate);
        self.stride = self.stride.clamp(1, self.longest_stride);
    }
}
