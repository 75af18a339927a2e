//! What the temperature does to a gate's rates, or to a channel's conductance.

use super::element::XmlElement;
use super::quantity::NONE;
use crate::error::Result;
use crate::units::ZERO_CELSIUS;

/// A reference temperature is rounded to ten decimals, which undoes the rounding on its way through kelvin.
const TEMPERATURE_ROUNDING: f64 = 1e10;

#[derive(Clone, Copy)]
pub struct Q10 {
    /// For each 10 degC.
    pub factor: f64,
    /// In degC.
    pub reference_temperature: f64,
}

impl Q10 {
    pub fn read(settings: XmlElement) -> Result<Q10> {
        settings.refuse_attributes_but(&["q10Factor", "experimentalTemp"])?;
        let degrees = settings.quantity("experimentalTemp", "temperature")? - ZERO_CELSIUS;
        let reference_temperature = (degrees * TEMPERATURE_ROUNDING).round() / TEMPERATURE_ROUNDING;
        Ok(Q10 { factor: settings.quantity("q10Factor", NONE)?, reference_temperature })
    }

    /// The factor at any temperature.
    pub fn formula(self) -> String {
        format!("{}^((temperature-({}))/10)", self.factor, self.reference_temperature)
    }
}

/// What a gate's `<q10Settings>` do to its rates. They all multiply.
pub struct RateScaling {
    /// The first that depends on the temperature. It becomes the gate's `q10`.
    pub q10: Option<Q10>,
    /// The product of the others, which is written into the equations.
    other_factors: Option<String>,
}

impl RateScaling {
    pub fn read<'a>(all_settings: impl Iterator<Item = XmlElement<'a>>) -> Result<RateScaling> {
        let mut fixed_factor = 1.0;
        let mut q10s = Vec::new();
        for settings in all_settings {
            match (settings.tag(), settings.kind()) {
                ("q10Settings", "q10Fixed") => fixed_factor *= settings.quantity("fixedQ10", NONE)?,
                ("q10Settings", "q10ExpTemp") => q10s.push(Q10::read(settings)?),
                ("q10Settings", other) | (other, _) => return Err(settings.unsupported(other)),
            }
        }
        let fixed_factor = (fixed_factor != 1.0).then(|| fixed_factor.to_string());
        let others = q10s.iter().skip(1).map(|q10| q10.formula()).chain(fixed_factor);
        let other_factors = others.reduce(|product, factor| format!("({product}*{factor})"));
        Ok(RateScaling { q10: q10s.first().copied(), other_factors })
    }

    /// The formula of all the factors together, which NeuroML calls `rateScale`.
    pub fn formula(&self) -> String {
        self.scale_rate(self.q10.map_or("1".into(), Q10::formula))
    }

    pub fn scale_rate(&self, rate: String) -> String {
        self.other_factors.as_ref().map(|factors| format!("({rate})*{factors}")).unwrap_or(rate)
    }

    pub fn scale_time_constant(&self, tau: String) -> String {
        self.other_factors.as_ref().map(|factors| format!("({tau})/{factors}")).unwrap_or(tau)
    }
}
