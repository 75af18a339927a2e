//! How long each time step is.
//!
//! With no grading, every step is `dt`. With it, steps end exactly on the edges of pulses, and are short in a brief
//! pulse and just after it. A *beat* is a multiple of `dt`. A run that is recorded also ends a step on every beat, so
//! that its samples are evenly spaced.

use super::drive::{Drive, Target};
use super::stimulation::StepTimes;
use crate::model::stimulus::Shape;
use crate::solver::Snapshot;

/// Times closer than this share of `dt` are the same time.
const INSTANT: f64 = 1e-6;
/// Grading makes no step shorter than this share of `dt`. A briefer pulse still delivers its exact charge.
const SHORTEST_STEP: f64 = 1e-5;
/// Off the beat, the time to the next edge is shared out evenly once it is no more than this many steps.
const STEPS_SHARED_OUT: f64 = 3.0;
/// Lengths that differ by less than this share differ only by rounding.
const ROUNDING: f64 = 1e-9;

/// How a run is cut into time steps.
#[derive(Debug, Clone, Copy)]
pub struct Stepping {
    /// The longest step.
    pub dt: f64,
    /// A step is at most this share of the time in which any stimulus changes. Zero is no limit.
    pub grading: f64,
    /// Whether a step ends at every multiple of `dt`.
    pub keeps_the_beat: bool,
}

impl Stepping {
    /// Steps that are all `dt`.
    pub fn even(dt: f64) -> Stepping {
        Stepping { dt, grading: 0.0, keeps_the_beat: true }
    }
}

/// The beats at which a step must end, however calm the cell is.
#[derive(Debug, Clone, Copy)]
pub struct Appointments {
    /// From one sample to the next.
    pub every: u64,
    /// The end of the run.
    pub last: u64,
}

impl Appointments {
    pub const NONE: Appointments = Appointments { every: u64::MAX, last: u64::MAX };
}

/// A step that has yet to be taken.
#[derive(Debug, Clone, Copy)]
pub struct PlannedStep {
    pub times: StepTimes,
    /// It is free of the rounding in the step's length.
    end: f64,
    /// How many beats it completes.
    pub beats: u64,
}

/// The time that a run has reached.
#[derive(Debug, Clone)]
pub struct Clock {
    pub stepping: Stepping,
    pub time: f64,
    /// The beats that have passed. Where the beat is not kept, every step counts as one.
    pub beats: u64,
    /// Whether the last step ended on a beat.
    pub is_on_a_beat: bool,
    /// The length of the last step, and of the one before. Until they have been taken, they are `dt`.
    pub last_step: f64,
    pub step_before_last: f64,
}

impl Clock {
    pub fn new(stepping: Stepping) -> Clock {
        let dt = stepping.dt;
        Clock { stepping, time: 0.0, beats: 0, is_on_a_beat: true, last_step: dt, step_before_last: dt }
    }

    pub fn is_graded(&self) -> bool {
        self.stepping.grading > 0.0
    }

    /// The next step under `drives`.
    #[inline]
    pub fn plan(&self, drives: &[Drive]) -> PlannedStep {
        let dt = self.stepping.dt;
        let next_beat = (self.beats + 1) as f64 * dt;
        if self.is_graded() {
            return self.plan_graded(drives, if self.stepping.keeps_the_beat { next_beat } else { f64::INFINITY });
        }
        PlannedStep { times: StepTimes { start: self.time, dt }, end: next_beat, beats: 1 }
    }

