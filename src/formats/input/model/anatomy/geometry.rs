//! The geometry tables: `[axon]`, `[patch]`, `[myelinated]` and `[morphology]`. A model has exactly one.

use super::branches::{attach_branches, move_side_branches};
use super::myelin::MyelinTables;
use super::myelinated::{WrittenOut, write_out_myelinated};
use super::radii::{read_radius, require_radii};
use super::reshape::{reshape, size_formula};
use crate::compat::{OldWay, Rules};
use crate::error::{Error, Result};
use crate::formats::input::import::swc::SwcOptions;
use crate::formats::input::model::files::inputs::Inputs;
use crate::formats::input::model::items::item::Item;
use crate::formats::input::model::library::LIBRARY;
use crate::model::geometry::{Geometry, SOMA, Section};
use crate::model::myelin::parts::Cutting;
use crate::model::place::find_section;
use crate::numerics::Interval;
use crate::units::Dimension::{Length, ResistancePerLength, Resistivity};
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

const GEOMETRY_TABLES: [&str; 4] = ["axon", "patch", "myelinated", "morphology"];
/// Of the squid's axoplasm, 35.4 ohm cm.
pub const SQUID_RESISTIVITY: f64 = 0.0354;
/// The length, in cm, that an axon has until one is chosen for it.
const PROVISIONAL_LENGTH: f64 = 1.0;
/// The areas, in cm2, that a patch may have.
const COMPUTABLE_AREAS: Range<f64> = 1e-30..1e30;

/// What a geometry table describes.
pub struct Anatomy {
    pub geometry: Geometry,
    /// Of the axoplasm, outside all regions.
    pub resistivity: Item,
    /// Of the bath, per length. Only an `[axon]` has one.
    pub outside_resistance: Option<Item>,
    /// The `[[myelin]]` tables, or that which `[myelinated]` stands for.
    pub myelin: Vec<Item>,
    /// What a published fibre has under its myelin.
    pub published_regions: Vec<Item>,
    pub warnings: Vec<String>,
}

