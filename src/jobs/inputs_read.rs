//! What `loligo check` says of the files that a model names.

use crate::formats::input::curve::CurveAxes;
use crate::formats::input::histogram::Histogram;
use crate::formats::input::import::swc::{Reconstruction, name_of_type};
use crate::formats::input::model::TableAccount;
use crate::measure::result::{label, result};
use crate::model::geometry::SOMA;
use crate::numerics::extent;
use crate::units::Dimension::{Area, Length, Time};
use std::collections::BTreeMap;

result! {
    /// What was read from a waveform, or from a file of potentials.
    pub struct TableRead {
        /// The key that names it, such as `stimulus.0.waveform`.
        pub key: String => label("key"),
        /// As the model writes it.
        pub file: String => label("file"),
        /// How many samples it has.
        pub rows: usize => label("rows"),
        /// The first and the last time of a waveform.
        pub span_ms: Option<[f64; 2]> => label("span").unit(Time).only_if_known(),
        /// The first and the last position of potentials.
        pub span_um: Option<[f64; 2]> => label("span").unit(Length).only_if_known(),
        /// In which the times or the positions were read, unless each has its own.
        pub unit: Option<String> => label("unit in the file"),
        /// In which the potentials were read.
        pub potential_unit: Option<String> => label("potential unit").only_if_known(),
    }
}

result! {
    /// What was read from the histogram of a nerve.
    pub struct HistogramRead {
        /// The heading of the column that gave the diameters.
        pub sizes: String => label("sizes from"),
        /// That of the column that gave the numbers of fibres. With none, each row is one fibre.
        pub counts: Option<String> => label("counts from"),
        /// How many fibres it has.
        pub fibres: u64 => label("fibres"),
        /// The least and the greatest diameter.
        pub diameters_um: [f64; 2] => label("diameters").unit(Length),
    }
}

impl HistogramRead {
    pub(crate) fn of(histogram: &Histogram) -> HistogramRead {
        let diameters = extent(histogram.groups.iter().map(|group| group.diameter)).unwrap_or_default();
        HistogramRead {
            sizes: histogram.sizes.clone(),
            counts: histogram.counts.clone(),
            fibres: histogram.groups.iter().map(|group| group.count).sum(),
            diameters_um: [diameters.low, diameters.high].map(|diameter| Length.to_unit(diameter)),
        }
    }
}

result! {
    /// What was read from an SWC file.
    pub struct MorphologyRead {
        /// How many points the cell has.
        pub points: usize => label("points"),
        /// How many are in other trees, and were left out.
        pub dropped_points: usize => label("dropped points"),
        /// How the soma was read, in words.
        pub soma: String => label("soma"),
        /// The parts of the cell, by their SWC type.
        pub types: Vec<CellPart> => label("types"),
    }
}

result! {
    /// All of a reconstruction that has one SWC type.
    pub struct CellPart {
        /// 1 for the soma, 2 the axon, 3 a basal dendrite and 4 an apical one.
        pub swc_type: i64 => label("type"),
        /// With which the names of its sections begin.
        pub name: String => label("name"),
        /// How many sections it has.
        pub sections: usize => label("sections"),
        /// Of those together. A sphere has none.
        pub length_um: f64 => label("length").unit(Length),
        /// Of their membrane, as the file has it.
        pub area_um2: f64 => label("area").unit(Area),
    }
}

impl TableRead {
    pub(crate) fn of(account: &TableAccount) -> TableRead {
        let span = [account.span.low, account.span.high];
        let is_waveform = account.axes == CurveAxes::Waveform;
        TableRead {
            key: account.key.clone(),
            file: account.file.clone(),
            rows: account.rows,
            span_ms: is_waveform.then_some(span),
            span_um: (!is_waveform).then(|| span.map(|end| Length.to_unit(end))),
            unit: account.x_unit.clone(),
            potential_unit: account.y_unit.clone().filter(|_| account.axes.y() != Some(Length)),
        }
    }
}

fn describe_soma(cell: &Reconstruction) -> String {
    let cable = &cell.cable;
    let points = if cell.soma_points == 1 { "one point".into() } else { format!("{} points", cell.soma_points) };
    let has_cones = cable.sections.iter().any(|section| section.swc_type == Some(SOMA) && section.length() > 0.0);
    let sphere = || format!("a sphere of radius {}", Length.show(cable.sections[0].last().radius));
    match (cable.soma_area > 0.0, has_cones) {
        (true, false) => format!("{points}, as {}", sphere()),
        (true, true) => format!("{points}, as {} and cones", sphere()),
        (false, true) => format!("{points}, as cones"),
        (false, false) => "none".into(),
    }
}

impl MorphologyRead {
    pub(crate) fn of(cell: &Reconstruction) -> MorphologyRead {
        let mut parts = BTreeMap::new();
        for (index, section) in cell.cable.sections.iter().enumerate() {
            let swc_type = section.swc_type.unwrap_or_default();
            let empty =
                || CellPart { swc_type, name: name_of_type(swc_type), sections: 0, length_um: 0.0, area_um2: 0.0 };
            let part = parts.entry(swc_type).or_insert_with(empty);
            let sphere = if index == 0 { cell.cable.soma_area } else { 0.0 };
            part.sections += 1;
            part.length_um += Length.to_unit(section.length());
            part.area_um2 += Area.to_unit(section.area() + sphere);
        }
        let types = parts.into_values().collect();
        MorphologyRead { points: cell.points, dropped_points: cell.dropped_points, soma: describe_soma(cell), types }
    }
}
