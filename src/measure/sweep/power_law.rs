//! The power law that a sweep over one parameter may follow.

use super::shard::Shard;
use super::table::Sweep;
use crate::measure::result::{Defined, Describe, Heading, Row, Table, label, result};
use crate::numerics::fit::Line;
use crate::numerics::{Point, extent};
use crate::units::{Dimension, Unit};
use std::collections::{HashMap, HashSet};

/// A straight line fits any two points, however often each is repeated.
const LEAST_POINTS: usize = 3;
/// No point may miss the law by more than this share of its value, nor of the whole range of the logarithm.
const GREATEST_MISS: f64 = 0.02;
/// A result whose logarithm changes less than this is a constant.
const LEAST_CHANGE: f64 = 1e-9;
/// No exponent is claimed to be better known than this.
const LEAST_EXPONENT_ERROR: f64 = 5e-6;

result! {
    /// `y = coefficient x^exponent`, where `x` is the parameter of a sweep and `y` its main result.
    pub struct PowerLaw {
        /// One half, for the velocity of a bare axon against its radius.
        pub exponent: f64 => label("exponent"),
        /// The value of `y` where `x` is 1.
        pub coefficient: f64 => label("coefficient"),
        /// From the scatter of the points and from their own errors.
        pub exponent_error: f64 => label("exponent error"),
        /// The unit of the parameter.
        pub x_unit: &'static str => label("x unit"),
        /// The unit of the result.
        pub y_unit: &'static str => label("y unit"),
        /// How many of the sweep's points had a result, and were fitted.
        pub points: usize => label("points"),
    }
}

/// Ratios of degrees Celsius, or of potentials, mean nothing.
fn has_true_zero(column: &Heading) -> bool {
    ![Dimension::Temperature, Dimension::Voltage].map(Unit::from).contains(&column.unit)
}

/// The line through `logarithms`, if they lie on one.
fn straight_line(logarithms: &[Point]) -> Option<Line> {
    let different: HashSet<u64> = logarithms.iter().map(|point| point.x.to_bits()).collect();
    if different.len() < LEAST_POINTS {
        return None;
    }
    let line = Line::through(logarithms)?;
    let change = extent(logarithms.iter().map(|point| point.y))?.width();
    let miss = logarithms.iter().map(|point| (point.y - line.at(point.x)).abs()).fold(0.0, f64::max);
    (change > LEAST_CHANGE && miss <= GREATEST_MISS * change.min(1.0)).then_some(line)
}

impl Sweep {
    /// The power law of the main result in the parameter, if there is one parameter and the points follow such a law.
    pub fn power_law(&self) -> Option<PowerLaw> {
        self.power_law_of(&Vec::from_iter(0..self.len()), 0).filter(|_| self.parameters().len() == 1)
    }

    /// The rows that share all parameters but the one in the column `varied`, in the order in which they first come.
    pub(crate) fn families(&self, varied: usize) -> Vec<Vec<usize>> {
        let (mut families, mut index_by_values) = (Vec::new(), HashMap::new());
        for row in 0..self.len() {
            let others = (0..self.parameters().len()).filter(|&column| column != varied);
            let values: Vec<String> = others.map(|column| format!("{:?}", self.table.cell(row, column))).collect();
            let index = *index_by_values.entry(values).or_insert(families.len());
            families.resize(families.len().max(index + 1), Vec::new());
            families[index].push(row);
        }
        families
    }

    /// A row for each family: its other parameters, and the power law in the one that is `varied`, if it follows one.
    pub(crate) fn power_laws(&self, varied: usize) -> Table {
        let mut laws = Table::default();
        for rows in self.families(varied) {
            let mut row = Row::default();
            let parameters = self.table.row(rows[0]).take(self.parameters().len()).enumerate();
            parameters
                .filter(|&(column, _)| column != varied)
                .for_each(|(_, (heading, value))| row.push(heading.clone(), value.clone()));
            row.extend(
                self.power_law_of(&rows, varied)
                    .map_or_else(|| Row::unknown(&PowerLaw::columns()), |law| law.facts().to_row()),
            );
            laws.push(&row.columns, row.values);
        }
        laws
    }

    fn power_law_of(&self, rows: &[usize], varied: usize) -> Option<PowerLaw> {
        let (parameter, headline) = (self.parameters().get(varied)?, self.headline()?);
        let result = &self.table.columns[headline];
        if !has_true_zero(parameter) || !has_true_zero(result) || self.header.shard != Shard::WHOLE {
            return None;
        }
        let (all_points, bars) = (self.table.points(varied, headline), self.error_bars(headline));
        let points = rows.iter().map(|&row| (all_points[row], bars[row])).filter(|(point, _)| !point.y.is_nan());
        // A cathodic threshold is negative throughout.
        let sign = points.clone().next()?.0.y.signum();
        let mut logarithms = Vec::new();
        let mut greatest_relative_error = 0.0f64;
        for (point, bar) in points {
            logarithms.push(Point::new(point.x.ln(), (sign * point.y).ln()));
            greatest_relative_error = greatest_relative_error.max(0.5 * bar.width() / point.y.abs());
        }
        let line = straight_line(&logarithms)?;
        let error_from_bars = greatest_relative_error / line.spread.sqrt();
        Some(PowerLaw {
            exponent: line.slope,
            coefficient: sign * line.intercept.exp(),
            exponent_error: line.slope_error.hypot(error_from_bars).max(LEAST_EXPONENT_ERROR),
            x_unit: parameter.unit.symbol,
            y_unit: result.unit.symbol,
            points: logarithms.len(),
        })
    }
}
