//! NeuroML 2 channels of the Hodgkin-Huxley kind, turned into the equations of a model file.

use crate::error::{Error, Place, Result, excerpt};
use crate::limits;
use crate::units::{self, ZERO_CELSIUS};
use roxmltree::Node;
use std::collections::HashMap;

pub struct Channel {
    pub species: Option<String>,
    /// Of one channel, in mS.
    pub conductance: Option<f64>,
    pub gates: Vec<Gate>,
}

#[derive(Default)]
pub struct Gate {
    pub name: String,
    pub power: f64,
    /// `alpha` and `beta`, or `steady` with or without `tau`.
    pub equations: Vec<(&'static str, String)>,
    /// The Q10 and its reference temperature.
    pub q10: Option<(f64, f64)>,
}

/// NeuroML's units, each with the power of ten that takes it to ours.
const UNITS: [(&str, i32); 20] = [
    ("", 0),
    ("mV", 0),
    ("V", 3),
    ("per_mV", 0),
    ("per_V", -3),
    ("ms", 0),
    ("s", 3),
    ("per_ms", 0),
    ("per_s", -3),
    ("Hz", -3),
    ("mM", 0),
    ("M", 3),
    ("mol_per_m3", 0),
    ("mol_per_cm3", 6),
    ("S", 3),
    ("mS", 0),
    ("uS", -3),
    ("nS", -6),
    ("pS", -9),
    ("K", 0),
];

/// LEMS's operators, and ours.
const OPERATORS: [(&str, &str); 9] = [
    (".gt.", ">"),
    (".lt.", "<"),
    (".geq.", ">="),
    (".ge.", ">="),
    (".leq.", "<="),
    (".eq.", "=="),
    (".neq.", "!="),
    (".and.", "&&"),
    (".or.", "||"),
];

/// The children that carry meaning.
fn parts<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(|part| part.is_element() && !["notes", "annotation", "property"].contains(&tag(*part)))
}

fn tag<'a>(node: Node<'a, 'a>) -> &'a str {
    node.tag_name().name()
}

struct Reader<'a> {
    name: &'a str,
    text: &'a str,
    root: Node<'a, 'a>,
}

impl<'a> Reader<'a> {
    fn fault(&self, node: Node, message: String) -> Error {
        Error::input(message).at(Place::at(self.name, self.text, node.range().start))
    }

    fn refuse(&self, node: Node, what: &str) -> Error {
        self.fault(node, format!("NeuroML's `{}` is not supported", excerpt(what)))
            .help("loligo reads ionChannelHH with Hodgkin-Huxley gates; write others as equations")
    }

