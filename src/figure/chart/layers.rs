//! Drawing the data of a panel.

use super::axis::Scale;
use super::canvas::{Canvas, Frame};
use super::{Cells, Layer, Mark};
use std::collections::HashSet;

const BLANK: [u8; 3] = [205; 3];

/// From data to the page.
pub struct Mapping<'a> {
    pub frame: Frame,
    pub x: &'a Scale,
    pub y: &'a Scale,
    pub z: Option<&'a Scale>,
    pub colours: colorous::Gradient,
}

impl Mapping<'_> {
    pub fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (
            self.frame.left + self.x.share(x) * self.frame.width,
            self.frame.bottom() - self.y.share(y) * self.frame.height,
        )
    }

    fn shade(&self, value: f64) -> [u8; 3] {
        let share = self.z.map_or(f64::NAN, |z| z.share(value));
        if share.is_nan() { BLANK } else { self.colours.eval_continuous(share.clamp(0.0, 1.0)).into_array() }
    }

    /// The places of `points`, less those that fall on one already there.
    fn distinct(&self, points: &[(f64, f64)], grain: f64) -> Vec<(f64, f64)> {
        let mut seen = HashSet::new();
        let is_new = |&(x, y): &(f64, f64)| {
            x.is_finite() && y.is_finite() && seen.insert(((x / grain) as i64, (y / grain) as i64))
        };
        points.iter().map(|&point| self.place(point)).filter(is_new).collect()
    }
}

impl Mark {
    /// The points that the axes must hold. NaN holds nothing.
    pub fn extent(&self) -> Vec<(f64, f64)> {
        match self {
            Mark::Line(points) | Mark::Dashes(points) | Mark::Specks(points) | Mark::Pointers(points) => points.clone(),
            Mark::Dots(points, bars) => {
                let ends = points.iter().zip(bars).flat_map(|(point, bar)| [(point.0, bar.0), (point.0, bar.1)]);
                points.iter().copied().chain(ends).collect()
            }
            Mark::Crosses(all) => all.iter().map(|&x| (x, f64::NAN)).collect(),
            Mark::Band(..) => Vec::new(),
            Mark::Strokes(strokes) => strokes.iter().flat_map(|stroke| stroke.0.iter().copied()).collect(),
            Mark::Heat(cells) => vec![(cells.x.0, cells.y.0), (cells.x.1, cells.y.1)],
        }
    }

    /// The values that its colours stand for.
    pub fn shades(&self) -> Vec<f64> {
        match self {
            Mark::Strokes(strokes) => strokes.iter().map(|stroke| stroke.1).collect(),
            Mark::Heat(cells) => cells.values.clone(),
            _ => Vec::new(),
        }
    }
}

/// A line on the page without the points that would not show: within each narrow column, only the
/// first, the lowest, the highest and the last stay.
fn thinned(places: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let column = |place: &(f64, f64)| (place.1.is_finite(), (place.0 / 0.4).floor() as i64);
    let keep = |run: &[(f64, f64)]| {
        let by_height = |a: &usize, b: &usize| run[*a].1.total_cmp(&run[*b].1);
        let mut kept = vec![0, run.len() - 1];
        kept.extend((0..run.len()).min_by(by_height).into_iter().chain((0..run.len()).max_by(by_height)));
        kept.sort_unstable();
        kept.dedup();
        kept.into_iter().map(|i| run[i]).collect::<Vec<_>>()
    };
    let mut kept: Vec<(f64, f64)> = Vec::new();
    for place in places.chunk_by(|a, b| column(a) == column(b)).flat_map(keep) {
        // A level stretch needs only its ends.
        if matches!(kept[..], [.., a, b] if (a.1 - b.1).abs() < 0.01 && (a.1 - place.1).abs() < 0.01 && a.0 <= b.0 && b.0 <= place.0)
        {
            kept.pop();
        }
        kept.push(place);
    }
    kept
}

fn heat(canvas: &mut Canvas, mapping: &Mapping, cells: &Cells) {
    let ((left, bottom), (right, top)) = (mapping.place((cells.x.0, cells.y.0)), mapping.place((cells.x.1, cells.y.1)));
    let pixels: Vec<u8> =
        cells.values.chunks(cells.width).rev().flatten().flat_map(|&value| mapping.shade(value)).collect();
    canvas.image(Frame { left, top, width: right - left, height: bottom - top }, &pixels, cells.width, cells.smooth);
}

