//! `loligo merge`.

use super::console::{Console, catch_signals};
use super::options::{PlotArguments, TABLES};
use super::sweep::present;
use crate::error::{Error, Result};
use crate::formats::output::file::Output;
use crate::formats::stored::tables::{read_shard, write_sweep};
use crate::measure::sweep::Sweep;
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The tables that `loligo sweep --shard` wrote, in any order
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// Store the whole table, as .csv or .h5
    #[arg(short, long, value_name = "TABLE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    plot: PlotArguments,
}

pub fn execute(arguments: Arguments, console: Console) -> Result<()> {
    let output = arguments.output.as_ref().map(|path| Output::new(path, &TABLES, &arguments.shards)).transpose()?;
    let plot = arguments.plot.prepare(&arguments.shards, console)?;
    let (mut shards, mut makers, mut absent) = (Vec::new(), Vec::new(), Vec::new());
    for path in &arguments.shards {
        let name = path.display().to_string();
        if path.with_added_extension("checkpoint").exists() && !path.exists() {
            absent.push(format!("{name} is unfinished: there is only its checkpoint"));
        } else if !path.exists() {
            absent.push(format!("{name} does not exist"));
        } else {
            let (sweep, provenance) = read_shard(path)?;
            shards.push((name, sweep));
            makers.push(provenance);
        }
    }
    catch_signals();
    let sweep = Sweep::merge(&shards, absent)?;
    let first = makers.first().ok_or_else(|| Error::input("there is nothing to merge"))?;
    let warnings = shards.iter().zip(&makers).filter_map(|((name, _), own)| first.mismatch(name, &own.maker()));
    console.warn(&warnings.collect::<Vec<_>>());
    output.iter().try_for_each(|output| write_sweep(output, &sweep, first, false))?;
    present(&sweep, &output, &plot, console)
}
