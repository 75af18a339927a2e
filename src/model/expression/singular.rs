//! Finding where an expression divides by zero, and telling a removable 0/0 from a pole.
//!
//! Both are judged at the resting calcium concentration.

use super::domain::{PHYSIOLOGICAL, RESTING_CALCIUM};
use super::tree::Node;
use crate::error::{Error, Result, excerpt};
use crate::model::symbolic::Binary;
use crate::numerics::Point;
use crate::numerics::search::minimise;
use crate::units::significant_figures;

/// Denominators are sampled at every whole mV up to this far from zero.
const FARTHEST_VOLTAGE: i32 = 200;
/// A dip in a denominator is a zero if its bottom is less than this share of the sample before it.
const ZERO_SHARE: f64 = 1e-6;
/// Zeros closer together than this, in mV, are one.
const SAME_VOLTAGE: f64 = 1e-6;

/// The voltages at which `tree` divides by zero. A pole in the physiological range is an error,
/// which quotes `text`.
pub fn find_singularities(tree: &Node, text: &str) -> Result<Vec<f64>> {
    let mut singularities = Vec::new();
    collect_singularities(tree, &mut singularities);
    for &v in &singularities {
        if PHYSIOLOGICAL.contains(v) && is_pole(tree, v) {
            return Err(pole_error(text, v));
        }
    }
    Ok(singularities)
}

/// Adds to `found` the voltages at which any denominator within `node` vanishes.
fn collect_singularities(node: &Node, found: &mut Vec<f64>) {
    for child in node.children() {
        collect_singularities(child, found);
    }
    let Some(denominator) = denominator_of(node) else { return };
    if matches!(denominator, Node::Number(_)) {
        return;
    }
    for v in find_zeros(denominator) {
        let is_known = found.iter().any(|known| (known - v).abs() < SAME_VOLTAGE);
        if !is_known {
            found.push(v);
        }
    }
}

/// What `node` itself divides by: the right of a `/`, or the base of a negative power.
fn denominator_of(node: &Node) -> Option<&Node> {
    match node {
        Node::Binary(Binary::Divide, operands) => Some(&operands.right),
        Node::Binary(Binary::Power, operands) if operands.right.value(0.0, RESTING_CALCIUM) < 0.0 => {
            Some(&operands.left)
        }
        _ => None,
    }
}

/// The voltages at which `node` vanishes. They are sought as minima of its magnitude, not as
/// changes of sign, so that a double zero is found too.
fn find_zeros(node: &Node) -> Vec<f64> {
    let magnitude = |v: f64| node.value(v, RESTING_CALCIUM).abs();
    let voltages = (-FARTHEST_VOLTAGE..=FARTHEST_VOLTAGE).map(f64::from);
    let samples: Vec<Point> = voltages.map(|v| Point::new(v, magnitude(v))).collect();

    let mut zeros = Vec::new();
    for i in 1..samples.len() - 1 {
        let (before, here, after) = (samples[i - 1], samples[i], samples[i + 1]);
        let is_dip = here.y < before.y && here.y <= after.y;
        if is_dip {
            let bottom = minimise(before.x, after.x, magnitude);
            if magnitude(bottom) < ZERO_SHARE * before.y {
                zeros.push(bottom);
            }
        }
    }
    zeros
}

/// Whether `tree` keeps growing as the voltage nears the singularity `v`. At a removable 0/0 it levels off.
fn is_pole(tree: &Node, v: f64) -> bool {
    /// The two distances from the singularity, in mV, at which the magnitude is compared.
    const FAR: f64 = 1e-3;
    const NEAR: f64 = 1e-6;
    /// Growth by more than this factor between them marks a pole.
    const POLE_GROWTH: f64 = 5.0;

    let magnitude_at = |distance: f64| {
        let below = tree.value(v - distance, RESTING_CALCIUM);
        let above = tree.value(v + distance, RESTING_CALCIUM);
        below.abs().max(above.abs())
    };
    magnitude_at(NEAR) > POLE_GROWTH * magnitude_at(FAR)
}

fn pole_error(text: &str, v: f64) -> Error {
    // Six decimals, so that a pole at zero is not reported with the search's rounding error.
    let rounded = (v * 1e6).round() / 1e6;
    Error::input(format!("`{}` has a pole at v = {} mV", excerpt(text), significant_figures(rounded, 5)))
        .help("check the signs: a sigmoid is 1/(1+exp(x)), and x/(1-exp(-x)) needs the same x above and below")
}
