//! The state of every node, and the solve that spans the tiles.

use super::gating::kernels::{ChannelScheme, Kernel};
use super::integration::{Integration, VoltageStep};
use super::membrane::squid_patch;
use super::passes::{self, FirstPass, Scratch, SecondPass};
use super::simd::instruction_set::InstructionSet;
use super::simd::row::{LANES, Row};
use super::slots::coefficients::TileJoints;
use super::slots::layout::{Slot, StripLayout};
use super::snapshot::Snapshot;
use super::systems::SystemsPlan;
use super::tiles::initial_state::{Start, draw_counted_channels, initial_tiles};
use super::tiles::saved_state::visit_tiles;
use super::tiles::separators::{LARGEST_VOLTAGE, SeparatorSystem};
use super::tiles::sleep::{RestingTile, SleepRule};
use super::tiles::strips::StripEnds;
use super::tiles::tile::{MembranePlan, Tile};
use crate::mesh::Mesh;
use crate::model::membrane::{FIRST_GATE, VOLTAGE};
use fearless_simd::dispatch;
use rayon::prelude::*;
use std::sync::Arc;

/// A thread is worth waking for this many slots.
const SLOTS_PER_THREAD: usize = 16_000;

/// A solve has stopped being finite.
#[derive(Debug, Clone, Copy)]
pub struct NotFinite {
    /// The node nearest to where it happened.
    pub node: usize,
}

/// The nodes of a mesh in a run, cut into tiles. A clone is a saved state.
#[derive(Debug, Clone)]
pub struct TiledCable {
    layout: Arc<StripLayout>,
    plan: Arc<MembranePlan>,
    set: InstructionSet,
    tiles: Vec<Tile>,
    /// Room for each thread to work in.
    scratch: Vec<Scratch>,
    separators: SeparatorSystem,
    /// The linear systems are for the voltage less this: see [`VoltageStep::offset`].
    offset: f64,
    seed: u64,
    /// The number of passes over the gates so far. With the seed and the tile it fixes the random numbers.
    gate_passes: u64,
    /// The farthest that any voltage has been found from where it started, in mV.
    excursion: f64,
    sleep_rule: Option<SleepRule>,
    /// Whether the next solves are to find [`Self::greatest_change`].
    pub measures_change: bool,
}

/// How the nodes of a cable are joined, ready to be taken up again.
#[derive(Debug, Clone)]
pub struct Joints(Vec<Arc<TileJoints>>);

impl TiledCable {
    /// The nodes of `mesh`, as they are at the `start`.
    pub fn new(mesh: &Mesh, start: &Start, seed: u64, set: InstructionSet) -> Self {
        let layout = StripLayout::new(mesh);
        let (channels, systems) =
            (ChannelScheme::new(&mesh.kinds, &mesh.cache), SystemsPlan::new(&mesh.kinds, &mesh.cache));
        let is_noisy = channels.channels.iter().any(|channel| channel.chain.is_some())
            || systems.as_ref().is_some_and(|systems| !systems.counted.is_empty());
        let plan = MembranePlan { channels, systems, is_noisy };
        let offset = (start.voltage)(mesh.len() / 2);
        let seed = mix_into_seed(mix_into_seed(0, seed), 1);
        let mut tiles = initial_tiles(mesh, start, &layout, &plan, offset);
        draw_counted_channels(mesh, &layout.slots, &plan, &mut tiles, seed);
        TiledCable {
            scratch: vec![Scratch::new(&plan); threads_for(tiles.len() * layout.rows * LANES)],
            separators: SeparatorSystem::new(layout.parents.len()),
            layout: Arc::new(layout),
            plan: Arc::new(plan),
            gate_passes: 0,
            excursion: 0.0,
            sleep_rule: None,
            measures_change: false,
            seed,
            set,
            tiles,
            offset,
        }
    }

    pub fn instruction_set(&self) -> InstructionSet {
        self.set
    }

