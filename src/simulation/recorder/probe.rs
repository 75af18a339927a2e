//! Reading a variable at a recorded position.

use super::along::{AxialMeter, on_a_link};
use crate::mesh::Site;
use crate::model::geometry::Position;
use crate::model::membrane::{FIRST_GATE, Membrane};
use crate::model::record::Variable;
use crate::model::system::ChannelReading;
use crate::simulation::cell::MeshedCell;
use crate::simulation::currents::CurrentMeter;
use crate::simulation::time_step::Simulation;

/// A recorded position, on the mesh.
#[derive(Debug, Clone, Copy)]
pub struct Probe {
    pub site: Site,
    /// The same place, with two different nodes about it.
    pub link: Site,
}

/// What measures the currents. Each serves only a run that records some.
#[derive(Debug, Clone)]
pub struct Meters {
    pub across: CurrentMeter,
    pub along: AxialMeter,
}

/// The states of the two nodes that were last asked for. Bringing one up to date takes far longer than reading a variable from it.
#[derive(Debug, Clone)]
pub struct NodeStates {
    known: [(Option<usize>, Vec<f64>); 2],
    /// Room for any other work on a state.
    pub spare: Vec<f64>,
}

impl NodeStates {
    pub fn new(simulation: &Simulation) -> NodeStates {
        let blank = simulation.blank_state();
        NodeStates { known: [(None, blank.clone()), (None, blank.clone())], spare: blank }
    }

    /// To be called after every step.
    pub fn forget(&mut self) {
        self.known.iter_mut().for_each(|(node, _)| *node = None);
    }

    fn of(&mut self, simulation: &Simulation, node: usize) -> &[f64] {
        if self.known[0].0 != Some(node) {
            self.known.swap(0, 1);
        }
        let (known, state) = &mut self.known[0];
        if known.replace(node) != Some(node) {
            simulation.read_state(node, state);
        }
        state
    }
}

impl Probe {
    pub fn at(cell: &MeshedCell, position: Position) -> Probe {
        let site = cell.mesh.site(cell.geometry(), position);
        let is_needed = cell.model.protocol.record.follows_axial_current();
        Probe { site, link: if is_needed { on_a_link(&cell.mesh, site, position.section) } else { site } }
    }

    /// The potential across the axolemma.
    #[inline]
    pub fn voltage(&self, simulation: &Simulation) -> f64 {
        self.site.interpolate(|node| simulation.voltage(node))
    }

    /// A variable other than the voltage.
    pub fn read(&self, simulation: &Simulation, meters: &Meters, variable: &Variable, states: &mut NodeStates) -> f64 {
        if *variable == Variable::AxialCurrent {
            return meters.along.axial_current(simulation, &meters.across, self.link, &mut states.spare);
        }
        self.site.interpolate(|node| read_node(simulation, meters, variable, node, states))
    }
}

/// A variable at a node.
fn read_node(
    simulation: &Simulation,
    meters: &Meters,
    variable: &Variable,
    node: usize,
    states: &mut NodeStates,
) -> f64 {
    let (mesh, membrane) = (&simulation.cell.mesh, simulation.cell.mesh.membrane(node));
    match variable {
        Variable::ClampCurrent | Variable::AxialCurrent => unreachable!("these are not of one node"),
        Variable::Voltage => simulation.voltage(node),
        Variable::OutsidePotential => meters.along.outside_potential(simulation, node),
        Variable::FibrePotential => simulation.fibre_potential(node),
        Variable::PeriaxonalPotential => simulation.fibre_potential(node) - simulation.voltage(node),
        Variable::MembraneCurrent => {
            meters.across.membrane_current(simulation, node, &mut states.spare) / mesh.area[node]
        }
        Variable::CapacitiveCurrent => {
            let whole = meters.across.membrane_current(simulation, node, &mut states.spare) / mesh.area[node];
            whole - simulation.channels(node, states.of(simulation, node)).map(|one| one.current).sum::<f64>()
        }
        Variable::Conductance(name) => {
            channels_named(simulation, node, name, states.of(simulation, node)).map(|one| one.conductance).sum()
        }
        Variable::Current(name) => {
            channels_named(simulation, node, name, states.of(simulation, node)).map(|one| one.current).sum()
        }
        Variable::Calcium => {
            let state = states.of(simulation, node);
            let moving = membrane.observe("cai", state).or_else(|| simulation.diffusing_concentration("cai", node));
            moving.or_else(|| membrane.calcium_in(state)).unwrap_or(0.0)
        }
        Variable::Gate { channel, gate } => {
            let state = states.of(simulation, node);
            // A gate that is plain in one region may belong to a system in another.
            let in_system = if membrane.systems.is_empty() { None } else { membrane.observe(&variable.name(), state) };
            in_system.or(place_of_gate(membrane, channel, gate).map(|place| state[place])).unwrap_or(f64::NAN)
        }
        Variable::OfSystem { name, .. } => {
            let state = states.of(simulation, node);
            let under_myelin = || mesh.cover(node).is_sheath().then(|| membrane.observe_absent_gate(name, state))?;
            let value = membrane.observe(name, state).or_else(|| simulation.diffusing_concentration(name, node));
            value.or_else(under_myelin).unwrap_or(f64::NAN)
        }
    }
}

/// What the channels of this `name` do at a node. Regions may give one name to channels with different
/// equations, of which one is present here and the others have no density.
fn channels_named<'a>(
    simulation: &'a Simulation,
    node: usize,
    name: &'a str,
    state: &'a [f64],
) -> impl Iterator<Item = ChannelReading> {
    let channels = simulation.channels(node, state).zip(simulation.cell.mesh.membrane(node).listed_channels());
    channels.filter(move |(_, channel)| channel.name == name).map(|(reading, _)| reading)
}

/// Where a gate is in the state of `membrane`. Of several channels of one name, the densest is meant.
fn place_of_gate(membrane: &Membrane, channel_name: &str, gate_name: &str) -> Option<usize> {
    let mut densest = None;
    let mut greatest_density = f64::NEG_INFINITY;
    let mut place = FIRST_GATE;
    for channel in &membrane.channels {
        for gate in &channel.gates {
            let is_named = channel.name == channel_name && gate.name == gate_name;
            if is_named && channel.maximum.total_cmp(&greatest_density).is_ge() {
                densest = Some(place);
                greatest_density = channel.maximum;
            }
            place += 1;
        }
    }
    densest
}
