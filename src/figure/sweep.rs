//! A sweep as a curve, a family of curves or a map.

use super::caption::typeset_quantity;
use super::chart::{
    Appearance, Axis, Cells, DotWithError, Figure, INK, MOST_LEGEND_ENTRIES, Mark, Panel, series_colour,
};
use crate::error::{Error, Result, excerpt};
use crate::formats::output::wording::label;
use crate::measure::sweep::Sweep;
use crate::measure::table::{Datum, unit_of};
use crate::numerics::{Interval, Point, extent};
use crate::units::{split_key, with_error};
use std::collections::HashMap;

/// Beyond this many, a family of curves is hard to read.
const MOST_CURVES: usize = 8;

/// The column that `typed` names, with or without its unit; by default the main result.
pub fn column<'a>(sweep: &'a Sweep, typed: Option<&str>) -> Result<&'a str> {
    let Some(typed) = typed else { return Ok(sweep.headline()) };
    let results = sweep.table.columns.iter().enumerate().skip(sweep.parameters);
    let is_numeric =
        |&(i, _): &(usize, &String)| (0..sweep.table.rows.len()).all(|row| sweep.table.cell(row, i).text().is_none());
    let known: Vec<&str> = results.filter(is_numeric).map(|(_, name)| name.as_str()).collect();
    let is_meant = |name: &&str| [name, split_key(name).0].iter().any(|own| own.eq_ignore_ascii_case(typed));
    known
        .iter()
        .copied()
        .find(is_meant)
        .ok_or_else(|| Error::input(format!("this sweep has no `{}`; it holds {}", excerpt(typed), known.join(", "))))
}

fn in_words(datum: &Datum, column: &str) -> String {
    datum.number().map_or_else(
        || datum.text().unwrap_or_default().chars().take(24).collect(),
        |value| typeset_quantity(value, unit_of(column)),
    )
}

/// The axis of a parameter, and each row's place on it.
fn parameter_axis(sweep: &Sweep, index: usize) -> (Axis, Vec<f64>) {
    let name = &sweep.table.columns[index];
    let (mut axis, mut places) = (Axis::of(name), sweep.table.numbers(name));
    if places.iter().any(|place| place.is_nan()) {
        for (row, place) in places.iter_mut().enumerate() {
            let word = in_words(sweep.table.cell(row, index), name);
            *place = axis.names.iter().position(|known| *known == word).unwrap_or(axis.names.len()) as f64;
            axis.names.extend((*place as usize == axis.names.len()).then_some(word));
        }
        axis.unit.clear();
    } else if let Some((low, high)) = extent(places.iter().copied()).map(|r| (r.low, r.high)) {
        // Logarithmic where that spreads the points more evenly.
        let levels = levels(&places);
        let middle = 0.5 * (levels[levels.len() / 2] + levels[(levels.len() - 1) / 2]);
        axis.log = low > 0.0
            && high >= 6.0 * low
            && unit_of(name) != "degC"
            && middle < 0.5 * ((low * high).sqrt() + 0.5 * (low + high));
    }
    (axis, places)
}

fn levels(places: &[f64]) -> Vec<f64> {
    let mut levels = places.to_vec();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    levels
}

/// The rows in groups that share all parameters but the first, each with its label.
fn families(sweep: &Sweep) -> Vec<(String, Vec<usize>)> {
    let (mut groups, mut known): (Vec<(String, Vec<usize>)>, _) = (Vec::new(), HashMap::new());
    for row in 0..sweep.table.rows.len() {
        let others = || sweep.table.cells(row).take(sweep.parameters).skip(1);
        let group = *known.entry(format!("{:?}", others().collect::<Vec<_>>())).or_insert(groups.len());
        if group == groups.len() {
            let word = |(name, datum): (&String, &Datum)| match (sweep.parameters, unit_of(name)) {
                (2, unit) if !unit.is_empty() && group > 0 => in_words(datum, name),
                _ => format!("{} {}", label(name), in_words(datum, name)),
            };
            groups.push((others().map(word).collect::<Vec<_>>().join(", "), Vec::new()));
        }
        groups[group].1.push(row);
    }
    groups
}

fn need_results(sweep: &Sweep, column: &str) -> Result<()> {
    if sweep.table.rows.is_empty() || sweep.parameters().is_empty() || column.is_empty() {
        return Err(Error::input("the sweep has no results to draw"));
    }
    Ok(())
}