    /// The joints that other `axial` conductances would make, with these `shunts` to ground. A shunt only acts in a solve
    /// for which [`Self::open_to_currents`] has been called.
    pub fn joints_for(&self, mesh: &Mesh, axial: &[f64], shunts: &[f64]) -> Joints {
        let of_tile = |index: usize| TileJoints::new(&self.layout.occupants(mesh, axial, index), Some(shunts));
        Joints((0..self.tiles.len()).map(of_tile).map(Arc::new).collect())
    }

    pub fn rejoin(&mut self, joints: &Joints) {
        self.tiles.iter_mut().zip(&joints.0).for_each(|(tile, own)| tile.joints = own.clone());
    }

    /// The number of threads that share a solve.
    pub fn threads(&self) -> usize {
        self.scratch.len()
    }

    /// The membrane potential of a node.
    #[inline]
    pub fn voltage(&self, node: usize) -> f64 {
        self.voltage_in(self.slot_of(node))
    }

    #[inline]
    pub fn slot_of(&self, node: usize) -> Slot {
        self.layout.slots[node]
    }

    #[inline(always)]
    pub fn voltage_in(&self, slot: Slot) -> f64 {
        self.tiles[slot.tile()].voltage[slot.row()][slot.lane()]
    }

    /// Makes the membrane potential of a node jump. Its gates stay as they are.
    pub fn set_voltage(&mut self, node: usize, voltage: f64) {
        let slot = self.layout.slots[node];
        self.tiles[slot.tile()].asleep_for = None;
        self.tiles[slot.tile()].voltage[slot.row()][slot.lane()] = voltage;
    }

    /// Fills `state` as [`crate::model::membrane`] lays it out. For a counted channel a gate is the
    /// open share of its subunits.
    pub fn read_state(&self, node: usize, state: &mut [f64]) {
        let slot = self.layout.slots[node];
        let tile = &self.tiles[slot.tile()];
        let (row, lane) = (slot.row(), slot.lane());
        state[VOLTAGE] = tile.voltage[row][lane];
        for (index, gate) in self.plan.channels.gates.iter().enumerate() {
            let chain = &self.plan.channels.channels[gate.channel].chain;
            state[FIRST_GATE + index] = match (chain, &tile.populations[gate.channel]) {
                (Some(chain), Some(population)) => population.open_share(chain, gate.place, row, lane),
                _ => tile.gates[index][row][lane],
            };
        }
        let of_systems = tile.systems.iter().flat_map(|systems| &systems.states);
        for (value, array) in state[FIRST_GATE + tile.gates.len()..].iter_mut().zip(of_systems) {
            *value = array[row][lane];
        }
    }

    /// The state of a node at this `place` among those of all systems.
    #[inline]
    pub fn system_state(&self, node: usize, place: usize) -> f64 {
        let slot = self.layout.slots[node];
        self.tiles[slot.tile()]
            .systems
            .as_ref()
            .map_or(f64::NAN, |systems| systems.states[place][slot.row()][slot.lane()])
    }

    #[inline]
    pub fn set_system_state(&mut self, node: usize, place: usize, value: f64) {
        let slot = self.layout.slots[node];
        if let Some(systems) = &mut self.tiles[slot.tile()].systems {
            systems.states[place][slot.row()][slot.lane()] = value;
        }
    }

    /// Gives every node this `value` at one `place` in the state of its membrane.
    pub fn fill_state(&mut self, place: usize, value: f64) {
        let arrays = self.tiles.iter_mut().filter_map(|tile| tile.state_arrays().nth(place));
        arrays.for_each(|array| array.fill(Row::splat(value)));
    }

    /// The least value anywhere of the state at this `place` among those of all systems.
    pub fn lowest_system_state(&self, place: usize) -> f64 {
        let rows = self.tiles.iter().flat_map(|tile| &tile.systems).flat_map(|systems| &systems.states[place]);
        rows.flat_map(|row| (0..LANES).map(move |lane| row[lane]))
            .fold(f64::INFINITY, |least, value| if value < least { value } else { least })
    }

    /// Whether any channels are counted.
    #[inline]
    pub fn is_noisy(&self) -> bool {
        self.plan.is_noisy
    }

