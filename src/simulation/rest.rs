//! The steady state of a mesh, by Newton's method.

use crate::control::Cancel;
use crate::error::{Error, Result};
use crate::mesh::operator::{AxialOperator, solve_tree};
use crate::mesh::{Memo, Mesh};
use crate::solver::{InstructionSet, Integration, Internodes};
use std::collections::HashMap;

/// Newton's method gives up after this many iterations.
const MOST_ITERATIONS: usize = 200;
/// No iteration moves a voltage by more than this, in mV, so that it stays on its branch of the current-voltage curve.
const LARGEST_MOVE: f64 = 5.0;
/// The voltages have converged when no correction is as large as this, in mV.
const TOLERANCE: f64 = 1e-9;
/// In uA/cm2: a smaller steady current is rounding.
const NO_CURRENT: f64 = 1e-10;
/// Neighbours differ little, so one test of stability serves a twentieth of a mV.
const STABILITY_TESTS_PER_MV: f64 = 20.0;

/// The voltage of every node when nothing changes.
#[derive(Debug, Clone)]
pub struct Rest {
    voltages: RestingVoltages,
    /// The steady potentials under any myelin.
    pub internodes: Option<Internodes>,
}

#[derive(Debug, Clone)]
enum RestingVoltages {
    Uniform(f64),
    ByNode(Vec<f64>),
}

/// How many nodes would leave their rest.
#[derive(Debug, Clone, Copy)]
pub struct NodeStability {
    /// The number of live nodes that would be unstable at their voltage if they stood alone.
    pub unstable: usize,
    /// The number of live nodes.
    pub live: usize,
}

impl Rest {
    /// The resting state. The search starts with each node where its membrane would rest alone, or if that has
    /// no rest, where the first that has one would.
    pub fn of(mesh: &Mesh, cancel: &Cancel) -> Result<Rest> {
        let is_its_own_guess = |kind: usize| mesh.rests_like[kind] as usize == kind;
        let own_rest = |kind: usize| is_its_own_guess(kind).then(|| mesh.kinds[kind].resting_potential().ok())?;
        let rest_of_kind: Vec<Option<f64>> = (0..mesh.kinds.len()).map(own_rest).collect();
        let rest_alone = |node: usize| rest_of_kind[mesh.rests_like[mesh.kind[node] as usize] as usize];
        let Some(first) = (0..mesh.len()).find_map(rest_alone) else {
            // No membrane has a rest, and the first one's error says why.
            return mesh.membrane(0).resting_potential().map(Rest::uniform);
        };
        let is_at_rest =
            |kind: usize| is_its_own_guess(kind) || mesh.kinds[kind].steady_current(first).abs() < NO_CURRENT;
        let all_start_alike = (0..mesh.len()).all(|node| rest_alone(node) == Some(first));
        if mesh.sheath.is_none() && all_start_alike && (0..mesh.kinds.len()).all(is_at_rest) {
            return Ok(Rest::uniform(first));
        }
        let voltages = (0..mesh.len()).map(|node| rest_alone(node).unwrap_or(first)).collect();
        let guess = Rest { voltages: RestingVoltages::ByNode(voltages), internodes: None };
        guess.under_current(mesh, 0, 0.0, cancel)
    }

    fn uniform(voltage: f64) -> Rest {
        Rest { voltages: RestingVoltages::Uniform(voltage), internodes: None }
    }

    /// The steady membrane potential of a node.
    #[inline]
    pub fn voltage(&self, node: usize) -> f64 {
        match &self.voltages {
            RestingVoltages::Uniform(voltage) => *voltage,
            RestingVoltages::ByNode(voltages) => voltages[node],
        }
    }

    /// The steady state near this one with `current` going into `node`.
    pub fn under_current(&self, mesh: &Mesh, node: usize, current: f64, cancel: &Cancel) -> Result<Rest> {
        let mut balance = CurrentBalance::new(mesh, node, current)?;
        let mut voltages: Vec<f64> = (0..mesh.len()).map(|node| self.voltage(node)).collect();
        for _ in 0..MOST_ITERATIONS {
            cancel.check()?;
            let corrections = balance.newton_corrections(&voltages);
            let largest = largest_magnitude(&corrections);
            let damping = (LARGEST_MOVE / largest).min(1.0);
            for (voltage, correction) in voltages.iter_mut().zip(&corrections) {
                *voltage -= correction * damping;
            }
            if largest < TOLERANCE && voltages.iter().all(|voltage| voltage.is_finite()) {
                return Ok(balance.into_rest(voltages));
            }
        }
        Err(Error::Numerical(
            "no resting state was found for this cell: its regions pull too hard on one another".into(),
        ))
    }

