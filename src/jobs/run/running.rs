//! A run that its caller advances, reads and changes.

use super::dataset::{RunInMemory, in_double_precision};
use super::recording::Recording;
use super::running_changes::Description;
use super::start::start_run;
use crate::control::{Control, Event, Progress};
use crate::error::{Error, Result, excerpt, suggest};
use crate::formats::hdf5::memory::Dataset;
use crate::formats::input::model::InputFile;
use crate::formats::input::model::protocol::record::recordable_variables;
use crate::formats::output::file::OutputFile;
use crate::formats::stored::dataset;
use crate::jobs::job::Job;
use crate::jobs::source::Source;
use crate::measure::experiment::trial::watched::check_steps;
use crate::measure::run::Run;
use crate::model::geometry::Position;
use crate::model::place::parse_position;
use crate::model::record::Variable;
use crate::simulation::recorder::read_now;
use crate::units::Dimension::Time;
use std::path::Path;
use std::sync::OnceLock;

/// A time is on a step if it is within this share of a step from one.
const ON_A_STEP: f64 = 1e-6;

/// A cell in the midst of a run. [`Model::start`](crate::Model::start) makes one, and a clone has a future of its own.
///
/// ```
/// let mut cell = loligo::Model::load("squid")?.start()?;
/// while cell.v("3 cm")? < 0.0 {
///     cell.advance("0.1 ms")?;
/// }
/// let mut poisoned = cell.clone();
/// poisoned.set("membrane.channels.na.conductance", "0 mS/cm2")?.advance("2 ms")?;
/// cell.advance("2 ms")?;
/// assert!(cell.v("6.5 cm")? > -20.0 && poisoned.v("6.5 cm")? < -60.0);
/// # Ok::<(), loligo::Error>(())
/// ```
#[derive(Clone)]
pub struct RunningCell {
    /// It takes the steps that an unbroken run would. So it may stand before `stop`, where a long step would have passed that.
    run: Run,
    /// The same at `stop`, once that has been asked for.
    at_stop: OnceLock<Run>,
    /// In time steps: where the caller is.
    stop: u64,
    /// In ms: all that it has been advanced by, without rounding to steps.
    wanted: f64,
    samples: RunInMemory,
    description: Description,
    warnings: Vec<String>,
    has_warned_of_rounding: bool,
}

pub fn start(written: &Source, job: Job) -> Result<RunningCell> {
    let source = in_double_precision(written)?;
    let mut built = source.build_for_a_run(&job)?;
    let as_built = built.model.clone();
    let run = start_run(&source, &mut built, &job)?.open_ended()?;
    Ok(RunningCell {
        samples: RunInMemory::begin(&run, &written.provenance(&built)?)?,
        description: Description::new(written, source, as_built, built),
        run,
        at_stop: OnceLock::new(),
        stop: 0,
        wanted: 0.0,
        warnings: job.into_warnings(),
        has_warned_of_rounding: false,
    })
}

/// Going on.
impl RunningCell {
    /// Goes on for a `time` such as `"5 ms"`. The model's own duration is no limit.
    ///
    /// It stops at the end of the nearest time step. However a run is cut into pieces, its samples are the same.
    pub fn advance(&mut self, time: &str) -> Result<&mut RunningCell> {
        self.advance_ms(Time.parse(time)?)
    }

    /// The same, for a time in ms.
    pub fn advance_ms(&mut self, time_ms: f64) -> Result<&mut RunningCell> {
        self.advance_under(time_ms, &Control::default())
    }

    /// The same, under `control`. If that cancels it, the cell stays as far as it has come.
    pub fn advance_under(&mut self, time_ms: f64, control: &Control) -> Result<&mut RunningCell> {
        if !(0.0..f64::INFINITY).contains(&time_ms) {
            return Err(Error::input("a cell is advanced by a time of zero or more").help("to go back, keep a copy"));
        }
        let (first, wanted) = (self.stop, self.wanted + time_ms);
        check_steps(wanted, self.dt_ms())?;
        let last = (wanted / self.dt_ms()).round() as u64;
        self.samples.check_room(&self.run, last - first)?;
        self.at_stop.take();
        let advanced = self.step_towards(first, last, control);
        self.stop = if advanced.is_ok() { last } else { self.run.steps_taken().max(first) };
        self.wanted = if advanced.is_ok() { wanted } else { self.time_ms() };
        if (self.wanted / self.dt_ms() - self.stop as f64).abs() > ON_A_STEP && !self.has_warned_of_rounding {
            let [wanted, dt] = [wanted, self.dt_ms()].map(|time| Time.show(time));
            self.warnings
                .push(format!("{wanted} is no multiple of the time step of {dt}, so the cell stops at the nearest"));
            self.has_warned_of_rounding = true;
        }
        advanced.map(|()| self)
    }

