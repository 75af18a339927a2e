//! A membrane from its table, once that is written out in full.

use super::item::{Item, Value};
use super::library::LIBRARY;
use crate::error::{Result, excerpt};
use crate::limits;
use crate::model::channel::{Channel, DrivingForce, Gate, Kinetics, SquidGate};
use crate::model::expression::Expression;
use crate::model::ions::{CalciumPool, Ion, nernst};
use crate::model::membrane::Membrane;
use crate::units::{Dimension::Time, significant_figures};
use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

/// Parses and checks an expression for `role`. Checking scans all voltages, so a sweep does it once.
fn expression(item: &Item, text: &str, role: &'static str) -> Result<Expression> {
    const MOST_KEPT: usize = 4096;
    static CHECKED: LazyLock<Mutex<HashMap<(&str, String), Expression>>> = LazyLock::new(Mutex::default);
    let mut checked = CHECKED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = checked.get(&(role, text.to_owned())) {
        return Ok(known.clone());
    }
    let expression = Expression::parse(text).map_err(|error| item.blame(error))?;
    let (sound, rule): (fn(f64) -> bool, _) = match role {
        "tau" => (|value| value > 0.0, "a time constant must be above zero"),
        // Connor and Stevens's fit passes 1 by a hundredth.
        "steady" => (|value| (0.0..1.5).contains(&value), "a steady state lies between 0 and 1"),
        _ => (|value| value >= 0.0, "a rate cannot be negative"),
    };
    if let Some(crate::model::expression::Fault { voltage: v, value }) = expression.find_fault(sound) {
        let value = if value.is_finite() { significant_figures(value, 4) } else { "not finite".into() };
        return Err(item
            .fault(format!("`{}` is {value} at v = {v} mV, but {rule}", excerpt(text)))
            .help("check its signs and brackets against the paper"));
    }
    if checked.len() < MOST_KEPT {
        checked.insert((role, text.to_owned()), expression.clone());
    }
    Ok(expression)
}

/// The gate of the squid's fused kernel that has these very equations.
fn squid_gate(gate: &Item) -> Option<SquidGate> {
    let known = [("squid-na", "m", SquidGate::M), ("squid-na", "h", SquidGate::H), ("squid-k", "n", SquidGate::N)];
    known.into_iter().find_map(|(channel, name, kind)| {
        let own = LIBRARY.channels.find(channel).ok()?.definition().get("gates")?.get(name)?;
        ["alpha", "beta"].iter().all(|rate| own.text(rate) == gate.text(rate)).then_some(kind)
    })
}

fn kinetics(gate: &Item, built_in: bool) -> Result<Kinetics> {
    let written = |role: &'static str, example: &str| {
        let item = gate.require(role, example)?;
        let text = item.as_text().unwrap_or_default();
        let duration = Some(role).filter(|role| *role == "tau").and_then(|_| Time.parse(text).ok());
        expression(item, &duration.map_or(text.to_owned(), |ms| ms.to_string()), role)
    };
    let declared = gate.get("instantaneous").map(|item| matches!(item.value, Value::Flag(true)));
    let has_rates = gate.has("alpha") || gate.has("beta");
    if has_rates && declared != Some(true) && !gate.has("tau") {
        return Ok(match squid_gate(gate).filter(|_| built_in) {
            Some(kind) => Kinetics::Squid(kind),
            None => Kinetics::Rates { alpha: written("alpha", "\"...\"")?, beta: written("beta", "\"...\"")? },
        });
    }
    let steady = if has_rates {
        let (alpha, beta) = (written("alpha", "\"...\"")?, written("beta", "\"...\"")?);
        expression(gate, &format!("({0})/(({0})+({1}))", alpha.text(), beta.text()), "steady")?
    } else if gate.has("half_voltage") || gate.has("slope") {
        let (half, slope) = (gate.needed("half_voltage", "\"-40 mV\"")?, gate.needed("slope", "\"6 mV\"")?);
        if slope == 0.0 {
            return Err(gate.fault("the slope cannot be zero"));
        }
        expression(gate, &format!("1/(1+exp(-(v-({half}))/({slope})))"), "steady")?
    } else {
        written("steady", "\"1/(1+exp(-(v+40)/6))\" and tau, or alpha and beta")?
    };
    Ok(match declared.unwrap_or(gate.text("tau").is_none_or(|tau| tau == "0")) {
        true => Kinetics::Instantaneous { steady },
        false => Kinetics::Relaxation { steady, tau: written("tau", "\"5\"")? },
    })
}

/// What a membrane's channels depend on.
pub struct Surroundings<'a> {
    pub ions: Option<&'a Item>,
    pub temperature: f64,
    pub noisy: bool,
}

