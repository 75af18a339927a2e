//! The sizes in an SWC file: radii that could not conduct, and a unit that is not the micrometre.

use super::file::{SwcFile, SwcPoint};
use super::tree::SwcTree;
use crate::error::{Error, Result};
use crate::numerics::extent;
use crate::units::Dimension::Length;

/// The radius of a soma's tip, as a share of that of the point before it.
const TIP_RADIUS_SHARE: f64 = 1e-3;

/// Read as micrometres, a file is taken to be in nanometres if it passes all of these: a median radius of 20 um,
/// a width of 5 mm, and 20 points.
const SUSPECT_MEDIAN_RADIUS: f64 = 20e-4;
const SUSPECT_WIDTH: f64 = 0.5;
const SUSPECT_POINT_COUNT: usize = 20;

/// A soma of several points may end in a tip of no radius, which is given just enough to conduct.
pub fn blunt_soma_tips(points: &mut [SwcPoint], tree: &SwcTree) {
    for (tip, neighbours) in tree.neighbours.iter().enumerate() {
        let [neighbour] = neighbours[..] else { continue };
        if points[tip].is_soma() && points[neighbour].is_soma() && points[tip].radius == 0.0 {
            points[tip].radius = TIP_RADIUS_SHARE * points[neighbour].radius;
        }
    }
}

/// Refuses a file that was read as micrometres, if no cell is that large.
pub fn refuse_nanometres(file: &SwcFile) -> Result<()> {
    let median = median_radius(&file.points);
    let width = greatest_width(&file.points);
    if median > SUSPECT_MEDIAN_RADIUS && width > SUSPECT_WIDTH && file.points.len() > SUSPECT_POINT_COUNT {
        return Err(Error::input(format!(
            "{} looks like nanometres: in um it is {} across, with a median radius of {}",
            file.name,
            Length.show(width),
            Length.show(median)
        ))
        .help("set morphology.unit = \"nm\", or \"um\" if it really is that large"));
    }
    Ok(())
}

fn median_radius(points: &[SwcPoint]) -> f64 {
    let mut radii: Vec<f64> = points.iter().map(|point| point.radius).collect();
    let (_, median, _) = radii.select_nth_unstable_by(points.len() / 2, f64::total_cmp);
    *median
}

/// The longest side of the box that holds the points.
fn greatest_width(points: &[SwcPoint]) -> f64 {
    let width_along = |axis: usize| {
        let coordinates = points.iter().map(|point| point.place[axis]);
        extent(coordinates).map_or(0.0, |interval| interval.width())
    };
    (0..3).map(width_along).fold(0.0, f64::max)
}

/// Raises each radius to at least `minimum`.
pub fn raise_radii(points: &mut [SwcPoint], minimum: f64) {
    for point in points {
        point.radius = point.radius.max(minimum);
    }
}

/// Refuses a point through which no current could pass.
pub fn refuse_zero_radii(file: &SwcFile) -> Result<()> {
    let mut closed = file.points.iter().filter(|point| point.radius <= 0.0);
    let Some(first) = closed.next() else { return Ok(()) };
    Err(file
        .fault(first, format!("the radius is zero or negative, here and at {} later points", closed.count()))
        .help("mend them, or set morphology.minimum_radius, such as \"0.05 um\""))
}
