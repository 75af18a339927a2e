//! A small chart layer: panels of lines, points and heat maps, drawn as SVG. Lengths are in points.

mod axis;
mod canvas;
mod font;
mod layers;
mod layout;
pub mod render;

pub use canvas::escape;
pub use font::has_letter;

use crate::formats::output::wording::label;
use crate::measure::table::unit_of;

/// Okabe and Ito's colours, which stay apart under colour blindness.
const PALETTE: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
pub const INK: &str = "#000000";

/// The colour of curve `i` of `count`. Too many for the palette are shades of one scale.
pub fn colour(i: usize, count: usize) -> String {
    match count <= PALETTE.len() {
        true => PALETTE[i % PALETTE.len()].into(),
        false => format!("#{:x}", colorous::VIRIDIS.eval_continuous(0.9 * i as f64 / (count - 1) as f64)),
    }
}

/// What the user may choose for any figure.
#[derive(Debug, Clone)]
pub struct Style {
    pub width_mm: f64,
    pub dpi: f64,
    /// In place of the figure's own. An empty one leaves it out.
    pub title: Option<String>,
    pub colours: colorous::Gradient,
}

impl Default for Style {
    fn default() -> Self {
        Style { width_mm: 160.0, dpi: 200.0, title: None, colours: colorous::VIRIDIS }
    }
}

impl Style {
    /// How many cells a plot has room for across and down, so that none is smaller than a pixel.
    pub fn cells(&self) -> (usize, usize) {
        let pixels = self.width_mm / 25.4 * self.dpi;
        ((0.55 * pixels).clamp(20.0, 1200.0) as usize, (0.36 * pixels).clamp(20.0, 800.0) as usize)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Axis {
    pub label: String,
    /// As results give it. The axis shows a multiple that suits its range.
    pub unit: String,
    pub log: bool,
    /// By default, that of the data.
    pub range: Option<(f64, f64)>,
    /// The names of the places 0, 1, 2 and on, in place of numbers.
    pub names: Vec<String>,
}

impl Axis {
    pub fn new(label: &str, unit: &str) -> Axis {
        Axis { label: label.into(), unit: if unit == "1" { "" } else { unit }.into(), ..Axis::default() }
    }

    /// For a column of a table.
    pub fn of(column: &str) -> Axis {
        let words = label(column);
        let (first, rest) = words.split_at(words.ceil_char_boundary(1));
        Axis::new(&(first.to_uppercase() + rest), unit_of(column))
    }

    pub fn within(self, range: impl Into<Option<(f64, f64)>>) -> Axis {
        Axis { range: range.into(), ..self }
    }
}

/// Values on an even grid, row by row from the bottom. NaN is left blank.
#[derive(Debug, Clone)]
pub struct Cells {
    pub values: Vec<f64>,
    pub width: usize,
    pub x: (f64, f64),
    pub y: (f64, f64),
    pub smooth: bool,
}

type Points = Vec<(f64, f64)>;

#[derive(Debug, Clone)]
pub enum Mark {
    /// Broken at a point that is not finite.
    Line(Points),
    Dashes(Points),
    /// With the ends of each one's error bar, if it has any.
    Dots(Points, Vec<(f64, f64)>),
    /// A short stroke at each.
    Specks(Points),
    /// A triangle at each, which shows on any background.
    Pointers(Points),
    /// A cross on the lower edge at each x.
    Crosses(Vec<f64>),
    /// The whole height, between two values of x.
    Band(f64, f64),
    /// Lines, each coloured by a value and with a width in points.
    Strokes(Vec<(Points, f64, f64)>),
    Heat(Cells),
}

#[derive(Debug, Clone)]
pub struct Layer {
    pub mark: Mark,
    pub colour: String,
    /// For the legend; with none, it is not listed.
    pub label: String,
}

#[derive(Debug, Clone, Default)]
pub struct Panel {
    pub x: Axis,
    pub y: Axis,
    /// The colour bar.
    pub z: Option<Axis>,
    pub layers: Vec<Layer>,
    /// Whether a unit is as long on both axes.
    pub equal: bool,
}

impl Panel {
    pub fn new(x: Axis, y: Axis) -> Panel {
        Panel { x, y, ..Panel::default() }
    }

    pub fn add(&mut self, mark: Mark, colour: impl Into<String>, label: impl Into<String>) {
        self.layers.push(Layer { mark, colour: colour.into(), label: label.into() });
    }

    /// Adds a line for each of `curves`, with its label.
    pub fn with_curves(mut self, curves: impl IntoIterator<Item = (String, Points)>) -> Panel {
        let curves: Vec<_> = curves.into_iter().collect();
        let count = curves.len();
        for (i, (label, points)) in curves.into_iter().enumerate() {
            // A long family is a scale of colours, of which the legend names a few.
            let is_named = i % count.div_ceil(12) == 0 || i + 1 == count;
            self.add(Mark::Line(points), colour(i, count), if is_named { label } else { String::new() });
        }
        self
    }
}

/// Panels, one above another.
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
