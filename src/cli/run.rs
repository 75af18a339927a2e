//! `loligo run` and `loligo report`.

use super::console::Console;
use super::failure::Status;
use super::figure_arguments::FigureArguments;
use super::model_arguments::ModelArguments;
use crate::{ReportOptions, RunOptions};
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct RunArguments {
    #[command(flatten)]
    model: ModelArguments,
    /// Store the result, as .h5
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Go on from the checkpoint of this output, if there is one
    #[arg(long, requires = "output")]
    resume: bool,
    /// Wall time between checkpoints, such as 30s or 10min
    #[arg(long, value_name = "TIME", default_value_t = RunOptions::default().checkpoint_every)]
    checkpoint_every: String,
    #[command(flatten)]
    figure: FigureArguments,
}

impl RunArguments {
    pub fn execute(self, console: &Console) -> Status {
        let model = self.model.load()?;
        let outputs = self.figure.outputs(self.output, console)?;
        let options = RunOptions { outputs, resume: self.resume, checkpoint_every: self.checkpoint_every };
        console.print(&model.simulate(&options, &console.control())?)
    }
}

#[derive(Debug, clap::Args)]
pub struct ReportArguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The page, as .html
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Add measured velocities or length constants against the radius or diameter; may be repeated
    #[arg(long, value_name = "FILE.csv")]
    data: Vec<PathBuf>,
}

impl ReportArguments {
    pub fn execute(self, console: &Console) -> Status {
        let options = ReportOptions { data: self.data };
        console.print(&self.model.load()?.report_with(&self.output, &options, &console.control())?)
    }
}
