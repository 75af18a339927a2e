//! What every measure says of the model that it was made on.

use super::result::{label, result};
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::model::myelin::MyelinGeometry;

result! {
    /// The choices that a model left open, and on which any result depends.
    #[derive(serde::Deserialize)]
    pub struct Conditions {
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
        Conditions { geometry }
    }
}
