//! The `[[region]]` tables, and the material of each stretch that they make.
//!
//! Regions may overlap. Each set of them that covers some stretch has a material of its own: that of the model,
//! changed by each region of the set in turn.

use super::extents::read_extents;
use super::files::Files;
use super::item::Item;
use super::membrane::{Surroundings, apply_changes, read_membrane};
use super::radii::read_radius;
use crate::error::Result;
use crate::model::geometry::{Geometry, Offset};
use crate::model::{Extent, Material, RegionMaterial, Regions};
use crate::units::Dimension::Length;

/// The most regions in a model. Each listed internode counts as one.
const MOST_REGIONS: usize = 2000;

/// Reads the regions of `root`, whose membrane is written out in full. `resistivity` holds where no region gives one.
pub fn read_regions(root: &Item, geometry: &Geometry, resistivity: f64, files: &Files) -> Result<Regions> {
    let Coverage { extents, tables } = read_coverage(root, geometry)?;
    let sets = if geometry.has_open_length() {
        overlapping_sets(&extents, &long_enough_fibre(geometry, &extents, &tables)?)
    } else {
        overlapping_sets(&extents, geometry)
    };
    let mut materials = Vec::new();
    for set in sets {
        let covering: Vec<&Item> = set.iter().map(|&region| tables[region]).collect();
        materials.push(RegionMaterial {
            regions: set,
            material: read_material(root, &covering, geometry, resistivity, files)?,
        });
    }
    Ok(Regions { extents, materials })
}

/// The parts of the cell that the regions cover.
#[derive(Default)]
struct Coverage<'a> {
    extents: Vec<Extent>,
    /// The table that each extent comes from.
    tables: Vec<&'a Item>,
}

fn read_coverage<'a>(root: &'a Item, geometry: &Geometry) -> Result<Coverage<'a>> {
    let mut coverage = Coverage::default();
    for table in root.members_of("region") {
        for extent in read_extents(table, geometry)? {
            coverage.extents.push(extent);
            coverage.tables.push(table);
        }
        if coverage.extents.len() > MOST_REGIONS {
            return Err(
                table.fault(format!("this makes {} regions; the limit is {MOST_REGIONS}", coverage.extents.len()))
            );
        }
    }
    Ok(coverage)
}

/// A stand-in for a fibre whose length is open. Any length that holds all regions gives the same overlaps, unless
/// percentages mix with distances. Then only 0 % and 100 % are safe, since they stay at the ends.
fn long_enough_fibre(geometry: &Geometry, extents: &[Extent], tables: &[&Item]) -> Result<Geometry> {
    let mut farthest: f64 = 0.0;
    let mut has_inner_percentage = false;
    for end in extents.iter().flat_map(|extent| [extent.from, extent.to]).flatten() {
        match end {
            Offset::Distance(distance) => farthest = farthest.max(distance),
            Offset::Fraction(share) => has_inner_percentage |= 0.0 < share && share < 1.0,
        }
    }
    if farthest > 0.0 && has_inner_percentage {
        return Err(tables[0].fault("regions in both per cent and distances need the fibre's length to be given"));
    }
    Ok(geometry.resized(2.0 * farthest + geometry.section_length(0)))
}

/// The empty set, and then each set of `extents`, by their indices, that covers some stretch of the cell.
fn overlapping_sets(extents: &[Extent], geometry: &Geometry) -> Vec<Vec<usize>> {
    let mut sets = vec![Vec::new()];
    if extents.is_empty() {
        return sets;
    }
    let section_count = geometry.cable().map_or(1, |cable| cable.sections.len());
    for section in 0..section_count {
        for stretch in Regions::stretches(extents, geometry, section) {
            if !sets.contains(&stretch.regions) {
                sets.push(stretch.regions);
            }
        }
    }
    sets
}

/// The material where all of `regions` apply. Later ones override earlier ones.
fn read_material(
    root: &Item,
    regions: &[&Item],
    geometry: &Geometry,
    resistivity: f64,
    files: &Files,
) -> Result<Material> {
    let mut full = copy_membrane_and_ions(root);
    let mut radius = None;
    for region in regions {
        apply_changes(&mut full, region, files)?;
        radius = read_radius(region)?.or(radius);
    }
    let last_given = |key: &str| regions.iter().rev().find_map(|region| region.number(key));
    let surroundings = Surroundings {
        ions: full.get("ions"),
        temperature: last_given("temperature").or(root.number("temperature")).unwrap_or_default(),
        is_noisy: root.has("noise"),
        diameter: Length.to_unit(radius.map_or(geometry.first_diameter(), |radius| 2.0 * radius)),
        // A patch counts as a sphere, and all else as a cylinder.
        volume_share: if geometry.is_patch() { 1.0 / 6.0 } else { 1.0 / 4.0 },
        files,
    };
    Ok(Material {
        membrane: read_membrane(full.require("membrane", "")?, &surroundings)?,
        resistivity: last_given("axial_resistivity").unwrap_or(resistivity),
        myelin: last_given("myelin").unwrap_or(1.0),
        radius,
    })
}

fn copy_membrane_and_ions(root: &Item) -> Item {
    let mut copy = Item::empty_table();
    for key in ["membrane", "ions"] {
        if let Some(table) = root.get(key) {
            copy.set(key, table.clone());
        }
    }
    copy
}
