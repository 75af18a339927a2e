//! A whole run: stepping, recording, and the summary at its end.

mod steered;

use crate::compat::{OldWay, StatePart};
use crate::control::Cancel;
use crate::error::Result;
use crate::measure::arrivals::{Arrival, arrivals_of};
use crate::measure::conditions::Conditions;
use crate::measure::experiment::judge::{Front, Outcome, find_origins, judge, judge_train};
use crate::measure::experiment::search::block::BlockWatch;
use crate::measure::experiment::setup::{Numerics, Setup};
use crate::measure::experiment::stretch::OWN_STRETCH;
use crate::measure::experiment::trial::first_place::origin_near;
use crate::measure::experiment::trial::watched::{LETHAL_VOLTAGE, Trial};
use crate::measure::procedure::{About, Finding, Procedure, Request};
use crate::measure::result::{FIGURES_OF_A_GRID, FIGURES_OF_A_RANGE, inline, label, result};
use crate::measure::velocity::{front_between, nodes_of_window};
use crate::mesh::Grid;
use crate::model::Model;
use crate::model::geometry::Position;
use crate::model::myelin::MyelinGeometry;
use crate::options::options;
use crate::simulation::recorder::{Block, Recorder};
use crate::simulation::{Appointments, MeshedCell, Shortcuts, Simulation};
use crate::solver::Snapshot;
use crate::units::Dimension::{Area, Length, Temperature, Time, Voltage};
use crate::units::{M_PER_S_IN_CM_PER_MS, Unit, significant_figures};
use serde::Deserialize;
use std::sync::Arc;

/// The usual grid of a run leaves an error of some parts in ten thousand, so no more figures of a velocity hold.
pub const FIGURES_OF_A_RUN: usize = 3;

result! {
    /// The fibre and the grid of a run.
    #[derive(Deserialize)]
    pub struct RunSetup {
        /// Of a uniform fibre; if it is myelinated, the outer one.
        pub radius_um: Option<f64> => label("radius").unit(Length),
        /// Twice the radius.
        pub diameter_um: Option<f64> => label("diameter").unit(Length),
        /// Of a fibre with no branches.
        pub length_um: Option<f64> => label("length").unit(Length),
        /// Of the whole cell, the axolemma under any myelin included.
        pub membrane_area_um2: f64 => label("membrane area").unit(Area),
        /// Outside any region, or in the first if they cover the whole cell.
        pub temperature_degc: f64 => label("temperature").unit(Temperature).main(),
        /// At the start, or on a myelinated fibre at the middle node.
        pub resting_potential_mv: f64 => label("resting potential").unit(Voltage),
        /// How many the cell is cut into.
        pub compartments: usize => label("compartments"),
        /// The longest compartment of a bare fibre.
        pub dx_um: Option<f64> => label("dx").unit(Length).figures(FIGURES_OF_A_GRID),
        /// How many times `dt` the run lasts.
        pub steps: u64 => label("steps"),
        /// The longest time step. Those in a brief pulse are shorter.
        pub dt_ms: f64 => label("dt").unit(Time).figures(FIGURES_OF_A_GRID),
        /// The simulated time.
        pub duration_ms: f64 => label("duration").unit(Time),
        /// Of the channel noise, if there is any.
        pub seed: Option<u64> => label("seed").only_if_known(),
        /// Where the dimensions of a myelinated fibre came from.
        pub geometry: Option<MyelinGeometry> => label("geometry").main().only_if_known(),
    }
}