    fn step_towards(&mut self, first: u64, last: u64, control: &Control) -> Result<()> {
        while !self.run.advance_towards(last)? {
            self.samples.take_full_block(&mut self.run);
            let done = self.run.steps_taken().saturating_sub(first);
            control.notify(Event::Progress(Progress { done, total: last - first, things: "steps" }));
            control.cancel.check()?;
        }
        Ok(())
    }

    /// The run at the very time of the caller. There is no sample before that which it has not taken.
    fn now(&self) -> Result<&Run> {
        if self.run.steps_taken() == self.stop {
            return Ok(&self.run);
        }
        if let Some(run) = self.at_stop.get() {
            return Ok(run);
        }
        let mut run = self.run.clone();
        run.stop_at(self.stop)?;
        Ok(self.at_stop.get_or_init(|| run))
    }

    /// From now on, the cell is that of its model with this dotted key set. If it fails, nothing changes.
    ///
    /// Stimuli and the membrane may change. A key that would change the grid, the states or the recording is refused.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut RunningCell> {
        self.set_together(&[(key, value)])
    }

    /// The same for several keys, which only have to fit together once all are set.
    pub fn set_together(&mut self, settings: &[(&str, &str)]) -> Result<&mut RunningCell> {
        let Some(change) = self.description.change(settings, &self.run)? else { return Ok(self) };
        // An unbroken run's step may not pass this moment any more.
        self.run.stop_at(self.stop)?;
        self.at_stop.take();
        self.warnings.extend(self.description.carry_out(change, &mut self.run)?);
        Ok(self)
    }
}

/// Reading.
impl RunningCell {
    /// How far it has come.
    pub fn time_ms(&self) -> f64 {
        crate::numerics::round_figures(self.stop as f64 * self.dt_ms(), 14)
    }

    /// Its time step.
    pub fn dt_ms(&self) -> f64 {
        self.run.setup.numerics.step_sizes.dt
    }

    /// The distance from the root of each place that it records.
    pub fn x_um(&self) -> Vec<f64> {
        self.run.x_um()
    }

    /// The membrane potential in mV, `at` a place such as `"3 cm"` or `"node 5"`.
    pub fn v(&self, at: &str) -> Result<f64> {
        self.value("v", at)
    }

    /// Any variable that could be recorded, such as `"na.m"` or `"k.current"`, in the unit of a result file.
    pub fn value(&self, name: &str, at: &str) -> Result<f64> {
        let geometry = &self.run.setup.model.cell.geometry;
        Ok(self.read(name, &[geometry.snapped(parse_position(at, geometry, None)?)])?[0])
    }

    /// The same at each of [`Self::x_um`].
    pub fn values(&self, name: &str) -> Result<Vec<f64>> {
        self.read(name, &self.run.recorder.positions)
    }

    fn read(&self, name: &str, places: &[Position]) -> Result<Vec<f64>> {
        let simulation = self.now()?.simulation();
        if name == "v" {
            return read_now(simulation, &Variable::Voltage, places);
        }
        let model = &self.run.setup.model;
        let known = recordable_variables(&model.cell.geometry, &model.cell.regions, &model.protocol.stimuli);
        let names: Vec<String> = known.iter().map(Variable::name).collect();
        let Some(index) = names.iter().position(|own| own == name) else {
            let fault = Error::input(format!("this model has no variable `{}`", excerpt(name)));
            return Err(fault.help(suggest(name, names.iter().map(String::as_str))));
        };
        read_now(simulation, &known[index], places)
    }

    /// Whatever has given cause to distrust it since this was last called.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// The samples so far. The cell can go on afterwards.
    pub fn result(&self) -> Result<Recording> {
        Recording::of_file(dataset::open("the run", self.to_dataset()?.0)?)
    }

    /// Stores them as `loligo run` would, in a file that ends in `.h5`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        dataset::save(self.to_dataset()?.0, &OutputFile::new(path.as_ref(), &["h5"], &self.description.input_paths())?)
    }

    /// What that file would hold, and the warnings of the run.
    pub(crate) fn to_dataset(&self) -> Result<(Dataset, Vec<String>)> {
        if self.stop == 0 {
            return Err(Error::input("the cell has not been advanced, so there is no run yet"));
        }
        let mut run = self.now()?.clone();
        run.end_here();
        let mut dataset = self.samples.clone().finish(&mut run)?.0;
        self.description.describe(&run.setup, &mut dataset)?;
        Ok((dataset, run.warnings()))
    }

    /// For any key that is later set to its name.
    pub(crate) fn hold_file(&mut self, file: InputFile) {
        self.description.hold_file(file);
    }

    pub(crate) fn is_parallel(&self) -> bool {
        self.run.simulation().is_parallel()
    }
}

impl std::fmt::Debug for RunningCell {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("RunningCell").field("time_ms", &self.time_ms()).finish_non_exhaustive()
    }
}
