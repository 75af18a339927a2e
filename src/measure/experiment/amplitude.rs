//! Which stimulus a search varies, and first guesses at how strong it must be.

use super::goal::Goal;
use super::judge::verdict_without_running;
use super::trial::Trial;
use crate::error::{Error, Result, excerpt, suggest};
use crate::model::Model;
use crate::model::stimulus::{Action, Stimulus};
use crate::numerics::Interval;
use crate::numerics::search::{Search, Transition};
use crate::simulation::Cell;
use crate::simulation::drive::{Drive, Target};

/// In mV: about the depolarisation at which a membrane fires.
pub const TYPICAL_THRESHOLD: f64 = 15.0;
/// In mV: the greatest outside potential of a probing electrode.
const PROBING_POTENTIAL: f64 = 0.1;

/// The index of the stimulus that `key` names; by default the first electrode, else the first stimulus.
pub fn find_target(model: &Model, key: Option<&str>) -> Result<usize> {
    let stimuli = &model.stimuli;
    let index = match key {
        Some(key) => find_stimulus(stimuli, key)?,
        None => stimuli.iter().position(Stimulus::is_electrode).unwrap_or(0),
    };
    let Some(target) = stimuli.get(index) else {
        let fault = Error::input("there is no stimulus to search with");
        return Err(fault.key("stimulus").help("add one, or leave the key out"));
    };
    if target.action == Action::Clamp && model.geometry.is_patch() {
        let fault = Error::input("a clamped patch cannot fire, so it has no threshold");
        return Err(fault.key(&target.key).help("inject a current"));
    }
    Ok(index)
}

fn find_stimulus(stimuli: &[Stimulus], key: &str) -> Result<usize> {
    stimuli.iter().position(|stimulus| stimulus.key.eq_ignore_ascii_case(key.trim())).ok_or_else(|| {
        Error::input(format!("the model has no `{}`", excerpt(key)))
            .help(suggest("", stimuli.iter().map(|stimulus| stimulus.key.as_str())))
    })
}

/// An amplitude for `drive`, lasting `span`, that is small enough for the membrane to stay linear and large enough to
/// stand above rounding. A clamp has none: it sets the voltage itself.
fn probing_amplitude(cell: &Cell, drive: &Drive, span: f64) -> Option<f64> {
    match &*drive.target {
        Target::Clamp { .. } => None,
        // The current that would charge its own compartment by 1 mV.
        &Target::Current { node, scale } => {
            Some(cell.mesh.area[node] * cell.mesh.membrane(node).capacitance / (scale * span))
        }
        Target::Field { potential, .. } => {
            let greatest = potential.iter().fold(1e-300, |greatest: f64, potential| greatest.max(potential.abs()));
            Some(-PROBING_POTENTIAL / greatest)
        }
    }
}

/// The most that `drive` alone moves the voltage at any station, within `span` from now.
fn greatest_response(trial: &Trial, drive: Drive, span: f64) -> Result<f64> {
    let mut driven = trial.simulation.clone();
    driven.drives = vec![drive];
    let mut undriven = trial.simulation.clone();
    undriven.drives = Vec::new();
    let end = trial.time() + span;
    let mut greatest = 0.0f64;
    while driven.time() < end {
        driven.step()?;
        undriven.step()?;
        for &node in &trial.station_tree.nodes {
            greatest = greatest.max((driven.voltage(node) - undriven.voltage(node)).abs());
        }
    }
    Ok(greatest)
}

/// The amplitude at which the stimulus with the index `stimulus` moves the voltage by `height` at most, were the
/// membrane linear. It is cathodic for an electrode.
pub fn amplitude_for_response(trial: &Trial, stimulus: usize, height: f64) -> Result<f64> {
    let cell = trial.cell();
    let mut drive = trial.simulation.drives[stimulus].clone();
    drive.timing.start = trial.time();
    // An active membrane fires early in a long pulse, if at all.
    let time_constants = if cell.model.is_active() { 3.0 } else { 10.0 };
    let span = drive.timing.pulse_length().min(time_constants * trial.scales.settling_time);
    let Some(probe) = probing_amplitude(cell, &drive, span) else { return Ok(height) };
    drive.amplitude = probe;

    let amplitude = probe * height / greatest_response(trial, drive, span)?;
    if !amplitude.is_finite() {
        return Err(Error::input("this stimulus has no effect on the membrane").key(&cell.model.stimuli[stimulus].key));
    }
    Ok(amplitude)
}

/// The threshold of the only stimulus of `start`, to a tenth. If it has none, an amplitude that should do.
pub fn estimate_threshold(start: &Trial) -> Result<f64> {
    /// Of the factor on the linear guess.
    const SEARCH: Search = Search { start: 1.0, bounds: Interval::new(0.02, 16.0), tolerance: 0.1 };
    let guess = amplitude_for_response(start, 0, TYPICAL_THRESHOLD)?;
    if !start.scales.excitable || verdict_without_running(start.cell())?.is_some() {
        return Ok(guess);
    }
    let goal = Goal::of(start, 0);
    let transition = SEARCH.first_true(|factor| {
        let mut trial = start.clone();
        trial.simulation.drives[0].amplitude = factor * guess;
        trial.run_until(|trial| trial.fired_at(goal.near))
    })?;
    Ok(match transition {
        Transition::Between { below, above } => guess * (0.5 * (below + above)),
        Transition::Never | Transition::Always => guess,
    })
}
