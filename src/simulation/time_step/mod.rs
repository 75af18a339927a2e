//! A run in progress, and the step that moves it on.
//!
//! A step is Crank-Nicolson with staggered gates: the gates move at the present voltage, a backward-Euler
//! solve finds the voltage half a step on, and the voltage goes as far again in a straight line. That rings
//! after a jump in a stimulus, so there the step is two backward-Euler half steps instead.
//! `docs/numerics.md` derives the scheme.

mod course;

use crate::error::{Error, Result};
use crate::model::membrane::{FIRST_GATE, VOLTAGE};
use crate::model::system::ChannelReading;
use crate::model::system::equations::Role;
use crate::simulation::carried_state::NodeValues;
use crate::simulation::cell::MeshedCell;
use crate::simulation::clock::{Appointments, Clock, PlannedStep, Stepping};
use crate::simulation::drive::{Drive, holding_clamp};
use crate::simulation::long_steps::LongSteps;
use crate::simulation::stimulation::{self, SolveTimes, StepTimes};
use crate::solver::{CellSolver, InstructionSet, NotFinite, SleepRule, Snapshot, Spread, Start, VoltageTap};
use crate::units::Dimension::Length;
use course::ScaleGate;
use std::sync::Arc;

/// An odd number that spreads the number of a trial over all the bits of its seed.
const TRIAL_SEED_FACTOR: u64 = 0xd6e8_feb8_6659_fd93;

/// The outcome of one or more solves.
type Solved = std::result::Result<(), NotFinite>;

/// A run in progress. A clone is a saved state.
///
/// The voltage is at [`Self::time`], and after the first step the gates are half a step behind it.
#[derive(Debug, Clone)]
pub struct Simulation {
    pub cell: Arc<MeshedCell>,
    /// The stimuli. They start as the model's, and a measurement may change them between steps.
    pub drives: Vec<Drive>,
    clock: Clock,
    cable: CellSolver,
    /// It is there if any shortcuts are allowed.
    long_steps: Option<LongSteps>,
    beginning: Beginning,
    /// When a stimulus or the membrane was last set to something else.
    changed_at: f64,
    /// Since when it has been stirred by something that its drives do not tell of: a stored state, a scale, or a setting.
    pub stirred_since: f64,
}

/// What it takes, besides the cell and the stimuli, to make a run again.
#[derive(Debug, Clone)]
struct Beginning {
    seed: u64,
    set: InstructionSet,
    shortcuts: Option<Shortcuts>,
    /// In place of rest.
    state: Option<Arc<NodeValues>>,
    scales: Vec<ScaleGate>,
}

/// The work that a run may spare itself. `solver::sleep` and `long_steps` bound the error of each.
#[derive(Debug, Clone, Copy)]
pub struct Shortcuts {
    /// A stretch that is nearer to rest than this share of the greatest excursion is not stepped. Zero is none.
    pub rest_tolerance: f64,
    /// The most times `dt` that a step may be while the cell is calm.
    pub longest_stride: u64,
    pub appointments: Appointments,
    /// The membrane's fastest time, and its slowest.
    pub rise_time: f64,
    pub settling_time: f64,
}

// Starting a run.
impl Simulation {
    /// A run at time zero: at rest, unless the model gives an initial potential.
    pub fn new(cell: &Arc<MeshedCell>, stepping: Stepping) -> Result<Simulation> {
        Self::for_trial(cell, stepping, 0)
    }

    /// One of many trials of a noisy model, each with random numbers of its own.
    pub fn for_trial(cell: &Arc<MeshedCell>, stepping: Stepping, trial: u64) -> Result<Simulation> {
        let seed = cell.model.protocol.noise_seed.unwrap_or(0) ^ trial.wrapping_mul(TRIAL_SEED_FACTOR);
        Ok(Self::with_instruction_set(cell, stepping, seed, InstructionSet::chosen()?))
    }

    /// A run with a given noise seed and instruction set.
    pub fn with_instruction_set(
        cell: &Arc<MeshedCell>,
        stepping: Stepping,
        seed: u64,
        set: InstructionSet,
    ) -> Simulation {
        Simulation::begin(cell, stepping, Beginning { seed, set, shortcuts: None, state: None, scales: Vec::new() })
    }

