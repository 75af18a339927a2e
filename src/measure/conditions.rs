//! What every measure says of the model that it was made on.

use super::result::{label, result};
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::model::myelin::MyelinGeometry;
use crate::units::Dimension::Temperature;

result! {
    /// The choices that a model left open, and on which any result depends.
    pub struct Conditions {
        /// Outside any region. A model that gives none has that of its membrane's source.
        pub temperature_degc: f64 => label("temperature").unit(Temperature).main(),
        /// Where the dimensions of a myelinated fibre came from.
        pub geometry: Option<MyelinGeometry> => label("geometry").main().only_if_known(),
    }
}

impl Conditions {
    pub(crate) fn of(model: &Model) -> Conditions {
        let geometry = match &model.geometry {
            Geometry::Myelinated(fibre) => Some(fibre.dimensions.source),
            _ => None,
        };
        Conditions { temperature_degc: model.membrane().temperature, geometry }
    }
}
