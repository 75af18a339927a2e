//! A function whose type the file itself defines, in a LEMS `<ComponentType>`.
//!
//! Such a type lists constants, parameters and derived variables, and exposes one of those variables as its value.

use super::element::XmlElement;
use super::formula::{Definitions, write_out};
use crate::error::Result;
use crate::limits;

/// The formula of `function`, whose type is called `type_name`. `inherited` holds the names that its gate defines.
pub fn read_custom_function<'a>(
    function: XmlElement<'a>,
    type_name: &str,
    inherited: &Definitions<'a>,
) -> Result<String> {
    let component_type = find_component_type(function, type_name)?;
    let base = component_type.require("extends")?;
    let exposure = exposure_of(base).ok_or_else(|| component_type.unsupported(base))?;

    let mut definitions = inherited.clone();
    define_base_names(&mut definitions, base, function)?;
    let mut exposed_members = Vec::new();
    for member in members_of(component_type) {
        definitions.insert(name_of(member), read_definition(member, function)?);
        if member.attribute("exposure") == Some(exposure) {
            exposed_members.push(member);
        }
    }
    let Some(&exposed) = exposed_members.first() else {
        return Err(component_type.fault(format!("it does not expose `{exposure}`")));
    };
    write_out(name_of(exposed), &definitions, exposed)
}

fn find_component_type<'a>(function: XmlElement<'a>, type_name: &str) -> Result<XmlElement<'a>> {
    let mut types = function.file_root().children().filter(|child| child.tag() == "ComponentType");
    types.find(|child| child.attribute("name") == Some(type_name)).ok_or_else(|| function.unsupported(type_name))
}

/// The name under which a type that extends `base` exposes its value: a rate, a time or a plain variable.
fn exposure_of(base: &str) -> Option<&'static str> {
    match base.trim_start_matches("baseVoltageDep").trim_start_matches("baseVoltageConcDep") {
        "Rate" | "baseHHRate" => Some("r"),
        "Time" => Some("t"),
        "Variable" | "baseHHVariable" => Some("x"),
        _ => None,
    }
}

/// Defines the names that a type has without listing them.
fn define_base_names(definitions: &mut Definitions, base: &str, function: XmlElement) -> Result<()> {
    // A shift of the voltage belongs to the cell that uses the channel, and there is none here.
    definitions.insert("vShift", "0".into());
    if base.starts_with("baseHH") {
        for parameter in ["rate", "midpoint", "scale"] {
            definitions.insert(parameter, function.quantity(parameter)?.to_string());
        }
    }
    Ok(())
}

/// The elements of a type that define a name, those within its `<Dynamics>` among them.
fn members_of(component_type: XmlElement<'_>) -> Vec<XmlElement<'_>> {
    let mut members = Vec::new();
    for child in component_type.children() {
        if child.tag() == "Dynamics" {
            members.extend(child.children());
        } else {
            members.push(child);
        }
    }
    // These only declare a name.
    members.retain(|member| !["Requirement", "Exposure"].contains(&member.tag()));
    members
}

fn name_of(member: XmlElement<'_>) -> &str {
    member.attribute("name").unwrap_or_default()
}

/// The LEMS formula that a member's name stands for. A parameter takes its value from `function`.
fn read_definition(member: XmlElement, function: XmlElement) -> Result<String> {
    match member.tag() {
        "Constant" => Ok(member.quantity("value")?.to_string()),
        "Parameter" => Ok(function.quantity(name_of(member))?.to_string()),
        "DerivedVariable" | "DerivedParameter" => Ok(member.require("value")?.to_owned()),
        "ConditionalDerivedVariable" => read_cases(member),
        other => Err(member.unsupported(other)),
    }
}

/// The cases of a variable as `if(condition, value, if(condition, value, otherwise))`.
/// If every case has a condition, the value of the last also holds where none is true.
fn read_cases(variable: XmlElement) -> Result<String> {
    let (conditional, unconditional): (Vec<_>, Vec<_>) =
        variable.children().partition(|case| case.attribute("condition").is_some());
    let Some(otherwise) = unconditional.first().or(conditional.last()) else {
        return Err(variable.fault("it has no cases"));
    };
    let mut formula = otherwise.require("value")?.to_owned();
    // One level beyond the limit is enough for the formula to be refused when it is parsed.
    for case in conditional.iter().rev().take(limits::NESTING + 1) {
        formula = format!("if({}, {}, {formula})", case.require("condition")?, case.require("value")?);
    }
    Ok(formula)
}