impl Layer {
    /// Draws its kind of mark at `places` on the page.
    fn draw_at(&self, canvas: &mut Canvas, places: Vec<(f64, f64)>) {
        let (em, colour) = (canvas.em, self.colour.as_str());
        let each = |shape: &[(f64, f64)]| -> Vec<Vec<(f64, f64)>> {
            places.iter().map(|(x, y)| shape.iter().map(|(dx, dy)| (x + dx * em, y + dy * em)).collect()).collect()
        };
        match &self.mark {
            Mark::Line(_) | Mark::Strokes(_) => canvas.lines([thinned(places)], colour, 0.125 * em, ""),
            Mark::Dashes(_) => {
                let (places, dashes) =
                    (thinned(places), format!(r#"stroke-dasharray="{:.2} {:.2}""#, 0.4 * em, 0.35 * em));
                canvas.lines([places], colour, 0.12 * em, &dashes);
            }
            Mark::Dots(points, _) => {
                canvas.lines(each(&[(0.0, 0.0)]), colour, em * if points.len() > 50 { 0.3 } else { 0.5 }, "")
            }
            Mark::Specks(_) => {
                let half = if places.len() > 300 { 0.0 } else { 0.4 };
                canvas.lines(each(&[(0.0, -half), (0.0, half)]), colour, 0.14 * em, "");
            }
            Mark::Pointers(_) => {
                let triangle = each(&[(0.55, 0.0), (-0.25, 0.42), (-0.25, -0.42), (0.55, 0.0)]);
                canvas.lines(triangle, "#000000", 0.06 * em, &format!(r#"fill="{colour}""#));
            }
            Mark::Crosses(_) => canvas.lines(
                each(&[(-0.3, -0.3), (0.3, 0.3), (f64::NAN, 0.0), (-0.3, 0.3), (0.3, -0.3)]),
                colour,
                0.12 * em,
                "",
            ),
            Mark::Band(..) | Mark::Heat(_) => {
                let [(left, top), (right, bottom)] = [places[0], places[places.len() - 1]];
                let frame = Frame { left, top, width: right - left, height: bottom - top };
                canvas.rectangle(frame, &format!(r#"fill="{colour}" fill-opacity="0.16""#));
            }
        }
    }

    /// Its sample in the legend, `width` long from `(x, y)`.
    pub fn draw_key(&self, canvas: &mut Canvas, (x, y): (f64, f64), width: f64) {
        let places = match self.mark {
            Mark::Line(_) | Mark::Dashes(_) | Mark::Strokes(_) => vec![(x, y), (x + width, y)],
            Mark::Band(..) | Mark::Heat(_) => vec![(x, y - 0.45 * canvas.em), (x + width, y + 0.45 * canvas.em)],
            _ => vec![(x + 0.5 * width, y)],
        };
        self.draw_at(canvas, places);
    }

    pub fn draw(&self, canvas: &mut Canvas, mapping: &Mapping) {
        let (em, frame) = (canvas.em, mapping.frame);
        let all = |points: &[(f64, f64)]| points.iter().map(|&point| mapping.place(point)).collect::<Vec<_>>();
        let across = |x: f64| mapping.place((x, 0.0)).0;
        let places = match &self.mark {
            Mark::Line(points) => all(points),
            Mark::Dashes(points) => {
                // On a heat map a line needs a rim, to show on every colour.
                if mapping.z.is_some() {
                    canvas.lines([all(points)], "#ffffff", 0.26 * em, "");
                }
                all(points)
            }
            Mark::Specks(points) => mapping.distinct(points, if points.len() > 20_000 { 0.16 * em } else { 0.2 }),
            Mark::Pointers(points) => mapping.distinct(points, 0.5 * em),
            Mark::Dots(points, bars) => {
                let bar = |(point, &(low, high)): (&(f64, f64), &(f64, f64))| {
                    let (x, cap) = (across(point.0), 0.25 * em);
                    // On a logarithmic axis, a bar that reaches zero runs off the bottom.
                    let [low, high] =
                        [low, high].map(|end| mapping.place((point.0, end)).1).map(|y| if y > 1e5 { 1e5 } else { y });
                    let gap = (f64::NAN, 0.0);
                    [(x, low), (x, high), gap, (x - cap, low), (x + cap, low), gap, (x - cap, high), (x + cap, high)]
                };
                let bars = points.iter().zip(bars).filter(|(point, _)| point.1.is_finite()).map(bar);
                let shown = bars.filter(|bar| points.len() <= 50 || bar[0].1 - bar[1].1 > 0.3 * em);
                canvas.lines(shown.take(2000), &self.colour, 0.08 * em, "");
                mapping.distinct(points, 0.1 * em)
            }
            Mark::Crosses(all) => {
                let mut places: Vec<_> =
                    all.iter().map(|&x| (across(x).round(), frame.bottom() - 0.037 * frame.height)).collect();
                places.dedup();
                places
            }
            Mark::Band(from, to) => vec![(across(from.min(*to)), frame.top), (across(from.max(*to)), frame.bottom())],
            Mark::Heat(cells) => return heat(canvas, mapping, cells),
            Mark::Strokes(strokes) => {
                for (points, value, width) in strokes {
                    let [red, green, blue] = mapping.shade(*value);
                    canvas.lines([all(points)], &format!("#{red:02x}{green:02x}{blue:02x}"), width * em, "");
                }
                return;
            }
        };
        self.draw_at(canvas, places);
    }
}
