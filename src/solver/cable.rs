//! The state of every node, and the solve that spans the tiles.

use super::channels::Scheme;
use super::gates::{BLOCK, Targets};
use super::layout::{Layout, Slot};
use super::noise::apportion;
use super::simd::*;
use super::snapshot::Snapshot;
use super::tile::{Half, Source, Tile};
use crate::mesh::operator::solve_tree;
use crate::mesh::{Mesh, NO_PARENT};
use crate::model::ions::Ion;
use crate::model::membrane::FIRST_GATE;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use std::sync::Arc;

/// A thread is worth waking for this many slots.
const SLOTS_PER_THREAD: usize = 16_000;

/// The node nearest to where a solve stopped being finite.
#[derive(Debug, Clone, Copy)]
pub struct NotFinite(pub usize);

#[derive(Debug, Clone)]
pub struct Cable {
    layout: Arc<Layout>,
    scheme: Arc<Scheme>,
    set: InstructionSet,
    tiles: Vec<Tile>,
    /// Scratch space for each thread.
    targets: Vec<Targets>,
    /// The separators' links, shunts and sources.
    separators: [Vec<f64>; 3],
    offset: f64,
    seed: u64,
    /// Passes over the gates so far. With the seed and the tile it fixes the random numbers.
    passes: u64,
}

