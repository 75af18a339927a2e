//! The `[[region]]` tables, and the material of each stretch that they make.

use super::expand::expand;
use super::files::Files;
use super::geometry::{branch_of, radii};
use super::item::Item;
use super::membrane::{self, Surroundings};
use crate::error::Result;
use crate::model::geometry::{Geometry, Offset};
use crate::model::place::{parse_offset, parse_position};
use crate::model::{Extent, Material, RegionMaterial, Regions, Stretch};

/// The parts of the cell that one table covers.
fn extents(table: &Item, geometry: &Geometry) -> Result<Vec<Extent>> {
    let fibre = if let Geometry::Myelinated(fibre) = geometry { Some(fibre) } else { None };
    let foreign: &[&str] = match geometry {
        Geometry::Patch { .. } => return Err(table.fault("a patch is one compartment, so it has no regions")),
        Geometry::Myelinated(_) => &["radius", "diameter", "axial_resistivity", "branch", "swc_type"],
        Geometry::Cable(cable) if cable.swc_points.is_some() => &["myelin", "internodes"],
        Geometry::Cable(_) => &["myelin", "internodes", "swc_type"],
    };
    if let Some(item) = foreign.iter().find_map(|key| table.get(key)) {
        return Err(item.fault("this has no meaning on this model's geometry"));
    }
    if let Some((fibre, list)) = fibre.zip(table.get("internodes")) {
        if table.has("from") || table.has("to") {
            return Err(list.fault("give either `internodes`, or `from` and `to`"));
        }
        let internode = |item: &Item| match item.as_number().unwrap_or_default() {
            k if !fibre.open_length && k + 2.0 > fibre.nodes as f64 => {
                Err(item.fault(format!("the fibre has internodes 0 to {}", fibre.nodes - 2)))
            }
            k => {
                let [from, to] =
                    [0.01, 0.99].map(|share| Some(Offset::Distance((k + share) * fibre.dimensions.spacing)));
                Ok(Extent { section: Some(0), swc_type: None, from, to })
            }
        };
        return list.members().iter().map(internode).collect();
    }
    let swc_type = table.number("swc_type").map(|kind| kind as i64);
    let sections = geometry.cable().map_or(&[][..], |cable| &cable.sections);
    if let Some(item) = table.get("swc_type").filter(|_| sections.iter().all(|own| own.swc_type != swc_type)) {
        return Err(item.fault("the SWC file has no section of this type"));
    }
    let whole_cell = geometry.cable().filter(|cable| cable.swc_points.is_some() && !table.has("branch"));
    let bounded = table.has("from") || table.has("to");
    let section = branch_of(table, geometry)?.or(Some(0).filter(|_| whole_cell.is_none() && bounded));
    let read = |item: &Item| {
        let text = item.as_text().unwrap_or_default();
        let offset = match (whole_cell, parse_position(text, geometry, section)?) {
            // Path distance from the root, on every branch.
            (Some(_), at) => Offset::Distance(geometry.distance(at)),
            (None, at) if Some(at.section) == section => at.offset,
            (None, _) => parse_offset(text, None).map_err(|error| error.help("name the branch with `branch`"))?,
        };
        Ok(offset)
    };
    let end = |key: &str| table.get(key).map(|item| read(item).map_err(|error| item.blame(error))).transpose();
    let (from, to) = (end("from")?, end("to")?);
    let length = geometry.section_length(section.unwrap_or(0));
    let comparable = |(from, to): &(Offset, Offset)| {
        !geometry.has_open_length() || std::mem::discriminant(from) == std::mem::discriminant(to)
    };
    if from.zip(to).filter(comparable).is_some_and(|(from, to)| from.along(length) >= to.along(length)) {
        return Err(table.fault("`to` must lie beyond `from`"));
    }
    Ok(vec![Extent { section, swc_type, from, to }])
}

fn material(root: &Item, regions: &[&Item], resistivity: f64, files: &Files) -> Result<Material> {
    let mut full = Item::table();
    for key in ["membrane", "ions"] {
        root.get(key).into_iter().for_each(|item| full.set(key, item.clone()));
    }
    let mut radius = None;
    for region in regions {
        expand(&mut full, region, files)?;
        radius = radii(region)?.map(|radii| radii[0]).or(radius);
    }
    let last = |key: &str| regions.iter().rev().find_map(|region| region.number(key));
    let temperature = last("temperature").or(root.number("temperature")).unwrap_or_default();
    let around = Surroundings { ions: full.get("ions"), temperature, noisy: root.has("noise") };
    Ok(Material {
        membrane: membrane::build(full.require("membrane", "")?, &around)?,
        resistivity: last("axial_resistivity").unwrap_or(resistivity),
        myelin: last("myelin").unwrap_or(1.0),
        radius,
    })
}

/// `root` has its membrane written out in full.
pub fn build(root: &Item, geometry: &Geometry, resistivity: f64, files: &Files) -> Result<Regions> {
    const MOST: usize = 2000;
    let (mut all, mut tables) = (Vec::new(), Vec::new());
    for table in root.all("region") {
        all.extend(extents(table, geometry)?);
        tables.resize(all.len(), table);
        if all.len() > MOST {
            return Err(table.fault(format!("the limit is {MOST} regions")));
        }
    }
    // While the length is open, any that holds all regions gives the same overlaps, unless percentages mix with distances.
    let ends = || all.iter().flat_map(|extent| [extent.from, extent.to]).flatten().filter(|end| end.along(1.0) > 0.0);
    let farthest = ends().map(|end| end.along(0.0)).fold(0.0, f64::max);
    if geometry.has_open_length()
        && farthest > 0.0
        && ends().any(|end| matches!(end, Offset::Fraction(share) if share < 1.0))
    {
        return Err(tables[0].fault("regions in both per cent and distances need the fibre's length to be given"));
    }
    let roomy = geometry.has_open_length().then(|| geometry.resized(2.0 * farthest + geometry.section_length(0)));
    let geometry = roomy.as_ref().unwrap_or(geometry);

    let mut materials =
        vec![RegionMaterial { regions: Vec::new(), material: material(root, &[], resistivity, files)? }];
    let sections = geometry.cable().map_or(1, |cable| cable.sections.len());
    for section in (0..sections).filter(|_| !all.is_empty()) {
        for Stretch { regions: set, .. } in Regions::stretches(&all, geometry, section) {
            if materials.iter().all(|known| known.regions != set) {
                let regions: Vec<&Item> = set.iter().map(|&i| tables[i]).collect();
                materials
                    .push(RegionMaterial { regions: set, material: material(root, &regions, resistivity, files)? });
            }
        }
    }
    Ok(Regions { extents: all, materials })
}
