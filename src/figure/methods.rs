//! A methods paragraph for a manuscript, written from the real settings.

use super::typeset_quantity;
use crate::formats::input::model::library::LIBRARY;
use crate::formats::stored::file::VERSION;
use crate::measure::length_constant::LengthConstant;
use crate::measure::setup::Setup;
use crate::measure::velocity::{M_PER_S, Velocity};
use crate::model::channel::{Channel, DrivingForce};
use crate::model::geometry::{Geometry, Offset};
use crate::model::stimulus::{Action, Field, Shape, Stimulus};
use crate::model::{Material, Model};
use crate::units::Dimension::{self, *};
use crate::units::{significant_figures, with_error};

pub fn show(value: f64, dimension: Dimension) -> String {
    typeset_quantity(dimension.to_unit(value), dimension.unit())
}

fn listed(mut items: Vec<String>) -> String {
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

pub fn geometry(model: &Model) -> String {
    let (length, resistivity) =
        (show(model.geometry.section_length(0), Length), show(model.material().resistivity, Resistivity));
    match &model.geometry {
        Geometry::Patch { area } => format!("an isopotential patch of {}", show(*area, Area)),
        Geometry::Myelinated(fibre) => format!(
            "a myelinated fibre (the double cable of McIntyre, Richardson and Grill 2002, {} geometry) of outer diameter {}, with {} nodes {} apart",
            fibre.dimensions.source.name(),
            show(fibre.dimensions.diameter, Length),
            fibre.nodes,
            show(fibre.dimensions.spacing, Length),
        ),
        Geometry::Cable(cable) => {
            let [first, last] = [cable.sections[0].points[0].radius, cable.sections[0].last().radius]
                .map(|radius| show(radius, Length));
            let radius = if first == last {
                format!("of radius {first}")
            } else {
                format!("tapering in radius from {first} to {last}")
            };
            let shape = match (cable.sections.len(), &cable.swc_points) {
                (sections, Some(_)) => format!("a reconstructed cell of {sections} sections"),
                (1, _) => format!("an axon {length} long and {radius}"),
                (sections, _) => format!("an axon {length} long and {radius}, with {} branches", sections - 1),
            };
            let bath = Some(cable.outside_resistance).filter(|&resistance| resistance > 0.0);
            let bath = bath.map_or(String::new(), |r| {
                format!(", an extracellular resistance of {}", show(r, ResistancePerLength))
            });
            format!("{shape}, with an axial resistivity of {resistivity}{bath} and sealed ends")
        }
    }
}

pub fn channel(channel: &Channel) -> String {
    let mut speeds: Vec<String> = channel.gates.iter().map(|gate| significant_figures(gate.rate_factor, 4)).collect();
    speeds.dedup();
    let warmth = if speeds.iter().all(|speed| speed == "1") {
        String::new()
    } else {
        format!(", with rates multiplied by {} for the temperature", listed(speeds))
    };
    let current = match channel.driving_force {
        DrivingForce::Ohmic { reversal } => {
            format!("{}, reversing at {}", show(channel.maximum, ConductanceDensity), show(reversal, Voltage))
        }
        DrivingForce::CalciumNernst { .. } => {
            format!("{}, reversing at calcium's Nernst potential", show(channel.maximum, ConductanceDensity))
        }
        DrivingForce::ConstantField { .. } => format!("constant-field, {}", show(channel.maximum, Permeability)),
    };
    current + &warmth
}

/// Where each stretch that differs lies, and how it differs.
pub fn regions(model: &Model) -> Vec<String> {
    let (base, geometry) = (model.material(), &model.geometry);
    let place = |&index: &usize| {
        let extent = &model.regions.extents[index];
        let end = |word: &str, end: Option<Offset>| {
            end.map(|end| {
                format!("{word} {}", show(end.along(geometry.section_length(extent.section.unwrap_or(0))), Length))
            })
        };
        let branch = extent
            .section
            .zip(geometry.cable())
            .filter(|_| geometry.is_tree())
            .map(|(own, cable)| format!("on {}", cable.sections[own].name));
        let parts = [
            extent.swc_type.map(|kind| format!("in SWC type {kind}")),
            branch,
            end("from", extent.from),
            end("up to", extent.to),
        ];
        Some(parts.into_iter().flatten().collect::<Vec<_>>().join(" "))
            .filter(|words| !words.is_empty())
            .unwrap_or("everywhere".into())
    };
    let describe = |crate::model::RegionMaterial { material: own, regions: set }: &crate::model::RegionMaterial| {
        let numbers = |own: &Material| {
            [
                ("the radius", own.radius.unwrap_or(0.0), Length),
                ("the temperature", own.membrane.temperature, Temperature),
                ("the axial resistivity", own.resistivity, Resistivity),
                ("the capacitance", own.membrane.capacitance, SpecificCapacitance),
                ("the share of myelin", own.myelin, Fraction),
            ]
        };
        let changed = numbers(own).into_iter().zip(numbers(base)).filter(|(own, base)| own != base);
        let mut changes: Vec<String> =
            changed.map(|((name, value, dimension), _)| format!("{name} was {}", show(value, dimension))).collect();
        let (old, new) = (&base.membrane.channels, &own.membrane.channels);
        let is_same = |a: &Channel, b: &Channel| {
            a.same_mechanism(b) && (a.maximum, a.driving_force) == (b.maximum, b.driving_force)
        };
        changes.extend(
            new.iter()
                .filter(|a| !old.iter().any(|b| is_same(a, b)))
                .map(|own| format!("{} was {}", own.name, channel(own))),
        );
        changes.extend(
            old.iter()
                .filter(|a| new.iter().all(|b| a.name != b.name))
                .map(|gone| format!("there was no {}", gone.name)),
        );
        (!changes.is_empty())
            .then(|| format!("{}, {}", set.iter().map(place).collect::<Vec<_>>().join(" and "), listed(changes)))
    };
    model.regions.materials[1..].iter().filter_map(describe).collect()
}

pub fn stimulus(stimulus: &Stimulus, model: &Model) -> String {
    let (timing, amplitude) = (&stimulus.timing, show(stimulus.amplitude.unwrap_or(0.0), stimulus.dimension()));
    let mut words = match &stimulus.action {
        Action::Clamp => format!("a voltage clamp to {amplitude}"),
        Action::Electrode(Field::Point { distance, conductivity }) => {
            let mut all: Vec<String> = conductivity.iter().map(|&own| show(own, Conductivity)).collect();
            all.truncate(if conductivity.iter().all(|own| *own == conductivity[0]) { 1 } else { 3 });
            format!(
                "{amplitude} from a point electrode {} away, in a medium of {},",
                show(*distance, Length),
                listed(all)
            )
        }
        Action::Electrode(Field::Sampled(_)) => format!("{amplitude} from an electrode with tabulated potentials"),
        _ => format!("a current of {amplitude}"),
    };
    if !model.geometry.is_patch() && !matches!(stimulus.action, Action::Electrode(Field::Sampled(_))) {
        words += &match &model.geometry {
            Geometry::Myelinated(fibre) if !stimulus.is_electrode() => {
                let (dead, node) =
                    (usize::from(fibre.passive_ends), model.geometry.along(stimulus.at) / fibre.dimensions.spacing);
                format!(" into node {} (counting from 0)", (node.round() as usize).clamp(dead, fibre.nodes - 1 - dead))
            }
            geometry => format!(" at {}", geometry.describe(stimulus.at).replace(" um", " µm")),
        };
    }
    words += &match timing.shape {
        Shape::Waveform(_) => ", scaled by a waveform,".into(),
        Shape::Biphasic { .. } => format!(", biphasic with {} to a phase,", show(timing.duration, Time)),
        Shape::Monophasic if timing.duration.is_finite() => format!(" for {}", show(timing.duration, Time)),
        Shape::Monophasic => String::new(),
    };
    words += &format!(" from t\u{a0}=\u{a0}{}", show(timing.start, Time));
    words
        + &if timing.count > 1 {
            format!(", {} times, every {}", timing.count, show(timing.period, Time))
        } else {
            String::new()
        }
}

pub fn paragraph(
    setup: &Setup,
    membrane_name: &str,
    compartments: u64,
    velocity: Option<&Velocity>,
    lengths: Option<&LengthConstant>,
) -> String {
    let (model, membrane) = (&setup.model, setup.model.membrane());
    let entry = LIBRARY.membranes.find(membrane_name).ok().filter(|_| !["passive", "custom"].contains(&membrane_name));
    let basis = entry
        .map_or(String::new(), |entry| format!(", based on {},", entry.source.split(';').next().unwrap_or_default()));
    let channels = membrane.channels.iter().map(|own| format!("{} channels ({})", own.name, channel(own))).collect();
    let mut text = format!(
        "With loligo {VERSION} we simulated {}. The membrane{basis} was at {} and had a capacitance of {}. It passed current through {}. ",
        geometry(model),
        show(membrane.temperature, Temperature),
        show(membrane.capacitance, SpecificCapacitance),
        listed(channels),
    );
    match regions(model) {
        all if all.len() > 6 => {
            text += &format!("{} stretches differed from this, as the model file lists. ", all.len())
        }
        all if !all.is_empty() => text += &format!("This held except that {}. ", all.join("; and ")),
        _ => {}
    }
    if let Some(seed) = model.noise_seed {
        text += &format!("Gated channels were discrete Markov chains (seed {seed}). ");
    }
    let start = model.initial_potential.map_or("the computed resting state".into(), |v| show(v, Voltage));
    let stimuli = model.stimuli.iter().take(6).map(|own| stimulus(own, model));
    let stimuli: Vec<String> =
        stimuli.chain((model.stimuli.len() > 6).then(|| format!("{} more", model.stimuli.len() - 6))).collect();
    text += &match stimuli.is_empty() {
        true => format!("The run started from {start}, with no stimulus. "),
        false => format!("The run started from {start}, and the stimulus was {}. ", listed(stimuli)),
    };
    let staggered = if model.is_active() { " with staggered gates" } else { "" };
    let space = match model.geometry.cable() {
        Some(_) => format!(" on {compartments} compartments (Δx\u{a0}=\u{a0}{})", show(setup.dx, Length)),
        None if compartments > 1 => format!(" on {compartments} compartments"),
        None => String::new(),
    };
    text += &format!(
        "The equations were solved by the Crank–Nicolson method{staggered}{space}, with Δt\u{a0}=\u{a0}{}, for {}. ",
        show(setup.dt, Time),
        show(setup.steps as f64 * setup.dt, Time),
    );
    if let Some((found, (speed, error))) = velocity.and_then(|found| Some((found, found.speed?))) {
        let result = format!("{} m/s", with_error(M_PER_S * speed, M_PER_S * error));
        let kind = if model.is_uniform() {
            "steady conduction velocity, on a separate fibre of the same kind,"
        } else {
            "mean conduction velocity"
        };
        text += &format!("The {kind} was found from the times at which the spike crossed half its height");
        text += &match (found.rungs.last(), found.order.filter(|order| order.is_finite())) {
            (Some(finest), Some(order)) => format!(
                ", on {} grids, each twice as fine as the one before (the finest Δt was {}; observed order {order:.2}). Richardson extrapolation gave {result}. ",
                found.rungs.len(),
                show(finest.dt, Time),
            ),
            _ => format!(", and was {result}. "),
        };
    }
    if let Some(lambda) = lengths.and_then(|found| found.slope) {
        text += &format!(
            "The length constant, {}, was computed from the slope conductance at rest, and checked against the simulated steady response to a small current.",
            show(lambda, Length)
        );
    }
    text.trim_end().to_owned()
}
