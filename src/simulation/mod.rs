//! A model in time: its resting state, its stimuli, the time step, and what watches it.
//!
//! A [`MeshedCell`] is a model on a grid, and does not change. A [`Simulation`] is one run of a cell. After each of
//! its steps, a [`recorder::Recorder`] may sample it and a [`watch::SpikeWatch`] may look for spikes.
//!
//! Times are in ms, voltages in mV, currents in uA and conductances in mS. Densities are per cm2.

mod carried_state;
mod cell;
mod clock;
mod currents;
mod cut_ends;
pub mod drive;
pub mod guard;
mod long_steps;
pub mod recorder;
pub mod rest;
mod stimulation;
mod time_step;
pub mod watch;

pub use cell::MeshedCell;
pub use clock::{Appointments, Stepping};
pub use currents::CurrentMeter;
pub use time_step::{Shortcuts, Simulation};
