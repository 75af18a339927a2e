//! A run into memory, laid out as its file would be.

use super::start::{check_size, start_run};
use crate::error::{Error, Result};
use crate::formats::hdf5::memory::Dataset;
use crate::formats::stored::provenance::Provenance;
use crate::formats::stored::run::{RunLayout, RunWriter};
use crate::formats::stored::witness::with_witness;
use crate::jobs::completed::Completed;
use crate::jobs::job::Job;
use crate::jobs::source::Source;
use crate::measure::run::{Run, RunSummary};
use crate::memory;
use crate::simulation::recorder::Block;

const ADVICE: &str = "record less, or use simulate(output=\"FILE.h5\"), which writes as it goes";

/// Single precision only makes a file smaller, and its rounding would defeat an optimiser.
pub fn in_double_precision(written: &Source) -> Result<Source> {
    match written.document.has("record.precision") {
        true => Ok(written.clone()),
        false => written.with_setting("a run in memory:", "record.precision", "double"),
    }
}

fn too_large<E>(_: E) -> Error {
    Error::input("the recording does not fit in memory").help(ADVICE)
}

/// The samples so far.
#[derive(Clone)]
pub struct RunInMemory(RunWriter<Dataset>);

impl RunInMemory {
    pub fn begin(run: &Run, provenance: &Provenance) -> Result<RunInMemory> {
        check_size(run)?;
        memory::check(run.uncompressed_bytes(), "the samples").map_err(|error| error.help(ADVICE))?;
        let mut writer = RunWriter::begin(Dataset::default(), RunLayout::of(run), provenance).map_err(too_large)?;
        writer.file.reserve("time", run.samples() as usize).map_err(too_large)?;
        Ok(RunInMemory(writer))
    }

    /// Refuses so many more `steps` of a `run` if their samples would not fit.
    pub fn check_room(&self, run: &Run, steps: u64) -> Result<()> {
        /// Asking takes time, and less than this is always granted.
        const LITTLE: f64 = 1e7;
        let bytes = run.uncompressed_bytes() * steps as f64 / run.setup.numerics.steps as f64;
        if bytes < LITTLE { Ok(()) } else { memory::check(bytes, "the samples").map_err(|error| error.help(ADVICE)) }
    }

    fn append(&mut self, block: &Block) {
        self.0.append(block).expect("its arrays are there, and can grow");
    }

    pub fn take_full_block(&mut self, run: &mut Run) {
        if run.recorder.is_full() {
            self.append(&run.recorder.exchange(run.recorder.blank_block()));
        }
    }

    /// Of a `run` that has come to its end.
    pub fn finish(mut self, run: &mut Run) -> Result<(Dataset, RunSummary)> {
        self.append(&run.recorder.exchange(Block::default()));
        let summary = run.summary()?;
        self.0.write_final_state(run).map_err(too_large)?;
        Ok((with_witness(self.0.finish(Some(&summary)).map_err(too_large)?), summary))
    }
}

pub fn run_to_dataset(written: &Source, job: Job) -> Result<Completed<Dataset>> {
    let source = &in_double_precision(written)?;
    let mut built = source.build_for_a_run(&job)?;
    let mut run = start_run(source, &mut built, &job)?;
    let mut samples = RunInMemory::begin(&run, &written.provenance(&built)?)?;
    let steps = run.setup.numerics.steps;
    source.locate(run.finish_recorded(|block, steps_taken| {
        samples.append(block);
        job.report_progress(steps_taken, steps, "steps");
    }))?;
    let (dataset, summary) = samples.finish(&mut run)?;
    job.warn(run.warning_of_samples(&summary));
    job.warn(run.warnings());
    Ok(job.complete(dataset, Vec::new()))
}