fn gate(name: &str, table: &Item, channel: &Item, temperature: f64, built_in: bool) -> Result<Gate> {
    let power = table.number("power").unwrap_or(1.0);
    if !(power > 0.0 && power <= limits::GATE_POWER) {
        return Err(table.fault(format!("a gate's power is above 0 and at most {}", limits::GATE_POWER)));
    }
    let either = |key: &str| table.get(key).or(channel.get(key));
    let speed = match (either("q10"), either("reference_temperature").and_then(Item::as_number)) {
        (None, _) => 1.0,
        (Some(q10), Some(reference)) => q10.as_number().unwrap_or(1.0).powf((temperature - reference) / 10.0),
        (Some(q10), None) => {
            return Err(q10
                .fault("a q10 needs the temperature at which the rates hold")
                .help("add reference_temperature = \"6.3 degC\""));
        }
    };
    if !(1e-30..1e30).contains(&speed) {
        return Err(table.fault("its q10 makes the gate too fast or too slow to compute with"));
    }
    Ok(Gate { name: name.to_owned(), power, kinetics: Arc::new(kinetics(table, built_in)?), rate_factor: speed })
}

fn drive(table: &Item, ion: Option<Ion>, around: &Surroundings) -> Result<DrivingForce> {
    let constant_field = table.has("permeability");
    if let (true, Some(reversal)) = (constant_field, table.get("reversal")) {
        return Err(reversal.fault("a constant-field current reverses where its concentrations say; leave this out"));
    }
    let misnamed = |error: crate::error::Error| {
        error.help("a new channel needs one, such as reversal = \"-77 mV\"; to change an old one, check its name")
    };
    if !constant_field && let Some(reversal) = table.require("reversal", "").map_err(misnamed)?.as_number() {
        return Ok(DrivingForce::Ohmic { reversal });
    }
    let ion = ion.ok_or_else(|| table.fault("which ion's concentrations does it follow?").help("add ion = \"k\""))?;
    let level = |side: &str| around.ions?.get(ion.symbol())?.number(side);
    let (inside, outside, temperature) = (level("inside"), level("outside").unwrap_or(f64::NAN), around.temperature);
    Ok(match inside {
        _ if constant_field => DrivingForce::ConstantField { valence: ion.valence(), inside, outside, temperature },
        Some(inside) => DrivingForce::Ohmic { reversal: nernst(ion.valence(), inside, outside, temperature) },
        None => DrivingForce::CalciumNernst { outside, temperature },
    })
}

fn channel(name: &str, table: &Item, around: &Surroundings, built_in: bool) -> Result<Channel> {
    let ion = table.text("ion").and_then(|symbol| Ion::parse(symbol).ok());
    let gates = table.get("gates").map_or(&[][..], Item::entries).iter();
    let gates = gates.map(|(name, own)| gate(name, own, table, around.temperature, built_in));
    let gates = gates.collect::<Result<Vec<Gate>>>()?;
    let maximum = table.number("permeability").map_or_else(|| table.needed("conductance", "\"10 mS/cm2\""), Ok)?;
    let unitary = table.number("single_channel_conductance").filter(|&g| g > 0.0 && around.noisy && !gates.is_empty());
    if unitary.is_some() {
        let countable = |gate: &Gate| gate.power.fract() == 0.0 && !gate.kinetics.is_instantaneous();
        let states: f64 = gates.iter().map(|gate| gate.power + 1.0).product();
        if !gates.iter().all(countable) || table.has("permeability") || states > limits::CHANNEL_STATES as f64 {
            let most = limits::CHANNEL_STATES;
            return Err(table
                .fault(format!(
                    "a discrete channel needs a conductance, whole powers, no instantaneous gate and at most {most} states"
                ))
                .help("keep it smooth with single_channel_conductance = \"0 pS\""));
        }
    }
    Ok(Channel { name: name.to_owned(), ion, maximum, driving_force: drive(table, ion, around)?, gates, unitary })
}

pub fn build(table: &Item, around: &Surroundings) -> Result<Membrane> {
    let model = table.text("model").unwrap_or_default();
    let listed = table.get("channels").map_or(&[][..], Item::entries).iter();
    let mut channels =
        listed.map(|(name, own)| channel(name, own, around, model == "hh")).collect::<Result<Vec<_>>>()?;
    let passive_key = table.get("resistance").or(table.get("resting_potential"));
    if let (false, Some(item)) = (model == "passive", passive_key) {
        return Err(item
            .fault(format!("this belongs to a passive membrane, and the model is \"{model}\""))
            .help("add model = \"passive\", or change membrane.channels.leak"));
    }
    if let Some((resistance, reversal)) = table.number("resistance").zip(table.number("resting_potential")) {
        if let Some(leak) = table.find("channels.leak") {
            return Err(leak.fault("a passive membrane's leak is set by `resistance` and `resting_potential`"));
        }
        let (name, maximum, drive) = ("leak".into(), 1.0 / resistance, DrivingForce::Ohmic { reversal });
        channels.push(Channel { name, ion: None, maximum, driving_force: drive, gates: Vec::new(), unitary: None });
    }
    let pool = |pool: &Item| {
        Some(CalciumPool { depth: pool.number("depth")?, tau: pool.number("tau")?, resting: pool.number("resting")? })
    };
    Ok(Membrane {
        temperature: around.temperature,
        capacitance: table.number("capacitance").unwrap_or(1.0),
        calcium: table.get("calcium").and_then(pool),
        channels,
    })
}