result! {
    /// What became of the spikes in a run.
    #[derive(Deserialize)]
    pub struct RunSummary {
        /// The fibre and the grid.
        #[serde(flatten)]
        pub setup: RunSetup => inline(),
        /// What the fibre did.
        pub outcome: Outcome => label("outcome").main(),
        /// Of the first spike, on the run's own grid, so with no error bar.
        pub velocity_m_per_s: Option<f64>
            => label("velocity").unit(Unit::M_PER_S).headline().figures(FIGURES_OF_A_RUN),
        /// The two places between which it was timed.
        pub window_um: Option<[f64; 2]> => label("timed between").unit(Length).figures(FIGURES_OF_A_RANGE).not_in_sweeps(),
        /// When it passed them.
        pub window_ms: Option<[f64; 2]> => label("window").unit(Time).not_printed().not_in_sweeps(),
        /// The last place that fired, if the spike failed.
        pub blocked_at_um: Option<f64> => label("blocked at").unit(Length).figures(FIGURES_OF_A_RANGE).main(),
        /// About where two spikes first met, if any did.
        #[serde(default)]
        pub collision_at_um: Option<f64>
            => label("collision at").unit(Length).figures(FIGURES_OF_A_RUN).only_if_known().appended(),
        /// How many spikes came to the farthest place that fired.
        pub spikes: u64 => label("spikes").headline(),
        /// Where the first spike started, from the root.
        #[serde(default)]
        pub origin_um: Option<f64> => label("started at").unit(Length).figures(FIGURES_OF_A_RANGE).not_in_sweeps(),
        /// When it did, timed as the spikes are that a run stores.
        #[serde(default)]
        pub origin_ms: Option<f64> => label("started after").unit(Time).figures(FIGURES_OF_A_RANGE).not_in_sweeps(),
        /// What was found, in a sentence.
        pub explanation: String => label("explanation").explanation(),
        /// One for each place of `record.at`.
        #[serde(default)]
        pub arrivals: Vec<Arrival> => label("arrivals"),
    }
}

/// The keys of `[record]` that the arrivals of a summary do not depend on.
const KEYS_OF_SAMPLES: [&str; 4] = ["record.variables", "record.interval", "record.precision", "record.extracellular"];

options! {
    /// The measure that runs a model as it is written, records nothing, and gives the [`RunSummary`]. It has no options.
    pub struct RunSummaryOptions {}
}

impl Procedure for RunSummaryOptions {
    type Result = RunSummary;
    type Values = ();

    const ABOUT: About = About { name: "run", summary: "The summary of a run", examples: &[], options: &[] };

    fn read(&self, _: &Model, _: &Request) -> Result<()> {
        Ok(())
    }

    fn apply(&self, (): (), model: &Model, request: &Request) -> Result<Finding<RunSummary>> {
        let setup = Setup::choose(model.clone(), request.cancel)?;
        let ends = request.stretch.and_then(|stretch| stretch.ends_on(model, &setup.model.cell.geometry));
        let mut run = Run::timed_between(setup, ends, request.cancel)?;
        run.finish_unrecorded(|_| {})?;
        let summary = if request.is_for_sweep { run.brief_summary()? } else { run.summary()? };
        let mut warnings = [run.setup.warnings.clone(), run.warnings()].concat();
        if request.stretch.is_some() && summary.window_um.is_some() && run.front_of_stretch().is_none() {
            warnings.push(OWN_STRETCH.into());
        }
        let ignored: &[&str] = if summary.arrivals.is_empty() { &["record"] } else { &KEYS_OF_SAMPLES };
        Ok(Finding::new(summary, warnings, &[ignored]))
    }
}

/// Whether the recorder takes samples as the run goes on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sampling {
    On,
    Off,
}

/// A run in progress.
#[derive(Clone)]
pub struct Run {
    pub setup: Setup,
    pub recorder: Recorder,
    trial: Trial,
    block: Option<BlockWatch>,
    /// The nodes at the ends of the stretch of a sweep.
    stretch: Option<[usize; 2]>,
    /// Whether anything has been set since it began.
    has_been_changed: bool,
}

/// With a gate for each scale of a channel.
fn meshed_for_a_run(model: &Model, mut grid: Grid, cancel: &Cancel) -> Result<Arc<MeshedCell>> {
    let mut simulated = model.clone();
    if let Some(scales) = &model.protocol.scales {
        simulated.cell.regions = scales.regions.clone();
        grid.spaced_for.get_or_insert_with(|| model.clone().into());
    }
    MeshedCell::new(simulated, &grid, cancel)
}

/// Whether a run has so many samples, at this distance in steps, that its long steps are not to wait for them.
fn steps_over_samples(setup: &Setup) -> bool {
    const MANY_SAMPLES: u64 = 10_000;
    /// The samples of one step have to fit into a block.
    const MOST_SAMPLES_IN_A_STEP: u64 = 64;
    let (steps_per_sample, longest_stride) = (setup.numerics.steps_per_sample, setup.numerics.longest_stride());
    let would_wait = (steps_per_sample + 1..=MOST_SAMPLES_IN_A_STEP * steps_per_sample).contains(&longest_stride);
    would_wait
        && setup.numerics.steps / steps_per_sample > MANY_SAMPLES
        && !setup.model.rules.keeps(OldWay::StepsEndOnSamples)
}

