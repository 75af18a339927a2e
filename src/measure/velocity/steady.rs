//! The steady speed of a uniform kind of fibre, on a set-up of its own.

use super::{OWN_SET_UP, Velocity};
use crate::error::Result;
use crate::measure::judge::{END_MARGIN, Front, Outcome, Verdict, foregone};
use crate::measure::ladder::{Rung, climb};
use crate::measure::scales::Scales;
use crate::measure::spike::{Spike, perimeter};
use crate::measure::threshold::amplitude_for;
use crate::measure::trial::Trial;
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::geometry::Position;
use crate::model::stimulus::{Action, Stimulus, Timing};
use crate::numerics::fit::Line;
use crate::simulation::Cell;
use crate::units::{Dimension::Length, significant_figures};

/// The fibre starts this many front widths long, and grows while the speed drifts.
const SHORTEST: f64 = 32.0;
const LONGEST: f64 = 2400.0;

/// A fibre of the model's kind, with a pulse at its start.
pub struct Rig {
    model: Model,
    pub scales: Scales,
    /// In front widths.
    length: f64,
    amplitude: f64,
    foregone: Option<Verdict>,
}

/// A spike that reached the end of the window.
struct Crossing {
    trial: Trial,
    front: Front,
    /// How far the speed may still be from its limit.
    drift: f64,
}

/// The rising phase of a spike at one node, above its rest.
#[derive(Clone, Default)]
struct Rise {
    start: f64,
    samples: Vec<f64>,
}

impl Rise {
    /// Takes a sample, and says whether the rise has begun.
    fn sample(&mut self, t: f64, v: f64) -> bool {
        const FOOT: f64 = 0.5;
        match self.samples.last() {
            Some(&before) => self.samples.push(v.max(before)),
            None if v > FOOT => (self.start, self.samples) = (t, vec![v]),
            None => {}
        }
        !self.samples.is_empty()
    }

    /// When it passed half of `height`: a smooth mean of the crossings from a tenth to nine tenths.
    /// One interpolated crossing would wobble with its place between two steps, enough to hide a drift.
    fn arrival(&self, height: f64, dt: f64) -> f64 {
        let to_come = |v: &f64| {
            let x = ((0.9 - v / height) / 0.8).clamp(0.0, 1.0);
            x.powi(4) * (35.0 + x * (-84.0 + x * (70.0 - 20.0 * x)))
        };
        self.start + dt * (self.samples.iter().map(to_come).sum::<f64>() - 0.5)
    }
}

impl Rig {
    pub fn new(model: &Model) -> Result<Rig> {
        let scales = Scales::of(model)?;
        let pulse = Stimulus { timing: Timing::pulse(0.0, 2.0 * scales.time), ..Stimulus::automatic(Action::Current) };
        let regions = model.regions.cleared();
        let model = Model { stimuli: vec![pulse], initial_potential: None, regions, ..model.clone() };
        let mut rig = Rig { model, scales, length: SHORTEST, amplitude: 0.0, foregone: None };
        let smooth = Rig { model: rig.model.without_noise(), foregone: None, ..rig }.trial(0)?;
        (rig.amplitude, rig.foregone) = (amplitude_for(&smooth, 0, 50.0)?, foregone(smooth.cell())?);
        Ok(rig)
    }

    pub fn model(&self) -> Model {
        let mut model =
            Model { geometry: self.model.geometry.resized(self.length * self.scales.length), ..self.model.clone() };
        model.stimuli[0].amplitude = Some(self.amplitude);
        model
    }

    fn steps(&self, level: u32) -> (f64, f64) {
        let cuts = f64::from(1 << level);
        (self.scales.length / (3.0 * cuts), self.scales.time / (3.0 * cuts))
    }

    fn trial(&self, level: u32) -> Result<Trial> {
        let (dx, dt) = self.steps(level);
        Trial::new(&Cell::new(self.model(), &Grid::new(dx))?, dt, &self.scales)
    }