    fn begin(cell: &Arc<MeshedCell>, stepping: Stepping, beginning: Beginning) -> Simulation {
        let MeshedCell { model, mesh, condensed, rest, .. } = &**cell;
        let (written, stored) = (model.protocol.initial_potential, beginning.state.as_deref());
        let stored_state = stored.map(|stored| |node| stored.state_at(node));
        let start = Start {
            voltage: &|node| match stored {
                Some(stored) => stored.state_at(node)[VOLTAGE],
                None => written.unwrap_or_else(|| rest.voltage(node)),
            },
            periaxonal_potential: &|node| match stored {
                Some(stored) => stored.periaxonal_potential.as_ref().map_or(0.0, |potentials| potentials[node]),
                None if written.is_some() => 0.0,
                None => rest.periaxonal_potential(node),
            },
            is_steady: written.is_none(),
            state: stored_state.as_ref().map(|state| state as _),
            concentrations: stored.map_or(&[], |stored| &stored.concentrations),
        };
        let mut cable = CellSolver::new((mesh, condensed.as_ref()), &start, stepping.dt, beginning.seed, beginning.set);
        let drives = Drive::all(cell);
        cable.reserve_injections(drives.iter().flat_map(|drive| drive.nodes(mesh)));
        let (clock, changed_at) = (Clock::new(stepping), f64::NEG_INFINITY);
        let of_scales = beginning.scales.iter().map(|scale| scale.timing.start).fold(f64::INFINITY, f64::min);
        let stirred_since = if stored.is_some() { f64::NEG_INFINITY } else { of_scales };
        let mut simulation = Simulation {
            cell: cell.clone(),
            drives,
            clock,
            cable,
            long_steps: None,
            beginning,
            changed_at,
            stirred_since,
        };
        simulation.set_scales(|timing| timing.value(0.0));
        simulation
    }

    fn starts_off_rest(&self) -> bool {
        self.cell.model.protocol.initial_potential.is_some() || self.beginning.state.is_some()
    }

    /// This run at time zero, with the stimuli that it has now. If it has always had those, it takes the same course.
    pub fn restarted(&self) -> Simulation {
        let mut fresh = Simulation::begin(&self.cell, self.clock.stepping, self.beginning.clone());
        fresh.drives.clone_from(&self.drives);
        self.beginning.shortcuts.into_iter().for_each(|shortcuts| fresh.allow(shortcuts));
        fresh
    }

    /// To be called at time zero. Noise never rests, and nor may a scale, so a run with either takes none.
    pub fn allow(&mut self, shortcuts: Shortcuts) {
        self.beginning.shortcuts = Some(shortcuts);
        let MeshedCell { model, mesh, condensed, .. } = &*self.cell;
        let is_all_in_tiles = mesh.double_cable().is_none() && condensed.is_none();
        let membrane = &mesh.kinds[0];
        // The concentration in a reservoir may drift for ever.
        let may_drift = !mesh.species.is_empty()
            || (0..membrane.state_size()).any(|place| membrane.role_of(place) == Some(Role::Reservoir));
        let stays_at_rest = !self.starts_off_rest() && !may_drift && is_all_in_tiles && mesh.len() > 1;
        let sleep_rule = SleepRule { share: shortcuts.rest_tolerance, settling_time: shortcuts.settling_time };
        let sleep_rule = Some(sleep_rule).filter(|rule| stays_at_rest && rule.share > 0.0);
        let never_rests = model.protocol.noise_seed.is_some() || !self.beginning.scales.is_empty();
        if never_rests || (sleep_rule.is_none() && shortcuts.longest_stride < 2) {
            return;
        }
        self.cable.tiles.remember_rest(sleep_rule);
        self.long_steps =
            Some(LongSteps::new(shortcuts.longest_stride.max(1), shortcuts.rise_time, shortcuts.appointments));
    }

    /// From now on, no step is longer than `dt`.
    pub fn forbid_long_steps(&mut self) {
        self.long_steps = None;
    }

    /// Whether the next step may be longer than `dt`.
    pub fn may_take_a_long_step(&self) -> bool {
        self.long_steps.is_some_and(|long_steps| long_steps.stride > 1)
    }

    /// Raises the voltage of every node.
    pub fn nudge(&mut self, by: f64) {
        for node in 0..self.cell.mesh.len() {
            self.cable.set_voltage(node, self.cable.voltage(node) + by);
        }
    }

    /// Saves or restores all that changes in a run.
    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        snapshot.part("clock", |snapshot| self.clock.visit_state(snapshot, self.long_steps.is_some()));
        if let Some(long_steps) = &mut self.long_steps {
            snapshot.part("long steps", |snapshot| long_steps.visit_state(snapshot));
        }
        self.cable.visit_state(snapshot);
    }
}

