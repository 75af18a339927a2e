//! Hodgkin and Huxley's own method: shooting on the travelling-wave equation.
//!
//! A wave of speed s obeys v'' = K (v' + i/c), with K = s^2 / D. For any K but a pulse's, v runs
//! off to infinity: upwards above the fast pulse's K, and downwards just below it.

use super::{OWN_SET_UP, Velocity};
use crate::error::{Error, Result};
use crate::measure::judge::{Outcome, Verdict, foregone};
use crate::measure::scales::Scales;
use crate::measure::spike::{Passage, perimeter};
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::geometry::Position;
use crate::model::membrane::Membrane;
use crate::numerics::extent;
use crate::numerics::ode::Integrator;
use crate::numerics::search::try_bisect;
use crate::simulation::{Cell, check_interrupt};
use crate::units::significant_figures;

const TOLERANCE: f64 = 1e-11;

/// Its state is the membrane's, followed by v' and K.
struct Wave<'a> {
    membrane: &'a Membrane,
    rest: Vec<f64>,
    /// Beyond these voltages every current drives v further away.
    bounds: (f64, f64),
    time: f64,
}

impl<'a> Wave<'a> {
    fn integrator(&self, y: &[f64], tolerance: f64) -> Integrator<impl FnMut(&[f64], &mut [f64]) + use<'a>> {
        let (membrane, n) = (self.membrane, self.rest.len());
        let equations = move |y: &[f64], slope: &mut [f64]| {
            membrane.derivative(&y[..n], 0.0, &mut slope[..n]);
            (slope[0], slope[n], slope[n + 1]) = (y[n], y[n + 1] * (y[n] - slope[0]), 0.0);
        };
        Integrator::new(equations, y, tolerance)
    }

    /// The foot of a wave: just off rest, and growing.
    fn foot(&self, k: f64) -> Vec<f64> {
        const HEIGHT: f64 = 1e-6;
        let leak = self.membrane.chord_conductance(&self.rest) / self.membrane.capacitance;
        let mut y = self.rest.clone();
        y[0] += HEIGHT;
        y.extend([HEIGHT * 0.5 * (k + (k * k + 4.0 * k * leak).sqrt()), k]);
        y
    }

    /// Whether the solution from `y` passes `ceiling` before it runs off downwards.
    fn rises(&self, y: &[f64], ceiling: f64, tolerance: f64) -> Result<bool> {
        check_interrupt()?;
        let mut solution = self.integrator(y, tolerance);
        for _ in 0..200_000 {
            if !(self.bounds.0..ceiling).contains(&solution.y[0]) {
                return Ok(solution.y[0] > self.rest[0]);
            }
            if !solution.step(f64::INFINITY) {
                break;
            }
        }
        Err(Error::Numerical("the travelling-wave equation is too stiff for this membrane; use --method cable".into()))
    }

    /// Values of K just below and just above the fast pulse's.
    fn bracket(&self) -> Result<Option<(f64, f64)>> {
        // Near failure the fast and the slow pulse close up, and only a fine scan gets between them.
        for (highest, factor, count) in [(30.0, 0.8, 36), (4.0, 0.985, 300)] {
            let mut above = None;
            for k in (0..count).map(|i| highest / self.time * f64::powi(factor, i)) {
                match (self.rises(&self.foot(k), self.bounds.1, 1e-7)?, above) {
                    (true, _) => above = Some(k),
                    (false, Some(above)) => return Ok(Some((k, above))),
                    (false, None) => {}
                }
            }
        }
        Ok(None)
    }

    fn narrow(&self, bracket: (f64, f64), tolerance: f64) -> Result<(f64, f64)> {
        try_bisect(crate::numerics::search::Bracket { fails: bracket.0, passes: bracket.1 }, 1e-11 * bracket.0, |k| {
            self.rises(&self.foot(k), self.bounds.1, tolerance)
        })
        .map(|b| (b.fails, b.passes))
    }

    /// Follows the pulse between two solutions that run off on either side. Whenever they part, a
    /// new pair is found between them.
    fn follow(&self, (below, above): (f64, f64)) -> Result<Passage<'_>> {
        const MOST_RESTARTS: usize = 30;
        /// Rounding may have moved the pulse out of the pair, so the search spans this many times their distance.
        const REACH: f64 = 100.0;
        let (mut passage, step) = (Passage::new(self.membrane, self.rest[0]), self.time / 16.0);
        let (mut pair, mut samples) = ([self.foot(below), self.foot(above)], 0.0);
        for _ in 0..MOST_RESTARTS {
            let mut solutions = pair.clone().map(|y| self.integrator(&y, TOLERANCE));
            while (solutions[0].y[0] - solutions[1].y[0]).abs() < 1e-3
                && (self.bounds.0..self.bounds.1).contains(&solutions[0].y[0])
            {
                passage.push(samples * step, &solutions[0].y[..self.rest.len()]);
                samples += 1.0;
                if passage.is_over() || samples > 1e5 || !solutions.iter_mut().all(|one| one.reach(one.t + step)) {
                    return Ok(passage);
                }
            }
            let [low, high] = solutions.map(|solution| solution.y);
            let mix = |share: f64| -> Vec<f64> { low.iter().zip(&high).map(|(a, b)| a + share * (b - a)).collect() };
            // Behind the spike, an upstroke counts as running off however it ends. Otherwise the search
            // settles on a wave of two spikes, which has all but the same K.
            let (rest, top) = (self.rest[0], self.bounds.1);
            let ceiling = if low[0] < rest { rest + 0.1 * (top - rest) } else { top };
            let crate::numerics::search::Bracket { fails: no, passes: yes } =
                try_bisect(crate::numerics::search::Bracket { fails: -REACH, passes: REACH }, 1e-5, |share| {
                    self.rises(&mix(share), ceiling, TOLERANCE)
                })?;
            // If the two no longer run off on either side, there is nothing between them to follow.
            if no == -REACH || yes == REACH {
                break;
            }
            pair = [mix(no), mix(yes)];
        }
        Ok(passage)
    }
}

