//! Symmetric matrices of inner products.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use crate::points::{Points, Shape};
use crate::{Real, Result, Run, Samples};

/// Coordinates summed between two checks for cancelling.
const DEPTH: usize = 2048;

/// The inner products of all points. Point `i` of `out` holds those with points `i` and later.
pub fn of_points<T: Real>(points: &Points<T>, out: &mut Points<T>, run: &Run) -> Result<()> {
    let shape = points.shape();
    lower_products(points.matrix(), |point| shape.used(point), Accum::Replace, out, run)
}

/// Like [`of_points`] for the centred samples, of which only a slab is copied at a time.
pub fn of_samples(samples: Samples<'_>, run: &Run) -> Result<Points<f64>> {
    const SLAB: usize = 512;
    let (mut slab, mut products) = (Points::default(), Points::default());
    slab.reshape(Shape::full(SLAB.min(samples.features()), samples.count()))?;
    let stride = slab.stride();
    for first in (0..samples.features()).step_by(SLAB) {
        let depth = SLAB.min(samples.features() - first);
        let columns = slab.storage_mut().par_chunks_mut(stride).take(depth).with_min_len(32);
        columns.enumerate().for_each(|(at, column)| samples.centre_into(first + at, column));
        let onto_old = if first == 0 { Accum::Replace } else { Accum::Add };
        lower_products(slab.matrix().transpose(), |_| depth, onto_old, &mut products, run)?;
    }
    Ok(products)
}

/// Between the points if there are no more of them than coordinates, else between the coordinates.
pub fn of_smaller_side<T: Real>(points: &Points<T>, run: &Run) -> Result<Points<T>> {
    let mut products = Points::default();
    if points.count() <= points.width() {
        of_points(points, &mut products, run)?;
    } else {
        let across = points.matrix().transpose();
        lower_products(across, |_| points.count(), Accum::Replace, &mut products, run)?;
    }
    Ok(products)
}

/// `used(j)` bounds the non-zero rows of columns up to `j`.
fn lower_products<T: Real>(
    columns: MatRef<'_, T>,
    used: impl Fn(usize) -> usize + Sync,
    onto_old: Accum,
    out: &mut Points<T>,
    run: &Run,
) -> Result<()> {
    let count = columns.ncols();
    out.reshape(Shape::full(count, count))?;
    let stride = out.stride();
    // The blocks do not depend on the threads, and so neither does the rounding.
    out.par_blocks(if count < 2000 { 48 } else { 192 }).try_for_each(|(first, block)| {
        let size = block.len() / stride;
        let mut block = MatMut::from_column_major_slice_mut(block, stride, size);
        let depth = used(first + size - 1);
        for start in (0..depth).step_by(DEPTH) {
            let slab = columns.subrows(start, DEPTH.min(depth - start));
            matmul(
                block.as_mut().subrows_mut(first, count - first),
                if start == 0 { onto_old } else { Accum::Add },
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
    const TILE: usize = 4;
    let (count, stride) = (square.count(), square.stride());
    let values = square.storage_mut();
    for first in (0..count).step_by(TILE) {
        let (before, rows) = values.split_at_mut(first * stride);
        let size = TILE.min(count - first);
        for (tile, sources) in before.chunks_exact(TILE * stride).enumerate() {
            // Rows are padded, so a tile can be read whole.
            let source = |row: usize| -> [T; TILE] {
                std::array::from_fn(|at| sources[row * stride + first..][..TILE][at])
            };
            let [a, b, c, d] = [source(0), source(1), source(2), source(3)];
            for row in (0..TILE).filter(|&row| row < size) {
                let slots = &mut rows[row * stride + tile * TILE..][..TILE];
                slots.copy_from_slice(&[a[row], b[row], c[row], d[row]]);
            }
        }
        for (row, column) in (1..size).flat_map(|row| (0..row).map(move |column| (row, column))) {
            rows[row * stride + first + column] = rows[column * stride + first + row];
        }
    }
}
