//! Eigen-decompositions of symmetric matrices, largest eigenvalue first.

use faer::{Mat, Side};

use crate::linalg::points::{Points, Shape};
use crate::linalg::tridiagonal::{TOGETHER, Tridiagonal};
use crate::linalg::{band, gram, householder};
use crate::runtime::memory;
use crate::{Error, Result, Run, Simd};

/// From this order on, a decomposition takes too long to wait for after an interrupt.
const SLOW_ORDER: usize = 600;
/// Up to this order, finding only some eigenvectors saves next to nothing.
const SMALL_ORDER: usize = 20;

/// Reads the upper triangle. Eigenvalues that are negative or lost in rounding become zero.
pub fn values(square: Points<f64>, run: &Run) -> Result<Vec<f64>> {
    largest_values(square, usize::MAX, run)
}

/// Like [`values`], but only the `most` largest.
pub fn largest_values(mut square: Points<f64>, most: usize, run: &Run) -> Result<Vec<f64>> {
    let (order, scale) = (square.count(), divide_by_trace(&mut square, run));
    gram::mirror(&mut square);
    let (diagonal, beside) = if order < SLOW_ORDER {
        householder::reduce(&mut square, run.simd)?
    } else {
        band::tridiagonal(square, run)?
    };
    let reduced = Tridiagonal::new(diagonal, beside).ok_or_else(not_converged)?;
    let count = most.min(order);
    let groups =
        run.map(count.div_ceil(TOGETHER), |(), group| Ok(reduced.values(group, run.simd)))?;
    Ok(descending(groups.as_flattened()[..count].to_vec(), count, scale))
}

/// The first `keep` of the [`values`], with their eigenvectors as columns. The column of an
/// eigenvalue that became zero means nothing.
pub fn leading(mut square: Points<f64>, keep: usize, run: &Run) -> Result<(Vec<f64>, Mat<f64>)> {
    let (order, scale, simd) = (square.count(), divide_by_trace(&mut square, run), run.simd);
    let keep = keep.min(order);
    memory::ensure_room::<f64>(6 * order * order)?;
    let solve = move || {
        let few = if order > SMALL_ORDER { separate_pairs(&square, keep, simd)? } else { None };
        let (values, vectors) = few.map_or_else(|| pairs_among_all(&square, keep), Ok)?;
        Ok((descending(values, order, scale), vectors))
    };
    if order < SLOW_ORDER { solve() } else { run.detached(solve) }
}

/// Finds no others. `None` if some eigenvalues are too close for that.
fn separate_pairs(
    square: &Points<f64>,
    keep: usize,
    simd: Simd,
) -> Result<Option<(Vec<f64>, Mat<f64>)>> {
    let order = square.count();
    let mut reflections = Points::zeros(square.shape())?;
    reflections.matrix_mut().copy_from(square.matrix());
    gram::mirror(&mut reflections);
    let (diagonal, beside) = householder::reduce(&mut reflections, simd)?;
    let reduced = Tridiagonal::new(diagonal, beside).ok_or_else(not_converged)?;
    // One more, for the last one's gap.
    let values = (0..=keep / TOGETHER).flat_map(|group| reduced.values(group, simd));
    let mut values = descending(values.take(order.min(keep + 1)).collect(), order, 1.0);
    let mut vectors = Points::zeros(Shape::full(keep, order))?;
    if !reduced.find_vectors(&values, &mut vectors, simd) {
        return Ok(None);
    }
    householder::reflect_back(&reflections, &mut vectors, simd);
    values.truncate(keep);
    Ok(Some((values, vectors.matrix().to_owned())))
}

fn pairs_among_all(square: &Points<f64>, keep: usize) -> Result<(Vec<f64>, Mat<f64>)> {
    let eigen = square.matrix().self_adjoint_eigen(Side::Upper).map_err(|_| not_converged())?;
    let (order, values) = (square.count(), eigen.S());
    let mut ranked: Vec<usize> = (0..order).rev().collect();
    ranked.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let vectors = Mat::from_fn(order, keep, |row, at| eigen.U()[(row, ranked[at])]);
    Ok((ranked[..keep].iter().map(|&at| values[at]).collect(), vectors))
}

/// Returns the divisor.
fn divide_by_trace(square: &mut Points<f64>, run: &Run) -> f64 {
    let trace: f64 = (0..square.count()).map(|point| square.coordinates(point)[point].abs()).sum();
    let scale = if trace > 0.0 { trace } else { 1.0 };
    run.simd.run(
        #[inline(always)]
        || square.storage_mut().iter_mut().for_each(move |value| *value /= scale),
    );
    scale
}

pub(crate) fn not_converged() -> Error {
    Error::invalid("The eigenvalues of the data did not converge.")
}

/// Times `scale`, or zero if lost in the rounding of a matrix of this `order`.
fn descending(mut values: Vec<f64>, order: usize, scale: f64) -> Vec<f64> {
    values.sort_by(|a, b| b.total_cmp(a));
    let largest = values.first().copied().unwrap_or(0.0).max(0.0);
    let rounding = largest * order.max(16) as f64 * f64::EPSILON;
    values.into_iter().map(|value| if value > rounding { value * scale } else { 0.0 }).collect()
}
