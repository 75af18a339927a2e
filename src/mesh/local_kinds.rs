//! The membrane at each place on a cable, where it depends on the diameter there.

use super::kinds::AlignedMembranes;
use super::pieces::Piece;
use crate::error::Result;
use crate::limits;
use crate::model::membrane::Membrane;
use crate::model::system::System;
use crate::units::Dimension::Length;
use std::collections::HashMap;

/// The membranes of a mesh that is being built.
pub struct LocalKinds {
    /// First those of the materials, and then those made from them for one diameter.
    pub all: Vec<Membrane>,
    /// For each, the kind whose resting potential is a good first guess at its own.
    pub rests_like: Vec<u32>,
    /// For each material.
    plain_kind: Vec<u32>,
    /// By the material and the bits of the radius.
    made: HashMap<(usize, u64), u32>,
}

impl LocalKinds {
    pub fn new(aligned: AlignedMembranes) -> LocalKinds {
        let rests_like = (0..aligned.kinds.len() as u32).collect();
        LocalKinds { all: aligned.kinds, rests_like, plain_kind: aligned.kind_of, made: HashMap::new() }
    }

    /// The kind at a distance `along` the section of `piece`.
    pub fn at(&mut self, piece: &Piece, along: f64) -> Result<u32> {
        let plain_kind = self.plain_kind[piece.material_index];
        let plain = &self.all[plain_kind as usize];
        if !plain.systems.iter().any(System::reads_diameter) {
            return Ok(plain_kind);
        }
        let radius = piece.radius_at(along);
        let key = (piece.material_index, radius.to_bits());
        if let Some(&kind) = self.made.get(&key) {
            return Ok(kind);
        }
        limits::check(self.all.len() as f64, limits::DISTINCT_MEMBRANES, "compartments whose membranes all differ")?;
        let mut membrane = plain.clone();
        membrane.set_diameter(Length.to_unit(2.0 * radius));
        let kind = if membrane == *plain { plain_kind } else { self.all.len() as u32 };
        if kind != plain_kind {
            self.all.push(membrane);
            self.rests_like.push(plain_kind);
        }
        self.made.insert(key, kind);
        Ok(kind)
    }
}
