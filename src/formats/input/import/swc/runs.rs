//! NEURON's rules for cutting the rows into runs, and for joining each run to its parent. `docs/swc.md` states them.

use super::file::distance;
use super::rows::Rows;
use std::ops::Range;

/// The outer points of a three-point soma are together one diameter from its centre, to within this share.
const POLE_TOLERANCE: f64 = 0.01;

/// Where on its parent a run is joined.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Joint {
    Start,
    Middle,
    End,
}

/// Consecutive rows that make one unbranched piece of cable.
pub struct Run {
    pub rows: Range<usize>,
    /// The index of the run that it leaves. The first is its own parent.
    pub parent: usize,
    pub joint: Joint,
    /// Whether the line from its parent's point to its own first has membrane and resistance.
    pub has_stem: bool,
}

pub struct Runs {
    pub all: Vec<Run>,
    /// Whether the first stands for a sphere: it is one point, or three in NeuroMorpho's manner.
    pub starts_with_sphere: bool,
    /// The first row that is joined to the one before, though that is not its parent.
    pub first_misjoined_row: Option<usize>,
}

/// The rows, with what the rules ask of each one's children.
struct Family<'a> {
    rows: &'a Rows<'a>,
    last_child: Vec<Option<usize>>,
    soma_children: Vec<usize>,
}

impl<'a> Family<'a> {
    fn of(rows: &'a Rows<'a>) -> Family<'a> {
        let mut family = Family { rows, last_child: vec![None; rows.len()], soma_children: vec![0; rows.len()] };
        for (row, &parent) in rows.parents.iter().enumerate().skip(1) {
            family.last_child[parent] = Some(row);
            family.soma_children[parent] += usize::from(rows.is_soma(row) && rows.is_soma(parent));
        }
        family
    }

    fn has_three_point_soma(&self) -> bool {
        let Family { rows, last_child, .. } = self;
        let [centre, one, other, ..] = rows.points[..] else { return false };
        let is_pole = |row: usize| {
            rows.is_soma(row)
                && rows.parents[row] == 0
                && last_child[row].is_none()
                && rows.points[row].radius == centre.radius
        };
        let diameters =
            (distance(centre.place, one.place) + distance(centre.place, other.place)) / (2.0 * centre.radius);
        let soma_points = rows.points.iter().filter(|point| point.is_soma()).count();
        centre.is_soma() && soma_points == 3 && is_pole(1) && is_pole(2) && (diameters - 1.0).abs() < POLE_TOLERANCE
    }

    /// Whether a fork at `row` ends no run, so that its later children join the start of the run instead. That is so at
    /// the first point of a neurite, unless it is the second row, and at a root that is no soma.
    fn forks_at_its_start(&self, row: usize) -> bool {
        !self.rows.is_soma(row) && (row == 0 || (row > 1 && self.rows.is_soma(self.rows.parents[row])))
    }

    /// Whether the run that holds `row` goes on into the next row.
    fn runs_on(&self, row: usize) -> bool {
        let (rows, next) = (self.rows, row + 1);
        let Some(last_child) = self.last_child[row] else { return false };
        // Neurites that leave a soma do not break its run.
        let soma_goes_on = rows.is_soma(row) && rows.is_soma(next) && rows.parents[next] == row;
        if soma_goes_on && (row == 0 || self.soma_children[row] == 1) {
            return true;
        }
        rows.points[last_child].swc_type == rows.points[row].swc_type
            && (last_child == next || self.forks_at_its_start(row))
    }

    /// How the run of `own_rows` is joined to the run `parent`, and whether it has a stem.
    fn join(&self, own_rows: &Range<usize>, parent: &Run, is_parent_a_sphere: bool) -> (Joint, bool) {
        let rows = self.rows;
        let left_row = rows.parents[own_rows.start];
        let is_neurite = !rows.is_soma(own_rows.start);
        let is_parent_soma = rows.is_soma(parent.rows.start);
        let can_do_without_stem = is_neurite && own_rows.len() > 1;
        let leaves_fork_of_soma = self.soma_children[left_row] > 1;
        let (joint, drops_stem) = if is_parent_a_sphere && is_parent_soma && is_neurite {
            (Joint::Middle, can_do_without_stem)
        } else if left_row == 0 {
            (Joint::Start, is_neurite && leaves_fork_of_soma)
        } else if is_parent_soma && left_row + 1 < parent.rows.end {
            (Joint::Middle, can_do_without_stem)
        } else {
            (Joint::End, is_parent_soma && can_do_without_stem && leaves_fork_of_soma)
        };
        let is_later_child = left_row + 1 != own_rows.start && self.forks_at_its_start(left_row);
        (if is_later_child { Joint::Start } else { joint }, !drops_stem)
    }
}

pub fn cut_into_runs(rows: &Rows) -> Runs {
    let family = Family::of(rows);
    let has_three_point_soma = family.has_three_point_soma();
    let runs_on = |row: usize| if has_three_point_soma && row < 3 { row < 2 } else { family.runs_on(row) };

    let mut runs =
        Runs { all: Vec::new(), starts_with_sphere: has_three_point_soma || !runs_on(0), first_misjoined_row: None };
    let mut start = 0;
    for row in 0..rows.len() {
        if runs_on(row) {
            if rows.parents[row + 1] != row && !(has_three_point_soma && row < 2) {
                runs.first_misjoined_row.get_or_insert(row + 1);
            }
            continue;
        }
        let mut run = Run { rows: start..row + 1, parent: 0, joint: Joint::Start, has_stem: false };
        if start > 0 {
            run.parent = runs.all.partition_point(|earlier| earlier.rows.end <= rows.parents[start]);
            (run.joint, run.has_stem) =
                family.join(&run.rows, &runs.all[run.parent], run.parent == 0 && runs.starts_with_sphere);
        }
        runs.all.push(run);
        start = row + 1;
    }
    runs
}
