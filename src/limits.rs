//! The largest inputs that are accepted, each well above real use.

use crate::error::{Error, Result};
use crate::units::significant_figures;

pub const COMPARTMENTS: f64 = 5e7;
pub const STEPS: f64 = 1e10;
pub const PULSES: f64 = 1e9;
pub const OUTPUT_BYTES: f64 = 1e12;
pub const RECORDED_SITES: f64 = 2e6;
pub const SWEEP_POINTS: f64 = 1e7;
pub const MYELINATED_NODES: f64 = 1e5;
pub const GATE_POWER: f64 = 16.0;
/// Of one kind, in one compartment.
pub const COUNTED_CHANNELS: f64 = 1e15;
/// States in the Markov chain of one noisy channel.
pub const CHANNEL_STATES: usize = 256;
pub const MODEL_BYTES: u64 = 4 << 20;
/// SWC, CSV and NeuroML files.
pub const DATA_BYTES: u64 = 128 << 20;
pub const EXPRESSION_LENGTH: usize = 20_000;
/// Of expressions and of XML elements.
pub const NESTING: usize = 100;

/// Refuses `count` things above `limit`.
pub fn check(count: f64, limit: f64, things: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::input(format!(
        "this asks for {} {things}; the limit is {}",
        significant_figures(count, 3),
        significant_figures(limit, 3)
    )))
}
