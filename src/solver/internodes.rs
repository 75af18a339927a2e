//! The double cable under myelin: a block-tridiagonal solve, one internode to a lane.
//!
//! Each compartment has two unknowns, the potentials of the axoplasm and of the periaxonal space,
//! both less the potential outside, so that they do not jump when an electrode switches. Internodes
//! are linear, so they are factorised once. Eliminating them leaves an ordinary cable of nodes.

use super::simd::*;
use super::snapshot::Snapshot;
use crate::mesh::sheath::{Internode, Sheath};
use crate::model::myelin::{AXOLEMMA_REVERSAL, INTERNODE};
use std::sync::Arc;

/// A value for the axoplasm and one for the periaxonal space.
type Pair = [Row; 2];
/// A pair for each compartment of [`LANES`] internodes.
type Column = [Pair; INTERNODE];

const EMPTY: Column = [[Row::ZERO; 2]; INTERNODE];

/// The factorised equations of [`LANES`] internodes.
#[derive(Debug)]
struct Factors {
    /// The capacitances of axolemma and myelin, over the length of the solve.
    storage: Column,
    /// The axolemma's conductance times its reversal.
    leak: [Row; INTERNODE],
    links: [Pair; INTERNODE + 1],
    /// The inverse of each pivot block: its two diagonal entries and the other.
    inverses: [[Row; 3]; INTERNODE],
    /// The solution for 1 mV at the node before, and at the node after.
    responses: [Column; 2],
}

impl Factors {
    fn new(internodes: &[Internode], per_time: f64) -> Factors {
        let row =
            |value: &dyn Fn(&Internode) -> f64| Row::from_fn(|lane| value(&internodes[lane.min(internodes.len() - 1)]));
        let pair =
            |value: &dyn Fn(&Internode) -> [f64; 2]| [0, 1].map(|layer| row(&|internode| value(internode)[layer]));
        let conductance: Column = std::array::from_fn(|j| pair(&|internode| internode.compartments[j].conductance));
        let mut factors = Factors {
            storage: std::array::from_fn(|j| {
                pair(&|internode| internode.compartments[j].capacitance.map(|c| c * per_time))
            }),
            leak: conductance.map(|[axolemma, _]| axolemma * Row::splat(AXOLEMMA_REVERSAL)),
            links: std::array::from_fn(|j| pair(&|internode| internode.links[j])),
            inverses: [[Row::ZERO; 3]; INTERNODE],
            responses: [EMPTY; 2],
        };
        let mut before = [Row::ZERO; 3];
        for (j, conductance) in conductance.iter().enumerate() {
            let [axolemma, myelin] = [0, 1].map(|layer| factors.storage[j][layer] + conductance[layer]);
            let ([a, p], [next_a, next_p]) = (factors.links[j], factors.links[j + 1]);
            let inner = axolemma + a + next_a - a * a * before[0];
            let outer = axolemma + myelin + p + next_p - p * p * before[1];
            let across = axolemma + a * p * before[2];
            let determinant = inner * outer - across * across;
            before = [outer / determinant, inner / determinant, across / determinant];
            factors.inverses[j] = before;
        }
        for (side, (j, link)) in [(0, 0), (INTERNODE - 1, INTERNODE)].into_iter().enumerate() {
            let mut response = EMPTY;
            response[j][0] = factors.links[link][0];
            factors.solve(&mut response);
            factors.responses[side] = response;
        }
        factors
    }

    /// Turns a right-hand side into the solution with both nodes at zero.
    #[inline(always)]
    fn solve(&self, x: &mut Column) {
        #[inline(always)]
        fn times(inverse: &[Row; 3], [a, p]: Pair) -> Pair {
            [inverse[0] * a + inverse[2] * p, inverse[2] * a + inverse[1] * p]
        }
        let mut last = [Row::ZERO; 2];
        for (j, x) in x.iter_mut().enumerate() {
            last = times(&self.inverses[j], [x[0] + self.links[j][0] * last[0], x[1] + self.links[j][1] * last[1]]);
            *x = last;
        }
        for j in (0..INTERNODE - 1).rev() {
            let extra = times(&self.inverses[j], [self.links[j + 1][0] * last[0], self.links[j + 1][1] * last[1]]);
            last = [x[j][0] + extra[0], x[j][1] + extra[1]];
            x[j] = last;
        }
    }
}

/// Currents into both layers of every compartment under the myelin.
#[derive(Debug, Clone)]
pub struct Load(Vec<Column>);

impl Load {
    /// `current` takes an internode, a compartment in it, and a layer.
    pub fn new(internodes: usize, current: impl Fn(usize, usize, usize) -> f64) -> Load {
        let row = |first: usize, j, layer| {
            Row::from_fn(|lane| if first + lane < internodes { current(first + lane, j, layer) } else { 0.0 })
        };
        Load(
            (0..internodes)
                .step_by(LANES)
                .map(|first| std::array::from_fn(|j| [0, 1].map(|layer| row(first, j, layer))))
                .collect(),
        )
    }
}

