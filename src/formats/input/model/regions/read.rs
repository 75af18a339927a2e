//! The `[[region]]` tables, and the material of each stretch that they make.
//!
//! Regions may overlap. Each set of them that covers some stretch has a material of its own: that of the model,
//! changed by each region of the set in turn. A `[[myelin]]` table, and the membrane of a `[soma]`, count as regions that come
//! before all others.

use super::extents::{Region, read_extents};
use super::material::{CellTables, MaterialReader, MaterialWithExtremes};
use super::overlaps::find_overlaps;
use super::overridden::{explain_idle_regions, set_aside_overridden_anatomy};
use super::sizes::{adopt_common_radius, redraw_cable, write_taper_as_formula};
use crate::compat::{OldWay, Rules};
use crate::error::Result;
use crate::formats::input::model::anatomy::geometry::Anatomy;
use crate::formats::input::model::files::inputs::Inputs;
use crate::formats::input::model::items::item::Item;
use crate::model::extent::Extent;
use crate::model::myelin::parts::PartKinds;
use crate::model::{Material, RegionMaterial, Regions};

/// The most regions in a model. Each run of listed nodes or internodes counts as one.
const MOST_REGIONS: usize = 2000;

/// Reads the regions of `root`. A size that is a formula redraws the geometry of the `anatomy`.
pub fn read_regions(root: &Item, cell: &CellTables, anatomy: &mut Anatomy, inputs: &mut Inputs) -> Result<Regions> {
    let all = list_regions(root, anatomy, inputs.rules)?;
    let Anatomy { geometry, resistivity, outside_resistance, .. } = anatomy;
    redraw_cable(geometry, &all, inputs)?;
    let (extents, tables): (Vec<Extent>, Vec<&Item>) = all.iter().map(|one| (one.extent.clone(), &one.table)).unzip();
    let overlaps = find_overlaps(&extents, geometry, root.members_of("region").first())?;
    explain_idle_regions(&all, &overlaps, geometry);
    set_aside_overridden_anatomy(root, &tables, &overlaps, geometry);

    let counts_all = inputs.rules.keeps(OldWay::AbsentMaterialsCount);
    let reader =
        MaterialReader { cell, geometry, resistivity, outside_resistance: outside_resistance.as_ref(), inputs };
    let (mut materials, mut all_extremes): (Vec<RegionMaterial>, Vec<Material>) = Default::default();
    for overlap in overlaps {
        let covering: Vec<&Region> = overlap.regions.iter().map(|&region| &all[region]).collect();
        let outside_all = materials.first().map(|entry| &entry.material);
        let MaterialWithExtremes { material, extremes } = reader.read(&overlap, &covering, outside_all)?;
        all_extremes.extend(extremes.into_iter().filter(|_| !overlap.kinds.is_empty() || counts_all));
        materials.push(RegionMaterial { regions: overlap.regions, material, kinds: overlap.kinds });
    }
    let mut regions = Regions::new(extents, materials, all_extremes);
    if !counts_all {
        adopt_common_radius(geometry, &mut regions);
    }
    Ok(regions)
}

fn list_regions(root: &Item, anatomy: &Anatomy, rules: Rules) -> Result<Vec<Region>> {
    let (geometry, mut all) = (&anatomy.geometry, Vec::new());
    for (index, table) in anatomy.myelin.iter().enumerate() {
        let extent = Extent { kinds: PartKinds::INTERNODE, of_myelin: Some(index), ..Extent::WHOLE_CELL };
        all.push(Region { extent, table: table.with_only(&["sheath", "g_ratio"]) });
    }
    for table in &anatomy.published_regions {
        let of_fibre = |Region { extent, table }| Region { extent: Extent { of_myelin: Some(0), ..extent }, table };
        all.extend(read_extents(table, geometry, rules)?.into_iter().map(of_fibre));
    }
    if let Some(soma) = root.get("soma") {
        all.push(Region {
            extent: Extent { section: Some(0), ..Extent::WHOLE_CELL },
            table: soma.with_only(&["membrane"]),
        });
    }
    let most = all.len() + MOST_REGIONS;
    for table in root.members_of("region") {
        for mut region in read_extents(table, geometry, rules)? {
            write_taper_as_formula(&mut region, geometry)?;
            all.push(region);
        }
        if all.len() > most {
            return Err(table.fault(format!("this makes {} regions; the limit is {MOST_REGIONS}", all.len())));
        }
    }
    Ok(all)
}
