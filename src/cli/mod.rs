//! The command line: arguments, progress and printing.

mod check;
mod console;
mod init;
mod measure;
mod membrane;
mod merge;
mod options;
mod plot;
mod potentials;
mod report;
mod run;
mod sweep;

use crate::error::{Error, Result};
use crate::formats::input::model::schema;
use clap::{CommandFactory, Parser, Subcommand};
use console::Console;
use measure::{LengthConstantOptions, MeasureCommand, NoOptions, ThresholdOptions, VelocityOptions};
use std::process::ExitCode;

/// Solves the cable equation with Hodgkin-Huxley membranes.
#[derive(Parser)]
#[command(name = "loligo", version, max_term_width = 100)]
#[command(after_help = "Examples:
  loligo run squid --plot squid.png
  loligo velocity squid --set axon.radius=10um
  loligo init --list")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: Console,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a model, print a summary, and store or draw the result
    #[command(after_help = "Example:\n  loligo run squid -o squid.h5 --plot squid.png")]
    Run(run::Arguments),
    /// Conduction velocity with its error, and the spike's shape and cost
    #[command(
        after_help = "Examples:\n  loligo velocity squid --tolerance 1e-6\n  loligo velocity squid --from 2cm --to 8cm"
    )]
    Velocity(MeasureCommand<VelocityOptions>),
    /// Length constant, time constant and input resistance
    #[command(after_help = "Example:\n  loligo length-constant squid --frequency 100Hz --plot decay.png")]
    LengthConstant(MeasureCommand<LengthConstantOptions>),
    /// The least amplitude that makes a spike
    #[command(after_help = "Example:\n  loligo threshold squid --set stimulus.0.duration=0.5ms")]
    Threshold(MeasureCommand<ThresholdOptions>),
    /// The least interval at which a second pulse makes a spike
    #[command(
        after_help = "Example:\n  loligo refractory squid --set stimulus.0.duration=0.2ms --set stimulus.0.current=10uA"
    )]
    Refractory(MeasureCommand<NoOptions>),
    /// The rate at which channel noise fires a membrane
    #[command(after_help = "Example:\n  loligo spontaneous thin-axon --set simulation.duration=500ms")]
    Spontaneous(MeasureCommand<NoOptions>),
    /// Any measure over a range of parameters
    #[command(after_help = "Example:
  loligo sweep velocity squid --vary axon.radius=1um:500um:20:log -o velocity.csv --plot velocity.png")]
    Sweep(sweep::Arguments),
    /// Join the shards of a sweep
    #[command(after_help = "Example:\n  loligo merge shard-1.h5 shard-2.h5 -o all.csv")]
    Merge(merge::Arguments),
    /// Draw a stored run or sweep, or write its data as CSV
    #[command(after_help = "Example:\n  loligo plot squid.h5 --kind traces --at 2cm,8cm --width 85mm -o traces.pdf")]
    Plot(plot::Arguments),
    /// Write a self-contained page on a model
    #[command(after_help = "Example:\n  loligo report squid -o squid.html")]
    Report(report::Arguments),
    /// The space-clamped experiments
    #[command(subcommand, after_help = "Example:\n  loligo membrane clamp --block k --plot sodium.png")]
    Membrane(membrane::Command),
    /// Start a model file from a preset
    #[command(after_help = "Examples:\n  loligo init axon.toml\n  loligo init --preset myelinated fibre.toml")]
    Init(init::Arguments),
    /// Check a model, and show it with every default filled in
    #[command(after_help = "Example:\n  loligo check squid --set axon.radius=1um")]
    Check(check::Arguments),
    /// Print a JSON Schema of model files, for editors
    #[command(after_help = "Example:\n  loligo schema > loligo.schema.json\n\n\
        Then begin a model file with the line  #:schema ./loligo.schema.json")]
    Schema,
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  loligo completions bash > loligo.bash")]
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

fn execute(Arguments { command, console }: Arguments) -> Result<()> {
    console.prepare()?;
    match command {
        Command::Run(arguments) => run::execute(arguments, console),
        Command::Velocity(command) => command.execute(console, VelocityOptions::measure),
        Command::LengthConstant(command) => command.execute(console, |options, _| options.measure()),
        Command::Threshold(command) => command.execute(console, |options, _| Ok(options.measure())),
        Command::Refractory(command) => command.execute(console, |_, _| Ok(crate::measure::Measure::Refractory)),
        Command::Spontaneous(command) => command.execute(console, |_, _| Ok(crate::measure::Measure::Spontaneous)),
        Command::Sweep(arguments) => sweep::execute(arguments, console),
        Command::Merge(arguments) => merge::execute(arguments, console),
        Command::Plot(arguments) => plot::execute(arguments, console),
        Command::Report(arguments) => report::execute(arguments, console),
        Command::Membrane(command) => membrane::execute(command, console),
        Command::Init(arguments) => init::execute(arguments, console),
        Command::Check(arguments) => check::execute(arguments, console),
        Command::Schema => console.print(&format!("{:#}\n", schema::json_schema())),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "loligo", &mut script);
            console.print(&String::from_utf8_lossy(&script))
        }
    }
}

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    // A panic that the reader of a damaged file recovers from must print nothing; any other is reported below.
    std::panic::set_hook(Box::new(|panic| console::note_panic(panic.to_string())));
    let (status, message) = match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| execute(arguments))) {
        Ok(Ok(())) => return ExitCode::SUCCESS,
        Ok(Err(Error::Interrupted)) => return ExitCode::from(130),
        Ok(Err(error @ Error::Input(_))) => (2, error.to_string()),
        Ok(Err(error)) => (1, error.to_string()),
        Err(_) => (1, format!("this is a fault in loligo, not in your input: {}", console::last_panic())),
    };
    console::say(&format!("error: {message}"));
    ExitCode::from(status)
}
