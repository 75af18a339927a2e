//! A tile: the state and coefficients of [`LANES`] strips, and one half step on them.

use super::calcium::Calcium;
use super::channels::Scheme;
use super::gates::{BLOCK, Targets};
use super::layout::{Occupant, Slot};
use super::noise::Population;
use super::simd::*;
use super::squid;
use super::strips::{self, Reduced, Update};
use crate::mesh::Mesh;
use crate::model::channel::DrivingForce;
use crate::model::ions::CalciumPool;
use crate::model::membrane::Membrane;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::sync::Arc;

/// One backward-Euler solve.
#[derive(Debug, Clone, Copy)]
pub struct Half {
    /// Half a time step.
    pub length: f64,
    /// How far the gates move first.
    pub gate_time: f64,
    /// Whether to go on as far again in a straight line, which makes it a Crank-Nicolson step.
    pub extrapolate: bool,
    /// The unknown is the voltage less this, which is near rest, so that rounding does not make rest drift.
    pub offset: f64,
}

impl Half {
    /// How far the voltage moves in time.
    pub fn span(&self) -> f64 {
        if self.extrapolate { 2.0 * self.length } else { self.length }
    }

    fn update(&self) -> Update {
        let gain = self.span() / self.length;
        Update { gain, keep: 1.0 - gain, offset: gain * self.offset }
    }
}

/// What does not change in a tile. All but `area` and `axial` are densities.
#[derive(Debug)]
pub struct Coefficients {
    pub area: Coefficient,
    pub axial: Coefficient,
    pub capacitance: Coefficient,
    /// For each channel.
    pub maximum: Vec<Coefficient>,
    /// For each channel, less the offset.
    pub reversal: Vec<Coefficient>,
    /// For each gate.
    pub speed: Vec<Coefficient>,
    /// Each slot's membrane; empty unless a kernel asks for it.
    pub kinds: Vec<[u32; LANES]>,
}

/// A conductance and a current put into one slot for one solve.
#[derive(Debug, Clone, Copy)]
pub struct Source {
    pub slot: Slot,
    pub conductance: f64,
    pub current: f64,
}

#[derive(Debug, Clone)]
pub struct Tile {
    pub coefficients: Arc<Coefficients>,
    pub v: Vec<Row>,
    pub gates: Vec<Vec<Row>>,
    /// Of each instantaneous gate, by voltage; empty for the others.
    pub slopes: Vec<Vec<Row>>,
    pub populations: Vec<Option<Population>>,
    pub calcium: Option<Calcium>,
    pub sources: Vec<Source>,
    pub diagonal: Vec<Row>,
    pub rhs: Vec<Row>,
    pub reduced: Reduced,
    /// The solution at the separator that each strip hangs from, and at its own.
    pub separators: [Row; 2],
}

impl Tile {
    /// A tile whose state is yet to be set.
    pub fn new(mesh: &Mesh, scheme: &Scheme, occupants: &[[Occupant; LANES]], offset: f64) -> Tile {
        let rows = |value: &dyn Fn(&Occupant) -> f64| -> Vec<Row> {
            occupants.iter().map(|row| Row::from_fn(|lane| value(&row[lane]))).collect()
        };
        let kind = |occupant: &Occupant| mesh.kind[occupant.node];
        let alike = occupants.iter().flatten().all(|occupant| kind(occupant) == kind(&occupants[0][0]));
        let density = |value: &dyn Fn(&Membrane) -> f64| match alike {
            true => Coefficient::new(vec![Row::splat(value(mesh.membrane(occupants[0][0].node)))]),
            false => Coefficient::new(rows(&|occupant| value(mesh.membrane(occupant.node)))),
        };
        let channels = 0..scheme.chains.len();
        let reversal = |membrane: &Membrane, c: usize| match membrane.channels[c].driving_force {
            DrivingForce::Ohmic { reversal } => reversal - offset,
            _ => 0.0,
        };
        let coefficients = Coefficients {
            area: Coefficient::new(rows(&|occupant| occupant.area)),
            axial: Coefficient::new(rows(&|occupant| occupant.axial)),
            capacitance: density(&|membrane| membrane.capacitance),
            maximum: channels.clone().map(|c| density(&|membrane| membrane.channels[c].maximum)).collect(),
            reversal: channels.clone().map(|c| density(&|membrane| reversal(membrane, c))).collect(),
            speed: scheme
                .gates
                .iter()
                .map(|g| density(&|membrane| membrane.channels[g.channel].gates[g.place].rate_factor))
                .collect(),
            kinds: occupants.iter().filter(|_| scheme.reads_kinds()).map(|row| row.each_ref().map(kind)).collect(),
        };
        let population = |c: usize| {
            let unitary = scheme.kinds[0].channels[c].unitary?;
            let unit = rows(&|occupant| if occupant.real { unitary / occupant.area } else { 0.0 });
            Some(Population::new(scheme.chains[c].as_ref()?, unit))
        };
        let zeros = || vec![Row::ZERO; occupants.len()];
        Tile {
            coefficients: Arc::new(coefficients),
            v: zeros(),
            gates: scheme.gates.iter().map(|_| zeros()).collect(),
            slopes: scheme.gates.iter().map(|gate| if gate.instantaneous { zeros() } else { Vec::new() }).collect(),
            populations: channels.map(population).collect(),
            calcium: scheme.kinds[0].calcium.map(|_| Calcium::new(occupants.len())),
            sources: Vec::new(),
            diagonal: zeros(),
            rhs: zeros(),
            reduced: Reduced::ZERO,
            separators: [Row::ZERO; 2],
        }
    }

    /// Moves the gates and, if `solve`, reduces each strip to its separators.
    #[inline(always)]
    pub fn begin<S: Simd>(
        &mut self,
        simd: S,
        scheme: &Scheme,
        half: &Half,
        solve: bool,
        seed: u64,
        targets: &mut Targets,
    ) {
        if let Some(calcium) = &mut self.calcium {
            calcium.predict(pools(scheme, &self.coefficients), half.length);
        }
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        for first in (0..self.v.len()).step_by(BLOCK) {
            let rows = first..self.v.len().min(first + BLOCK);
            scheme.advance(simd, self, rows.clone(), half.gate_time, targets, &mut random);
            match (solve, scheme.squid) {
                (false, _) => {}
                (true, true) => squid::assemble(simd, self, rows, half),
                (true, false) => scheme.assemble(self, rows, half),
            }
        }
        if solve {
            for Source { slot, conductance, current } in self.sources.drain(..) {
                self.diagonal[slot.row()][slot.lane()] += conductance;
                self.rhs[slot.row()][slot.lane()] += current - conductance * half.offset;
            }
            strips::eliminate(simd, &self.coefficients.axial, &mut self.diagonal, &mut self.rhs, &mut self.reduced);
        }
    }

    /// With the separators solved, finds the new voltage and calcium.
    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, simd: S, scheme: &Scheme, half: &Half) {
        let factors = (&self.diagonal[..], &mut self.rhs[..]);
        strips::substitute(simd, &self.coefficients.axial, factors, self.separators, half.update(), &mut self.v);
        if let Some(calcium) = &mut self.calcium {
            calcium.finish(pools(scheme, &self.coefficients), &self.v, half);
        }
    }
}

/// The calcium pool of a row and lane.
fn pools<'a>(scheme: &'a Scheme, coefficients: &'a Coefficients) -> impl Fn(usize, usize) -> CalciumPool + 'a {
    |row, lane| {
        scheme.kinds[coefficients.kinds[row][lane] as usize].calcium.expect("if one membrane has a pool, all have")
    }
}
