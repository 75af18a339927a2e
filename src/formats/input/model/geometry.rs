//! The geometry tables, and positions on what they describe.

use super::files::Files;
use super::item::{Item, Value};
use crate::error::{Error, Result, suggest};
use crate::formats::input::import::swc;
use crate::limits;
use crate::model::geometry::{Cable, Geometry, Position, Radii, Section};
use crate::model::myelin::{self, Dimensions, Myelinated};
use crate::model::place::{find_section, parse_position};
use crate::units::Dimension::*;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

const TABLES: [&str; 4] = ["axon", "patch", "myelinated", "morphology"];
/// Of the squid's axoplasm, 35.4 ohm cm.
const RESISTIVITY: f64 = 0.0354;

/// The radius at each end, if the table gives a radius or a diameter.
pub fn radii(table: &Item) -> Result<Option<[f64; 2]>> {
    let given = table.get("radius").map(|item| (item, 1.0)).or(table.get("diameter").map(|item| (item, 0.5)));
    let Some((item, share)) = given else { return Ok(None) };
    match item.members().iter().filter_map(Item::as_number).collect::<Vec<_>>()[..] {
        [size] => Ok(Some([share * size; 2])),
        [first, last] => Ok(Some([share * first, share * last])),
        _ => Err(item.fault("give one size, or two for a taper")),
    }
}

fn needed_radii(table: &Item) -> Result<Radii> {
    radii(table)?
        .map(|[start, end]| Radii { start, end })
        .ok_or_else(|| table.fault("it has no radius or diameter").help("add radius = \"238 um\""))
}

/// The axon's section followed by the branches, parents first, fanned out in a plane.
fn with_branches(axon: Section, branches: &[Item]) -> Result<Vec<Section>> {
    let mut children: HashMap<String, Vec<&Item>> = HashMap::new();
    let mut names = std::collections::HashSet::from(["axon".to_owned()]);
    for branch in branches {
        let name = branch.require("name", "\"left\"")?;
        if !names.insert(name.as_text().unwrap_or_default().to_lowercase()) {
            return Err(name.fault("this name is taken"));
        }
        children.entry(branch.text("parent").unwrap_or("axon").to_lowercase()).or_default().push(branch);
    }
    // Each section's direction, and the angle that its children may spread over.
    let (mut sections, mut bearings) = (vec![axon], vec![(0.0, 0.8 * PI)]);
    let mut parent = 0;
    while parent < sections.len() {
        let own = children.remove(&sections[parent].name.to_lowercase()).unwrap_or_default();
        let ((angle, fan), origin) = (bearings[parent], *sections[parent].last());
        for (i, branch) in own.iter().enumerate() {
            let share = fan / own.len() as f64;
            let angle = angle + 0.5 * fan - (i as f64 + 0.5) * share;
            let (name, length) = (branch.text("name").unwrap_or_default(), branch.needed("length", "\"1 cm\"")?);
            let section = Section::straight(name, length, needed_radii(branch)?, origin.place, angle);
            sections.push(Section { parent: Some(parent), start: sections[parent].start + origin.along, ..section });
            bearings.push((angle, share));
        }
        parent += 1;
    }
    let orphan = |branch: &&Item| children.contains_key(&branch.text("parent").unwrap_or("axon").to_lowercase());
    match branches.iter().find(orphan).and_then(|branch| branch.get("parent")) {
        Some(parent) => Err(parent
            .fault("this parent does not lead back to the axon")
            .help(suggest(parent.as_text().unwrap_or_default(), sections.iter().map(|section| section.name.as_str())))),
        None => Ok(sections),
    }
}

fn axon(table: &mut Item, branches: &[Item]) -> Result<Geometry> {
    let radii = needed_radii(table)?;
    if !branches.is_empty() {
        table.require("length", "\"5 cm\", since the branches start at the axon's end")?;
    }
    let length = table.number("length");
    let trunk = Section::straight("axon", length.unwrap_or(1.0), radii, [0.0; 3], 0.0);
    Ok(Geometry::Cable(Cable {
        sections: Arc::new(with_branches(trunk, branches)?),
        soma_area: 0.0,
        outside_resistance: table.or_quantity("extracellular_resistance", 0.0, ResistancePerLength),
        swc_points: None,
        open_length: length.is_none(),
    }))
}