pub fn curves(sweep: &Sweep, column: &str, range: Option<Interval>) -> Result<Figure> {
    need_results(sweep, column)?;
    let ((x, places), mut values, mut bars) =
        (parameter_axis(sweep, 0), sweep.table.numbers(column), sweep.bars(column));
    let law = sweep.fit().filter(|_| column == sweep.headline());
    let mut y = Axis::of(column).within(range);
    // A logarithmic axis can only show the size of negative values.
    if law.is_some_and(|law| law.coefficient < 0.0) {
        values.iter_mut().for_each(|value| *value = -*value);
        bars.iter_mut().for_each(|bar| *bar = (-bar.1, -bar.0));
        (y.label, y.range) =
            (format!("Minus {}", label(column)), range.map(|range| Interval::new(-range.high, -range.low)));
    }
    let mut groups = families(sweep);
    let is_scatter = groups.len() > 1 && groups.iter().all(|group| group.1.len() == 1) && levels(&places).len() > 1;
    if is_scatter {
        groups = vec![(String::new(), (0..places.len()).collect())];
    }
    let is_wide = extent(values.iter().copied())
        .map(|r| (r.low, r.high))
        .is_some_and(|(low, high)| low > 0.0 && high > if x.log { 6.0 } else { 100.0 } * low);
    let y = Axis { log: law.is_some() || is_wide, ..y };
    let mut panel = Panel::new(Axis { log: x.log || law.is_some(), ..x }, y);
    if let Some((law, (low, high))) = law.zip(extent(places.iter().copied()).map(|r| (r.low, r.high))) {
        let line = [low, high].map(|x| Point::new(x, law.coefficient.abs() * x.powf(law.exponent)));
        let exponent = with_error(law.exponent, law.exponent_error).replace('-', "−");
        panel.add(Mark::Line(line.into()), series_colour(1, 2), format!("power law, exponent {exponent}"));
    }
    let count = groups.len();
    for (i, (name, mut rows)) in groups.into_iter().enumerate() {
        rows.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        let points: Vec<Point> = rows.iter().map(|&row| Point::new(places[row], values[row])).collect();
        if law.is_none() && panel.x.names.is_empty() && !is_scatter {
            panel.add(Mark::Line(points.clone()), series_colour(i, count), "");
        }
        let name = if i % count.div_ceil(MOST_LEGEND_ENTRIES) == 0 { name } else { String::new() };
        panel.add(
            Mark::DotsWithErrors(
                points
                    .into_iter()
                    .zip(&rows)
                    .map(|(point, &row)| DotWithError { point, error_bar: Interval::new(bars[row].0, bars[row].1) })
                    .collect(),
            ),
            series_colour(i, count),
            name,
        );
    }
    let missing: Vec<usize> = (0..values.len()).filter(|&row| values[row].is_nan()).collect();
    if !missing.is_empty() {
        let outcome = sweep.table.index("outcome").unwrap_or(usize::MAX);
        let reasons: std::collections::BTreeSet<&str> =
            missing.iter().map(|&row| sweep.table.cell(row, outcome).text().unwrap_or("not measured")).collect();
        let label = Vec::from_iter(reasons).join(", ").replace('_', " ").replace("conducts", "not measured");
        panel.add(Mark::Crosses(levels(&missing.iter().map(|&row| places[row]).collect::<Vec<_>>())), INK, label);
    }
    Ok(Figure::new("", [panel]))
}

pub fn map(sweep: &Sweep, column: &str, range: Option<Interval>, style: &Appearance) -> Result<Figure> {
    need_results(sweep, column)?;
    if sweep.parameters != 2 {
        return Err(Error::input(format!("a map needs a sweep over two keys, and this one has {}", sweep.parameters)));
    }
    // For each axis: its ends, each row's level, and the level that each cell shows.
    let side = |index: usize, count: usize| {
        let (axis, places) = parameter_axis(sweep, index);
        let warp = |value: f64| if axis.log { value.ln() } else { value };
        let places: Vec<f64> = places.into_iter().map(warp).collect();
        let levels = levels(&places);
        let borders: Vec<f64> = levels.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
        let (first, last) = (levels[0], levels[levels.len() - 1]);
        let ends = borders
            .first()
            .zip(borders.last())
            .map_or((first - 0.5, last + 0.5), |(a, b)| (2.0 * first - a, 2.0 * last - b));
        let level = |place: f64| borders.partition_point(|&border| border < place);
        let shown: Vec<usize> =
            (0..count).map(|i| level(ends.0 + (ends.1 - ends.0) * (i as f64 + 0.5) / count as f64)).collect();
        let ends = if axis.log { (ends.0.exp(), ends.1.exp()) } else { ends };
        let range = if axis.names.is_empty() { ends } else { (first, last) };
        (
            axis.within(Interval::new(range.0, range.1)),
            Interval::new(ends.0, ends.1),
            places.into_iter().map(level).collect::<Vec<_>>(),
            shown,
        )
    };
    let ((x, across, columns, shown_columns), (y, up, rows, shown_rows)) =
        (side(0, style.finest_grid().columns), side(1, style.finest_grid().rows));
    let values: HashMap<(usize, usize), f64> = columns.into_iter().zip(rows).zip(sweep.table.numbers(column)).collect();
    let cell = |column: usize, row: usize| values.get(&(column, row)).copied().unwrap_or(f64::NAN);
    let cells: Vec<f64> =
        shown_rows.iter().flat_map(|&row| shown_columns.iter().map(move |&column| cell(column, row))).collect();
    let mut panel = Panel { colour_bar: Some(Axis::of(column).within(range)), ..Panel::new(x, y) };
    let blank = if cells.iter().any(|value| value.is_nan()) { "not measured" } else { "" };
    panel.add(
        Mark::Heat(Cells { values: cells, columns: shown_columns.len(), x: across, y: up, smooth: false }),
        INK,
        blank,
    );
    Ok(Figure::new("", [panel]))
}

/// Curves; a map if two keys would make too many of them.
pub fn usual(sweep: &Sweep, column: &str, range: Option<Interval>, style: &Appearance) -> Result<Figure> {
    let groups = families(sweep);
    match sweep.parameters == 2 && groups.len() > MOST_CURVES && groups[0].1.len() > 1 {
        true => map(sweep, column, range, style),
        false => curves(sweep, column, range),
    }
}
