//! The units in which results are given. A result's key ends in its unit: `velocity_m_per_s`.

use super::Dimension;

/// m/s in a cm/ms, which is the internal unit of speed.
pub const M_PER_S_IN_CM_PER_MS: f64 = 10.0;
/// Ohms in a kohm, which is the internal unit of resistance.
pub const OHMS_IN_KOHM: f64 = 1e3;

/// The unit of a result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unit {
    /// As it is printed, such as `m/s`.
    pub symbol: &'static str,
    /// As the end of a key, such as `m_per_s`.
    pub suffix: &'static str,
}

impl Unit {
    /// Of counts, ratios and words.
    pub const NONE: Unit = Unit { symbol: "", suffix: "" };
    pub const M_PER_S: Unit = Unit { symbol: "m/s", suffix: "m_per_s" };
    pub const V_PER_S: Unit = Unit { symbol: "V/s", suffix: "v_per_s" };
    pub const PMOL_PER_CM2: Unit = Unit { symbol: "pmol/cm2", suffix: "pmol_per_cm2" };
    pub const OHM: Unit = Unit { symbol: "ohm", suffix: "ohm" };
    pub const PER_MS: Unit = Unit { symbol: "1/ms", suffix: "per_ms" };
    pub const PER_CM: Unit = Unit { symbol: "1/cm", suffix: "per_cm" };

    /// Those that results have, and no key of a model.
    pub const ONLY_OF_RESULTS: [Unit; 5] =
        [Unit::M_PER_S, Unit::V_PER_S, Unit::PMOL_PER_CM2, Unit::PER_MS, Unit::PER_CM];
}

impl From<Dimension> for Unit {
    fn from(dimension: Dimension) -> Unit {
        Unit { symbol: dimension.unit(), suffix: dimension.suffix() }
    }
}

/// A key taken apart.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SplitKey<'a> {
    pub name: &'a str,
    pub unit: Unit,
}

/// The heading of a column in a file, as its name and its unit: `velocity_m_per_s` gives `velocity` and m/s.
pub fn split_key(key: &str) -> SplitKey<'_> {
    let mut split = SplitKey { name: key, unit: Unit::NONE };
    for unit in Dimension::ALL.into_iter().map(Unit::from).chain(Unit::ONLY_OF_RESULTS) {
        let name = key.strip_suffix(unit.suffix).and_then(|rest| rest.strip_suffix('_'));
        // The longest suffix that fits is the unit: `ohm_per_cm`, not `per_cm`.
        if let Some(name) = name
            && name.len() < split.name.len()
        {
            split = SplitKey { name, unit };
        }
    }
    split
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(key: &str) -> (&str, &str) {
        let split = split_key(key);
        (split.name, split.unit.symbol)
    }

    #[test]
    fn keys_lose_their_whole_unit() {
        assert_eq!(parts("velocity_m_per_s"), ("velocity", "m/s"));
        assert_eq!(parts("axon.extracellular_resistance_ohm_per_cm"), ("axon.extracellular_resistance", "ohm/cm"));
        assert_eq!(parts("observed_order"), ("observed_order", ""));
    }
}