// The time step.
impl Simulation {
    /// Takes one step. It is at most `dt`, unless [`Shortcuts`] allow more.
    pub fn step(&mut self) -> Result<()> {
        self.cell.cancel.check()?;
        let planned = self.plan_step();
        let step = planned.times;
        self.cable.prepare_for_step(step.dt);
        self.set_scales(|timing| timing.mean(step.start, step.start + step.dt));
        let is_damped = self.would_ring(step);
        let solved = if is_damped { self.take_damped_step(step) } else { self.take_smooth_step(step) };
        solved.map_err(|NotFinite { node }| Error::NotFinite {
            time_ms: step.start,
            position_um: Length.to_unit(self.cell.distance(node)),
        })?;
        self.clock.advance(planned);
        self.set_scales(|timing| timing.value(step.start + step.dt - step.instant()));
        self.review_shortcuts(is_damped);
        Ok(())
    }

    #[inline]
    fn plan_step(&mut self) -> PlannedStep {
        if let Some(long_steps) = &self.long_steps {
            self.cable.tiles.measures_change = long_steps.looks_at_next_step();
            if long_steps.stride > 1
                && let Some(long) = self.clock.plan_long(&self.drives, long_steps.stride, long_steps.appointments)
            {
                return long;
            }
        }
        self.clock.plan(&self.drives)
    }

    #[inline]
    fn review_shortcuts(&mut self, was_damped: bool) {
        /// Comparing every tile with its rest takes a tenth as long as a step.
        const STEPS_BETWEEN_REVIEWS: u64 = 32;
        let Some(long_steps) = &mut self.long_steps else { return };
        long_steps.steps += 1;
        if long_steps.steps.is_multiple_of(STEPS_BETWEEN_REVIEWS) {
            self.cable.tiles.review();
        }
        if was_damped {
            long_steps.reset();
        } else if self.cable.tiles.measures_change {
            long_steps.adapt(&self.cable.tiles, self.clock.last_step);
        }
    }

    /// How far the gates are behind the voltage.
    fn gate_lag(&self) -> f64 {
        if self.time() == 0.0 { 0.0 } else { 0.5 * self.last_step() }
    }

    /// Whether something jumps in this step or just before it: a stimulus, or the voltage at the very start.
    fn would_ring(&self, step: StepTimes) -> bool {
        (self.time() == 0.0 && self.starts_off_rest())
            || self.jumps_without_a_stimulus(step)
            || stimulation::any_jumps(&self.drives, step, self.clock.is_graded())
    }

    /// One Crank-Nicolson step. The gates move to its middle.
    fn take_smooth_step(&mut self, step: StepTimes) -> Solved {
        self.solve(step.whole(), self.gate_lag() + step.half_dt())
    }

    /// Two backward-Euler half steps. The gates move to the middle before the first, and stay there.
    fn take_damped_step(&mut self, step: StepTimes) -> Solved {
        let mut gate_lag = self.gate_lag();
        if stimulation::any_clamp_is_on(&self.drives, step) {
            // The gates catch up under the old voltage, before the clamps make it jump.
            if gate_lag > 0.0 {
                self.cable.advance_states(&self.cell.mesh, gate_lag);
            }
            gate_lag = 0.0;
            stimulation::jump_to_clamp_levels(&mut self.cable, &self.drives, step);
        }
        self.solve(step.first_half(), gate_lag + step.half_dt())?;
        self.solve(step.second_half(), 0.0)
    }

    /// Moves the gates by `gate_time`, and then the voltage through `times` under the stimuli.
    fn solve(&mut self, times: SolveTimes, gate_time: f64) -> Solved {
        stimulation::inject_drives(&mut self.cable, &self.drives, &times);
        let fields = stimulation::fields(&self.drives, times);
        self.cable.solve(&self.cell.mesh, fields, times.integration, [times.step.half_dt(), gate_time])
    }
}

// Reading the state.
impl Simulation {
    /// Whether a step is shared among threads.
    pub fn is_parallel(&self) -> bool {
        self.cable.tiles.threads() > 1
    }

    /// The longest step.
    pub fn dt(&self) -> f64 {
        self.clock.stepping.dt
    }

    /// The number of steps taken. Short ones that together make up one `dt` of a recorded run count as one.
    pub fn steps(&self) -> u64 {
        self.clock.beats
    }

    /// Whether the last step completed one of [`Self::steps`].
    pub fn is_on_a_beat(&self) -> bool {
        self.clock.is_on_a_beat
    }

    /// The length of the last step.
    pub fn last_step(&self) -> f64 {
        self.clock.last_step
    }

    pub fn step_before_last(&self) -> f64 {
        self.clock.step_before_last
    }

    /// The time that the voltage has reached.
    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// Just before [`Self::time`]: a stimulus that switches now has not yet acted on the state.
    pub fn moment_before(&self) -> f64 {
        self.time() - StepTimes { start: self.time(), dt: self.last_step() }.instant()
    }

    pub fn tap(&self, node: usize) -> VoltageTap {
        self.cable.tap(node)
    }

