//! Cutting an axon or a tree into compartments.

use super::{Grid, Mesh, NO_PARENT, kinds};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::geometry::{Cable, SOMA, Section, cone_area};
use crate::model::{Material, Model, Regions, cut};
use crate::numerics::{extent, steps_in};
use std::collections::BTreeMap;
use std::f64::consts::PI;

/// Of the mesh, the state and a checkpoint together.
const BYTES_FOR_A_COMPARTMENT: f64 = 150.0;

/// A stretch of one section and one material, with a node at each end.
struct Piece<'a> {
    section: usize,
    shape: &'a Section,
    from: f64,
    to: f64,
    material_index: usize,
    material: &'a Material,
}

impl Piece<'_> {
    /// The cones between `from` and `to`, as length and two radii.
    fn cones(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64, f64)> {
        let points = &self.shape.points;
        let first = points.partition_point(|point| point.along < from).saturating_sub(1);
        let pairs = points[first..].windows(2).take_while(move |pair| pair[0].along <= to);
        pairs.filter_map(move |pair| {
            let (a, b) = (pair[0], pair[1]);
            let (start, end) = (a.along.max(from), b.along.min(to));
            let radius = |at: f64| a.radius + (b.radius - a.radius) * (at - a.along) / (b.along - a.along);
            // Two points at one place make a flat ring, which belongs to the stretch that follows it.
            let ring = a.along == b.along && start == end && (end < to || to == self.shape.length());
            let radii = if ring { (a.radius, b.radius) } else { (radius(start), radius(end)) };
            let (r0, r1) = self.material.radius.map_or(radii, |radius| (radius, radius));
            (ring || end > start).then_some((end - start, r0, r1))
        })
    }

    fn radii(&self) -> (f64, f64) {
        let radius = |at: f64| self.material.radius.unwrap_or_else(|| self.shape.point_at(at).radius);
        (radius(self.from), radius(self.to))
    }

    /// The length in units of the root of the diffusivity, which goes as the length constant.
    fn electrotonic_length(&self, model: &Model) -> f64 {
        let root = |radius: f64| model.diffusivity(self.material, radius).sqrt();
        self.cones(self.from, self.to).map(|(length, r0, r1)| 2.0 * length / (root(r0) + root(r1))).sum()
    }

    /// Where node `i` of `count` stands. On a taper the steps are even in the root of the radius,
    /// and so in length constants.
    fn node(&self, i: usize, count: usize) -> f64 {
        let share = i as f64 / count as f64;
        let (r0, r1) = if self.shape.points.len() == 2 { self.radii() } else { (1.0, 1.0) };
        let (a, b) = (r0.sqrt(), r1.sqrt());
        let bent = share * (2.0 * a + share * (b - a)) / (a + b);
        if i == count { self.to } else { self.from + (self.to - self.from) * bent }
    }

    /// The areas of the two halves of an interval, and the conductance through it.
    fn interval(&self, model: &Model, from: f64, to: f64) -> ([f64; 2], f64) {
        let middle = 0.5 * (from + to);
        let area = |from, to| self.cones(from, to).map(|(length, r0, r1)| cone_area(length, r0, r1)).sum();
        let resistance =
            |(length, r0, r1): (f64, f64, f64)| length * model.axial_resistance(self.material, (r0 * r1).sqrt());
        ([area(from, middle), area(middle, to)], 1.0 / self.cones(from, to).map(resistance).sum::<f64>())
    }

    /// The interval of a cylinder cut into `count`. Working it out once gives every node the same
    /// bits, which lets the solver keep one copy.
    fn even_interval(&self, model: &Model, count: usize) -> Option<([f64; 2], f64)> {
        let (radius, other) = self.radii();
        let h = (self.to - self.from) / count as f64;
        let cylinder = self.material.radius.is_some() || (self.shape.points.len() == 2 && radius == other);
        cylinder.then(|| ([PI * radius * h; 2], 1.0 / (h * model.axial_resistance(self.material, radius))))
    }
}

fn pieces<'a>(model: &'a Model, cable: &'a Cable, grid: &Grid) -> Vec<Piece<'a>> {
    let injected = model.stimuli.iter().filter(|stimulus| !stimulus.is_electrode()).map(|stimulus| stimulus.at);
    let marks: Vec<_> = injected.chain(grid.marks.iter().copied()).collect();
    let mut pieces = Vec::new();
    for (section, shape) in cable.sections.iter().enumerate() {
        for crate::model::Stretch { span: crate::numerics::Interval { low: from, high: to }, regions: set } in
            Regions::stretches(&model.regions.extents, &model.geometry, section)
        {
            let material_index = model.regions.material_of(&set);
            let material = &model.regions.materials[material_index].material;
            let own = marks.iter().filter(|mark| mark.section == section).map(|&mark| model.geometry.along(mark));
            let cuts = cut(from, to, own);
            pieces.extend(cuts.windows(2).map(|ends| Piece {
                section,
                shape,
                from: ends[0],
                to: ends[1],
                material_index,
                material,
            }));
        }
    }
    pieces
}

