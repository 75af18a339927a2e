//! Recording variables and spike times, a block of samples at a time.

use super::currents::{Currents, layer_potential};
use super::drive::{Target, potentials};
use super::{Cell, Simulation};
use crate::error::Result;
use crate::limits;
use crate::mesh::Site;
use crate::mesh::operator::Operator;
use crate::model::Model;
use crate::model::geometry::{Geometry, Position};
use crate::model::membrane::FIRST_GATE;
use crate::model::myelin::INTERNODE;
use crate::model::record::Variable;
use crate::numerics::{round_figures, steps_in};
use crate::solver::Snapshot;

/// About how many values of one variable a block holds.
const BLOCK_VALUES: usize = 1 << 17;

/// What the columns of a dataset run over.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Columns {
    Sites,
    Clamps,
    Contacts,
}

/// One recorded dataset.
#[derive(Debug, Clone)]
pub struct RecordedVariable {
    pub name: String,
    pub unit: &'static str,
    pub columns: Columns,
    pub width: usize,
}

/// Consecutive samples.
#[derive(Debug, Clone, Default)]
pub struct Block {
    pub times: Vec<f64>,
    /// For each track, a row for each time.
    pub values: Vec<Vec<f64>>,
    /// Time and site of each upward crossing of the spike threshold.
    pub spikes: Vec<SpikeTime>,
}

/// An upward crossing of the spike threshold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SpikeTime {
    pub time: f64,
    pub site: usize,
}

/// A recorded position.
#[derive(Debug, Clone, Copy)]
enum Probe {
    Membrane(Site),
    /// Under myelin: the internode and the compartment in it.
    Wrapped(usize, usize),
}

/// The recorded positions of a model whose settings are all chosen.
pub fn positions(cell: &Cell) -> Result<Vec<Position>> {
    let (record, geometry) = (&cell.model.record, &cell.model.geometry);
    let on_node = |&at: &Position| cell.mesh.position(cell.mesh.site(geometry, at).nearest());
    let spacing = record.spacing.unwrap_or(f64::INFINITY);
    Ok(match (geometry, &record.at, &cell.mesh.sheath) {
        (_, Some(at), Some(_)) => at.iter().map(on_node).collect(),
        (_, Some(at), None) => at.clone(),
        (_, None, Some(sheath)) => {
            let every = if spacing < 0.999 * sheath.spacing {
                1
            } else {
                (INTERNODE + 1) * (spacing / sheath.spacing).round().min(1e6) as usize
            };
            sheath.places().step_by(every).map(|x| Position::at(0, x)).collect()
        }
        (Geometry::Cable(cable), None, _) => {
            let counts: Vec<f64> = cable
                .sections
                .iter()
                .map(|s| if s.length() > 0.0 { steps_in(s.length(), spacing) } else { 0.0 })
                .collect();
            limits::check(counts.iter().sum(), limits::RECORDED_SITES, "recorded positions")
                .map_err(|error| error.key("record.spacing").help("raise record.spacing"))?;
            let along = counts.iter().enumerate().flat_map(|(section, &count)| {
                let length = cable.sections[section].length();
                (1..=count as usize).map(move |i| Position::at(section, (i as f64 * spacing).min(length)))
            });
            [Position::START].into_iter().chain(along).collect()
        }
        _ => vec![Position::START],
    })
}

/// A point in the medium.
#[derive(Debug)]
struct Contact {
    /// Its potential for each uA that leaves each compartment.
    transfer: Vec<f64>,
    /// For each layer, its potential for each mV in each compartment.
    weights: Vec<Vec<f64>>,
    /// Its potential from the membrane currents that each uA of each electrode drives.
    driven: Vec<f64>,
}

#[derive(Debug)]
pub struct Recorder {
    pub positions: Vec<Position>,
    pub variables: Vec<RecordedVariable>,
    /// Samples in a full block.
    pub block_rows: usize,
    /// Steps from one sample to the next.
    pub steps_per_sample: u64,
    block: Block,
    probes: Vec<Probe>,
    /// The voltage at each probe one step ago.
    previous: Vec<f64>,
    clamps: Vec<usize>,
    currents: Currents,
    contacts: Vec<Contact>,
    state: Vec<f64>,
}

