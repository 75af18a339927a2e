//! The steady state of a mesh, by Newton's method.

use crate::error::{Error, Result};
use crate::mesh::Mesh;
use crate::mesh::operator::{Operator, solve_tree};
use crate::solver::{InstructionSet, Internodes};

/// The voltage of every node when nothing changes.
#[derive(Debug, Clone)]
pub struct Rest {
    /// One value, if it is the same everywhere.
    voltages: Vec<f64>,
    pub internodes: Option<Internodes>,
}

/// How many of the live nodes are unstable.
#[derive(Debug, Clone, Copy)]
pub struct NodeStability {
    pub unstable: usize,
    pub live: usize,
}

impl Rest {
    pub fn of(mesh: &Mesh) -> Result<Rest> {
        let alone: Vec<Result<f64>> = mesh.kinds.iter().map(|membrane| membrane.resting_potential()).collect();
        let own = |node: usize| alone[mesh.kind[node] as usize].as_ref().ok().copied();
        let Some(first) = (0..mesh.len()).find_map(own) else {
            return mesh.membrane(0).resting_potential().map(|v| Rest { voltages: vec![v], internodes: None });
        };
        let level = mesh.sheath.is_none() && (0..mesh.len()).all(|node| own(node) == Some(first));
        let voltages = (0..if level { 1 } else { mesh.len() }).map(|node| own(node).unwrap_or(first)).collect();
        let guess = Rest { voltages, internodes: None };
        if level { Ok(guess) } else { guess.under_current(mesh, 0, 0.0) }
    }

    #[inline]
    pub fn voltage(&self, node: usize) -> f64 {
        self.voltages[node.min(self.voltages.len() - 1)]
    }

    /// The steady state near this one with `current` going into `node`.
    pub fn under_current(&self, mesh: &Mesh, node: usize, current: f64) -> Result<Rest> {
        const MOST_ROUNDS: usize = 200;
        /// No round moves a voltage by more than this, in mV, so that it stays on its branch of the current-voltage curve.
        const STRIDE: f64 = 5.0;
        let set = InstructionSet::chosen()?;
        let mut internodes = mesh.sheath.as_ref().map(|sheath| Internodes::new(sheath, 0.0, set));
        if let Some(internodes) = &mut internodes {
            internodes.begin(std::iter::empty());
        }
        let axial = internodes.as_ref().map_or(&mesh.axial, |internodes| &internodes.axial);
        let operator = Operator::new(&mesh.parent, axial);
        let mut v: Vec<f64> = (0..mesh.len()).map(|node| self.voltage(node)).collect();
        let mut slopes = vec![0.0; v.len()];
        for _ in 0..MOST_ROUNDS {
            super::check_interrupt()?;
            let mut residual = operator.apply(&v);
            residual[node] -= current;
            let mut last = ((u32::MAX, 0.0), 0.0, 0.0);
            for i in 0..v.len() {
                if last.0 != (mesh.kind[i], v[i]) {
                    last = (
                        (mesh.kind[i], v[i]),
                        mesh.membrane(i).steady_current(v[i]),
                        mesh.membrane(i).slope_conductance(v[i]),
                    );
                }
                let (shunt, source) = internodes.as_ref().map_or((0.0, 0.0), |all| (all.shunt[i], all.current[i]));
                residual[i] += mesh.area[i] * last.1 + shunt * v[i] - source;
                slopes[i] = mesh.area[i] * last.2 + shunt;
            }
            solve_tree(&mesh.parent, axial, &mut slopes, &mut residual);
            let largest =
                residual.iter().fold(0.0, |most: f64, change| if change.abs() <= most { most } else { change.abs() });
            v.iter_mut().zip(&residual).for_each(|(v, change)| *v -= change * (STRIDE / largest).min(1.0));
            if largest < 1e-9 && v.iter().all(|v| v.is_finite()) {
                if let Some(internodes) = &mut internodes {
                    internodes.finish(&v, false);
                }
                return Ok(Rest { voltages: v, internodes });
            }
        }
        Err(Error::Numerical(
            "no resting state was found for this cell: its regions pull too hard on one another".into(),
        ))
    }

    /// How many live nodes would be unstable at their voltage if they stood alone, and how many there are.
    pub fn unstable_nodes(&self, mesh: &Mesh) -> NodeStability {
        let mut known = std::collections::HashMap::new();
        let mut last = (None, false);
        let unstable = |&node: &usize| {
            // Neighbours differ little, so one answer serves a twentieth of a mV.
            let key = (mesh.kind[node], (self.voltage(node) * 20.0) as i64);
            if last.0 != Some(key) {
                let membrane = mesh.membrane(node);
                // A node of Ranvier is never alone: the internodes beside it are a load that steadies it.
                let load = self.internodes.as_ref().map_or(0.0, |all| all.shunt[mesh.len() / 2] / mesh.area[node]);
                last = (
                    Some(key),
                    *known
                        .entry(key)
                        .or_insert_with(|| membrane.is_active() && !membrane.is_stable_under(self.voltage(node), load)),
                );
            }
            last.1
        };
        NodeStability { unstable: mesh.live_nodes().filter(unstable).count(), live: mesh.live_nodes().len() }
    }
}