    /// A step of up to `stride` times `dt`, if the drives and the `appointments` allow one that is longer than `dt`.
    pub fn plan_long(&self, drives: &[Drive], stride: u64, appointments: Appointments) -> Option<PlannedStep> {
        /// A long step is at most this share of the time since a jump, and of the time in which a stimulus changes smoothly.
        const SHARE_SINCE_A_JUMP: f64 = 0.25;
        const SHARE_OF_A_CHANGE: f64 = 1.0 / 64.0;
        let dt = self.stepping.dt;
        let keeps_the_beat = self.stepping.keeps_the_beat || !self.is_graded();
        let now = self.time + INSTANT * dt;
        let mut room = f64::INFINITY;
        for Drive { timing, target, .. } in drives {
            // A clamped voltage is calm however fast the scheme moves.
            let moves_a_scheme = matches!(**target, Target::Clamp { moves_a_scheme: true, .. });
            let share = if moves_a_scheme { SHARE_OF_A_CHANGE } else { SHARE_SINCE_A_JUMP };
            room =
                room.min(timing.next_edge(now) - now - STEPS_SHARED_OUT * dt).min(share * timing.time_since_edge(now));
            if timing.is_on(now) && timing.shape != Shape::Monophasic {
                room = room.min(SHARE_OF_A_CHANGE * timing.time_scale(now, 1.0));
            }
        }
        let mut beats =
            if stride as f64 * dt <= room { stride } else { ((room / dt) as u64 + 1).next_power_of_two() / 2 };
        if keeps_the_beat {
            beats = beats
                .min(appointments.every - self.beats % appointments.every)
                .min(appointments.last.saturating_sub(self.beats));
        }
        let times = StepTimes { start: self.time, dt: beats as f64 * dt };
        (beats > 1 && self.is_on_a_beat).then(|| match keeps_the_beat {
            true => PlannedStep { times, end: (self.beats + beats) as f64 * dt, beats },
            false => PlannedStep { times, end: self.time + times.dt, beats: 1 },
        })
    }

    fn plan_graded(&self, drives: &[Drive], next_beat: f64) -> PlannedStep {
        let Stepping { dt, grading, keeps_the_beat } = self.stepping;
        let instant = INSTANT * dt;
        let mut stop = next_beat;
        let mut longest = dt;
        for drive in drives {
            let edge = drive.timing.next_edge(self.time + instant);
            if edge < stop - instant {
                stop = edge;
            }
            longest = longest.min(grading * drive.time_scale(self.time + instant));
        }
        let longest = longest.max(SHORTEST_STEP * dt);
        let remaining = stop - self.time;
        let steps_left = ((remaining - instant) / longest).ceil().max(1.0);
        let length = if keeps_the_beat || steps_left <= STEPS_SHARED_OUT { remaining / steps_left } else { longest };
        let end = if steps_left == 1.0 { stop } else { self.time + length };
        PlannedStep {
            times: StepTimes { start: self.time, dt: self.without_rounding(length) },
            end,
            beats: u64::from(!keeps_the_beat || end == next_beat),
        }
    }

    /// Myelin is factorised anew for each new length of step, so lengths that all but repeat are made to.
    fn without_rounding(&self, length: f64) -> f64 {
        let mut known = [self.stepping.dt, self.last_step].into_iter();
        known.find(|known| (length - known).abs() < ROUNDING * known).unwrap_or(length)
    }

    /// Notes that `step` has been taken.
    pub fn advance(&mut self, step: PlannedStep) {
        self.time = step.end;
        self.beats += step.beats;
        self.is_on_a_beat = step.beats > 0;
        self.step_before_last = self.last_step;
        self.last_step = step.times.dt;
    }

    /// Saves or restores the time. Even steps need only their count.
    pub fn visit_state(&mut self, snapshot: &mut Snapshot, has_long_steps: bool) {
        snapshot.count(&mut self.beats);
        if !self.is_graded() && !has_long_steps {
            self.time = self.beats as f64 * self.stepping.dt;
            return;
        }
        snapshot.number(&mut self.time);
        snapshot.flag(&mut self.is_on_a_beat);
        snapshot.number(&mut self.last_step);
        snapshot.number(&mut self.step_before_last);
    }
}

#[cfg(test)]
mod tests {
    use super::{Clock, Drive, Stepping, Target};
    use crate::model::stimulus::Timing;

    #[test]
    fn graded_steps_end_on_the_edges_of_a_pulse_and_on_every_beat() {
        let (start, duration, dt) = (0.137, 0.021, 0.05);
        let target = Target::Current { node: 0, scale: 1.0 }.into();
        let drives = [Drive { amplitude: 1.0, timing: Timing::pulse(start, duration), target }];
        let mut clock = Clock::new(Stepping { dt, grading: 1.0 / 16.0, keeps_the_beat: true });
        let mut ends = Vec::new();
        while clock.beats < 10 {
            clock.advance(clock.plan(&drives));
            ends.push(clock.time);
        }
        for time in (1..=10).map(|beat| f64::from(beat) * dt).chain([start, start + duration]) {
            assert!(ends.iter().any(|end| (end - time).abs() < 1e-12), "no step ends at {time}");
        }
        assert!(ends.iter().filter(|&&end| start < end && end < start + duration).count() >= 15);
    }
}