impl Recorder {
    pub fn new(simulation: &Simulation) -> Result<Recorder> {
        let Cell { model, mesh, .. } = &*simulation.cell;
        let record = &model.record;
        let positions = positions(&simulation.cell)?;
        let probe = |&at: &Position| {
            let along = model.geometry.along(at);
            let wrapped = mesh.sheath.as_ref().and_then(|sheath| {
                let internode = (along / sheath.spacing).floor();
                let j = sheath
                    .centres
                    .iter()
                    .position(|centre| (internode * sheath.spacing + centre - along).abs() < 1e-9)?;
                Some(Probe::Wrapped(internode as usize, j))
            });
            wrapped.unwrap_or_else(|| Probe::Membrane(mesh.site(&model.geometry, at)))
        };
        let probes: Vec<Probe> = positions.iter().map(probe).collect();
        let is_clamp = |&drive: &usize| matches!(*simulation.drives[drive].target, Target::Clamp { .. });
        let clamps: Vec<usize> = (0..simulation.drives.len()).filter(is_clamp).collect();

        let track = |variable: &Variable| {
            let (columns, width) = if *variable == Variable::ClampCurrent {
                (Columns::Clamps, clamps.len())
            } else {
                (Columns::Sites, probes.len())
            };
            RecordedVariable { name: variable.name(), unit: variable.unit(), columns, width }
        };
        let mut tracks: Vec<RecordedVariable> = record.variables.iter().map(track).collect();
        if !record.contacts.is_empty() {
            tracks.push(RecordedVariable {
                name: "extracellular".into(),
                unit: "mV",
                columns: Columns::Contacts,
                width: record.contacts.len(),
            });
        }

        let wanted = |variable| record.variables.contains(&variable);
        let needed = wanted(Variable::MembraneCurrent) || wanted(Variable::ClampCurrent) || !record.contacts.is_empty();
        let layers = if needed { Operator::layers(mesh) } else { Vec::new() };
        let stride = if mesh.sheath.is_some() { INTERNODE + 1 } else { 1 };
        let probed =
            probes.iter().filter_map(|probe| if let Probe::Membrane(site) = probe { Some(site.nodes) } else { None });
        let held = clamps.iter().map(|&drive| simulation.drives[drive].focus(mesh));
        let mut compartments: Vec<usize> =
            probed.flatten().chain(held).filter(|_| needed).map(|node| node * stride).collect();
        compartments.sort_unstable();
        compartments.dedup();
        let neighbours = layers.first().map_or(Vec::new(), |axoplasm| axoplasm.neighbours(&compartments));
        let contact = |crate::model::record::Contact { at, field }: &crate::model::record::Contact| {
            // The operator is symmetric, so it can act on the transfer resistances once, not on every sample.
            let transfer = potentials(model, mesh, *at, field);
            let weights: Vec<Vec<f64>> =
                layers.iter().map(|layer| layer.apply(&transfer).iter().map(|w| -w).collect()).collect();
            let driven = simulation.drives.iter().map(|drive| match &*drive.target {
                Target::Field { potential, .. } => {
                    weights.iter().flat_map(|layer| layer.iter().zip(potential)).map(|(w, p)| w * p).sum()
                }
                &Target::Current { node, scale } => scale * transfer[node * stride],
                Target::Clamp { .. } => 0.0,
            });
            Contact { driven: driven.collect(), transfer, weights }
        };

        let widest = tracks.iter().map(|track| track.width).max().unwrap_or(1);
        let mut recorder = Recorder {
            block_rows: (BLOCK_VALUES / widest).clamp(1, 8192),
            steps_per_sample: record.interval.map_or(1.0, |interval| (interval / simulation.dt).round().max(1.0))
                as u64,
            previous: probes.iter().map(|probe| Self::voltage(simulation, probe)).collect(),
            contacts: record.contacts.iter().map(contact).collect(),
            currents: Currents { stride, compartments, neighbours },
            state: simulation.blank_state(),
            block: Block::default(),
            positions,
            variables: tracks,
            probes,
            clamps,
        };
        recorder.block = recorder.blank_block();
        Ok(recorder)
    }

    /// Path distance of each position from the root, without the dust of rounding.
    pub fn distances(&self, model: &Model) -> impl Iterator<Item = f64> {
        self.positions.iter().map(|&at| round_figures(model.geometry.distance(at), 13))
    }

    /// An empty block with room for all that it will hold.
    pub fn blank_block(&self) -> Block {
        Block {
            times: Vec::with_capacity(self.block_rows),
            values: self.variables.iter().map(|track| Vec::with_capacity(self.block_rows * track.width)).collect(),
            spikes: Vec::with_capacity(4096 + 2 * self.probes.len()),
        }
    }

    #[inline]
    fn voltage(simulation: &Simulation, probe: &Probe) -> f64 {
        match *probe {
            Probe::Membrane(site) => site.mix(|node| simulation.voltage(node)),
            Probe::Wrapped(internode, j) => simulation.internodes().map_or(f64::NAN, |all| {
                let [inner, outer] = all.potentials(internode, j);
                inner - outer
            }),
        }
    }

