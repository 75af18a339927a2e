//! The runs as a tree of truncated cones, which meet at knots.

use super::file::distance;
use super::rows::Rows;
use super::runs::{Joint, Run, Runs};
use crate::model::geometry::SOMA;

/// One end of a cone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rim {
    pub place: [f64; 3],
    pub radius: f64,
}

pub struct Cone {
    /// The knots at its two ends. Cones that share a knot are joined, even where there is a gap between their rims.
    pub knots: [usize; 2],
    pub rims: [Rim; 2],
    pub swc_type: i64,
}

#[derive(Default)]
pub struct ConeTree {
    pub cones: Vec<Cone>,
    pub knots: usize,
    /// The knot at which each row lies.
    pub knot_of_row: Vec<usize>,
    /// The middle of the first run of the soma; with no soma, the first row.
    pub root: usize,
    /// If the soma is a sphere, which is then the root.
    pub sphere: Option<Rim>,
}

/// The knots at which other runs may join a run.
#[derive(Clone, Copy)]
struct Joints {
    start: usize,
    middle: usize,
    end: usize,
}

impl Joints {
    fn all_at(knot: usize) -> Joints {
        Joints { start: knot, middle: knot, end: knot }
    }

    fn knot(self, joint: Joint) -> usize {
        match joint {
            Joint::Start => self.start,
            Joint::Middle => self.middle,
            Joint::End => self.end,
        }
    }
}

fn rim_at(rows: &Rows, row: usize) -> Rim {
    Rim { place: rows.points[row].place, radius: rows.points[row].radius }
}

fn rim_between([near, far]: [Rim; 2], share: f64) -> Rim {
    let place = std::array::from_fn(|axis| near.place[axis] + share * (far.place[axis] - near.place[axis]));
    Rim { place, radius: near.radius + share * (far.radius - near.radius) }
}

/// The rims along `run`. The stem of a neurite that leaves the soma is a cylinder, as thick as the neurite.
fn rims_of(run: &Run, parent: &Run, rows: &Rows) -> Vec<Rim> {
    let first = run.rows.start;
    let mut stem = rim_at(rows, rows.parents[first]);
    if rows.is_soma(parent.rows.start) && !rows.is_soma(first) {
        stem.radius = rows.points[first].radius;
    }
    let own = run.rows.clone().map(|row| rim_at(rows, row));
    run.has_stem.then_some(stem).into_iter().chain(own).collect()
}

impl ConeTree {
    fn add_cone(&mut self, from: usize, rims: [Rim; 2], swc_type: i64) -> usize {
        self.cones.push(Cone { knots: [from, self.knots], rims, swc_type });
        self.knots += 1;
        self.knots - 1
    }

    /// Adds a cone between each two `rims`, from the knot `start`, and gives the knot at each rim. A soma also gets a knot
    /// halfway along.
    fn add_chain(&mut self, start: usize, rims: &[Rim], swc_type: i64) -> (Vec<usize>, Joints) {
        /// A middle that is within this share of a cone's length from its end is that end.
        const AT_AN_END: f64 = 1e-6;
        let length_of = |pair: &[Rim]| distance(pair[0].place, pair[1].place);
        let mut to_middle = if swc_type == SOMA { 0.5 * rims.windows(2).map(length_of).sum::<f64>() } else { 0.0 };
        let mut joints = Joints::all_at(start);
        let mut knots = vec![start];
        for pair in rims.windows(2) {
            let (mut near, far) = (pair[0], pair[1]);
            let share = to_middle / length_of(pair);
            if (AT_AN_END..1.0 - AT_AN_END).contains(&share) {
                near = rim_between([near, far], share);
                joints.middle = self.add_cone(joints.end, [pair[0], near], swc_type);
                joints.end = joints.middle;
            }
            joints.end = self.add_cone(joints.end, [near, far], swc_type);
            if (share - 1.0).abs() <= AT_AN_END {
                joints.middle = joints.end;
            }
            to_middle -= length_of(pair);
            knots.push(joints.end);
        }
        (knots, joints)
    }

    /// A first run of one point has the area of a sphere. If it is no soma, it is a cylinder as long as it is wide.
    fn add_sphere(&mut self, run: &Run, rows: &Rows) -> Joints {
        let centre = rim_at(rows, 0);
        self.knot_of_row.resize(run.rows.len(), 0);
        if rows.is_soma(0) {
            self.sphere = Some(centre);
        } else {
            let [x, y, z] = centre.place;
            self.add_cone(
                0,
                [centre, Rim { place: [x - 2.0 * centre.radius, y, z], ..centre }],
                rows.points[0].swc_type,
            );
        }
        Joints::all_at(0)
    }

    fn add_run(&mut self, start: usize, run: &Run, parent: &Run, rows: &Rows) -> Joints {
        let rims = rims_of(run, parent, rows);
        let has_no_length = run.rows.start > 0 && rims.len() <= 2 && rims[0].place == rims[rims.len() - 1].place;
        if has_no_length {
            self.knot_of_row.resize(run.rows.end, start);
            return Joints::all_at(start);
        }
        let (knots, joints) = self.add_chain(start, &rims, rows.points[run.rows.start].swc_type);
        self.knot_of_row.extend(&knots[usize::from(run.has_stem)..]);
        joints
    }

    pub fn of(rows: &Rows, runs: &Runs) -> ConeTree {
        let mut tree = ConeTree { knots: 1, ..ConeTree::default() };
        let mut joints: Vec<Joints> = Vec::new();
        for run in &runs.all {
            let start = joints.get(run.parent).map_or(0, |parent| parent.knot(run.joint));
            let is_sphere = joints.is_empty() && runs.starts_with_sphere;
            joints.push(if is_sphere {
                tree.add_sphere(run, rows)
            } else {
                tree.add_run(start, run, &runs.all[run.parent], rows)
            });
        }
        let first_of_soma = runs.all.iter().position(|run| rows.is_soma(run.rows.start));
        tree.root = first_of_soma.map_or(0, |index| joints[index].middle);
        tree
    }
}
