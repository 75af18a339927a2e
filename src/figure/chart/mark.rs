//! The ways in which a panel can show data. All coordinates are in the units of its axes.

use crate::numerics::{Interval, Point};

/// A line breaks off at this point, as at any that is not finite, and starts again at the next.
pub const LINE_BREAK: Point = Point::new(f64::NAN, f64::NAN);

/// Some data, and the way to draw them.
#[derive(Debug, Clone)]
pub enum Mark {
    /// A solid line, broken at each point that is not finite.
    Line(Vec<Point>),
    /// A dashed line.
    Dashes(Vec<Point>),
    Dots(Vec<Point>),
    DotsWithErrors(Vec<DotWithError>),
    /// A short upright stroke at each point.
    Specks(Vec<Point>),
    /// A triangle at each point, which shows on any background.
    Pointers(Vec<Point>),
    /// A cross on the lower edge at each x.
    Crosses(Vec<f64>),
    /// The whole height, shaded between two values of x.
    Band(Interval),
    /// Lines that take their colours from the colour bar.
    Strokes(Vec<Stroke>),
    /// A heat map.
    Heat(Cells),
}

/// A dot with an upright error bar.
#[derive(Debug, Clone, Copy)]
pub struct DotWithError {
    pub point: Point,
    /// The values of y at which the bar ends.
    pub error_bar: Interval,
}

/// A line whose colour stands for a value.
#[derive(Debug, Clone)]
pub struct Stroke {
    pub points: Vec<Point>,
    /// On the colour bar. NaN is drawn in grey.
    pub value: f64,
    /// In units of the font size.
    pub width: f64,
}

/// Values on an even grid.
#[derive(Debug, Clone)]
pub struct Cells {
    /// Row by row from the bottom. NaN is left blank.
    pub values: Vec<f64>,
    pub columns: usize,
    /// From the left edge of the first column to the right edge of the last.
    pub x: Interval,
    /// From the lower edge of the first row to the upper edge of the last.
    pub y: Interval,
    /// Whether neighbouring cells blend into each other.
    pub smooth: bool,
}

impl DotWithError {
    pub(super) fn lower_end(&self) -> Point {
        Point::new(self.point.x, self.error_bar.low)
    }

    pub(super) fn upper_end(&self) -> Point {
        Point::new(self.point.x, self.error_bar.high)
    }
}

impl Cells {
    pub(super) fn lower_left(&self) -> Point {
        Point::new(self.x.low, self.y.low)
    }

    pub(super) fn upper_right(&self) -> Point {
        Point::new(self.x.high, self.y.high)
    }
}

impl Mark {
    /// The points that the axes must hold. A coordinate that is NaN asks nothing of its axis.
    pub(super) fn points_to_hold(&self) -> Vec<Point> {
        match self {
            Mark::Line(points)
            | Mark::Dashes(points)
            | Mark::Dots(points)
            | Mark::Specks(points)
            | Mark::Pointers(points) => points.clone(),
            Mark::DotsWithErrors(dots) => {
                let centres = dots.iter().map(|dot| dot.point);
                let bar_ends = dots.iter().flat_map(|dot| [dot.lower_end(), dot.upper_end()]);
                centres.chain(bar_ends).collect()
            }
            Mark::Crosses(places) => places.iter().map(|&x| Point::new(x, f64::NAN)).collect(),
            Mark::Band(_) => Vec::new(),
            Mark::Strokes(strokes) => strokes.iter().flat_map(|stroke| &stroke.points).copied().collect(),
            Mark::Heat(cells) => vec![cells.lower_left(), cells.upper_right()],
        }
    }

    /// The values that its colours stand for.
    pub(super) fn colour_values(&self) -> Vec<f64> {
        match self {
            Mark::Strokes(strokes) => strokes.iter().map(|stroke| stroke.value).collect(),
            Mark::Heat(cells) => cells.values.clone(),
            _ => Vec::new(),
        }
    }

    /// Whether the frame would cut it in half at either end of the x axis.
    pub(super) fn needs_side_margins(&self) -> bool {
        matches!(self, Mark::Dots(_) | Mark::DotsWithErrors(_) | Mark::Strokes(_) | Mark::Crosses(_))
    }
}
