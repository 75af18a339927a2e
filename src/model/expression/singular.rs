//! Finding where an expression divides by zero, and telling a removable 0/0 from a pole.

use super::tree::{Node, Operator};
use super::{CALCIUM_LEVELS, PHYSIOLOGICAL};
use crate::error::{Error, Result, excerpt};
use crate::numerics::search::minimise;
use crate::units::significant_figures;

/// Denominators are searched at whole mV up to this far from zero.
const REACH: i32 = 200;
const CALCIUM: f64 = CALCIUM_LEVELS[0];

/// Collects the voltages at which a denominator within `node` vanishes.
fn zeros(node: &Node, found: &mut Vec<f64>) {
    node.children().iter().for_each(|child| zeros(child, found));
    let denominator = match node {
        Node::Binary(Operator::Divide, sides) => &sides[1],
        Node::Binary(Operator::Power, sides) if sides[1].value(0.0, CALCIUM) < 0.0 => &sides[0],
        _ => return,
    };
    if matches!(denominator, Node::Number(_)) {
        return;
    }
    // Minima of the magnitude, not changes of sign, so that a double zero is found too.
    let size = |v: f64| denominator.value(v, CALCIUM).abs();
    let samples: Vec<(f64, f64)> = (-REACH..=REACH).map(f64::from).map(|v| (v, size(v))).collect();
    for near in samples.windows(3).filter(|near| near[1].1 < near[0].1 && near[1].1 <= near[2].1) {
        let v = minimise(near[0].0, near[2].0, size);
        if size(v) < 1e-6 * near[0].1 && !found.iter().any(|other| (other - v).abs() < 1e-6) {
            found.push(v);
        }
    }
}

/// The voltages at which `tree` divides by zero. A pole in the physiological range is an error.
pub fn holes(tree: &Node, text: &str) -> Result<Vec<f64>> {
    let mut found = Vec::new();
    zeros(tree, &mut found);
    for &v in found.iter().filter(|v| PHYSIOLOGICAL.contains(**v)) {
        let size = |gap: f64| tree.value(v - gap, CALCIUM).abs().max(tree.value(v + gap, CALCIUM).abs());
        if size(1e-6) > 5.0 * size(1e-3) {
            let place = significant_figures((v * 1e6).round() / 1e6, 5);
            return Err(Error::input(format!("`{}` has a pole at v = {place} mV", excerpt(text))).help(
                "check the signs: a sigmoid is 1/(1+exp(x)), and x/(1-exp(-x)) needs the same x above and below",
            ));
        }
    }
    Ok(found)
}
