//! A stimulus, in words.

use super::prose::list_in_words;
use crate::figure::caption::typeset_value;
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::model::stimulus::{Action, Field, Shape, Stimulus, Timing};
use crate::units::Dimension::{Conductivity, Length, Time};

/// What it is, where it acts and when: `a current of 20 µA at 0 cm for 0.1 ms from t = 0.5 ms`.
pub fn describe_stimulus(stimulus: &Stimulus, model: &Model) -> String {
    let mut words = describe_action(stimulus);
    let has_tabulated_field = matches!(stimulus.action, Action::Electrode(Field::Sampled(_)));
    if !model.geometry.is_patch() && !has_tabulated_field {
        words += &describe_place(stimulus, &model.geometry);
    }
    words + &describe_timing(&stimulus.timing)
}

fn describe_action(stimulus: &Stimulus) -> String {
    let amplitude = typeset_value(stimulus.amplitude.unwrap_or(0.0), stimulus.dimension());
    match &stimulus.action {
        Action::Clamp => format!("a voltage clamp to {amplitude}"),
        Action::Electrode(Field::Point { distance, conductivity }) => format!(
            "{amplitude} from a point electrode {} away, in a medium of {},",
            typeset_value(*distance, Length),
            describe_conductivity(conductivity)
        ),
        Action::Electrode(Field::Sampled(_)) => format!("{amplitude} from an electrode with tabulated potentials"),
        _ => format!("a current of {amplitude}"),
    }
}

/// One value for an isotropic medium, and else one for each direction.
fn describe_conductivity(conductivities: &[f64; 3]) -> String {
    let [x, y, z] = *conductivities;
    if x == y && x == z {
        return typeset_value(x, Conductivity);
    }
    list_in_words(&conductivities.map(|conductivity| typeset_value(conductivity, Conductivity)))
}

/// It starts with a space.
fn describe_place(stimulus: &Stimulus, geometry: &Geometry) -> String {
    match geometry {
        Geometry::Myelinated(fibre) if !stimulus.is_electrode() => {
            // The stimulus goes into the nearest node that is not a passive end.
            let nearest = (geometry.along(stimulus.at) / fibre.spacing()).round() as usize;
            let passive_per_end = if fibre.passive_ends { 1 } else { 0 };
            let node = nearest.clamp(passive_per_end, fibre.nodes - 1 - passive_per_end);
            format!(" into node {node} (counting from 0)")
        }
        _ => format!(" at {}", geometry.describe(stimulus.at).replace(" um", " µm")),
    }
}

/// It starts with a space or a comma.
fn describe_timing(timing: &Timing) -> String {
    let mut words = match timing.shape {
        Shape::Waveform(_) => ", scaled by a waveform,".into(),
        Shape::Biphasic { .. } => format!(", biphasic with {} to a phase,", typeset_value(timing.duration, Time)),
        Shape::Monophasic if timing.duration.is_finite() => format!(" for {}", typeset_value(timing.duration, Time)),
        Shape::Monophasic => String::new(),
    };
    words += &format!(" from t\u{a0}=\u{a0}{}", typeset_value(timing.start, Time));
    if timing.count > 1 {
        words += &format!(", {} times, every {}", timing.count, typeset_value(timing.period, Time));
    }
    words
}
