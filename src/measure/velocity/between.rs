//! The mean speed between two points of a model as it is written.

use super::conduction::Conduction;
use super::result::SpikeShape;
use super::spike::Spike;
use crate::control::Cancel;
use crate::error::{Error, Result};
use crate::measure::experiment::judge::{Front, FrontEnd, Outcome, Verdict, judge};
use crate::measure::experiment::refinement::{OnGrid, refine_until_converged};
use crate::measure::experiment::scales::{Scales, StepSizes};
use crate::measure::experiment::setup;
use crate::measure::experiment::trial::Trial;
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::geometry::Position;
use crate::simulation::{Cell, Simulation};

/// The refinement starts from a grid this many times coarser than the default one.
const COARSENING: f64 = 4.0;

/// A model with its length and its stimuli chosen, and its grid left open.
pub struct WrittenFibre<'a> {
    pub model: Model,
    pub scales: Scales,
    pub cancel: &'a Cancel,
}

impl<'a> WrittenFibre<'a> {
    /// A fibre that has no length is given room for the `window`.
    pub fn new(model: &Model, window: Option<[Position; 2]>, cancel: &'a Cancel) -> Result<WrittenFibre<'a>> {
        let mut model = Model { duration: None, dx: None, dt: None, ..model.clone() };
        model.record.at = window.map(Vec::from);
        model.record.interval = None;
        let scales = setup::choose_length(&mut model)?;
        setup::choose_pulse_durations(&mut model, &scales);
        // This refuses a fibre that is too large, before any trial.
        setup::choose_step_sizes(&model, &scales)?;
        setup::choose_amplitudes(&mut model, &scales, cancel)?;
        Ok(WrittenFibre { model, scales, cancel })
    }

    /// The model at time zero, on `steps` each cut into `parts`. It has a station at both ends of any `window`, whose
    /// nodes are given too.
    fn trial(&self, steps: StepSizes, parts: usize, window: Option<[Position; 2]>) -> Result<TimedTrial> {
        let grid = Grid { dx: steps.dx, refinement: parts, marks: window.map_or(Vec::new(), Vec::from) };
        let cell = Cell::new(self.model.clone(), &grid, self.cancel)?;
        let window = window.map(|window| nodes_of_window(&cell, window)).transpose()?;
        let simulation = Simulation::new(&cell, steps.dt / parts as f64)?;
        Ok(TimedTrial {
            trial: Trial::watching(simulation, &self.scales, window.as_ref().map_or(&[], |nodes| nodes)),
            window,
        })
    }

    /// The speed across `window` on the grid of `level`, and the front that gave it.
    fn speed_on(&self, coarsest: StepSizes, level: u32, window: [Position; 2]) -> Result<Option<(OnGrid, Front)>> {
        let parts = 1 << level;
        let TimedTrial { mut trial, window: Some(nodes) } = self.trial(coarsest, parts, Some(window))? else {
            return Ok(None);
        };
        trial.run_until(|trial| trial.has_passed(nodes))?;
        let Some(front) = front_between(&trial, nodes) else { return Ok(None) };
        let grid = OnGrid {
            dx: self.model.geometry.cable().map(|_| coarsest.dx / parts as f64),
            dt: trial.simulation.dt,
            compartments: trial.cell().mesh.compartments(),
            steps: trial.simulation.steps(),
            value: front.speed,
            other_error: 0.0,
        };
        Ok(Some((grid, front)))
    }
}

/// A trial, and the nodes between which its spike is to be timed, if they are given.
struct TimedTrial {
    trial: Trial,
    window: Option<[usize; 2]>,
}

pub fn nodes_of_window(cell: &Cell, window: [Position; 2]) -> Result<[usize; 2]> {
    let [from, to] = window.map(|place| cell.mesh.nearest_live_node(&cell.model.geometry, place));
    if from == to {
        return Err(Error::input("--from and --to are the same place").help("give two places, some way apart"));
    }
    Ok([from, to])
}

/// The front of one spike that went from one of `nodes` to the other, if one did.
pub fn front_between(trial: &Trial, nodes: [usize; 2]) -> Option<Front> {
    let tree = &trial.station_tree;
    let [from, to] = nodes.map(|node| {
        let station = tree.station_at(node);
        FrontEnd { node, distance: tree.distance[station], time: trial.arrival_at(station) }
    });
    let routes = tree.routes_from(tree.station_at(from.node));
    let last_station = tree.station_at(to.node);
    let speed = routes.distance[last_station] / (to.time - from.time).abs();

    // Where two fronts part or meet on the way, some station fires before both ends or after both.
    let is_out_of_turn = |&station: &usize| {
        trial.arrival_at(station) < from.time.min(to.time) || trial.arrival_at(station) > from.time.max(to.time)
    };
    let is_one_front = !routes.path_to(last_station).iter().any(is_out_of_turn);
    (speed.is_finite() && is_one_front).then_some(Front { speed, from, to })
}

/// Why no spike went from one of `nodes` to the other, in a trial that as a whole got `verdict`.
pub fn explain_no_front(trial: &Trial, nodes: [usize; 2], verdict: Verdict) -> Verdict {
    if !matches!(verdict.outcome, Outcome::Conducts | Outcome::Unsteady) {
        return verdict;
    }
    let why = match nodes.into_iter().find(|&node| !trial.fired_at(trial.station_tree.station_at(node))) {
        Some(silent) => {
            let place = trial.cell().describe(silent);
            let explanation = format!(
                "There was no spike to time at {place}. If a stimulus drives that place, choose one further on."
            );
            Verdict::new(Outcome::NoSpike, explanation)
        }
        None => {
            let explanation = "No single spike ran from one point to the other: two fronts part or meet between them.";
            Verdict::new(Outcome::SeveralFronts, explanation)
        }
    };
    Verdict { arrivals: verdict.arrivals, ..why }
}

/// Runs the whole experiment, as `run` would. The verdict has a front if a spike crossed the window.
fn judge_whole_run(start: &TimedTrial) -> Result<Verdict> {
    let mut trial = start.trial.clone();
    if trial.cell().model.is_active() {
        trial.run_until(Trial::has_crossed)?;
    }
    let verdict = judge(&trial)?;
    let Some(nodes) = start.window else { return Ok(verdict) };
    if matches!(verdict.outcome, Outcome::Spontaneous | Outcome::Passive) {
        return Ok(verdict);
    }
    Ok(match front_between(&trial, nodes) {
        Some(front) => Verdict { front: Some(front), ..verdict },
        None => explain_no_front(&trial, nodes, verdict),
    })
}

/// The shape of the spike of `start` halfway along `front`.
fn shape_halfway(start: Trial, front: Front) -> Result<Option<SpikeShape>> {
    let (cell, tree) = (start.simulation.cell.clone(), &start.station_tree);
    let routes = tree.routes_from(tree.station_at(front.from.node));
    let end = tree.station_at(front.to.node);
    let node = tree.nodes[routes.on_the_way_to(end, 0.5 * routes.distance[end])];
    Ok(Spike::observe(start, node)?.map(|spike| spike.shape(&cell.model, cell.mesh.position(node))))
}

/// With no `window`, the spike is timed where `run` would time it.
pub fn measure(model: &Model, window: Option<[Position; 2]>, tolerance: f64, cancel: &Cancel) -> Result<Conduction> {
    let fibre = WrittenFibre::new(model, window, cancel)?;
    let default_steps = setup::default_step_sizes(&fibre.model, &fibre.scales);
    let start = fibre.trial(default_steps, 1, window)?;
    let verdict = judge_whole_run(&start)?;
    let Some(first_front) = verdict.front else { return Ok(Conduction::new(verdict)) };

    let window = first_front.ends().map(|end| start.trial.cell().mesh.position(end.node));
    let coarsest = StepSizes { dx: COARSENING * default_steps.dx, dt: COARSENING * default_steps.dt };
    let mut finest_front = first_front;
    let limit = refine_until_converged(tolerance, |level| {
        let Some((grid, front)) = fibre.speed_on(coarsest, level, window)? else { return Ok(None) };
        finest_front = front;
        Ok(Some(grid))
    })?;
    let Some(limit) = limit else {
        let explanation = "The spike passes on some grids and fails on others: this fibre is on the edge of block.";
        return Ok(Conduction::new(Verdict::new(Outcome::NotConverged, explanation)));
    };

    let [from, to] = window.map(|place| fibre.model.geometry.describe(place));
    let explanation = format!("The mean speed of the first spike between {from} and {to}.");
    let verdict = Verdict { arrivals: verdict.arrivals, ..Verdict::conducts(finest_front, explanation) };
    let mut conduction = Conduction::from_limit(verdict, limit, tolerance);
    if conduction.speed.is_some() {
        conduction.spike = shape_halfway(start.trial, first_front)?;
    }
    Ok(conduction)
}
