//! NeuroML's dimensions and units, and a number that has one.

use crate::units::{ZERO_CELSIUS, times_power_of_ten};

/// The dimension of a plain number.
pub const NONE: &str = "none";

/// A unit: its symbol, and the power of ten that takes it to SI.
type Unit = (&'static str, i32);

/// The units of each dimension that a channel's formulas may use, under the names of NeuroML's core types.
const DIMENSIONS: [(&str, &[Unit]); 19] = [
    (NONE, &[("", 0)]),
    ("voltage", &[("mV", -3), ("V", 0)]),
    ("per_voltage", &[("per_mV", 3), ("per_V", 0)]),
    ("time", &[("ms", -3), ("s", 0)]),
    ("per_time", &[("per_ms", 3), ("per_s", 0), ("Hz", 0)]),
    ("concentration", &[("mM", 0), ("M", 3), ("mol_per_m3", 0), ("mol_per_cm3", 6)]),
    ("conductance", &[("S", 0), ("mS", -3), ("uS", -6), ("nS", -9), ("pS", -12)]),
    ("temperature", &[("K", 0), ("degC", 0)]),
    ("charge_per_mole", &[("C_per_mol", 0), ("nA_ms_per_amol", 6), ("pC_per_umol", -6)]),
    ("idealGasConstantDims", &[("J_per_K_per_mol", 0), ("fJ_per_K_per_umol", -9)]),
    ("charge", &[("C", 0)]),
    ("substance", &[("mol", 0)]),
    ("length", &[("m", 0), ("cm", -2), ("um", -6)]),
    ("area", &[("m2", 0), ("cm2", -4), ("um2", -12)]),
    ("volume", &[("m3", 0), ("cm3", -6), ("litre", -3), ("um3", -18)]),
    ("current", &[("A", 0), ("uA", -6), ("nA", -9), ("pA", -12)]),
    ("currentDensity", &[("A_per_m2", 0), ("uA_per_cm2", -2), ("mA_per_cm2", 1)]),
    ("conductanceDensity", &[("S_per_m2", 0), ("mS_per_cm2", 1), ("S_per_cm2", 4), ("uS_per_cm2", -2)]),
    ("permeability", &[("m_per_s", 0), ("cm_per_s", -2), ("um_per_ms", -3), ("cm_per_ms", 1)]),
];

/// The power of ten that takes a number of `dimension` from our units to SI. Ours are mV, ms and mS, and otherwise SI.
pub fn power_to_si(dimension: &str) -> i32 {
    match dimension {
        "voltage" | "time" | "conductance" => -3,
        "per_voltage" | "per_time" => 3,
        _ => 0,
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Quantity {
    /// In our units. A temperature is in kelvin.
    pub value: f64,
    pub dimension: &'static str,
}

impl Quantity {
    /// Reads a finite number with its unit, if it has one.
    pub fn parse(text: &str) -> Option<Quantity> {
        DIMENSIONS.iter().find_map(|&(dimension, units)| units.iter().find_map(|&unit| read_in(text, dimension, unit)))
    }
}

fn read_in(text: &str, dimension: &'static str, (symbol, power): Unit) -> Option<Quantity> {
    let number: f64 = text.strip_suffix(symbol)?.trim().parse().ok()?;
    let offset = if symbol == "degC" { ZERO_CELSIUS } else { 0.0 };
    let value = times_power_of_ten(number, power - power_to_si(dimension)) + offset;
    value.is_finite().then_some(Quantity { value, dimension })
}
