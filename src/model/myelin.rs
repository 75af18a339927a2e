//! The myelinated fibre of McIntyre, Richardson and Grill (2002), known as MRG.
//!
//! Between two nodes of Ranvier lie ten compartments: a myelin attachment (MYSA), a paranode (FLUT),
//! six stretches of internode (STIN), a FLUT and a MYSA.

use crate::error::{Error, Result};
use crate::units::Dimension::Length;

/// Compartments between two nodes.
pub const INTERNODE: usize = 10;
/// cm in a um.
const UM: f64 = 1e-4;
pub const NODE_LENGTH: f64 = UM;
/// Width of the periaxonal space at a node.
pub const NODE_GAP: f64 = 0.002 * UM;
/// Of the axoplasm and of the periaxonal fluid: 70 ohm cm.
pub const RESISTIVITY: f64 = 0.07;
pub const AXOLEMMA_CAPACITANCE: f64 = 2.0;
pub const AXOLEMMA_REVERSAL: f64 = -80.0;
/// Of one myelin membrane. A lamella has two, and all are in series.
pub const MYELIN_CAPACITANCE: f64 = 0.1;
pub const MYELIN_CONDUCTANCE: f64 = 1.0;
/// A passive end node: its capacitance, its leak, and the resistivity that cuts it off.
pub const END_CAPACITANCE: f64 = 1.0;
pub const END_CONDUCTANCE: f64 = 0.1;
pub const END_RESISTIVITY: f64 = 1e7;

/// Outer diameter, node spacing, FLUT length, axon diameter and node diameter in um, then lamellae.
const TABLE: [[f64; 6]; 11] = [
    [1.0, 100.0, 5.0, 0.8, 0.7, 15.0],
    [2.0, 200.0, 10.0, 1.6, 1.4, 30.0],
    [5.7, 500.0, 35.0, 3.4, 1.9, 80.0],
    [7.3, 750.0, 38.0, 4.6, 2.4, 100.0],
    [8.7, 1000.0, 40.0, 5.8, 2.8, 110.0],
    [10.0, 1150.0, 46.0, 6.9, 3.3, 120.0],
    [11.5, 1250.0, 50.0, 8.1, 3.7, 130.0],
    [12.8, 1350.0, 54.0, 9.2, 4.2, 135.0],
    [14.0, 1400.0, 56.0, 10.4, 4.7, 140.0],
    [15.0, 1450.0, 58.0, 11.5, 5.0, 145.0],
    [16.0, 1500.0, 60.0, 12.7, 5.5, 150.0],
];

/// Where the dimensions of a myelinated fibre come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dimensions {
    pub diameter: f64,
    pub spacing: f64,
    pub paranode: f64,
    pub axon_diameter: f64,
    pub node_diameter: f64,
    pub lamellae: f64,
    pub source: MyelinGeometry,
}

/// One compartment under the myelin.
#[derive(Debug, Clone, Copy)]
pub struct Segment {
    pub length: f64,
    pub diameter: f64,
    /// Width of the periaxonal space.
    pub gap: f64,
    /// Of the axolemma, in mS/cm2.
    pub conductance: f64,
}

impl Dimensions {
    fn of_row(row: [f64; 6], source: MyelinGeometry) -> Self {
        let [diameter, spacing, paranode, axon_diameter, node_diameter, _] = row.map(|um| Length.from_unit(um));
        Dimensions { diameter, spacing, paranode, axon_diameter, node_diameter, lamellae: row[5], source }
    }

    /// The published dimensions, which exist for eleven diameters.
    pub fn tabulated(diameter: f64) -> Result<Self> {
        let row = TABLE.into_iter().find(|row| (row[0] - diameter / UM).abs() < 1e-9);
        row.map(|row| Self::of_row(row, MyelinGeometry::Tabulated)).ok_or_else(|| {
            let known = TABLE.map(|row| row[0].to_string()).join(", ");
            Error::input(format!("the MRG table has no fibre of {}", Length.show(diameter)))
                .help(format!("use geometry = \"interpolated\", or one of {known} um"))
        })
    }

    /// The polynomial fits of Musselman and others (2021).
    pub fn interpolated(diameter: f64) -> Result<Self> {
        let d = Length.to_unit(diameter);
        if !(2.0..=16.0).contains(&d) {
            return Err(Error::input(format!(
                "the interpolated MRG geometry holds from 2 to 16 um, not at {}",
                Length.show(diameter)
            ))
            .help("choose a diameter in that range; 1 um is also tabulated"));
        }
        let fit = |a: f64, b: f64, c: f64| (a * d + b) * d + c;
        let spacing = if d >= 5.643 { fit(-8.215, 272.4, -780.2) } else { fit(0.0, 81.08, 37.84) };
        let paranode = fit(-0.1652, 6.354, -0.2862);
        let row = [
            d,
            spacing,
            paranode,
            fit(0.02361, 0.3673, 0.7122),
            fit(0.01093, 0.1008, 1.099),
            fit(-0.4749, 16.85, -0.7648),
        ];
        Ok(Self::of_row(row, MyelinGeometry::Interpolated))
    }

    pub fn segments(&self) -> [Segment; INTERNODE] {
        let mysa = Segment { length: 3.0 * UM, diameter: self.node_diameter, gap: NODE_GAP, conductance: 1.0 };
        let flut = Segment { length: self.paranode, diameter: self.axon_diameter, gap: 0.004 * UM, conductance: 0.1 };
        let stin = Segment { length: (self.spacing - NODE_LENGTH - 2.0 * (mysa.length + flut.length)) / 6.0, ..flut };
        [mysa, flut, stin, stin, stin, stin, stin, stin, flut, mysa]
    }
}

/// A myelinated fibre. Distances along it count from the centre of its first node.
#[derive(Debug, Clone, PartialEq)]
pub struct Myelinated {
    pub dimensions: Dimensions,
    pub nodes: usize,
    pub passive_ends: bool,
    /// Whether the number of nodes is left to choose.
    pub open_length: bool,
}

impl Myelinated {
    pub fn length(&self) -> f64 {
        (self.nodes - 1) as f64 * self.dimensions.spacing
    }
}
