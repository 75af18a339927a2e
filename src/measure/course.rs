//! The nodes at which a spike is timed, as a small tree.

use super::scales::Scales;
use crate::simulation::Cell;
use crate::simulation::drive::{Drive, Target};

#[derive(Debug)]
pub struct Course {
    /// In rising order.
    pub nodes: Vec<usize>,
    /// Path distance of each from the root.
    pub distance: Vec<f64>,
    /// The station before each; the first is its own.
    pub parent: Vec<usize>,
    /// Whether a spike that conducts has to show at each.
    pub expected: Vec<bool>,
    /// The station at which each stimulus acts most.
    pub foci: Vec<usize>,
    /// The longest way from one station to the next.
    pub widest_gap: f64,
}

/// The course as seen from one station.
pub struct View {
    pub distance: Vec<f64>,
    /// The next station on the way back.
    pub back: Vec<usize>,
}

impl View {
    /// The stations from the viewpoint to `end`.
    pub fn path_to(&self, end: usize) -> Vec<usize> {
        let back = |&station: &usize| Some(self.back[station]).filter(|&next| next != station);
        let mut path: Vec<usize> = std::iter::successors(Some(end), back).collect();
        path.reverse();
        path
    }

    pub fn farthest(&self, stations: impl Iterator<Item = usize>) -> Option<usize> {
        stations.max_by(|&a, &b| self.distance[a].total_cmp(&self.distance[b]))
    }

    /// The first station on the path to `end` that is at least `distance` away, or `end`.
    pub fn on_the_way(&self, end: usize, distance: f64) -> usize {
        self.path_to(end).into_iter().find(|&station| self.distance[station] >= distance * (1.0 - 1e-9)).unwrap_or(end)
    }
}

impl Course {
    /// Stations about a front's width apart, and at every tip, fork, stimulus and one of `extra`.
    pub fn new(cell: &Cell, drives: &[Drive], scales: &Scales, extra: &[usize]) -> Course {
        let (mesh, geometry) = (&cell.mesh, &cell.model.geometry);
        let whole: f64 = geometry.cable().map_or(0.0, |cable| cable.sections.iter().map(|s| s.length()).sum());
        let spacing = scales.length.min(whole / 32.0).max(whole / 2048.0) * (1.0 - 1e-6);
        let foci: Vec<usize> = drives.iter().map(|drive| drive.focus(mesh)).collect();
        let mut wanted: Vec<usize> = foci.iter().chain(extra).copied().collect();
        wanted.sort_unstable();
        let (children, live) = (mesh.child_counts(), mesh.live_nodes());
        let (mut nodes, mut distance, mut parent) = (vec![live.start], vec![cell.distance(live.start)], vec![0]);
        let (mut last, mut widest_gap) = (0, 0.0f64);
        for node in live.clone().skip(1) {
            if let Some(before) = mesh.parent_of(node).filter(|&before| before + 1 != node) {
                last = nodes.partition_point(|&station| station < before);
            }
            let own = cell.distance(node);
            let runs_on = children[node] == 1 && node + 1 < live.end && mesh.parent_of(node + 1) == Some(node);
            if !runs_on || own - distance[last] >= spacing || wanted.binary_search(&node).is_ok() {
                widest_gap = widest_gap.max(own - distance[last]);
                nodes.push(node);
                distance.push(own);
                parent.push(std::mem::replace(&mut last, nodes.len() - 1));
            }
        }
        // Passive dendrites are no block.
        let expected = nodes.iter().map(|&node| !geometry.is_tree() || mesh.membrane(node).is_active()).collect();
        let mut course = Course { nodes, distance, parent, expected, foci: Vec::new(), widest_gap };
        course.foci = foci.iter().map(|&node| course.station(node)).collect();
        for (drive, focus) in drives.iter().zip(course.foci.clone()) {
            if matches!(*drive.target, Target::Clamp { .. }) && !geometry.is_patch() {
                let near = course.view(focus).distance.into_iter().map(|distance| distance < 3.0 * scales.length);
                course.expected.iter_mut().zip(near).for_each(|(expected, near)| *expected &= !near);
            }
        }
        course
    }

    pub fn stations(&self) -> std::ops::Range<usize> {
        0..self.nodes.len()
    }

    /// The station at `node`.
    pub fn station(&self, node: usize) -> usize {
        self.nodes.partition_point(|&own| own < node).min(self.nodes.len() - 1)
    }

    pub fn view(&self, origin: usize) -> View {
        let (mut distance, mut back) = (vec![f64::NAN; self.nodes.len()], self.parent.clone());
        let (mut station, mut from) = (origin, origin);
        while distance[station].is_nan() {
            (distance[station], back[station]) = (self.distance[origin] - self.distance[station], from);
            (from, station) = (station, self.parent[station]);
        }
        for (station, &parent) in self.parent.iter().enumerate() {
            if distance[station].is_nan() {
                distance[station] = distance[parent] + self.distance[station] - self.distance[parent];
            }
        }
        View { distance, back }
    }

    /// The expected stations that have no other beyond them.
    pub fn tips(&self, view: &View) -> Vec<usize> {
        let mut passed = vec![false; self.nodes.len()];
        for mut station in self.stations().filter(|&station| self.expected[station]) {
            while view.back[station] != station && !std::mem::replace(&mut passed[view.back[station]], true) {
                station = view.back[station];
            }
        }
        self.stations().filter(|&station| self.expected[station] && !passed[station]).collect()
    }
}
