//! A signal: the shape of one pulse, and the train that repeats it. It knows its exact charge and its corners. Times are in ms.

use super::train::Train;
use super::wave::Wave;
use super::waveform::Waveform;
use crate::numerics::Interval;
use std::sync::Arc;

/// The time course within one pulse.
#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// One rectangular phase.
    Monophasic,
    /// After the first phase and a gap comes a second, of the opposite charge.
    Biphasic {
        gap: f64,
        /// The second phase is this many times as long as the first, and as many times weaker.
        stretch: f64,
    },
    /// Samples, whose times count from the start of the pulse.
    Waveform(Arc<Waveform>),
    /// It rises in a straight line from 0 to 1.
    Ramp,
    Wave(Wave),
}

/// A train of `count` pulses, as a factor on the amplitude.
#[derive(Debug, Clone, PartialEq)]
pub struct Timing {
    /// When the first pulse begins.
    pub start: f64,
    /// The length of a pulse, or of the first phase of a biphasic one. It is infinite for a step that lasts to the end of the run.
    pub duration: f64,
    /// The number of pulses, at least one.
    pub count: u64,
    /// When they begin. No two overlap.
    pub train: Train,
    pub shape: Shape,
}

/// Where a moment falls in a train.
struct PlaceInTrain {
    /// The last pulse to have begun, counted from zero. Before the train, it is the first.
    pulse: u64,
    /// The time since that pulse began. Before the train, it is negative.
    elapsed: f64,
}

impl Timing {
    /// A single monophasic pulse.
    pub fn pulse(start: f64, duration: f64) -> Self {
        Timing { start, duration, count: 1, train: Train::even(0.0), shape: Shape::Monophasic }
    }

    /// The length of one pulse, with all its phases.
    #[inline]
    pub fn pulse_length(&self) -> f64 {
        match &self.shape {
            Shape::Monophasic | Shape::Ramp | Shape::Wave(_) => self.duration,
            Shape::Biphasic { gap, stretch } => (1.0 + stretch) * self.duration + gap,
            Shape::Waveform(waveform) => self.duration.min(waveform.span().high),
        }
    }

    /// For a single waveform: when it jumps from zero to its first row, and when from its last row to zero, if it does.
    pub fn jumps_of_a_table(&self) -> [Option<f64>; 2] {
        /// The tail of a synaptic conductance is cut off at less.
        const NOTICEABLE: f64 = 0.05;
        /// In ms.
        const INSTANT: f64 = 1e-9;
        let (Shape::Waveform(waveform), 1) = (&self.shape, self.count) else { return [None; 2] };
        let edges = [(self.start + waveform.span().low, INSTANT), (self.end(), -INSTANT)];
        edges.map(|(time, inwards)| (self.value(time + inwards).abs() > NOTICEABLE).then_some(time))
    }

    /// The longest that the factor keeps its course: the duration, or one phase of a wave.
    pub fn phase_length(&self) -> f64 {
        match &self.shape {
            Shape::Wave(wave) => wave.phase_length().min(self.duration),
            Shape::Biphasic { stretch, .. } => stretch.min(1.0) * self.duration,
            _ => self.duration,
        }
    }

    /// Whether one phase undoes much of what the one before it did.
    pub fn alternates(&self) -> bool {
        matches!(self.shape, Shape::Biphasic { .. } | Shape::Wave(_))
    }

    /// When a `pulse` begins. They are counted from zero.
    #[inline]
    pub fn start_of(&self, pulse: u64) -> f64 {
        self.start + self.train.onset(pulse)
    }

    /// When the last pulse ends.
    pub fn end(&self) -> f64 {
        self.start_of(self.count - 1) + self.pulse_length()
    }

    /// When it last does anything new: its end or, if it has none, the start of a step or some way into a wave.
    pub fn last_edge(&self) -> f64 {
        match &self.shape {
            _ if self.end().is_finite() => self.end(),
            Shape::Wave(wave) => self.start + wave.telling_length(),
            _ => self.start,
        }
    }

