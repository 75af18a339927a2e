//! The samples of a run in memory: from a simulation, or from a file.

use super::start::{check_size, start_run};
use crate::control::Cancel;
use crate::error::{Error, Result};
use crate::formats::stored::file::ResultFile;
use crate::formats::stored::run::StoredRun;
use crate::jobs::completed::Completed;
use crate::jobs::job::Job;
use crate::jobs::source::Source;
use crate::measure::run::RunSummary;
use crate::simulation::recorder::SpikeTime;
use ndarray::{ArrayView1, ArrayView2};
use std::path::Path;

/// The samples of one variable.
#[derive(Debug, Clone)]
struct Samples {
    name: String,
    columns: usize,
    /// Row after row.
    values: Vec<f64>,
}

impl Samples {
    fn with_room(name: &str, rows: usize, columns: usize) -> Result<Samples> {
        Ok(Samples { name: name.to_owned(), columns, values: room_for(rows.saturating_mul(columns))? })
    }
}

/// The samples of a run, in memory.
#[derive(Debug, Clone)]
pub struct Recording {
    time_ms: Vec<f64>,
    x_um: Vec<f64>,
    variables: Vec<Samples>,
    spikes: Vec<SpikeTime>,
    summary: Option<RunSummary>,
}

/// An empty list that can take `count` numbers. Too many are an error here, where growing would abort.
fn room_for(count: usize) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    match values.try_reserve_exact(count) {
        Ok(()) => Ok(values),
        Err(_) => {
            Err(Error::input("the recording does not fit in memory")
                .help("record less, or use `loligo run -o FILE.h5`"))
        }
    }
}

/// Simulates the model, and keeps what its `[record]` asks for.
pub fn record(source: &Source, job: Job) -> Result<Completed<Recording>> {
    let mut run = start_run(source, &mut source.build_for_a_run(&job)?, &job)?;
    check_size(&run)?;
    let rows = run.samples() as usize;
    let mut variables = Vec::new();
    for variable in &run.recorder.variables {
        variables.push(Samples::with_room(&variable.name, rows, variable.width)?);
    }
    let mut recording =
        Recording { time_ms: room_for(rows)?, x_um: run.x_um(), variables, spikes: Vec::new(), summary: None };

    let steps = run.setup.numerics.steps;
    run.finish_recorded(|block, steps_taken| {
        recording.time_ms.extend(&block.times);
        for (samples, more) in recording.variables.iter_mut().zip(&block.values) {
            samples.values.extend(more);
        }
        recording.spikes.extend(&block.spikes);
        job.report_progress(steps_taken, steps, "steps");
    })?;
    let summary = run.summary()?;
    job.warn(run.warning_of_samples(&summary));
    recording.summary = Some(summary);
    job.warn(run.warnings());
    Ok(job.complete(recording, Vec::new()))
}

impl Recording {
    /// Reads the whole of a file that `loligo run` wrote. For an interrupted run, that is the part which was computed.
    ///
    /// ```no_run
    /// let recording = loligo::Recording::open("squid.h5")?;
    /// println!("{} spikes", recording.spike_times_ms(0).len());
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Recording> {
        Recording::of_file(ResultFile::open(path.as_ref())?)
    }

    pub(super) fn of_file(file: ResultFile) -> Result<Recording> {
        let run = StoredRun::new(file, &Cancel::default())?;
        let mut variables = Vec::new();
        for variable in &run.variables {
            let mut samples = Samples::with_room(&variable.name, run.rows, variable.width)?;
            run.scan(variable, 0..run.rows, |_, row| samples.values.extend(row))?;
            variables.push(samples);
        }
        let mut spikes = Vec::new();
        run.scan_spikes(|time, site| spikes.push(SpikeTime { time, site }))?;
        Ok(Recording { time_ms: run.times()?, x_um: run.x, variables, spikes, summary: run.summary })
    }

    /// The time of each row.
    pub fn time_ms(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.time_ms)
    }

    /// The position of each column; on a tree, its distance from the root.
    pub fn x_um(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.x_um)
    }

    /// The names of the recorded variables.
    pub fn variable_names(&self) -> Vec<&str> {
        self.variables.iter().map(|samples| samples.name.as_str()).collect()
    }

    /// A recorded variable, such as `"v"` or `"na.m"`, with a row for each time and a column for each position.
    /// Its unit is that of the result file: mV, mS/cm2, uA/cm2, mM, or uA for a clamp.
    pub fn variable(&self, name: &str) -> Option<ArrayView2<'_, f64>> {
        let samples = self.variables.iter().find(|samples| samples.name == name)?;
        let shape = (samples.values.len() / samples.columns, samples.columns);
        ArrayView2::from_shape(shape, &samples.values).ok()
    }

    /// When a spike came to the position in `column`; or, if the model has a `record.spike_threshold`, when the voltage
    /// rose through that.
    ///
    /// ```
    /// let recording = loligo::Model::load("all-or-none")?.run()?;
    /// assert_eq!(recording.spike_times_ms(0).len(), 2);
    /// # Ok::<(), loligo::Error>(())
    /// ```
    pub fn spike_times_ms(&self, column: usize) -> Vec<f64> {
        self.spikes.iter().filter(|spike| spike.site == column).map(|spike| spike.time).collect()
    }

    /// What `loligo run` prints of the run. An interrupted run has no summary.
    pub fn summary(&self) -> Option<&RunSummary> {
        self.summary.as_ref()
    }
}
