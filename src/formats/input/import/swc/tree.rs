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

/// Leaves only the tree that has most points; of equals, the first. Returns the points that it drops.
pub fn keep_largest_tree(file: &mut SwcFile) -> Result<Vec<SwcPoint>> {
    let (neighbours, roots) = link_to_parents(file, &index_by_id(file)?)?;
    let mut is_reached = vec![false; file.points.len()];
    let trees = roots.iter().rev().map(|&root| depth_first_order(&neighbours, root, &mut is_reached));
    let Some(largest) = trees.max_by_key(Vec::len) else { return Ok(Vec::new()) };
    // Points that no root reaches form a loop. They stay, to be refused.
    let mut is_kept: Vec<bool> = is_reached.iter().map(|reached| !reached).collect();
    largest.iter().for_each(|&point| is_kept[point] = true);
    let mut is_kept = is_kept.into_iter();
    let (kept, dropped) = std::mem::take(&mut file.points).into_iter().partition(|_| is_kept.next() == Some(true));
    file.points = kept;
    Ok(dropped)
}

impl SwcTree {
    /// Refuses a repeated id, a missing parent, a second root and a loop.
    pub fn join(file: &SwcFile) -> Result<SwcTree> {
        let (neighbours, roots) = link_to_parents(file, &index_by_id(file)?)?;
        if let Some(second) = roots.get(1).map(|&root| &file.points[root]) {
            let message = format!("point {} is a second root, so the cell is in pieces", second.id);
            return Err(file.fault(second, message).help("join the pieces, or set morphology.roots = \"largest\""));
        }
        let mut is_reached = vec![false; file.points.len()];
        let order = roots.first().map_or(Vec::new(), |&root| depth_first_order(&neighbours, root, &mut is_reached));
        if let Some(lost) = is_reached.iter().position(|&reached| !reached) {
            return Err(file.fault(&file.points[lost], "its parents form a loop"));
        }
        Ok(SwcTree { root: widest_soma_point(&file.points, &order).unwrap_or(order[0]), neighbours })
    }
}

/// The neighbours of each point, and the points that have no parent.
fn link_to_parents(file: &SwcFile, index_of: &HashMap<i64, usize>) -> Result<(Vec<Vec<usize>>, Vec<usize>)> {
    let mut neighbours = vec![Vec::new(); file.points.len()];
    let mut roots = Vec::new();
    for (index, point) in file.points.iter().enumerate() {
        if point.parent_id >= 0
            && let Some(&parent) = index_of.get(&point.parent_id)
        {
            neighbours[parent].push(index);
            neighbours[index].push(parent);
        } else if point.parent_id > 0 {
            return Err(file.fault(point, format!("its parent, {}, is not in the file", point.parent_id)));
        } else {
            roots.push(index);
        }
    }
    Ok((neighbours, roots))
}

/// The points that can be reached from `root`, which it marks.
fn depth_first_order(neighbours: &[Vec<usize>], root: usize, is_reached: &mut [bool]) -> Vec<usize> {
    let mut order = Vec::new();
    let mut pending = vec![root];
    while let Some(point) = pending.pop() {
        is_reached[point] = true;
        order.push(point);
        pending.extend(neighbours[point].iter().filter(|&&next| !is_reached[next]));
    }
    order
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
