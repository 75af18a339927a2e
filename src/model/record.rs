//! What a run records.

use super::geometry::Position;
use super::stimulus::Field;

/// A quantity that can be recorded. Channels and gates go by name.
#[derive(Debug, Clone, PartialEq)]
pub enum Variable {
    /// The potential across the membrane.
    Voltage,
    /// The concentration in the calcium pool.
    Calcium,
    /// One gating variable of a channel.
    Gate { channel: String, gate: String },
    /// A gate, a concentration or the like that belongs to a system, with its unit.
    OfSystem { name: String, unit: String },
    /// The conductance density of the channel of this name.
    Conductance(String),
    /// The current density of the channel of this name.
    Current(String),
    /// The ionic plus the capacitive current density.
    MembraneCurrent,
    /// That part of it which charges the membrane.
    CapacitiveCurrent,
    /// In the axoplasm, away from the root.
    AxialCurrent,
    /// Of a narrow bath, or of the electrodes' field.
    OutsidePotential,
    /// What each voltage clamp injects.
    ClampCurrent,
    /// On a myelinated fibre, the potential across axolemma and myelin together.
    FibrePotential,
    /// The potential across the myelin of a double cable. It is zero everywhere else.
    PeriaxonalPotential,
}

impl Variable {
    /// Its name in `record.variables` and in results.
    pub fn name(&self) -> String {
        match self {
            Variable::Voltage => "v".into(),
            Variable::Calcium => "ca".into(),
            Variable::Gate { channel, gate } => format!("{channel}.{gate}"),
            Variable::OfSystem { name, .. } => name.clone(),
            Variable::Conductance(channel) => format!("{channel}.conductance"),
            Variable::Current(channel) => format!("{channel}.current"),
            Variable::MembraneCurrent => "membrane_current".into(),
            Variable::CapacitiveCurrent => "capacitive_current".into(),
            Variable::AxialCurrent => "axial_current".into(),
            Variable::OutsidePotential => "outside_potential".into(),
            Variable::ClampCurrent => "clamp_current".into(),
            Variable::FibrePotential => "fibre_potential".into(),
            Variable::PeriaxonalPotential => "periaxonal_potential".into(),
        }
    }

    /// The unit in which it is recorded.
    pub fn unit(&self) -> &str {
        match self {
            Variable::Voltage
            | Variable::FibrePotential
            | Variable::PeriaxonalPotential
            | Variable::OutsidePotential => "mV",
            Variable::Calcium => "mM",
            Variable::Gate { .. } => "1",
            Variable::OfSystem { unit, .. } => unit,
            Variable::Conductance(_) => "mS/cm2",
            Variable::Current(_) | Variable::MembraneCurrent | Variable::CapacitiveCurrent => "uA/cm2",
            Variable::ClampCurrent | Variable::AxialCurrent => "uA",
        }
    }
}

/// A point in the medium at which the potential is recorded.
#[derive(Debug, Clone, PartialEq)]
pub struct Contact {
    /// The place on the cell that it stands over.
    pub at: Position,
    /// The field that it would set up as an electrode. By reciprocity, this also weights what it records.
    pub field: Field,
}

/// The `[record]` table: what is sampled, where and how often.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub variables: Vec<Variable>,
    /// The time between samples, in ms; `None` leaves it to choose.
    pub interval: Option<f64>,
    /// The distance between recorded positions, in cm; `None` leaves it to choose.
    pub spacing: Option<f64>,
    /// Exactly these positions, in place of a spacing.
    pub at: Option<Vec<Position>>,
    /// Those, as they were written.
    pub places: Vec<String>,
    pub contacts: Vec<Contact>,
    /// Whether samples are stored in 64 bits, not 32.
    pub double_precision: bool,
    /// The voltage, in mV, whose upward crossings are recorded in place of the spikes themselves.
    pub spike_threshold: Option<f64>,
    /// Whether the state of the whole cell at the end is stored too.
    pub keeps_final_state: bool,
}

impl Record {
    /// Whether it has the axial current, or what that does outside.
    pub fn follows_axial_current(&self) -> bool {
        self.variables.iter().any(|variable| matches!(variable, Variable::AxialCurrent | Variable::OutsidePotential))
    }
}
