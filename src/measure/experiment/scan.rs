//! The first search for a threshold, with nothing known of where it is.
//!
//! A stronger stimulus may block the spike that it starts, so that only a window of amplitudes fires. The scan therefore
//! begins where nothing fires at all, and goes up in small steps. Where a failure lasts longer than those beside it, a
//! narrower window may be near, and it looks closer.

use super::amplitude_trials::{AmplitudeTrials, Reach};
use crate::error::Result;
use crate::numerics::Interval;
use crate::numerics::search::{Bracket, Search, Transition};

/// Of the factor on the linear guess.
pub const FACTORS: Interval = Interval::new(1e-4, 1e3);
/// The ratio of one amplitude to the last.
const SMALL_STEP: f64 = 1.1;
/// Beyond this factor the stimulus is of volts, and the steps are longer.
const HUGE_FACTOR: f64 = 100.0;
const STEP_WHEN_HUGE: f64 = 1.25;
/// A failure is a near miss if it lasts longer than the next by this many rise times.
const NEAR_MISS: f64 = 0.25;
/// A closer look halves the step this many times, to under a per cent.
const HALVINGS: u32 = 4;
const MOST_CLOSER_LOOKS: u32 = 4;

#[derive(Debug, Clone, Copy)]
struct Failure {
    factor: f64,
    lasted_until: f64,
}

/// What a scan found.
#[derive(Debug, Clone, Copy)]
pub struct Scanned {
    pub transition: Transition,
    /// Whether something nearly fired below the transition. On a finer grid it may do so.
    pub had_near_miss: bool,
}

struct Scan<'a> {
    trials: &'a mut AmplitudeTrials,
    reach: Reach,
    closer_looks: u32,
}

impl Scan<'_> {
    /// There is no failure if it succeeds.
    fn attempt(&mut self, factor: f64) -> Result<Option<Failure>> {
        let response = self.trials.respond(factor, self.reach)?;
        Ok((!response.succeeds).then_some(Failure { factor, lasted_until: response.lasted_until }))
    }

    /// Halves the guess until nothing fires anywhere. There is no such factor if even the least succeeds.
    fn quiet_factor(&mut self) -> Result<Option<Failure>> {
        let mut factor = 1.0;
        loop {
            let response = self.trials.respond(factor, self.reach)?;
            if !response.fired_anywhere || factor <= FACTORS.low {
                return Ok((!response.succeeds).then_some(Failure { factor, lasted_until: response.lasted_until }));
            }
            factor /= 2.0;
        }
    }

    fn step_after(&self, factor: f64) -> f64 {
        let ratio = match factor {
            _ if self.trials.is_monotonic() => 2.0,
            ..HUGE_FACTOR => SMALL_STEP,
            _ => STEP_WHEN_HUGE,
        };
        (ratio * factor).min(FACTORS.high)
    }

    fn is_near_miss(&self, [before, middle, after]: [Failure; 3]) -> bool {
        let margin = NEAR_MISS * self.trials.start.scales.time;
        middle.lasted_until >= before.lasted_until && middle.lasted_until > after.lasted_until + margin
    }

    /// Closes in on the failure that lasts longest, until it meets a success.
    fn look_closer(&mut self, [mut before, mut middle, mut after]: [Failure; 3]) -> Result<Option<Bracket>> {
        self.closer_looks += 1;
        for _ in 0..HALVINGS {
            let lower = 0.5 * (before.factor + middle.factor);
            let Some(lower) = self.attempt(lower)? else {
                return Ok(Some(Bracket { fails: before.factor, passes: lower }));
            };
            let upper = 0.5 * (middle.factor + after.factor);
            let Some(upper) = self.attempt(upper)? else {
                return Ok(Some(Bracket { fails: middle.factor, passes: upper }));
            };
            [before, middle, after] = if lower.lasted_until > middle.lasted_until.max(upper.lasted_until) {
                [before, lower, middle]
            } else if upper.lasted_until > middle.lasted_until {
                [middle, upper, after]
            } else {
                [lower, middle, upper]
            };
        }
        Ok(None)
    }

    /// The first success above `quiet`, and the failure just below it.
    fn first_success_above(&mut self, quiet: Failure) -> Result<Option<Bracket>> {
        let (mut before, mut last) = (quiet, quiet);
        while last.factor < FACTORS.high {
            let factor = self.step_after(last.factor);
            let Some(next) = self.attempt(factor)? else {
                return Ok(Some(Bracket { fails: last.factor, passes: factor }));
            };
            let may_look = self.closer_looks < MOST_CLOSER_LOOKS && !self.trials.is_monotonic();
            if may_look
                && self.is_near_miss([before, last, next])
                && let Some(bracket) = self.look_closer([before, last, next])?
            {
                return Ok(Some(bracket));
            }
            (before, last) = (last, next);
        }
        Ok(None)
    }
}

/// The least factor at which a spike goes as far as `reach`, to the relative `width`.
pub fn scan(trials: &mut AmplitudeTrials, reach: Reach, width: f64) -> Result<Scanned> {
    trials.may_hurry = false;
    let mut scan = Scan { trials, reach, closer_looks: 0 };
    let Some(quiet) = scan.quiet_factor()? else {
        return Ok(Scanned { transition: Transition::Always, had_near_miss: false });
    };
    let bracket = scan.first_success_above(quiet)?;
    let had_near_miss = scan.closer_looks > 0;
    let Some(bracket) = bracket else { return Ok(Scanned { transition: Transition::Never, had_near_miss }) };
    trials.may_hurry = true;
    let search = Search { start: bracket.passes, bounds: FACTORS, tolerance: width };
    Ok(Scanned { transition: search.narrow(bracket, |factor| trials.succeeds(factor, reach))?, had_near_miss })
}
