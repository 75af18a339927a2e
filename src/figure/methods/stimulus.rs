//! A stimulus, in words.

use crate::error::list_in_words;
use crate::figure::caption::typeset_value;
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::model::myelin::parts::PartKind;
use crate::model::stimulus::{Action, Field, Modulation, Shape, Stimulus, Timing, Train, Wave, WaveKind};
use crate::units::Dimension::{Angle, Conductivity, Fraction, Frequency, Length, Resistance, Time, Voltage};

/// What it is, where it acts and when: `a current of 20 µA at 0 cm for 0.1 ms from t = 0.5 ms`.
pub fn describe_stimulus(stimulus: &Stimulus, model: &Model) -> String {
    let mut words = describe_action(stimulus);
    let has_tabulated_field = matches!(stimulus.action, Action::Electrode(Field::Sampled(_)));
    if !model.cell.geometry.is_patch() && !has_tabulated_field {
        words += &describe_place(stimulus, &model.cell.geometry);
    }
    let duration = if stimulus.action == Action::Shock { f64::INFINITY } else { stimulus.timing.duration };
    words + &describe_timing(&Timing { duration, ..stimulus.timing.clone() })
}

fn describe_action(stimulus: &Stimulus) -> String {
    let amplitude = typeset_value(stimulus.amplitude.unwrap_or(0.0), stimulus.dimension());
    match &stimulus.action {
        Action::Clamp(clamp) => {
            let command = if stimulus.plays_a_recording() { "a recorded voltage" } else { &amplitude };
            let mut words = format!("a voltage clamp to {command}");
            if clamp.baseline != 0.0 {
                words += &format!(" from a baseline of {}", typeset_value(clamp.baseline, Voltage));
            }
            if let Some(resistance) = clamp.series_resistance {
                words += &format!(" through {}", typeset_value(resistance, Resistance));
            }
            words
        }
        Action::Electrode(Field::Point { distance, conductivity }) => format!(
            "{amplitude} from a point electrode {} away, in a medium of {},",
            typeset_value(*distance, Length),
            describe_conductivity(conductivity)
        ),
        Action::Electrode(Field::Sampled(_)) => format!("{amplitude} from an electrode with tabulated potentials"),
        Action::Shock => format!("a brief shock of {amplitude}"),
        Action::Current | Action::Density => format!("a current of {amplitude}"),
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
    match geometry.node_for(stimulus.at).filter(|_| !stimulus.is_electrode()) {
        // The stimulus goes into the nearest node that is not a passive end.
        Some(node) => {
            let passive_per_end = usize::from(geometry.parts_on(0)[0].kind == PartKind::PassiveEnd);
            let number = node.number.clamp(passive_per_end, geometry.node_count() - 1 - passive_per_end);
            format!(" into node {number} (counting from 0)")
        }
        None => format!(" at {}", geometry.describe(stimulus.at).replace(" um", " µm")),
    }
}

/// It starts with a space or a comma.
pub fn describe_timing(timing: &Timing) -> String {
    let lasting = if timing.duration.is_finite() {
        format!(" for {}", typeset_value(timing.duration, Time))
    } else {
        String::new()
    };
    let time = |time: f64| typeset_value(time, Time);
    let mut words = match timing.shape {
        Shape::Waveform(ref waveform) if waveform.is_voltage => lasting,
        Shape::Biphasic { stretch, .. } if stretch != 1.0 => {
            format!(
                ", biphasic with {} and then {} of equal charge,",
                time(timing.duration),
                time(stretch * timing.duration)
            )
        }
        Shape::Waveform(_) => ", scaled by a waveform,".into(),
        Shape::Biphasic { .. } => format!(", biphasic with {} to a phase,", typeset_value(timing.duration, Time)),
        Shape::Ramp => format!(", reached by a ramp of {},", typeset_value(timing.duration, Time)),
        Shape::Wave(wave) => format!(", as {},{lasting}", describe_wave(wave)),
        Shape::Monophasic => lasting,
    };
    words += &format!(" from t\u{a0}=\u{a0}{}", typeset_value(timing.start, Time));
    let Train { period, listed, bursts } = &timing.train;
    let in_burst = bursts.map_or(timing.count, |bursts| bursts.pulses);
    match listed {
        _ if in_burst == 1 => {}
        Some(_) => words += &format!(", at {in_burst} listed times up to {}", time(timing.start_of(in_burst - 1))),
        None => words += &format!(", {in_burst} times, every {}", time(*period)),
    }
    if let Some(bursts) = bursts {
        words += &format!(", in {} bursts that began {} apart", timing.count / in_burst, time(bursts.period));
    }
    words
}

fn describe_wave(wave: Wave) -> String {
    let Some(Modulation { frequency, depth }) = wave.modulation else { return describe_carrier(wave) };
    let (frequency, depth) = (typeset_value(frequency, Frequency), typeset_value(depth, Fraction));
    format!("{}, modulated at {frequency} to a depth of {depth}", describe_carrier(wave))
}

fn describe_carrier(wave: Wave) -> String {
    let frequency = typeset_value(wave.frequency, Frequency);
    let angle = if wave.start_angle == 0.0 {
        String::new()
    } else {
        format!(" with a phase of {}", typeset_value(wave.start_angle, Angle))
    };
    match wave.kind {
        WaveKind::Sine => format!("a sine of {frequency}{angle}"),
        WaveKind::Square => format!("a square wave of {frequency}{angle}"),
        WaveKind::Noise { seed } => {
            format!("the standard deviation of Gaussian noise drawn at {frequency} (seed {seed})")
        }
    }
}
