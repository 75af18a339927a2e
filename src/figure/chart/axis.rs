//! An axis's range, unit and ticks.

use super::Axis;
use crate::formats::output::wording::{handy, typeset};
use crate::numerics::extent;
use crate::units::{significant_figures, times_power_of_ten};

/// An axis with its range settled.
#[derive(Debug, Clone)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    log: bool,
    /// The power of ten that takes a value to the number shown.
    power: i32,
    pub title: String,
    names: Vec<String>,
    /// Below this lies a strip that is no part of the scale.
    pub floor: Option<f64>,
}

#[derive(Debug, Default)]
pub struct Ticks {
    pub labelled: Vec<(f64, String)>,
    pub minor: Vec<f64>,
}

fn superscript(power: i32) -> String {
    let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    power.to_string().chars().map(raised).collect()
}

impl Scale {
    /// `values` are the data. With `padded`, none lies on the frame.
    pub fn new(axis: &Axis, values: impl Iterator<Item = f64>, padded: bool) -> Scale {
        let log = axis.log && axis.range.is_none_or(|range| range.0 > 0.0);
        let warp = |value: f64| if log { value.log10() } else { value };
        let given = axis.range.and_then(|(low, high)| extent([warp(low), warp(high)]).map(|r| (r.low, r.high)));
        let (low, high) = given.or_else(|| extent(values.map(warp)).map(|r| (r.low, r.high))).unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = match high - low {
            _ if !axis.names.is_empty() => 0.5,
            span if span <= 1e-7 * size || size < 1e-200 => {
                if log || size < 1e-200 {
                    0.5
                } else {
                    0.05 * size
                }
            }
            span => {
                if padded && given.is_none() {
                    0.05 * span
                } else {
                    0.0
                }
            }
        };
        let [low, high] = [low - margin, high + margin].map(|end| if log { 10f64.powf(end) } else { end });
        let size = low.abs().max(high.abs());
        let (unit, mut power) = handy(&axis.unit, if log { (low * high).sqrt() / 2.0 } else { size });
        let mut unit = typeset(unit);
        let shown = times_power_of_ten(size, power);
        if !log && !(2e-3..1e6).contains(&shown) {
            let more = shown.log10().floor() as i32;
            (unit, power) = (format!("10{} {unit}", superscript(more)).trim_end().into(), power - more);
        }
        let title = if unit.is_empty() { axis.label.clone() } else { format!("{} ({unit})", axis.label) };
        Scale { low, high, log, power, title, names: axis.names.clone(), floor: None }
    }

    /// How far along the axis `value` is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        if self.log {
            (value / self.low).ln() / (self.high / self.low).ln()
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    /// Lowers the low end, to make a strip that holds no data.
    pub fn leave_room_below(&mut self) {
        self.floor = Some(self.low);
        self.low = if self.log {
            self.low * (self.low / self.high).powf(0.08)
        } else {
            self.low - 0.08 * (self.high - self.low)
        };
    }

    /// Widens one of two linear scales, so that a unit is as long on both in a frame of this `aspect`.
    pub fn equalise(x: &mut Scale, y: &mut Scale, aspect: f64) {
        let height = (y.high - y.low).max((x.high - x.low) / aspect);
        // The wider one's unit suits both.
        let (wider, other) = if x.high - x.low > y.high - y.low { (&*x, &mut *y) } else { (&*y, &mut *x) };
        if let (Some((name, _)), Some((_, unit))) = (other.title.split_once('('), wider.title.split_once('(')) {
            (other.title, other.power) = (format!("{name}({unit}"), wider.power);
        }
        for (scale, span) in [(x, height * aspect), (y, height)] {
            let middle = 0.5 * (scale.low + scale.high);
            (scale.low, scale.high) = (middle - 0.5 * span, middle + 0.5 * span);
        }
    }

    pub fn names(&self) -> usize {
        self.names.len()
    }

