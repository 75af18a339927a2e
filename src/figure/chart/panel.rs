//! A figure as a description: panels, each with its axes and its layers of data.

use super::axis::Axis;
use super::colours::series_colour;
use super::mark::Mark;
use crate::numerics::Point;

/// A longer family of curves is a scale of colours, of which the legend names about this many.
pub const MOST_LEGEND_ENTRIES: usize = 12;

/// A line, with its label for the legend.
#[derive(Debug, Clone)]
pub struct Curve {
    pub label: String,
    pub points: Vec<Point>,
}

impl Curve {
    pub fn new(label: impl Into<String>, points: Vec<Point>) -> Curve {
        Curve { label: label.into(), points }
    }
}

/// A mark in its colour.
#[derive(Debug, Clone)]
pub struct Layer {
    pub mark: Mark,
    pub colour: String,
    /// For the legend, which leaves out a layer whose label is empty.
    pub label: String,
}

/// A pair of axes and the data between them.
#[derive(Debug, Clone, Default)]
pub struct Panel {
    pub x: Axis,
    pub y: Axis,
    pub colour_bar: Option<Axis>,
    /// Later ones are drawn over earlier ones.
    pub layers: Vec<Layer>,
    /// Whether a unit is as long on both axes. It holds only for a panel that is alone in its figure.
    pub equal_units: bool,
}

impl Panel {
    pub fn new(x: Axis, y: Axis) -> Panel {
        Panel { x, y, ..Panel::default() }
    }

    /// Adds a layer. With an empty `label` the legend leaves it out.
    pub fn add(&mut self, mark: Mark, colour: impl Into<String>, label: impl Into<String>) {
        self.layers.push(Layer { mark, colour: colour.into(), label: label.into() });
    }

    /// Adds a line for each of `curves`, each in a different colour.
    pub fn with_curves(mut self, curves: impl IntoIterator<Item = Curve>) -> Panel {
        let curves: Vec<Curve> = curves.into_iter().collect();
        let count = curves.len();
        for (index, curve) in curves.into_iter().enumerate() {
            let is_in_legend = index % count.div_ceil(MOST_LEGEND_ENTRIES) == 0 || index + 1 == count;
            let label = if is_in_legend { curve.label } else { String::new() };
            self.add(Mark::Line(curve.points), series_colour(index, count), label);
        }
        self
    }

    pub(super) fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.layers.iter().map(|layer| &layer.mark)
    }
}

/// Panels, one above another, under a title.
#[derive(Debug, Clone)]
pub struct Figure {
    pub title: String,
    pub panels: Vec<Panel>,
}

impl Figure {
    pub fn new(title: impl Into<String>, panels: impl IntoIterator<Item = Panel>) -> Figure {
        Figure { title: title.into(), panels: panels.into_iter().collect() }
    }
}
