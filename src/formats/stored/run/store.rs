//! Taking a run to its file: compression and writing beside the stepping, checkpoints, and the last rename.

use super::checkpoint::Checkpoint;
use super::write::{Plan, RunWriter, raw_bytes};
use crate::error::{Error, Result};
use crate::formats::output::file::{Output, check_size};
use crate::formats::stored::file::Provenance;
use crate::measure::run::{Run, summarise};
use crate::simulation::recorder::Block;
use crate::solver::Snapshot;
use serde_json::Value;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};
use tempfile::NamedTempFile;

/// Blocks that may wait to be written while the next is filled.
const WAITING: usize = 2;

pub struct Store {
    output: Output,
    writer: RunWriter,
    draft: NamedTempFile,
    checkpoint: Checkpoint,
    pub warnings: Vec<String>,
}

/// A block, and perhaps the state that follows it.
type Parcel = (Block, Option<Vec<u64>>);

/// Steps `run` until it ends, fails or is interrupted, sending off its blocks.
fn produce(
    run: &mut Run,
    every: Duration,
    (parcels, spares): (SyncSender<Parcel>, Receiver<Block>),
    mut progress: impl FnMut(u64),
) -> Result<()> {
    let mut saved = Instant::now();
    loop {
        let stepped = run.advance(true);
        progress(run.steps_taken());
        let is_due = matches!(stepped, Err(Error::Interrupted))
            || (stepped.is_ok() && !run.is_finished() && saved.elapsed() >= every);
        if is_due || run.is_finished() || run.recorder.is_full() {
            // A closed channel means that the writer has failed, and it has the error to tell.
            let Ok(spare) = spares.recv() else { return Ok(()) };
            let block = run.recorder.exchange(spare);
            let state = is_due.then(|| {
                let mut snapshot = Snapshot::saving();
                run.visit_state(&mut snapshot);
                snapshot.finish().unwrap_or_default()
            });
            if parcels.send((block, state)).is_err() {
                return Ok(());
            }
            if is_due {
                saved = Instant::now();
            }
        }
        if stepped.is_err() || run.is_finished() {
            return stepped;
        }
    }
}

impl Store {
    /// Claims `output`. With `resume`, moves `run` on to its checkpoint, if there is one.
    pub fn open(output: &Output, run: &mut Run, provenance: &Provenance, resume: bool) -> Result<Store> {
        let plan = Plan::of(run);
        check_size(raw_bytes(run))?;
        // The spool holds the data a second time until the run ends.
        let spooled = output.with_ending("checkpoint.data").path.metadata().map_or(0, |found| found.len());
        output.check_room(2.0 * raw_bytes(run) - spooled as f64)?;
        let mut checkpoint = Checkpoint::open(output, provenance)?;
        let saved = (resume && checkpoint.exists()).then(|| checkpoint.load()).transpose()?;
        let draft = output.fixed_draft()?;
        let mut writer =
            RunWriter::create(draft.path(), Plan::of(run), provenance).map_err(|cause| output.failure(cause))?;
        let mut warnings = Vec::new();
        if let Some(saved) = saved {
            checkpoint.replay(&saved, &plan, |block| writer.append(block).map_err(|cause| output.failure(cause)))?;
            warnings.extend(provenance.mismatch("the checkpoint", &saved.maker));
            // The first sample is in the spool already.
            run.recorder.exchange(run.recorder.blank_block());
            let mut snapshot = Snapshot::restoring(saved.words);
            run.visit_state(&mut snapshot);
            snapshot.finish().ok_or_else(|| checkpoint.refusal("does not fit this run"))?;
        } else {
            warnings.extend(
                checkpoint
                    .exists()
                    .then(|| format!("starting afresh; --resume would have gone on from {}", checkpoint.name())),
            );
            checkpoint.clear()?;
        }
        Ok(Store { output: output.clone(), writer, draft, checkpoint, warnings })
    }

    /// Runs to the end, with a checkpoint `every` so often, and gives the summary. If it is
    /// interrupted, what was computed goes to the partial file.
    pub fn complete(mut self, run: &mut Run, every: Duration, progress: impl FnMut(u64) + Send) -> Result<Value> {
        let ((send, parcels), (give_back, spares)) = (sync_channel::<Parcel>(WAITING), sync_channel(WAITING + 1));
        (0..WAITING).for_each(|_| _ = give_back.send(run.recorder.blank_block()));
        let Store { output, writer, checkpoint, .. } = &mut self;
        let (stepped, written) = std::thread::scope(|scope| {
            // An open HDF5 file cannot change threads, so it is the stepping that does.
            let stepper = scope.spawn(|| produce(run, every, (send, spares), progress));
            let written = parcels.into_iter().try_for_each(move |(block, state)| {
                checkpoint.spool(&block, writer.plan.precision)?;
                writer.append(&block).map_err(|cause| output.failure(cause))?;
                state.into_iter().try_for_each(|words| checkpoint.save(&words))?;
                _ = give_back.send(block);
                Ok(())
            });
            (stepper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), written)
        });
        written?;
        let Store { output, writer, draft, checkpoint, .. } = self;
        match stepped {
            Ok(()) => {
                let summary = summarise(&run.setup, &run.trial)?;
                writer.close(Some(&summary)).map_err(|cause| output.failure(cause))?;
                output.commit(draft)?;
                checkpoint.remove();
                output.partial().remove();
                Ok(summary)
            }
            Err(Error::Interrupted) => {
                writer.close(None).map_err(|cause| output.partial().failure(cause))?;
                output.partial().commit(draft).and(Err(Error::Interrupted))
            }
            Err(error) => Err(error),
        }
    }
}
