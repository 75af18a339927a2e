//! A radius or a diameter that is a formula. The cable keeps it, and is redrawn with points that sketch it.

use super::radii::read_radius;
use crate::compat::{OldWay, Rules};
use crate::error::Result;
use crate::formats::input::curve::CurveAxes;
use crate::formats::input::model::files::inputs::Inputs;
use crate::formats::input::model::items::formula::WrittenFormula;
use crate::formats::input::model::items::item::Item;
use crate::formats::input::model::items::kind::{AllowedSign, Kind};
use crate::model::expression::Spot;
use crate::model::geometry::{CrossSection, Geometry, RadiusFormula, Section};
use crate::model::gradient::FINEST_STEP;
use crate::numerics::polyline::Polyline;
use crate::numerics::{Interval, Point};
use crate::units::Dimension::Length;
use std::f64::consts::PI;
use std::sync::Arc;

/// How far the points may miss the formula, as a share of the greatest radius: as a sketch, and if they are all there is.
const TOLERANCE_OF_A_SKETCH: f64 = 1e-3;
const TOLERANCE_OF_CONES: f64 = 1e-8;

/// The table of the formula, if `table` gives its size by one.
pub fn size_formula(table: &Item) -> Option<&Item> {
    table.get("radius").or(table.get("diameter")).filter(|size| size.is_table())
}

/// Gives the cable the size that the formula of `table` says, over `spans`, each after the index of its section.
pub fn reshape(geometry: &mut Geometry, table: &Item, inputs: &mut Inputs, spans: &[(usize, Interval)]) -> Result<()> {
    let Some(item) = size_formula(table) else { return Ok(()) };
    let axes = if table.has("radius") { CurveAxes::Radii } else { CurveAxes::Diameters };
    let size = match item.get("file") {
        Some(file_key) => WrittenFormula::of_sizes(item, inputs.profile(file_key, axes)?),
        None => read_size(item, geometry)?,
    };
    if size.formula.reads_size() && item.origin.key.as_deref().is_some_and(|key| !key.starts_with("region.")) {
        return Err(item.fault("this is what gives the size, so it can depend only on x"));
    }
    if geometry.open_length {
        return Err(item.fault("a size that is a formula needs the fibre's length").help("write axon.length"));
    }
    let radius_per_size = radius_per_size(table);
    // It could not be drawn again at another length.
    geometry.repeats = None;
    for &(index, span) in spans {
        let section = &mut Arc::make_mut(&mut geometry.sections)[index];
        let span = Interval::new(span.low.max(0.0), span.high.min(section.length()));
        if span.width() > 0.0 {
            let beneath = size.formula.reads_size().then(|| Arc::new(section.part(span)));
            let formula = RadiusFormula { span, formula: size.formula.clone(), radius_per_size, varies: true, beneath };
            check_reach(&size, Interval::new(section.start + span.low, section.start + span.high))?;
            redraw(section, formula, &size, inputs.rules)?;
        }
    }
    Ok(())
}

/// Refuses a measured profile that does not reach over all the `distances` that it is to hold for.
fn check_reach(size: &WrittenFormula, distances: Interval) -> Result<()> {
    /// As a share of the profile's length.
    const ROUNDING: f64 = 1e-6;
    let [first, .., last] = size.formula.corners() else { return Ok(()) };
    if (first.x - distances.low).max(distances.high - last.x) <= ROUNDING * (last.x - first.x) {
        return Ok(());
    }
    let [first, last, low, high] = [first.x, last.x, distances.low, distances.high].map(|x| Length.show(x));
    let fault =
        size.table.fault(format!("its table runs from {first} to {last}, and it is to hold from {low} to {high}"));
    Err(fault.help("positions count from the root; give a region the `from` and the `to` of its table"))
}

/// Gives a spherical soma the size that the region `table` says. A measured profile is of the cable alone.
pub fn resize_sphere(geometry: &mut Geometry, table: &Item) -> Result<()> {
    let radius = match size_formula(table) {
        Some(item) if item.has("file") => None,
        Some(item) => {
            let size = read_size(item, geometry)?
                .checked_value(Spot { distance: 0.0, diameter: geometry.first_diameter() })?;
            Some(radius_per_size(table) * size)
        }
        None => read_radius(table)?,
    };
    if let Some(radius) = radius {
        geometry.soma_area = 4.0 * PI * radius * radius;
        Arc::make_mut(&mut geometry.sections)[0].points.iter_mut().for_each(|point| point.radius = radius);
    }
    Ok(())
}

