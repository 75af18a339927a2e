//! The keys that describe a field in the medium: that of an `[[electrode]]`, or of a recording contact.

use super::files::Files;
use super::item::Item;
use crate::error::Result;
use crate::formats::input::curve::{self, CurveAxes};
use crate::model::geometry::Geometry;
use crate::model::stimulus::Field;
use crate::numerics::Point;
use crate::units::Dimension::{Conductivity, Length};
use std::sync::Arc;

/// Of the medium, in mS/cm, where the table gives none: 500 ohm cm.
const DEFAULT_CONDUCTIVITY: f64 = 2.0;
/// A file gives the potentials for 1 mA, and a field holds them for 1 uA.
const MICROAMPS_PER_MILLIAMP: f64 = 1e3;
/// Sampled potentials must start and end within a thousandth of the fibre's length from its ends.
const LATEST_START: f64 = 1e-3;
const EARLIEST_END: f64 = 0.999;

/// The field of the point source, or of the sampled potentials, that a table describes.
pub fn read_field(table: &mut Item, geometry: &Geometry, files: &Files) -> Result<Field> {
    if geometry.is_patch() {
        return Err(table.fault("a patch has no extent, so it neither feels nor makes an outside field"));
    }
    if geometry.cable().is_some_and(|cable| cable.outside_resistance > 0.0) {
        return Err(table.fault("an infinite medium and axon.extracellular_resistance exclude each other"));
    }
    let Some(file_key) = table.get("potentials") else { return read_point_source(table) };
    if let Some(item) = table.get("distance").or(table.get("conductivity")) {
        return Err(item.fault("this describes a point source, and `potentials` takes its place"));
    }
    read_sampled_field(file_key, geometry, files)
}

fn read_point_source(table: &mut Item) -> Result<Field> {
    let distance = table.require_number("distance", "\"1 mm\"")?;
    let given = table.get_or_insert("conductivity", Item::quantity(DEFAULT_CONDUCTIVITY, Conductivity));
    match given.numbers()[..] {
        [isotropic] => Ok(Field::Point { distance, conductivity: [isotropic; 3] }),
        [x, y, z] => Ok(Field::Point { distance, conductivity: [x, y, z] }),
        _ => Err(given.fault("give one conductivity, or three: along x (the fibre), y and z (towards the electrode)")),
    }
}

fn read_sampled_field(file_key: &Item, geometry: &Geometry, files: &Files) -> Result<Field> {
    let file = files.read(file_key)?;
    let samples = curve::parse(&file.name, &file.text, CurveAxes::POTENTIALS).map_err(|error| file_key.blame(error))?;
    let first = samples[0].x;
    let last = samples[samples.len() - 1].x;
    let length = longest_path(geometry);
    if geometry.has_open_length() || first > LATEST_START * length || last < EARLIEST_END * length {
        let covered = format!("from {} to {}", Length.show(first), Length.show(last));
        return Err(file_key
            .fault(format!("the potentials run {covered}, and must cover the whole fibre"))
            .help("give the fibre a length, or a number of nodes, within them"));
    }
    let per_microamp = samples.iter().map(|sample| Point::new(sample.x, sample.y / MICROAMPS_PER_MILLIAMP));
    Ok(Field::Sampled(Arc::new(per_microamp.collect())))
}

/// The path distance from the root to the farthest tip.
fn longest_path(geometry: &Geometry) -> f64 {
    match geometry.cable() {
        Some(cable) => cable.sections[cable.farthest_tip()].end(),
        None => geometry.section_length(0),
    }
}
