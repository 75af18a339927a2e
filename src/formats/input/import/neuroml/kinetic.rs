//! A `gateKS` as the transitions of a kinetic scheme.

use super::element::XmlElement;
use super::function::read_function;
use super::gate::sum_to_its_power;
use super::q10::RateScaling;
use super::quantity::NONE;
use super::scope::{Scope, Value};
use crate::error::{Result, excerpt};

/// The kT/e of a `vHalfTransition`, in mV, which NeuroML fixes whatever the temperature.
const THERMAL_VOLTAGE: f64 = 25.3;

/// One way between two states, with the formula of its rate.
pub struct ImportedTransition {
    pub from: String,
    pub to: String,
    pub rate: String,
}

/// The gate's transitions, and the formula of its part in the open probability. `prefix` goes before each state's name.
pub fn read_kinetic_gate<'a>(
    gate: XmlElement<'a>,
    prefix: &str,
    scope: &Scope<'a>,
) -> Result<(Vec<ImportedTransition>, String)> {
    gate.refuse_attributes_but(&["instances"])?;
    let (states, others): (Vec<_>, Vec<_>) =
        gate.children().partition(|child| ["closedState", "openState"].contains(&child.tag()));
    let (settings, edges): (Vec<_>, Vec<_>) = others.into_iter().partition(|child| child.tag() == "q10Settings");
    // NeuroML hands `rateScale` to the rates that ask for it, and itself multiplies none of them by it.
    let scope = scope.with_rate_scale(&RateScaling::read(settings.into_iter())?);
    let mut transitions = Vec::new();
    for edge in edges {
        let end = |attribute: &str| {
            let id = edge.require(attribute)?;
            let is_known = states.iter().any(|state| state.attribute("id") == Some(id));
            if is_known {
                Ok(format!("{prefix}{id}"))
            } else {
                Err(edge.fault(format!("there is no state `{}`", excerpt(id))))
            }
        };
        let [forward, backward] = read_rates(edge, &scope)?;
        let (from, to) = (end("from")?, end("to")?);
        transitions.extend(forward.map(|rate| ImportedTransition { from: from.clone(), to: to.clone(), rate }));
        transitions.extend(backward.map(|rate| ImportedTransition { from: to, to: from, rate }));
    }
    let mut open = Vec::new();
    for state in states {
        state.refuse_attributes_but(&[])?;
        open.extend((state.tag() == "openState").then_some(format!("{prefix}{}", state.require("id")?)));
    }
    Ok((transitions, sum_to_its_power(gate, &open)?))
}

/// The formulas of a transition's forward and backward rate, where it has them.
fn read_rates<'a>(edge: XmlElement<'a>, scope: &Scope<'a>) -> Result<[Option<String>; 2]> {
    let function = |tag: &str, value: Value| read_function(edge.only_child(tag)?, value, scope);
    let has_only = |attributes: &[&str], children: &[&str]| {
        edge.refuse_attributes_but(&[attributes, &["from", "to"]].concat())?;
        edge.refuse_children_but(children)
    };
    match edge.kind() {
        "forwardTransition" => has_only(&[], &["rate"]).and_then(|()| Ok([Some(function("rate", Value::Rate)?), None])),
        "reverseTransition" => has_only(&[], &["rate"]).and_then(|()| Ok([None, Some(function("rate", Value::Rate)?)])),
        "tauInfTransition" => {
            has_only(&[], &["timeCourse", "steadyState"])?;
            let (tau, steady) = (function("timeCourse", Value::Time)?, function("steadyState", Value::SteadyState)?);
            Ok([Some(format!("({steady})/({tau})")), Some(format!("(1-({steady}))/({tau})"))])
        }
        "vHalfTransition" => {
            has_only(&["vHalf", "z", "gamma", "tau", "tauMin"], &[])?;
            let (half, charge, share) =
                (edge.quantity("vHalf", "voltage")?, edge.quantity("z", NONE)?, edge.quantity("gamma", NONE)?);
            let (tau, least_tau) = (edge.quantity("tau", "time")?, edge.quantity("tauMin", "time")?);
            let rate = |moved: f64| format!("1/({tau}*exp(-({moved})*(v-({half}))/{THERMAL_VOLTAGE})+{least_tau})");
            Ok([Some(rate(charge * share)), Some(rate(charge * (share - 1.0)))])
        }
        other => Err(edge.unsupported(other)),
    }
}