    /// How many live nodes would be unstable at their voltage if they stood alone.
    pub fn unstable_nodes(&self, mesh: &Mesh) -> NodeStability {
        let mut tested = HashMap::new();
        let mut last_tested = Memo::empty();
        let mut unstable = 0;
        for node in mesh.live_nodes() {
            let voltage_bin = (self.voltage(node) * STABILITY_TESTS_PER_MV) as i64;
            let key = (mesh.kind[node], voltage_bin);
            let look_up = || *tested.entry(key).or_insert_with(|| self.is_unstable_alone(mesh, node));
            if *last_tested.get(key, look_up) {
                unstable += 1;
            }
        }
        NodeStability { unstable, live: mesh.live_nodes().len() }
    }

    fn is_unstable_alone(&self, mesh: &Mesh, node: usize) -> bool {
        // A node of Ranvier is never alone: the internodes beside it are a load that steadies it.
        let load = match &self.internodes {
            Some(internodes) => internodes.equations.shunt[mesh.len() / 2] / mesh.area[node],
            None => 0.0,
        };
        let membrane = mesh.membrane(node);
        membrane.is_active() && !membrane.is_stable_under(self.voltage(node), load)
    }
}

/// The greatest absolute value. Unlike [`f64::max`], it does not pass over a NaN at the end.
fn largest_magnitude(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| if value.abs() <= largest { largest } else { value.abs() })
}

/// The equations of a steady state: at each node, the axial and the membrane current carry off what is injected.
struct CurrentBalance<'a> {
    mesh: &'a Mesh,
    internodes: Option<Internodes>,
    operator: AxialOperator,
    injected_node: usize,
    injected_current: f64,
    /// Room for the derivative by voltage of each node's current to ground.
    slopes: Vec<f64>,
}

impl<'a> CurrentBalance<'a> {
    fn new(mesh: &'a Mesh, injected_node: usize, injected_current: f64) -> Result<Self> {
        let set = InstructionSet::chosen()?;
        let mut internodes = mesh.sheath.as_ref().map(|sheath| Internodes::for_steady_state(sheath, set));
        if let Some(internodes) = &mut internodes {
            internodes.eliminate(std::iter::empty());
        }
        let operator = AxialOperator::of_tree(&mesh.parent, axial_conductances(mesh, internodes.as_ref()));
        Ok(CurrentBalance {
            mesh,
            internodes,
            operator,
            injected_node,
            injected_current,
            slopes: vec![0.0; mesh.len()],
        })
    }

    /// What to take from `voltages` to balance the currents, if they were linear.
    fn newton_corrections(&mut self, voltages: &[f64]) -> Vec<f64> {
        let mesh = self.mesh;
        let mut imbalance = self.operator.outflow(voltages);
        imbalance[self.injected_node] -= self.injected_current;
        let mut steady_densities = Memo::empty();
        for (node, &voltage) in voltages.iter().enumerate() {
            let membrane = mesh.membrane(node);
            let evaluate = || (membrane.steady_current(voltage), membrane.slope_conductance(voltage));
            let &(current_density, slope_density) = steady_densities.get((mesh.kind[node], voltage), evaluate);
            let (myelin_shunt, myelin_current) = match &self.internodes {
                Some(internodes) => (internodes.equations.shunt[node], internodes.current[node]),
                None => (0.0, 0.0),
            };
            imbalance[node] += mesh.area[node] * current_density + myelin_shunt * voltage - myelin_current;
            self.slopes[node] = mesh.area[node] * slope_density + myelin_shunt;
        }
        let axial = axial_conductances(mesh, self.internodes.as_ref());
        solve_tree(&mesh.parent, axial, &mut self.slopes, &mut imbalance);
        imbalance
    }

    /// The steady state whose nodes have these `voltages`.
    fn into_rest(mut self, voltages: Vec<f64>) -> Rest {
        if let Some(internodes) = &mut self.internodes {
            internodes.substitute(&voltages, Integration::BackwardEuler);
        }
        Rest { voltages: RestingVoltages::ByNode(voltages), internodes: self.internodes }
    }
}

/// What joins each node to its parent: the internode between them, or else the bare cable.
fn axial_conductances<'a>(mesh: &'a Mesh, internodes: Option<&'a Internodes>) -> &'a [f64] {
    internodes.map_or(&mesh.axial, |internodes| &internodes.equations.axial)
}
