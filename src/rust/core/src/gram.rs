//! Symmetric matrices of inner products.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use crate::points::{Points, Shape};
use crate::{Real, Result, Run};

/// The blocks are fixed, so the rounding is the same for any number of threads.
const BLOCK: usize = 48;
/// Coordinates summed between two checks for cancelling.
const DEPTH: usize = 2048;

/// The inner products of all points. Point `i` of `out` holds those with points `i` and later.
pub fn of_points<T: Real>(points: &Points<T>, out: &mut Points<T>, run: &Run) -> Result<()> {
    let shape = points.shape();
    lower_products(points.matrix(), |point| shape.used(point), out, run)
}

/// Between the points if there are no more of them than coordinates, else between the coordinates.
pub fn of_smaller_side<T: Real>(points: &Points<T>, run: &Run) -> Result<Points<T>> {
    let mut products = Points::default();
    if points.count() <= points.width() {
        of_points(points, &mut products, run)?;
    } else {
        lower_products(points.matrix().transpose(), |_| points.count(), &mut products, run)?;
    }
    Ok(products)
}

/// `used(j)` bounds the non-zero rows of columns up to `j`.
fn lower_products<T: Real>(
    columns: MatRef<'_, T>,
    used: impl Fn(usize) -> usize + Sync,
    out: &mut Points<T>,
    run: &Run,
) -> Result<()> {
    let count = columns.ncols();
    out.reshape(Shape::full(count, count))?;
    let stride = out.stride();
    out.par_blocks(BLOCK).try_for_each(|(first, block)| {
        let size = block.len() / stride;
        let mut block = MatMut::from_column_major_slice_mut(block, stride, size);
        let depth = used(first + size - 1);
        for start in (0..depth).step_by(DEPTH) {
            let slab = columns.subrows(start, DEPTH.min(depth - start));
            matmul(
                block.as_mut().subrows_mut(first, count - first),
                if start == 0 { Accum::Replace } else { Accum::Add },
                slab.subcols(first, count - first).transpose(),
                slab.subcols(first, size),
                T::one(),
                Par::Seq,
            );
            run.check()?;
        }
        Ok(())
    })
}

/// Turns a full matrix of inner products into that of the centred points.
pub fn centre(square: &mut Points<f64>) {
    let count = square.count();
    let mean = |values: &[f64]| values.iter().sum::<f64>() / count as f64;
    let means: Vec<f64> = (0..count).map(|point| mean(square.coordinates(point))).collect();
    let grand_mean = mean(&means);
    for (point, own_mean) in means.iter().enumerate() {
        for (value, other_mean) in square.coordinates_mut(point).iter_mut().zip(&means) {
            *value += grand_mean - own_mean - other_mean;
        }
    }
}

/// Completes a symmetric matrix of which point `i` holds the entries from `i` on.
pub fn mirror<T: Real>(square: &mut Points<T>) {
    const TILE: usize = 16;
    let (count, stride) = (square.count(), square.stride());
    let values = square.storage_mut();
    for first in (0..count).step_by(TILE) {
        for later in first + 1..count {
            let (before, row) = values.split_at_mut(later * stride);
            let sources = before[first * stride..].chunks_exact(stride);
            for (slot, source) in row[first..later.min(first + TILE)].iter_mut().zip(sources) {
                *slot = source[later];
            }
        }
    }
}
