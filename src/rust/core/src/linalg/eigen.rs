//! Eigen-decompositions of symmetric matrices, largest eigenvalue first.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::tridiag::{tridiag_in_place, tridiag_in_place_scratch};
use faer::{Mat, Par, Side, Spec};

use crate::linalg::points::Points;
use crate::linalg::simd::LANES;
use crate::linalg::{band, gram};
use crate::runtime::memory;
use crate::{Error, Result, Run};

/// From this order on, a decomposition takes too long to wait for after an interrupt.
const SLOW_ORDER: usize = 600;

/// Reads the upper triangle. Eigenvalues that are negative or lost in rounding become zero.
pub fn values(square: Points<f64>, run: &Run) -> Result<Vec<f64>> {
    largest_values(square, usize::MAX, run)
}

/// Like [`values`], but only the `most` largest.
pub fn largest_values(mut square: Points<f64>, most: usize, run: &Run) -> Result<Vec<f64>> {
    let scale = divide_by_trace(&mut square);
    gram::mirror(&mut square);
    let (diagonal, beside) = if square.count() < SLOW_ORDER {
        tridiagonal(square)
    } else {
        band::tridiagonal(square, run)?
    };
    // Bisection would make numbers of anything.
    if !diagonal.iter().chain(&beside).all(|value| value.is_finite()) {
        return Err(not_converged(()));
    }
    Ok(descending(of_tridiagonal(&diagonal, &beside, most, run)?, scale))
}

/// The diagonal and the entries beside it.
fn tridiagonal(mut square: Points<f64>) -> (Vec<f64>, Vec<f64>) {
    let order = square.count();
    let mut room =
        MemBuffer::new(tridiag_in_place_scratch::<f64>(order, Par::Seq, Spec::default()));
    let (stack, mut reflections) = (MemStack::new(&mut room), Mat::zeros(1, order - 1));
    tridiag_in_place(square.matrix_mut(), reflections.as_mut(), Par::Seq, stack, Spec::default());
    let entries =
        |below: usize| (below..order).map(|row| square.coordinates(row - below)[row]).collect();
    (entries(0), entries(1))
}

/// By bisection, which unlike faer's QR iteration runs on all lanes and threads. Negative
/// eigenvalues come out as zero.
fn of_tridiagonal(diagonal: &[f64], beside: &[f64], most: usize, run: &Run) -> Result<Vec<f64>> {
    let largest = |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
    let bound = largest(diagonal) + 2.0 * largest(beside);
    let squares = beside.iter().map(|value| (value * value).max(f64::MIN_POSITIVE));
    let rows: Vec<_> = diagonal.iter().copied().zip([0.0].into_iter().chain(squares)).collect();
    let skipped = rows.len().saturating_sub(most);
    let groups = run.map((rows.len() - skipped).div_ceil(LANES), |(), group| {
        let (mut values, mut step) = ([0.0; LANES], bound);
        for _ in 0..f64::MANTISSA_DIGITS + 2 {
            step /= 2.0;
            let below = run.simd.run(
                #[inline(always)]
                || count_below(&rows, values.map(|value| value + step)),
            );
            for lane in (0..LANES).filter(|&lane| below[lane] <= skipped + group * LANES + lane) {
                values[lane] += step;
            }
        }
        Ok(values)
    })?;
    Ok(groups.as_flattened()[..rows.len() - skipped].to_vec())
}

/// Sturm's count of the eigenvalues below each limit. `rows` has the diagonal, and the squares
/// before it. A zero pivot does no harm, as the next is then infinite.
#[inline(always)]
fn count_below(rows: &[(f64, f64)], limits: [f64; LANES]) -> [usize; LANES] {
    let (mut pivots, mut counts) = ([1.0_f64; LANES], [0; LANES]);
    for &(entry, square) in rows {
        for lane in 0..LANES {
            pivots[lane] = entry - limits[lane] - square / pivots[lane];
            counts[lane] += usize::from(pivots[lane].is_sign_negative());
        }
    }
    counts
}

/// Like [`values`], with the first `keep` eigenvectors as columns.
pub fn leading(mut square: Points<f64>, keep: usize, run: &Run) -> Result<(Vec<f64>, Mat<f64>)> {
    let (order, scale) = (square.count(), divide_by_trace(&mut square));
    memory::ensure_room::<f64>(6 * order * order)?;
    let solve = move || {
        let eigen = square.matrix().self_adjoint_eigen(Side::Upper).map_err(not_converged)?;
        let values: Vec<f64> = eigen.S().column_vector().iter().copied().collect();
        let mut ranked: Vec<usize> = (0..order).rev().collect();
        ranked.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        let vectors = Mat::from_fn(order, keep.min(order), |row, at| eigen.U()[(row, ranked[at])]);
        Ok((descending(values, scale), vectors))
    };
    if order < SLOW_ORDER { solve() } else { run.detached(solve) }
}

/// Returns the divisor.
fn divide_by_trace(square: &mut Points<f64>) -> f64 {
    let trace: f64 = (0..square.count()).map(|point| square.coordinates(point)[point].abs()).sum();
    let scale = if trace > 0.0 { trace } else { 1.0 };
    square.storage_mut().iter_mut().for_each(|value| *value /= scale);
    scale
}

fn not_converged<E>(_: E) -> Error {
    Error::invalid("The eigenvalues of the data did not converge.")
}

/// faer's order is not relied on: its singular values can be out of order where many are zero.
fn descending(mut values: Vec<f64>, scale: f64) -> Vec<f64> {
    values.sort_by(|a, b| b.total_cmp(a));
    let largest = values.first().copied().unwrap_or(0.0).max(0.0);
    let rounding = largest * values.len().max(16) as f64 * f64::EPSILON;
    values.into_iter().map(|value| if value > rounding { value * scale } else { 0.0 }).collect()
}