    /// The greatest distance from the launch that is clear of the far end. The margin grows with the
    /// fibre, in case it is the end that makes the speed drift.
    pub fn usable(&self) -> f64 {
        self.length * (1.0 - END_MARGIN / SHORTEST) * self.scales.length
    }

    /// The crossing, or how far the spike got, in front widths.
    fn cross(&self, level: u32) -> Result<std::result::Result<Crossing, f64>> {
        let mut trial = self.trial(level)?;
        let (course, end) = (trial.course.clone(), self.usable());
        let from_launch = |station: usize| course.distance[station] - course.distance[0];
        let timed: Vec<usize> =
            course.stations().filter(|&at| (0.45 * end..=1.0001 * end).contains(&from_launch(at))).collect();
        let (mut rises, mut passed) = (vec![Rise::default(); timed.len()], 0);
        let arrived = trial.run(f64::INFINITY, |trial| {
            for (rise, &station) in rises.iter_mut().zip(&timed).skip(passed) {
                let node = course.nodes[station];
                if !rise
                    .sample(trial.simulation.time(), trial.simulation.voltage(node) - trial.cell().rest.voltage(node))
                {
                    break;
                }
            }
            passed += timed[passed..].iter().take_while(|&&station| trial.stations()[station].fired()).count();
            passed == timed.len()
        })?;
        let height = timed.iter().map(|&station| trial.stations()[station].height).fold(f64::INFINITY, f64::min);
        let arrival =
            |(rise, &station): (&Rise, &usize)| (course.distance[station], rise.arrival(height, trial.simulation.dt));
        let points: Vec<(f64, f64)> = rises.iter().zip(&timed).map(arrival).collect();
        let (last, third) = (points.len() - 1, (points.len() - 1) / 3);
        let line = |thirds: usize| {
            Line::through(
                &points[last - thirds * third..][..=third]
                    .iter()
                    .map(|&(x, y)| crate::numerics::Point::new(x, y))
                    .collect::<Vec<_>>(),
            )
            .filter(|line| arrived && line.slope > 0.0)
        };
        let [Some(a), Some(b), Some(c)] = [3, 2, 1].map(line) else {
            let reached = trial.stations().iter().rposition(|station| station.fired()).unwrap_or(0);
            return Ok(Err(from_launch(reached) / self.scales.length));
        };
        // The speed settles geometrically, so the ratio of two changes tells how much is to come.
        let (first, second) = (1.0 / b.slope - 1.0 / a.slope, 1.0 / c.slope - 1.0 / b.slope);
        let ratio = if first == 0.0 { 0.0 } else { (second / first).clamp(0.0, 0.95) };
        // Near failure a slow change can cancel a faster one for a while, so the earlier change counts too.
        let drift = second.abs() * (0.25 + 1.5 * ratio / (1.0 - ratio)) + 0.15 * first.abs();
        let window = [timed[last - third], timed[last]];
        let ends = window.map(|station| (course.distance[station], c.at(course.distance[station])));
        let front = Front { speed: 1.0 / c.slope, ends, nodes: window.map(|station| course.nodes[station]) };
        Ok(Ok(Crossing { trial, front, drift }))
    }

    fn observe(&self, level: u32) -> Result<Option<Spike>> {
        let trial = self.trial(level)?;
        let station = trial.course.view(0).on_the_way(trial.course.nodes.len() - 1, 0.7 * self.usable());
        let node = trial.course.nodes[station];
        Spike::observe(trial, node)
    }

