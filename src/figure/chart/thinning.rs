//! Leaving out the places on the page that would not show, to keep a figure small.

use crate::numerics::Point;
use std::collections::HashSet;

/// The width, in points, of a column within which only a line's outline matters.
const COLUMN_WIDTH: f64 = 0.4;
/// Heights that differ by less than this many points are level. SVG is written to this precision.
const LEVEL_TOLERANCE: f64 = 0.01;

/// A line that looks the same with fewer places. Within each narrow column only the first, the lowest, the highest
/// and the last stay, and a level stretch keeps only its ends.
pub fn thin_line(places: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for column in places.chunk_by(are_in_one_column) {
        for index in outline_of(column) {
            let next = column[index];
            if let [.., before, last] = kept[..]
                && is_level_stretch(before, last, next)
            {
                kept.pop();
            }
            kept.push(next);
        }
    }
    kept
}

/// A break in the line ends a column too.
fn are_in_one_column(a: &Point, b: &Point) -> bool {
    let column = |place: &Point| (place.x / COLUMN_WIDTH).floor() as i64;
    a.y.is_finite() == b.y.is_finite() && column(a) == column(b)
}

/// The indices of the first, the lowest, the highest and the last of `column`, in order and each only once.
fn outline_of(column: &[Point]) -> Vec<usize> {
    let by_y = |a: &usize, b: &usize| column[*a].y.total_cmp(&column[*b].y);
    let highest = (0..column.len()).min_by(by_y).unwrap_or(0);
    let lowest = (0..column.len()).max_by(by_y).unwrap_or(0);
    let mut indices = vec![0, lowest, highest, column.len() - 1];
    indices.sort_unstable();
    indices.dedup();
    indices
}

/// Whether three places lie on one level, from left to right.
fn is_level_stretch(first: Point, middle: Point, last: Point) -> bool {
    let is_level = (first.y - middle.y).abs() < LEVEL_TOLERANCE && (first.y - last.y).abs() < LEVEL_TOLERANCE;
    is_level && first.x <= middle.x && middle.x <= last.x
}

/// The finite `places`, less those that fall on one already there: within the same square of side `grain`.
pub fn without_overlaps(mut places: Vec<Point>, grain: f64) -> Vec<Point> {
    let mut taken_squares = HashSet::new();
    places.retain(|place| {
        let square = [(place.x / grain) as i64, (place.y / grain) as i64];
        place.x.is_finite() && place.y.is_finite() && taken_squares.insert(square)
    });
    places
}