impl Run {
    /// The run at its start, with the first sample taken.
    pub fn new(setup: Setup, cancel: &Cancel) -> Result<Run> {
        Run::timed_between(setup, None, cancel)
    }

    /// The same, with its spike to be timed at the grid points nearest to these `ends`, if there are any.
    fn timed_between(setup: Setup, ends: Option<[Position; 2]>, cancel: &Cancel) -> Result<Run> {
        let refinement = 1 << setup.model.numerics.only_level.unwrap_or(0);
        let cell = meshed_for_a_run(&setup.model, Grid { refinement, ..setup.numerics.step_sizes.grid() }, cancel)?;
        Run::of_cell(setup, cell, ends, false)
    }

    /// This run at its start, with steps and samples that are `factor` times as far apart.
    pub fn coarsened(&self, factor: u64) -> Result<Run> {
        let setup = Setup { numerics: self.setup.numerics.coarsened(factor), ..self.setup.clone() };
        let cell = &self.trial.simulation.cell;
        if cell.geometry().follows_the_grid() {
            Run::new(setup, &cell.cancel)
        } else {
            Run::of_cell(setup, cell.clone(), None, false)
        }
    }

    fn of_cell(setup: Setup, cell: Arc<MeshedCell>, ends: Option<[Position; 2]>, is_open_ended: bool) -> Result<Run> {
        let Numerics { step_sizes, rest_tolerance, steps, steps_per_sample, .. } = setup.numerics;
        let stretch = ends.and_then(|ends| nodes_of_window(&cell, ends).ok());
        let simulation = Simulation::for_a_run(&cell, step_sizes.on_the_beat())?;
        let mut trial = Trial::watching(simulation, &setup.scales, stretch.as_slice().as_flattened()).guarded();
        let mut recorder = Recorder::new(&trial.simulation, steps_per_sample)?;
        let longest_stride = setup.numerics.longest_stride();
        let mut appointments = Appointments { every: steps_per_sample, last: steps };
        if is_open_ended {
            appointments.last = Appointments::NONE.last;
        } else if steps_over_samples(&setup) {
            recorder.allow_steps_over_samples(longest_stride);
            appointments.every = Appointments::NONE.every;
        }
        trial.simulation.allow(Shortcuts { rest_tolerance, appointments, ..setup.scales.long_steps(longest_stride) });
        recorder.observe(&trial.simulation);
        let duration =
            Some(setup.duration).filter(|_| !setup.model.rules.keeps(OldWay::SimpleSpikeWatch) && !is_open_ended);
        let block = duration.and_then(|duration| BlockWatch::find(&trial, duration));
        Ok(Run { setup, recorder, trial, block, stretch, has_been_changed: false })
    }

    pub fn time(&self) -> f64 {
        self.trial.time()
    }

    pub fn steps_taken(&self) -> u64 {
        self.trial.simulation.steps()
    }

    pub fn is_finished(&self) -> bool {
        self.steps_taken() >= self.setup.numerics.steps
    }

    /// Whether a spike has been everywhere that it should.
    pub fn has_crossed(&self) -> bool {
        self.trial.has_crossed()
    }

    /// How many samples the whole run takes.
    pub fn samples(&self) -> u64 {
        self.setup.numerics.steps / self.recorder.steps_per_sample + 1
    }

    /// The distance of each recorded position from the root.
    pub fn x_um(&self) -> Vec<f64> {
        self.recorder.distances(&self.setup.model).map(|distance| Length.to_unit(distance)).collect()
    }

    /// The size of all its samples and their times, as they would be stored.
    pub fn uncompressed_bytes(&self) -> f64 {
        let value_bytes =
            if self.setup.model.protocol.record.double_precision { size_of::<f64>() } else { size_of::<f32>() };
        let values: usize = self.recorder.variables.iter().map(|variable| variable.width).sum();
        self.samples() as f64 * (size_of::<f64>() + value_bytes * values) as f64
    }

