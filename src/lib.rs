//! Solves the cable equation with Hodgkin-Huxley membranes.
//!
//! A [`Model`] is the text of a model file, with the keys that the `loligo` command knows. It can be
//! measured, or run to a [`Recording`].
//!
//! ```
//! let mut model = loligo::Model::load("squid")?;
//! model.set("axon.radius", "100 um")?;
//!
//! let velocity = model.velocity(1e-4)?;
//! assert_eq!(velocity.outcome, loligo::Outcome::Conducts);
//! println!("{:?} ± {:?} m/s", velocity.velocity_m_per_s, velocity.error_m_per_s);
//!
//! let recording = model.run()?;
//! let v = recording.variable("v").expect("the voltage is recorded by default");
//! assert_eq!(v.dim(), (recording.time_ms().len(), recording.x_um().len()));
//! # Ok::<(), loligo::Error>(())
//! ```
//!
//! The library does all that the command does:
//!
//! | command | library |
//! |---|---|
//! | `velocity`, `length-constant`, `threshold` and the other measures | [`Model::measure`], [`Model::measure_and_draw`] |
//! | `run` | [`Model::simulate`] into a file, which [`Recording::open`] reads; [`Model::run`] into memory; [`Model::start`] a piece at a time |
//! | `sweep`, `merge` | [`Model::sweep`], [`merge`]; [`Sweep::open`] reads the file |
//! | `fit`, `sensitivity`, `boundary` | [`Model::fit`], [`Model::sensitivity`], [`Model::boundary`] |
//! | `plot`, `report` | [`plot`], [`compare`], [`Model::report`] |
//! | `membrane` | [`Model::gates`], [`Model::clamp`], [`Model::firing`], [`nernst`], [`ghk`], [`list_library`] |
//! | `check`, `init`, `schema` | [`Model::inspect`], [`presets`], [`write_preset`], [`model_schema`] |
//!
//! - A quantity goes in as text with its unit, as in a model file. It comes out as a number whose name ends in its
//!   unit, as in the command's JSON.
//! - Options are structs: start from `default()`, and set what you need. Messages name an option by the command's flag.
//! - A [`Control`] hears of a job's progress and warnings, and can cancel it.
//! - Every result is [`Printable`], as the command's text or as its JSON.
//! - Long cables, trials and sweeps are spread over the current `rayon` thread pool. No result depends on its size.

#![warn(missing_docs)]

mod api;
mod cache;
mod cli;
mod compat;
mod control;
mod error;
mod figure;
mod formats;
mod jobs;
mod lab;
mod limits;
mod measure;
mod memory;
mod mesh;
mod model;
mod numerics;
mod options;
#[cfg(test)]
mod oracle;
mod simulation;
mod solver;
mod spelling;
mod units;

pub(crate) use api::live;
pub use api::{Model, compare, ghk, instruction_set, list_library, merge, model_schema, nernst, plot, report};
#[doc(hidden)]
pub use api::{doors, in_memory};
pub use control::{Cancel, Control, Event, Progress, Undrawn};
pub use error::{Error, InputError, Result};
pub use figure::chart::AxisScale;
pub use figure::compose::{AxisStyle, FibreSize};
pub use figure::report::ReportSection;
pub use formats::input::presets::preset as preset_text;
pub use formats::output::print::{Format, Printable};
pub use jobs::bench::{Bath, ClampOptions, FiringOptions, GatesOptions, GhkOptions, NernstOptions};
pub use jobs::bench::{LibraryEntry, LibraryListing, LibraryOptions};
pub use jobs::boundary::BoundaryOptions;
pub use jobs::check::Inspection;
pub use jobs::completed::{Completed, Measured};
pub use jobs::figure_file::{ColourMap, FigureFile, FigureStyle};
pub use jobs::fit::FitOptions;
pub use jobs::inputs_read::{CellPart, HistogramRead, MorphologyRead, TableRead};
pub use jobs::outputs::Outputs;
pub use jobs::parts::BuiltPart;
pub use jobs::plot::{PlotKind, PlotOptions};
pub use jobs::presets::{Preset, Presets, presets, write_preset};
pub use jobs::report::ReportOptions;
pub use jobs::run::{Recording, RunOptions, RunningCell};
pub use jobs::sensitivity::SensitivityOptions;
pub use jobs::sweep::SweepOptions;
#[doc(hidden)]
pub use lab::{Lab, Lesson};
pub use measure::arrivals::Arrival;
pub use measure::bench::clamp::{
    ChannelResponse, ChannelSample, ClampFamily, ClampSample, ClampStep, ConcentrationSample,
};
pub use measure::bench::firing::{Firing, FiringAtCurrent, UnstableCycle};
pub use measure::bench::gates::{GateCurves, GateKinetics, GatesAtVoltage, SchemeMode};
pub use measure::bench::potentials::{ConstantField, CurrentsAtVoltage, IonCurrent, IonPotential, NernstPotentials};
pub use measure::boundary::Boundary;
pub use measure::catalogue::Measure;
pub use measure::conditions::Conditions;
pub use measure::experiment::judge::Outcome;
pub use measure::fit::{Correlation, DataFit, Fit, FitOutcome, FittedSeries, FittedValue, FixedCombination};
pub use measure::procedure::About;
pub use measure::public::*;
pub use measure::result::{Amplitude, Named};
pub use measure::sensitivity::{Sensitivities, Sensitivity, SensitivityKind};
pub use measure::sweep::{PowerLaw, Sweep};
pub use measure::{AnyMeasure, AnyResult};
pub use model::myelin::MyelinGeometry;
/// The version of `ndarray` whose arrays a [`Recording`] gives.
pub use ndarray;
pub use options::{AboutOption, Choice, OptionKind};

/// The `loligo` command. It is no part of the library's promise.
#[doc(hidden)]
pub fn command_line() -> std::process::ExitCode {
    command_line_with(std::env::args_os().collect()).into()
}

/// The same on `arguments`, of which the first is the program's name. It gives the exit status.
#[doc(hidden)]
pub fn command_line_with(arguments: Vec<std::ffi::OsString>) -> u8 {
    cli::main(arguments)
}

#[cfg(fuzzing)]
#[doc(hidden)]
pub use formats::input::exercise;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct ManualPage;
