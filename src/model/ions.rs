//! Ions, and the potentials and currents that their concentrations give.

use super::linoid::lin;
use crate::error::{Error, Result, excerpt, suggest};
use crate::units::ZERO_CELSIUS;

/// J / (mol K).
const GAS_CONSTANT: f64 = 8.314462618;
/// C / mol.
pub const FARADAY: f64 = 96485.33212;

/// An ion known by name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ion {
    Potassium,
    Sodium,
    Chloride,
    Calcium,
}

impl Ion {
    pub const ALL: [Ion; 4] = [Ion::Potassium, Ion::Sodium, Ion::Chloride, Ion::Calcium];
    pub const SYMBOLS: [&str; 4] = ["k", "na", "cl", "ca"];

    pub fn symbol(self) -> &'static str {
        Self::SYMBOLS[self as usize]
    }

    pub fn valence(self) -> f64 {
        [1.0, 1.0, -1.0, 2.0][self as usize]
    }

    /// Reads `na`, `Na`, `Na+` or `sodium`.
    pub fn parse(name: &str) -> Result<Ion> {
        let bare = name.trim().trim_end_matches(['+', '-', '2']);
        let named = |ion: &Ion| [ion.symbol(), &format!("{ion:?}")].iter().any(|n| n.eq_ignore_ascii_case(bare));
        let unknown = || Error::input(format!("unknown ion `{}`", excerpt(name))).help(suggest(name, Self::SYMBOLS));
        Self::ALL.into_iter().find(named).ok_or_else(unknown)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Concentrations {
    pub inside: f64,
    pub outside: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OpenCurrent {
    pub current: f64,
    pub slope: f64,
}

/// Textbook concentrations of one preparation.
#[derive(Debug, Clone, Copy)]
pub struct Solutions {
    pub temperature: f64,
    /// Inside and outside, in mM, in the order of [`Ion::ALL`].
    pub concentrations: [Concentrations; 4],
}

impl Solutions {
    pub const NAMES: [&str; 3] = ["squid", "frog", "mammal"];
    pub const SQUID: Solutions = Solutions {
        temperature: 20.0,
        concentrations: [
            Concentrations { inside: 400.0, outside: 20.0 },
            Concentrations { inside: 50.0, outside: 440.0 },
            Concentrations { inside: 40.0, outside: 560.0 },
            Concentrations { inside: 1e-4, outside: 10.0 },
        ],
    };
    pub const FROG: Solutions = Solutions {
        temperature: 20.0,
        concentrations: [
            Concentrations { inside: 124.0, outside: 2.25 },
            Concentrations { inside: 10.4, outside: 109.0 },
            Concentrations { inside: 1.5, outside: 77.5 },
            Concentrations { inside: 1e-4, outside: 2.1 },
        ],
    };
    pub const MAMMAL: Solutions = Solutions {
        temperature: 37.0,
        concentrations: [
            Concentrations { inside: 140.0, outside: 5.0 },
            Concentrations { inside: 15.0, outside: 145.0 },
            Concentrations { inside: 4.0, outside: 110.0 },
            Concentrations { inside: 1e-4, outside: 2.5 },
        ],
    };

    pub fn named(name: &str) -> Result<Solutions> {
        match name.to_lowercase().as_str() {
            "squid" => Ok(Self::SQUID),
            "frog" => Ok(Self::FROG),
            "mammal" | "mammalian" => Ok(Self::MAMMAL),
            _ => Err(Error::input(format!("unknown preparation `{}`", excerpt(name))).help(suggest(name, Self::NAMES))),
        }
    }
}

/// RT/F in mV.
pub fn thermal_voltage(temperature: f64) -> f64 {
    1e3 * GAS_CONSTANT * (temperature + ZERO_CELSIUS) / FARADAY
}

/// The equilibrium potential, in mV.
pub fn nernst(valence: f64, inside: f64, outside: f64, temperature: f64) -> f64 {
    thermal_voltage(temperature) / valence * (outside / inside).ln()
}

/// The Goldman-Hodgkin-Katz current, in uA/cm2 for a permeability of 1 cm/ms, and its derivative by voltage.
pub fn constant_field(valence: f64, inside: f64, outside: f64, temperature: f64, v: f64) -> OpenCurrent {
    // i = z F (inside L(u) - outside L(-u)) with u = z F v / (R T) and L(u) = u / (1 - exp(-u)).
    // A mM is 1e-6 mol/cm3, a cm/ms is 1e3 cm/s and an ampere is 1e6 uA.
    let scale = 1e3 * valence * FARADAY;
    let per_mv = valence / thermal_voltage(temperature);
    let u = v * per_mv;
    let (efflux, influx) = (lin(u, 1.0), lin(-u, 1.0));
    let slope = if u.abs() < 1e-4 { 0.5 + u / 6.0 } else { efflux * (1.0 - influx) / u };
    OpenCurrent {
        current: scale * (inside * efflux - outside * influx),
        slope: scale * per_mv * (inside * slope + outside * (1.0 - slope)),
    }
}

/// A thin shell of calcium under the membrane, filled by inward calcium current and emptied at first order.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CalciumPool {
    pub depth: f64,
    pub tau: f64,
    pub resting: f64,
}

impl CalciumPool {
    /// The concentration that a steady calcium current density (outward positive) would hold.
    pub fn steady(&self, current: f64) -> f64 {
        // uA/cm2 over C/mol and cm is 1e-6 mol/(cm3 s), which is 1e-3 mM/ms.
        self.resting + self.tau * (-1e-3 * current / (2.0 * FARADAY * self.depth)).max(0.0)
    }

    /// The concentration `time` after it was `ca`, under a steady current.
    pub fn relax(&self, ca: f64, current: f64, time: f64) -> f64 {
        let steady = self.steady(current);
        steady + (ca - steady) * (-time / self.tau).exp()
    }
}
