//! The potential that an electrode sets up in the medium around the fibre.

use crate::numerics::Point;
use crate::numerics::interpolate::linear;
use std::f64::consts::PI;
use std::sync::Arc;

/// The potential, in mV for each uA, that an electrode sets up outside the fibre.
#[derive(Debug, Clone, PartialEq)]
pub enum Field {
    /// A point source in an infinite medium.
    Point {
        /// How far it stands from the fibre along z, in cm.
        distance: f64,
        /// The conductivities of the medium along x, y and z, in mS/cm.
        conductivity: [f64; 3],
    },
    /// The potential (`y`) against the distance along the fibre (`x`, in cm). It is linear between
    /// the samples, and level beyond them.
    Sampled(Arc<Vec<Point>>),
}

impl Field {
    /// The potential at one place on the cell, which is given in two ways. A point source uses `offset`,
    /// from the point of the fibre that it stands over. Samples use the distance `along` the fibre.
    pub fn potential(&self, offset: [f64; 3], along: f64) -> f64 {
        match self {
            Field::Point { distance, conductivity } => {
                let [x, y, z] = offset;
                point_source_potential([x, y, z - distance], *conductivity)
            }
            Field::Sampled(samples) => {
                let first = samples[0].x;
                let last = samples[samples.len() - 1].x;
                linear(samples, along.clamp(first, last)).unwrap_or(0.0)
            }
        }
    }
}

/// The potential of a unit current in an anisotropic medium. Where the three conductivities all
/// equal s, this is the familiar `1 / (4 pi s r)`.
fn point_source_potential(from_source: [f64; 3], conductivity: [f64; 3]) -> f64 {
    let [x, y, z] = from_source;
    let [sx, sy, sz] = conductivity;
    1.0 / (4.0 * PI * (sy * sz * x * x + sx * sz * y * y + sx * sy * z * z).sqrt())
}