/// Mixes a number into a seed.
fn mix(seed: u64, number: u64) -> u64 {
    let x = (seed ^ number.wrapping_mul(0x9e37_79b9_7f4a_7c15)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x ^ (x >> 31)
}

impl Cable {
    /// The nodes of `mesh`, joined by `axial`, each at its `voltage` and with its gates steady there.
    pub fn new(mesh: &Mesh, axial: &[f64], voltage: &dyn Fn(usize) -> f64, seed: u64, set: InstructionSet) -> Cable {
        let (layout, scheme) = (Layout::new(mesh), Scheme::new(&mesh.kinds));
        let offset = voltage(mesh.len() / 2);
        let mut steady = ((u32::MAX, 0.0), Vec::new(), 0.0);
        let mut tile = |t: usize| {
            let occupants: Vec<[_; LANES]> = (0..layout.rows)
                .map(|row| std::array::from_fn(|lane| layout.occupant(mesh, axial, t * LANES + lane, row)))
                .collect();
            let mut tile = Tile::new(mesh, &scheme, &occupants, offset);
            for (lane, row) in (0..LANES).flat_map(|lane| (0..layout.rows).map(move |row| (lane, row))) {
                let node = occupants[row][lane].node;
                let key = (mesh.kind[node], voltage(node));
                if key != steady.0 {
                    let state = mesh.membrane(node).steady_state(key.1);
                    let current = mesh.membrane(node).ion_current(Ion::Calcium, &state);
                    steady = (key, state, current);
                }
                tile.v[row][lane] = key.1;
                tile.gates.iter_mut().zip(&steady.1[FIRST_GATE..]).for_each(|(gate, &x)| gate[row][lane] = x);
                if let Some(calcium) = &mut tile.calcium {
                    (calcium.level[row][lane], calcium.current[row][lane]) = (steady.1[1], steady.2);
                }
            }
            tile
        };
        let tiles: Vec<Tile> = (0..layout.tiles()).map(&mut tile).collect();
        let slots = tiles.len() * layout.rows * LANES;
        let threads =
            if slots < 2 * SLOTS_PER_THREAD { 1 } else { rayon::current_num_threads().min(slots / SLOTS_PER_THREAD) };
        let mut cable = Cable {
            separators: std::array::from_fn(|_| vec![0.0; layout.parents.len()]),
            targets: vec![[[Row::ZERO; BLOCK]; _]; threads],
            layout: Arc::new(layout),
            scheme: Arc::new(scheme),
            seed: mix(mix(0, seed), 1),
            passes: 0,
            set,
            tiles,
            offset,
        };
        cable.draw_channels(mesh);
        cable
    }

    /// Shares out the counted channels, and draws their states from the gates.
    fn draw_channels(&mut self, mesh: &Mesh) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        for (c, chain) in self.scheme.chains.iter().enumerate() {
            let (Some(chain), Some(unitary)) = (chain, mesh.kinds[0].channels[c].unitary) else { continue };
            let expected =
                (0..mesh.len()).map(|node| mesh.membrane(node).channels[c].maximum * mesh.area[node] / unitary);
            for (&slot, total) in self.layout.slots.iter().zip(apportion(expected, &mut random)) {
                let (tile, row, lane) = (&mut self.tiles[slot.tile()], slot.row(), slot.lane());
                let own = self.scheme.gates.iter().zip(&tile.gates).filter(|(member, _)| member.channel == c);
                let steady: Vec<f64> = own.map(|(_, gate)| gate[row][lane]).collect();
                if let Some(population) = &mut tile.populations[c] {
                    population.change(chain, row, lane, |counts| chain.draw(counts, total, &steady, &mut random));
                }
            }
        }
    }

    pub fn threads(&self) -> usize {
        self.targets.len()
    }

    #[inline]
    fn at(&self, node: usize) -> (&Tile, usize, usize) {
        let slot = self.layout.slots[node];
        (&self.tiles[slot.tile()], slot.row(), slot.lane())
    }

    #[inline]
    pub fn voltage(&self, node: usize) -> f64 {
        let (tile, row, lane) = self.at(node);
        tile.v[row][lane]
    }

    pub fn set_voltage(&mut self, node: usize, v: f64) {
        let slot = self.layout.slots[node];
        self.tiles[slot.tile()].v[slot.row()][slot.lane()] = v;
    }

    /// Fills `state` as [`crate::model::membrane`] lays it out. For a counted channel a gate is the
    /// open share of its subunits.
    pub fn state(&self, node: usize, state: &mut [f64]) {
        let (tile, row, lane) = self.at(node);
        state[0] = tile.v[row][lane];
        state[1] = tile.calcium.as_ref().map_or(0.0, |calcium| calcium.level[row][lane]);
        for (g, member) in self.scheme.gates.iter().enumerate() {
            let counted = self.scheme.chains[member.channel].as_ref().zip(tile.populations[member.channel].as_ref());
            let share =
                counted.map(|(chain, all)| chain.gate_value(all.counts(chain, row, lane), member.place).unwrap_or(0.0));
            state[FIRST_GATE + g] = share.unwrap_or(tile.gates[g][row][lane]);
        }
    }

    /// The conductance density of a counted channel.
    pub fn counted_conductance(&self, node: usize, channel: usize) -> Option<f64> {
        let (tile, row, lane) = self.at(node);
        tile.populations[channel].as_ref().map(|population| population.conductance[row][lane])
    }

    /// Makes room for one more source at each of `nodes`, so that stepping does not allocate.
    pub fn reserve(&mut self, nodes: impl Iterator<Item = usize>) {
        nodes.for_each(|node| self.inject(node, 0.0, 0.0));
        self.tiles.iter_mut().for_each(|tile| tile.sources.clear());
    }

    /// Puts `current - conductance * v` into a node during the next solve.
    #[inline]
    pub fn inject(&mut self, node: usize, conductance: f64, current: f64) {
        let slot = self.layout.slots[node];
        self.tiles[slot.tile()].sources.push(Source { slot, conductance, current });
    }

    /// Runs `work` on each thread's share of the tiles, with the index of the first.
    fn share(&mut self, work: impl Fn(usize, &mut [Tile], &mut Targets) + Sync) {
        let each = self.tiles.len().div_ceil(self.targets.len());
        match &mut self.targets[..] {
            [targets] => work(0, &mut self.tiles, targets),
            all => self
                .tiles
                .par_chunks_mut(each)
                .zip(all)
                .enumerate()
                .for_each(|(i, (tiles, targets))| work(i * each, tiles, targets)),
        }
    }

    fn begin(&mut self, half: &Half, solve: bool) {
        self.passes += 1;
        let (level, scheme, seed) = (self.set.level, self.scheme.clone(), mix(self.seed, self.passes));
        self.share(|first, tiles, targets| {
            dispatch!(level, simd => for (t, tile) in (first..).zip(tiles) {
                tile.begin(simd, &scheme, half, solve, mix(seed, t as u64), targets);
            });
        });
    }

    /// Moves the gates alone, at the present voltage.
    pub fn advance_gates(&mut self, time: f64) {
        self.begin(&Half { length: time, gate_time: time, extrapolate: false, offset: self.offset }, false);
    }

    /// Moves the gates by `gate_time`, then the voltage by backward Euler over `length`, and as far
    /// again if `extrapolate`.
    pub fn solve(&mut self, length: f64, gate_time: f64, extrapolate: bool) -> Result<(), NotFinite> {
        let half = Half { length, gate_time, extrapolate, offset: self.offset };
        self.begin(&half, true);
        self.solve_separators()?;
        let (level, scheme) = (self.set.level, self.scheme.clone());
        // Backwards, because the tiles touched last are still in the cache.
        self.share(|_, tiles, _| dispatch!(level, simd => for tile in tiles.iter_mut().rev() { tile.finish(simd, &scheme, &half) }));
        Ok(())
    }

    fn solve_separators(&mut self) -> Result<(), NotFinite> {
        let parents = &self.layout.parents;
        let [link, shunt, source] = &mut self.separators;
        for (strip, &parent) in parents.iter().enumerate() {
            let (reduced, lane) = (&self.tiles[strip / LANES].reduced, strip % LANES);
            (link[strip], shunt[strip], source[strip]) = (0.0, reduced.shunt[lane], reduced.source[lane]);
            if parent != NO_PARENT {
                link[strip] = reduced.link[lane];
                shunt[parent as usize] += reduced.parent_shunt[lane];
                source[parent as usize] += reduced.parent_source[lane];
            }
        }
        solve_tree(parents, link, shunt, source);
        // Anything not finite has reached the root by now, and the voltages are still the old ones.
        if !source[0].is_finite() || source[0].abs() > 1e150 {
            return Err(self.find_fault());
        }
        for (strip, &parent) in parents.iter().enumerate() {
            let [above, own] = &mut self.tiles[strip / LANES].separators;
            (above[strip % LANES], own[strip % LANES]) =
                (source.get(parent as usize).copied().unwrap_or(0.0), source[strip]);
        }
        Ok(())
    }

    fn find_fault(&self) -> NotFinite {
        let size = |slot: &Slot| self.tiles[slot.tile()].rhs[slot.row()][slot.lane()].abs();
        let slots = || self.layout.slots.iter().enumerate();
        let worst = slots()
            .find(|(_, slot)| !size(slot).is_finite())
            .or_else(|| slots().max_by(|a, b| size(a.1).total_cmp(&size(b.1))));
        NotFinite(worst.map_or(0, |(node, _)| node))
    }

    /// Saves or restores the state, in the order of the nodes, and then that of the padding.
    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        snapshot.count(&mut self.passes);
        for slot in &self.layout.slots {
            let (tile, row, lane) = (&mut self.tiles[slot.tile()], slot.row(), slot.lane());
            let calcium = tile.calcium.iter_mut().flat_map(|calcium| [&mut calcium.level, &mut calcium.current]);
            [&mut tile.v]
                .into_iter()
                .chain(&mut tile.gates)
                .chain(calcium)
                .for_each(|rows| snapshot.number(&mut rows[row][lane]));
            for (population, chain) in tile.populations.iter_mut().flatten().zip(self.scheme.chains.iter().flatten()) {
                population.change(chain, row, lane, |counts| counts.iter_mut().for_each(|count| snapshot.count(count)));
            }
        }
        // Padding only decides which polynomial a block takes, and so the last bits. Another layout can do without it.
        let mut is_padding = vec![vec![[true; LANES]; self.layout.rows]; self.tiles.len()];
        self.layout.slots.iter().for_each(|slot| is_padding[slot.tile()][slot.row()][slot.lane()] = false);
        let padding = self.tiles.iter_mut().zip(&is_padding).flat_map(|(tile, is_padding)| {
            let calcium = tile.calcium.iter_mut().flat_map(|calcium| [&mut calcium.level, &mut calcium.current]);
            let arrays = [&mut tile.v].into_iter().chain(&mut tile.gates).chain(calcium);
            arrays.flat_map(|rows| rows.iter_mut().flat_map(|row| row.iter_mut()).zip(is_padding.iter().flatten()))
        });
        snapshot.optional_numbers(padding.filter_map(|(value, is_padding)| is_padding.then_some(value)).collect());
    }
}
