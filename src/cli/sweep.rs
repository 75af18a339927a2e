//! `loligo sweep` and `loligo merge`.

use super::console::Console;
use super::failure::Status;
use super::figure_arguments::FigureArguments;
use super::measure::{AllMeasureOptions, measure_names};
use super::model_arguments::ModelArguments;
use crate::{SweepOptions, merge};
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct SweepArguments {
    /// What to measure at each point
    #[arg(ignore_case = true, value_parser = measure_names())]
    measure: String,
    #[command(flatten)]
    model: ModelArguments,
    /// A list (6.3degC,18.5degC) or a range (1um:500um:20, or 1um:500um:20:log); several make a grid
    #[arg(long, value_name = "KEY=VALUES", required_unless_present = "points")]
    vary: Vec<String>,
    /// A CSV file with a row for each point, headed by keys and units, such as `axon.diameter (um)`
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,
    /// Store the table, as .csv or .h5
    #[arg(short, long, value_name = "TABLE")]
    output: Option<PathBuf>,
    /// Compute only part I of N, counting from 1; `loligo merge` joins the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<String>,
    /// Continue an interrupted sweep, keeping the points that it finished
    #[arg(long, requires = "output")]
    resume: bool,
    #[command(flatten, next_help_heading = "Options of the measures")]
    measure_options: AllMeasureOptions,
    #[command(flatten)]
    figure: FigureArguments,
}

impl SweepArguments {
    pub fn execute(self, console: &Console) -> Status {
        let model = self.model.load()?;
        let measure = self.measure_options.given.for_measure(&self.measure)?;
        let outputs = self.figure.outputs(self.output, console)?;
        let options =
            SweepOptions { vary: self.vary, points: self.points, shard: self.shard, outputs, resume: self.resume };
        console.print(&model.sweep(&measure, &options, &console.control())?)
    }
}

#[derive(Debug, clap::Args)]
pub struct MergeArguments {
    /// The tables that `loligo sweep --shard` wrote, in any order
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// Store the whole table, as .csv or .h5
    #[arg(short, long, value_name = "TABLE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    figure: FigureArguments,
}

impl MergeArguments {
    pub fn execute(self, console: &Console) -> Status {
        let outputs = self.figure.outputs(self.output, console)?;
        console.print(&merge(&self.shards, &outputs, &console.control())?)
    }
}