    /// The same as [`Self::voltage`], with nothing to look up.
    #[inline(always)]
    pub fn voltage_at(&self, tap: VoltageTap) -> f64 {
        self.cable.voltage_at(tap)
    }

    /// The membrane potential of a node.
    #[inline]
    pub fn voltage(&self, node: usize) -> f64 {
        self.cable.voltage(node)
    }

    /// The potential across any myelin that has a periaxonal space.
    #[inline]
    pub fn periaxonal_potential(&self, node: usize) -> f64 {
        self.cable.periaxonal_potential(node)
    }

    /// The potential of the axoplasm, less that outside.
    #[inline]
    pub fn fibre_potential(&self, node: usize) -> f64 {
        self.voltage(node) + self.periaxonal_potential(node)
    }

    /// The sum of the potentials in the axoplasm and in the periaxonal space, each times its weight.
    pub fn weighted_sum(&self, weights: &Spread) -> f64 {
        self.cable.weighted_sum(weights)
    }

    /// The index among the drives of the clamp that has held `node` up to now, if any has.
    pub fn clamp_holding(&self, node: usize) -> Option<usize> {
        holding_clamp(&self.drives, node, self.moment_before())
    }

    /// The least value anywhere of the state at this `place` among those of all systems.
    pub fn lowest_system_state(&self, place: usize) -> f64 {
        self.cable.tiles.lowest_system_state(place)
    }

    /// Room for [`Self::read_state`].
    pub fn blank_state(&self) -> Vec<f64> {
        vec![0.0; self.cell.mesh.kinds[0].state_size()]
    }

    /// Fills `state` with a node's state, all of it brought up to the present time.
    /// The gates of counted channels are left as they are: they move only by chance.
    pub fn read_state(&self, node: usize, state: &mut [f64]) {
        self.cable.read_state(&self.cell.mesh, node, state);
        let lag = self.gate_lag();
        let mut place = FIRST_GATE;
        for channel in &self.cell.mesh.membrane(node).channels {
            for gate in &channel.gates {
                if channel.unitary.is_none() {
                    state[place] = gate.relax(state[place], state[VOLTAGE], lag);
                }
                place += 1;
            }
        }
        self.cell.mesh.membrane(node).advance_systems(state, lag);
        for (index, species) in self.cell.mesh.species.iter().enumerate() {
            let first = self.cell.mesh.membrane(node).first_system_state();
            species
                .places_at(node)
                .for_each(|place| state[first + place] += lag * self.cable.concentration(index, node).1);
        }
    }

    /// The concentration of this `name` at a node at which no membrane holds it, if it diffuses there.
    pub fn diffusing_concentration(&self, name: &str, node: usize) -> Option<f64> {
        let index =
            self.cell.mesh.species.iter().position(|species| species.name == name && species.volumes[node] > 0.0)?;
        let (value, slope) = self.cable.concentration(index, node);
        Some(value + slope * self.gate_lag())
    }

    /// What all the channels of a node did together in the middle of the last step, when it was at `voltage`.
    /// `state_buffer` is overwritten.
    pub fn channels_in_last_step(&self, node: usize, voltage: f64, state_buffer: &mut [f64]) -> ChannelReading {
        self.cable.read_state(&self.cell.mesh, node, state_buffer);
        state_buffer[VOLTAGE] = voltage;
        let mut total = ChannelReading { conductance: 0.0, current: 0.0 };
        self.plain_channels(node, state_buffer).for_each(|channel| {
            total.conductance += channel.conductance;
            total.current += channel.current;
        });
        for (system, places) in self.cell.mesh.membrane(node).placed_systems() {
            system.add_readings(voltage, &state_buffer[places], &mut total);
        }
        total
    }

    /// Of all the channels of a node, in uA/cm2. `state_buffer` is overwritten.
    pub fn ionic_current(&self, node: usize, state_buffer: &mut [f64]) -> f64 {
        self.read_state(node, state_buffer);
        self.channels(node, state_buffer).map(|channel| channel.current).sum()
    }

    /// What each channel of a node does in `state`, which comes from [`Self::read_state`].
    pub fn channels<'a>(&'a self, node: usize, state: &'a [f64]) -> impl Iterator<Item = ChannelReading> {
        self.plain_channels(node, state).chain(self.cell.mesh.membrane(node).system_readings(state))
    }

    fn plain_channels<'a>(&'a self, node: usize, state: &'a [f64]) -> impl Iterator<Item = ChannelReading> {
        self.cell.mesh.membrane(node).openings(state).enumerate().map(move |(index, (channel, open_probability))| {
            let open = self.cable.counted_conductance(node, index).unwrap_or(channel.maximum * open_probability);
            ChannelReading { conductance: open, current: open * (state[VOLTAGE] - channel.reversal) }
        })
    }
}
