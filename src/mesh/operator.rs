//! Axial coupling as a sparse matrix, and the plain solve on a tree.

use super::{Mesh, NO_PARENT};
use crate::model::myelin::INTERNODE;
use sprs::{CsMatI, TriMatI};
use std::ops::{Add, Div, Mul, Sub};

/// The matrix that takes potentials to the axial current flowing out of each compartment.
#[derive(Debug, Clone)]
pub struct Operator(CsMatI<f64, u32>);

impl Operator {
    /// For a tree in which `axial` joins each node to its `parent`.
    pub fn new(parent: &[u32], axial: &[f64]) -> Self {
        // Each link is kept once, below the diagonal; `apply` works with differences, so that a
        // level potential drives exactly no current.
        let size = parent.len();
        let starts = [0].into_iter().chain(0..size as u32).collect();
        Operator(CsMatI::new((size, size), starts, parent[1..].to_vec(), axial[1..].to_vec()))
    }

    /// One operator for each layer of the mesh: the axoplasm, and under myelin the periaxonal
    /// space. With myelin they span all compartments, in order along the fibre.
    pub fn layers(mesh: &Mesh) -> Vec<Operator> {
        let Some(sheath) = &mesh.sheath else { return vec![Operator::new(&mesh.parent, &mesh.axial)] };
        let size = mesh.compartments();
        let layer = |layer: usize| {
            let mut links = TriMatI::new((size, size));
            for i in 1..size {
                let internode = &sheath.internodes[(i - 1) / (INTERNODE + 1)];
                links.add_triplet(i, i - 1, internode.links[(i - 1) % (INTERNODE + 1)][layer]);
            }
            Operator(links.to_csr())
        };
        vec![layer(0), layer(1)]
    }

    /// The current that flows out of each compartment along the fibre.
    pub fn apply(&self, potential: &[f64]) -> Vec<f64> {
        let mut outflow = vec![0.0; potential.len()];
        for (&conductance, (child, parent)) in &self.0 {
            let flow = conductance * (potential[child as usize] - potential[parent as usize]);
            outflow[child as usize] += flow;
            outflow[parent as usize] -= flow;
        }
        outflow
    }

    /// The neighbours of each of `compartments`, which are in rising order, with the conductance to them.
    pub fn neighbours(&self, compartments: &[usize]) -> Vec<Vec<(usize, f64)>> {
        let mut found = vec![Vec::new(); compartments.len()];
        for (&conductance, (child, parent)) in &self.0 {
            for (own, other) in [(child, parent), (parent, child)] {
                if let Ok(i) = compartments.binary_search(&(own as usize)) {
                    found[i].push((other as usize, conductance));
                }
            }
        }
        found
    }
}

/// Solves `(shunt + axial coupling) x = rhs` on a tree in linear time, leaving `x` in `rhs`.
/// `shunt` is used up.
pub fn solve_tree<T>(parent: &[u32], axial: &[f64], shunt: &mut [T], rhs: &mut [T])
where
    T: Copy + From<f64> + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>,
{
    // A subtree is folded into its parent as conductances in series, which cancels nothing.
    for i in (0..parent.len()).rev() {
        let link = T::from(axial[i]);
        let inverse = T::from(1.0) / (shunt[i] + link);
        if parent[i] != NO_PARENT {
            let (p, share) = (parent[i] as usize, link * inverse);
            shunt[p] = shunt[p] + share * shunt[i];
            rhs[p] = rhs[p] + share * rhs[i];
        }
        (shunt[i], rhs[i]) = (link * inverse, rhs[i] * inverse);
    }
    for i in (0..parent.len()).filter(|&i| parent[i] != NO_PARENT) {
        rhs[i] = rhs[i] + shunt[i] * rhs[parent[i] as usize];
    }
}