    /// Looks for spikes, and takes a sample if one is due. To be called at the start and after every step.
    pub fn observe(&mut self, simulation: &Simulation) {
        let threshold = simulation.cell.model.record.spike_threshold;
        let first = self.block.spikes.len();
        for (site, (probe, previous)) in self.probes.iter().zip(&mut self.previous).enumerate() {
            let v = Self::voltage(simulation, probe);
            if v >= threshold && *previous < threshold {
                self.block.spikes.push(SpikeTime {
                    time: simulation.time() - simulation.dt * (v - threshold) / (v - *previous),
                    site,
                });
            }
            *previous = v;
        }
        self.block.spikes[first..].sort_unstable_by(|a, b| a.time.total_cmp(&b.time).then(a.site.cmp(&b.site)));
        if simulation.steps().is_multiple_of(self.steps_per_sample) {
            self.sample(simulation);
        }
    }

    fn sample(&mut self, simulation: &Simulation) {
        let Recorder { block, state, currents, .. } = self;
        block.times.push(simulation.time());
        let variables = &simulation.cell.model.record.variables;
        for (variable, values) in variables.iter().zip(&mut block.values) {
            match variable {
                Variable::Voltage => values.extend_from_slice(&self.previous),
                Variable::ClampCurrent => {
                    values.extend(self.clamps.iter().map(|&drive| currents.clamp(simulation, drive, state)))
                }
                _ => values.extend(self.probes.iter().map(|probe| match *probe {
                    Probe::Membrane(site) => site.mix(|node| read(simulation, currents, variable, node, state)),
                    Probe::Wrapped(internode, j) => {
                        let all = simulation.internodes().filter(|_| *variable == Variable::FibrePotential);
                        all.map_or(f64::NAN, |all| all.potentials(internode, j)[0])
                    }
                })),
            }
        }
        for contact in &self.contacts {
            let mut potential = 0.0;
            for (layer, weights) in contact.weights.iter().enumerate() {
                potential += weights
                    .iter()
                    .enumerate()
                    .map(|(i, weight)| weight * layer_potential(simulation, i, layer))
                    .sum::<f64>();
            }
            for (i, drive) in simulation.drives.iter().enumerate() {
                potential += match *drive.target {
                    Target::Clamp { node } => {
                        contact.transfer[node * currents.stride] * currents.clamp(simulation, i, state)
                    }
                    _ => contact.driven[i] * drive.amplitude * drive.timing.value(simulation.moment_before()),
                };
            }
            block.values[variables.len()].push(potential);
        }
    }

    /// Whether the next step might not fit the block.
    pub fn is_full(&self) -> bool {
        self.block.times.len() >= self.block_rows || self.block.spikes.len() >= 4096 + self.probes.len()
    }

    /// Hands over what has been recorded, and goes on in the room of `spare`.
    pub fn exchange(&mut self, mut spare: Block) -> Block {
        spare.times.clear();
        spare.spikes.clear();
        spare.values.iter_mut().for_each(Vec::clear);
        std::mem::replace(&mut self.block, spare)
    }

    /// The block is not saved: it must have been handed over.
    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        self.previous.iter_mut().for_each(|v| snapshot.number(v));
    }
}

/// A variable at a node.
fn read(simulation: &Simulation, currents: &Currents, variable: &Variable, node: usize, state: &mut [f64]) -> f64 {
    let mesh = &simulation.cell.mesh;
    let name = match variable {
        Variable::MembraneCurrent => return currents.membrane(simulation, node, state) / mesh.area[node],
        Variable::Voltage | Variable::FibrePotential | Variable::ClampCurrent => return simulation.voltage(node),
        Variable::Calcium => "",
        Variable::Gate { channel, .. } | Variable::Conductance(channel) | Variable::Current(channel) => channel,
    };
    simulation.state(node, state);
    // Regions may give one name to channels with different equations, of which one is present here.
    let channels = &mesh.membrane(node).channels;
    let named = simulation.channels(node, state).zip(channels).filter(|(_, channel)| channel.name == name);
    match variable {
        Variable::Conductance(_) => named.map(|(reading, _)| reading.conductance).sum(),
        Variable::Current(_) => named.map(|(reading, _)| reading.current).sum(),
        Variable::Gate { gate, .. } => {
            let gates = channels
                .iter()
                .flat_map(|channel| channel.gates.iter().map(move |own| (channel, own)))
                .zip(&state[FIRST_GATE..]);
            let found = gates.filter(|((channel, own), _)| channel.name == name && own.name == *gate);
            found.max_by(|a, b| a.0.0.maximum.total_cmp(&b.0.0.maximum)).map_or(f64::NAN, |(_, &x)| x)
        }
        _ => state[1],
    }
}
