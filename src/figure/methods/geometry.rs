//! The shape of a model, in words.

use crate::figure::caption::typeset_value;
use crate::model::Model;
use crate::model::geometry::{Cable, Geometry};
use crate::units::Dimension::{Area, Length, ResistancePerLength, Resistivity};

/// Such as `an axon 10 cm long and of radius 238 µm, with an axial resistivity of 35.4 Ω cm and sealed ends`.
pub fn describe_geometry(model: &Model) -> String {
    match &model.geometry {
        Geometry::Patch { area } => format!("an isopotential patch of {}", typeset_value(*area, Area)),
        Geometry::Myelinated(fibre) => format!(
            "a myelinated fibre (the double cable of McIntyre, Richardson and Grill 2002, {} geometry) \
             of outer diameter {}, with {} nodes {} apart",
            fibre.dimensions.source.name(),
            typeset_value(fibre.dimensions.diameter, Length),
            fibre.nodes,
            typeset_value(fibre.dimensions.spacing, Length),
        ),
        Geometry::Cable(cable) => describe_cable(cable, model.material().resistivity),
    }
}

fn describe_cable(cable: &Cable, resistivity: f64) -> String {
    let mut words = describe_shape(cable);
    words += &format!(", with an axial resistivity of {}", typeset_value(resistivity, Resistivity));
    if cable.outside_resistance > 0.0 {
        let resistance = typeset_value(cable.outside_resistance, ResistancePerLength);
        words += &format!(", an extracellular resistance of {resistance}");
    }
    words + " and sealed ends"
}

fn describe_shape(cable: &Cable) -> String {
    let section_count = cable.sections.len();
    if cable.swc_points.is_some() {
        return format!("a reconstructed cell of {section_count} sections");
    }
    let trunk = &cable.sections[0];
    let first_radius = typeset_value(trunk.points[0].radius, Length);
    let last_radius = typeset_value(trunk.last().radius, Length);
    let thickness = if first_radius == last_radius {
        format!("of radius {first_radius}")
    } else {
        format!("tapering in radius from {first_radius} to {last_radius}")
    };
    let mut words = format!("an axon {} long and {thickness}", typeset_value(trunk.length(), Length));
    if section_count > 1 {
        words += &format!(", with {} branches", section_count - 1);
    }
    words
}
