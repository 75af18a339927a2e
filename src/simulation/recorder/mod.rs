//! Recording variables and spike times, a block of samples at a time.

mod along;
mod block;
mod calm;
mod extracellular;
mod places;
mod positions;
mod probe;
mod spike_log;

pub use block::{Block, Columns, RecordedVariable, SpikeTime};

use super::currents::CurrentMeter;
use super::time_step::Simulation;
use crate::compat::OldWay;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::geometry::Position;
use crate::model::record::{Record, Variable};
use crate::numerics::round_figures;
use crate::solver::Snapshot;
use along::AxialMeter;
use calm::CalmSamples;
use extracellular::ExtracellularProbe;
use places::PlaceLogs;
pub use positions::recorded_positions;
use probe::{Meters, NodeStates, Probe};
use spike_log::SpikeLog;
pub use spike_log::timing_level;

/// About how many values of one variable a block holds.
const BLOCK_VALUES: usize = 1 << 17;
/// The most samples that a block holds, however few the columns are.
const MOST_BLOCK_ROWS: usize = 8192;
/// A block is full when it holds this many spikes, and one more for each position.
const BLOCK_SPIKES: usize = 4096;
/// Distances are given to this many significant figures, which drops the errors of rounding.
const DISTANCE_FIGURES: usize = 13;

/// Samples a run, as the model's `[record]` table says. It allocates nothing while the run steps.
#[derive(Debug, Clone)]
pub struct Recorder {
    /// The recorded positions, which are the sites.
    pub positions: Vec<Position>,
    /// The model's recorded variables, and after them the extracellular potential if there are contacts.
    pub variables: Vec<RecordedVariable>,
    /// The number of samples in a full block.
    pub block_rows: usize,
    /// The number of steps from one sample to the next.
    pub steps_per_sample: u64,
    /// One for each position, if they are listed.
    pub places: PlaceLogs,
    /// The block that is being filled.
    block: Block,
    /// A probe for each position.
    probes: Vec<Probe>,
    /// The voltage at each probe when it was last observed.
    voltages: Vec<f64>,
    /// The voltage at each probe one step earlier.
    earlier_voltages: Vec<f64>,
    spike_log: SpikeLog,
    /// The indices of the clamps among the drives.
    clamps: Vec<usize>,
    meters: Meters,
    contacts: Vec<ExtracellularProbe>,
    /// If steps need not end on the samples.
    calm: Option<CalmSamples>,
    states: NodeStates,
}

impl Recorder {
    /// A recorder for a run whose model has all its settings chosen. It has taken no sample yet.
    pub fn new(simulation: &Simulation, steps_per_sample: u64) -> Result<Recorder> {
        let record = &simulation.cell.model.protocol.record;
        let positions = recorded_positions(&simulation.cell.model, simulation.cell.mesh.dx)?;
        let probes: Vec<Probe> = positions.iter().map(|&position| Probe::at(&simulation.cell, position)).collect();
        let clamps: Vec<usize> = (0..simulation.drives.len()).filter(|&i| simulation.drives[i].is_clamp()).collect();
        let variables = list_variables(record, probes.len(), clamps.len());
        let widest = variables.iter().map(|variable| variable.width).max().unwrap_or(1);
        let voltages: Vec<f64> = probes.iter().map(|probe| probe.voltage(simulation)).collect();
        let are_listed = record.at.is_some() && !simulation.cell.model.rules.keeps(OldWay::PlacesNotLogged);
        let mut recorder = Recorder {
            places: PlaceLogs::new(if are_listed { &voltages } else { &[] }),
            block_rows: (BLOCK_VALUES / widest).clamp(1, MOST_BLOCK_ROWS),
            steps_per_sample,
            block: Block::default(),
            voltages,
            earlier_voltages: vec![0.0; probes.len()],
            spike_log: SpikeLog::new(simulation, &probes),
            meters: Meters {
                across: current_meter(simulation, &record.variables, &probes, &clamps),
                along: AxialMeter::new(&simulation.cell),
            },
            contacts: ExtracellularProbe::all(simulation),
            calm: None,
            states: NodeStates::new(simulation),
            positions,
            variables,
            probes,
            clamps,
        };
        recorder.block = recorder.blank_block();
        Ok(recorder)
    }

