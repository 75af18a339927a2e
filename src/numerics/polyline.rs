//! The corners of a broken line that follows a function.

use super::grid::linspace;
use super::interval::Interval;
use super::point::Point;
use super::search::bisect;

/// A function is looked at in this many even steps. A feature that is narrower than one may be missed.
const SAMPLES: usize = 16_384;
/// A change from one sample to the next may be a jump if it is this many times those on either side.
const ABRUPT: f64 = 3.0;

/// How closely a broken line is to follow a function.
#[derive(Debug, Clone, Copy)]
pub struct Polyline {
    pub span: Interval,
    /// The function need not be looked at in shorter steps than this.
    pub finest_step: f64,
    /// How far the line may miss it, as a share of its greatest size.
    pub tolerance: f64,
}

impl Polyline {
    /// The places at which `function` is looked at, both ends included.
    pub fn places(&self) -> impl Iterator<Item = f64> + use<> {
        let steps = ((self.span.width() / self.finest_step).ceil() as usize).clamp(2, SAMPLES);
        linspace(self.span.low, self.span.high, steps + 1)
    }

    /// In order, both ends included. A jump has two corners at one place.
    pub fn corners(&self, function: impl Fn(f64) -> f64) -> Vec<Point> {
        let samples: Vec<Point> = self.places().map(|x| Point::new(x, function(x))).collect();
        let allowed = self.tolerance * samples.iter().map(|sample| sample.y.abs()).fold(0.0, f64::max);
        let change = |index: usize| {
            samples.get(index..).and_then(<[Point]>::first_chunk).map_or(0.0, |[a, b]| (b.y - a.y).abs())
        };

        let mut corners = Vec::new();
        let mut smooth_run = vec![samples[0]];
        for (index, &next) in samples[1..].iter().enumerate() {
            let beside = change(index.wrapping_sub(1)).min(change(index + 1));
            if change(index) > allowed.max(ABRUPT * beside)
                && let Some([before, after]) = find_jump(samples[index], next, &function)
            {
                smooth_run.push(before);
                add_corners(&std::mem::replace(&mut smooth_run, vec![after]), allowed, &mut corners);
            }
            smooth_run.push(next);
        }
        add_corners(&smooth_run, allowed, &mut corners);
        corners
    }
}

/// The two sides of a jump between `left` and `right`, unless the function only changes fast there.
fn find_jump(left: Point, right: Point, function: &impl Fn(f64) -> f64) -> Option<[Point; 2]> {
    /// The two sides are this share of a step from the jump.
    const GAP: f64 = 1e-6;
    let is_past = |x: f64| (function(x) - right.y).abs() < (function(x) - left.y).abs();
    let place = bisect(left.x, right.x, is_past);
    let gap = GAP * (right.x - left.x);
    let [before, after] =
        [(place - gap).max(left.x), (place + gap).min(right.x)].map(|x| Point::new(place, function(x)));
    ((after.y - before.y).abs() > 0.5 * (right.y - left.y).abs()).then_some([before, after])
}

/// Cuts `samples` at the one that a straight line misses most, until none is missed by more than is `allowed`.
fn add_corners(samples: &[Point], allowed: f64, corners: &mut Vec<Point>) {
    corners.push(samples[0]);
    let mut stretches = vec![samples];
    while let Some(stretch) = stretches.pop() {
        let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
        let miss =
            |point: Point| (first.y + (last.y - first.y) * (point.x - first.x) / (last.x - first.x) - point.y).abs();
        let worst = (1..stretch.len() - 1).max_by(|&a, &b| miss(stretch[a]).total_cmp(&miss(stretch[b])));
        match worst.filter(|&worst| miss(stretch[worst]) > allowed) {
            Some(worst) => stretches.extend([&stretch[worst..], &stretch[..=worst]]),
            None => corners.push(last),
        }
    }
}
