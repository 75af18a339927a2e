//! What a run records.

use super::geometry::Position;
use super::stimulus::Field;

/// A quantity that can be recorded. Channels and gates go by name.
#[derive(Debug, Clone, PartialEq)]
pub enum Variable {
    Voltage,
    Calcium,
    Gate {
        channel: String,
        gate: String,
    },
    Conductance(String),
    Current(String),
    /// Ionic plus capacitive.
    MembraneCurrent,
    /// What each voltage clamp injects.
    ClampCurrent,
    /// On a myelinated fibre, the potential across axolemma and myelin together.
    FibrePotential,
}

impl Variable {
    pub fn name(&self) -> String {
        match self {
            Variable::Voltage => "v".into(),
            Variable::Calcium => "ca".into(),
            Variable::Gate { channel, gate } => format!("{channel}.{gate}"),
            Variable::Conductance(channel) => format!("{channel}.conductance"),
            Variable::Current(channel) => format!("{channel}.current"),
            Variable::MembraneCurrent => "membrane_current".into(),
            Variable::ClampCurrent => "clamp_current".into(),
            Variable::FibrePotential => "fibre_potential".into(),
        }
    }

    pub fn unit(&self) -> &'static str {
        match self {
            Variable::Voltage | Variable::FibrePotential => "mV",
            Variable::Calcium => "mM",
            Variable::Gate { .. } => "1",
            Variable::Conductance(_) => "mS/cm2",
            Variable::Current(_) | Variable::MembraneCurrent => "uA/cm2",
            Variable::ClampCurrent => "uA",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Contact {
    pub at: Position,
    pub field: Field,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub variables: Vec<Variable>,
    pub interval: Option<f64>,
    pub spacing: Option<f64>,
    /// Exactly these positions, in place of a spacing.
    pub at: Option<Vec<Position>>,
    /// Points in the medium at which the potential is recorded.
    pub contacts: Vec<Contact>,
    pub double_precision: bool,
    pub spike_threshold: f64,
}
