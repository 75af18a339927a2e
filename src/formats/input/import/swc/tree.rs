//! Joining the points of an SWC file into one tree.

use super::file::{SwcFile, SwcPoint};
use crate::error::Result;
use std::collections::HashMap;

/// How the points are joined. A point goes by its index in the file, not by its id.
pub struct SwcTree {
    /// The parent and the children of each point. They are not told apart, since our root may not be the file's.
    pub neighbours: Vec<Vec<usize>>,
    /// The widest point of the soma; with no soma, the file's root.
    pub root: usize,
}

impl SwcTree {
    /// Refuses a repeated id, a missing parent, a second root and a loop.
    pub fn join(file: &SwcFile) -> Result<SwcTree> {
        let mut tree = SwcTree::link_to_parents(file, &index_by_id(file)?)?;
        let order = tree.depth_first_order();
        if let Some(lost) = first_missing(&order, file.points.len()) {
            return Err(file.fault(&file.points[lost], "its parents form a loop"));
        }
        if let Some(widest) = widest_soma_point(&file.points, &order) {
            tree.root = widest;
        }
        Ok(tree)
    }

    /// Joins each point to its parent. The root is the one point that has none.
    fn link_to_parents(file: &SwcFile, index_of: &HashMap<i64, usize>) -> Result<SwcTree> {
        let mut neighbours = vec![Vec::new(); file.points.len()];
        let mut root = None;
        for (index, point) in file.points.iter().enumerate() {
            if point.parent_id >= 0
                && let Some(&parent) = index_of.get(&point.parent_id)
            {
                neighbours[parent].push(index);
                neighbours[index].push(parent);
            } else if point.parent_id > 0 {
                return Err(file.fault(point, format!("its parent, {}, is not in the file", point.parent_id)));
            } else if root.is_some() {
                let message = format!("point {} is a second root, so the cell is in pieces", point.id);
                return Err(file.fault(point, message).help("join the pieces, or keep one"));
            } else {
                root = Some(index);
            }
        }
        let root = root.ok_or_else(|| file.fault(&file.points[0], "its parents form a loop"))?;
        Ok(SwcTree { neighbours, root })
    }

    /// The points that can be reached from the root.
    fn depth_first_order(&self) -> Vec<usize> {
        let mut order = Vec::new();
        let mut is_reached = vec![false; self.neighbours.len()];
        let mut pending = vec![self.root];
        while let Some(point) = pending.pop() {
            is_reached[point] = true;
            order.push(point);
            pending.extend(self.neighbours[point].iter().filter(|&&next| !is_reached[next]));
        }
        order
    }
}

fn index_by_id(file: &SwcFile) -> Result<HashMap<i64, usize>> {
    let mut index_of = HashMap::with_capacity(file.points.len());
    for (index, point) in file.points.iter().enumerate() {
        if let Some(earlier) = index_of.insert(point.id, index) {
            let line = file.points[earlier].line;
            return Err(file.fault(point, format!("id {} is already used on line {line}", point.id)));
        }
    }
    Ok(index_of)
}

/// The first of `count` points that is not among those `reached`.
fn first_missing(reached: &[usize], count: usize) -> Option<usize> {
    let mut is_missing = vec![true; count];
    for &point in reached {
        is_missing[point] = false;
    }
    is_missing.iter().position(|&missing| missing)
}

/// The widest point of the soma. Among equals, it is the first in `order`.
fn widest_soma_point(points: &[SwcPoint], order: &[usize]) -> Option<usize> {
    let mut widest: Option<usize> = None;
    for &index in order {
        let point = &points[index];
        if point.is_soma() && widest.is_none_or(|widest| point.radius > points[widest].radius) {
            widest = Some(index);
        }
    }
    widest
}
