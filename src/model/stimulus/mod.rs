//! What is done to the fibre: injected current, voltage clamps and extracellular electrodes.

use super::geometry::Position;
use crate::numerics::interpolate::linear;
use crate::numerics::{Interval, Point};
use std::sync::Arc;

/// A factor over time, linear between its samples and zero outside them.
#[derive(Debug, PartialEq)]
pub struct Waveform {
    samples: Vec<Point>,
    /// The integral up to each sample.
    integrals: Vec<f64>,
}

impl Waveform {
    /// `samples` are `(time, factor)`, at least two, with rising times.
    pub fn new(samples: Vec<Point>) -> Self {
        let mut integrals = vec![0.0];
        for pair in samples.windows(2) {
            integrals.push(integrals[integrals.len() - 1] + 0.5 * (pair[0].y + pair[1].y) * (pair[1].x - pair[0].x));
        }
        Waveform { samples, integrals }
    }

    pub fn span(&self) -> Interval {
        Interval::new(self.samples[0].x, self.samples[self.samples.len() - 1].x)
    }

    /// The shortest time between two samples.
    pub fn shortest_interval(&self) -> f64 {
        self.samples.windows(2).map(|pair| pair[1].x - pair[0].x).fold(f64::INFINITY, f64::min)
    }

    fn value(&self, t: f64) -> f64 {
        linear(&self.samples, t).unwrap_or(0.0)
    }

    fn integral(&self, t: f64) -> f64 {
        let t = t.clamp(self.span().low, self.span().high);
        let i = self.samples.partition_point(|sample| sample.x <= t) - 1;
        self.integrals[i] + 0.5 * (self.samples[i].y + self.value(t)) * (t - self.samples[i].x)
    }
}

/// The time course within one pulse.
#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Monophasic,
    /// After the first phase and a gap comes a second, equal and opposite.
    Biphasic {
        gap: f64,
    },
    Waveform(Arc<Waveform>),
}

/// A train of `count` pulses, as a factor on the amplitude.
#[derive(Debug, Clone, PartialEq)]
pub struct Timing {
    pub start: f64,
    /// Of one phase. Infinite for a step that lasts to the end of the run.
    pub duration: f64,
    pub count: u64,
    /// From start to start; not less than [`Self::pulse_length`] when `count` is above one.
    pub period: f64,
    pub shape: Shape,
}

impl Timing {
    pub fn pulse(start: f64, duration: f64) -> Self {
        Timing { start, duration, count: 1, period: 0.0, shape: Shape::Monophasic }
    }

    pub fn pulse_length(&self) -> f64 {
        match &self.shape {
            Shape::Monophasic => self.duration,
            Shape::Biphasic { gap } => 2.0 * self.duration + gap,
            Shape::Waveform(waveform) => self.duration.min(waveform.span().high),
        }
    }

    pub fn end(&self) -> f64 {
        self.start + (self.count - 1) as f64 * self.period + self.pulse_length()
    }

    /// When it last changes: its end, or the start of a step that has none.
    pub fn last_edge(&self) -> f64 {
        if self.end().is_finite() { self.end() } else { self.start }
    }

    /// The last pulse to have begun by `t` (or the first), and the time since it began.
    fn locate(&self, t: f64) -> (f64, f64) {
        let since = t - self.start;
        let index =
            if self.count > 1 { (since / self.period).floor().clamp(0.0, (self.count - 1) as f64) } else { 0.0 };
        (index, since - index * self.period)
    }

    /// Whether `t` lies in a pulse.
    pub fn is_on(&self, t: f64) -> bool {
        (0.0..self.pulse_length()).contains(&self.locate(t).1)
    }

    pub fn value(&self, t: f64) -> f64 {
        let since = self.locate(t).1;
        match &self.shape {
            _ if !self.is_on(t) => 0.0,
            Shape::Waveform(waveform) => waveform.value(since),
            Shape::Biphasic { gap } if since >= self.duration => -f64::from(since >= self.duration + gap),
            _ => 1.0,
        }
    }

