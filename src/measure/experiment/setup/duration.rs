//! The duration of a run that was given none: until the last spike has crossed and the fibre has begun to recover, or
//! until it has settled.

use super::stimuli::pulses_that_sum;
use crate::compat::OldWay;
use crate::control::Cancel;
use crate::error::Result;
use crate::measure::experiment::scales::Scales;
use crate::measure::experiment::trial::watched::Trial;
use crate::model::Model;
use crate::model::stimulus::{Shape, Timing};
use crate::numerics::{round_down, round_figures, steps_in};

/// A membrane has settled after this many time constants.
const TIME_CONSTANTS_TO_SETTLE: f64 = 10.0;
/// An active one under a steady current, or under none, is given this many to show what it does by itself.
const TIME_CONSTANTS_TO_FIRE: f64 = 60.0;
/// The pilot's grid is coarse, so the spike may take this many times as long on the real one.
const PILOT_MARGIN: f64 = 1.05;

/// What a coarse run of the first pulses of each stimulus shows.
struct Pilot {
    /// From the first stimulus to the last arrival of its spike.
    crossing_time: f64,
    /// Whether the spike went everywhere.
    has_crossed: bool,
    longest_delay: f64,
}

impl Pilot {
    fn run(model: &Model, scales: &Scales, cancel: &Cancel) -> Result<Pilot> {
        let of_one_pulse = Pilot::with_pulses(1, model, scales, cancel)?;
        let may_sum = !model.rules.keeps(OldWay::SimpleChoices)
            && timings(model).any(|timing| pulses_that_sum(timing, scales) > 1);
        if of_one_pulse.has_crossed || !may_sum {
            return Ok(of_one_pulse);
        }
        Pilot::with_pulses(u64::MAX, model, scales, cancel)
    }

    fn with_pulses(most: u64, model: &Model, scales: &Scales, cancel: &Cancel) -> Result<Pilot> {
        let mut shortened = model.without_noise();
        let first_start = timings(model).map(|timing| timing.start).fold(f64::INFINITY, f64::min);
        // Nothing new happens in a wait, or in a pulse, that is longer than this.
        let longest = (100.0 * scales.settling_time).max(1e3);
        for timing in shortened.protocol.stimuli.iter_mut().map(|stimulus| &mut stimulus.timing) {
            if let Shape::Wave(wave) = timing.shape {
                timing.duration =
                    timing.duration.min(wave.telling_length().max(TIME_CONSTANTS_TO_SETTLE * scales.settling_time));
            }
            timing.start = (timing.start - first_start).min(longest);
            timing.count = pulses_that_sum(timing, scales).min(most);
            if timing.shape == Shape::Monophasic && timing.duration.is_finite() {
                timing.duration = timing.duration.min(longest);
            }
        }
        let mut trial = Trial::new(shortened, scales.coarse_step_sizes(), scales, cancel)?;
        let has_crossed = trial.run_until(Trial::has_crossed)?;
        let crossing_time = trial.stations().iter().map(|station| station.arrival).fold(0.0, f64::max);
        Ok(Pilot { crossing_time, has_crossed, longest_delay: trial.longest_delay() })
    }

    /// How long to go on after the last arrival: to show the spike's fall, or to be sure that it is blocked.
    fn tail(&self, scales: &Scales) -> f64 {
        let recovery = 15.0 * scales.time + scales.settling_time.min(50.0 * scales.time);
        if self.has_crossed { recovery } else { recovery.max(1.5 * self.longest_delay) }
    }
}

fn timings(model: &Model) -> impl Iterator<Item = &Timing> {
    model.protocol.stimuli.iter().map(|stimulus| &stimulus.timing)
}

fn least_duration(model: &Model, scales: &Scales, cancel: &Cancel) -> Result<f64> {
    let has_endless_step = timings(model).any(|timing| timing.end().is_infinite());
    // The table of a drug that stays is meant to outlast the run.
    let passing_scales = model.protocol.scale_timings().filter(|timing| timing.jumps_of_a_table()[1].is_none());
    let last_edge = timings(model).chain(passing_scales).map(Timing::last_edge).fold(0.0, f64::max);
    let may_fire_by_itself = model.cell.is_active() && (has_endless_step || model.protocol.stimuli.is_empty());
    let time_constants = if may_fire_by_itself { TIME_CONSTANTS_TO_FIRE } else { TIME_CONSTANTS_TO_SETTLE };
    let settled = last_edge + time_constants * scales.settling_time;
    if !model.cell.is_active() || model.protocol.stimuli.is_empty() {
        return Ok(settled);
    }

    let pilot = Pilot::run(model, scales, cancel)?;
    let start_of_last_pulse = |timing: &Timing| timing.start_of(timing.count - 1);
    let last_pulse = timings(model).map(start_of_last_pulse).fold(0.0, f64::max);
    if model.cell.geometry.is_patch() {
        // Under a step, long enough for a few spikes.
        let spikes = if has_endless_step { 3.0 } else { 1.0 };
        let recovered = last_pulse + pilot.crossing_time * spikes + TIME_CONSTANTS_TO_SETTLE * scales.settling_time;
        return Ok(settled.max(recovered));
    }
    Ok((last_pulse + PILOT_MARGIN * pilot.crossing_time).max(last_edge) + pilot.tail(scales))
}

/// A round duration, at most a twentieth longer than is needed.
pub fn choose_duration(model: &Model, scales: &Scales, cancel: &Cancel) -> Result<f64> {
    let least = least_duration(model, scales, cancel)?;
    let unit = round_down(least / 20.0);
    Ok(round_figures(unit * steps_in(least, unit), 6))
}
