//! The distinct membranes of a mesh.

use crate::model::Model;
use crate::model::channel::{Channel, DrivingForce};
use crate::model::ions::Ion;
use crate::model::membrane::Membrane;

/// The model's distinct membranes, each given every channel that any has, and the index among
/// them of each material.
pub fn align(model: &Model) -> (Vec<Membrane>, Vec<u32>) {
    let mut all: Vec<&Channel> = Vec::new();
    for channel in model.materials().flat_map(|material| &material.membrane.channels) {
        if !all.iter().any(|known| known.same_mechanism(channel)) {
            all.push(channel);
        }
    }
    let pool = model.materials().find_map(|material| material.membrane.calcium);
    let mut kinds = Vec::new();
    let kind_of = |own: &Membrane| {
        let local = |&channel: &&Channel| {
            let found = own.channels.iter().find(|own| own.same_mechanism(channel));
            found.cloned().unwrap_or_else(|| Channel { maximum: 0.0, ..channel.clone() })
        };
        let membrane =
            Membrane { channels: all.iter().map(local).collect(), calcium: own.calcium.or(pool), ..own.clone() };
        kinds.iter().position(|known| *known == membrane).unwrap_or_else(|| {
            kinds.push(membrane);
            kinds.len() - 1
        }) as u32
    };
    let indices = model.materials().map(|material| &material.membrane).map(kind_of).collect();
    (kinds, indices)
}

/// The membrane of a node whose half cells, given with their areas, differ.
pub fn blend(parts: &[(&Membrane, f64)]) -> Membrane {
    let mean = |weight: &dyn Fn(&Membrane) -> f64, value: &dyn Fn(&Membrane) -> f64| {
        let total: f64 = parts.iter().map(|(part, area)| area * weight(part)).sum();
        let sum: f64 = parts.iter().map(|(part, area)| area * weight(part) * value(part)).sum();
        if total > 0.0 { sum / total } else { value(parts[0].0) }
    };
    let mut mixed = parts[0].0.clone();
    mixed.capacitance = mean(&|_| 1.0, &|part| part.capacitance);
    for (c, channel) in mixed.channels.iter_mut().enumerate() {
        let density = |part: &Membrane| part.channels[c].maximum;
        channel.maximum = mean(&|_| 1.0, &density);
        if let DrivingForce::Ohmic { reversal } = &mut channel.driving_force {
            *reversal = mean(&density, &|part| part.channels[c].driving_force.reversal(0.0));
        }
        for (g, gate) in channel.gates.iter_mut().enumerate() {
            gate.rate_factor = mean(&density, &|part| part.channels[c].gates[g].rate_factor);
        }
    }
    mixed
}

/// Whether the two are one membrane at different densities, so that [`blend`] is exact.
pub fn can_blend(a: &Membrane, b: &Membrane) -> bool {
    let same_drive = |(a, b): (&Channel, &Channel)| {
        matches!(a.driving_force, DrivingForce::Ohmic { .. }) || a.driving_force == b.driving_force
    };
    let calcium = |own: &Membrane| {
        own.channels.iter().filter(|c| c.ion == Some(Ion::Calcium)).map(|c| c.maximum).collect::<Vec<_>>()
    };
    a.gates().zip(b.gates()).all(|(a, b)| a.rate_factor == b.rate_factor)
        && a.channels.iter().zip(&b.channels).all(same_drive)
        && (a.calcium.is_none() || (a.calcium == b.calcium && calcium(a) == calcium(b)))
}