pub fn measure(model: &Model) -> Result<Velocity> {
    let finding = |verdict: Verdict| Velocity { method: "wave", ..Velocity::new(verdict, OWN_SET_UP) };
    let (membrane, scales) = (model.membrane(), Scales::of(model)?);
    let bare = Model { geometry: model.geometry.resized(scales.length), stimuli: Vec::new(), ..model.clone() };
    if let Some(verdict) = foregone(&*Cell::new(bare, &Grid::new(scales.length))?)? {
        return Ok(finding(verdict));
    }
    let rest = membrane.steady_state(membrane.resting_potential()?);
    let reversals = membrane.channels.iter().map(|channel| channel.driving_force.reversal(rest[1]));
    let crate::numerics::Interval { low: lowest, high: highest } =
        extent(reversals).unwrap_or(crate::numerics::Interval::new(rest[0], rest[0]));
    let wave = Wave { membrane, rest, bounds: (lowest - 10.0, highest + 10.0), time: scales.time };
    let Some(bracket) = wave.bracket()? else {
        return Ok(finding(Verdict::new(
            Outcome::NoSpike,
            "The travelling-wave equation has no pulse for this membrane.",
        )));
    };
    let diffusivity = model.diffusivity(model.material(), model.uniform_radius().unwrap_or(f64::NAN));
    let (fine, rough) = (wave.narrow(bracket, TOLERANCE)?, wave.narrow(bracket, 100.0 * TOLERANCE)?);
    let [speed, check] = [fine.0, rough.0].map(|k| (k * diffusivity).sqrt());
    let passage = wave.follow(fine)?;
    let explanation =
        format!("The fast pulse of the travelling-wave equation, with K = {} per ms.", significant_figures(fine.0, 7));
    Ok(Velocity {
        speed: Some((speed, (speed - check).abs() + 1e-8 * speed)),
        spike: passage.spike(),
        perimeter: perimeter(model, Position::START),
        trace: passage.trace(),
        ..finding(Verdict::new(Outcome::Conducts, explanation))
    })
}
