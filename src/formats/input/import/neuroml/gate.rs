//! A NeuroML gate as the equations of a gate in a model file.

use super::element::XmlElement;
use super::formula::{Definitions, to_lems};
use super::function::read_function;
use crate::error::Result;
use crate::units::ZERO_CELSIUS;

/// A reference temperature is rounded to ten decimals, which undoes the rounding on its way through kelvin.
const TEMPERATURE_ROUNDING: f64 = 1e10;

/// A gate of a NeuroML channel.
pub struct ImportedGate {
    pub name: String,
    pub power: f64,
    /// `alpha` and `beta`, or `steady` with or without `tau`.
    pub equations: Vec<GateEquation>,
    pub q10: Option<Q10>,
}

/// A key of a gate's table, with its formula.
pub struct GateEquation {
    pub key: &'static str,
    pub formula: String,
}

/// How a gate's rates depend on the temperature.
pub struct Q10 {
    /// On the rates, for each 10 degC.
    pub factor: f64,
    /// In degC.
    pub reference_temperature: f64,
}

/// Reads an element that stands within a channel, and so must be a gate.
pub fn read_gate(gate: XmlElement) -> Result<ImportedGate> {
    let gate_type = if gate.tag() == "gate" { gate.require("type")? } else { gate.tag() };
    let function_tags = function_tags_of(gate_type).ok_or_else(|| gate.unsupported(gate_type))?;
    let name = gate.require("id")?.to_owned();
    let power = gate.quantity("instances")?;
    let scaling = RateScaling::read(gate, function_tags)?;
    let functions = GateFunctions::read(gate, gate_type, function_tags)?;
    Ok(ImportedGate { name, power, equations: functions.into_equations(&scaling), q10: scaling.q10 })
}

/// The functions that a gate of this type must have.
fn function_tags_of(gate_type: &str) -> Option<&'static [&'static str]> {
    match gate_type {
        "gateHHrates" => Some(&["forwardRate", "reverseRate"]),
        "gateHHratesTau" => Some(&["forwardRate", "reverseRate", "timeCourse"]),
        "gateHHratesInf" => Some(&["forwardRate", "reverseRate", "steadyState"]),
        "gateHHratesTauInf" => Some(&["forwardRate", "reverseRate", "timeCourse", "steadyState"]),
        "gateHHtauInf" => Some(&["timeCourse", "steadyState"]),
        "gateHHInstantaneous" => Some(&["steadyState"]),
        _ => None,
    }
}

/// What a gate's `<q10Settings>` do to its rates.
struct RateScaling {
    /// The product of the factors that hold at every temperature. It is written into the equations.
    fixed_factor: f64,
    q10: Option<Q10>,
}

impl RateScaling {
    /// Reads the children of `gate` that are not its functions.
    fn read(gate: XmlElement, function_tags: &[&str]) -> Result<RateScaling> {
        let mut scaling = RateScaling { fixed_factor: 1.0, q10: None };
        for child in gate.children().filter(|child| !function_tags.contains(&child.tag())) {
            if child.tag() != "q10Settings" {
                return Err(child.unsupported(child.tag()));
            }
            match child.attribute("type").unwrap_or_default() {
                "q10Fixed" => scaling.fixed_factor *= child.quantity("fixedQ10")?,
                "q10ExpTemp" if scaling.q10.is_none() => scaling.q10 = Some(read_q10(child)?),
                other => return Err(child.unsupported(other)),
            }
        }
        Ok(scaling)
    }

    fn scale_rate(&self, rate: String) -> String {
        if self.fixed_factor == 1.0 { rate } else { format!("({rate})*{}", self.fixed_factor) }
    }

    fn scale_time_constant(&self, tau: String) -> String {
        if self.fixed_factor == 1.0 { tau } else { format!("({tau})/{}", self.fixed_factor) }
    }
}

fn read_q10(settings: XmlElement) -> Result<Q10> {
    let degrees = settings.quantity("experimentalTemp")? - ZERO_CELSIUS;
    let reference_temperature = (degrees * TEMPERATURE_ROUNDING).round() / TEMPERATURE_ROUNDING;
    Ok(Q10 { factor: settings.quantity("q10Factor")?, reference_temperature })
}

/// The formulas of the opening and the closing rate.
struct RateFormulas {
    alpha: String,
    beta: String,
}

/// The formulas of those functions that a gate has.
struct GateFunctions {
    rates: Option<RateFormulas>,
    steady: Option<String>,
    tau: Option<String>,
}

impl GateFunctions {
    fn read(gate: XmlElement, gate_type: &str, function_tags: &[&str]) -> Result<GateFunctions> {
        let read = |tag: &str, inherited: &Definitions| match gate.children().find(|child| child.tag() == tag) {
            Some(function) => read_function(function, inherited).map(Some),
            None if function_tags.contains(&tag) => Err(gate.fault(format!("a {gate_type} needs a <{tag}>"))),
            None => Ok(None),
        };
        let mut inherited = Definitions::new();
        let alpha = read("forwardRate", &inherited)?;
        let beta = read("reverseRate", &inherited)?;
        let mut rates = None;
        if let (Some(alpha), Some(beta)) = (alpha, beta) {
            // The steady state and the time course may be written in terms of the rates.
            inherited.insert("alpha", to_lems(&alpha));
            inherited.insert("beta", to_lems(&beta));
            rates = Some(RateFormulas { alpha, beta });
        }
        Ok(GateFunctions { rates, steady: read("steadyState", &inherited)?, tau: read("timeCourse", &inherited)? })
    }

    /// A gate with rates alone keeps them. In any other, they stand in for a missing steady state or time constant.
    fn into_equations(self, scaling: &RateScaling) -> Vec<GateEquation> {
        let GateFunctions { rates, mut steady, mut tau } = self;
        if let Some(RateFormulas { alpha, beta }) = rates {
            if steady.is_none() && tau.is_none() {
                return vec![
                    GateEquation { key: "alpha", formula: scaling.scale_rate(alpha) },
                    GateEquation { key: "beta", formula: scaling.scale_rate(beta) },
                ];
            }
            steady.get_or_insert_with(|| format!("({alpha})/(({alpha})+({beta}))"));
            tau.get_or_insert_with(|| format!("1/(({alpha})+({beta}))"));
        }
        let mut equations = Vec::new();
        if let Some(steady) = steady {
            equations.push(GateEquation { key: "steady", formula: steady });
        }
        if let Some(tau) = tau {
            equations.push(GateEquation { key: "tau", formula: scaling.scale_time_constant(tau) });
        }
        equations
    }
}
