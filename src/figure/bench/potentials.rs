//! Nernst potentials, and constant-field currents.

use super::axes::{curve_for_each, voltage_axis};
use crate::figure::caption::typeset_quantity;
use crate::figure::chart::{Axis, Curve, Figure, INK, Mark, Panel, series_colour};
use crate::measure::bench::potentials::{CurrentsAtVoltage, NernstPotentials};
use crate::model::ions::nernst;
use crate::numerics::Point;

/// Each ion's potential against its outside concentration, from a tenth to three times the given one, which is marked.
pub fn nernst_figure(potentials: &NernstPotentials) -> Figure {
    let temperature = potentials.temperature_degc;
    let concentration = Axis::logarithmic("Outside concentration", "mM");
    let mut panel = Panel::new(concentration, Axis::new("Nernst potential", "mV"));
    for (index, ion) in potentials.rows.iter().enumerate() {
        let colour = series_colour(index, potentials.rows.len());
        let at = |outside: f64| Point::new(outside, nernst(ion.valence.into(), ion.inside_mm, outside, temperature));
        panel.add(Mark::Line(vec![at(0.1 * ion.outside_mm), at(3.0 * ion.outside_mm)]), &colour, "");
        let label = format!("{}, {}", ion.ion, typeset_quantity(ion.potential_mv, "mV"));
        panel.add(Mark::Dots(vec![at(ion.outside_mm)]), colour, label);
    }
    Figure::new(format!("Nernst potentials, {}", typeset_quantity(temperature, "degC")), [panel])
}

/// The current of each ion and their sum, which is zero at the `resting_potential`.
pub fn constant_field_figure(rows: &[CurrentsAtVoltage], resting_potential: f64) -> Figure {
    let total = rows.iter().map(|row| Point::new(row.voltage_mv, row.current_ua_per_cm2)).collect();
    let mut curves = vec![Curve::new("total", total)];
    curves.extend(curve_for_each(rows, |row| &row.ions, |row, ion| Point::new(row.voltage_mv, ion.current_ua_per_cm2)));

    let mut panel = Panel::new(voltage_axis(), Axis::new("Outward current", "uA/cm2")).with_curves(curves);
    let label = format!("rest, {}", typeset_quantity(resting_potential, "mV"));
    panel.add(Mark::Dots(vec![Point::new(resting_potential, 0.0)]), INK, label);
    Figure::new("Constant-field currents", [panel])
}
