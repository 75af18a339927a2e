//! The sentences that say how the velocity and the length constant were found.

use crate::figure::caption::typeset_value;
use crate::measure::length_constant::LengthConstant;
use crate::measure::velocity::{M_PER_S, Velocity};
use crate::model::Model;
use crate::units::Dimension::{Length, Time};
use crate::units::with_error;

/// What the methods say of a measured velocity.
struct ReportedVelocity {
    speed_m_per_s: f64,
    error_m_per_s: f64,
    extrapolation: Option<Extrapolation>,
}

/// The grids from which a result was extrapolated.
struct Extrapolation {
    grid_count: usize,
    finest_dt: f64,
    observed_order: f64,
}

/// `None` if no speed was found.
fn reported_velocity(velocity: &Velocity) -> Option<ReportedVelocity> {
    let (speed, error) = velocity.speed?;
    let extrapolation = match (velocity.rungs.last(), velocity.order) {
        (Some(finest), Some(order)) if order.is_finite() => {
            Some(Extrapolation { grid_count: velocity.rungs.len(), finest_dt: finest.dt, observed_order: order })
        }
        _ => None,
    };
    Some(ReportedVelocity { speed_m_per_s: M_PER_S * speed, error_m_per_s: M_PER_S * error, extrapolation })
}

/// The length constant that follows from the slope conductance at rest, in cm.
fn reported_length_constant(lengths: &LengthConstant) -> Option<f64> {
    lengths.slope
}

pub fn velocity_sentences(velocity: &Velocity, model: &Model) -> Option<String> {
    let reported = reported_velocity(velocity)?;
    let result = format!("{} m/s", with_error(reported.speed_m_per_s, reported.error_m_per_s));
    let subject = if model.is_uniform() {
        "steady conduction velocity, on a separate fibre of the same kind,"
    } else {
        "mean conduction velocity"
    };
    let method = format!("The {subject} was found from the times at which the spike crossed half its height");
    let Some(Extrapolation { grid_count, finest_dt, observed_order }) = reported.extrapolation else {
        return Some(format!("{method}, and was {result}."));
    };
    Some(format!(
        "{method}, on {grid_count} grids, each twice as fine as the one before (the finest Δt was {}; \
         observed order {observed_order:.2}). Richardson extrapolation gave {result}.",
        typeset_value(finest_dt, Time),
    ))
}

pub fn length_constant_sentence(lengths: &LengthConstant) -> Option<String> {
    let length_constant = typeset_value(reported_length_constant(lengths)?, Length);
    Some(format!(
        "The length constant, {length_constant}, was computed from the slope conductance at rest, \
         and checked against the simulated steady response to a small current."
    ))
}
