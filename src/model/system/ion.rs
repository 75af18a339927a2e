//! One ion: what the model says about it, and what a mechanism can read of it.

use crate::model::ions::{CalciumPool, nernst};
use crate::model::symbolic::Term;

/// What the model says about one ion. Concentrations are in mM.
#[derive(Debug, Clone)]
pub struct IonSetting {
    pub symbol: String,
    pub valence: f64,
    /// At the start.
    pub inside: f64,
    /// In the bath.
    pub outside: f64,
    pub reversal: Reversal,
    pub inside_space: InsideSpace,
    pub outside_space: OutsideSpace,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reversal {
    /// In mV.
    Fixed(f64),
    Nernst,
    /// An NMODL file computes it.
    Written,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum InsideSpace {
    Fixed,
    /// The whole cell, whose volume over its area is this share of its diameter.
    WholeCell {
        share_of_diameter: f64,
    },
    /// A closed layer under the membrane, with its depth in cm.
    Layer {
        depth: f64,
    },
    Pool(CalciumPool),
    /// An NMODL file computes the concentration.
    Written,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum OutsideSpace {
    Fixed,
    /// A narrow space, with its width in cm, that relaxes to the bath with a time constant in ms.
    Periaxonal {
        width: f64,
        exchange_time: f64,
    },
    /// An NMODL file computes the concentration.
    Written,
}

impl IonSetting {
    /// In mV, at a `temperature` in degC.
    pub fn initial_reversal(&self, temperature: f64) -> f64 {
        match self.reversal {
            Reversal::Fixed(potential) => potential,
            Reversal::Nernst | Reversal::Written => nernst(self.valence, self.inside, self.outside, temperature),
        }
    }

    /// Whether a concentration or the reversal potential changes in time.
    pub fn moves(&self) -> bool {
        self.inside_space != InsideSpace::Fixed
            || self.outside_space != OutsideSpace::Fixed
            || self.reversal == Reversal::Written
    }
}

/// What a mechanism can read of one ion.
#[derive(Clone)]
pub struct IonTerms<'g> {
    pub setting: IonSetting,
    pub inside: Term<'g>,
    pub outside: Term<'g>,
    /// In mV.
    pub reversal: Term<'g>,
    /// That of the present concentrations, in mV, whatever `reversal` is.
    pub nernst: Term<'g>,
    /// Through all channels together, in uA/cm2.
    pub current: Term<'g>,
    pub initial_inside: Term<'g>,
    pub bath: Term<'g>,
    /// As `inside`, before any calcium is imposed.
    pub(super) own_inside: Term<'g>,
}