    fn holds(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    /// Round numbers, from the densest set to the sparsest.
    fn even_ticks(&self) -> impl Iterator<Item = Ticks> {
        let (low, high) = (times_power_of_ten(self.low, self.power), times_power_of_ten(self.high, self.power));
        let decade = ((high - low) / 10.0).log10().floor() as i32;
        let steps = (decade..decade + 3)
            .flat_map(|decade| [1.0, 2.0, 5.0].map(|mantissa| (times_power_of_ten(mantissa, decade), decade)));
        steps.filter(move |(step, _)| (high - low) / step <= 10.5).map(move |(step, decade)| {
            let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
            let decimals = (-decade).max(0) as usize;
            let tick = |i: i64| {
                (
                    times_power_of_ten(i as f64 * step, -self.power),
                    format!("{:.decimals$}", i as f64 * step).replace('-', "−"),
                )
            };
            Ticks { labelled: multiples.map(tick).collect(), minor: Vec::new() }
        })
    }

    fn log_ticks(&self) -> impl Iterator<Item = Ticks> {
        let (first, last) = (
            times_power_of_ten(self.low, self.power).log10().floor() as i32,
            times_power_of_ten(self.high, self.power).log10().ceil() as i32,
        );
        let at = move |mantissas: &[f64], every: i32| -> Vec<(f64, i32, f64)> {
            let all = (first..=last)
                .filter(|decade| decade % every == 0)
                .flat_map(|decade| mantissas.iter().map(move |&m| (m, decade)));
            all.map(|(m, decade)| (m, decade, times_power_of_ten(m, decade - self.power)))
                .filter(|tick| self.holds(tick.2))
                .collect()
        };
        let is_plain = first >= -4 && last <= 6;
        let choices: [(&[f64], i32); 7] =
            [(&[1.0, 2.0, 5.0], 1), (&[1.0], 1), (&[1.0], 2), (&[1.0], 5), (&[1.0], 10), (&[1.0], 50), (&[1.0], 200)];
        choices.into_iter().filter(move |choice| choice.0.len() == 1 || self.high < 300.0 * self.low).map(
            move |(mantissas, every)| {
                let text = |m: f64, decade: i32| match m {
                    _ if is_plain => significant_figures(times_power_of_ten(m, decade), 3),
                    1.0 => format!("10{}", superscript(decade)),
                    _ => format!("{m}×10{}", superscript(decade)),
                };
                let minor: &[f64] =
                    if last - first <= 9 { &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0] } else { &[1.0] };
                Ticks {
                    labelled: at(mantissas, every)
                        .into_iter()
                        .map(|(m, decade, value)| (value, text(m, decade)))
                        .collect(),
                    minor: at(minor, 1).into_iter().map(|tick| tick.2).collect(),
                }
            },
        )
    }

    /// The densest ticks on an axis of `length` whose labels, each taking `room`, keep apart.
    pub fn ticks(&self, length: f64, room: impl Fn(&str) -> f64) -> Ticks {
        let apart = |ticks: &Ticks| {
            let gap = |pair: &[(f64, String)]| (self.share(pair[1].0) - self.share(pair[0].0)) * length;
            ticks.labelled.windows(2).all(|pair| gap(pair) >= 0.5 * (room(&pair[0].1) + room(&pair[1].1)))
        };
        let named = (1..=self.names.len()).map(|every| {
            let labelled = self.names.iter().enumerate().step_by(every).map(|(i, name)| (i as f64, name.clone()));
            Ticks { labelled: labelled.collect(), minor: Vec::new() }
        });
        let logs = (self.log && self.high >= 6.0 * self.low).then(|| self.log_ticks()).into_iter().flatten();
        let mut ticks = named
            .chain(logs.filter(|ticks| ticks.labelled.len() > 1))
            .chain(self.even_ticks())
            .find(apart)
            .unwrap_or_default();
        ticks.labelled.retain(|tick| self.floor.is_none_or(|floor| tick.0 >= floor));
        ticks.minor.retain(|&tick| self.floor.is_none_or(|floor| tick >= floor));
        ticks
    }
}
