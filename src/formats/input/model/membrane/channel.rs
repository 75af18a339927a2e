//! A channel from its table, once that is written out in full.

use super::gate::{GateContext, read_gate};
use super::ions::ion_of;
use crate::error::Result;
use crate::formats::input::model::item::{Item, NamedItem};
use crate::limits;
use crate::model::channel::{Channel, DrivingForce, Gate};
use crate::model::expression::{Expression, at_temperature, mentions};
use crate::model::ions::{Ion, nernst};
use std::ops::RangeInclusive;

/// What a membrane's channels depend on, outside their own tables.
pub struct Surroundings<'a> {
    /// The `[ions]` table, with every concentration that a channel needs.
    pub ions: Option<&'a Item>,
    pub temperature: f64,
    /// Whether the model has a `[noise]` table.
    pub is_noisy: bool,
}

impl Surroundings<'_> {
    /// The concentration of `ion` on the `side` that is `inside` or `outside`.
    fn concentration(&self, ion: Ion, side: &str) -> Option<f64> {
        self.ions?.get(ion.symbol())?.number(side)
    }
}

/// Reads one channel of a membrane whose `model` is `membrane_model`.
pub fn read_channel(entry: &NamedItem, membrane_model: &str, surroundings: &Surroundings) -> Result<Channel> {
    let table = &entry.item;
    let context = GateContext {
        channel: table,
        temperature: surroundings.temperature,
        may_use_squid_kernel: membrane_model == "hh",
    };
    let mut gates = Vec::new();
    for gate in table.entries_of("gates") {
        gates.push(read_gate(gate, &context)?);
    }
    let maximum = match table.number("permeability") {
        Some(permeability) => permeability,
        None => table.require_number("conductance", "\"10 mS/cm2\"")?,
    };
    let unitary = if surroundings.is_noisy { read_unitary_conductance(table, &gates)? } else { None };
    let factor = read_conductance_factor(table, surroundings.temperature)?;
    let (maximum, unitary) = (factor * maximum, unitary.filter(|_| factor > 0.0).map(|unitary| factor * unitary));
    let driving_force = read_driving_force(table, surroundings)?;
    Ok(Channel { name: entry.name.clone(), ion: ion_of(table), maximum, driving_force, gates, unitary })
}

/// What the temperature multiplies the conductance or the permeability by.
fn read_conductance_factor(table: &Item, temperature: f64) -> Result<f64> {
    const FACTORS: RangeInclusive<f64> = 0.0..=1e6;
    let Some(item) = table.get("conductance_factor") else { return Ok(1.0) };
    let formula = at_temperature(item.text_or_empty(), temperature);
    if mentions(&formula, "v") || mentions(&formula, "ca") {
        return Err(item.fault("it may depend on `temperature` alone").help("make the rest an instantaneous gate"));
    }
    let factor = Expression::parse(&formula).map_err(|error| item.blame(error))?.value(0.0, 0.0);
    if !FACTORS.contains(&factor) {
        return Err(item.fault(format!("it is {factor} at {temperature} degC, and must lie between 0 and a million")));
    }
    Ok(factor)
}

/// The conductance of one channel, if channels of this kind are to be counted one by one.
fn read_unitary_conductance(table: &Item, gates: &[Gate]) -> Result<Option<f64>> {
    let conductance = table.number("single_channel_conductance").unwrap_or(0.0);
    if conductance <= 0.0 || gates.is_empty() {
        return Ok(None);
    }
    if table.has("permeability") || !form_markov_chain(gates) {
        let most = limits::CHANNEL_STATES;
        return Err(table
            .fault(format!(
                "a discrete channel needs a conductance, whole powers, no instantaneous gate and at most {most} states"
            ))
            .help("keep it smooth with single_channel_conductance = \"0 pS\""));
    }
    Ok(Some(conductance))
}

/// Whether the gates make a Markov chain within the limit. A gate of power p has from 0 to p particles open.
fn form_markov_chain(gates: &[Gate]) -> bool {
    let is_countable = |gate: &Gate| gate.power.fract() == 0.0 && !gate.kinetics.is_instantaneous();
    let states: f64 = gates.iter().map(|gate| gate.power + 1.0).product();
    gates.iter().all(is_countable) && states <= limits::CHANNEL_STATES as f64
}

fn read_driving_force(table: &Item, surroundings: &Surroundings) -> Result<DrivingForce> {
    if table.has("permeability") {
        if let Some(reversal) = table.get("reversal") {
            return Err(
                reversal.fault("a constant-field current reverses where its concentrations say; leave this out")
            );
        }
        return Ok(constant_field_force(require_ion(table)?, surroundings));
    }
    let reversal = table.require("reversal", "").map_err(|error| {
        error.help("a new channel needs one, such as reversal = \"-77 mV\"; to change an old one, check its name")
    })?;
    match reversal.as_number() {
        Some(reversal) => Ok(DrivingForce::Ohmic { reversal }),
        // The only word that may stand there is `nernst`.
        None => Ok(nernst_force(require_ion(table)?, surroundings)),
    }
}

fn require_ion(table: &Item) -> Result<Ion> {
    ion_of(table).ok_or_else(|| table.fault("which ion's concentrations does it follow?").help("add ion = \"k\""))
}

fn constant_field_force(ion: Ion, surroundings: &Surroundings) -> DrivingForce {
    DrivingForce::ConstantField {
        valence: ion.valence(),
        inside: surroundings.concentration(ion, "inside"),
        outside: surroundings.concentration(ion, "outside").unwrap_or(f64::NAN),
        temperature: surroundings.temperature,
    }
}

/// Only calcium has no fixed concentration inside. Its reversal potential moves with the pool.
fn nernst_force(ion: Ion, surroundings: &Surroundings) -> DrivingForce {
    let temperature = surroundings.temperature;
    let outside = surroundings.concentration(ion, "outside").unwrap_or(f64::NAN);
    match surroundings.concentration(ion, "inside") {
        Some(inside) => DrivingForce::Ohmic { reversal: nernst(ion.valence(), inside, outside, temperature) },
        None => DrivingForce::CalciumNernst { outside, temperature },
    }
}
