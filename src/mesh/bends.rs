//! Where a formula, or a size that one gave, needs nodes of its own: at its jumps, and wherever it bends.

use super::pieces::Piece;
use crate::model::expression::Spot;
use crate::model::geometry::Position;
use crate::model::gradient::FINEST_STEP;
use crate::numerics::Interval;
use crate::numerics::polyline::Polyline;

/// A straight line between two nodes misses a formula by at most this share of its greatest value.
const TOLERANCE: f64 = 2e-3;
/// The same for the radius. Areas and resistances are exact in any case, so it only has to show the waists.
const TOLERANCE_OF_RADIUS: f64 = 2e-2;

/// The places on `piece` that need a node. `follows_radius` is false for the jagged sizes of a reconstruction.
pub fn bends(piece: &Piece, follows_radius: bool) -> Vec<Position> {
    let line =
        |tolerance: f64| Polyline { span: Interval::new(piece.from, piece.to), finest_step: FINEST_STEP, tolerance };
    let mut corners = Vec::new();
    for graded in piece.material.gradient.iter().flat_map(|gradient| &gradient.keys).filter(|_| piece.to > piece.from) {
        let tolerance = if graded.formula.reads_size() && !follows_radius { TOLERANCE_OF_RADIUS } else { TOLERANCE };
        corners.extend(line(tolerance).corners(|along| graded.formula.at(piece.spot_at(along))));
    }
    if follows_radius && !piece.is_single_cone() {
        corners.extend(line(TOLERANCE_OF_RADIUS).corners(|along| piece.radius_at(along)));
    }
    corners.into_iter().map(|corner| Position::at(piece.section_index, corner.x)).collect()
}

/// The place whose membrane `piece` has `along` its section. If a formula jumps at an end of it, that is just inside.
pub fn spot_within(piece: &Piece, along: f64) -> Spot {
    /// As a share of the piece's length.
    const JUST_INSIDE: f64 = 1e-7;
    /// A smaller relative change over that distance is no jump.
    const LEAST_JUMP: f64 = 1e-4;
    let margin = JUST_INSIDE * (piece.to - piece.from);
    let (exact, inside) = (piece.spot_at(along), piece.spot_at(along.max(piece.from + margin).min(piece.to - margin)));
    let mut formulas = piece.material.gradient.iter().flat_map(|gradient| &gradient.keys).map(|graded| &graded.formula);
    let jumps = exact != inside
        && formulas
            .any(|formula| (formula.at(exact) - formula.at(inside)).abs() > LEAST_JUMP * formula.at(inside).abs());
    if jumps { inside } else { exact }
}