    /// Crosses with a stimulus that launches, on a fibre long enough for the drift to be within `allowed`.
    fn settle(&mut self, level: u32, allowed: f64) -> Result<Option<Crossing>> {
        let (usual, mut boosts) = (self.amplitude, 0);
        loop {
            match self.cross(level)? {
                Ok(found) if found.drift <= allowed * found.front.speed || 2.0 * self.length > LONGEST => {
                    return Ok(Some(found));
                }
                Ok(_) => self.length = (1.6 * self.length).round(),
                Err(reach) if reach < 10.0 && boosts < 2 => {
                    (self.amplitude, boosts) = (4.0 * self.amplitude, boosts + 1)
                }
                Err(_) => {
                    self.amplitude = usual;
                    return Ok(None);
                }
            }
        }
    }
}

pub fn measure(model: &Model, tolerance: f64) -> Result<Velocity> {
    let mut rig = Rig::new(model)?;
    if let Some(verdict) = rig.foregone.take() {
        return Ok(Velocity::new(verdict, OWN_SET_UP));
    }
    let (mut last, mut finest, mut first_shape) = (None, 0, None);
    let estimate = climb(tolerance, |level| {
        // Timing on a coarse grid is too rough to show a smaller drift.
        let allowed = (0.25 * tolerance).max(1e-3 / 16f64.powi(level as i32));
        let Some(mut crossing) = rig.settle(level, allowed)? else { return Ok(None) };
        if first_shape.is_none() {
            let spike = rig.observe(level)?;
            first_shape = Some((level, rig.length, spike));
            // A pulse needs a fibre several times its own length, or its back feels the ends.
            let width = spike.map_or(0.0, |spike| spike.half_width()) * crossing.front.speed / rig.scales.length;
            if width > 0.3 * rig.length && model.geometry.cable().is_some() {
                rig.length = (5.0 * width).min(LONGEST).round();
                let Some(again) = rig.settle(level, allowed)? else { return Ok(None) };
                crossing = again;
            }
        }
        let simulation = &crossing.trial.simulation;
        let rung = Rung {
            dx: model.geometry.cable().map(|_| rig.steps(level).0),
            dt: simulation.dt,
            compartments: simulation.cell.mesh.compartments(),
            steps: simulation.steps(),
            value: crossing.front.speed,
            doubt: crossing.drift,
        };
        (last, finest) = (Some(crossing), level);
        Ok(Some(rung))
    })?;
    let Some((estimate, Crossing { trial, front, drift })) = estimate.zip(last) else {
        let explanation = "This fibre cannot carry a spike: even after a strong stimulus, the response dies away.";
        return Ok(Velocity::new(Verdict::new(Outcome::NoSpike, explanation), OWN_SET_UP));
    };
    let length = Length.show(rig.length * rig.scales.length);
    let arrivals = trial.course.distance.iter().zip(trial.stations()).filter(|(_, station)| station.fired());
    let explanation = format!("The steady speed of this kind of fibre, measured on {length} of it.");
    let verdict = Verdict {
        front: Some(front),
        arrivals: arrivals.map(|(&x, station)| (x, station.arrival)).collect(),
        ..Verdict::new(Outcome::Conducts, explanation)
    };
    let mut velocity = Velocity::new(verdict, OWN_SET_UP);
    // The shape needs a long tail, so it takes coarser grids than the speed did.
    let coarsest = (finest - 2).min(finest + 3 - estimate.rungs.len() as u32);
    velocity.settle(estimate, tolerance);
    if velocity.speed.is_none() && drift > 0.5 * tolerance * front.speed {
        let change = significant_figures(100.0 * drift / front.speed, 2);
        velocity.verdict.outcome = Outcome::Unsteady;
        velocity.verdict.explanation = format!("After {length} the speed was still {change} % from settled.");
    }
    if velocity.speed.is_some() {
        let known = first_shape.filter(|&(level, length, _)| (level, length) == (coarsest, rig.length));
        let coarse = known.map_or_else(|| rig.observe(coarsest), |known| Ok(known.2))?;
        velocity.spike = coarse.zip(rig.observe(coarsest + 1)?).map(|(coarse, fine)| coarse.extrapolated(fine));
        velocity.perimeter = perimeter(model, Position::START);
    }
    Ok(velocity)
}
