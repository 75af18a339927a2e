//! A simulation that is watched for spikes, and stops when there is nothing more to see.

use super::course::Course;
use super::scales::Scales;
use crate::error::Result;
use crate::limits;
use crate::model::stimulus::Shape;
use crate::simulation::drive::{Drive, Target};
use crate::simulation::watch::{SpikeWatch, Station};
use crate::simulation::{Cell, Simulation};
use crate::solver::Snapshot;
use std::sync::Arc;

/// Within this many mV of rest, nothing is under way.
const CALM: f64 = 2.0;
/// A voltage that moves less than this, in mV/ms, has settled.
const CREEP: f64 = 1e-5;
/// In ms: with no duration given, a spike that has not come by then never does.
const LONGEST_WAIT: f64 = 3000.0;

/// A clone is a saved state.
#[derive(Debug, Clone)]
pub struct Trial {
    pub simulation: Simulation,
    pub course: Arc<Course>,
    pub scales: Scales,
    /// The voltage farthest from zero that has been under a stimulus.
    pub extreme: f64,
    watch: SpikeWatch,
}

impl Trial {
    pub fn new(cell: &Arc<Cell>, dt: f64, scales: &Scales) -> Result<Trial> {
        Ok(Self::watching(Simulation::new(cell, dt)?, scales, &[]))
    }

    /// With stations also at the nodes `extra`.
    pub fn watching(simulation: Simulation, scales: &Scales, extra: &[usize]) -> Trial {
        let course = Arc::new(Course::new(&simulation.cell, &simulation.drives, scales, extra));
        Trial {
            watch: SpikeWatch::new(&simulation, course.nodes.iter().copied()),
            simulation,
            course,
            scales: *scales,
            extreme: 0.0,
        }
    }

    pub fn cell(&self) -> &Cell {
        &self.simulation.cell
    }

    pub fn stations(&self) -> &[Station] {
        &self.watch.stations
    }

    pub fn step(&mut self) -> Result<()> {
        self.simulation.step()?;
        self.watch.observe(&self.simulation);
        for v in self.course.foci.iter().map(|&focus| self.simulation.voltage(self.course.nodes[focus])) {
            self.extreme = if v.abs() > self.extreme.abs() { v } else { self.extreme };
        }
        Ok(())
    }

    /// Steps as far as it can without feeling anything that starts at `time`.
    pub fn advance_before(&mut self, time: f64) -> Result<()> {
        check_steps(time, self.simulation.dt)?;
        while self.simulation.time() + self.simulation.dt <= time {
            self.step()?;
        }
        Ok(())
    }

    /// The least and the greatest distance from rest, over all nodes.
    pub fn deviation(&self) -> (f64, f64) {
        let (mesh, rest) = (&self.cell().mesh, &self.cell().rest);
        let deviations = mesh.live_nodes().map(|node| self.simulation.voltage(node) - rest.voltage(node));
        deviations.fold((0.0, 0.0), |(low, high): (f64, f64), v| (low.min(v), high.max(v)))
    }

    /// Whether some part is depolarised.
    pub fn is_stirring(&self) -> bool {
        self.deviation().1 > CALM
    }

    /// Whether a spike has been everywhere that it should.
    pub fn has_crossed(&self) -> bool {
        self.stations().iter().zip(&self.course.expected).rev().all(|(station, expected)| !expected || station.fired())
    }

    /// How long a spike may take from one station to the next before it is given up.
    pub fn patience(&self) -> f64 {
        40.0 * self.scales.time + 3.0 * self.course.widest_gap / self.scales.speed()
    }

    /// Steps until `done`, and says whether that came before `limit` and before all had gone quiet.
    pub fn run(&mut self, limit: f64, mut done: impl FnMut(&Trial) -> bool) -> Result<bool> {
        let drives = || self.simulation.drives.iter().filter(|drive| drive.has_effect());
        let last_edge = drives().map(|drive| drive.timing.last_edge()).fold(0.0, f64::max);
        check_steps(last_edge.min(limit), self.simulation.dt)?;
        let all_end = drives().all(|drive| drive.timing.end().is_finite());
        let only_depolarises = |drive: &Drive| {
            matches!(*drive.target, Target::Current { .. })
                && drive.amplitude > 0.0
                && drive.timing.shape == Shape::Monophasic
        };
        let may_rebound = !drives().all(only_depolarises) || self.cell().model.initial_potential.is_some();
        let patience = self.patience() + 30.0 * self.scales.settling;
        let every = (self.scales.time / self.simulation.dt).clamp(4.0, 1e3) as u64;
        let (mut seen, mut news) = (0, last_edge.max(self.simulation.time()));
        let (mut restless, mut waits, mut earlier) = (news, 1.0, (0.0, 0.0));
        let is_noisy = self.cell().model.noise_seed.is_some();
        while self.simulation.time() < limit {
            self.step()?;
            let now = self.simulation.time();
            if done(self) {
                return Ok(true);
            }
            if now <= last_edge || !self.simulation.steps().is_multiple_of(every) {
                continue;
            }
            // Where firing may go on for ever, only the first two spikes are news.
            let most = if all_end && !is_noisy && now < last_edge + LONGEST_WAIT { u64::MAX } else { 2 };
            let count: u64 = self.stations().iter().map(|station| station.spikes.min(most)).sum();
            if std::mem::replace(&mut seen, count) != count {
                (news, restless, waits) = (now, now, 1.0);
                continue;
            }
            let (low, high) = self.deviation();
            if !all_end || high > CALM || (may_rebound && low < -CALM) {
                restless = now;
            }
            if now > restless + if may_rebound { 3.0 * self.scales.settling } else { 0.0 } {
                break;
            }
            if now > news + waits * patience {
                // A voltage that still creeps may yet fire: near a saddle-node the delay has no bound.
                let (was_low, was_high) = std::mem::replace(&mut earlier, (low, high));
                let creeps = (high - was_high).abs().max((low - was_low).abs()) > CREEP * patience;
                let repeats = !all_end && self.stations().iter().any(|station| station.spikes > 2);
                if !creeps || repeats || is_noisy || (now > news + LONGEST_WAIT && limit.is_infinite()) {
                    break;
                }
                waits += 1.0;
            }
        }
        Ok(false)
    }

    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        self.simulation.visit_state(snapshot);
        self.watch.visit_state(snapshot);
    }
}

/// Refuses a span that takes more steps than the limit.
pub fn check_steps(span: f64, dt: f64) -> Result<()> {
    limits::check(span / dt, limits::STEPS, "time steps").map_err(|error| {
        error.help("shorten simulation.duration, or the stimuli's start, duration and count; or raise simulation.dt")
    })
}
