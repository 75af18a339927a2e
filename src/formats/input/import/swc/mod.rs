//! SWC reconstructions, read as NEURON reads them. `docs/swc.md` gives the rules.
//!
//! A file lists points, each with a radius and a parent. `file` reads them, `tree` joins them, and `sizes` checks their
//! radii. Then `rows` puts them in order, `runs` applies the rules, `cones` gives the shapes, and `sections` names them
//! from the root outwards.

mod as_drawn;
mod cones;
mod file;
mod names;
mod rows;
mod runs;
mod sections;
mod sizes;
mod tree;

pub use names::name_of_type;

use crate::compat::{OldWay, Rules};
use crate::error::Result;
use crate::model::geometry::{Geometry, SOMA, Section};
use cones::ConeTree;
use file::SwcFile;
use rows::Rows;
use tree::SwcTree;

/// The standard's unit of length, in cm.
const MICROMETRE: f64 = 1e-4;

/// How the numbers of a file are to be taken.
#[derive(Debug, Clone, Copy, Default)]
pub struct SwcOptions {
    /// The file's unit of length in cm, if the user gave one.
    pub unit: Option<f64>,
    /// Smaller radii are raised to this.
    pub minimum_radius: Option<f64>,
    /// Whether a file in pieces is cut down to one, and not refused.
    pub keeps_largest_tree: bool,
}

/// A cell, and how it was read.
#[derive(Debug)]
pub struct Reconstruction {
    pub cable: Geometry,
    /// Of the tree that was kept.
    pub points: usize,
    pub soma_points: usize,
    /// Of the other trees.
    pub dropped_points: usize,
    pub warnings: Vec<String>,
}

/// The cell by NEURON's rules, and a warning if they make another cell of it than its parents say.
fn read_as_neuron_does(file: &SwcFile, tree: &SwcTree) -> (Geometry, Option<String>) {
    let rows = Rows::of(&file.points, tree);
    let runs = runs::cut_into_runs(&rows);
    let warning = runs.first_misjoined_row.map(|row| {
        let (name, point, before) = (file.name, rows.points[row].id, rows.points[row - 1].id);
        format!("as in NEURON, point {point} of {name} is joined to point {before}, which is not its parent; number the points depth first")
    });
    (sections::cut_into_sections(&ConeTree::of(&rows, &runs), &rows), warning)
}

/// Reads the cell that `text` describes. `name` is for messages.
pub fn parse(name: &str, text: &str, options: SwcOptions, rules: Rules) -> Result<Reconstruction> {
    let mut file = SwcFile::parse(name, text, options.unit.unwrap_or(MICROMETRE))?;
    let dropped = if options.keeps_largest_tree { tree::keep_largest_tree(&mut file)? } else { Vec::new() };
    let soma_points = file.points.iter().filter(|point| point.is_soma()).count();
    let mut warnings = Vec::new();
    if soma_points == 0 && dropped.iter().any(|point| point.is_soma()) {
        warnings.push(format!("the soma of {name} is not in its largest tree, and was left out"));
    }

    let tree = SwcTree::join(&file)?;
    if options.unit.is_none() {
        sizes::refuse_nanometres(&file)?;
        warnings.extend(sizes::unit_warning(&file));
    }
    warnings.extend(sizes::outline_warning(&file));
    sizes::blunt_tips(&mut file.points, &tree);
    sizes::raise_radii(&mut file.points, options.minimum_radius.unwrap_or(0.0));
    sizes::refuse_zero_radii(&file)?;

    let (cable, misjoined) = if rules.keeps(OldWay::SwcAsDrawn) {
        (as_drawn::cut_into_sections(&file.points, &tree), None)
    } else {
        read_as_neuron_does(&file, &tree)
    };
    warnings.extend(misjoined);
    let has_area = |section: &Section| section.swc_type == Some(SOMA) && section.length() > 0.0;
    if soma_points > 0 && cable.soma_area == 0.0 && !cable.sections.iter().any(has_area) {
        warnings.push(format!("the soma of {name} has no area, because its points are all at one place"));
    }
    if cable.soma_area == 0.0 && cable.sections.iter().all(|section| section.length() == 0.0) {
        return Err(file.fault(&file.points[0], "the cell has no length and no soma, so no membrane"));
    }
    Ok(Reconstruction { cable, points: file.points.len(), soma_points, dropped_points: dropped.len(), warnings })
}
