//! The mean speed between two points of a model as it is written.

use super::{Options, Velocity};
use crate::error::{Error, Result};
use crate::measure::judge::{Front, Outcome, Verdict, judge};
use crate::measure::ladder::{Rung, climb};
use crate::measure::scales::Scales;
use crate::measure::setup;
use crate::measure::spike::{Spike, perimeter};
use crate::measure::trial::Trial;
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::geometry::Position;
use crate::simulation::{Cell, Simulation};
use std::sync::Arc;

pub const SET_ASIDE: &[&str] = &["simulation.duration", "simulation.dx", "simulation.dt", "record"];

/// The model with its length and stimuli chosen, and room for `ends`.
pub fn prepare(model: &Model, ends: Option<[Position; 2]>) -> Result<(Model, Scales)> {
    let mut model = Model { duration: None, dx: None, dt: None, ..model.clone() };
    (model.record.at, model.record.interval) = (ends.map(Vec::from), None);
    let scales = setup::choose_length(&mut model)?;
    setup::choose_pulses(&mut model, &scales);
    setup::grid(&model, &scales)?;
    setup::choose_amplitudes(&mut model, &scales)?;
    Ok((model, scales))
}

/// The nodes at `ends`.
pub fn nodes(cell: &Cell, ends: [Position; 2]) -> Result<[usize; 2]> {
    let nodes = ends.map(|at| cell.mesh.nearest_live_node(&cell.model.geometry, at));
    if nodes[0] == nodes[1] {
        return Err(Error::input("--from and --to are the same place").help("give two places, some way apart"));
    }
    Ok(nodes)
}

/// The front of one spike that went from one of `nodes` to the other, if one did.
pub fn passage(trial: &Trial, nodes: [usize; 2]) -> Option<Front> {
    let stations = nodes.map(|node| trial.course.station(node));
    let times = stations.map(|station| trial.stations()[station].arrival);
    let view = trial.course.view(stations[0]);
    let (first, last) = (times[0].min(times[1]), times[0].max(times[1]));
    let is_outside =
        |&station: &usize| trial.stations()[station].arrival < first || trial.stations()[station].arrival > last;
    let speed = view.distance[stations[1]] / (times[1] - times[0]).abs();
    let ends = [0, 1].map(|i| (trial.course.distance[stations[i]], times[i]));
    (speed.is_finite() && !view.path_to(stations[1]).iter().any(is_outside)).then_some(Front { speed, ends, nodes })
}

/// Why there is no passage from one end to the other.
pub fn no_passage(trial: &Trial, nodes: [usize; 2]) -> Result<Verdict> {
    let verdict = judge(trial)?;
    let silent = nodes.into_iter().find(|&node| !trial.stations()[trial.course.station(node)].fired());
    let (outcome, explanation) = match silent {
        _ if !matches!(verdict.outcome, Outcome::Conducts | Outcome::Unsteady) => return Ok(verdict),
        Some(node) => {
            let place = trial.cell().describe(node);
            (
                Outcome::NoSpike,
                format!(
                    "There was no spike to time at {place}. If a stimulus drives that place, choose one further on."
                ),
            )
        }
        None => (
            Outcome::SeveralFronts,
            "No single spike ran from one point to the other: two fronts part or meet between them.".into(),
        ),
    };
    Ok(Verdict { arrivals: verdict.arrivals, ..Verdict::new(outcome, explanation) })
}

pub fn measure(model: &Model, options: &Options) -> Result<Velocity> {
    let (model, scales) = prepare(model, options.between)?;
    let start = |cell: &Arc<Cell>, dt: f64, nodes: &[usize]| {
        Ok::<_, Error>(Trial::watching(Simulation::new(cell, dt)?, &scales, nodes))
    };

    // Whether it conducts is judged on the default grid, as `run` would.
    let (dx, dt) = setup::default_grid(&model, &scales);
    let marks = options.between.map_or(Vec::new(), Vec::from);
    let cell = Cell::new(model.clone(), &Grid { marks, ..Grid::new(dx) })?;
    let given = options.between.map(|ends| nodes(&cell, ends)).transpose()?;
    let fresh = start(&cell, dt, given.as_ref().map_or(&[], |nodes| nodes))?;
    let mut trial = fresh.clone();
    if model.is_active() {
        trial.run(f64::INFINITY, Trial::has_crossed)?;
    }
    let verdict = judge(&trial)?;
    let front = match given {
        _ if matches!(verdict.outcome, Outcome::Spontaneous | Outcome::Passive) => None,
        Some(nodes) => passage(&trial, nodes),
        None => verdict.front,
    };
    let Some(front) = front else {
        return Ok(Velocity::new(given.map_or(Ok(verdict), |nodes| no_passage(&trial, nodes))?, SET_ASIDE));
    };

    let ends = front.nodes.map(|node| cell.mesh.position(node));
    let (dx, dt) = (4.0 * dx, 4.0 * dt);
    let mut finest = front;
    let estimate = climb(options.tolerance, |level| {
        let refinement = 1 << level;
        let cell = Cell::new(model.clone(), &Grid { dx, refinement, marks: ends.into() })?;
        let nodes = nodes(&cell, ends)?;
        let mut trial = start(&cell, dt / refinement as f64, &nodes)?;
        let stations = nodes.map(|node| trial.course.station(node));
        // A peak is only known once it has passed, and a later, higher one would move the arrival.
        let has_passed = |trial: &Trial| stations.iter().all(|&at| trial.stations()[at].has_fired_and_fallen());
        trial.run(f64::INFINITY, has_passed)?;
        Ok(passage(&trial, nodes).map(|front| {
            finest = front;
            Rung {
                dx: model.geometry.cable().map(|_| dx / refinement as f64),
                dt: trial.simulation.dt,
                compartments: cell.mesh.compartments(),
                steps: trial.simulation.steps(),
                value: front.speed,
                doubt: 0.0,
            }
        }))
    })?;
    let Some(estimate) = estimate else {
        let explanation = "The spike passes on some grids and fails on others: this fibre is on the edge of block.";
        return Ok(Velocity::new(Verdict::new(Outcome::NotConverged, explanation), SET_ASIDE));
    };
    let [from, to] = ends.map(|at| model.geometry.describe(at));
    let explanation = format!("The mean speed of the first spike between {from} and {to}.");
    let verdict =
        Verdict { front: Some(finest), arrivals: verdict.arrivals, ..Verdict::new(Outcome::Conducts, explanation) };
    let mut velocity = Velocity::new(verdict, SET_ASIDE);
    velocity.settle(estimate, options.tolerance);
    if velocity.speed.is_some() {
        let view = trial.course.view(trial.course.station(front.nodes[0]));
        let end = trial.course.station(front.nodes[1]);
        let middle = trial.course.nodes[view.on_the_way(end, 0.5 * view.distance[end])];
        velocity.spike = Spike::observe(fresh, middle)?;
        velocity.perimeter = perimeter(&model, cell.mesh.position(middle));
    }
    Ok(velocity)
}
