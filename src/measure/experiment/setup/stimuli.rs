//! The duration and the amplitude of a stimulus that was given none.

use crate::control::Cancel;
use crate::error::Result;
use crate::measure::experiment::amplitude::{amplitude_for_response, estimate_threshold};
use crate::measure::experiment::scales::Scales;
use crate::measure::experiment::trial::Trial;
use crate::model::Model;
use crate::model::stimulus::Stimulus;
use crate::numerics::{round_down, round_figures};

/// An automatic pulse lasts this many rise times of the spike.
pub const RISE_TIMES_IN_A_PULSE: f64 = 2.0;
const MULTIPLE_OF_THRESHOLD: f64 = 3.0;
/// In mV.
const PASSIVE_RESPONSE: f64 = 10.0;

/// Makes each stimulus with no duration a brief pulse, or where nothing can fire a step.
pub fn choose_pulse_durations(model: &mut Model, scales: &Scales) {
    let preferred = if model.is_active() { round_down(RISE_TIMES_IN_A_PULSE * scales.time) } else { f64::INFINITY };
    for stimulus in model.stimuli.iter_mut().filter(|stimulus| stimulus.open_duration) {
        let timing = &mut stimulus.timing;
        timing.duration = if timing.count > 1 { preferred.min(0.5 * timing.period) } else { preferred };
        stimulus.open_duration = false;
    }
}

/// The amplitude that suits one pulse of `stimulus`, given alone to the model at rest.
fn suitable_amplitude(model: &Model, stimulus: &Stimulus, scales: &Scales, cancel: &Cancel) -> Result<f64> {
    let mut pulse = stimulus.clone();
    pulse.timing.start = 0.0;
    pulse.timing.count = 1;
    let alone = Model { stimuli: vec![pulse], initial_potential: None, ..model.without_noise() };
    let trial = Trial::new(alone, scales.coarse_step_sizes(), scales, cancel)?;
    if model.is_active() {
        Ok(MULTIPLE_OF_THRESHOLD * estimate_threshold(&trial)?)
    } else {
        amplitude_for_response(&trial, 0, PASSIVE_RESPONSE)
    }
}

/// Gives each stimulus with no amplitude about three times its threshold, or on a passive membrane about 10 mV.
pub fn choose_amplitudes(model: &mut Model, scales: &Scales, cancel: &Cancel) -> Result<()> {
    for index in 0..model.stimuli.len() {
        if model.stimuli[index].amplitude.is_none() {
            let amplitude = suitable_amplitude(model, &model.stimuli[index], scales, cancel)?;
            model.stimuli[index].amplitude = Some(round_figures(amplitude, 2));
        }
    }
    Ok(())
}