    /// The conductance density of a channel at a node, if the channel is counted.
    #[inline]
    pub fn counted_conductance(&self, node: usize, channel: usize) -> Option<f64> {
        let slot = self.layout.slots[node];
        let population = self.tiles[slot.tile()].populations[channel].as_ref()?;
        Some(population.conductance[slot.row()][slot.lane()])
    }

    /// Makes room for an injection into each of `nodes`, so that stepping does not allocate.
    pub fn reserve_injections(&mut self, nodes: impl Iterator<Item = usize>) {
        for node in nodes {
            self.inject(node, 0.0, 1.0);
        }
        for tile in &mut self.tiles {
            tile.injections.drain(|_, _| {});
        }
    }

    /// Puts `current - conductance * v` into a node during the next solve.
    #[inline]
    pub fn inject(&mut self, node: usize, conductance: f64, current: f64) {
        if conductance != 0.0 || current != 0.0 {
            let slot = self.layout.slots[node];
            self.tiles[slot.tile()].injections.add(slot, conductance, current);
        }
    }

    /// Readies every node for [`Self::add_currents`], for the next solve.
    #[inline]
    pub fn open_to_currents(&mut self) {
        self.tiles.iter_mut().for_each(|tile| tile.injections.open(0..self.layout.rows));
    }

    /// Puts a current into each of some slots.
    #[inline(always)]
    pub fn add_currents(&mut self, currents: impl Iterator<Item = (Slot, f64)>) {
        match &mut self.tiles[..] {
            [only] => currents.for_each(|(slot, current)| only.injections.add_current(slot, current)),
            all => currents.for_each(|(slot, current)| all[slot.tile()].injections.add_current(slot, current)),
        }
    }

    /// Puts one of the `currents` into each node, during the next solve.
    pub fn inject_everywhere(&mut self, currents: impl Iterator<Item = f64>) {
        self.open_to_currents();
        for (slot, current) in self.layout.slots.iter().zip(currents) {
            self.tiles[slot.tile()].injections.add_current(*slot, current);
        }
    }

    /// The voltage in some `slots` that the last solve found, half a step on.
    #[inline(always)]
    pub fn solution_in(&self, slots: &[Slot; LANES]) -> Row {
        let less_offset = match &self.tiles[..] {
            [only] => Row::from_fn(|lane| only.rhs[slots[lane].row()][slots[lane].lane()]),
            all => Row::from_fn(|lane| all[slots[lane].tile()].rhs[slots[lane].row()][slots[lane].lane()]),
        };
        less_offset + Row::splat(self.offset)
    }

    /// Moves the gates alone by `time`, at the present voltage.
    pub fn advance_gates(&mut self, time: f64) {
        self.make_first_pass(&FirstPass { gate_time: time, step: None, reduces: false });
    }

    /// Moves the gates by `gate_time`, and then the voltage by a solve over `half_dt`.
    /// If that fails, the voltages are still the old ones.
    pub fn solve(&mut self, integration: Integration, half_dt: f64, gate_time: f64) -> Result<(), NotFinite> {
        let step = VoltageStep { integration, half_dt, offset: self.offset };
        if self.tiles.iter().all(|tile| tile.asleep_for.is_some() && tile.injections.is_empty()) {
            self.tiles.iter_mut().for_each(|tile| tile.greatest_change = 0.0);
            return Ok(());
        }
        let is_squid_patch = self.layout.slots.len() == 1 && self.plan.channels.kernel == Kernel::Squid;
        if is_squid_patch
            && dispatch!(self.set.level, simd => squid_patch::try_solve(simd, &mut self.tiles[0], &step, gate_time))
        {
            return Ok(());
        }
        self.make_first_pass(&FirstPass { gate_time, step: Some(step), reduces: true });
        self.separators.solve(&self.layout.parents, &self.tiles);
        if !self.separators.is_finite() {
            return Err(NotFinite { node: self.worst_node() });
        }
        self.separators.hand_out(&self.layout.parents, &mut self.tiles);
        self.make_second_pass(&step);
        Ok(())
    }

