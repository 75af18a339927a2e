//! A model in time: its resting state, its stimuli, the time step, and what watches it.

mod currents;
pub mod drive;
pub mod recorder;
pub mod rest;
pub mod watch;

use crate::error::{Error, Result};
use crate::limits;
use crate::mesh::{Grid, Mesh};
use crate::model::Model;
use crate::model::membrane::FIRST_GATE;
use crate::solver::{Cable, InstructionSet, Internodes, NotFinite, Snapshot};
use crate::units::Dimension::Length;
use drive::{Drive, Target};
use rest::Rest;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};

/// Set to make every computation in the process end with [`Error::Interrupted`].
pub static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub fn check_interrupt() -> Result<()> {
    if INTERRUPT.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
}

/// The conductance of an ideal clamp, in mS. Beside it all others are lost in rounding.
const CLAMP_CONDUCTANCE: f64 = 1e40;
/// Times closer than this share of a step are the same time.
const SLIVER: f64 = 1e-6;

/// A model on a grid, with its resting state.
#[derive(Debug)]
pub struct Cell {
    pub model: Model,
    pub mesh: Mesh,
    pub rest: Rest,
    /// Filled in when a measurement first asks.
    pub is_unstable: OnceLock<bool>,
}

impl Cell {
    /// Where `node` is, in words.
    pub fn describe(&self, node: usize) -> String {
        self.model.geometry.describe(self.mesh.position(node))
    }

    pub fn new(model: Model, grid: &Grid) -> Result<Arc<Cell>> {
        let mesh = Mesh::new(&model, grid)?;
        let largest = mesh.area.iter().copied().fold(0.0, f64::max);
        for channel in mesh.kinds.iter().flat_map(|membrane| &membrane.channels) {
            let count = channel.unitary.map_or(0.0, |unitary| channel.maximum * largest / unitary);
            limits::check(count, limits::COUNTED_CHANNELS, "discrete channels in a compartment")
                .map_err(|error| error.key("noise").help("so many are as good as smooth; leave [noise] out"))?;
        }
        Ok(Arc::new(Cell { rest: Rest::of(&mesh)?, model, mesh, is_unstable: OnceLock::new() }))
    }

    /// Path distance of a node from the root.
    pub fn distance(&self, node: usize) -> f64 {
        self.model.geometry.distance(self.mesh.position(node))
    }

    /// The resting potential at the start, or on a myelinated fibre at the middle node.
    pub fn resting_potential(&self) -> f64 {
        self.rest.voltage(if self.mesh.sheath.is_some() { self.mesh.len() / 2 } else { 0 })
    }
}

/// The conductance and current densities of one channel.
#[derive(Debug, Clone, Copy)]
pub struct ChannelReading {
    pub conductance: f64,
    pub current: f64,
}

/// A run in progress. A clone is a saved state.
///
/// The voltage is at [`Self::time`], and after the first step the gates are half a step behind it.
#[derive(Debug, Clone)]
pub struct Simulation {
    pub cell: Arc<Cell>,
    pub drives: Vec<Drive>,
    pub dt: f64,
    steps: u64,
    cable: Cable,
    /// The internodes of a myelinated fibre, and room for the voltages of its nodes.
    myelin: Option<(Internodes, Vec<f64>)>,
}

impl Simulation {
    pub fn new(cell: &Arc<Cell>, dt: f64) -> Result<Simulation> {
        Self::for_trial(cell, dt, 0)
    }

    /// One of many trials of a noisy model, each with random numbers of its own.
    pub fn for_trial(cell: &Arc<Cell>, dt: f64, trial: u64) -> Result<Simulation> {
        let seed = cell.model.noise_seed.unwrap_or(0) ^ trial.wrapping_mul(0xd6e8_feb8_6659_fd93);
        Ok(Self::on(cell, dt, seed, InstructionSet::chosen()?))
    }

