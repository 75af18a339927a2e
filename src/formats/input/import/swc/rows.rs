//! The points in an order in which every parent comes before its children. NEURON's rules depend on that order.

use super::file::SwcPoint;
use super::tree::SwcTree;
use std::collections::HashMap;

pub struct Rows<'a> {
    pub points: Vec<&'a SwcPoint>,
    /// The row of each point's parent. The first row is its own.
    pub parents: Vec<usize>,
}

impl<'a> Rows<'a> {
    /// In the order of the ids, if parents have the lower ones, as the standard asks. Any other file, which NEURON cannot
    /// read, is taken depth first from its soma.
    pub fn of(points: &'a [SwcPoint], tree: &SwcTree) -> Rows<'a> {
        Rows::by_id(points).unwrap_or_else(|| Rows::depth_first(points, tree))
    }

    fn by_id(points: &'a [SwcPoint]) -> Option<Rows<'a>> {
        let mut points: Vec<&SwcPoint> = points.iter().collect();
        points.sort_by_key(|point| point.id);
        let mut row_of = HashMap::from([(points[0].id, 0)]);
        let mut parents = vec![0];
        for (row, point) in points.iter().enumerate().skip(1) {
            parents.push(*row_of.get(&point.parent_id).filter(|_| point.parent_id >= 0)?);
            row_of.insert(point.id, row);
        }
        Some(Rows { points, parents })
    }

    fn depth_first(points: &'a [SwcPoint], tree: &SwcTree) -> Rows<'a> {
        struct Visit {
            point: usize,
            came_from: usize,
            row_of_parent: usize,
        }
        let mut rows = Rows { points: Vec::new(), parents: Vec::new() };
        let mut pending = vec![Visit { point: tree.root, came_from: tree.root, row_of_parent: 0 }];
        while let Some(Visit { point, came_from, row_of_parent }) = pending.pop() {
            let mut children: Vec<usize> =
                tree.neighbours[point].iter().rev().copied().filter(|&next| next != came_from).collect();
            // The last is visited first, which keeps a soma's points together.
            children.sort_by_key(|&child| points[child].is_soma());
            let row = rows.points.len();
            pending.extend(children.into_iter().map(|child| Visit {
                point: child,
                came_from: point,
                row_of_parent: row,
            }));
            rows.points.push(&points[point]);
            rows.parents.push(row_of_parent);
        }
        rows
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    pub fn is_soma(&self, row: usize) -> bool {
        self.points[row].is_soma()
    }
}
