//! The fall of a steady response along the fibre, and the length constant that fits it.

use crate::numerics::Point;
use crate::numerics::search::minimise;

/// The fit uses about this many points of the profile.
const FITTED_POINTS: usize = 300;
/// A response below this share of that at the input says little about the length constant.
const FAINT: f64 = 1e-3;
/// A cable on which the response falls by less than this share is too short to show any decay.
const LEAST_FALL: f64 = 1e-8;

/// What the figure of a length constant shows. Lengths are in cm.
#[derive(Debug, Clone, Default)]
pub struct Decay {
    /// The steady response, as a share of that at the input, against the distance from the input.
    pub profile: Vec<Point>,
    /// Of the fibre as it is written.
    pub length: f64,
    /// The length constants: by theory, by the fit, and for the sinusoid.
    pub theoretical: Option<f64>,
    pub fitted: Option<f64>,
    pub of_sinusoid: Option<f64>,
}

/// cosh((length - x) / lambda) / cosh(length / lambda), without overflow: the decay along a sealed cable.
pub fn sealed_decay(x: f64, length: f64, lambda: f64) -> f64 {
    ((-x / lambda).exp() + ((x - 2.0 * length) / lambda).exp()) / (1.0 + (-2.0 * length / lambda).exp())
}

/// The length constant whose cosh fits `profile` best, on a cable of `length`.
pub fn fit_length_constant(profile: &[Point], length: f64) -> Option<f64> {
    let points: Vec<Point> = profile.iter().copied().step_by(1 + profile.len() / FITTED_POINTS).collect();
    let farthest = points.iter().rev().find(|point| point.y > FAINT)?;
    let fall = 1.0 - farthest.y;
    if fall <= LEAST_FALL {
        return None;
    }
    // On a long cable the response is faint after seven length constants, and on a short one it falls by half the
    // square of its electrotonic length. These bounds are generous to both.
    let shortest = farthest.x / 20.0;
    let longest = 2.0 * farthest.x / fall.sqrt();
    let misfit = |log_lambda: f64| {
        points.iter().map(|point| (sealed_decay(point.x, length, log_lambda.exp()) - point.y).powi(2)).sum()
    };
    Some(minimise(shortest.ln(), longest.ln(), misfit).exp())
}
