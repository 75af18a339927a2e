//! The concentrations of an ion on either side of the membrane, and how its current moves them.
//!
//! A current density I fills a layer of depth d at the rate I / (z F d). Nothing diffuses along the fibre.

use super::IMPOSED_CALCIUM;
use super::builder::SystemBuilder;
use super::equations::Role;
use crate::error::Result;
use crate::model::ions::{CalciumPool, FARADAY, Ion, MILLIMOLAR_PER_MS, nernst, thermal_voltage};
use crate::model::symbolic::{Input, Term};
use crate::units::ZERO_CELSIUS;

/// The least concentration in a Nernst potential, in mM, so that it is finite.
const LEAST_CONCENTRATION: f64 = 1e-30;
const CM_PER_UM: f64 = 1e-4;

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
    own_inside: Term<'g>,
}

impl<'g> SystemBuilder<'g> {
    /// The terms of an ion. Its concentrations get their equations when it is first asked for.
    pub fn ion(&mut self, setting: &IonSetting) -> Result<IonTerms<'g>> {
        if let Some(known) = self.ions.iter().find(|ion| ion.setting.symbol == setting.symbol) {
            return Ok(known.clone());
        }
        let graph = self.graph;
        let current = graph.input(self.stand_in());
        let (initial_inside, bath) = (self.parameter(setting.inside), self.parameter(setting.outside));
        // In mM cm/ms.
        let efflux = current * (MILLIMOLAR_PER_MS / (setting.valence * FARADAY));
        let own_inside = self.add_inside(setting, initial_inside, efflux)?;
        let outside = self.add_outside(setting, bath, efflux)?;
        let imposed = graph.input(Input::Parameter(IMPOSED_CALCIUM));
        let is_calcium = setting.symbol == Ion::Calcium.symbol();
        let inside = if is_calcium { imposed.choose(imposed, own_inside) } else { own_inside };

        let ratio = outside.at_least(LEAST_CONCENTRATION) / inside.at_least(LEAST_CONCENTRATION);
        let nernst = self.thermal_voltage() / setting.valence * ratio.ln();
        let reversal = match setting.reversal {
            Reversal::Fixed(potential) => self.parameter(potential),
            Reversal::Nernst => nernst,
            Reversal::Written => graph.input(self.stand_in()),
        };
        if setting.moves() {
            self.add_variable(format!("{}i", setting.symbol), "mM", own_inside);
            self.add_variable(format!("{}o", setting.symbol), "mM", outside);
            self.add_variable(format!("e{}", setting.symbol), "mV", reversal);
        }
        let setting = setting.clone();
        let terms = IonTerms { setting, inside, outside, reversal, nernst, current, initial_inside, bath, own_inside };
        self.ions.push(terms.clone());
        Ok(terms)
    }

    /// RT/F, in mV.
    pub fn thermal_voltage(&self) -> Term<'g> {
        (self.temperature() + ZERO_CELSIUS) * (thermal_voltage(0.0) / ZERO_CELSIUS)
    }

    fn add_inside(&mut self, setting: &IonSetting, initial: Term<'g>, efflux: Term<'g>) -> Result<Term<'g>> {
        let depth = match setting.inside_space {
            InsideSpace::Fixed => return Ok(initial),
            InsideSpace::Written => return Ok(self.graph.input(self.stand_in())),
            InsideSpace::WholeCell { share_of_diameter } => self.diameter() * (CM_PER_UM * share_of_diameter),
            InsideSpace::Layer { depth } | InsideSpace::Pool(CalciumPool { depth, .. }) => self.parameter(depth),
        };
        let place = self.add_state(format!("{}i", setting.symbol), Role::Reservoir)?;
        let filling = -efflux / depth;
        self.states[place].initial = initial;
        self.states[place].derivative = filling;
        if let InsideSpace::Pool(pool) = setting.inside_space {
            let removal = (self.state(place) - initial) / self.parameter(pool.tau);
            self.states[place].derivative = filling.at_least(0.0) - removal;
            self.states[place].state.role = Role::Pool;
        }
        Ok(self.state(place))
    }

    fn add_outside(&mut self, setting: &IonSetting, bath: Term<'g>, efflux: Term<'g>) -> Result<Term<'g>> {
        match setting.outside_space {
            OutsideSpace::Fixed => Ok(bath),
            OutsideSpace::Written => Ok(self.graph.input(self.stand_in())),
            OutsideSpace::Periaxonal { width, exchange_time } => {
                let place = self.add_state(format!("{}o", setting.symbol), Role::Pool)?;
                let exchange = (self.state(place) - bath) / self.parameter(exchange_time);
                self.states[place].derivative = efflux / self.parameter(width) - exchange;
                self.states[place].initial = bath;
                Ok(self.state(place))
            }
        }
    }

    /// Says what a mechanism makes of the concentration inside.
    pub fn write_inside(&mut self, ion: &IonTerms<'g>, value: Term<'g>) {
        self.define(ion.own_inside, value);
    }

    pub fn write_outside(&mut self, ion: &IonTerms<'g>, value: Term<'g>) {
        self.define(ion.outside, value);
    }

    pub fn write_reversal(&mut self, ion: &IonTerms<'g>, value: Term<'g>) {
        self.define(ion.reversal, value);
    }
}
