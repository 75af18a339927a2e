//! SWC reconstructions. `docs/fibres.md` gives the rule for the soma.
//!
//! A file lists points, each with a radius and a parent. `file` reads them, `tree` joins them, `sizes` checks their
//! radii, and `sections` cuts the tree into unbranched runs of cones.

mod file;
mod sections;
mod sizes;
mod tree;

use crate::error::Result;
use crate::model::geometry::Cable;
use file::SwcFile;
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
}

/// Reads the cell that `text` describes. `name` is for messages.
pub fn parse(name: &str, text: &str, options: SwcOptions) -> Result<Cable> {
    let mut file = SwcFile::parse(name, text, options.unit.unwrap_or(MICROMETRE))?;
    let tree = SwcTree::join(&file)?;
    sizes::blunt_soma_tips(&mut file.points, &tree);
    if options.unit.is_none() {
        sizes::refuse_nanometres(&file)?;
    }
    sizes::raise_radii(&mut file.points, options.minimum_radius.unwrap_or(0.0));
    sizes::refuse_zero_radii(&file)?;

    let cable = sections::cut_into_sections(&file.points, &tree);
    if cable.soma_area == 0.0 && cable.sections.iter().all(|section| section.length() == 0.0) {
        return Err(file.fault(&file.points[0], "the cell has no length and no soma, so no membrane"));
    }
    Ok(cable)
}