fn myelinated(table: &mut Item) -> Result<Geometry> {
    let Some([radius, _]) = radii(table)? else {
        return Err(table.fault("it has no diameter").help("add diameter = \"10 um\""));
    };
    table.or_insert("model", "mrg");
    let dimensions = match table.text("geometry") {
        Some("tabulated") => Dimensions::tabulated(2.0 * radius),
        Some(_) => Dimensions::interpolated(2.0 * radius),
        None => Dimensions::tabulated(2.0 * radius).or_else(|_| Dimensions::interpolated(2.0 * radius)),
    };
    let dimensions = dimensions.map_err(|error| table.get("diameter").unwrap_or(table).blame(error))?;
    table.or_insert("geometry", dimensions.source.name());
    let passive_ends = table.or_insert("end_nodes", "passive").as_text() == Some("passive");
    let nodes = table.number("nodes");
    if let Some((item, count)) = table.get("nodes").zip(nodes) {
        limits::check(count, limits::MYELINATED_NODES, "nodes").map_err(|error| item.blame(error))?;
        if count < 3.0 {
            return Err(item.fault("a myelinated fibre has at least 3 nodes"));
        }
    }
    let (nodes, open_length) = (nodes.unwrap_or(41.0) as usize, nodes.is_none());
    Ok(Geometry::Myelinated(Myelinated { dimensions, nodes, passive_ends, open_length }))
}

fn morphology(table: &mut Item, files: &Files) -> Result<Geometry> {
    let unit =
        |item: &Item| Length.parse(&format!("1 {}", item.as_text().unwrap_or_default())).map_err(|e| item.blame(e));
    let options =
        swc::Options { unit: table.get("unit").map(unit).transpose()?, minimum_radius: table.number("minimum_radius") };
    let file = table.require("file", "\"cell.swc\"")?;
    let (name, text) = files.read(file)?;
    let cable = swc::parse(name, &text, options).map_err(|error| file.blame(error))?;
    table.or_insert("unit", "um");
    Ok(Geometry::Cable(cable))
}

/// The geometry and the resistivity of its axoplasm. Defaults are filled into `root`.
pub fn build(root: &mut Item, files: &Files) -> Result<(Geometry, f64)> {
    let mut given = TABLES.into_iter().filter(|name| root.has(name));
    let name = given.next().ok_or_else(|| {
        Error::input("the model has no geometry")
            .help("add [axon] with radius = \"238 um\", or [patch], [myelinated] or [morphology]")
    })?;
    if let Some((other, item)) = given.next().and_then(|other| Some((other, root.get(other)?))) {
        return Err(item.fault(format!("the model has both [{name}] and [{other}]")).help("keep one geometry"));
    }
    for branch in root.all_mut("branch") {
        branch.or_insert("parent", "axon");
    }
    let branches = root.all("branch").to_vec();
    if let Some(branch) = branches.first().filter(|_| name != "axon") {
        return Err(branch.fault("a [[branch]] needs an [axon]"));
    }
    let table = root.or_insert(name, Item::table());
    Ok(match name {
        "axon" => {
            let resistivity = table.or_quantity("axial_resistivity", RESISTIVITY, Resistivity);
            (axon(table, &branches)?, resistivity)
        }
        "morphology" => (morphology(table, files)?, table.or_quantity("axial_resistivity", RESISTIVITY, Resistivity)),
        "myelinated" => (myelinated(table)?, myelin::RESISTIVITY),
        _ => {
            let sphere = radii(table)?.map(|[radius, _]| 4.0 * PI * radius * radius);
            let area = sphere.map_or_else(|| table.needed("area", "\"100 um2\", or a sphere's radius"), Ok)?;
            if !(1e-30..1e30).contains(&area) {
                return Err(table.fault("it is too small or too large to compute with"));
            }
            (Geometry::Patch { area }, RESISTIVITY)
        }
    })
}

/// The section that a table's `branch` names.
pub fn branch_of(table: &Item, geometry: &Geometry) -> Result<Option<usize>> {
    let find =
        |item: &Item| find_section(geometry, item.as_text().unwrap_or_default()).map_err(|error| item.blame(error));
    table.get("branch").map(find).transpose()
}

/// The position that a table's `at` and `branch` give; `default` is filled in for `at`.
pub fn position_of(table: &mut Item, geometry: &Geometry, default: &str) -> Result<Position> {
    let branch = branch_of(table, geometry)?;
    let at = table.or_insert("at", Value::Text(default.into()));
    parse_position(at.as_text().unwrap_or_default(), geometry, branch).map_err(|error| at.blame(error))
}
