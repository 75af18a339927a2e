//! The speed of a noisy fibre: a mean and a scatter over trials.

use super::between::{self, no_passage, passage};
use super::steady::Rig;
use super::{OWN_SET_UP, Options, Velocity};
use crate::error::Result;
use crate::measure::judge::{Outcome, Verdict, foregone, judge};
use crate::measure::setup;
use crate::measure::trial::Trial;
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::geometry::Position;
use crate::numerics::fit::{mean_and_deviation, student_95};
use crate::simulation::{Cell, Simulation};
use rayon::prelude::*;

#[derive(Debug, Clone)]
pub struct Scatter {
    pub trials: usize,
    pub conducting: usize,
    /// Standard deviation of the time from one end of the window to the other.
    pub jitter: f64,
    /// Standard deviation of the speed.
    pub deviation: f64,
}

pub fn measure(model: &Model, options: &Options) -> Result<Velocity> {
    let (model, scales, ends, set_aside) = if options.between.is_none() && model.is_uniform() {
        let rig = Rig::new(model)?;
        (rig.model(), rig.scales, Some([0.4, 1.0].map(|share| Position::at(0, share * rig.usable()))), OWN_SET_UP)
    } else {
        let (model, scales) = between::prepare(model, options.between)?;
        (model, scales, options.between, between::SET_ASIDE)
    };
    // The grid of a smooth fibre, whose error is below a thousandth.
    let smooth = model.without_noise();
    let (dx, dt) = setup::default_grid(&smooth, &scales);
    let mut velocity = Velocity::new(Verdict::new(Outcome::NoSpike, ""), set_aside);
    let mut scatter = Scatter { trials: options.trials, conducting: 0, jitter: f64::NAN, deviation: f64::NAN };
    velocity.scatter = Some(scatter.clone());
    let mut pilot = Trial::new(&Cell::new(smooth, &Grid::new(dx))?, dt, &scales)?;
    if let Some(verdict) = foregone(pilot.cell())? {
        return Ok(Velocity { verdict, ..velocity });
    }
    let ends = match ends {
        Some(ends) => ends,
        None => {
            pilot.run(f64::INFINITY, Trial::has_crossed)?;
            let verdict = judge(&pilot)?;
            let Some(front) = verdict.front else { return Ok(Velocity { verdict, ..velocity }) };
            front.nodes.map(|node| pilot.cell().mesh.position(node))
        }
    };
    let cell = Cell::new(model, &Grid { marks: ends.into(), ..Grid::new(dx) })?;
    let nodes = between::nodes(&cell, ends)?;
    let attempt = |number: usize| {
        let mut trial = Trial::watching(Simulation::for_trial(&cell, dt, number as u64)?, &scales, &nodes);
        let stations = nodes.map(|node| trial.course.station(node));
        trial.run(f64::INFINITY, |trial| stations.iter().all(|&at| trial.stations()[at].has_fired_and_fallen()))?;
        let verdict = judge(&trial)?;
        Ok(match passage(&trial, nodes).filter(|_| verdict.outcome != Outcome::Spontaneous) {
            Some(front) => Verdict { outcome: Outcome::Conducts, front: Some(front), blocked_at: None, ..verdict },
            None => no_passage(&trial, nodes)?,
        })
    };
    let verdicts = (0..options.trials).into_par_iter().map(attempt).collect::<Result<Vec<Verdict>>>()?;
    let fronts = || verdicts.iter().filter_map(|verdict| verdict.front);
    scatter.conducting = fronts().count();
    let (count, all) = (scatter.conducting, options.trials);
    let conducts = count >= 2 && 2 * count >= all;
    let typical = verdicts.iter().find(|verdict| verdict.front.is_some() == conducts).unwrap_or(&verdicts[0]);
    velocity.verdict = typical.clone();
    if conducts {
        let crate::numerics::fit::Spread { mean, deviation } =
            mean_and_deviation(&fronts().map(|front| front.speed).collect::<Vec<_>>());
        let times: Vec<f64> = fronts().map(|front| (front.ends[1].1 - front.ends[0].1).abs()).collect();
        (scatter.jitter, scatter.deviation) = (mean_and_deviation(&times).deviation, deviation);
        velocity.speed = Some((mean, student_95(count - 1) * deviation / (count as f64).sqrt() + 1e-3 * mean));
        velocity.verdict.explanation = format!(
            "The mean of the {count} trials, of {all}, that conducted; the error is its 95 % interval and the grid's 0.1 %."
        );
    } else {
        velocity.verdict.explanation =
            format!("Only {count} of {all} trials conducted. In one: {}", typical.explanation);
    }
    Ok(Velocity { scatter: Some(scatter), ..velocity })
}
