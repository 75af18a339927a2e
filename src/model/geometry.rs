//! The shape of the cell, and places on it.

use super::myelin::Myelinated;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

/// The SWC type of the soma.
pub const SOMA: i64 = 1;

/// How far along a section.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Offset {
    Distance(f64),
    Fraction(f64),
}

impl Offset {
    pub fn along(self, length: f64) -> f64 {
        match self {
            Offset::Distance(distance) => distance,
            Offset::Fraction(fraction) => fraction * length,
        }
    }
}

/// A place on the cell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position {
    pub section: usize,
    pub offset: Offset,
}

impl Position {
    pub const START: Position = Position { section: 0, offset: Offset::Distance(0.0) };

    pub fn at(section: usize, distance: f64) -> Self {
        Position { section, offset: Offset::Distance(distance) }
    }
}

/// A cross-section of the cable.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CrossSection {
    /// Distance from the start of its section.
    pub along: f64,
    pub radius: f64,
    pub place: [f64; 3],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Radii {
    pub start: f64,
    pub end: f64,
}

/// An unbranched run of truncated cones.
#[derive(Debug, Clone, PartialEq)]
pub struct Section {
    pub name: String,
    /// The section at whose end this one starts; it comes earlier in the list. `None` at the root.
    pub parent: Option<usize>,
    /// Path distance from the root to its start.
    pub start: f64,
    pub swc_type: Option<i64>,
    pub points: Vec<CrossSection>,
}

impl Section {
    /// A straight cone from `origin`, at `angle` to the x axis.
    pub fn straight(name: &str, length: f64, radii: Radii, origin: [f64; 3], angle: f64) -> Self {
        let end = [origin[0] + length * angle.cos(), origin[1] + length * angle.sin(), origin[2]];
        let points = vec![
            CrossSection { along: 0.0, radius: radii.start, place: origin },
            CrossSection { along: length, radius: radii.end, place: end },
        ];
        Section { name: name.to_owned(), parent: None, start: 0.0, swc_type: None, points }
    }

    pub fn last(&self) -> &CrossSection {
        &self.points[self.points.len() - 1]
    }

    pub fn length(&self) -> f64 {
        self.last().along
    }

    /// The distance of its far end from the root.
    pub fn end(&self) -> f64 {
        self.start + self.length()
    }

    pub fn point_at(&self, along: f64) -> CrossSection {
        let next = self.points.partition_point(|point| point.along < along).min(self.points.len() - 1);
        let (a, b) = (self.points[next.saturating_sub(1)], self.points[next]);
        let share = if b.along > a.along { (along - a.along) / (b.along - a.along) } else { 1.0 };
        let mix = |a: f64, b: f64| a + share * (b - a);
        CrossSection {
            along,
            radius: mix(a.radius, b.radius),
            place: std::array::from_fn(|i| mix(a.place[i], b.place[i])),
        }
    }
}

/// The side of a truncated cone, slant included.
pub fn cone_area(length: f64, r0: f64, r1: f64) -> f64 {
    PI * (r0 + r1) * length.hypot(r1 - r0)
}

/// An axon, with or without branches, or a reconstructed cell.
#[derive(Debug, Clone, PartialEq)]
pub struct Cable {
    pub sections: Arc<Vec<Section>>,
    /// Area of an isopotential soma at the root.
    pub soma_area: f64,
    /// Extracellular resistance per length, in series with the axoplasm's.
    pub outside_resistance: f64,
    /// Where each point of an SWC file lies. `None` for an `[axon]`.
    pub swc_points: Option<Arc<HashMap<i64, Position>>>,
    /// Whether the length of this unbranched axon is left to choose.
    pub open_length: bool,
}

impl Cable {
    /// An unbranched axon of `length`, with the radii of the first section's ends.
    pub fn resized(&self, length: f64) -> Cable {
        let axon = &self.sections[0];
        let section = Section::straight(
            &axon.name,
            length,
            Radii { start: axon.points[0].radius, end: axon.last().radius },
            [0.0; 3],
            0.0,
        );
        Cable { sections: Arc::new(vec![section]), open_length: false, ..self.clone() }
    }

    /// The sections from the root to `tip`.
    pub fn path_to(&self, tip: usize) -> Vec<usize> {
        let mut path: Vec<usize> = std::iter::successors(Some(tip), |&section| self.sections[section].parent).collect();
        path.reverse();
        path
    }

    /// The section that ends farthest from the root.
    pub fn farthest_tip(&self) -> usize {
        let reach = |i: &usize| self.sections[*i].end();
        (0..self.sections.len()).rev().max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Geometry {
    /// One isopotential compartment.
    Patch {
        area: f64,
    },
    Cable(Cable),
    Myelinated(Myelinated),
}

impl Geometry {
    pub fn section_length(&self, section: usize) -> f64 {
        match self {
            Geometry::Patch { .. } => 0.0,
            Geometry::Cable(cable) => cable.sections[section].length(),
            Geometry::Myelinated(fibre) => fibre.length(),
        }
    }

    /// How far `position` is from the start of its section.
    pub fn along(&self, position: Position) -> f64 {
        let length = self.section_length(position.section);
        position.offset.along(length).clamp(0.0, length)
    }

    /// Path distance from the root.
    pub fn distance(&self, position: Position) -> f64 {
        self.cable().map_or(0.0, |cable| cable.sections[position.section].start) + self.along(position)
    }

    /// Coordinates in space. An axon runs along x.
    pub fn place(&self, position: Position) -> [f64; 3] {
        let along = self.along(position);
        self.cable().map_or([along, 0.0, 0.0], |cable| cable.sections[position.section].point_at(along).place)
    }

    pub fn cable(&self) -> Option<&Cable> {
        match self {
            Geometry::Cable(cable) => Some(cable),
            _ => None,
        }
    }

    pub fn is_patch(&self) -> bool {
        matches!(self, Geometry::Patch { .. })
    }

    /// Whether it branches or comes from a reconstruction.
    pub fn is_tree(&self) -> bool {
        self.cable().is_some_and(|cable| cable.sections.len() > 1 || cable.swc_points.is_some())
    }

    /// Whether the length, or the number of nodes, is left to choose.
    pub fn has_open_length(&self) -> bool {
        match self {
            Geometry::Patch { .. } => false,
            Geometry::Cable(cable) => cable.open_length,
            Geometry::Myelinated(fibre) => fibre.open_length,
        }
    }

    /// The same unbranched fibre, about `length` long.
    pub fn resized(&self, length: f64) -> Geometry {
        match self {
            Geometry::Patch { .. } => self.clone(),
            Geometry::Cable(cable) => Geometry::Cable(cable.resized(length)),
            Geometry::Myelinated(fibre) => {
                let nodes = (length / fibre.dimensions.spacing).round() as usize + 1;
                Geometry::Myelinated(Myelinated { nodes, open_length: false, ..fibre.clone() })
            }
        }
    }

    /// `position` in words.
    pub fn describe(&self, position: Position) -> String {
        let along = crate::units::Dimension::Length.show(self.along(position));
        match self.cable().filter(|_| self.is_tree()) {
            Some(cable) if cable.sections[position.section].length() == 0.0 => {
                format!("the {}", cable.sections[position.section].name)
            }
            Some(cable) => format!("{along} along {}", cable.sections[position.section].name),
            None => along,
        }
    }
}