    /// How many pulses begin no later than `time`.
    pub fn pulses_begun(&self, time: f64) -> u64 {
        if time < self.start { 0 } else { self.locate(time).pulse + 1 }
    }

    /// Whether `time` lies in a pulse. The gap of a biphasic pulse is part of it.
    pub fn is_on(&self, time: f64) -> bool {
        (0.0..self.pulse_length()).contains(&self.locate(time).elapsed)
    }

    /// The factor at `time`.
    pub fn value(&self, time: f64) -> f64 {
        if !self.is_on(time) {
            return 0.0;
        }
        let elapsed = self.locate(time).elapsed;
        match &self.shape {
            Shape::Monophasic => 1.0,
            Shape::Biphasic { .. } if elapsed < self.duration => 1.0,
            Shape::Biphasic { gap, .. } if elapsed < self.duration + gap => -0.0,
            Shape::Biphasic { stretch, .. } => -1.0 / stretch,
            Shape::Waveform(waveform) => waveform.value(elapsed),
            Shape::Ramp => elapsed / self.duration,
            Shape::Wave(wave) => wave.value(elapsed),
        }
    }

    /// The exact mean of the factor between two times, so that any pulse delivers its whole charge.
    #[inline]
    pub fn mean(&self, from: f64, to: f64) -> f64 {
        let (first, last) = (self.locate(from), self.locate(to));
        if first.pulse == last.pulse {
            if last.elapsed <= 0.0 || first.elapsed >= self.pulse_length() {
                return 0.0;
            } else if matches!(self.shape, Shape::Monophasic) && first.elapsed >= 0.0 && last.elapsed <= self.duration {
                return 1.0;
            }
        }
        self.mean_while_changing([first, last], to - from)
    }

    fn mean_while_changing(&self, [first, last]: [PlaceInTrain; 2], span: f64) -> f64 {
        if let Shape::Wave(wave) = &self.shape
            && first.pulse == last.pulse
        {
            let [from_start, to_start] = [first, last].map(|place| place.elapsed.clamp(0.0, self.duration));
            return wave.integral(Interval::new(from_start, to_start)) / span;
        }
        let whole_pulses = match last.pulse.saturating_sub(first.pulse) {
            0 => 0.0,
            pulses => pulses as f64 * self.pulse_integral(self.train.shortest_interval()),
        };
        let integral = whole_pulses + self.pulse_integral(last.elapsed) - self.pulse_integral(first.elapsed);
        integral / span
    }

    /// The share of the time between two moments for which it is on.
    pub fn share_on(&self, from: f64, to: f64) -> f64 {
        Timing { duration: self.pulse_length(), shape: Shape::Monophasic, train: self.train.clone(), ..*self }
            .mean(from, to)
    }

    /// Whether the factor jumps after `from`, and no later than `to`.
    #[inline]
    pub fn jumps(&self, from: f64, to: f64) -> bool {
        // Whether, in some pulse, the moment `edge` after its start has passed in that time.
        let has_just_passed = |edge: f64| (0.0..to - from).contains(&self.locate(to - edge).elapsed);
        if has_just_passed(0.0) || has_just_passed(self.pulse_length()) {
            return true;
        }
        match &self.shape {
            Shape::Monophasic | Shape::Ramp => false,
            Shape::Wave(_) => {
                let elapsed = self.locate(to).elapsed;
                elapsed - self.inner_jumps(elapsed).low < to - from
            }
            Shape::Biphasic { gap, .. } => has_just_passed(self.duration) || has_just_passed(self.duration + gap),
            Shape::Waveform(waveform) => {
                let last_jump = self.inner_jumps(self.locate(to).elapsed).low;
                has_just_passed(waveform.span().low) || (last_jump.is_finite() && has_just_passed(last_jump))
            }
        }
    }

    /// The jumps within a waveform or a wave on either side of the time `elapsed` in its pulse. They are infinite if there
    /// are none.
    #[inline]
    pub fn inner_jumps(&self, elapsed: f64) -> Interval {
        let around = match &self.shape {
            Shape::Waveform(waveform) => Some(waveform.jumps_around(elapsed.min(self.duration))),
            Shape::Wave(wave) if elapsed >= 0.0 => wave.jumps_around(elapsed.min(self.duration)),
            _ => None,
        };
        let Some(around) = around else { return Interval::new(f64::NEG_INFINITY, f64::INFINITY) };
        Interval::new(around.low, if around.high < self.duration { around.high } else { f64::INFINITY })
    }

