//! A rate, a time course or a steady state of a NeuroML gate, as one of our formulas.

use super::component::read_custom_function;
use super::element::XmlElement;
use super::formula::Definitions;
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

/// The formula of `function`. `inherited` holds the names that its gate defines.
pub fn read_function<'a>(function: XmlElement<'a>, inherited: &Definitions<'a>) -> Result<String> {
    match function.require("type")? {
        "HHExpRate" | "HHExpVariable" => read_standard_function(function, StandardForm::Exponential),
        "HHSigmoidRate" | "HHSigmoidVariable" => read_standard_function(function, StandardForm::Sigmoid),
        "HHExpLinearRate" | "HHExpLinearVariable" => read_standard_function(function, StandardForm::Linoid),
        "fixedTimeCourse" => Ok(function.quantity("tau")?.to_string()),
        type_name => read_custom_function(function, type_name, inherited),
    }
}

fn read_standard_function(function: XmlElement, form: StandardForm) -> Result<String> {
    let midpoint = function.quantity("midpoint")?;
    let scale = function.quantity("scale")?;
    let rate = function.quantity("rate")?;
    let x = format!("(v-({midpoint}))/({scale})");
    Ok(match form {
        StandardForm::Exponential => format!("{rate}*exp({x})"),
        StandardForm::Sigmoid => format!("{rate}/(1+exp(-{x}))"),
        StandardForm::Linoid => format!("{rate}*lin({x}, 1)"),
    })
}