    /// With a given noise seed and instruction set.
    pub fn on(cell: &Arc<Cell>, dt: f64, seed: u64, set: InstructionSet) -> Simulation {
        let Cell { model, mesh, rest, .. } = &**cell;
        let myelin = mesh.sheath.as_ref().zip(rest.internodes.as_ref()).map(|(sheath, resting)| {
            let mut internodes = Internodes::new(sheath, 2.0 / dt, set);
            match model.initial_potential {
                Some(v) => internodes.set_level(v),
                None => internodes.copy_state(resting),
            }
            (internodes, vec![0.0; mesh.len()])
        });
        let axial = myelin.as_ref().map_or(&mesh.axial, |(internodes, _)| &internodes.axial);
        let voltage = |node: usize| model.initial_potential.unwrap_or_else(|| rest.voltage(node));
        let mut cable = Cable::new(mesh, axial, &voltage, seed, set);
        let drives = Drive::all(model, mesh);
        let targets = drives.iter().flat_map(|drive| match *drive.target {
            Target::Current { node, .. } | Target::Clamp { node } => node..node + 1,
            Target::Field { .. } => 0..mesh.len(),
        });
        cable.reserve(targets.chain(myelin.iter().flat_map(|_| 0..mesh.len())));
        Simulation { cell: cell.clone(), drives, dt, steps: 0, cable, myelin }
    }

    /// Whether a step is shared among threads.
    pub fn is_parallel(&self) -> bool {
        self.cable.threads() > 1
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn time(&self) -> f64 {
        self.steps as f64 * self.dt
    }

    /// Just before [`Self::time`]: a stimulus that switches now has not yet acted on the state.
    pub fn moment_before(&self) -> f64 {
        self.time() - SLIVER * self.dt
    }

    #[inline]
    pub fn voltage(&self, node: usize) -> f64 {
        self.cable.voltage(node)
    }

    /// Raises the voltage of every node.
    pub fn nudge(&mut self, by: f64) {
        (0..self.cell.mesh.len()).for_each(|node| self.cable.set_voltage(node, self.cable.voltage(node) + by));
    }

    pub fn internodes(&self) -> Option<&Internodes> {
        self.myelin.as_ref().map(|(internodes, _)| internodes)
    }

    pub fn is_held(&self, node: usize) -> bool {
        self.drives.iter().any(|drive| drive.held(self.moment_before()) == Some(node))
    }

    /// Room for [`Self::state`].
    pub fn blank_state(&self) -> Vec<f64> {
        vec![0.0; FIRST_GATE + self.cell.mesh.kinds[0].gates().count()]
    }

    /// The state of a node's membrane, with the gates brought up to the present time.
    pub fn state(&self, node: usize, state: &mut [f64]) {
        self.cable.state(node, state);
        let lag = if self.steps == 0 { 0.0 } else { 0.5 * self.dt };
        let channels = self.cell.mesh.membrane(node).channels.iter();
        let gates = channels.flat_map(|channel| channel.gates.iter().map(|gate| (gate, channel.unitary.is_some())));
        for ((gate, counted), i) in gates.zip(FIRST_GATE..) {
            if !counted {
                state[i] = gate.relax(state[i], state[0], state[1], lag);
            }
        }
    }

    /// For each channel at a node in `state`: its conductance density and its current density.
    pub fn channels<'a>(&'a self, node: usize, state: &'a [f64]) -> impl Iterator<Item = ChannelReading> {
        self.cell.mesh.membrane(node).openings(state).enumerate().map(move |(c, (channel, open))| {
            let size = self.cable.counted_conductance(node, c).unwrap_or(channel.maximum * open);
            let crate::model::channel::OpenCurrent { current: drive, slope: steepness } =
                channel.driving_force.at(state[0], state[1]);
            ChannelReading { conductance: size * steepness, current: size * drive }
        })
    }

    /// Whether the step from `t` must be damped, because a stimulus jumps in it or just before.
    fn is_rough(&self, t: f64) -> bool {
        let (dt, sliver) = (self.dt, SLIVER * self.dt);
        let after_jump = |drive: &Drive| {
            let steps = if matches!(*drive.target, Target::Clamp { .. }) { 2.0 } else { 1.0 };
            drive.timing.jumps(t - steps * dt + sliver, t + dt - sliver)
        };
        (self.steps == 0 && self.cell.model.initial_potential.is_some()) || self.drives.iter().any(after_jump)
    }