    /// Begins a solve that is finished elsewhere. It moves the gates, and finds each node's [`Self::equation`].
    pub fn linearise(&mut self, integration: Integration, half_dt: f64, gate_time: f64) {
        let step = VoltageStep { integration, half_dt, offset: self.offset };
        self.make_first_pass(&FirstPass { gate_time, step: Some(step), reduces: false });
    }

    /// The conductance and the source for which `conductance x - source` leaves through the membrane of a node. `x` is the
    /// voltage, less an offset.
    #[inline(always)]
    pub fn equation(&self, node: usize) -> (f64, f64) {
        let slot = self.layout.slots[node];
        let tile = &self.tiles[slot.tile()];
        (tile.diagonal[slot.row()][slot.lane()], tile.rhs[slot.row()][slot.lane()])
    }

    /// Whatever is not finite anywhere in that solve has reached the `x` at the root.
    pub fn check_root(&mut self, x: f64) -> Result<(), NotFinite> {
        self.tiles[0].greatest_change = 0.0;
        if x.abs() <= LARGEST_VOLTAGE { Ok(()) } else { Err(NotFinite { node: self.worst_node() }) }
    }

    /// Ends that solve at one node.
    #[inline(always)]
    pub fn take_solution(&mut self, node: usize, x: f64, integration: Integration) {
        let slot = self.layout.slots[node];
        let voltage = &mut self.tiles[slot.tile()].voltage[slot.row()][slot.lane()];
        let change = integration.gain() * (x + self.offset - *voltage);
        *voltage += change;
        if self.measures_change && change.abs() > self.tiles[0].greatest_change {
            self.tiles[0].greatest_change = change.abs();
        }
    }

    fn make_first_pass(&mut self, pass: &FirstPass) {
        self.gate_passes += 1;
        let seed = mix_into_seed(self.seed, self.gate_passes);
        let level = self.set.level;
        let plan = &*self.plan;
        share_among_threads(&mut self.tiles, &mut self.scratch, |first_index, tiles, scratch| {
            dispatch!(level, simd => for (index, tile) in (first_index..).zip(tiles) {
                passes::first_pass(simd, tile, plan, pass, mix_into_seed(seed, index as u64), scratch);
            });
        });
    }

    fn make_second_pass(&mut self, step: &VoltageStep) {
        let level = self.set.level;
        let waking_tolerance = self.sleep_rule.map_or(0.0, |rule| rule.tolerance_at_ends(self.excursion, step.half_dt));
        let pass = SecondPass { step: *step, waking_tolerance, measures_change: self.measures_change };
        share_among_threads(&mut self.tiles, &mut self.scratch, |_, tiles, _| {
            // Backwards, because the tiles touched last are still in the cache.
            dispatch!(level, simd => for tile in tiles.iter_mut().rev() {
                passes::second_pass(simd, tile, &pass);
            });
        });
    }

    /// After a solve has failed: the first node whose right-hand side is not finite, or else the one with the largest.
    fn worst_node(&self) -> usize {
        let size_at = |node: usize| {
            let slot = self.layout.slots[node];
            self.tiles[slot.tile()].rhs[slot.row()][slot.lane()].abs()
        };
        let nodes = 0..self.layout.slots.len();
        if let Some(node) = nodes.clone().find(|&node| !size_at(node).is_finite()) {
            return node;
        }
        nodes.max_by(|&a, &b| size_at(a).total_cmp(&size_at(b))).unwrap_or(0)
    }

    /// Saves or restores the state.
    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        snapshot.part("gate passes", |snapshot| snapshot.count(&mut self.gate_passes));
        visit_tiles(&mut self.tiles, &self.layout, &self.plan, snapshot);
        if self.tiles[0].rest.is_some() {
            snapshot.part("sleep", |snapshot| self.visit_sleep(snapshot));
        }
    }

    fn visit_sleep(&mut self, snapshot: &mut Snapshot) {
        snapshot.number(&mut self.excursion);
        for tile in &mut self.tiles {
            let mut is_asleep = tile.asleep_for.is_some();
            snapshot.flag(&mut is_asleep);
            tile.asleep_for = is_asleep.then_some(f64::NAN);
        }
    }
}

