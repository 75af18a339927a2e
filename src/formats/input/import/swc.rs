//! SWC reconstructions. `docs/fibres.md` gives the rule for the soma.

use crate::error::{Error, Place, Result};
use crate::model::geometry::{Cable, CrossSection, Position, SOMA, Section};
use crate::numerics::extent;
use crate::units::{Dimension::Length, parse_number};
use std::collections::HashMap;
use std::sync::Arc;

/// How the numbers of a file are to be taken.
#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    /// The file's unit of length, if the user gave one.
    pub unit: Option<f64>,
    pub minimum_radius: Option<f64>,
}

struct Sample {
    line: usize,
    id: i64,
    kind: i64,
    place: [f64; 3],
    radius: f64,
    parent: i64,
}

fn sample(line: usize, text: &str, unit: f64) -> Result<Sample> {
    let spaced: Vec<&str> = text.split(|c: char| c.is_whitespace() || c == ';').filter(|f| !f.is_empty()).collect();
    let fields = match spaced.len() {
        7.. => spaced.iter().map(|field| field.trim_end_matches(',')).collect(),
        _ => text.split(',').map(str::trim).collect::<Vec<_>>(),
    };
    if fields.len() < 7 || (spaced.len() < 7 && fields.len() > 7) {
        return Err(Error::input("a point needs seven columns: id, type, x, y, z, radius and parent"));
    }
    let number = |i: usize| parse_number(fields[i].trim_matches('"'));
    let whole = |i: usize| match number(i)? {
        value if value.fract() == 0.0 => Ok(fields[i].parse().unwrap_or(value as i64)),
        value => Err(Error::input(format!("ids and types are whole numbers, not {value}"))),
    };
    let size = |i: usize| match number(i)? {
        value if value.abs() < 1e15 => Ok(value * unit),
        value => Err(Error::input(format!("{value:e} is too large for a coordinate or a radius"))),
    };
    let place = [size(2)?, size(3)?, size(4)?];
    Ok(Sample { line, id: whole(0)?, kind: whole(1)?, place, radius: size(5)?, parent: whole(6)? })
}

struct File<'a> {
    name: &'a str,
    text: &'a str,
    samples: Vec<Sample>,
}

impl File<'_> {
    fn fault(&self, sample: &Sample, message: String) -> Error {
        Error::input(message).at(Place::line(self.name, self.text, sample.line))
    }

    /// The neighbours of each point, and the point that is to be the root.
    fn links(&self) -> Result<(Vec<Vec<usize>>, usize)> {
        let mut index = HashMap::with_capacity(self.samples.len());
        for (i, sample) in self.samples.iter().enumerate() {
            if let Some(earlier) = index.insert(sample.id, i) {
                let line = self.samples[earlier].line;
                return Err(self.fault(sample, format!("id {} is already used on line {line}", sample.id)));
            }
        }
        let (mut links, mut root) = (vec![Vec::new(); self.samples.len()], None);
        for (i, sample) in self.samples.iter().enumerate() {
            match index.get(&sample.parent).filter(|_| sample.parent >= 0) {
                Some(&parent) => {
                    links[parent].push(i);
                    links[i].push(parent);
                }
                None if sample.parent > 0 => {
                    return Err(self.fault(sample, format!("its parent, {}, is not in the file", sample.parent)));
                }
                None if root.replace(i).is_none() => {}
                None => {
                    return Err(self
                        .fault(sample, format!("point {} is a second root, so the cell is in pieces", sample.id))
                        .help("join the pieces, or keep one"));
                }
            }
        }
        let mut reached = vec![false; links.len()];
        let mut pending = Vec::from_iter(root);
        let mut soma = None;
        while let Some(i) = pending.pop() {
            reached[i] = true;
            if self.samples[i].kind == SOMA
                && soma.is_none_or(|widest: usize| self.samples[i].radius > self.samples[widest].radius)
            {
                soma = Some(i);
            }
            pending.extend(links[i].iter().filter(|&&next| !reached[next]));
        }
        match (reached.iter().position(|reached| !reached), soma.or(root)) {
            (None, Some(root)) => Ok((links, root)),
            (lost, _) => Err(self.fault(&self.samples[lost.unwrap_or(0)], "its parents form a loop".into())),
        }
    }

    /// A soma of several points may end in a tip, which is given just enough radius to conduct.
    fn blunt_soma(&mut self, links: &[Vec<usize>]) {
        for (i, neighbours) in links.iter().enumerate() {
            if let [next] = neighbours[..]
                && [i, next].iter().all(|&own| self.samples[own].kind == SOMA)
                && self.samples[i].radius == 0.0
            {
                self.samples[i].radius = 1e-3 * self.samples[next].radius;
            }
        }
    }

    fn check_sizes(&mut self, options: Options) -> Result<()> {
        let mut radii: Vec<f64> = self.samples.iter().map(|sample| sample.radius).collect();
        let median = *radii.select_nth_unstable_by(self.samples.len() / 2, f64::total_cmp).1;
        let width = |axis: usize| {
            extent(self.samples.iter().map(|s| s.place[axis])).map(|r| (r.low, r.high)).map_or(0.0, |(a, b)| b - a)
        };
        let across = width(0).max(width(1)).max(width(2));
        if options.unit.is_none() && median > 20e-4 && across > 0.5 && self.samples.len() > 20 {
            let (across, median) = (Length.show(across), Length.show(median));
            return Err(Error::input(format!(
                "{} looks like nanometres: in um it is {across} across, with a median radius of {median}",
                self.name
            ))
            .help("set morphology.unit = \"nm\", or \"um\" if it really is that large"));
        }
        let least = options.minimum_radius.unwrap_or(0.0);
        self.samples.iter_mut().for_each(|sample| sample.radius = sample.radius.max(least));
        let mut thin = self.samples.iter().filter(|sample| sample.radius <= 0.0);
        match thin.next() {
            Some(first) => Err(self
                .fault(first, format!("the radius is zero or negative, here and at {} later points", thin.count()))
                .help("mend them, or set morphology.minimum_radius, such as \"0.05 um\"")),
            None => Ok(()),
        }
    }
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])
}

