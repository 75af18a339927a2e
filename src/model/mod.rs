//! The validated description of one experiment. It reads no files, and of the grid it holds only what the user wrote.
//!
//! Every number is in the internal units that `crate::units` sets out: mV, ms, cm, uA, uF, mS and kohm.
//! A setting that is `None` or "open" is left to choose; the set-up of a measurement fills those in.

mod cell;
pub mod cell_state;
pub mod channel;
pub mod expression;
pub mod extent;
pub mod geometry;
pub mod gradient;
pub mod inventory;
pub mod ions;
pub mod linoid;
pub mod mechanism;
pub mod membrane;
pub mod myelin;
mod myelin_layout;
pub mod nerve;
pub mod place;
pub mod property;
mod protocol;
pub mod record;
mod regions;
mod section;
mod small_signal;
pub mod stimulus;
pub mod symbolic;
pub mod system;
pub mod warming;

pub use cell::Cell;
pub use protocol::{ChannelScales, Protocol, WrittenNumerics, is_scale_gate, scale_gate};
pub use regions::{Material, RegionMaterial, Regions};

use crate::cache::Cache;
use crate::compat::{OldWay, Rules};
use stimulus::Stimulus;

/// A cell, what is done to it, and how that is to be computed.
#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    pub cell: Cell,
    pub protocol: Protocol,
    pub numerics: WrittenNumerics,
    /// The fibres of a compound action potential.
    pub nerve: Option<nerve::Nerve>,
    /// By which it was read, and by which its open values are chosen.
    pub rules: Rules,
    pub cache: Cache,
}

impl Model {
    /// Whether `stimulus` is a clamp on a cell with a kinetic scheme. A gate's step is exact at a fixed voltage, and a
    /// scheme's is not, so steps then have to be short after each jump.
    pub fn clamps_a_scheme(&self, stimulus: &Stimulus) -> bool {
        let mut systems = self.cell.materials().flat_map(|material| &material.membrane.systems);
        stimulus.is_clamp()
            && !self.rules.keeps(OldWay::ClampedSchemesUngraded)
            && systems.any(|system| !system.equations.schemes.is_empty())
    }

    /// The same model with its duration and its grid left to choose.
    pub fn without_grid(&self) -> Model {
        let protocol = Protocol { duration: None, ..self.protocol.clone() };
        Model { protocol, ..self.clone() }.on_level(self.numerics.only_level)
    }

    /// The same model with no written grid, and kept to the grid of this level if there is one.
    pub fn on_level(self, only_level: Option<u32>) -> Model {
        Model { numerics: WrittenNumerics { only_level, ..WrittenNumerics::default() }, ..self }
    }

    /// The same model, with these stimuli in place of its own.
    pub fn with_stimuli(mut self, stimuli: Vec<Stimulus>) -> Model {
        self.protocol.stimuli = stimuli;
        self
    }

    /// The same model, which starts from rest and is given only these stimuli.
    pub fn at_rest_with(mut self, stimuli: Vec<Stimulus>) -> Model {
        self.protocol.initial_potential = None;
        self.with_stimuli(stimuli)
    }

    pub fn with_duration(mut self, duration: Option<f64>) -> Model {
        self.protocol.duration = duration;
        self
    }

    /// The same model of an unbranched fibre, about `length` long.
    pub fn resized(mut self, length: f64) -> Model {
        self.cell.geometry = self.cell.geometry.resized(length);
        self
    }

    /// The same model with smooth, deterministic channels.
    pub fn without_noise(&self) -> Model {
        let mut model = self.clone();
        model.protocol.noise_seed = None;
        for material in model.cell.regions.materials_mut() {
            material.membrane.make_smooth();
            material.gradient.iter_mut().for_each(gradient::Gradient::make_smooth);
        }
        model
    }
}
