//! The length of a fibre that was given none.

use crate::error::Result;
use crate::limits;
use crate::measure::experiment::scales::Scales;
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::numerics::round_figures;

/// A fibre reaches this many times as far as the farthest place that its model names.
const ROOM_BEYOND_NAMED_PLACES: f64 = 1.25;
/// Room for a spike to settle.
const FRONT_WIDTHS: f64 = 50.0;
/// Room for a passive response to die away.
const LENGTH_CONSTANTS: f64 = 5.0;

/// The greatest distance at which the model has a stimulus, a recording or the end of a region.
fn farthest_named_place(model: &Model) -> f64 {
    let positions = model.positions().map(|(_, position)| position.offset);
    let region_ends = model.regions.extents.iter().flat_map(|extent| [extent.from, extent.to]).flatten();
    // On a fibre of no length a percentage is zero, so only distances count.
    positions.chain(region_ends).map(|offset| offset.along(0.0)).fold(0.0, f64::max)
}

/// Gives the fibre a length if it has none, and returns its scales.
pub fn choose_length(model: &mut Model) -> Result<Scales> {
    if model.geometry.has_open_length() {
        let room = ROOM_BEYOND_NAMED_PLACES * farthest_named_place(model);
        let provisional = model.geometry.section_length(0);
        let length = if let Geometry::Myelinated(fibre) = &model.geometry {
            let spacing = fibre.dimensions.spacing;
            limits::check(room / spacing, limits::MYELINATED_NODES, "nodes")?;
            provisional.max(room + 2.0 * spacing)
        } else {
            // The scales depend on the regions, so those have to fit first.
            model.geometry = model.geometry.resized(provisional.max(room));
            let scales = Scales::of(model)?;
            let multiple = if scales.excitable { FRONT_WIDTHS } else { LENGTH_CONSTANTS };
            round_figures(room.max(scales.length * multiple), 2)
        };
        model.geometry = model.geometry.resized(length);
    }
    Scales::of(model)
}
