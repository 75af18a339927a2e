//! Ion channels: gates and the current through an open channel.

use super::expression::Expression;
pub use super::ions::OpenCurrent;
use super::ions::{self, Ion};
use super::linoid::lin;
use std::sync::Arc;

/// Below this voltage, in mV, the squid's exponential rates are held, so that they stay finite.
/// Every gate is by then fully open or shut and far faster than any time step.
pub const SQUID_FLOOR: f64 = -1000.0;

/// The gates of Hodgkin and Huxley (1952), which have a kernel of their own.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SquidGate {
    M,
    H,
    N,
}

impl SquidGate {
    /// Opening and closing rates at 6.3 degC, in 1/ms.
    fn rates(self, v: f64) -> (f64, f64) {
        let decay = |scale: f64| (-(v.max(SQUID_FLOOR) + 65.0) / scale).exp();
        match self {
            SquidGate::M => (0.1 * lin(v + 40.0, 10.0), 4.0 * decay(18.0)),
            SquidGate::H => (0.07 * decay(20.0), 1.0 / (1.0 + (-(v + 35.0) / 10.0).exp())),
            SquidGate::N => (0.01 * lin(v + 55.0, 10.0), 0.125 * decay(80.0)),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Relaxation {
    pub steady: f64,
    pub rate: f64,
}

/// How a gate moves.
#[derive(Debug, Clone, PartialEq)]
pub enum Kinetics {
    Squid(SquidGate),
    Rates { alpha: Expression, beta: Expression },
    Relaxation { steady: Expression, tau: Expression },
    Instantaneous { steady: Expression },
}

impl Kinetics {
    /// The steady state, and the rate (1/ms) at which it is approached at the reference temperature.
    pub fn relaxation(&self, v: f64, ca: f64) -> Relaxation {
        // Outside the physiological range, where nothing is refused, a fitted rate may turn negative.
        let positive = |expression: &Expression| expression.value(v, ca).max(0.0);
        let of_rates = |(alpha, beta): (f64, f64)| {
            let rate = (alpha + beta).max(1e-300);
            Relaxation { steady: alpha / rate, rate }
        };
        match self {
            Kinetics::Squid(gate) => of_rates(gate.rates(v)),
            Kinetics::Rates { alpha, beta } => of_rates((positive(alpha), positive(beta))),
            Kinetics::Relaxation { steady, tau } => {
                Relaxation { steady: positive(steady), rate: 1.0 / positive(tau).max(1e-100) }
            }
            Kinetics::Instantaneous { steady } => Relaxation { steady: positive(steady), rate: f64::INFINITY },
        }
    }

    pub fn is_instantaneous(&self) -> bool {
        matches!(self, Kinetics::Instantaneous { .. })
    }

    pub fn reads_calcium(&self) -> bool {
        match self {
            Kinetics::Squid(_) => false,
            Kinetics::Rates { alpha: a, beta: b } | Kinetics::Relaxation { steady: a, tau: b } => {
                a.reads_calcium() || b.reads_calcium()
            }
            Kinetics::Instantaneous { steady } => steady.reads_calcium(),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Gate {
    pub name: String,
    pub power: f64,
    pub kinetics: Arc<Kinetics>,
    /// What the temperature multiplies the rates by.
    pub rate_factor: f64,
}

impl Gate {
    /// The steady state and the rate (1/ms) at the membrane's temperature.
    pub fn relaxation(&self, v: f64, ca: f64) -> Relaxation {
        let crate::model::channel::Relaxation { steady, rate } = self.kinetics.relaxation(v, ca);
        Relaxation { steady, rate: rate * self.rate_factor }
    }

    /// The value `time` after it was `x`, at a fixed voltage.
    pub fn relax(&self, x: f64, v: f64, ca: f64, time: f64) -> f64 {
        let crate::model::channel::Relaxation { steady, rate } = self.relaxation(v, ca);
        if rate.is_finite() { steady + (x - steady) * (-rate * time).exp() } else { steady }
    }

    /// The gate's factor in the open probability.
    pub fn raise(&self, x: f64) -> f64 {
        if self.power.fract() == 0.0 { x.powi(self.power as i32) } else { x.max(0.0).powf(self.power) }
    }
}

/// The current through open channels, per unit of their conductance or permeability.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DrivingForce {
    Ohmic {
        reversal: f64,
    },
    /// Ohmic, reversing at the Nernst potential of the calcium pool.
    CalciumNernst {
        outside: f64,
        temperature: f64,
    },
    /// Goldman-Hodgkin-Katz. With no `inside`, that is the calcium pool.
    ConstantField {
        valence: f64,
        inside: Option<f64>,
        outside: f64,
        temperature: f64,
    },
}

impl DrivingForce {
    /// The current, outward positive, and its derivative by voltage.
    pub fn at(&self, v: f64, ca: f64) -> OpenCurrent {
        match *self {
            DrivingForce::ConstantField { valence, inside, outside, temperature } => {
                ions::constant_field(valence, inside.unwrap_or(ca), outside, temperature, v)
            }
            _ => OpenCurrent { current: v - self.reversal(ca), slope: 1.0 },
        }
    }

    pub fn reversal(&self, ca: f64) -> f64 {
        match *self {
            DrivingForce::Ohmic { reversal } => reversal,
            DrivingForce::CalciumNernst { outside, temperature } => {
                ions::nernst(2.0, ca.max(1e-30), outside, temperature)
            }
            DrivingForce::ConstantField { valence, inside, outside, temperature } => {
                ions::nernst(valence, inside.unwrap_or(ca), outside, temperature)
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Channel {
    pub name: String,
    pub ion: Option<Ion>,
    /// Conductance (mS/cm2) when fully open; for a constant-field current, permeability (cm/ms).
    pub maximum: f64,
    pub driving_force: DrivingForce,
    pub gates: Vec<Gate>,
    /// Conductance of one channel, in mS. Only set where channels are to be counted.
    pub unitary: Option<f64>,
}

impl Channel {
    /// Whether the two differ only in numbers that the solver keeps for each node.
    pub fn same_mechanism(&self, other: &Channel) -> bool {
        let same_gate = |(a, b): (&Gate, &Gate)| (&a.name, a.power, &a.kinetics) == (&b.name, b.power, &b.kinetics);
        let ohmic = |channel: &Channel| matches!(channel.driving_force, DrivingForce::Ohmic { .. });
        (&self.name, self.ion, self.unitary, self.gates.len())
            == (&other.name, other.ion, other.unitary, other.gates.len())
            && ohmic(self) == ohmic(other)
            && self.gates.iter().zip(&other.gates).all(same_gate)
    }
}
