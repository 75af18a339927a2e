//! Carrying the state of a cell from the end of one run to the start of another.
//!
//! The two may have other stimuli, and so other grids. The state is then interpolated along each section.

use super::cell::MeshedCell;
use crate::error::{Error, Result, list_in_words};
use crate::model::cell_state::CellState;
use crate::model::is_scale_gate;
use crate::units::Dimension::{Area, Length};

pub const PERIAXONAL: &str = "periaxonal_potential";
/// The areas of one cell on two grids, and its lengths, differ by less than this share.
const SAME_SIZE: f64 = 1e-3;

/// The state at each node of a mesh.
#[derive(Debug)]
pub struct NodeValues {
    /// For each place in the state of a membrane. A scale is not carried, and has none.
    pub of_membrane: Vec<Option<Vec<f64>>>,
    pub periaxonal_potential: Option<Vec<f64>>,
    /// For each species that diffuses.
    pub concentrations: Vec<Vec<f64>>,
}

/// Regions may give one name to several channels, whose states are then numbered.
pub fn names_of_states(cell: &MeshedCell) -> Vec<Option<String>> {
    let names = cell.mesh.kinds[0].state_names();
    let numbered = |(place, name): (usize, &String)| match names[..place].iter().filter(|own| *own == name).count() {
        _ if is_scale_gate(name) => None,
        0 => Some(name.clone()),
        earlier => Some(format!("{name} {}", earlier + 1)),
    };
    names.iter().enumerate().map(numbered).collect()
}

pub fn names_of_species(cell: &MeshedCell) -> impl Iterator<Item = String> {
    cell.mesh.species.iter().map(|species| format!("{} in the axoplasm", species.name))
}

/// The columns that say where the nodes of a `cell` are.
pub fn places_of(cell: &MeshedCell) -> CellState {
    let (mesh, geometry) = (&cell.mesh, cell.geometry());
    let column = |name: &str, value: &dyn Fn(usize) -> f64| (name.to_owned(), (0..mesh.len()).map(value).collect());
    let columns = [
        column(CellState::SECTION, &|node| mesh.position(node).section as f64),
        column(CellState::SECTION_LENGTH, &|node| Length.to_unit(geometry.section_length(mesh.position(node).section))),
        column(CellState::ALONG, &|node| Length.to_unit(geometry.along(mesh.position(node)))),
        column(CellState::PARENT, &|node| mesh.parent_of(node).unwrap_or(node) as f64),
        column(CellState::AREA, &|node| Area.to_unit(mesh.area[node])),
    ];
    CellState { columns: columns.into() }
}

fn misfit(difference: String) -> Error {
    Error::input(format!("the stored state does not fit this cell: {difference}")).key("simulation.start_from")
}

/// The rows of each section that has any, by rising distance.
fn rows_by_section(state: &CellState) -> Vec<Vec<usize>> {
    let sections = &state.columns[CellState::SECTION];
    let mut rows: Vec<usize> = (0..sections.len()).collect();
    rows.sort_by(|&a, &b| sections[a].total_cmp(&sections[b]));
    rows.chunk_by(|&a, &b| sections[a] == sections[b]).map(<[usize]>::to_vec).collect()
}

fn check_shape(stored: &CellState, own: &CellState, cell: &MeshedCell) -> Result<()> {
    let differ = |then: f64, now: f64| (then - now).abs() > SAME_SIZE * now;
    let (then, now) = (rows_by_section(stored), rows_by_section(own));
    if then.len() != now.len() {
        return Err(misfit(format!("it has {} unbranched sections, and this has {}", then.len(), now.len())));
    }
    for (then, now) in then.iter().zip(&now) {
        let name = &cell.geometry().sections[cell.mesh.position(now[0]).section].name;
        let lengths =
            [stored.columns[CellState::SECTION_LENGTH][then[0]], own.columns[CellState::SECTION_LENGTH][now[0]]];
        if differ(lengths[0], lengths[1]) {
            let [then, now] = lengths.map(|length| Length.show(Length.from_unit(length)));
            return Err(misfit(format!("its {name} is {then} long, and this is {now}")));
        }
    }
    let areas = [stored, own].map(|state| state.columns[CellState::AREA].iter().sum::<f64>());
    if differ(areas[0], areas[1]) {
        let [then, now] = areas.map(|area| Area.show(Area.from_unit(area)));
        return Err(misfit(format!(
            "its membrane has an area of {then}, and this has {now}; the radius or the myelin differs"
        )));
    }
    Ok(())
}

fn check_names(stored: &CellState, wanted: &[String]) -> Result<()> {
    let lacking: Vec<&str> =
        wanted.iter().filter(|name| !stored.columns.contains_key(*name)).map(String::as_str).collect();
    let spare: Vec<&str> = stored.state_names().filter(|name| !wanted.contains(name)).map(String::as_str).collect();
    let clause = |names: &[&str], start: &str| (!names.is_empty()).then(|| format!("{start} {}", list_in_words(names)));
    let clauses = [clause(&lacking, "it lacks"), clause(&spare, "this cell lacks")].into_iter().flatten();
    clauses.reduce(|first, second| format!("{first}, and {second}")).map_or(Ok(()), |words| Err(misfit(words)))
}

/// For each row of `own`, the two rows of `stored` about it, and its share of the way from the first to the second.
fn neighbours(stored: &CellState, own: &CellState) -> Vec<([usize; 2], f64)> {
    let [then, now] = [stored, own].map(|state| &state.columns[CellState::ALONG]);
    let mut found: Vec<([usize; 2], f64)> = (0..now.len()).map(|row| ([row, row], 0.0)).collect();
    if then == now {
        return found;
    }
    for (rows, own_rows) in rows_by_section(stored).iter().zip(rows_by_section(own)) {
        for own_row in own_rows {
            let next = rows.partition_point(|&row| then[row] < now[own_row]).min(rows.len() - 1);
            let (before, start) = match next.checked_sub(1) {
                Some(last) => (rows[last], then[rows[last]]),
                None => (stored.columns[CellState::PARENT][rows[0]] as usize, 0.0),
            };
            let share = (now[own_row] - start) / (then[rows[next]] - start);
            found[own_row] = ([before, rows[next]], if share.is_finite() { share.clamp(0.0, 1.0) } else { 1.0 });
        }
    }
    found
}

impl NodeValues {
    /// The `stored` state on the mesh of this `cell`. If it is of another cell, the error says how they differ.
    pub fn of(stored: &CellState, cell: &MeshedCell) -> Result<NodeValues> {
        let (own, names) = (places_of(cell), names_of_states(cell));
        check_shape(stored, &own, cell)?;
        let periaxonal = cell.mesh.double_cable().map(|_| PERIAXONAL.to_owned());
        let wanted: Vec<String> =
            names.iter().flatten().cloned().chain(periaxonal.clone()).chain(names_of_species(cell)).collect();
        check_names(stored, &wanted)?;
        let neighbours = neighbours(stored, &own);
        let on_mesh = |name: String| {
            let values = &stored.columns[&name];
            neighbours.iter().map(|&([a, b], share)| values[a] + share * (values[b] - values[a])).collect()
        };
        Ok(NodeValues {
            of_membrane: names.into_iter().map(|name| name.map(on_mesh)).collect(),
            periaxonal_potential: periaxonal.map(on_mesh),
            concentrations: names_of_species(cell).map(on_mesh).collect(),
        })
    }

    /// The state of the membrane at a node.
    pub fn state_at(&self, node: usize) -> Vec<f64> {
        self.of_membrane.iter().map(|values| values.as_ref().map_or(0.0, |values| values[node])).collect()
    }
}