impl Anatomy {
    fn bare(geometry: Geometry, resistivity: Item) -> Anatomy {
        Anatomy {
            geometry,
            resistivity,
            outside_resistance: None,
            myelin: Vec::new(),
            published_regions: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

/// Reads the model's geometry table and its branches. Defaults are filled into `root`.
pub fn read_anatomy(root: &mut Item, inputs: &mut Inputs) -> Result<Anatomy> {
    let name = find_geometry_table(root)?;
    for branch in root.members_of_mut("branch") {
        branch.get_or_insert("parent", "axon");
    }
    let branches = root.members_of("branch").to_vec();
    if let Some(branch) = branches.first()
        && name != "axon"
    {
        return Err(branch.fault("a [[branch]] needs an [axon]"));
    }
    let soma = root.get("soma").cloned();
    if let Some(soma) = soma.as_ref().filter(|_| name != "axon") {
        return Err(soma.fault("a [soma] needs an [axon]").help("a soma alone is a [patch]"));
    }
    if let Some(myelin) = root.members_of("myelin").first().filter(|_| ["patch", "myelinated"].contains(&name)) {
        return Err(myelin.fault("[[myelin]] needs an [axon] or a [morphology]"));
    }
    let own_resistivity = resistivity_of_membrane(root);
    let resistivity = own_resistivity.unwrap_or(SQUID_RESISTIVITY);
    let mut myelin = root.members_of("myelin").to_vec();
    let rows = MyelinTables::read(&mut myelin)?;
    let table = root.table_or_insert(name);
    let mut anatomy = match name {
        "axon" => read_axon(table, soma.as_ref(), &branches, rows.implied_length(), resistivity)?,
        "morphology" => read_morphology(table, resistivity, inputs)?,
        "myelinated" => return read_myelinated(table, own_resistivity, inputs.rules),
        _ => return read_patch(table),
    };
    anatomy.warnings = rows.lay_on(&mut anatomy.geometry)?;
    if name == "axon" {
        shape_axon(&mut anatomy.geometry, table, &branches, inputs)?;
    }
    root.members_of_mut("myelin").clone_from_slice(&myelin);
    Ok(Anatomy { myelin, ..anatomy })
}

/// That which the model's membrane brings with it: any that the library has, where there is `[[myelin]]`.
pub fn resistivity_of_membrane(root: &Item) -> Option<f64> {
    let entry = LIBRARY.membranes.find(root.find("membrane.model")?.peek_text()?).ok()?;
    entry.resistivity.filter(|_| entry.brings_resistivity || root.has("myelin"))
}

/// The fibre of a `[myelinated]` table.
pub fn read_myelinated(table: &mut Item, resistivity: Option<f64>, rules: Rules) -> Result<Anatomy> {
    let WrittenOut { mut tables, form, nodes } = write_out_myelinated(table, resistivity)?;
    let mut anatomy = read_axon(tables.table_or_insert("axon"), None, &[], None, SQUID_RESISTIVITY)?;
    let mut rows = MyelinTables::read(tables.members_of_mut("myelin"))?;
    if form.source.is_none() && rules.keeps(OldWay::NodesUndivided) {
        let cuttings = &mut rows.pattern_mut().cuttings;
        (cuttings.node, cuttings.middle) = (Cutting::Fixed(1), Cutting::Evenly);
    }
    rows.lay_as_short_form(&mut anatomy.geometry, form, nodes)?;
    let [myelin, published_regions] = ["myelin", "region"].map(|name| tables.members_of(name).to_vec());
    Ok(Anatomy { myelin, published_regions, ..anatomy })
}

/// The name of the one geometry table that the model has.
fn find_geometry_table(root: &Item) -> Result<&'static str> {
    let mut given = GEOMETRY_TABLES.into_iter().filter(|name| root.has(name));
    let Some(name) = given.next() else {
        return Err(Error::input("the model has no geometry")
            .help("add [axon] with radius = \"238 um\", or [patch], [myelinated] or [morphology]"));
    };
    if let Some(second) = given.next()
        && let Some(table) = root.get(second)
    {
        let help = "keep one geometry; to change a size, set a key of the table that the model already has";
        return Err(table.fault(format!("the model has both [{name}] and [{second}]")).help(help));
    }
    Ok(name)
}

fn read_resistivity(table: &mut Item, default: f64) -> Item {
    table.get_or_insert("axial_resistivity", Item::quantity(default, Resistivity)).clone()
}

/// An axon that is given no length may have one `implied` by its myelin.
fn read_axon(
    table: &mut Item,
    soma: Option<&Item>,
    branches: &[Item],
    implied: Option<f64>,
    resistivity: f64,
) -> Result<Anatomy> {
    let resistivity = read_resistivity(table, resistivity);
    let radii = require_radii(table)?;
    if !branches.is_empty() && implied.is_none() {
        table.require("length", "\"5 cm\", since the branches start at the axon's end")?;
    }
    if soma.is_some() && implied.is_none() {
        table.require("length", "\"5 mm\", since a cell with a soma stands for no endless fibre")?;
    }
    let length = table.number("length").or(implied);
    let trunk = Section::straight("axon", length.unwrap_or(PROVISIONAL_LENGTH), radii, [0.0; 3], 0.0);
    let soma_radius = soma.map(require_radii).transpose()?.map(|radii| radii.start);
    let sections = match soma_radius {
        Some(radius) => {
            let sphere = Section { swc_type: Some(SOMA), ..Section::sphere("soma", radius) };
            vec![sphere, Section { parent: Some(0), ..trunk }]
        }
        None => vec![trunk],
    };
    let cable = Geometry {
        sections: Arc::new(attach_branches(sections, branches)?),
        soma_area: soma_radius.map_or(0.0, |radius| 4.0 * PI * radius * radius),
        swc_points: None,
        open_length: length.is_none(),
        repeats: None,
    };
    let outside_resistance = table.get_or_insert("extracellular_resistance", Item::quantity(0.0, ResistancePerLength));
    Ok(Anatomy { outside_resistance: Some(outside_resistance.clone()), ..Anatomy::bare(cable, resistivity) })
}

/// Moves the branches to where they leave their parents, and draws the sizes that are formulas.
fn shape_axon(geometry: &mut Geometry, axon: &Item, branches: &[Item], inputs: &mut Inputs) -> Result<()> {
    move_side_branches(geometry, branches)?;
    for table in std::iter::once(axon).chain(branches).filter(|table| size_formula(table).is_some()) {
        let section = find_section(geometry, table.text("name").unwrap_or("axon"))?;
        reshape(geometry, table, inputs, &[(section, Interval::new(0.0, geometry.section_length(section)))])?;
    }
    Ok(())
}

fn read_patch(table: &Item) -> Result<Anatomy> {
    let area = match read_radius(table)? {
        Some(radius) => 4.0 * PI * radius * radius,
        None => table.require_number("area", "\"100 um2\", or a sphere's radius")?,
    };
    if !COMPUTABLE_AREAS.contains(&area) {
        return Err(table.fault("it is too small or too large to compute with"));
    }
    Ok(Anatomy::bare(Geometry::patch(area), Item::quantity(SQUID_RESISTIVITY, Resistivity)))
}

fn read_morphology(table: &mut Item, resistivity: f64, inputs: &mut Inputs) -> Result<Anatomy> {
    let options = SwcOptions {
        unit: read_length_unit(table)?,
        minimum_radius: table.number("minimum_radius"),
        keeps_largest_tree: table.text("roots") == Some("largest"),
    };
    let cable = inputs.reconstruction(table.require("file", "\"cell.swc\"")?, options)?;
    table.get_or_insert("unit", "um");
    Ok(Anatomy::bare(cable, read_resistivity(table, resistivity)))
}

/// The length of the table's `unit`, in cm.
fn read_length_unit(table: &Item) -> Result<Option<f64>> {
    let Some(unit) = table.get("unit") else { return Ok(None) };
    let text = unit.text_or_empty();
    let number = if text.starts_with(char::is_alphabetic) { "1 " } else { "" };
    let length = Length.parse(&format!("{number}{text}")).map_err(|error| unit.blame(error))?;
    if length <= 0.0 {
        return Err(unit.fault("it must be above zero"));
    }
    Ok(Some(length))
}