/// Cuts the tree into sections, at branch points and where the type changes.
fn assemble(samples: &[Sample], links: &[Vec<usize>], root: usize) -> Cable {
    let centre = &samples[root];
    let is_soma = |i: &&usize| samples[**i].kind == SOMA;
    let poles: Vec<usize> = links[root].iter().filter(is_soma).copied().collect();
    let on_surface = |&i: &usize| {
        (distance(samples[i].place, centre.place) / centre.radius - 1.0).abs() < 0.02
            && links[i].iter().filter(is_soma).count() == 1
    };
    let sphere = centre.kind == SOMA && (poles.is_empty() || (poles.len() == 2 && poles.iter().all(on_surface)));

    let mut sections: Vec<Section> = Vec::new();
    let mut positions = HashMap::from([(centre.id, Position::START)]);
    // A point, the one before it, and the section that ends there.
    let mut pending: Vec<(usize, usize, Option<usize>)> = Vec::new();
    let onward = |i: usize, before: usize| links[i].iter().rev().copied().filter(move |&next| next != before);
    if sphere {
        let ball = Section::straight(
            "soma",
            0.0,
            crate::model::geometry::Radii { start: centre.radius, end: centre.radius },
            centre.place,
            0.0,
        );
        sections.push(Section { swc_type: Some(SOMA), ..ball });
        for &pole in &poles {
            positions.insert(samples[pole].id, Position::START);
            pending.extend(onward(pole, root).map(|next| (next, pole, Some(0))));
        }
    }
    let starts = onward(root, usize::MAX).filter(|next| !(sphere && poles.contains(next)));
    pending.extend(starts.map(|next| (next, root, sphere.then_some(0))));
    pending.sort_by_key(|&(next, ..)| samples[next].kind == SOMA);

    let mut counts = HashMap::from([(SOMA, usize::from(sphere))]);
    while let Some((mut at, mut before, parent)) = pending.pop() {
        let (first, kind) = (&samples[at], samples[at].kind);
        let leaves_soma = samples[before].kind == SOMA && kind != SOMA;
        let mut points = vec![match leaves_soma {
            true if links[at].len() > 1 => CrossSection { along: 0.0, radius: first.radius, place: first.place },
            true => CrossSection { along: 0.0, radius: first.radius, place: samples[before].place },
            false => CrossSection { along: 0.0, radius: samples[before].radius, place: samples[before].place },
        }];
        loop {
            let (last, sample) = (points[points.len() - 1], &samples[at]);
            let along = last.along + distance(last.place, sample.place);
            points.push(CrossSection { along, radius: sample.radius, place: sample.place });
            positions.insert(sample.id, Position::at(sections.len(), along));
            match onward(at, before).next() {
                Some(next) if links[at].len() == 2 && samples[next].kind == kind => (before, at) = (at, next),
                _ => break,
            }
        }
        pending.extend(onward(at, before).map(|next| (next, at, Some(sections.len()))));
        let count = counts.entry(kind).or_insert(0);
        let name = match (kind, *count) {
            (SOMA, 0) => "soma".to_owned(),
            (1..=4, _) => format!("{}{count}", ["soma", "axon", "dend", "apic"][kind as usize - 1]),
            _ => format!("type{kind}_{count}"),
        };
        *count += 1;
        let start = parent.map_or(0.0, |parent| sections[parent].end());
        sections.push(Section { name, parent, start, swc_type: Some(kind), points });
    }
    Cable {
        sections: Arc::new(sections),
        soma_area: if sphere { 4.0 * std::f64::consts::PI * centre.radius.powi(2) } else { 0.0 },
        outside_resistance: 0.0,
        swc_points: Some(Arc::new(positions)),
        open_length: false,
    }
}

pub fn parse(name: &str, text: &str, options: Options) -> Result<Cable> {
    let mut file = File { name, text, samples: Vec::new() };
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split('#').next().unwrap_or_default().trim();
        let is_heading = file.samples.is_empty() && content.trim_start_matches('"').starts_with(char::is_alphabetic);
        if content.contains(|c: char| !",;".contains(c)) && !is_heading {
            let sample = sample(line, content, options.unit.unwrap_or(1e-4));
            file.samples.push(sample.map_err(|error| error.at(Place::line(name, text, line)))?);
        }
    }
    if file.samples.is_empty() {
        return Err(Error::input(format!("{name} holds no SWC points")));
    }
    let (links, root) = file.links()?;
    file.blunt_soma(&links);
    file.check_sizes(options)?;
    let cable = assemble(&file.samples, &links, root);
    if cable.soma_area == 0.0 && cable.sections.iter().all(|section| section.length() == 0.0) {
        return Err(file.fault(&file.samples[0], "the cell has no length and no soma, so no membrane".into()));
    }
    Ok(cable)
}
