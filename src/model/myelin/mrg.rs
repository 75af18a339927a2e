//! The myelinated fibre of McIntyre, Richardson and Grill (2002), known as MRG.
//!
//! Between two nodes of Ranvier lie ten compartments: a myelin attachment (MYSA), a paranode (FLUT),
//! six stretches of internode (STIN), a FLUT and a MYSA.

use crate::error::{Error, Result};
use crate::numerics::Interval;
use crate::units::Dimension::Length;

/// The compartments between two nodes.
const INTERNODE_COMPARTMENTS: usize = 10;
/// How many of those are STIN.
const STIN_COUNT: f64 = 6.0;
/// A micrometre, in cm.
const UM: f64 = 1e-4;

/// The length of a node of Ranvier.
pub const NODE_LENGTH: f64 = UM;
const MYSA_LENGTH: f64 = 3.0 * UM;
/// The width of the periaxonal space at a node and at a MYSA.
pub const NODE_GAP: f64 = 0.002 * UM;
/// The width of the periaxonal space at a FLUT and at a STIN.
const INTERNODE_GAP: f64 = 0.004 * UM;

/// The resistivity of the axoplasm and of the periaxonal fluid, in kohm cm: 70 ohm cm.
pub const RESISTIVITY: f64 = 0.07;
/// The capacitance of the axolemma under the myelin, in uF/cm2.
pub const AXOLEMMA_CAPACITANCE: f64 = 2.0;
/// The reversal potential of its leak, in mV.
pub const AXOLEMMA_REVERSAL: f64 = -80.0;
/// The conductance of its leak at a MYSA, in mS/cm2.
const MYSA_CONDUCTANCE: f64 = 1.0;
/// The conductance of its leak at a FLUT and at a STIN, in mS/cm2.
const INTERNODE_CONDUCTANCE: f64 = 0.1;

/// The capacitance of one myelin membrane, in uF/cm2. A lamella has two, and all are in series.
pub const MYELIN_CAPACITANCE: f64 = 0.1;
/// The conductance of one myelin membrane, in mS/cm2.
pub const MYELIN_CONDUCTANCE: f64 = 1.0;

/// The capacitance of a passive end node, in uF/cm2.
pub const END_CAPACITANCE: f64 = 1.0;
/// The conductance of its leak, in mS/cm2.
pub const END_CONDUCTANCE: f64 = 0.1;
/// The resistivity of its axoplasm, in kohm cm, which is so high that it cuts the node off.
pub const END_RESISTIVITY: f64 = 1e7;

/// The fields of [`Dimensions`] as they are published, with lengths in um.
struct PublishedDimensions {
    diameter: f64,
    spacing: f64,
    paranode: f64,
    axon_diameter: f64,
    node_diameter: f64,
    lamellae: f64,
}

const fn row(
    diameter: f64,
    spacing: f64,
    paranode: f64,
    axon_diameter: f64,
    node_diameter: f64,
    lamellae: f64,
) -> PublishedDimensions {
    PublishedDimensions { diameter, spacing, paranode, axon_diameter, node_diameter, lamellae }
}

/// Outer diameter, node spacing, FLUT length, axon diameter and node diameter in um, then lamellae.
const TABLE: [PublishedDimensions; 11] = [
    row(1.0, 100.0, 5.0, 0.8, 0.7, 15.0),
    row(2.0, 200.0, 10.0, 1.6, 1.4, 30.0),
    row(5.7, 500.0, 35.0, 3.4, 1.9, 80.0),
    row(7.3, 750.0, 38.0, 4.6, 2.4, 100.0),
    row(8.7, 1000.0, 40.0, 5.8, 2.8, 110.0),
    row(10.0, 1150.0, 46.0, 6.9, 3.3, 120.0),
    row(11.5, 1250.0, 50.0, 8.1, 3.7, 130.0),
    row(12.8, 1350.0, 54.0, 9.2, 4.2, 135.0),
    row(14.0, 1400.0, 56.0, 10.4, 4.7, 140.0),
    row(15.0, 1450.0, 58.0, 11.5, 5.0, 145.0),
    row(16.0, 1500.0, 60.0, 12.7, 5.5, 150.0),
];
/// A diameter within this many um of one in the table is that one.
const SAME_DIAMETER: f64 = 1e-9;

/// The diameters, in um, over which the fits hold.
const FITTED_DIAMETERS: Interval = Interval::new(2.0, 16.0);
/// The diameter, in um, at which the fit of the node spacing changes from a line to a parabola.
const SPACING_FIT_JOINT: f64 = 5.643;