    /// Lets steps of up to `longest_stride` beats pass over samples. It must come before the first sample.
    pub fn allow_steps_over_samples(&mut self, longest_stride: u64) {
        let most_in_a_step = longest_stride.div_ceil(self.steps_per_sample) as usize;
        self.calm = Some(CalmSamples::new(self.variables.iter().map(|variable| variable.width), most_in_a_step));
        self.block_rows = self.block_rows.max(2 * most_in_a_step);
        self.block = self.blank_block();
    }

    /// The path distance of each position from the root, in cm.
    pub fn distances(&self, model: &Model) -> impl Iterator<Item = f64> {
        self.positions.iter().map(|&position| round_figures(model.cell.geometry.distance(position), DISTANCE_FIGURES))
    }

    /// An empty block with room for all that it will hold.
    pub fn blank_block(&self) -> Block {
        let room_for = |variable: &RecordedVariable| Vec::with_capacity(self.block_rows * variable.width);
        Block {
            times: Vec::with_capacity(self.block_rows),
            values: self.variables.iter().map(room_for).collect(),
            // The step that fills the block may bring a spike at every position.
            spikes: Vec::with_capacity(self.spikes_in_full_block() + self.probes.len()),
        }
    }

    fn spikes_in_full_block(&self) -> usize {
        BLOCK_SPIKES + self.probes.len()
    }

    fn look_for_spikes(&mut self, simulation: &Simulation) {
        std::mem::swap(&mut self.voltages, &mut self.earlier_voltages);
        for (voltage, probe) in self.voltages.iter_mut().zip(&self.probes) {
            *voltage = probe.voltage(simulation);
        }
        let known = self.block.spikes.len();
        self.spike_log.observe(simulation, &self.earlier_voltages, &self.voltages, &mut self.block.spikes);
        self.places.observe(simulation, &self.voltages, &self.block.spikes[known..]);
    }

    /// In place of [`Self::observe`], for a run that stores nothing.
    #[inline]
    pub fn observe_listed_places(&mut self, simulation: &Simulation) {
        if !self.places.all.is_empty() {
            self.look_for_spikes(simulation);
            self.block.spikes.clear();
        }
    }

    /// Looks for spikes, and takes a sample if one is due. To be called at the start and after every step.
    pub fn observe(&mut self, simulation: &Simulation) {
        if simulation.time() > 0.0 {
            self.look_for_spikes(simulation);
        }
        if !simulation.is_on_a_beat() {
            return;
        }
        let is_due = simulation.steps().is_multiple_of(self.steps_per_sample);
        let mut block = std::mem::take(&mut self.block);
        if let Some(mut calm) = self.calm.take() {
            self.sample_across_step(simulation, &mut calm, &mut block);
            self.calm = Some(calm);
        } else if is_due {
            block.times.push(simulation.time());
            self.read_into(simulation, &mut block.values);
        }
        self.block = block;
    }

    /// Takes the samples that the last step has passed or reached.
    fn sample_across_step(&mut self, simulation: &Simulation, calm: &mut CalmSamples, block: &mut Block) {
        let (beat, every) = (simulation.steps(), self.steps_per_sample);
        let first = if beat == 0 { 0 } else { (calm.later.beat + 1).next_multiple_of(every) };
        if first <= beat || simulation.may_take_a_long_step() {
            self.read_into(simulation, calm.advance_to(beat));
            (first..=beat).step_by(every as usize).for_each(|sample| calm.add_sample(sample, simulation.dt(), block));
        }
    }

    /// Adds a row to the list of each variable.
    fn read_into(&mut self, simulation: &Simulation, lists: &mut [Vec<f64>]) {
        let Recorder { states, meters, .. } = self;
        states.forget();
        meters.along.update(simulation);
        let meter = &meters.across;
        let variables = &simulation.cell.model.protocol.record.variables;
        for (variable, values) in variables.iter().zip(&mut *lists) {
            match variable {
                Variable::Voltage => values.extend_from_slice(&self.voltages),
                Variable::ClampCurrent => {
                    values.extend(
                        self.clamps.iter().map(|&clamp| meter.clamp_current(simulation, clamp, &mut states.spare)),
                    );
                }
                _ => {}
            }
        }
        let is_probed = |variable: &Variable| !matches!(variable, Variable::Voltage | Variable::ClampCurrent);
        if variables.iter().any(is_probed) {
            for probe in &self.probes {
                for (variable, values) in variables.iter().zip(&mut *lists).filter(|(variable, _)| is_probed(variable))
                {
                    values.push(probe.read(simulation, meters, variable, states));
                }
            }
        }
        let extracellular = variables.len();
        for contact in &self.contacts {
            lists[extracellular].push(contact.potential(simulation, meter, &mut states.spare));
        }
    }