// Knowing how far it is from rest.
impl TiledCable {
    /// Takes the present state for that of rest. With a `sleep_rule`, all tiles start asleep.
    pub fn remember_rest(&mut self, sleep_rule: Option<SleepRule>) {
        let strips = self.layout.parents.len();
        let at_separator =
            |strip: usize| self.tiles[strip / LANES].voltage[self.layout.rows - 1][strip % LANES] - self.offset;
        let mut ends = vec![StripEnds::ZERO; self.tiles.len()];
        for (strip, &parent) in self.layout.parents.iter().enumerate() {
            ends[strip / LANES].separator[strip % LANES] = at_separator(strip);
            ends[strip / LANES].parent[strip % LANES] =
                if (parent as usize) < strips { at_separator(parent as usize) } else { 0.0 };
        }
        for (index, (tile, ends)) in self.tiles.iter_mut().zip(ends).enumerate() {
            let fixed = tile.coefficients.clone();
            tile.rest =
                Some(Arc::new(RestingTile::new(tile.state_arrays(), &fixed.area, ends, strips - index * LANES)));
            tile.asleep_for = sleep_rule.map(|_| f64::NAN);
        }
        self.sleep_rule = sleep_rule;
    }

    /// After a change of what rest is.
    pub fn wake(&mut self) {
        self.tiles.iter_mut().for_each(|tile| tile.asleep_for = None);
    }

    /// Brings the [`Self::excursion`] up to date, and lets the tiles that are at rest fall asleep.
    pub fn review(&mut self) {
        for tile in self.tiles.iter_mut().filter(|tile| tile.asleep_for.is_none()) {
            let Some(rest) = tile.rest.clone() else { continue };
            let excursion = rest.excursion(&tile.voltage);
            self.excursion = self.excursion.max(excursion);
            if let Some(tolerance) = self.sleep_rule.map(|rule| rule.tolerance(self.excursion))
                && excursion <= tolerance
                && rest.has_recovered(tile.state_arrays(), tolerance)
            {
                rest.restore(tile.state_arrays());
                tile.asleep_for = Some(f64::NAN);
            }
        }
    }

    /// The farthest from rest that any [`Self::review`] has found a voltage, in mV.
    pub fn excursion(&self) -> f64 {
        self.excursion
    }

    /// The most that the last solve moved any voltage, if [`Self::measures_change`] was set.
    pub fn greatest_change(&self) -> f64 {
        self.tiles.iter().map(|tile| tile.greatest_change).fold(0.0, f64::max)
    }
}

/// How many threads are worth using on this number of slots.
fn threads_for(slots: usize) -> usize {
    let worth_waking = slots / SLOTS_PER_THREAD;
    if worth_waking < 2 { 1 } else { rayon::current_num_threads().min(worth_waking) }
}

/// Gives each thread a run of the tiles, and calls `work` with the index of its first tile, the run and the
/// thread's scratch space. With one thread, the work is done here, without the pool.
fn share_among_threads(
    tiles: &mut [Tile],
    scratch: &mut [Scratch],
    work: impl Fn(usize, &mut [Tile], &mut Scratch) + Sync,
) {
    if let [only] = scratch {
        return work(0, tiles, only);
    }
    let tiles_each = tiles.len().div_ceil(scratch.len());
    let shares = tiles.par_chunks_mut(tiles_each).zip(scratch).enumerate();
    shares.for_each(|(thread, (tiles, scratch))| work(thread * tiles_each, tiles, scratch));
}

/// Mixes a number into a seed, so that neighbouring numbers give unrelated seeds. The constants are SplitMix64's.
fn mix_into_seed(seed: u64, number: u64) -> u64 {
    let mixed = (seed ^ number.wrapping_mul(0x9e37_79b9_7f4a_7c15)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed ^ (mixed >> 31)
}