    fn attribute(&self, node: Node<'a, 'a>, name: &str) -> Result<&'a str> {
        node.attribute(name).ok_or_else(|| self.fault(node, format!("<{}> lacks `{name}`", tag(node))))
    }

    /// An attribute in our units; a temperature in kelvin.
    fn quantity(&self, node: Node<'a, 'a>, name: &str) -> Result<f64> {
        let text = self.attribute(node, name)?.trim();
        let units = UNITS.into_iter().map(|(unit, power)| (unit, power, 0.0)).chain([("degC", 0, ZERO_CELSIUS)]);
        let read = |(unit, power, offset): (&str, i32, f64)| {
            let number = text.strip_suffix(unit)?.trim().parse::<f64>().ok()?;
            Some(units::times_power_of_ten(number, power) + offset).filter(|value| value.is_finite())
        };
        units.into_iter().find_map(read).ok_or_else(|| self.fault(node, format!("cannot read `{}`", excerpt(text))))
    }

    /// `formula` with each name that `scope` defines written out.
    fn expand(&self, node: Node, formula: &str, scope: &HashMap<&str, String>, depth: usize) -> Result<String> {
        let formula = OPERATORS.iter().fold(formula.to_owned(), |text, (theirs, ours)| text.replace(theirs, ours));
        let (mut out, mut rest) = (String::new(), formula.as_str());
        while let Some(first) = rest.chars().next() {
            let length = rest.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '.').unwrap_or(rest.len());
            let (word, after) = rest.split_at(length.max(first.len_utf8()));
            let is_name = (first.is_alphabetic() || first == '_') && !after.trim_start().starts_with('(');
            match scope.get(word) {
                _ if depth > limits::NESTING || out.len() > limits::EXPRESSION_LENGTH => {
                    return Err(self.fault(node, "its definitions are circular, or too long when written out".into()));
                }
                Some(value) if is_name => out += &format!("({})", self.expand(node, value, scope, depth + 1)?),
                None if is_name && word == "caConc" => out += "ca",
                None if is_name && word != "v" => return Err(self.refuse(node, word)),
                _ => out += word,
            }
            rest = after;
        }
        Ok(out)
    }

    /// The value that a custom `ComponentType` exposes, for the element `user` of that type.
    fn custom(&self, user: Node<'a, 'a>, kind: &str, given: &[(&'a str, String)]) -> Result<String> {
        let defines = |node: &Node| node.has_tag_name("ComponentType") && node.attribute("name") == Some(kind);
        let definition = parts(self.root).find(defines).ok_or_else(|| self.refuse(user, kind))?;
        let base = self.attribute(definition, "extends")?;
        let exposed = match base.trim_start_matches("baseVoltageDep").trim_start_matches("baseVoltageConcDep") {
            "Rate" | "baseHHRate" => "r",
            "Time" => "t",
            "Variable" | "baseHHVariable" => "x",
            _ => return Err(self.refuse(definition, base)),
        };
        let mut scope: HashMap<&str, String> = given.iter().cloned().collect();
        // A shift of the voltage belongs to the cell that uses the channel, and there is none here.
        scope.insert("vShift", "0".into());
        for name in ["rate", "midpoint", "scale"].into_iter().filter(|_| base.starts_with("baseHH")) {
            scope.insert(name, self.quantity(user, name)?.to_string());
        }
        let mut result = None;
        let members = parts(definition).flat_map(|part| match tag(part) {
            "Dynamics" => parts(part).collect(),
            _ => vec![part],
        });
        for part in members {
            let name = part.attribute("name").unwrap_or_default();
            let value = match tag(part) {
                "Requirement" | "Exposure" => continue,
                "Constant" => self.quantity(part, "value")?.to_string(),
                "Parameter" => self.quantity(user, name)?.to_string(),
                "DerivedVariable" | "DerivedParameter" => self.attribute(part, "value")?.to_owned(),
                "ConditionalDerivedVariable" => self.cases(part)?,
                other => return Err(self.refuse(part, other)),
            };
            result = result.or((part.attribute("exposure") == Some(exposed)).then_some((part, name)));
            scope.insert(name, value);
        }
        let (node, name) = result.ok_or_else(|| self.fault(definition, format!("it does not expose `{exposed}`")))?;
        self.expand(node, name, &scope, 0)
    }

    fn cases(&self, node: Node<'a, 'a>) -> Result<String> {
        let (guarded, otherwise): (Vec<_>, Vec<_>) = parts(node).partition(|case| case.has_attribute("condition"));
        let last = otherwise.first().or(guarded.last()).ok_or_else(|| self.fault(node, "it has no cases".into()))?;
        guarded.iter().rev().take(limits::NESTING + 1).try_fold(
            self.attribute(*last, "value")?.to_owned(),
            |rest, &case| {
                Ok(format!("if({}, {}, {rest})", self.attribute(case, "condition")?, self.attribute(case, "value")?))
            },
        )
    }

    /// A rate, time course or steady state.
    fn function(&self, node: Node<'a, 'a>, given: &[(&'a str, String)]) -> Result<String> {
        let kind = self.attribute(node, "type")?;
        let standard = |form: fn(f64, String) -> String| {
            let (midpoint, scale) = (self.quantity(node, "midpoint")?, self.quantity(node, "scale")?);
            Ok(form(self.quantity(node, "rate")?, format!("(v-({midpoint}))/({scale})")))
        };
        match kind {
            "HHExpRate" | "HHExpVariable" => standard(|rate, x| format!("{rate}*exp({x})")),
            "HHSigmoidRate" | "HHSigmoidVariable" => standard(|rate, x| format!("{rate}/(1+exp(-{x}))")),
            "HHExpLinearRate" | "HHExpLinearVariable" => standard(|rate, x| format!("{rate}*lin({x}, 1)")),
            "fixedTimeCourse" => Ok(self.quantity(node, "tau")?.to_string()),
            _ => self.custom(node, kind, given),
        }
    }

    fn gate(&self, node: Node<'a, 'a>) -> Result<Gate> {
        let kind = if tag(node) == "gate" { self.attribute(node, "type")? } else { tag(node) };
        let needs: &[&str] = match kind {
            "gateHHrates" => &["forwardRate", "reverseRate"],
            "gateHHratesTau" => &["forwardRate", "reverseRate", "timeCourse"],
            "gateHHratesInf" => &["forwardRate", "reverseRate", "steadyState"],
            "gateHHratesTauInf" => &["forwardRate", "reverseRate", "timeCourse", "steadyState"],
            "gateHHtauInf" => &["timeCourse", "steadyState"],
            "gateHHInstantaneous" => &["steadyState"],
            _ => return Err(self.refuse(node, kind)),
        };
        let (name, power) = (self.attribute(node, "id")?.to_owned(), self.quantity(node, "instances")?);
        let (mut gate, mut speed) = (Gate { name, power, ..Gate::default() }, 1.0);
        for part in parts(node).filter(|part| !needs.contains(&tag(*part))) {
            match (tag(part), part.attribute("type").unwrap_or_default()) {
                ("q10Settings", "q10Fixed") => speed *= self.quantity(part, "fixedQ10")?,
                ("q10Settings", "q10ExpTemp") if gate.q10.is_none() => {
                    let reference = self.quantity(part, "experimentalTemp")? - ZERO_CELSIUS;
                    gate.q10 = Some((self.quantity(part, "q10Factor")?, (reference * 1e10).round() / 1e10));
                }
                ("q10Settings", other) | (other, _) => return Err(self.refuse(part, other)),
            }
        }
        let function = |name: &str, given: &[(&'a str, String)]| match parts(node).find(|part| tag(*part) == name) {
            Some(part) => self.function(part, given).map(Some),
            None if needs.contains(&name) => Err(self.fault(node, format!("a {kind} needs a <{name}>"))),
            None => Ok(None),
        };
        let rates = function("forwardRate", &[])?.zip(function("reverseRate", &[])?);
        let given: Vec<_> = rates
            .iter()
            .flat_map(|(a, b)| [("alpha", a.replace("ca", "caConc")), ("beta", b.replace("ca", "caConc"))])
            .collect();
        let (steady, tau) = (function("steadyState", &given)?, function("timeCourse", &given)?);
        let scaled = |text: String, sign: char| if speed == 1.0 { text } else { format!("({text}){sign}{speed}") };
        gate.equations = match (rates, steady, tau) {
            (Some((a, b)), None, None) => vec![("alpha", scaled(a, '*')), ("beta", scaled(b, '*'))],
            (rates, steady, tau) => {
                let steady = steady.or(rates.as_ref().map(|(a, b)| format!("({a})/(({a})+({b}))")));
                let tau = tau.or(rates.map(|(a, b)| format!("1/(({a})+({b}))"))).map(|tau| scaled(tau, '/'));
                [("steady", steady), ("tau", tau)].into_iter().filter_map(|(key, text)| Some((key, text?))).collect()
            }
        };
        Ok(gate)
    }

    fn channel(&self) -> Result<Channel> {
        let mut channels = parts(self.root).filter(|part| tag(*part) != "ComponentType");
        let node = channels.next().ok_or_else(|| self.fault(self.root, "the file holds no ion channel".into()))?;
        let kind = node.attribute("type").unwrap_or(tag(node));
        if !["ionChannel", "ionChannelHH", "ionChannelPassive"].contains(&kind) {
            return Err(self.refuse(node, kind));
        }
        if let Some(other) = channels.next() {
            return Err(self.fault(other, format!("<{}> is one too many: a file must hold one channel", tag(other))));
        }
        Ok(Channel {
            species: node.attribute("species").map(str::to_owned),
            conductance: node.has_attribute("conductance").then(|| self.quantity(node, "conductance")).transpose()?,
            gates: parts(node).map(|part| self.gate(part)).collect::<Result<_>>()?,
        })
    }
}

/// Refuses deep nesting before the parser, which recurses, meets it.
fn check_nesting(name: &str, text: &str) -> Result<()> {
    let (mut depth, mut rest) = (0usize, text);
    while let Some(open) = rest.find('<') {
        rest = &rest[open..];
        let pairs = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        let mut quote = None;
        let closes = |c: char| {
            let outside = quote.is_none();
            quote = if quote == Some(c) { None } else { quote.or(Some(c).filter(|c| "\"'".contains(*c))) };
            outside && c == '>'
        };
        let skipped = pairs.into_iter().find(|pair| rest.starts_with(pair.0));
        let Some(end) = skipped.map_or_else(|| rest.find(closes), |pair| rest.find(pair.1)) else { break };
        if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if skipped.is_none() && !rest[..end].ends_with('/') {
            depth += 1;
        }
        if depth > limits::NESTING {
            return Err(Error::input(format!("its elements are nested more than {} deep", limits::NESTING))
                .at(Place::at(name, text, text.len() - rest.len())));
        }
        rest = &rest[end..];
    }
    Ok(())
}

pub fn parse(name: &str, text: &str) -> Result<Channel> {
    check_nesting(name, text)?;
    let body = text.trim_start();
    let document = roxmltree::Document::parse(body).map_err(|cause| {
        let line = cause.pos().row as usize + text[..text.len() - body.len()].matches('\n').count();
        Error::input(format!("this is not valid XML: {}", excerpt(&cause.to_string())))
            .at(Place::line(name, text, line))
    })?;
    let reader = Reader { name, text: body, root: document.root_element() };
    match tag(reader.root) {
        "neuroml" | "Lems" => reader.channel(),
        other => Err(reader.fault(reader.root, format!("<{}> is not a NeuroML 2 document", excerpt(other)))),
    }
}
