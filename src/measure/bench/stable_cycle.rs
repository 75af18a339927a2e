//! Finding the stable cycle of a membrane, by waiting until its spikes repeat.

use super::cycle::{Cycle, integrator};
use crate::control::Cancel;
use crate::error::{Error, Result};
use crate::model::membrane::{Membrane, VOLTAGE};
use crate::numerics::Point;
use crate::numerics::search::bisect;
use crate::solver::QuickMembrane;

/// In ms: slower firing counts as none.
const LONGEST_PERIOD: f64 = 2000.0;
/// Firing that has not repeated after this many ms, or this many peaks, never does.
const LONGEST_WAIT: f64 = 3.0 * LONGEST_PERIOD;
const MOST_PEAKS: usize = 1500;
/// In mV: a smaller swing is no spike, and one below the second is only the integrator's error.
const LEAST_SWING: f64 = 0.1;
const NOISE_SWING: f64 = 1e-4;
/// Two periods, and two swings, that agree to this share repeat.
const REPEATS: f64 = 5e-6;
/// A state in which nothing changes faster than this, per ms, is still.
const STILL: f64 = 1e-5;

/// The voltage at the end of one step of the integrator.
#[derive(Clone, Copy)]
struct Moment {
    time: f64,
    voltage: f64,
    slope: f64,
}

/// Where the cubic that joins two moments turns.
fn turning_point(before: Moment, after: Moment) -> Point {
    // v = v0 + a x + b x^2 + c x^3, with x from 0 to 1.
    let step = after.time - before.time;
    let a = step * before.slope;
    let b = 3.0 * (after.voltage - before.voltage) - step * (2.0 * before.slope + after.slope);
    let c = 2.0 * (before.voltage - after.voltage) + step * (before.slope + after.slope);
    let x = bisect(0.0, 1.0, |x| (a + x * (2.0 * b + 3.0 * c * x)) * before.slope < 0.0);
    Point::new(before.time + x * step, before.voltage + x * (a + x * (b + c * x)))
}

#[derive(Clone, Copy)]
struct Peak {
    time: f64,
    height: f64,
    /// The lowest voltage since the peak before. It is NaN for a first peak that no trough came before.
    trough: f64,
}

impl Peak {
    fn swing(&self) -> f64 {
        self.height - self.trough
    }

    /// The voltage about which it oscillates.
    fn middle(&self) -> f64 {
        self.height - 0.5 * self.swing()
    }
}

/// What the peaks so far show.
enum Behaviour {
    Undecided,
    Rests,
    Fires { period: f64 },
}

/// The peaks of the voltage, as they come.
struct Peaks<'a> {
    membrane: &'a Membrane,
    counted: Vec<Peak>,
    /// The lowest voltage since the last of them; NaN until there has been a trough.
    trough: f64,
}

impl Peaks<'_> {
    fn time_of_last(&self) -> f64 {
        self.counted.last().map_or(0.0, |peak| peak.time)
    }

    /// A small hump between spikes is no peak of its own.
    fn is_hump(&self, peak: Peak) -> bool {
        let is_dwarfed_by =
            |last: &Peak| peak.swing() < 0.3 * last.swing() && peak.time < last.time + 0.2 * LONGEST_PERIOD;
        peak.swing() < LEAST_SWING || self.counted.last().is_some_and(is_dwarfed_by)
    }

    /// Whether the oscillation has rung down about a stable rest.
    fn has_died_away(&self, peak: Peak) -> bool {
        let is_faint = peak.swing() < LEAST_SWING && peak.swing() > NOISE_SWING;
        is_faint && self.counted.len() > 3 && self.membrane.is_stable(peak.middle())
    }

    fn add(&mut self, top: Point) -> Behaviour {
        let peak = Peak { time: top.x, height: top.y, trough: self.trough };
        if self.has_died_away(peak) {
            return Behaviour::Rests;
        }
        if self.is_hump(peak) {
            self.trough = self.trough.min(peak.height);
            return Behaviour::Undecided;
        }
        self.counted.push(peak);
        self.trough = f64::NAN;
        self.behaviour()
    }

    fn behaviour(&self) -> Behaviour {
        let &[.., first, second, last] = &self.counted[..] else { return Behaviour::Undecided };
        let period = last.time - second.time;
        let agree = |a: f64, b: f64| (a / b - 1.0).abs() < REPEATS;
        if agree(period, second.time - first.time) && agree(second.swing(), last.swing()) {
            return Behaviour::Fires { period };
        }
        if self.counted.len() < MOST_PEAKS && last.time <= LONGEST_WAIT {
            return Behaviour::Undecided;
        }
        // It never repeats, as in bursts. The latter half of the peaks gives the mean period, unless they are fading.
        let latter_half = &self.counted[self.counted.len() / 2..];
        let halfway = latter_half[0];
        if last.swing() < 0.9 * halfway.swing() && self.membrane.is_stable(last.middle()) {
            return Behaviour::Rests;
        }
        Behaviour::Fires { period: (last.time - halfway.time) / (latter_half.len() - 1) as f64 }
    }
}

/// The cycle that the membrane settles on from `start`, or `None` if it comes to rest. Of firing
/// that never repeats, such as bursts, it gives the mean period.
pub fn find_stable_cycle(quick: &QuickMembrane, current: f64, start: &[f64], cancel: &Cancel) -> Result<Option<Cycle>> {
    let membrane = quick.membrane;
    let mut solution = integrator(quick, current, start);
    let mut peaks = Peaks { membrane, counted: Vec::new(), trough: f64::NAN };
    let mut now = Moment { time: solution.t, voltage: solution.y[VOLTAGE], slope: solution.slope()[VOLTAGE] };
    loop {
        cancel.check()?;
        let before = now;
        if !solution.step(f64::INFINITY) {
            return Err(Error::Numerical(format!("the membrane's equations cannot be followed at {current} uA/cm2")));
        }
        now = Moment { time: solution.t, voltage: solution.y[VOLTAGE], slope: solution.slope()[VOLTAGE] };
        let is_still = solution.slope().iter().all(|slope| slope.abs() < STILL);
        if now.time > peaks.time_of_last() + LONGEST_PERIOD || (is_still && membrane.is_stable(now.voltage)) {
            return Ok(None);
        }
        if before.slope < 0.0 && now.slope >= 0.0 {
            peaks.trough = turning_point(before, now).y.min(peaks.trough);
        } else if before.slope > 0.0 && now.slope <= 0.0 {
            match peaks.add(turning_point(before, now)) {
                Behaviour::Undecided => {}
                Behaviour::Rests => return Ok(None),
                Behaviour::Fires { period } => {
                    let last = peaks.counted[peaks.counted.len() - 1];
                    return Ok(Some(Cycle {
                        current,
                        period,
                        highest: last.height,
                        lowest: last.trough,
                        state: solution.y,
                    }));
                }
            }
        }
    }
}
