//! The kernels for any list of channels.

use super::gates::{self, GROUP, Table, Targets};
use super::noise::Chain;
use super::simd::*;
use super::squid;
use super::strips::FLOOR;
use super::tile::{Half, Tile};
use crate::model::channel::{DrivingForce, Gate};
use crate::model::ions::Ion;
use crate::model::membrane::Membrane;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::ops::Range;
use std::sync::Arc;

/// A gate, and where it belongs.
#[derive(Debug)]
pub struct Member {
    pub gate: Gate,
    pub channel: usize,
    /// Its place among its channel's gates.
    pub place: usize,
    pub instantaneous: bool,
}

/// How the channels of a mesh are computed. It is the same for every tile.
#[derive(Debug)]
pub struct Scheme {
    pub kinds: Vec<Membrane>,
    /// Whether the squid's own kernels apply.
    pub squid: bool,
    pub gates: Vec<Member>,
    /// For each channel that is counted, its Markov chain.
    pub chains: Vec<Option<Chain>>,
    /// Gates that move together, with their table. One that reads calcium stands alone, with none.
    groups: Vec<(Vec<usize>, Option<Arc<Table>>)>,
}

impl Scheme {
    pub fn new(kinds: &[Membrane]) -> Scheme {
        let channels = &kinds[0].channels;
        let mut gates = Vec::new();
        for (channel, own) in channels.iter().enumerate() {
            let member = |(place, gate): (usize, &Gate)| Member {
                gate: gate.clone(),
                channel,
                place,
                instantaneous: gate.kinetics.is_instantaneous(),
            };
            gates.extend(own.gates.iter().enumerate().map(member));
        }
        let squid = squid::fits(&kinds[0]);
        let (direct, tabulated): (Vec<usize>, Vec<usize>) =
            (0..gates.len()).partition(|&g| gates[g].gate.kinetics.reads_calcium());
        let table = |group: &[usize]| {
            (!squid).then(|| Table::shared(group.iter().map(|&g| gates[g].gate.kinetics.clone()).collect()))
        };
        let groups = tabulated
            .chunks(GROUP)
            .map(|group| (group.to_vec(), table(group)))
            .chain(direct.iter().map(|&g| (vec![g], None)))
            .collect();
        Scheme { kinds: kinds.to_vec(), squid, chains: channels.iter().map(Chain::of).collect(), gates, groups }
    }

    /// Whether a kernel needs to know each slot's membrane.
    pub fn reads_kinds(&self) -> bool {
        self.kinds[0].calcium.is_some()
            || self.kinds[0].channels.iter().any(|c| !matches!(c.driving_force, DrivingForce::Ohmic { .. }))
    }