    /// The moments, counted from the start of a pulse, at which the factor may jump, other than inner jumps. Some
    /// may be the same.
    #[inline]
    pub fn edges_of_a_pulse(&self) -> [f64; 4] {
        let end = self.pulse_length();
        match &self.shape {
            Shape::Monophasic | Shape::Ramp | Shape::Wave(_) => [0.0, end, end, end],
            Shape::Biphasic { gap, .. } => [0.0, self.duration, self.duration + gap, end],
            Shape::Waveform(waveform) => [0.0, waveform.span().low.min(end), end, end],
        }
    }

    /// The first moment after `time` at which the factor may jump. It is infinite if there is none.
    pub fn next_edge(&self, time: f64) -> f64 {
        let pulse = self.locate(time).pulse;
        let pulse_start = self.start_of(pulse);
        let is_last_pulse = pulse + 1 >= self.count;
        let mut next = if is_last_pulse { f64::INFINITY } else { pulse_start + self.train.interval_after(pulse) };
        next = next.min(pulse_start + self.inner_jumps(time - pulse_start).high);
        for edge in self.edges_of_a_pulse().map(|edge| pulse_start + edge) {
            if edge > time {
                next = next.min(edge);
            }
        }
        next
    }

    /// The time since the factor may last have jumped. It is infinite before the first pulse.
    pub fn time_since_edge(&self, time: f64) -> f64 {
        let elapsed = self.locate(time).elapsed;
        let since = self.edges_of_a_pulse().map(|edge| elapsed - edge);
        since.into_iter().filter(|&since| since >= 0.0).fold(elapsed - self.inner_jumps(elapsed).low, f64::min)
    }

    /// How long the stimulus takes to change, around `time`: the length of a phase, plus the time since the last
    /// pulse ended, because what a pulse leaves behind spreads and slows. Only this `share` of a phase counts.
    pub fn time_scale(&self, time: f64, share: f64) -> f64 {
        let elapsed = self.locate(time).elapsed;
        if elapsed < 0.0 {
            return f64::INFINITY;
        }
        let in_pulse = elapsed.min(self.pulse_length());
        let of_pulse = match &self.shape {
            Shape::Waveform(waveform) => waveform.time_scale(in_pulse).min(self.duration),
            _ => self.phase_length(),
        };
        share * of_pulse + (elapsed - in_pulse)
    }

    /// The least that [`Self::time_scale`] ever is.
    pub fn shortest_time_scale(&self) -> f64 {
        match &self.shape {
            Shape::Waveform(waveform) => waveform.shortest_time_scale().min(self.duration),
            _ => self.phase_length(),
        }
    }

    #[inline]
    fn locate(&self, time: f64) -> PlaceInTrain {
        let since_start = time - self.start;
        if self.count == 1 {
            return PlaceInTrain { pulse: 0, elapsed: since_start };
        }
        let pulse = self.train.last_begun(since_start).min(self.count - 1);
        PlaceInTrain { pulse, elapsed: since_start - self.train.onset(pulse) }
    }

    /// The integral of the factor over one pulse, from its start until `elapsed` later.
    fn pulse_integral(&self, elapsed: f64) -> f64 {
        let in_first_phase = elapsed.clamp(0.0, self.duration);
        match &self.shape {
            Shape::Monophasic => in_first_phase,
            Shape::Biphasic { gap, stretch } => {
                let in_second_phase = (elapsed - self.duration - gap).clamp(0.0, stretch * self.duration);
                in_first_phase - in_second_phase / stretch
            }
            Shape::Waveform(waveform) => waveform.integral(in_first_phase),
            Shape::Ramp => 0.5 * in_first_phase * in_first_phase / self.duration,
            Shape::Wave(wave) => wave.integral(Interval::new(0.0, in_first_phase)),
        }
    }
}
