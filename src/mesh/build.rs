//! Cutting a cell into compartments.

use super::bends::bends;
use super::builder::MeshBuilder;
use super::division::divide;
use super::grading;
use super::grid::Grid;
use super::nodes::Mesh;
use super::pieces::{Piece, cut_into_pieces};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::geometry::Position;

impl Mesh {
    /// Cuts `model` into compartments. A sphere is one node, and myelin may have fixed compartments, whatever the `grid` is.
    pub fn new(model: &Model, grid: &Grid) -> Result<Mesh> {
        let spaced_for = grid.spaced_for.as_deref().unwrap_or(model);
        let places = places_of_nodes(spaced_for, grid)?;
        let pieces = cut_into_pieces(model, &places);
        let other_pieces = grid.spaced_for.as_ref().map(|other| cut_into_pieces(other, &places));
        let divisions = divide(spaced_for, other_pieces.as_ref().unwrap_or(&pieces), grid)?;
        let is_same_stretch = |(own, other): (&Piece, &Piece)| own.length == other.length;
        if divisions.len() != pieces.len() || !pieces.iter().zip(other_pieces.iter().flatten()).all(is_same_stretch) {
            return Err(Error::input("this would move the ends of a region, and so change the grid"));
        }
        let keeps_halves = grid.keeps_halves || model.protocol.record.follows_axial_current();
        let mut builder = MeshBuilder::new(&model.cell.geometry, &pieces[0], keeps_halves)?;
        for (piece, division) in pieces.iter().zip(&divisions) {
            builder.add_piece(piece, division)?;
        }
        let mesh = builder.finish(&model.cell.material_of_nodes().membrane);
        check_computable(&mesh)?;
        Ok(Mesh { cache: model.cache.clone(), dx: grid.dx / grid.refinement as f64, ..mesh })
    }
}

/// Those that the grid, the forks, the electrodes and the bends of formulas ask for.
fn places_of_nodes(model: &Model, grid: &Grid) -> Result<Vec<Position>> {
    let (cable, mut marks) = (&model.cell.geometry, grid.marks.clone());
    for section in cable.sections.iter() {
        let fork = |parent: usize| Some(Position::at(parent, section.leaves_side_of(&cable.sections[parent])?));
        marks.extend(section.parent.and_then(fork));
    }
    if grid.grading > 0.0 {
        marks.extend(grading::under_electrodes(model));
    }
    if cable.swc_points.is_some() || !model.cell.is_uniform() {
        for piece in cut_into_pieces(model, &[]) {
            marks.extend(bends(&piece, cable.swc_points.is_none())?);
        }
    }
    Ok(marks)
}

/// Refuses a mesh in which an area or a conductance has overflowed, or vanished.
fn check_computable(mesh: &Mesh) -> Result<()> {
    let is_usable = |value: &f64| value.is_finite() && *value > 0.0;
    if mesh.area.iter().all(is_usable) && mesh.axial[1..].iter().all(is_usable) {
        return Ok(());
    }
    Err(Error::input("the cell's sizes are too small or too large to compute with")
        .help("check the radii, lengths and their units"))
}