    /// Moves the gates of a block of rows on by `time`, and brings the instantaneous ones up to date.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &self,
        simd: S,
        tile: &mut Tile,
        rows: Range<usize>,
        time: f64,
        targets: &mut Targets,
        random: &mut Xoshiro256PlusPlus,
    ) {
        if self.squid && squid::advance(simd, tile, rows.clone(), time, targets) {
            return;
        }
        for (members, table) in &self.groups {
            match table {
                _ if self.squid => squid::targets(simd, &tile.v[rows.clone()], targets),
                Some(table) => table.targets(simd, &tile.v[rows.clone()], targets),
                None => self.direct_targets(&self.gates[members[0]], tile, rows.clone(), targets),
            }
            for (&g, pair) in members.iter().zip(targets.chunks_exact(2)) {
                let member = &self.gates[g];
                let speed = tile.coefficients.speed[g].view();
                let speed = |i: usize| speed(rows.start + i);
                if member.instantaneous {
                    tile.gates[g][rows.clone()].copy_from_slice(&pair[0][..rows.len()]);
                    tile.slopes[g][rows.clone()].copy_from_slice(&pair[1][..rows.len()]);
                } else if time == 0.0 {
                    continue;
                } else if let (Some(chain), Some(population)) =
                    (&self.chains[member.channel], &mut tile.populations[member.channel])
                {
                    for (i, row) in rows.clone().enumerate() {
                        let elapsed = pair[1][i] * *speed(i) * Row::splat(time);
                        population.advance(chain, member.place, row, [&pair[0][i], &elapsed], random);
                    }
                } else {
                    gates::relax(simd, &mut tile.gates[g][rows.clone()], [&pair[0], &pair[1]], speed, time);
                }
            }
        }
    }

    fn direct_targets(&self, member: &Member, tile: &Tile, rows: Range<usize>, targets: &mut Targets) {
        let Some(calcium) = &tile.calcium else { return };
        // A gate steps across the present moment; an instantaneous one is wanted half a step on.
        let ca = if member.instantaneous { &calcium.predicted } else { &calcium.level };
        for (i, row) in rows.enumerate() {
            for lane in 0..LANES {
                [targets[0][i][lane], targets[1][i][lane]] =
                    gates::exact(&member.gate.kinetics, tile.v[row][lane], ca[row][lane]);
            }
        }
    }

    /// The membrane's part of the linear system, each current linearised about the present voltage.
    #[inline(always)]
    pub fn assemble(&self, tile: &mut Tile, rows: Range<usize>, half: &Half) {
        let own = &tile.coefficients;
        for i in rows {
            let v = tile.v[i];
            let above = v - Row::splat(half.offset);
            let (mut current, mut slope) = (Row::ZERO, *own.capacitance.view()(i) * Row::splat(1.0 / half.length));
            let (mut calcium_current, mut calcium_slope) = (Row::ZERO, Row::ZERO);
            let mut first_gate = 0;
            for (c, channel) in self.kinds[0].channels.iter().enumerate() {
                let members = first_gate..first_gate + channel.gates.len();
                first_gate = members.end;
                let mut open = *own.maximum[c].view()(i);
                // Its derivative by voltage, through instantaneous gates.
                let mut opening = None;
                if let Some(population) = &tile.populations[c] {
                    open = population.conductance[i];
                } else {
                    for g in members {
                        let (x, power) = (tile.gates[g][i], self.gates[g].gate.power);
                        let factor = raise(x, power);
                        if let Some(so_far) = &mut opening {
                            *so_far = *so_far * factor;
                        }
                        if self.gates[g].instantaneous {
                            let own = open * raise(x, power - 1.0) * Row::splat(power) * tile.slopes[g][i];
                            opening = Some(opening.unwrap_or(Row::ZERO) + own);
                        }
                        open = open * factor;
                    }
                }
                let (drive, mut own_slope) = match channel.driving_force {
                    DrivingForce::Ohmic { .. } => (above - *own.reversal[c].view()(i), open),
                    _ => {
                        let (drive, steepness) = self.drive(tile, c, i);
                        (drive, open * steepness)
                    }
                };
                if let Some(opening) = opening {
                    own_slope = own_slope + opening * drive;
                }
                (current, slope) = (current + open * drive, slope + own_slope);
                if channel.ion == Some(Ion::Calcium) {
                    (calcium_current, calcium_slope) = (calcium_current + open * drive, calcium_slope + own_slope);
                }
            }
            let area = *own.area.view()(i);
            tile.diagonal[i] = area * slope;
            tile.rhs[i] = area * (slope * above - current) + Row::splat(FLOOR);
            if let Some(calcium) = &mut tile.calcium {
                calcium.linearise(i, v, calcium_current, calcium_slope, half);
            }
        }
    }

    /// The drive of a channel that is not plainly ohmic, and its derivative by voltage.
    fn drive(&self, tile: &Tile, channel: usize, row: usize) -> (Row, Row) {
        let (mut drive, mut steepness) = (Row::ZERO, Row::ZERO);
        for lane in 0..LANES {
            let ca = tile.calcium.as_ref().map_or(0.0, |calcium| calcium.predicted[row][lane]);
            let membrane = &self.kinds[tile.coefficients.kinds[row][lane] as usize];
            crate::model::channel::OpenCurrent { current: drive[lane], slope: steepness[lane] } =
                membrane.channels[channel].driving_force.at(tile.v[row][lane], ca);
        }
        (drive, steepness)
    }
}

#[inline(always)]
fn raise(x: Row, power: f64) -> Row {
    match power {
        1.0 => x,
        3.0 => x * x * x,
        4.0 => (x * x) * (x * x),
        2.0 => x * x,
        0.0 => Row::splat(1.0),
        _ => Row::from_fn(|lane| x[lane].max(FLOOR).powf(power)),
    }
}
