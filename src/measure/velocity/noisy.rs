//! The speed of a fibre with channel noise: a mean and a scatter over trials.

use super::between::{WrittenFibre, explain_no_front, front_between, nodes_of_window};
use super::conduction::{Conduction, Speed, in_m_per_s};
use super::result::NoisyTrials;
use super::test_fibre::TestFibre;
use crate::control::Cancel;
use crate::error::Result;
use crate::measure::experiment::judge::{Front, Outcome, Verdict, judge, verdict_without_running};
use crate::measure::experiment::scales::Scales;
use crate::measure::experiment::setup::default_step_sizes;
use crate::measure::experiment::trial::Trial;
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::geometry::Position;
use crate::numerics::fit::{mean_and_deviation, student_95};
use crate::simulation::{Cell, Simulation};
use rayon::prelude::*;

/// The trials use the default grid of a smooth fibre, whose relative error is below this.
const GRID_ERROR: f64 = 1e-3;
/// On a test fibre the spike is timed between these shares of the usable length.
const WINDOW_ON_A_TEST_FIBRE: [f64; 2] = [0.4, 1.0];

/// Of a uniform kind of fibre.
pub fn measure_on_test_fibre(model: &Model, trials: usize, cancel: &Cancel) -> Result<Conduction> {
    let fibre = TestFibre::new(model, cancel)?;
    let window = WINDOW_ON_A_TEST_FIBRE.map(|share| Position::at(0, share * fibre.usable_length()));
    measure(WrittenFibre { model: fibre.model(), scales: fibre.scales, cancel }, Some(window), trials)
}

/// Of the model as it is written. With no `window`, the spike is timed where it would be with no noise.
pub fn measure_on_model(
    model: &Model,
    window: Option<[Position; 2]>,
    trials: usize,
    cancel: &Cancel,
) -> Result<Conduction> {
    measure(WrittenFibre::new(model, window, cancel)?, window, trials)
}

fn measure(fibre: WrittenFibre, window: Option<[Position; 2]>, trials: usize) -> Result<Conduction> {
    let WrittenFibre { model, scales, cancel } = fibre;
    let smooth = model.without_noise();
    let steps = default_step_sizes(&smooth, &scales);
    let mut pilot = Trial::new(smooth, steps, &scales, cancel)?;
    if let Some(verdict) = verdict_without_running(pilot.cell())? {
        return Ok(without_speed(verdict, trials, 0));
    }
    let window = match window {
        Some(window) => window,
        None => {
            pilot.run_until(Trial::has_crossed)?;
            let verdict = judge(&pilot)?;
            let Some(front) = verdict.front else { return Ok(without_speed(verdict, trials, 0)) };
            front.ends().map(|end| pilot.cell().mesh.position(end.node))
        }
    };

    let cell = Cell::new(model, &Grid { marks: window.into(), ..Grid::new(steps.dx) }, cancel)?;
    let nodes = nodes_of_window(&cell, window)?;
    let run = |number: usize| judge_one_trial(Simulation::for_trial(&cell, steps.dt, number as u64)?, &scales, nodes);
    let verdicts = (0..trials).into_par_iter().map(run).collect::<Result<Vec<Verdict>>>()?;
    Ok(summarise(&verdicts))
}

/// The verdict has a front if the stimulus's spike went from one of `nodes` to the other.
fn judge_one_trial(simulation: Simulation, scales: &Scales, nodes: [usize; 2]) -> Result<Verdict> {
    let mut trial = Trial::watching(simulation, scales, &nodes);
    trial.run_until(|trial| trial.has_passed(nodes))?;
    let verdict = judge(&trial)?;
    Ok(match front_between(&trial, nodes) {
        Some(front) if verdict.outcome != Outcome::Spontaneous => {
            Verdict { outcome: Outcome::Conducts, front: Some(front), blocked_at: None, ..verdict }
        }
        _ => explain_no_front(&trial, nodes, verdict),
    })
}

fn without_speed(verdict: Verdict, trials: usize, conducting_trials: usize) -> Conduction {
    let noise = NoisyTrials { trials, conducting_trials, jitter_ms: None, deviation_m_per_s: None };
    Conduction { noise: Some(noise), ..Conduction::new(verdict) }
}

/// The fibre conducts if at least half the trials do. The rest of the verdict is that of the first trial that agrees.
fn summarise(verdicts: &[Verdict]) -> Conduction {
    let fronts: Vec<Front> = verdicts.iter().filter_map(|verdict| verdict.front).collect();
    let (conducting, trials) = (fronts.len(), verdicts.len());
    let conducts = conducting >= 2 && 2 * conducting >= trials;
    let mut verdict =
        verdicts.iter().find(|verdict| verdict.front.is_some() == conducts).unwrap_or(&verdicts[0]).clone();
    if !conducts {
        verdict.explanation =
            format!("Only {conducting} of {trials} trials conducted. In one: {}", verdict.explanation);
        return without_speed(verdict, trials, conducting);
    }

    let speeds: Vec<f64> = fronts.iter().map(|front| front.speed).collect();
    let travel_times: Vec<f64> = fronts.iter().map(|front| (front.to.time - front.from.time).abs()).collect();
    let speed = mean_and_deviation(&speeds);
    let error_of_mean = student_95(conducting - 1) * speed.deviation / (conducting as f64).sqrt();
    verdict.explanation = format!(
        "The mean of the {conducting} trials, of {trials}, that conducted; \
         the error is its 95 % interval and the grid's 0.1 %."
    );
    Conduction {
        speed: Some(Speed { value: speed.mean, error: error_of_mean + GRID_ERROR * speed.mean }),
        noise: Some(NoisyTrials {
            trials,
            conducting_trials: conducting,
            jitter_ms: Some(mean_and_deviation(&travel_times).deviation),
            deviation_m_per_s: Some(in_m_per_s(speed.deviation)),
        }),
        ..Conduction::new(verdict)
    }
}
