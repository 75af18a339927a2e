//! The sentences that say how the velocity and the length constant were found.

use crate::figure::caption::typeset_value;
use crate::measure::length_constant::LengthConstant;
use crate::measure::velocity::Velocity;
use crate::model::Model;
use crate::units::Dimension::{Length, Time};
use crate::units::with_error;

pub fn velocity_sentences(velocity: &Velocity, model: &Model) -> Option<String> {
    let result = format!("{} m/s", with_error(velocity.velocity_m_per_s?, velocity.error_m_per_s?));
    let subject = if model.cell.is_uniform() {
        "steady conduction velocity, on a separate fibre of the same kind,"
    } else {
        "mean conduction velocity"
    };
    let method = format!("The {subject} was found from the times at which the spike crossed half its height");
    let (Some(finest), Some(observed_order)) = (velocity.grids.last(), velocity.observed_order) else {
        return Some(format!("{method}, and was {result}."));
    };
    Some(format!(
        "{method}, on {} grids of its own, each twice as fine as the one before (the finest Δt was {}; \
         observed order {observed_order:.2}). Richardson extrapolation gave {result}.",
        velocity.grids.len(),
        typeset_value(finest.dt_ms, Time),
    ))
}

pub fn length_constant_sentence(lengths: &LengthConstant) -> Option<String> {
    let length_constant = typeset_value(lengths.decay.theoretical?, Length);
    let span = if lengths.length_constant_error_um.is_some() { " from node to node" } else { "" };
    let check = ", and checked against the simulated steady response to a small current";
    let check = if lengths.decay.fitted.is_some() { check } else { "" };
    Some(format!(
        "The length constant{span}, {length_constant}, was computed from the slope conductance at rest{check}."
    ))
}
