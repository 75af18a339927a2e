//! A radius or a diameter that is a formula. It redraws the cable, as so many short cones that their error does not count.

use super::formula::WrittenFormula;
use super::item::Item;
use super::kind::{AllowedSign, Kind};
use crate::error::Result;
use crate::model::expression::Spot;
use crate::model::geometry::{CrossSection, Geometry, Section};
use crate::model::gradient::FINEST_STEP;
use crate::numerics::Interval;
use crate::numerics::polyline::Polyline;
use crate::units::Dimension::Length;
use std::sync::Arc;

/// How far the cones may miss the formula, as a share of the greatest radius.
const TOLERANCE: f64 = 1e-8;

/// The table of the formula, if `table` gives its size by one.
pub fn size_formula(table: &Item) -> Option<&Item> {
    table.get("radius").or(table.get("diameter")).filter(|size| size.is_table())
}

/// Gives the cable the size that the formula of `table` says, over the part of each section that `span_on` gives.
pub fn reshape(
    geometry: &mut Geometry,
    table: &Item,
    span_on: impl Fn(&Geometry, usize) -> Option<Interval>,
) -> Result<()> {
    let Some(item) = size_formula(table) else { return Ok(()) };
    let size = WrittenFormula::read(item, &Kind::Quantity(&[Length], AllowedSign::Positive), geometry)?;
    if size.formula.reads_size() && table.has("length") {
        return Err(item.fault("this is what gives the size, so it can depend only on x"));
    }
    if geometry.has_open_length() {
        return Err(item.fault("a size that is a formula needs the fibre's length").help("write axon.length"));
    }
    let radius_per_size = if table.has("radius") { 1.0 } else { 0.5 };
    let count = geometry.cable().map_or(0, |cable| cable.sections.len());
    let spans: Vec<Option<Interval>> = (0..count).map(|section| span_on(geometry, section)).collect();
    let Geometry::Cable(cable) = geometry else { return Ok(()) };
    for (section, span) in Arc::make_mut(&mut cable.sections).iter_mut().zip(spans) {
        let Some(span) = span.map(|span| Interval::new(span.low.max(0.0), span.high.min(section.length()))) else {
            continue;
        };
        if span.width() > 0.0 {
            section.points = redrawn(section, span, &size, radius_per_size)?;
        }
    }
    Ok(())
}

fn redrawn(
    section: &Section,
    span: Interval,
    size: &WrittenFormula,
    radius_per_size: f64,
) -> Result<Vec<CrossSection>> {
    let spot = |along: f64| Spot { distance: section.start + along, diameter: 2.0 * section.point_at(along).radius };
    let line = Polyline { span, finest_step: FINEST_STEP, tolerance: TOLERANCE };
    line.places().try_for_each(|along| size.checked_value(spot(along)).map(|_| ()))?;

    let with_size = |along: f64, size: f64| CrossSection { radius: radius_per_size * size, ..section.point_at(along) };
    let mut inside: Vec<CrossSection> = line
        .corners(|along| size.formula.at(spot(along)))
        .into_iter()
        .map(|corner| with_size(corner.x, corner.y))
        .collect();
    // The old points keep the section's bends in space.
    let bends = section.points.iter().filter(|point| span.low < point.along && point.along < span.high);
    inside.extend(bends.map(|bend| with_size(bend.along, size.formula.at(spot(bend.along)))));
    inside.sort_by(|a, b| a.along.total_cmp(&b.along));

    let mut points: Vec<CrossSection> = section.points.iter().filter(|point| point.along < span.low).copied().collect();
    points.extend((span.low > 0.0).then(|| section.point_at(span.low)));
    points.extend(inside);
    points.extend((span.high < section.length()).then(|| section.point_at(span.high)));
    points.extend(section.points.iter().filter(|point| point.along > span.high));
    Ok(points)
}
