//! Measured points on a figure: finding the columns that belong on its axes, and converting them.

use super::sizes::diameters_per_unit;
use crate::error::{Error, Result};
use crate::figure::chart::{Axis, Figure, INK, Mark, Measurement, PALETTE, Panel, converted_span};
use crate::formats::input::measurements::{MeasuredColumn, MeasuredTable};
use crate::numerics::{Point, extent};
use crate::units::Conversion;

/// Whether the heading of `column` has a word of the label of `axis`, or both are of a fibre's size.
fn is_named_after(column: &MeasuredColumn, axis: &Axis) -> bool {
    const SHORTEST_WORD: usize = 4;
    let name = column.name.to_lowercase();
    let is_size = diameters_per_unit(&name).is_some() && diameters_per_unit(&axis.label).is_some();
    is_size || axis.label.to_lowercase().split(' ').any(|word| word.len() >= SHORTEST_WORD && name.contains(word))
}

/// The columns whose unit suits `axis`, other than `taken`: those that are named after it, if any is.
fn columns_for<'a>(table: &'a MeasuredTable, axis: &Axis, taken: Option<&MeasuredColumn>) -> Vec<&'a MeasuredColumn> {
    let is_free = |column: &&MeasuredColumn| !taken.is_some_and(|taken| std::ptr::eq(taken, *column));
    let fits = |column: &&MeasuredColumn| {
        Conversion::between(&column.unit, &axis.unit).is_some() && (axis.unit.is_empty() || !column.unit.is_empty())
    };
    let fitting: Vec<&MeasuredColumn> = table.columns.iter().filter(is_free).filter(fits).collect();
    let named: Vec<&MeasuredColumn> = fitting.iter().copied().filter(|column| is_named_after(column, axis)).collect();
    if named.is_empty() { fitting } else { named }
}

/// What takes a value of `column` to its place on `axis`.
fn onto_axis(column: &MeasuredColumn, axis: &Axis) -> impl Fn(f64) -> f64 {
    let conversion = Conversion::between(&column.unit, &axis.unit).expect("the column was chosen for its unit");
    let sizes = diameters_per_unit(&column.name).zip(diameters_per_unit(&axis.label));
    let factor = sizes.map_or(1.0, |(of_column, of_axis)| of_column / of_axis);
    // Thresholds of a cathode are often written with no sign.
    let is_flipped = axis.is_negated && column.values.iter().any(|&value| value < 0.0);
    move |value| factor * conversion.apply(value) * if is_flipped { -1.0 } else { 1.0 }
}

fn measurements(x: &MeasuredColumn, y: &MeasuredColumn, panel: &Panel) -> Vec<Measurement> {
    let (onto_x, onto_y) = (onto_axis(x, &panel.x), onto_axis(y, &panel.y));
    let in_row = |row: usize| Measurement {
        point: Point::new(onto_x(x.values[row]), onto_y(y.values[row])),
        x_bar: converted_span(x.bars[row], &onto_x),
        y_bar: converted_span(y.bars[row], &onto_y),
    };
    (0..x.values.len())
        .map(in_row)
        .filter(|measured| !measured.point.x.is_nan() && !measured.point.y.is_nan())
        .collect()
}

/// Black, or else the last colour of the palette that `panel` has not used.
fn unused_colour(panel: &Panel) -> &'static str {
    let mut choices = [INK].into_iter().chain(PALETTE.into_iter().rev().skip(2));
    choices.find(|&colour| panel.layers.iter().all(|layer| layer.colour != colour)).unwrap_or(INK)
}

/// Makes `axis` show all of `values`.
fn make_room(axis: &mut Axis, values: impl Iterator<Item = f64>, is_range_fixed: bool) {
    let Some(span) = extent(values) else { return };
    if span.low <= 0.0 && !is_range_fixed {
        axis.scale = Default::default();
    }
    if !is_range_fixed {
        axis.range = axis.range.and_then(|range| extent([range.low, range.high, span.low, span.high]));
    }
}

/// False if `table` has nothing for this panel's axes.
fn add_to_panel(panel: &mut Panel, table: &MeasuredTable) -> bool {
    // Where both axes are lengths, a column that is named after y must not be taken for x.
    let is_of_y = |column: &&&MeasuredColumn| is_named_after(column, &panel.y) && !is_named_after(column, &panel.x);
    let candidates = columns_for(table, &panel.x, None);
    let Some(&x) = candidates.iter().find(|column| !is_of_y(column)) else { return false };
    let ys = columns_for(table, &panel.y, Some(x));
    for y in &ys {
        let all = measurements(x, y, panel);
        let is_map = panel.is_heat_map();
        make_room(&mut panel.x, all.iter().map(|measured| measured.point.x), is_map);
        make_room(&mut panel.y, all.iter().map(|measured| measured.point.y), is_map);
        let label = if ys.len() == 1 { table.label.clone() } else { format!("{}, {}", table.label, y.name) };
        let colour = if is_map { PALETTE[1] } else { unused_colour(panel) };
        panel.add(Mark::Measurements(all), colour, label);
    }
    !ys.is_empty()
}

/// Adds the points of `table` to every panel for whose axes it has columns.
pub fn add_measurements(figure: &mut Figure, table: &MeasuredTable) -> Result<()> {
    let mut is_shown = false;
    for panel in figure.panels.iter_mut().filter(|panel| panel.depth.is_none() && panel.x.names.is_empty()) {
        is_shown |= add_to_panel(panel, table);
    }
    let Some(Panel { x, y, .. }) = figure.panels.first().filter(|_| !is_shown) else { return Ok(()) };
    let heading =
        |name: &str, unit: &str| if unit.is_empty() { format!("`{name}`") } else { format!("`{name} ({unit})`") };
    let held: Vec<String> = table.columns.iter().map(|column| heading(&column.name, &column.unit)).collect();
    let [x, y] = [x, y].map(|axis| heading(&axis.label.to_lowercase(), &axis.unit));
    let fault = format!("{} has no columns for the axes of this figure; it has {}", table.name, held.join(", "));
    Err(Error::input(fault).help(format!("head one column {x} and another {y}, or give other units of the same kinds")))
}