#[derive(Debug, Clone)]
pub struct Internodes {
    /// What joins each node to the one before, with the internode eliminated.
    pub axial: Vec<f64>,
    /// What the internodes beside it add to each node's conductance.
    pub shunt: Vec<f64>,
    /// What they inject into each node in the present solve.
    pub current: Vec<f64>,
    factors: Arc<Vec<Factors>>,
    state: Vec<Column>,
    partial: Vec<Column>,
    set: InstructionSet,
}

impl Internodes {
    /// For backward-Euler solves of length `1/per_time`; zero gives the steady state.
    pub fn new(sheath: &Sheath, per_time: f64, set: InstructionSet) -> Internodes {
        let factors: Vec<Factors> = sheath.internodes.chunks(LANES).map(|some| Factors::new(some, per_time)).collect();
        let nodes = sheath.internodes.len() + 1;
        let (mut axial, mut shunt) = (vec![0.0; nodes], vec![0.0; nodes]);
        for k in 0..nodes - 1 {
            let (own, lane) = (&factors[k / LANES], k % LANES);
            let response = |side: usize, j: usize| own.responses[side][j][0][lane];
            let (first, last) = (own.links[0][0][lane], own.links[INTERNODE][0][lane]);
            axial[k + 1] = first * response(1, 0);
            shunt[k] += first * (1.0 - response(0, 0) - response(1, 0));
            shunt[k + 1] += last * (1.0 - response(0, INTERNODE - 1) - response(1, INTERNODE - 1));
        }
        let state = vec![EMPTY; factors.len()];
        Internodes {
            axial,
            shunt,
            current: vec![0.0; nodes],
            partial: state.clone(),
            state,
            factors: Arc::new(factors),
            set,
        }
    }

    /// The potentials of the axoplasm and of the periaxonal space in one compartment.
    pub fn potentials(&self, internode: usize, j: usize) -> [f64; 2] {
        self.state[internode / LANES][j].each_ref().map(|layer| layer[internode % LANES])
    }

    /// Puts `v` across the axolemma everywhere, and nothing across the myelin.
    pub fn set_level(&mut self, v: f64) {
        self.state.fill([[Row::splat(v), Row::ZERO]; INTERNODE]);
    }

    pub fn copy_state(&mut self, other: &Internodes) {
        self.state.clone_from(&other.state);
    }

    /// Works out `current`, under each load times its factor.
    pub fn begin<'a>(&mut self, loads: impl Iterator<Item = (&'a Load, f64)> + Clone) {
        let (factors, state, partial) = (&self.factors[..], &self.state, &mut self.partial);
        dispatch!(self.set.level, _ => for (group, (own, x)) in factors.iter().zip(partial.iter_mut()).enumerate() {
            for (j, [inner, outer]) in state[group].iter().enumerate() {
                let axolemma = own.storage[j][0] * (*inner - *outer) + own.leak[j];
                x[j] = [axolemma, own.storage[j][1] * *outer - axolemma];
            }
            for (load, factor) in loads.clone() {
                for (x, load) in x.as_flattened_mut().iter_mut().zip(load.0[group].as_flattened()) {
                    *x = *x + *load * Row::splat(factor);
                }
            }
            own.solve(x);
        });
        self.current.fill(0.0);
        for k in 0..self.current.len() - 1 {
            let (links, x, lane) = (&self.factors[k / LANES].links, &self.partial[k / LANES], k % LANES);
            self.current[k] += links[0][0][lane] * x[0][0][lane];
            self.current[k + 1] += links[INTERNODE][0][lane] * x[INTERNODE - 1][0][lane];
        }
    }

    /// Finds the new state from the solution at the `nodes`.
    pub fn finish(&mut self, nodes: &[f64], extrapolate: bool) {
        let gain = if extrapolate { 2.0 } else { 1.0 };
        let (factors, state, partial) = (&self.factors[..], &mut self.state, &self.partial);
        dispatch!(self.set.level, _ => for (group, own) in factors.iter().enumerate() {
            let side = |side: usize| Row::from_fn(|lane| nodes[(group * LANES + lane + side).min(nodes.len() - 1)]);
            let (before, after) = (side(0), side(1));
            let [from_before, from_after] = [own.responses[0].as_flattened(), own.responses[1].as_flattened()];
            for (i, (value, partial)) in state[group].as_flattened_mut().iter_mut().zip(partial[group].as_flattened()).enumerate() {
                let x = *partial + from_before[i] * before + from_after[i] * after;
                *value = x * Row::splat(gain) + *value * Row::splat(1.0 - gain);
            }
        });
    }

    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        for k in 0..self.current.len() - 1 {
            self.state[k / LANES].as_flattened_mut().iter_mut().for_each(|row| snapshot.number(&mut row[k % LANES]));
        }
    }
}
