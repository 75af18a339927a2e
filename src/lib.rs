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
//! Long cables and trials are spread over the current `rayon` thread pool. No result depends on its size.

#![warn(missing_docs)]

mod api;
mod cli;
mod error;
mod figure;
mod formats;
mod limits;
mod measure;
mod mesh;
mod model;
mod numerics;
#[cfg(test)]
mod oracle;
mod simulation;
mod solver;
mod units;

pub use api::{LengthConstant, Model, Recording, Velocity};
pub use error::{Error, InputError, Result};
pub use measure::judge::Outcome;
/// The version of `ndarray` whose arrays a [`Recording`] gives.
pub use ndarray;

/// The `loligo` command. It is no part of the library's promise.
#[doc(hidden)]
pub fn command_line() -> std::process::ExitCode {
    cli::main()
}

#[cfg(fuzzing)]
#[doc(hidden)]
pub use formats::input::exercise;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
