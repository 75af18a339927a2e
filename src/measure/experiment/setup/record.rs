//! Where and how often a run is sampled, if its model does not say. The file is kept to a few tens of MB.

use crate::measure::experiment::scales::{Scales, StepSizes};
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::model::myelin::INTERNODE_COMPARTMENTS;
use crate::numerics::{round_down, round_figures, steps_in};
use crate::units::Dimension::Time;

/// About how many positions along the fibre are recorded.
const POSITIONS: f64 = 500.0;
/// On a myelinated fibre of up to this many nodes, every compartment is recorded; on a longer one, only nodes.
const MOST_NODES_RECORDED_IN_FULL: usize = 101;
/// About the most numbers in a file, and the bounds that its number of samples keeps to all the same.
const MOST_VALUES: f64 = 8e6;
const FEWEST_SAMPLES: f64 = 100.0;
const MOST_SAMPLES: f64 = 1e6;
/// Two times that differ by less than this share differ only by rounding.
const ROUNDING: f64 = 1e-9;

fn default_spacing(geometry: &Geometry, dx: f64) -> f64 {
    match geometry {
        Geometry::Myelinated(fibre) if fibre.nodes <= MOST_NODES_RECORDED_IN_FULL => {
            round_down(fibre.dimensions.spacing / (INTERNODE_COMPARTMENTS + 1) as f64)
        }
        Geometry::Myelinated(fibre) => fibre.dimensions.spacing * (fibre.nodes as f64 / POSITIONS).ceil(),
        _ => round_figures(dx * steps_in(geometry.total_length() / POSITIONS, dx), 12),
    }
}

/// The most samples that the file has room for.
fn most_samples(model: &Model) -> f64 {
    let record = &model.record;
    let sections = model.geometry.cable().map_or(1, |cable| cable.sections.len()) as f64;
    let positions = match &record.at {
        Some(positions) => positions.len() as f64,
        None => sections + model.geometry.total_length() / record.spacing.unwrap_or(1.0),
    };
    (MOST_VALUES / (positions * record.variables.len().max(1) as f64)).clamp(FEWEST_SAMPLES, MOST_SAMPLES)
}

fn default_steps_per_sample(model: &Model, scales: &Scales, dt: f64, steps: f64) -> f64 {
    // Four samples to the rise of a spike, and enough of them for a smooth figure.
    let duration = steps * dt;
    let wanted = if scales.excitable { (0.25 * scales.time).min(duration / 400.0) } else { duration / 1000.0 };
    round_down((wanted / dt).max(1.0)).floor().max((steps / most_samples(model)).ceil())
}

/// Fills in the record's spacing, and makes its interval a whole number of steps. Returns any warnings.
pub fn choose_sampling(model: &mut Model, scales: &Scales, step_sizes: StepSizes, steps: f64) -> Vec<String> {
    let StepSizes { dx, dt } = step_sizes;
    if model.record.at.is_none() && model.record.spacing.is_none() && model.geometry.total_length() > 0.0 {
        model.record.spacing = Some(default_spacing(&model.geometry, dx));
    }
    let written = model.record.interval;
    let steps_per_sample = match written {
        Some(interval) => (interval / dt).round().max(1.0),
        None => default_steps_per_sample(model, scales, dt, steps),
    };
    let interval = round_figures(steps_per_sample * dt, 12);
    model.record.interval = Some(interval);

    let mut warnings = Vec::new();
    if let Some(written) = written.filter(|written| (written / interval - 1.0).abs() > ROUNDING) {
        let (written, interval) = (Time.show(written), Time.show(interval));
        warnings
            .push(format!("record.interval of {written} is no multiple of the time step, so it becomes {interval}"));
    }
    if interval > steps * dt * (1.0 + ROUNDING) {
        warnings.push("record.interval is longer than the run, so only the start is sampled".into());
    }
    warnings
}
