//! A myelinated fibre as one cable: isopotential nodes, between internodes that are a resistance and a capacitance.

/// A membrane of the sheath and the space beside it are this thick, in cm: 7.5 nm.
const LAYER_THICKNESS: f64 = 7.5e-7;

/// An insulating wall, for each cm2 of the axon that it covers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Insulation {
    /// In uF/cm2.
    pub capacitance: f64,
    /// In mS/cm2.
    pub conductance: f64,
}

impl Insulation {
    pub const PERFECT: Insulation = Insulation { capacitance: 0.0, conductance: 0.0 };
    /// The axolemma, or one membrane of the sheath.
    const ONE_MEMBRANE: Insulation = Insulation { capacitance: 1.0, conductance: 1.0 };

    /// The axolemma and the membranes that fill a sheath, all in series. Each has a larger area than the one within it, so
    /// that together they count as `radius ln(1 / g_ratio)` over the thickness of one (Rushton 1951).
    pub fn of_sheath(axon_radius: f64, g_ratio: f64) -> Insulation {
        let membranes = 1.0 - axon_radius * g_ratio.ln() / LAYER_THICKNESS;
        let one = Insulation::ONE_MEMBRANE;
        Insulation { capacitance: one.capacitance / membranes, conductance: one.conductance / membranes }
    }

    /// What is left of it with this `share` of the sheath. With none, that is the axolemma.
    pub fn thinned(self, share: f64) -> Insulation {
        let in_series = |whole: f64, axolemma: f64| {
            let axolemma = axolemma.max(whole);
            whole / (share + (1.0 - share) * whole / axolemma)
        };
        let one = Insulation::ONE_MEMBRANE;
        Insulation {
            capacitance: in_series(self.capacitance, one.capacitance),
            conductance: in_series(self.conductance, one.conductance),
        }
    }
}

/// The sizes of such a fibre, with lengths in cm.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SimpleFibre {
    /// The outer diameter, myelin included.
    pub diameter: f64,
    /// The axon's diameter, at nodes too, over the outer one.
    pub g_ratio: f64,
    pub node_length: f64,
    /// Between the edges of two nodes.
    pub internode_length: f64,
    pub insulation: Insulation,
}

impl SimpleFibre {
    pub fn axon_diameter(&self) -> f64 {
        self.g_ratio * self.diameter
    }

    /// An internode's whole axial resistance times its whole capacitance, in ms. `resistivity` is in kohm cm.
    pub fn charging_time(&self, resistivity: f64) -> f64 {
        4.0 * resistivity * self.insulation.capacitance * self.internode_length.powi(2) / self.axon_diameter()
    }
}
