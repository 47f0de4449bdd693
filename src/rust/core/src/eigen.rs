//! Eigen-decompositions of symmetric matrices, largest eigenvalue first.

use faer::{Mat, Side};

use crate::points::Points;
use crate::{Error, Result, Run, memory};

/// From this order on, a decomposition takes too long to wait for after an interrupt.
const SLOW_ORDER: usize = 600;

/// Reads the lower triangle. Eigenvalues that are negative or lost in rounding become zero.
pub fn values(square: Points<f64>, run: &Run) -> Result<Vec<f64>> {
    decompose(square, 2, run, |square, scale| {
        let values = square.matrix().self_adjoint_eigenvalues(Side::Lower).ok()?;
        Some(descending(values, scale))
    })
}

/// Like [`values`], with the first `keep` eigenvectors as columns.
pub fn leading(square: Points<f64>, keep: usize, run: &Run) -> Result<(Vec<f64>, Mat<f64>)> {
    decompose(square, 6, run, move |square, scale| {
        let eigen = square.matrix().self_adjoint_eigen(Side::Lower).ok()?;
        let values = descending(eigen.S().column_vector().iter().copied().collect(), scale);
        let vectors = eigen.U().reverse_cols().subcols(0, keep.min(values.len())).to_owned();
        Some((values, vectors))
    })
}

/// `solve` gets the matrix divided by its trace, and the trace. It needs room for `copies` of it.
fn decompose<T: Send + 'static>(
    mut square: Points<f64>,
    copies: usize,
    run: &Run,
    solve: impl FnOnce(Points<f64>, f64) -> Option<T> + Send + 'static,
) -> Result<T> {
    let order = square.count();
    memory::ensure_room::<f64>(copies * order * order)?;
    let trace: f64 = (0..order).map(|point| square.coordinates(point)[point].abs()).sum();
    let scale = if trace > 0.0 { trace } else { 1.0 };
    square.storage_mut().iter_mut().for_each(|value| *value /= scale);
    let work = move || {
        let solved = solve(square, scale);
        solved.ok_or_else(|| Error::invalid("The eigenvalues of the data did not converge."))
    };
    if order < SLOW_ORDER { work() } else { run.detached(work) }
}

fn descending(ascending: Vec<f64>, scale: f64) -> Vec<f64> {
    let largest = ascending.last().copied().unwrap_or(0.0).max(0.0);
    let rounding = largest * ascending.len().max(16) as f64 * f64::EPSILON;
    ascending
        .into_iter()
        .rev()
        .map(|value| if value > rounding { value * scale } else { 0.0 })
        .collect()
}