/// The least and greatest diffusivity on the cable. A soma counts only if it is all there is.
pub fn diffusivities(model: &Model, cable: &Cable) -> Option<crate::numerics::Interval> {
    let pieces = pieces(model, cable, &Grid::new(0.0));
    let over = |soma: bool| {
        extent(pieces.iter().filter(|piece| soma == (piece.shape.swc_type == Some(SOMA))).flat_map(|piece| {
            let radii = piece.cones(piece.from, piece.to).flat_map(|(_, r0, r1)| [r0, r1]);
            radii.map(|radius| model.diffusivity(piece.material, radius))
        }))
    };
    over(false).or_else(|| over(true))
}

/// Gives nodes their area and, where half cells differ, notes the parts.
struct Builder {
    mesh: Mesh,
    mixed: BTreeMap<usize, Vec<(u32, f64)>>,
}

impl Builder {
    fn add_node(&mut self, parent: u32, axial: f64, along: f64, kind: u32, area: f64) -> usize {
        let mesh = &mut self.mesh;
        mesh.parent.push(parent);
        mesh.axial.push(axial);
        mesh.along.push(along);
        mesh.kind.push(kind);
        mesh.area.push(area);
        mesh.len() - 1
    }

    fn add_area(&mut self, node: usize, kind: u32, area: f64) {
        let own = (self.mesh.kind[node], self.mesh.area[node]);
        if own.1 == 0.0 {
            self.mesh.kind[node] = kind;
        } else if kind != own.0 || self.mixed.contains_key(&node) {
            self.mixed.entry(node).or_insert_with(|| vec![own]).push((kind, area));
        }
        self.mesh.area[node] += area;
    }

    fn finish(mut self) -> Mesh {
        for (node, parts) in self.mixed {
            let parts: Vec<_> = parts.iter().map(|&(kind, area)| (&self.mesh.kinds[kind as usize], area)).collect();
            let membrane = kinds::blend(&parts);
            self.mesh.kind[node] = self.mesh.kinds.len() as u32;
            self.mesh.kinds.push(membrane);
        }
        self.mesh
    }
}

pub fn build(model: &Model, cable: &Cable, grid: &Grid) -> Result<Mesh> {
    let pieces = pieces(model, cable, grid);
    let step = grid.dx / diffusivities(model, cable).map_or(1.0, |range| range.high.sqrt());
    let count = |piece: &Piece| match piece.to > piece.from {
        true => steps_in(piece.electrotonic_length(model), step) * grid.refinement as f64,
        false => 0.0,
    };
    let counts: Vec<f64> = pieces.iter().map(count).collect();
    let total = 1.0 + counts.iter().sum::<f64>();
    limits::check(total, limits::COMPARTMENTS, "compartments")
        .map_err(|error| error.key("simulation.dx").help("raise simulation.dx, or shorten the fibre"))?;

    // Asking for all that a run will need now turns an abort later into a message.
    let bytes = total * BYTES_FOR_A_COMPARTMENT;
    if bytes > 1e8 && std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes as usize).is_err() {
        return Err(Error::input(format!(
            "{total} compartments need about {:.0} MB, and there is not that much memory",
            bytes / 1e6
        ))
        .key("simulation.dx")
        .help("raise simulation.dx, or shorten the fibre"));
    }

    let (kinds, kind_of) = kinds::align(model);
    let mut builder = Builder { mesh: Mesh { kinds, ..Mesh::default() }, mixed: BTreeMap::new() };
    builder.add_node(NO_PARENT, 0.0, 0.0, kind_of[pieces[0].material_index], cable.soma_area);
    let mut ends: Vec<usize> = Vec::with_capacity(cable.sections.len());
    for (piece, &count) in pieces.iter().zip(&counts) {
        if piece.section == ends.len() {
            let origin = piece.shape.parent.map_or(0, |parent| ends[parent]);
            ends.push(origin);
            builder.mesh.sections.push((origin, builder.mesh.len()..builder.mesh.len()));
        }
        let (count, kind) = (count as usize, kind_of[piece.material_index]);
        let even = piece.even_interval(model, count);
        let last = &mut ends[piece.section];
        let mut from = piece.from;
        // Gates of two speeds cannot share a node and stay second order. So each side keeps its own
        // half cell, and a sliver of cable joins the two.
        let is_apart = count > 0 && !kinds::can_blend(builder.mesh.membrane(*last), &builder.mesh.kinds[kind as usize]);
        let sliver = is_apart.then(|| from + 1e-4 * (piece.node(1, count) - from));
        for (i, along) in sliver.into_iter().chain((1..=count).map(|i| piece.node(i, count))).enumerate() {
            let regular = even.filter(|_| !is_apart || i > 1);
            let (areas, axial) = regular.unwrap_or_else(|| piece.interval(model, from, along));
            builder.add_area(*last, kind, areas[0]);
            *last = builder.add_node(*last as u32, axial, along, kind, areas[1]);
            from = along;
        }
        builder.mesh.sections[piece.section].1.end = builder.mesh.len();
    }
    let mesh = builder.finish();
    let sound = |value: &f64| value.is_finite() && *value > 0.0;
    if !(mesh.area.iter().all(sound) && mesh.axial[1..].iter().all(sound)) {
        return Err(Error::input("the cell's sizes are too small or too large to compute with")
            .help("check the radii, lengths and their units"));
    }
    Ok(mesh)
}
