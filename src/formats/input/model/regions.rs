//! The `[[region]]` tables, and the material of each stretch that they make.
//!
//! Regions may overlap. Each set of them that covers some stretch has a material of its own: that of the model,
//! changed by each region of the set in turn.

use super::extents::read_extents;
use super::files::Files;
use super::gradients::{GradedMembrane, GradientReader, find_formulas};
use super::item::Item;
use super::membrane::{Surroundings, apply_changes, read_membrane};
use super::radii::read_radius;
use super::reshape::{reshape, size_formula};
use crate::error::Result;
use crate::model::expression::Spot;
use crate::model::geometry::{Geometry, Offset, Position};
use crate::model::gradient::FINEST_STEP;
use crate::model::membrane::Membrane;
use crate::model::{Extent, Material, RegionMaterial, Regions};
use crate::numerics::polyline::Polyline;
use crate::units::Dimension::Length;

/// The most regions in a model. Each listed internode counts as one.
const MOST_REGIONS: usize = 2000;

/// Reads the regions of `root`, whose membrane is written out in full. `resistivity` holds where no region gives one.
/// A region whose size is a formula redraws the `geometry`.
pub fn read_regions(root: &Item, geometry: &mut Geometry, resistivity: f64, files: &Files) -> Result<Regions> {
    let Coverage { extents, tables } = read_coverage(root, geometry)?;
    for (extent, table) in extents.iter().zip(&tables) {
        reshape(geometry, table, |geometry, section| extent.span_on(geometry, section))?;
    }
    let sets = if geometry.has_open_length() {
        overlapping_sets(&extents, &long_enough_fibre(geometry, &extents, &tables)?)
    } else {
        overlapping_sets(&extents, geometry)
    };
    let mut regions = Regions { extents, materials: Vec::new(), extremes: Vec::new() };
    for set in sets {
        let covering: Vec<&Item> = set.iter().map(|&region| tables[region]).collect();
        let spots = |radius: Option<f64>| spots_of(&set, &regions.extents, geometry, radius);
        let (material, extremes) = read_material(root, &covering, geometry, (resistivity, files), &spots)?;
        regions.extremes.extend(extremes.into_iter().map(|membrane| Material {
            membrane,
            gradient: None,
            ..material.clone()
        }));
        regions.materials.push(RegionMaterial { regions: set, material });
    }
    Ok(regions)
}

/// Places all over the stretches that just this `set` of the `extents` covers; if there are none, the root.
fn spots_of(set: &[usize], extents: &[Extent], geometry: &Geometry, radius: Option<f64>) -> Vec<Spot> {
    let spot = |section: usize, along: f64| {
        let drawn = geometry
            .cable()
            .map_or(0.5 * geometry.first_diameter(), |cable| cable.sections[section].point_at(along).radius);
        Spot { distance: geometry.distance(Position::at(section, along)), diameter: 2.0 * radius.unwrap_or(drawn) }
    };
    let mut spots = Vec::new();
    for section in 0..geometry.cable().map_or(1, |cable| cable.sections.len()) {
        for stretch in
            Regions::stretches(extents, geometry, section).into_iter().filter(|stretch| stretch.regions == set)
        {
            let line = Polyline { span: stretch.span, finest_step: FINEST_STEP, tolerance: 0.0 };
            spots.extend(line.places().map(|along| spot(section, along)));
        }
    }
    if spots.is_empty() { vec![spot(0, 0.0)] } else { spots }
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

/// The material where all of `regions` apply, and the extremes of its membrane. Later regions override earlier ones.
/// `spots` gives the places that have it, if they have a radius of their own or not.
fn read_material(
    root: &Item,
    regions: &[&Item],
    geometry: &Geometry,
    (resistivity, files): (f64, &Files),
    spots: &dyn Fn(Option<f64>) -> Vec<Spot>,
) -> Result<(Material, Vec<Membrane>)> {
    let mut full = copy_membrane_and_ions(root);
    let mut radius = None;
    for region in regions {
        apply_changes(&mut full, region, files)?;
        radius = if size_formula(region).is_some() { None } else { read_radius(region)?.or(radius) };
    }
    let last_given = |key: &str| regions.iter().rev().find_map(|region| region.number(key));
    let read_plain = |tables: &Item| {
        let surroundings = Surroundings {
            ions: tables.get("ions"),
            temperature: last_given("temperature").or(root.number("temperature")).unwrap_or_default(),
            is_noisy: root.has("noise"),
            diameter: Length.to_unit(radius.map_or(geometry.first_diameter(), |radius| 2.0 * radius)),
            // A patch counts as a sphere, and all else as a cylinder.
            volume_share: if geometry.is_patch() { 1.0 / 6.0 } else { 1.0 / 4.0 },
            files,
        };
        read_membrane(tables.require("membrane", "")?, &surroundings)
    };
    let GradedMembrane { first, gradient, extremes } = match &find_formulas(&full, geometry)?[..] {
        [] => GradedMembrane { first: read_plain(&full)?, gradient: None, extremes: Vec::new() },
        formulas => GradientReader { tables: &full, formulas, read_plain: &read_plain }.read(&spots(radius))?,
    };
    let material = Material {
        membrane: first,
        gradient,
        resistivity: last_given("axial_resistivity").unwrap_or(resistivity),
        myelin: last_given("myelin").unwrap_or(1.0),
        radius,
    };
    Ok((material, extremes))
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
