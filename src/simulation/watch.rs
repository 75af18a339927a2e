//! Watching nodes for spikes, with no fixed voltage threshold.
//!
//! A spike is an excursion of at least [`LEAST_HEIGHT`] during which the node's own ionic current
//! turns inward. Passive spread from a stimulus, however tall, is therefore none. It is timed where
//! it crosses half its height above the node's rest.

use super::Simulation;
use crate::numerics::Point;
use crate::numerics::interpolate::{crossing, vertex};
use crate::solver::Snapshot;

/// In mV above rest.
pub const LEAST_HEIGHT: f64 = 20.0;
/// Samples kept of a rising phase. When they run out, every other one goes.
const RISE_SAMPLES: usize = 128;
/// A rise is sampled from this far above rest, in mV.
const FOOT: f64 = 4.0;

/// What has been seen at one node. Voltages are above its rest.
#[derive(Debug, Clone)]
pub struct Station {
    pub node: usize,
    pub spikes: u64,
    /// When the first spike crossed half its height; NaN until then.
    pub arrival: f64,
    /// The height of the first spike.
    pub height: f64,
    rest: f64,
    /// An excursion counts from this height.
    least: f64,
    /// The last two voltages.
    recent: [f64; 2],
    /// The highest point of the present excursion; zero between excursions.
    top: f64,
    /// The lowest point since the last excursion.
    bottom: f64,
    /// The half-height crossing and the height, going by the highest peak of the present excursion.
    candidate: (f64, f64),
    regenerative: bool,
    counted: bool,
    rise: Vec<Point>,
    /// The least climb between samples of the rise.
    stride: f64,
}

impl Station {
    pub fn fired(&self) -> bool {
        self.spikes > 0
    }

    /// Whether the first spike is over, so that its arrival and height are final.
    pub fn has_fired_and_fallen(&self) -> bool {
        self.spikes > 1 || (self.spikes == 1 && (self.top == 0.0 || !self.counted))
    }

    fn sample_rise(&mut self, t: f64, v: f64) {
        if self.rise.len() == RISE_SAMPLES {
            let mut keep = false;
            self.rise.retain(|_| {
                keep = !keep;
                keep
            });
            self.stride *= 2.0;
        }
        if self.rise.last().is_none_or(|last| v > last.y + self.stride) {
            self.rise.push(Point::new(t, v));
        }
    }

    /// Notes the peak at the step before `t`.
    fn peak(&mut self, t: f64, dt: f64, v: f64) {
        let height =
            vertex([Point::new(t - 2.0 * dt, self.recent[0]), Point::new(t - dt, self.recent[1]), Point::new(t, v)]).y;
        let above = self.rise.partition_point(|sample| sample.y < 0.5 * height);
        let time = match above {
            _ if above == self.rise.len() => t - dt,
            0 => self.rise[0].x,
            _ => crossing(&self.rise, above - 1, 0.5 * height),
        };
        self.candidate = (time, height);
    }

    fn observe(&mut self, simulation: &Simulation, v: f64, state: &mut [f64]) {
        let (t, dt) = (simulation.time(), simulation.dt);
        if self.top == 0.0 {
            // After a spike, the next excursion starts from the lowest point.
            self.bottom = self.bottom.min(v);
            if v < self.bottom.max(0.0) + FOOT {
                return;
            }
            self.rise.clear();
            self.rise.push(Point::new(t - dt, self.recent[1]));
            (self.stride, self.regenerative, self.counted, self.candidate) = (0.5, false, false, (f64::NAN, 0.0));
        }
        if v > self.top {
            self.top = v;
            self.sample_rise(t, v);
            // A front that never recovers has no peak, only a plateau.
            let is_level = (v - self.recent[1]) * (t - self.rise[0].x) < 1e-3 * dt * v;
            if is_level && v >= self.least && v > self.candidate.1 + 0.01 {
                self.peak(t, dt, v);
            }
        } else if self.recent[1] == self.top && self.top >= self.least && self.top > self.candidate.1 {
            self.peak(t, dt, v);
        }
        if !self.regenerative && v >= LEAST_HEIGHT && !simulation.is_held(self.node) {
            simulation.state(self.node, state);
            let cell = &simulation.cell;
            let (mut net, mut inward) = (0.0, 0.0);
            for (super::ChannelReading { current, .. }, channel) in
                simulation.channels(self.node, state).zip(&cell.mesh.membrane(self.node).channels)
            {
                net += current;
                inward -= if channel.gates.is_empty() { 0.0 } else { current.min(0.0) };
            }
            // All of a patch's injected current must leave through its channels, which keeps their sum outward.
            self.regenerative = net < if cell.model.geometry.is_patch() { inward } else { 0.0 };
        }
        if self.regenerative && self.candidate.1 >= self.least.max(self.bottom + LEAST_HEIGHT) {
            self.spikes += u64::from(!std::mem::replace(&mut self.counted, true));
            if self.spikes == 1 {
                (self.arrival, self.height) = self.candidate;
            }
        }
        if v < 0.5 * (self.top + self.bottom.max(0.0)) {
            (self.top, self.bottom) = (0.0, v);
        }
    }
}

#[derive(Debug, Clone)]
pub struct SpikeWatch {
    pub stations: Vec<Station>,
    state: Vec<f64>,
}

impl SpikeWatch {
    pub fn new(simulation: &Simulation, nodes: impl IntoIterator<Item = usize>) -> SpikeWatch {
        let cell = &simulation.cell;
        let station = |node: usize| {
            let rest = cell.rest.voltage(node);
            // Counted channels make small regenerative events that are no spikes, so with them the
            // bar is a share of the way to the highest reversal potential.
            let channels = cell.mesh.membrane(node).channels.iter().filter(|channel| channel.unitary.is_some());
            let least = channels
                .map(|channel| 0.35 * (channel.driving_force.reversal(1e-4) - rest))
                .fold(LEAST_HEIGHT, f64::max);
            let v = simulation.voltage(node) - rest;
            Station {
                node,
                spikes: 0,
                arrival: f64::NAN,
                height: 0.0,
                rest,
                least,
                recent: [v; 2],
                top: 0.0,
                bottom: 0.0,
                candidate: (f64::NAN, 0.0),
                regenerative: false,
                counted: false,
                rise: Vec::with_capacity(RISE_SAMPLES),
                stride: 0.0,
            }
        };
        SpikeWatch { stations: nodes.into_iter().map(station).collect(), state: simulation.blank_state() }
    }

    /// Looks at every station. To be called after every step.
    pub fn observe(&mut self, simulation: &Simulation) {
        for station in &mut self.stations {
            let v = simulation.voltage(station.node) - station.rest;
            if station.top > 0.0 || v >= FOOT || station.bottom > 0.0 {
                station.observe(simulation, v, &mut self.state);
            }
            station.recent = [station.recent[1], v];
        }
    }

    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        for s in &mut self.stations {
            let ([before, last], (time, height)) = (&mut s.recent, &mut s.candidate);
            let numbers =
                [&mut s.arrival, &mut s.height, before, last, &mut s.top, &mut s.bottom, time, height, &mut s.stride];
            numbers.into_iter().for_each(|number| snapshot.number(number));
            snapshot.count(&mut s.spikes);
            snapshot.flag(&mut s.regenerative);
            snapshot.flag(&mut s.counted);
            snapshot.points(&mut s.rise, RISE_SAMPLES);
        }
    }
}
