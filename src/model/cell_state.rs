//! The state of a whole cell at one moment, with which one run ends and another may start.

use std::collections::BTreeMap;

/// A column for each thing that is known of the compartments. All columns are equally long.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct CellState {
    pub columns: BTreeMap<String, Vec<f64>>,
}

/// The columns that say where each compartment is. All others are states.
impl CellState {
    pub const SECTION: &str = "section";
    pub const SECTION_LENGTH: &str = "section_length_um";
    /// From the start of its section.
    pub const ALONG: &str = "along_um";
    /// The row of its neighbour on the side of the root. The root names itself.
    pub const PARENT: &str = "parent";
    pub const AREA: &str = "area_um2";
    pub const PLACE: [&str; 5] = [Self::SECTION, Self::SECTION_LENGTH, Self::ALONG, Self::PARENT, Self::AREA];

    /// There is none unless the `columns` fit one another.
    pub fn new(columns: BTreeMap<String, Vec<f64>>) -> Option<CellState> {
        let rows = columns.get(Self::SECTION)?.len();
        let is_whole = Self::PLACE.iter().all(|name| columns.contains_key(*name))
            && columns.values().all(|column| column.len() == rows)
            && columns[Self::PARENT].iter().all(|parent| (0.0..rows as f64).contains(parent));
        (is_whole && rows > 0).then_some(CellState { columns })
    }

    pub fn state_names(&self) -> impl Iterator<Item = &String> {
        self.columns.keys().filter(|name| !Self::PLACE.contains(&name.as_str()))
    }
}