    /// Whether the next step might not fit the block.
    pub fn is_full(&self) -> bool {
        let most_in_a_step = self.calm.as_ref().map_or(1, |calm| calm.most_in_a_step);
        self.block.times.len() + most_in_a_step > self.block_rows
            || self.block.spikes.len() >= self.spikes_in_full_block()
    }

    /// Hands over what has been recorded, and goes on in the room of `spare`.
    pub fn exchange(&mut self, mut spare: Block) -> Block {
        spare.clear();
        std::mem::replace(&mut self.block, spare)
    }

    /// Saves or restores the last voltages. The block is not saved: it must have been handed over.
    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        for voltage in &mut self.voltages {
            snapshot.number(voltage);
        }
        self.spike_log.visit_state(snapshot);
        if let Some(calm) = &mut self.calm {
            calm.visit_state(snapshot);
        }
    }
}

/// One `variable` at some `places` at this moment, whether or not the run records it. A clamp's current has no place, and
/// there is one for each clamp.
pub fn read_now(simulation: &Simulation, variable: &Variable, places: &[Position]) -> Result<Vec<f64>> {
    let probes: Vec<Probe> = places.iter().map(|&place| Probe::at(&simulation.cell, place)).collect();
    if *variable == Variable::Voltage {
        return Ok(probes.iter().map(|probe| probe.voltage(simulation)).collect());
    }
    let is_along = matches!(variable, Variable::AxialCurrent | Variable::OutsidePotential);
    if is_along && !simulation.cell.model.protocol.record.follows_axial_current() {
        return Err(Error::input(format!("{} can be read only if record.variables has it", variable.name())));
    }
    let clamps: Vec<usize> = (0..simulation.drives.len()).filter(|&i| simulation.drives[i].is_clamp()).collect();
    let across = current_meter(simulation, std::slice::from_ref(variable), &probes, &clamps);
    let (mut meters, mut states) =
        (Meters { across, along: AxialMeter::new(&simulation.cell) }, NodeStates::new(simulation));
    meters.along.update(simulation);
    Ok(match variable {
        Variable::ClampCurrent => {
            clamps.iter().map(|&clamp| meters.across.clamp_current(simulation, clamp, &mut states.spare)).collect()
        }
        _ => probes.iter().map(|probe| probe.read(simulation, &meters, variable, &mut states)).collect(),
    })
}

/// The datasets that `record` asks for, given the number of `sites` and of `clamps`.
fn list_variables(record: &Record, sites: usize, clamps: usize) -> Vec<RecordedVariable> {
    let mut variables = Vec::new();
    for variable in &record.variables {
        let (columns, width) = match variable {
            Variable::ClampCurrent => (Columns::Clamps, clamps),
            _ => (Columns::Sites, sites),
        };
        variables.push(RecordedVariable { name: variable.name(), unit: variable.unit().to_owned(), columns, width });
    }
    if !record.contacts.is_empty() {
        let width = record.contacts.len();
        variables.push(RecordedVariable {
            name: "extracellular".into(),
            unit: "mV".into(),
            columns: Columns::Contacts,
            width,
        });
    }
    variables
}

/// A meter for the nodes beside the probes and under the clamps, if anything that is recorded needs their currents.
fn current_meter(simulation: &Simulation, variables: &[Variable], probes: &[Probe], clamps: &[usize]) -> CurrentMeter {
    let mesh = &simulation.cell.mesh;
    let record = &simulation.cell.model.protocol.record;
    let is_current = |variable: &Variable| {
        use Variable::*;
        matches!(variable, MembraneCurrent | CapacitiveCurrent | AxialCurrent | ClampCurrent)
    };
    if !variables.iter().any(is_current) && record.contacts.is_empty() {
        return CurrentMeter::default();
    }
    let mut nodes: Vec<usize> = clamps.iter().map(|&clamp| simulation.drives[clamp].focus()).collect();
    nodes.extend(probes.iter().flat_map(|probe| [probe.link.before, probe.link.after]));
    CurrentMeter::new(mesh, &nodes)
}
