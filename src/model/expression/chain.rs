//! Long sums and products. Taken strictly from left to right they would make a tree as deep as they are long, so they are
//! cut into parts, which are then joined in pairs.

use super::tree::Node;
use crate::model::symbolic::Binary;

/// A part ends at this depth, which leaves room for the brackets around it.
const DEPTH_OF_A_PART: usize = 48;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Sum,
    Product,
}

/// The parts so far of the sum or the product that is being read.
#[derive(Default)]
pub struct LongChain {
    kind: Option<Kind>,
    parts: Vec<Node>,
}

fn join_in_pairs(mut parts: Vec<Node>, operator: Binary) -> Node {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let later = parts.split_off(parts.len() / 2);
    Node::binary(operator, join_in_pairs(parts, operator), join_in_pairs(later, operator))
}

impl LongChain {
    /// What is to stand on the left of the next `operator`, when `so_far` has been read since the last part.
    pub fn before(&mut self, operator: Binary, so_far: Node) -> Node {
        let kind = match operator {
            Binary::Add | Binary::Subtract => Some(Kind::Sum),
            Binary::Multiply | Binary::Divide => Some(Kind::Product),
            _ => None,
        };
        if kind != self.kind || kind.is_none() {
            let whole = self.finish(so_far);
            self.kind = kind;
            return whole;
        }
        if so_far.depth() < DEPTH_OF_A_PART {
            return so_far;
        }
        self.parts.push(so_far);
        Node::Number(if kind == Some(Kind::Sum) { 0.0 } else { 1.0 })
    }

    /// The whole chain, of which `last` is the last part.
    pub fn finish(&mut self, last: Node) -> Node {
        self.parts.push(last);
        let operator = if self.kind == Some(Kind::Sum) { Binary::Add } else { Binary::Multiply };
        join_in_pairs(std::mem::take(&mut self.parts), operator)
    }
}
