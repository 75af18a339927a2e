//! The sizes of regions that a material cannot hold, and that are drawn into the cable.

use super::extents::Region;
use crate::compat::OldWay;
use crate::error::Result;
use crate::formats::input::model::anatomy::radii::{read_radii, read_radius};
use crate::formats::input::model::anatomy::reshape::{
    radius_as_formula, reads_size, reshape, resize_sphere, size_formula,
};
use crate::formats::input::model::files::inputs::Inputs;
use crate::limits;
use crate::model::Regions;
use crate::model::extent::{Extent, stretches};
use crate::model::geometry::{Geometry, Position, Radii};
use crate::model::myelin::parts::PartKinds;
use crate::numerics::{Interval, extent};
use crate::units::Dimension::Length;

/// A formula of a size is drawn into each part that it holds for, and no more than so many of them.
const MOST_PARTS_REDRAWN: f64 = 5000.0;

/// Puts a formula in place of the two sizes of a taper, which runs from one end of the `region` to the other.
pub fn write_taper_as_formula(region: &mut Region, geometry: &Geometry) -> Result<()> {
    let Region { extent: covered, table } = region;
    let Some(size) = table.get("radius").or(table.get("diameter")).filter(|size| size.members().len() != 1).cloned()
    else {
        return Ok(());
    };
    let Some(Radii { start, end }) = read_radii(table)? else { return Ok(()) };
    let sections = (0..geometry.section_count()).filter(|&section| geometry.section_length(section) > 0.0);
    let spans: Vec<(usize, Interval)> =
        sections.filter_map(|section| Some((section, covered.span_on(geometry, section)?))).collect();
    let from_root = |&(section, span): &(usize, Interval)| {
        [span.low, span.high].map(|along| Length.to_unit(geometry.distance(Position::at(section, 0.0)) + along))
    };
    let has_two_ends = spans.len() == 1 || (covered.from.is_some() && covered.to.is_some());
    let Some(ends) =
        extent(spans.iter().flat_map(from_root)).filter(|_| has_two_ends && covered.kinds == PartKinds::ANY)
    else {
        return Err(size
            .fault("a taper runs over one stretch")
            .help("give it `from` and `to`, or `branch`, and name no parts"));
    };
    let mut radius = radius_as_formula(&format!("{start} + ({end} - {start})*(x - {})/{}", ends.low, ends.width()));
    radius.origin.clone_from(&size.origin);
    table.set("radius", radius);
    Ok(())
}

/// Draws the sizes that a material cannot hold: formulas, that of a spherical soma, and those that a formula reads.
pub fn redraw_cable(geometry: &mut Geometry, regions: &[Region], inputs: &mut Inputs) -> Result<()> {
    let draws_numbers = !inputs.rules.keeps(OldWay::PlainSizesNotDrawn);
    let last_reader =
        regions.iter().rposition(|region| draws_numbers && reads_size(&region.table, geometry)).unwrap_or(0);
    for (index, Region { extent, table }) in regions.iter().enumerate() {
        let has_sphere = geometry.soma_area > 0.0 && extent.kinds == PartKinds::ANY;
        if draws_numbers && has_sphere && extent.span_on(geometry, 0).is_some_and(|span| span.contains(0.0)) {
            resize_sphere(geometry, table)?;
        }
        let mut table = table.with_only(&["radius", "diameter"]);
        match size_formula(&table) {
            Some(formula) if geometry.short_form().is_some() => {
                return Err(formula
                    .fault("on a [myelinated] fibre a size is a plain number")
                    .help("write [axon] and [[myelin]]"));
            }
            Some(formula) if index < last_reader => formula.note_use(),
            Some(_) => {}
            None if index < last_reader => match read_radius(&table)? {
                Some(radius) => table.set("radius", radius_as_formula(&radius.to_string())),
                None => continue,
            },
            None => continue,
        }
        let spans = covered_spans(extent, geometry);
        if extent.kinds != PartKinds::ANY {
            limits::check(spans.len() as f64, MOST_PARTS_REDRAWN, "parts with a size by formula")
                .map_err(|error| regions[index].table.blame(error))?;
        }
        reshape(geometry, &table, inputs, &spans)?;
    }
    Ok(())
}

/// Each stretch that an `extent` covers, after the index of its section.
fn covered_spans(extent: &Extent, geometry: &Geometry) -> Vec<(usize, Interval)> {
    let on_section = |section: usize| -> Vec<(usize, Interval)> {
        if extent.kinds == PartKinds::ANY {
            return Vec::from_iter(extent.span_on(geometry, section).map(|span| (section, span)));
        }
        let all = stretches(std::slice::from_ref(extent), geometry, section);
        all.iter().filter(|stretch| !stretch.regions.is_empty()).map(|stretch| (section, stretch.span)).collect()
    };
    (0..geometry.section_count()).flat_map(on_section).collect()
}

/// If the regions leave a bare axon with one radius all along, that becomes its own, so that it is known to be uniform.
pub fn adopt_common_radius(geometry: &mut Geometry, regions: &mut Regions) {
    let own = geometry.is_uniform_fibre().then(|| 0.5 * geometry.first_diameter());
    let Some(radius) = regions.present_materials().find_map(|material| material.radius) else { return };
    let is_plain = !geometry.is_tree() && !geometry.has_myelin();
    if !is_plain || regions.present_materials().any(|material| material.radius.or(own) != Some(radius)) {
        return;
    }
    *geometry = geometry.straightened(geometry.sections[0].length(), Radii { start: radius, end: radius });
    regions.materials_mut().for_each(|material| material.radius = None);
}
