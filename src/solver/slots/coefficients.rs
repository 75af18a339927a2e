//! What a step reads of a tile and does not change: the sizes of its slots, their membranes, and how they are joined.

use super::layout::Occupant;
use crate::mesh::Mesh;
use crate::model::membrane::Membrane;
use crate::solver::gating::kernels::{ChannelScheme, PlannedGate};
use crate::solver::simd::row::{LANES, Row};
use std::ops::Index;

/// The two values of [`Coefficient::mask`].
const FIRST_ROW_ONLY: usize = 0;
const EVERY_ROW: usize = usize::MAX;

/// A coefficient for each slot of a tile. Where all rows are alike only one is kept, so a uniform
/// stretch costs no memory traffic and needs no kernel of its own.
#[derive(Debug, Clone)]
pub struct Coefficient {
    rows: Vec<Row>,
    /// Takes the index of a row to its place in `rows`: no bits if one is kept, and otherwise all.
    mask: usize,
}

impl Coefficient {
    pub fn new(rows: Vec<Row>) -> Self {
        if rows.iter().all(|row| *row == rows[0]) {
            Coefficient { rows: vec![rows[0]], mask: FIRST_ROW_ONLY }
        } else {
            Coefficient { rows, mask: EVERY_ROW }
        }
    }

    /// Its rows, in a form that a kernel can keep in registers.
    #[inline(always)]
    pub fn rows(&self) -> CoefficientRows<'_> {
        CoefficientRows { rows: &self.rows, mask: self.mask }
    }
}

/// A borrowed [`Coefficient`], which is indexed by row.
#[derive(Debug, Clone, Copy)]
pub struct CoefficientRows<'a> {
    rows: &'a [Row],
    mask: usize,
}

impl<'a> CoefficientRows<'a> {
    /// Any `rows`, to stand in for a coefficient.
    #[inline(always)]
    pub fn of(rows: &'a [Row]) -> Self {
        CoefficientRows { rows, mask: EVERY_ROW }
    }

    /// The same rows, with row `first` as row 0.
    #[inline(always)]
    pub fn starting_at(self, first: usize) -> Self {
        CoefficientRows { rows: &self.rows[first & self.mask..], mask: self.mask }
    }
}

impl Index<usize> for CoefficientRows<'_> {
    type Output = Row;

    #[inline(always)]
    fn index(&self, row: usize) -> &Row {
        &self.rows[row & self.mask]
    }
}

/// All the coefficients of a tile.
#[derive(Debug, Clone)]
pub struct Coefficients {
    /// The area of the membrane, in cm2.
    pub area: Coefficient,
    /// In uF/cm2.
    pub capacitance: Coefficient,
    /// For each channel, its conductance density when it is fully open.
    pub maximum: Vec<Coefficient>,
    /// For each channel, its reversal potential less the offset of the voltage.
    pub reversal: Vec<Coefficient>,
    /// For each gate, what the temperature multiplies its rates by.
    pub rate_factor: Vec<Coefficient>,
    /// Whether all slots have the same membrane.
    pub has_one_membrane: bool,
}

impl Coefficients {
    /// For a tile with these `occupants`, whose unknown is the voltage less `offset`.
    pub fn new(mesh: &Mesh, scheme: &ChannelScheme, occupants: &[[Occupant; LANES]], offset: f64) -> Coefficients {
        let membranes = TileMembranes::new(mesh, occupants);
        let channels = 0..scheme.channels.len();
        let maximum = |channel: usize| membranes.coefficient(&|membrane| membrane.channels[channel].maximum);
        let reversal = |channel: usize| membranes.coefficient(&|membrane| membrane.channels[channel].reversal - offset);
        let rate_factor = |gate: &PlannedGate| {
            membranes.coefficient(&|membrane| membrane.channels[gate.channel].gates[gate.place].rate_factor)
        };
        Coefficients {
            area: Coefficient::new(rows_of(occupants, &|occupant| occupant.area)),
            capacitance: membranes.coefficient(&|membrane| membrane.capacitance),
            maximum: channels.clone().map(maximum).collect(),
            reversal: channels.map(reversal).collect(),
            rate_factor: scheme.gates.iter().map(rate_factor).collect(),
            has_one_membrane: membranes.shared.is_some(),
        }
    }
}

/// How the slots of a tile are joined. Under myelin that depends on the length of the time step.
#[derive(Debug)]
pub struct TileJoints {
    /// The conductance to the row before, in mS.
    pub axial: Coefficient,
    /// The conductance to ground through the internodes beside each slot. It is empty if there are none.
    pub shunt: Vec<Row>,
}

impl TileJoints {
    /// `shunts` has one for each node.
    pub fn new(occupants: &[[Occupant; LANES]], shunts: Option<&[f64]>) -> TileJoints {
        let in_rows =
            |shunts: &[f64]| rows_of(occupants, &|slot| if slot.is_padding { 0.0 } else { shunts[slot.node] });
        TileJoints {
            axial: Coefficient::new(rows_of(occupants, &|occupant| occupant.axial)),
            shunt: shunts.map(in_rows).unwrap_or_default(),
        }
    }
}

/// The `value` of each of `occupants`.
pub fn rows_of(occupants: &[[Occupant; LANES]], value: &dyn Fn(&Occupant) -> f64) -> Vec<Row> {
    occupants.iter().map(|row| Row::from_fn(|lane| value(&row[lane]))).collect()
}

/// The membranes in the slots of a tile.
struct TileMembranes<'a> {
    mesh: &'a Mesh,
    occupants: &'a [[Occupant; LANES]],
    /// The membrane that all the slots have, if they have the same.
    shared: Option<&'a Membrane>,
}

impl<'a> TileMembranes<'a> {
    fn new(mesh: &'a Mesh, occupants: &'a [[Occupant; LANES]]) -> Self {
        let first = occupants[0][0].node;
        let all_alike = occupants.iter().flatten().all(|occupant| mesh.kind[occupant.node] == mesh.kind[first]);
        TileMembranes { mesh, occupants, shared: all_alike.then(|| mesh.membrane(first)) }
    }

    /// The `value` of each slot's membrane.
    fn coefficient(&self, value: &dyn Fn(&Membrane) -> f64) -> Coefficient {
        Coefficient::new(match self.shared {
            Some(membrane) => vec![Row::splat(value(membrane))],
            None => rows_of(self.occupants, &|occupant| value(self.mesh.membrane(occupant.node))),
        })
    }
}
