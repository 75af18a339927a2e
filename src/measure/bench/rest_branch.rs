//! How the resting state of a membrane moves as a steady current grows, and where it loses its stability.

use crate::model::membrane::Membrane;
use crate::numerics::linspace;
use crate::numerics::search::bisect;

/// In mV from rest: the branch is sampled from here to there, every eighth of a mV.
const LOWEST: f64 = -30.0;
const HIGHEST: f64 = 80.0;
const SAMPLES: usize = 881;
/// In 1/ms: an eigenvalue with a smaller imaginary part is real.
const LEAST_OSCILLATION: f64 = 1e-6;

/// A voltage, and the steady current that holds the membrane there.
#[derive(Debug, Clone, Copy)]
pub struct FixedPoint {
    pub current: f64,
    pub voltage: f64,
    pub is_stable: bool,
}

/// A fixed point at which stability is gained or lost.
#[derive(Debug, Clone, Copy)]
pub struct Bifurcation {
    pub current: f64,
    pub voltage: f64,
    /// Whether it is an oscillation that grows or dies there.
    pub is_hopf: bool,
}

#[derive(Debug, Clone)]
pub struct RestBranch {
    /// Both by rising voltage.
    pub points: Vec<FixedPoint>,
    pub bifurcations: Vec<Bifurcation>,
    /// The least current at which a stable rest is lost.
    pub rest_lost_at: Option<f64>,
}

fn bifurcation_between(membrane: &Membrane, below: FixedPoint, above: FixedPoint) -> Bifurcation {
    let voltage = bisect(below.voltage, above.voltage, |voltage| membrane.is_stable(voltage) == above.is_stable);
    let is_hopf = membrane.leading_eigenvalue(voltage).im.abs() > LEAST_OSCILLATION;
    Bifurcation { current: membrane.steady_current(voltage), voltage, is_hopf }
}

impl RestBranch {
    pub fn of(membrane: &Membrane, rest: f64) -> RestBranch {
        let fixed_point = |voltage: f64| FixedPoint {
            current: membrane.steady_current(voltage),
            voltage,
            is_stable: membrane.is_stable(voltage),
        };
        let points: Vec<FixedPoint> = linspace(rest + LOWEST, rest + HIGHEST, SAMPLES).map(fixed_point).collect();
        let mut bifurcations = Vec::new();
        for (&below, &above) in points.iter().zip(&points[1..]) {
            if below.is_stable != above.is_stable {
                bifurcations.push(bifurcation_between(membrane, below, above));
            }
        }
        let first_above_rest = bifurcations.iter().find(|bifurcation| bifurcation.voltage > rest);
        let rest_lost_at = first_above_rest.filter(|_| membrane.is_stable(rest)).map(|bifurcation| bifurcation.current);
        RestBranch { points, bifurcations, rest_lost_at }
    }

    pub fn hopf_points(&self) -> Vec<Bifurcation> {
        self.bifurcations.iter().copied().filter(|bifurcation| bifurcation.is_hopf).collect()
    }
}