    /// Takes one Crank-Nicolson step. After a jump in a stimulus that would ring, so there it takes
    /// two backward-Euler half steps instead.
    pub fn step(&mut self) -> Result<()> {
        check_interrupt()?;
        let (t, half) = (self.time(), 0.5 * self.dt);
        let lag = if self.steps == 0 { 0.0 } else { half };
        let solved = if self.is_rough(t) {
            let lag = self.close_clamps(t, lag);
            self.solve(t, lag + half, false).and_then(|()| self.solve(t + half, 0.0, false))
        } else {
            self.solve(t, lag + half, true)
        };
        solved.map_err(|NotFinite(node)| Error::NotFinite {
            time_ms: t,
            position_um: Length.to_unit(self.cell.distance(node)),
        })?;
        self.steps += 1;
        Ok(())
    }

    /// Makes clamped nodes jump at `t`. The gates, which are `lag` behind, first catch up under the
    /// old voltage. Returns how far behind they are then.
    fn close_clamps(&mut self, t: f64, mut lag: f64) -> f64 {
        let middle = t + 0.5 * self.dt;
        for drive in &self.drives {
            if let Some(node) = drive.held(middle) {
                if lag > 0.0 {
                    self.cable.advance_gates(std::mem::take(&mut lag));
                }
                let now = t + SLIVER * self.dt;
                self.cable.set_voltage(
                    node,
                    drive.amplitude * drive.timing.value(if drive.timing.is_on(now) { now } else { middle }),
                );
            }
        }
        lag
    }

    /// One solve from `t`: a whole step if `extrapolate`, else half of one.
    fn solve(&mut self, t: f64, gate_time: f64, extrapolate: bool) -> std::result::Result<(), NotFinite> {
        let half = 0.5 * self.dt;
        let end = t + if extrapolate { self.dt } else { half };
        let middle = self.time() + half;
        let strength = |drive: &Drive| drive.amplitude * drive.timing.mean(t, end);
        for (i, drive) in self.drives.iter().enumerate() {
            match &*drive.target {
                &Target::Current { node, scale } => self.cable.inject(node, 0.0, scale * strength(drive)),
                // Of clamps on one node, the last that is on holds it.
                &Target::Clamp { node }
                    if self.drives.iter().rposition(|d| d.held(middle) == Some(node)) == Some(i) =>
                {
                    let last = end - SLIVER * self.dt;
                    let level =
                        drive.amplitude * drive.timing.value(if drive.timing.is_on(last) { last } else { middle });
                    let level = if extrapolate { 0.5 * (level + self.cable.voltage(node)) } else { level };
                    self.cable.inject(node, CLAMP_CONDUCTANCE, CLAMP_CONDUCTANCE * level);
                }
                Target::Clamp { .. } => {}
                Target::Field { nodes, .. } => match strength(drive) {
                    0.0 => {}
                    strength => {
                        nodes.iter().enumerate().for_each(|(node, each)| self.cable.inject(node, 0.0, strength * each))
                    }
                },
            }
        }
        let Some((internodes, nodes)) = &mut self.myelin else { return self.cable.solve(half, gate_time, extrapolate) };
        internodes.begin(self.drives.iter().filter_map(|drive| match &*drive.target {
            Target::Field { internodes: Some(load), .. } => Some((load, strength(drive))).filter(|load| load.1 != 0.0),
            _ => None,
        }));
        for (node, v) in nodes.iter_mut().enumerate() {
            self.cable.inject(node, internodes.shunt[node], internodes.current[node]);
            *v = self.cable.voltage(node);
        }
        self.cable.solve(half, gate_time, extrapolate)?;
        for (node, v) in nodes.iter_mut().enumerate() {
            *v = if extrapolate { 0.5 * (*v + self.cable.voltage(node)) } else { self.cable.voltage(node) };
        }
        internodes.finish(nodes, extrapolate);
        Ok(())
    }

    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        snapshot.count(&mut self.steps);
        self.cable.visit_state(snapshot);
        if let Some((internodes, _)) = &mut self.myelin {
            internodes.visit_state(snapshot);
        }
    }
}
