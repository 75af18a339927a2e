//! What the figures of the space-clamped experiments share.

use crate::figure::caption::typeset_quantity;
use crate::figure::chart::{Axis, Curve};
use crate::measure::result::Named;
use crate::numerics::Point;

pub fn voltage_axis() -> Axis {
    Axis::new("Membrane potential", "mV")
}

pub fn title(membrane: &str, temperature_degc: f64) -> String {
    format!("The {membrane} membrane, {}", typeset_quantity(temperature_degc, "degC"))
}

/// A curve for each of the `members` of the rows, such as their channels, with `point` giving its point in a row.
pub fn curve_for_each<Row, Member>(
    rows: &[Row],
    members: impl Fn(&Row) -> &[Named<Member>],
    point: impl Fn(&Row, &Member) -> Point,
) -> Vec<Curve> {
    let Some(first) = rows.first() else { return Vec::new() };
    let mut curves = Vec::new();
    for (index, member) in members(first).iter().enumerate() {
        let points = rows.iter().map(|row| point(row, &members(row)[index].value)).collect();
        curves.push(Curve::new(&member.name, points));
    }
    curves
}
