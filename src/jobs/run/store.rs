//! Taking a run to its file. One thread steps, while another compresses, writes and saves checkpoints.

use super::checkpoint::Checkpoint;
use super::start::{RECORD_LESS, check_size};
use crate::compat::StatePart;
use crate::control::Event;
use crate::error::{Error, Result, excerpt};
use crate::formats::output::draft::Draft;
use crate::formats::output::file::OutputFile;
use crate::formats::stored::provenance::Provenance;
use crate::formats::stored::run::{RunLayout, RunWriter};
use crate::jobs::job::Job;
use crate::measure::run::{Run, RunSummary, Sampling};
use crate::simulation::recorder::Block;
use crate::units::Dimension::Time;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};

/// Blocks that may wait to be written while the next is filled.
const WAITING_BLOCKS: usize = 2;

/// When checkpoints are saved, and whether an old one is used.
#[derive(Debug, Clone, Copy)]
pub struct Checkpoints {
    /// In wall time.
    pub interval: Duration,
    pub resume: bool,
}

impl Checkpoints {
    pub const NEVER: Checkpoints = Checkpoints { interval: Duration::MAX, resume: false };
}

/// What the stepping thread sends to the writing one.
struct Delivery {
    block: Block,
    /// The state that follows the block, if a checkpoint is due.
    state: Option<Vec<StatePart>>,
}

/// The stepping thread's line to the writing one. Blocks go round between the two, so stepping allocates nothing.
struct LineToWriter {
    deliveries: SyncSender<Delivery>,
    emptied_blocks: Receiver<Block>,
}

impl LineToWriter {
    /// Hands over the run's block, with the `state` that follows it. False if the writer has failed.
    fn deliver(&self, run: &mut Run, state: Option<Vec<StatePart>>) -> bool {
        let Ok(empty) = self.emptied_blocks.recv() else { return false };
        let block = run.recorder.exchange(empty);
        self.deliveries.send(Delivery { block, state }).is_ok()
    }
}

/// Steps `run` until it ends, fails or is interrupted, sending off its blocks.
fn step_and_deliver(run: &mut Run, checkpoint_interval: Duration, writer: LineToWriter, job: &Job) -> Result<()> {
    let mut last_checkpoint = Instant::now();
    loop {
        let stepped = run.advance(Sampling::On);
        job.report_progress(run.steps_taken(), run.setup.numerics.steps, "steps");
        let is_checkpoint_due = match stepped {
            Ok(()) => !run.is_finished() && last_checkpoint.elapsed() >= checkpoint_interval,
            Err(Error::Interrupted) => true,
            Err(_) => false,
        };
        if is_checkpoint_due || run.is_finished() || run.recorder.is_full() {
            let state = is_checkpoint_due.then(|| run.save_state());
            if !writer.deliver(run, state) {
                // The writer has the error to tell.
                return Ok(());
            }
        }
        if is_checkpoint_due {
            last_checkpoint = Instant::now();
        }
        if stepped.is_err() || run.is_finished() {
            return stepped;
        }
    }
}

/// A run's file while it is being written. No other process can write it meanwhile.
pub struct RunStore {
    output: OutputFile,
    writer: RunWriter,
    draft: Draft,
    checkpoint: Checkpoint,
    checkpoint_interval: Duration,
}

/// A new thread would use the global pool. If the caller works in a pool of its own, the stepping gets one of that size.
fn pool_like_the_callers() -> Result<Option<rayon::ThreadPool>> {
    let build = |_| rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
    let pool = rayon::current_thread_index().map(build).transpose();
    pool.map_err(|cause| Error::Numerical(format!("cannot start threads: {cause}")))
}

fn check_room(output: &OutputFile, run: &Run) -> Result<()> {
    check_size(run)?;
    // The checkpoint holds the samples a second time until the run ends.
    let needed = 2.0 * run.uncompressed_bytes() - Checkpoint::bytes_on_disk(output) as f64;
    output.check_room(needed).map_err(|error| error.help(RECORD_LESS))
}

