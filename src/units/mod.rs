//! Quantities: reading them as people type them, and printing them exactly.
//!
//! Inside loligo every number is in one coherent system, so that no kernel holds a scale factor:
//! **mV, ms, cm, uA, uF, mS, kohm**, with kHz for frequency, mM for concentration and degC for
//! temperature. Units differ from these by powers of ten, which are applied to the decimal exponent
//! of the text. So `0.238 mm` and `238 um` are the same bits, and printing loses nothing.

mod dimension;
mod number;
mod print;
mod quantity;
mod symbols;
mod temperature;
mod words;

pub use dimension::Dimension;
pub use number::parse_number;
pub use print::{significant_figures, times_power_of_ten, with_error};
pub use quantity::{Quantity, parse};
pub use temperature::{ZERO_CELSIUS, check_temperature};

/// A JSON key without its unit, and that unit: `velocity_m_per_s` gives `velocity` and `m/s`.
pub fn split_key(key: &str) -> (&str, &'static str) {
    const RESULTS: [(&str, &str); 6] = [
        ("m_per_s", "m/s"),
        ("v_per_s", "V/s"),
        ("pmol_per_cm2", "pmol/cm2"),
        ("ohm", "ohm"),
        ("per_ms", "1/ms"),
        ("per_cm", "1/cm"),
    ];
    let units = Dimension::ALL.iter().map(|kind| (kind.suffix(), kind.unit())).chain(RESULTS);
    units
        .filter_map(|(suffix, unit)| Some((key.strip_suffix(suffix)?.strip_suffix('_')?, unit)))
        .min_by_key(|(stem, _)| stem.len())
        .unwrap_or((key, ""))
}

#[cfg(test)]
mod tests;