/// Whether the size of `table` is a formula of the size that is there already.
pub fn reads_size(table: &Item, geometry: &Geometry) -> bool {
    size_formula(table).is_some_and(|item| read_size(item, geometry).is_ok_and(|size| size.formula.reads_size()))
}

/// A `radius` that follows this `formula`, in cm.
pub fn radius_as_formula(formula: &str) -> Item {
    let mut radius = Item::empty_table();
    radius.set("formula", formula);
    radius.set("unit", "cm");
    radius
}

fn read_size(item: &Item, geometry: &Geometry) -> Result<WrittenFormula> {
    WrittenFormula::read(item, &Kind::Quantity(&[Length], AllowedSign::Positive), geometry)
}

fn radius_per_size(table: &Item) -> f64 {
    if table.has("radius") { 1.0 } else { 0.5 }
}

fn redraw(section: &mut Section, radius: RadiusFormula, size: &WrittenFormula, rules: Rules) -> Result<()> {
    let (span, is_a_sketch) = (radius.span, !rules.keeps(OldWay::FormulasAsCones));
    let tolerance = if is_a_sketch { TOLERANCE_OF_A_SKETCH } else { TOLERANCE_OF_CONES };
    let line = Polyline { span, finest_step: FINEST_STEP, tolerance, looks_closer: is_a_sketch };
    let size_at = |along: f64| size.checked_value(radius.spot_at(section.start, along));
    let sampled = line.places().map(size_at).collect::<Result<Vec<f64>>>()?;
    let at = |along: f64| size.formula.at(radius.spot_at(section.start, along));
    let measured = size.formula.corners().iter().map(|corner| corner.x - section.start);
    let measured = measured.filter(|&along| span.low < along && along < span.high);
    let corners = match size.formula.corners() {
        [] => line.corners(at),
        _ => Ok([span.low]
            .into_iter()
            .chain(measured)
            .chain([span.high])
            .map(|along| Point::new(along, at(along)))
            .collect()),
    };
    let corners = corners.map_err(|error| size.table.blame(error))?;
    corners.iter().try_for_each(|corner| size_at(corner.x).map(drop))?;

    let with_radius = |along: f64, radius: f64| CrossSection { radius, ..section.point_at(along) };
    let mut inside: Vec<CrossSection> =
        corners.iter().map(|corner| with_radius(corner.x, radius.radius_per_size * corner.y)).collect();
    // The old points keep the section's bends in space.
    let bends = section.points.iter().filter(|point| span.low < point.along && point.along < span.high);
    let is_at_a_corner = |along: f64| {
        let next = corners.partition_point(|corner| corner.x < along);
        corners[next.saturating_sub(1)..].iter().take(2).any(|corner| section.is_same_place(corner.x, along))
    };
    let bends = bends.filter(|bend| !(is_a_sketch && is_at_a_corner(bend.along)));
    inside.extend(bends.map(|bend| with_radius(bend.along, radius.radius_at(section.start, bend.along))));
    inside.sort_by(|a, b| a.along.total_cmp(&b.along));

    let beyond = if is_a_sketch { section.radius_beyond(span.high) } else { section.radius_at(span.high) };
    let mut points: Vec<CrossSection> = section.points.iter().filter(|point| point.along < span.low).copied().collect();
    points.extend((span.low > 0.0).then(|| with_radius(span.low, section.radius_at(span.low))));
    points.extend(inside);
    points.extend((span.high < section.length()).then(|| with_radius(span.high, beyond)));
    points.extend(section.points.iter().filter(|point| point.along > span.high));
    section.points = points;
    if is_a_sketch {
        let varies = corners.len() > 2 || sampled.iter().any(|&size| size != sampled[0]);
        section.add_formula(RadiusFormula { varies, ..radius });
    }
    Ok(())
}