impl RunStore {
    /// Claims `output`. If it is to resume and there is a checkpoint, `run` is moved on to that.
    pub fn open(
        output: &OutputFile,
        run: &mut Run,
        provenance: &Provenance,
        checkpoints: Checkpoints,
        job: &Job,
    ) -> Result<RunStore> {
        check_room(output, run)?;
        let layout = RunLayout::of(run);
        let mut checkpoint = Checkpoint::claim(output, &layout, provenance)?;
        let saved = if checkpoints.resume && checkpoint.exists() { Some(checkpoint.load(run)?) } else { None };
        let draft = output.draft()?;
        let mut writer = RunWriter::create(draft.path(), layout, provenance).map_err(|cause| output.failure(cause))?;

        if let Some(saved) = saved {
            checkpoint.replay(&saved, |block| {
                job.cancel().check()?;
                writer.append(block).map_err(|cause| output.failure(cause))
            })?;
            let misfit =
                |part: String| checkpoint.refusal(&format!("does not fit this run in its `{}`", excerpt(&part)));
            run.restore_state(saved.state).map_err(misfit)?;
            job.warn(provenance.rules.warning_of_other_noise().filter(|_| run.setup.model.cell.has_counted_channels()));
            job.warn(provenance.other_maker_warning("the checkpoint", &saved.maker));
        } else {
            checkpoint.start_afresh(output, job)?;
        }
        if run.steps_taken() > 0 {
            job.notify(Event::Resumed(&format!("going on from t = {}", Time.show(run.time()))));
        }
        Ok(RunStore { output: output.clone(), writer, draft, checkpoint, checkpoint_interval: checkpoints.interval })
    }

    /// Runs to the end, and gives the summary. If it is interrupted, what was computed goes to the partial file.
    pub fn complete(mut self, run: &mut Run, job: &Job) -> Result<RunSummary> {
        let (send_delivery, deliveries) = sync_channel(WAITING_BLOCKS);
        let (return_block, emptied_blocks) = sync_channel(WAITING_BLOCKS + 1);
        for _ in 0..WAITING_BLOCKS {
            _ = return_block.send(run.recorder.blank_block());
        }
        let line = LineToWriter { deliveries: send_delivery, emptied_blocks };
        let interval = self.checkpoint_interval;
        let own_pool = pool_like_the_callers()?;
        let (stepped, written) = std::thread::scope(|scope| {
            // An open HDF5 file cannot change threads, so it is the stepping that does.
            let stepper = scope.spawn(|| match &own_pool {
                Some(pool) => pool.install(|| step_and_deliver(run, interval, line, job)),
                None => step_and_deliver(run, interval, line, job),
            });
            let written = self.write_deliveries(deliveries, return_block);
            (stepper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), written)
        });
        written?;
        match stepped {
            Ok(()) => {
                let summary = run.summary()?;
                self.writer.write_final_state(run).map_err(|cause| self.output.failure(cause))?;
                self.keep_as_finished(&summary)?;
                Ok(summary)
            }
            Err(Error::Interrupted) => {
                self.keep_as_partial()?;
                Err(Error::Interrupted)
            }
            Err(error) => Err(error),
        }
    }

    /// Writes until the stepping ends. If it fails it closes both channels, which stops the stepping.
    fn write_deliveries(&mut self, deliveries: Receiver<Delivery>, return_block: SyncSender<Block>) -> Result<()> {
        for Delivery { block, state } in deliveries {
            self.checkpoint.add_block(&block)?;
            self.writer.append(&block).map_err(|cause| self.output.failure(cause))?;
            if let Some(state) = state {
                self.checkpoint.save(&state)?;
            }
            _ = return_block.send(block);
        }
        Ok(())
    }

    fn keep_as_finished(self, summary: &RunSummary) -> Result<()> {
        self.writer.close(Some(summary)).map_err(|cause| self.output.failure(cause))?;
        self.output.commit(self.draft)?;
        self.checkpoint.remove();
        self.output.partial().remove();
        Ok(())
    }

    fn keep_as_partial(self) -> Result<()> {
        let partial = self.output.partial();
        self.writer.close(None).map_err(|cause| partial.failure(cause))?;
        partial.commit(self.draft)
    }
}
