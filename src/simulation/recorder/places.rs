//! What happened at each place that `record.at` lists, followed at every step and not only at the samples.

use super::block::SpikeTime;
use crate::numerics::Point;
use crate::numerics::interpolate::vertex;
use crate::simulation::time_step::Simulation;
use crate::solver::Snapshot;

/// The times of this many spikes are kept at one place, and of ten times as many at all together.
const MOST_TIMES: usize = 10_000;
const FEWEST_TIMES: usize = 10;

/// The course of the voltage at one place. Its points have a time for x.
#[derive(Debug, Clone)]
pub struct PlaceLog {
    pub spikes: u64,
    /// Of the first spikes. Only their x is used.
    pub times: Vec<Point>,
    pub peak: Point,
    pub trough: Point,
    /// The last two values.
    pub latest: [Point; 2],
}

#[derive(Debug, Clone, Default)]
pub struct PlaceLogs {
    pub all: Vec<PlaceLog>,
    most_times: usize,
}

impl PlaceLogs {
    /// For places that start at these `voltages`.
    pub fn new(voltages: &[f64]) -> PlaceLogs {
        let most_times = (10 * MOST_TIMES / voltages.len().max(1)).clamp(FEWEST_TIMES, MOST_TIMES);
        let starting_at = |&voltage: &f64| {
            let start = Point::new(0.0, voltage);
            PlaceLog {
                spikes: 0,
                times: Vec::with_capacity(most_times),
                peak: start,
                trough: start,
                latest: [start; 2],
            }
        };
        PlaceLogs { all: voltages.iter().map(starting_at).collect(), most_times }
    }

    /// To be called after each step, with the `voltages` at the places and the `spikes` that it has shown.
    pub fn observe(&mut self, simulation: &Simulation, voltages: &[f64], spikes: &[SpikeTime]) {
        for (log, &voltage) in self.all.iter_mut().zip(voltages) {
            let ([before, last], now) = (log.latest, Point::new(simulation.time(), voltage));
            // A turn lies between the steps, unless it is the corner that a stimulus makes.
            let turns = (last.y - before.y) * (now.y - last.y) < 0.0;
            let is_smooth = || !simulation.drives.iter().any(|drive| drive.timing.jumps(before.x, now.x));
            for point in [now].into_iter().chain((turns && is_smooth()).then(|| vertex([before, last, now]))) {
                log.peak = if point.y > log.peak.y { point } else { log.peak };
                log.trough = if point.y < log.trough.y { point } else { log.trough };
            }
            log.latest = [last, now];
        }
        for spike in spikes {
            let Some(log) = self.all.get_mut(spike.site) else { return };
            log.spikes += 1;
            log.times.extend((log.times.len() < self.most_times).then_some(Point::new(spike.time, 0.0)));
        }
    }

    pub fn visit_state(&mut self, snapshot: &mut Snapshot) {
        for log in &mut self.all {
            snapshot.count(&mut log.spikes);
            snapshot.points(&mut log.times, self.most_times);
            for point in [&mut log.peak, &mut log.trough].into_iter().chain(&mut log.latest) {
                snapshot.number(&mut point.x);
                snapshot.number(&mut point.y);
            }
        }
    }
}