    /// The exact mean from `t0` to `t1`, so that any pulse delivers its whole charge.
    pub fn mean(&self, t0: f64, t1: f64) -> f64 {
        let within = |since: f64| match &self.shape {
            Shape::Monophasic => since.clamp(0.0, self.duration),
            Shape::Biphasic { gap } => {
                since.clamp(0.0, self.duration) - (since - self.duration - gap).clamp(0.0, self.duration)
            }
            Shape::Waveform(waveform) => waveform.integral(since.clamp(0.0, self.duration)),
        };
        let ((first, from), (last, to)) = (self.locate(t0), self.locate(t1));
        let whole = if last > first { (last - first) * within(self.period) } else { 0.0 };
        (whole + within(to) - within(from)) / (t1 - t0)
    }

    /// Whether the factor jumps between `t0` and `t1`.
    pub fn jumps(&self, t0: f64, t1: f64) -> bool {
        let length = self.pulse_length();
        let edges = match &self.shape {
            Shape::Monophasic => [0.0, length, length, length],
            Shape::Biphasic { gap } => [0.0, self.duration, self.duration + gap, length],
            Shape::Waveform(waveform) => [0.0, waveform.span().low, length, length],
        };
        edges.iter().any(|edge| (0.0..t1 - t0).contains(&self.locate(t1 - edge).1))
    }
}

/// The potential, in mV for each uA, that an electrode sets up outside the fibre.
#[derive(Debug, Clone, PartialEq)]
pub enum Field {
    /// A point `distance` from the fibre along z, in an infinite medium with conductivities along x, y and z.
    Point { distance: f64, conductivity: [f64; 3] },
    /// Samples against the distance along the fibre.
    Sampled(Arc<Vec<Point>>),
}

impl Field {
    /// The potential at `offset` from the point of the fibre that the electrode stands over, `x` along the fibre.
    pub fn potential(&self, offset: [f64; 3], x: f64) -> f64 {
        match self {
            Field::Point { distance, conductivity: [sx, sy, sz] } => {
                let [x, y, z] = [offset[0], offset[1], offset[2] - distance];
                1.0 / (4.0 * std::f64::consts::PI * (sy * sz * x * x + sx * sz * y * y + sx * sy * z * z).sqrt())
            }
            Field::Sampled(samples) => {
                linear(samples, x.clamp(samples[0].x, samples[samples.len() - 1].x)).unwrap_or(0.0)
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    /// uA into the cell.
    Current,
    /// uA/cm2 into a patch.
    Density,
    /// An ideal clamp, in mV.
    Clamp,
    /// uA into the medium.
    Electrode(Field),
}

/// A `[[stimulus]]` or an `[[electrode]]`.
#[derive(Debug, Clone, PartialEq)]
pub struct Stimulus {
    /// Its key in the model, such as `stimulus.0`.
    pub key: String,
    pub at: Position,
    pub action: Action,
    /// `None` until it is chosen, as about three times threshold.
    pub amplitude: Option<f64>,
    pub timing: Timing,
    /// Whether the duration too is left to choose.
    pub open_duration: bool,
}

impl Stimulus {
    /// A pulse at the start of the fibre, with its amplitude and duration left to choose.
    pub fn automatic(action: Action) -> Self {
        let timing = Timing::pulse(0.0, f64::INFINITY);
        Stimulus { key: "stimulus.0".into(), at: Position::START, action, amplitude: None, timing, open_duration: true }
    }

    pub fn is_electrode(&self) -> bool {
        matches!(self.action, Action::Electrode(_))
    }

    /// The kind of quantity that the amplitude is.
    pub fn dimension(&self) -> crate::units::Dimension {
        use crate::units::Dimension::*;
        match self.action {
            Action::Current | Action::Electrode(_) => Current,
            Action::Density => CurrentDensity,
            Action::Clamp => Voltage,
        }
    }
}
