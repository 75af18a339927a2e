//! A NeuroML gate as the equations of a gate in a model file.

use super::element::XmlElement;
use super::formula::Definition;
use super::function::read_function;
use super::q10::{Q10, RateScaling};
use super::quantity::NONE;
use super::scope::{Scope, Value};
use crate::error::Result;

/// A gate of a NeuroML channel.
pub struct ImportedGate {
    pub name: String,
    pub power: f64,
    /// `alpha` and `beta`, or `steady` with or without `tau`.
    pub equations: Vec<GateEquation>,
    pub q10: Option<Q10>,
}

impl ImportedGate {
    /// A gate that is `steady` at every moment.
    pub fn instantaneous(name: &str, steady: String) -> ImportedGate {
        let equations = vec![GateEquation { key: "steady", formula: steady }];
        ImportedGate { name: name.to_owned(), power: 1.0, equations, q10: None }
    }
}

/// A key of a gate's table, with its formula.
pub struct GateEquation {
    pub key: &'static str,
    pub formula: String,
}

/// A `gateFractional`: the gates that it is a weighted sum of, and the formula of that sum to its power.
pub fn read_fractional_gate<'a>(gate: XmlElement<'a>, scope: &Scope<'a>) -> Result<(Vec<ImportedGate>, String)> {
    gate.refuse_attributes_but(&["instances"])?;
    let (sub_gates, settings): (Vec<_>, Vec<_>) = gate.children().partition(|child| child.tag() == "subGate");
    let scaling = RateScaling::read(settings.into_iter())?;
    let (mut gates, mut terms) = (Vec::new(), Vec::new());
    for sub_gate in sub_gates {
        const FUNCTION_TAGS: [&str; 2] = ["timeCourse", "steadyState"];
        sub_gate.refuse_attributes_but(&["fractionalConductance"])?;
        sub_gate.refuse_children_but(&FUNCTION_TAGS)?;
        let name = format!("{}_{}", gate.require("id")?, sub_gate.require("id")?);
        terms.push(format!("{}*{name}", sub_gate.quantity("fractionalConductance", NONE)?));
        let functions = GateFunctions::read(sub_gate, &FUNCTION_TAGS, scope.with_rate_scale(&scaling))?;
        gates.push(ImportedGate { name, power: 1.0, equations: functions.into_equations(&scaling), q10: scaling.q10 });
    }
    Ok((gates, sum_to_its_power(gate, &terms)?))
}

/// The formula of the sum of `terms`, raised to the power of `gate`.
pub fn sum_to_its_power(gate: XmlElement, terms: &[String]) -> Result<String> {
    if terms.is_empty() {
        return Err(gate.fault("nothing in this gate conducts"));
    }
    let (sum, power) = (terms.join("+"), gate.quantity("instances", NONE)?);
    Ok(if power == 1.0 { sum } else { format!("({sum})^{power}") })
}

/// Reads an element within a channel that can only be a gate of the Hodgkin-Huxley kind.
pub fn read_gate<'a>(gate: XmlElement<'a>, scope: &Scope<'a>) -> Result<ImportedGate> {
    let gate_type = if gate.tag() == "gate" { gate.require("type")? } else { gate.tag() };
    let function_tags = function_tags_of(gate_type).ok_or_else(|| gate.unsupported(gate_type))?;
    gate.refuse_attributes_but(&["instances"])?;
    let name = gate.require("id")?.to_owned();
    let power = gate.quantity("instances", NONE)?;
    let scaling = RateScaling::read(gate.children().filter(|child| !function_tags.contains(&child.tag())))?;
    let functions = GateFunctions::read(gate, function_tags, scope.with_rate_scale(&scaling))?;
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
    fn read<'a>(gate: XmlElement<'a>, function_tags: &[&str], mut scope: Scope<'a>) -> Result<GateFunctions> {
        let read = |tag: &str, value: Value, scope: &Scope<'a>| {
            function_tags.contains(&tag).then(|| read_function(gate.only_child(tag)?, value, scope)).transpose()
        };
        let alpha = read("forwardRate", Value::Rate, &scope)?;
        let beta = read("reverseRate", Value::Rate, &scope)?;
        let mut rates = None;
        if let (Some(alpha), Some(beta)) = (alpha, beta) {
            // The steady state and the time course may be written in terms of the rates.
            scope.definitions.insert("alpha", Definition::ours(&alpha, Value::Rate.dimension()));
            scope.definitions.insert("beta", Definition::ours(&beta, Value::Rate.dimension()));
            rates = Some(RateFormulas { alpha, beta });
        }
        let steady = read("steadyState", Value::SteadyState, &scope)?;
        Ok(GateFunctions { rates, steady, tau: read("timeCourse", Value::Time, &scope)? })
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
