//! A rate, a time course, a steady state or a factor on the conductance, as one of our formulas.

use super::component::read_custom_function;
use super::element::XmlElement;
use super::scope::{Scope, Value};
use crate::error::Result;

/// NeuroML's standard functions of x = (v - midpoint) / scale.
#[derive(Clone, Copy)]
enum StandardForm {
    /// rate exp(x)
    Exponential,
    /// rate / (1 + exp(-x))
    Sigmoid,
    /// rate x / (1 - exp(-x))
    Linoid,
}

/// The formula of `function`, which has to give `value`.
pub fn read_function<'a>(function: XmlElement<'a>, value: Value, scope: &Scope<'a>) -> Result<String> {
    let standard = |form| read_standard_function(function, form, value);
    match (function.kind(), value) {
        ("HHExpRate", Value::Rate) | ("HHExpVariable", Value::SteadyState) => standard(StandardForm::Exponential),
        ("HHSigmoidRate", Value::Rate) | ("HHSigmoidVariable", Value::SteadyState) => standard(StandardForm::Sigmoid),
        ("HHExpLinearRate", Value::Rate) | ("HHExpLinearVariable", Value::SteadyState) => {
            standard(StandardForm::Linoid)
        }
        ("fixedTimeCourse", Value::Time) => {
            function.refuse_attributes_but(&["tau"])?;
            Ok(function.quantity("tau", "time")?.to_string())
        }
        _ => read_custom_function(function, value, scope),
    }
}

fn read_standard_function(function: XmlElement, form: StandardForm, value: Value) -> Result<String> {
    function.refuse_attributes_but(&["rate", "midpoint", "scale"])?;
    function.refuse_children_but(&[])?;
    let midpoint = function.quantity("midpoint", "voltage")?;
    let scale = function.quantity("scale", "voltage")?;
    let rate = function.quantity("rate", value.dimension())?;
    let x = format!("(v-({midpoint}))/({scale})");
    Ok(match form {
        StandardForm::Exponential => format!("{rate}*exp({x})"),
        StandardForm::Sigmoid => format!("{rate}/(1+exp(-{x}))"),
        StandardForm::Linoid => format!("{rate}*lin({x}, 1)"),
    })
}
