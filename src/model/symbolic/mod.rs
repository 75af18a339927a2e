//! Arithmetic that is written down and not yet done.
//!
//! A [`Term`] is added and multiplied like a number, but only notes each operation in a [`Graph`]. So equations can be
//! simplified, differentiated and put into one another. The finished list of operations is a [`Program`], which is
//! evaluated here for one patch of membrane, and by the solver for many at once. No compiler is needed.

mod calculus;
mod elimination;
mod graph;
mod operation;
mod program;
mod simplify;

pub use elimination::{Diagonal, SparseFactors, solve_with_pivoting};
pub use graph::{Graph, Term};
pub use operation::{Binary, Input, LARGEST_EXPONENT, Operation, Unary};
pub use program::Program;
