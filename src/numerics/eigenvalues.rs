//! The eigenvalues of a small matrix.

use nalgebra::{Complex, DMatrix};

/// There are none if an entry is not finite or the Schur decomposition does not converge.
pub fn eigenvalues(matrix: DMatrix<f64>) -> Vec<Complex<f64>> {
    const TOLERANCE: f64 = 1e-15;
    const MOST_ITERATIONS: usize = 10_000;

    if !matrix.iter().all(|entry| entry.is_finite()) {
        return Vec::new();
    }
    let schur = matrix.try_schur(TOLERANCE, MOST_ITERATIONS);
    schur.map(|schur| schur.complex_eigenvalues().iter().copied().collect()).unwrap_or_default()
}