impl PublishedDimensions {
    /// The polynomial fits of Musselman and others (2021), at a `diameter` in um.
    fn fitted(diameter: f64) -> Self {
        // a d^2 + b d + c
        let fit = |a: f64, b: f64, c: f64| (a * diameter + b) * diameter + c;
        PublishedDimensions {
            diameter,
            spacing: if diameter >= SPACING_FIT_JOINT { fit(-8.215, 272.4, -780.2) } else { fit(0.0, 81.08, 37.84) },
            paranode: fit(-0.1652, 6.354, -0.2862),
            axon_diameter: fit(0.02361, 0.3673, 0.7122),
            node_diameter: fit(0.01093, 0.1008, 1.099),
            lamellae: fit(-0.4749, 16.85, -0.7648),
        }
    }

    fn in_internal_units(&self, source: MyelinGeometry) -> Dimensions {
        Dimensions {
            diameter: Length.from_unit(self.diameter),
            spacing: Length.from_unit(self.spacing),
            paranode: Length.from_unit(self.paranode),
            axon_diameter: Length.from_unit(self.axon_diameter),
            node_diameter: Length.from_unit(self.node_diameter),
            lamellae: self.lamellae,
            source,
        }
    }
}

/// Where the dimensions of a myelinated fibre come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MyelinGeometry {
    /// The published table of the MRG model, which has eleven diameters.
    Tabulated,
    /// The polynomial fits of Musselman and others (2021), which hold from 2 to 16 um.
    Interpolated,
}

impl MyelinGeometry {
    /// The word for it in a model file and in results: `tabulated` or `interpolated`.
    pub fn name(self) -> &'static str {
        match self {
            MyelinGeometry::Tabulated => "tabulated",
            MyelinGeometry::Interpolated => "interpolated",
        }
    }
}

/// The sizes of the parts of an MRG fibre, with lengths in cm.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dimensions {
    /// The outer diameter, myelin included.
    pub diameter: f64,
    /// From the centre of one node to that of the next.
    pub spacing: f64,
    /// The length of a FLUT.
    pub paranode: f64,
    /// The diameter of the axon at a FLUT and at a STIN.
    pub axon_diameter: f64,
    /// The diameter of the axon at a node and at a MYSA.
    pub node_diameter: f64,
    /// The number of lamellae in the myelin. The fits give no whole number.
    pub lamellae: f64,
    pub source: MyelinGeometry,
}

/// One compartment under the myelin, with lengths in cm.
#[derive(Debug, Clone, Copy)]
pub struct Segment {
    pub length: f64,
    /// The diameter of the axon.
    pub diameter: f64,
    /// The width of the periaxonal space.
    pub gap: f64,
    /// The conductance of the axolemma, in mS/cm2.
    pub conductance: f64,
}

impl Dimensions {
    /// The published dimensions, which exist for eleven diameters.
    pub fn tabulated(diameter: f64) -> Result<Self> {
        if let Some(row) = TABLE.iter().find(|row| (row.diameter - diameter / UM).abs() < SAME_DIAMETER) {
            return Ok(row.in_internal_units(MyelinGeometry::Tabulated));
        }
        let known = TABLE.map(|row| row.diameter.to_string()).join(", ");
        Err(Error::input(format!("the MRG table has no fibre of {}", Length.show(diameter)))
            .help(format!("use geometry = \"interpolated\", or one of {known} um")))
    }

    /// The dimensions from the polynomial fits of Musselman and others (2021).
    pub fn interpolated(diameter: f64) -> Result<Self> {
        let diameter_um = Length.to_unit(diameter);
        if FITTED_DIAMETERS.contains(diameter_um) {
            return Ok(PublishedDimensions::fitted(diameter_um).in_internal_units(MyelinGeometry::Interpolated));
        }
        let Interval { low, high } = FITTED_DIAMETERS;
        let given = Length.show(diameter);
        Err(Error::input(format!("the interpolated MRG geometry holds from {low} to {high} um, not at {given}"))
            .help("choose a diameter in that range; 1 um is also tabulated"))
    }

    /// The length between the edges of two nodes that the paranodes take.
    pub fn length_of_paranodes(&self) -> f64 {
        2.0 * (MYSA_LENGTH + self.paranode)
    }

    /// The compartments from one node to the next. The STINs share the length that the others leave.
    pub fn segments(&self) -> [Segment; INTERNODE_COMPARTMENTS] {
        let mysa =
            Segment { length: MYSA_LENGTH, diameter: self.node_diameter, gap: NODE_GAP, conductance: MYSA_CONDUCTANCE };
        let flut = Segment {
            length: self.paranode,
            diameter: self.axon_diameter,
            gap: INTERNODE_GAP,
            conductance: INTERNODE_CONDUCTANCE,
        };
        let remaining_length = self.spacing - NODE_LENGTH - self.length_of_paranodes();
        let stin = Segment { length: remaining_length / STIN_COUNT, ..flut };
        [mysa, flut, stin, stin, stin, stin, stin, stin, flut, mysa]
    }
}