    /// Steps for some milliseconds at most, or until the run is finished or the recorder's block is full.
    pub fn advance(&mut self, sampling: Sampling) -> Result<()> {
        self.within_the_pool(|run| run.take_a_batch_of_steps(sampling))
    }

    /// From inside the pool, a step that is shared among threads need not wake it and then be woken in turn.
    fn within_the_pool<T: Send>(&mut self, step: impl FnOnce(&mut Run) -> T + Send) -> T {
        if self.trial.simulation.is_parallel() { rayon::scope(|_| step(self)) } else { step(self) }
    }

    fn steps_in_a_batch(&self) -> usize {
        // Work is counted in steps of one smooth compartment.
        const WORK_OF_A_BATCH: usize = 1_000_000;
        const WORK_OF_A_NOISY_COMPARTMENT: usize = 30;
        const OVERHEAD_OF_A_STEP: usize = 100;
        let each = if self.setup.model.protocol.noise_seed.is_some() { WORK_OF_A_NOISY_COMPARTMENT } else { 1 };
        let work_of_a_step = each * self.trial.cell().mesh.len() + OVERHEAD_OF_A_STEP;
        1 + WORK_OF_A_BATCH / work_of_a_step
    }

    fn take_a_batch_of_steps(&mut self, sampling: Sampling) -> Result<()> {
        for _ in 0..self.steps_in_a_batch() {
            if self.is_finished() || (sampling == Sampling::On && self.recorder.is_full()) {
                break;
            }
            self.trial.step()?;
            if let Some(block) = &mut self.block {
                block.observe(&self.trial);
            }
            match sampling {
                Sampling::On => self.recorder.observe(&self.trial.simulation),
                Sampling::Off => self.recorder.observe_listed_places(&self.trial.simulation),
            }
        }
        Ok(())
    }

    /// Runs to the end, handing `take` each block and the number of steps so far.
    pub fn finish_recorded(&mut self, mut take: impl FnMut(&Block, u64)) -> Result<()> {
        let mut block = self.recorder.blank_block();
        loop {
            self.advance(Sampling::On)?;
            block = self.recorder.exchange(block);
            take(&block, self.steps_taken());
            if self.is_finished() {
                return Ok(());
            }
        }
    }

    /// Runs to the end for the samples alone, and hands `take` each block. It watches for no spikes.
    pub fn finish_unwatched(mut self, mut take: impl FnMut(&Block)) -> Result<()> {
        let mut block = self.recorder.blank_block();
        while !self.is_finished() {
            if self.recorder.is_full() {
                block = self.recorder.exchange(block);
                take(&block);
            }
            self.trial.simulation.step()?;
            self.recorder.observe(&self.trial.simulation);
        }
        take(&self.recorder.exchange(block));
        Ok(())
    }

    /// Runs to the end for the summary alone, telling `progress` the number of steps so far.
    pub fn finish_unrecorded(&mut self, mut progress: impl FnMut(u64)) -> Result<()> {
        while !self.is_finished() {
            self.advance(Sampling::Off)?;
            progress(self.steps_taken());
        }
        Ok(())
    }

    /// All that a checkpoint needs, apart from the samples.
    pub fn save_state(&mut self) -> Vec<StatePart> {
        let mut snapshot = Snapshot::saving();
        self.visit_state(&mut snapshot);
        snapshot.into_parts()
    }

    /// Moves a run at its start on to a saved `state`. If that is not of this run, it gives the name of a part that differs.
    pub fn restore_state(&mut self, state: Vec<StatePart>) -> Result<(), String> {
        // The first sample is among those of the checkpoint.
        self.recorder.exchange(self.recorder.blank_block());
        let mut snapshot = Snapshot::restoring(state);
        self.visit_state(&mut snapshot);
        snapshot.finish()
    }

    fn visit_state(&mut self, snapshot: &mut Snapshot) {
        self.trial.simulation.visit_state(snapshot);
        snapshot.part("observers", |snapshot| {
            self.trial.visit_watch(snapshot);
            self.recorder.visit_state(snapshot);
            if let Some(block) = &mut self.block {
                block.visit_state(snapshot);
            }
        });
        if !self.recorder.places.all.is_empty() {
            snapshot.part("listed places", |snapshot| self.recorder.places.visit_state(snapshot));
        }
    }

