//! A limit cycle: steady firing under a steady current.

use crate::model::system::equations::Role;
use crate::numerics::ode::Integrator;
use crate::solver::QuickMembrane;

/// Of each step of the integrator, relatively.
const TOLERANCE: f64 = 1e-8;

#[derive(Debug, Clone)]
pub struct Cycle {
    /// In uA/cm2.
    pub current: f64,
    /// In ms.
    pub period: f64,
    /// The extremes of the voltage.
    pub highest: f64,
    pub lowest: f64,
    /// A state on it.
    pub state: Vec<f64>,
}

/// The solution from `start` under a steady `current`. Reservoirs are held, since no spike would repeat while they fill.
pub fn integrator<'a>(
    quick: &'a QuickMembrane,
    current: f64,
    start: &[f64],
) -> Integrator<impl FnMut(&[f64], &mut [f64]) + use<'a>> {
    let reservoirs: Vec<usize> =
        (0..start.len()).filter(|&place| quick.membrane.role_of(place) == Some(Role::Reservoir)).collect();
    let equations = move |state: &[f64], derivative: &mut [f64]| {
        quick.derivative(state, current, derivative);
        reservoirs.iter().for_each(|&place| derivative[place] = 0.0);
    };
    Integrator::new(equations, start, TOLERANCE)
}
