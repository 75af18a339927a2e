//! `loligo run`.

use super::console::{Console, say};
use super::options::{ModelArguments, PlotArguments, argument, files};
use crate::error::{Error, Result};
use crate::figure::run::{Excerpt, Selection};
use crate::formats::input::model::{Built, Document};
use crate::formats::output::file::Output;
use crate::formats::stored::file::{Provenance, Stored};
use crate::formats::stored::run::{Store, StoredRun};
use crate::measure::run::{Run, summarise};
use crate::measure::setup::Setup;
use crate::units::Dimension::Time;
use serde_json::Value;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// Store the result, as .h5
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Go on from the checkpoint of this output, if there is one
    #[arg(long, requires = "output")]
    resume: bool,
    /// Wall time between checkpoints, such as 30s or 10min
    #[arg(long, value_name = "TIME", default_value = "60s")]
    checkpoint_every: String,
    #[command(flatten)]
    plot: PlotArguments,
}

/// Chooses what `built` leaves open, and prints any warnings.
pub fn set_up(document: &Document, built: &mut Built, console: Console) -> Result<Setup> {
    let setup = Setup::choose(built.model.clone()).map_err(|error| document.locate(error))?;
    console.warn(&setup.warnings);
    built.adopt_choices(&setup.model);
    Ok(setup)
}

fn store(
    run: &mut Run,
    provenance: &Provenance,
    output: &Output,
    resume: bool,
    every: Duration,
    console: Console,
) -> Result<Value> {
    let store = Store::open(output, run, provenance, resume)?;
    console.warn(&store.warnings);
    if run.steps_taken() > 0 {
        console.note(&format!("going on from t = {}", Time.show(run.trial.simulation.time())));
    }
    let bar = console.progress(run.setup.steps, "steps").with_position(run.steps_taken());
    bar.reset_eta();
    store.complete(run, every, move |steps| bar.set_position(steps))
}

/// Completes `run` into a file that goes when `then` has read it.
pub fn with_scratch_file<T>(
    run: &mut Run,
    provenance: &Provenance,
    console: Console,
    then: impl FnOnce(StoredRun) -> Result<T>,
) -> Result<T> {
    let folder = tempfile::tempdir().map_err(|cause| Error::write(&std::env::temp_dir(), cause))?;
    let output = Output::new(&folder.path().join("run.h5"), &["h5"], &[])?;
    store(run, provenance, &output, false, Duration::MAX, console)?;
    then(StoredRun::new(Stored::open(&output.path)?)?)
}

pub fn execute(arguments: Arguments, console: Console) -> Result<()> {
    let loaded = arguments.model.load()?;
    let (document, mut built) = (&loaded.document, loaded.build(console)?);
    let (output, plot) = (loaded.output(&arguments.output, &["h5"])?, arguments.plot.prepare(&loaded.inputs, console)?);
    loaded.output(&output.as_ref().map(|output| output.partial().path).filter(|path| path.exists()), &["h5"])?;
    let every = argument("--checkpoint-every", &arguments.checkpoint_every, |text| {
        Duration::try_from_secs_f64(Time.parse(text)? / 1e3).map_err(|_| Error::input("give a time of zero or more"))
    })?;
    let mut run = Run::new(set_up(document, &mut built, console)?).map_err(|error| document.locate(error))?;
    let provenance = Provenance::new(document, &built)?;
    let draw = |stored: StoredRun| {
        let selection = Selection::default();
        plot.iter()
            .try_for_each(|plot| plot.write(&Excerpt::new(&stored, &selection)?.default_figure(&plot.style)?))?;
        Ok(stored.summary)
    };
    if plot.is_some() && run.recorder.variables.is_empty() {
        return Err(
            document.locate(Error::input("nothing is recorded, so there is nothing to draw").key("record.variables"))
        );
    }
    let mut summary = match &output {
        Some(output) => {
            let stored = store(&mut run, &provenance, output, arguments.resume, every, console);
            if matches!(stored, Err(Error::Interrupted)) && run.steps_taken() > 0 {
                let (time, partial) = (Time.show(run.trial.simulation.time()), output.partial().path);
                say(&format!("interrupted at t = {time}; the data so far are in {}", partial.display()));
                say("To go on, give the same command with --resume.");
            }
            let summary = stored.map_err(|error| document.locate(error))?;
            plot.as_ref().map(|_| draw(StoredRun::new(Stored::open(&output.path)?)?)).transpose()?;
            summary
        }
        None if plot.is_some() => with_scratch_file(&mut run, &provenance, console, draw)?,
        None => {
            let bar = console.progress(run.setup.steps, "steps");
            run.complete_unrecorded(|steps| bar.set_position(steps))?;
            summarise(&run.setup, &run.trial)?
        }
    };
    console.warn(&run.warnings());
    summary["files"] = files(&output, &plot);
    console.facts(&summary)
}