    /// What the steps so far give cause to distrust.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.setup.model.protocol.warnings_of_short_scales(self.setup.duration);
        if self.trial.extreme_voltage.abs() > LETHAL_VOLTAGE {
            let voltage = significant_figures(self.trial.extreme_voltage, 3);
            warnings.push(format!(
                "a stimulus drove the membrane to {voltage} mV, which no real one survives; check its unit"
            ));
        }
        warnings
    }

    /// What gives cause to distrust the samples of a run that ended with this `summary`.
    pub fn warning_of_samples(&self, summary: &RunSummary) -> Option<&String> {
        self.setup.coarse_samples_warning.as_ref().filter(|_| summary.spikes > 0)
    }

    pub fn describe_setup(&self) -> RunSetup {
        let Setup { model, numerics: Numerics { step_sizes, steps, .. }, duration, .. } = &self.setup;
        let cell = self.trial.cell();
        let radius =
            model.cell.geometry.short_form().map(|form| 0.5 * form.outer_diameter).or(model.cell.uniform_radius());
        let is_fibre = !model.cell.geometry.is_patch() && !model.cell.geometry.is_tree();
        RunSetup {
            radius_um: radius.map(|radius| Length.to_unit(radius)),
            diameter_um: radius.map(|radius| Length.to_unit(2.0 * radius)),
            length_um: is_fibre.then(|| Length.to_unit(model.cell.geometry.section_length(0))),
            membrane_area_um2: Area.to_unit(cell.mesh.total_area()),
            temperature_degc: model.cell.temperatures()[0],
            resting_potential_mv: cell.resting_potential(),
            compartments: cell.mesh.len(),
            dx_um: model.cell.geometry.follows_the_grid().then(|| Length.to_unit(step_sizes.dx)),
            steps: *steps,
            dt_ms: step_sizes.dt,
            duration_ms: *duration,
            seed: model.protocol.noise_seed,
            geometry: Conditions::of(model).geometry,
        }
    }

    fn front_of_stretch(&self) -> Option<Front> {
        front_between(&self.trial, self.stretch?)
    }

    /// Of a finished run.
    pub fn summary(&self) -> Result<RunSummary> {
        if self.has_been_changed {
            let summary = self.brief_summary()?;
            let explanation = format!("{} The cell was changed while it ran.", summary.explanation);
            return Ok(RunSummary { explanation: explanation.trim_start().into(), ..summary });
        }
        let origin = find_origins(&self.trial).first().map(|&station| origin_near(&self.trial, station)).transpose()?;
        let origin_um = origin.filter(|_| self.trial.cell().mesh.len() > 1).map(|origin| Length.to_unit(origin.x));
        Ok(RunSummary { origin_um, origin_ms: origin.map(|origin| origin.y), ..self.brief_summary()? })
    }

    /// The same without the origin, for which the start of the run has to be made again.
    fn brief_summary(&self) -> Result<RunSummary> {
        let mut verdict = judge(&self.trial)?;
        if let Some(block) = &self.block {
            verdict = block.judge(&self.trial, verdict)?;
        }
        if let (Some(_), Some(front)) = (verdict.front, self.front_of_stretch()) {
            let [from, to] = front.ends().map(|end| self.trial.cell().describe(end.node));
            verdict.explanation =
                format!("The velocity is the mean speed of the first spike, timed from {from} to {to}.");
            verdict.front = Some(front);
        }
        let verdict = if self.has_been_changed { verdict } else { judge_train(&self.trial, verdict)? };
        Ok(RunSummary {
            setup: self.describe_setup(),
            outcome: verdict.outcome,
            velocity_m_per_s: verdict.front.map(|front| M_PER_S_IN_CM_PER_MS * front.speed),
            window_um: verdict.front.map(|front| front.ends().map(|end| Length.to_unit(end.distance))),
            window_ms: verdict.front.map(|front| front.ends().map(|end| end.time)),
            blocked_at_um: verdict.blocked_at.map(|distance| Length.to_unit(distance)),
            collision_at_um: verdict.collision_at.map(|distance| Length.to_unit(distance)),
            spikes: verdict.spikes,
            origin_um: None,
            origin_ms: None,
            explanation: verdict.explanation,
            arrivals: arrivals_of(&self.setup.model, &self.recorder),
        })
    }
}
