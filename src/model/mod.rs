//! The validated description of one experiment. It knows nothing of files or grids.
//!
//! A setting that is `None` or "open" is left to choose; `measure::setup` fills those in.

pub mod channel;
pub mod expression;
pub mod geometry;
pub mod ions;
pub mod linoid;
pub mod membrane;
pub mod myelin;
pub mod place;
pub mod record;
pub mod stimulus;

use crate::numerics::Interval;
use geometry::{Geometry, Offset, Position};
use membrane::Membrane;
use record::Record;
use stimulus::Stimulus;

/// What the cell is made of over some stretch.
#[derive(Debug, Clone, PartialEq)]
pub struct Material {
    pub membrane: Membrane,
    pub resistivity: f64,
    /// Replaces the geometry's own radius.
    pub radius: Option<f64>,
    /// The share of the myelin's lamellae that is there.
    pub myelin: f64,
}

/// The part of the cell that a `[[region]]` covers.
#[derive(Debug, Clone, PartialEq)]
pub struct Extent {
    /// One section; else the whole cell, along which distances count from the root.
    pub section: Option<usize>,
    pub swc_type: Option<i64>,
    pub from: Option<Offset>,
    pub to: Option<Offset>,
}

/// Regions may overlap, so each set of them that covers some stretch has a material of its own.
#[derive(Debug, Clone, PartialEq)]
pub struct Regions {
    pub extents: Vec<Extent>,
    /// Sets of regions, each with its material; the first is the empty set.
    pub materials: Vec<RegionMaterial>,
}

/// A stretch of a section, `(from, to)`, with the regions that cover it.
#[derive(Debug, Clone, PartialEq)]
pub struct Stretch {
    pub span: Interval,
    pub regions: Vec<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct RegionMaterial {
    pub regions: Vec<usize>,
    pub material: Material,
}

impl Regions {
    /// No regions, and only the material that lies outside them.
    pub fn cleared(&self) -> Regions {
        Regions { extents: Vec::new(), materials: self.materials[..1].to_vec() }
    }

    /// `section` cut at the boundaries of `extents`.
    pub fn stretches(extents: &[Extent], geometry: &Geometry, section: usize) -> Vec<Stretch> {
        let length = geometry.section_length(section);
        let own = geometry.cable().map(|cable| &cable.sections[section]);
        let span = |extent: &Extent| {
            let applies = extent.section.is_none_or(|s| s == section)
                && extent.swc_type.is_none_or(|kind| own.is_some_and(|own| own.swc_type == Some(kind)));
            let start = own.filter(|_| extent.section.is_none()).map_or(0.0, |own| own.start);
            let place = |offset: Option<Offset>, or: f64| offset.map_or(or, |offset| offset.along(length) - start);
            applies.then(|| (place(extent.from, 0.0), place(extent.to, length)))
        };
        let spans: Vec<Option<(f64, f64)>> = extents.iter().map(span).collect();
        let cuts = cut(0.0, length, spans.iter().flatten().flat_map(|&(from, to)| [from, to]));
        let covering = |at: f64| {
            (0..spans.len()).filter(|&i| spans[i].is_some_and(|(from, to)| (from..=to).contains(&at))).collect()
        };
        cuts.windows(2)
            .map(|ends| Stretch {
                span: Interval::new(ends[0], ends[1]),
                regions: covering(Interval::new(ends[0], ends[1]).middle()),
            })
            .collect()
    }

    /// The index of the material of a set of regions.
    pub fn material_of(&self, set: &[usize]) -> usize {
        self.materials.iter().position(|entry| entry.regions == set).unwrap_or(0)
    }
}

/// `from`, those of `marks` that lie between, and `to`, in order and without near twins.
pub fn cut(from: f64, to: f64, marks: impl Iterator<Item = f64>) -> Vec<f64> {
    let twin = 1e-9 * to;
    let mut cuts: Vec<f64> = marks.filter(|&mark| mark > from + twin && mark < to - twin).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|a, b| *a - *b < twin);
    [from].into_iter().chain(cuts).chain([to]).collect()
}

#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    pub geometry: Geometry,
    pub regions: Regions,
    /// The `[[stimulus]]` tables, then the `[[electrode]]` tables.
    pub stimuli: Vec<Stimulus>,
    pub duration: Option<f64>,
    pub dx: Option<f64>,
    pub dt: Option<f64>,
    pub initial_potential: Option<f64>,
    pub record: Record,
    /// The seed of the channel noise, if there is any.
    pub noise_seed: Option<u64>,
}

impl Model {
    /// The material outside all regions.
    pub fn material(&self) -> &Material {
        &self.regions.materials[0].material
    }

    pub fn material_at(&self, at: Position) -> &Material {
        let (along, stretches) =
            (self.geometry.along(at), Regions::stretches(&self.regions.extents, &self.geometry, at.section));
        let set = stretches.iter().find(|s| s.span.high > along).or(stretches.last()).map_or(&[][..], |s| &s.regions);
        &self.regions.materials[self.regions.material_of(set)].material
    }

    pub fn membrane(&self) -> &Membrane {
        &self.material().membrane
    }

    pub fn materials(&self) -> impl Iterator<Item = &Material> {
        self.regions.materials.iter().map(|entry| &entry.material)
    }

    pub fn is_active(&self) -> bool {
        self.materials().any(|material| material.membrane.is_active())
    }

    /// Whether it is an unbranched fibre that is the same all along.
    pub fn is_uniform(&self) -> bool {
        let shape = match &self.geometry {
            Geometry::Patch { .. } => false,
            Geometry::Cable(cable) => {
                !self.geometry.is_tree() && cable.sections[0].points[0].radius == cable.sections[0].last().radius
            }
            Geometry::Myelinated(_) => true,
        };
        shape && self.materials().all(|material| material == self.material())
    }

    /// The radius of a uniform bare axon.
    pub fn uniform_radius(&self) -> Option<f64> {
        self.geometry.cable().filter(|_| self.is_uniform()).map(|cable| cable.sections[0].points[0].radius)
    }

    /// The axial resistance per length of a bare fibre of `radius`, the outside path included.
    pub fn axial_resistance(&self, material: &Material, radius: f64) -> f64 {
        material.resistivity / (std::f64::consts::PI * radius * radius)
            + self.geometry.cable().map_or(0.0, |cable| cable.outside_resistance)
    }

    /// The coefficient of d2v/dx2 in dv/dt, in cm2/ms, of a bare fibre of `radius`.
    pub fn diffusivity(&self, material: &Material, radius: f64) -> f64 {
        1.0 / (self.axial_resistance(material, radius) * std::f64::consts::TAU * radius * material.membrane.capacitance)
    }

    /// Every position that the model names, with its key.
    pub fn positions(&self) -> impl Iterator<Item = (String, Position)> {
        let stimuli = self.stimuli.iter().map(|stimulus| (format!("{}.at", stimulus.key), stimulus.at));
        let sites = self.record.at.iter().flatten().enumerate().map(|(i, &at)| (format!("record.at.{i}"), at));
        let contacts = self
            .record
            .contacts
            .iter()
            .enumerate()
            .map(|(i, contact)| (format!("record.extracellular.{i}.at"), contact.at));
        stimuli.chain(sites).chain(contacts)
    }

    /// The same model with smooth, deterministic channels.
    pub fn without_noise(&self) -> Model {
        let mut model = Model { noise_seed: None, ..self.clone() };
        let channels = model.regions.materials.iter_mut().flat_map(|entry| &mut entry.material.membrane.channels);
        channels.for_each(|channel| channel.unitary = None);
        model
    }
}
