//! Symmetric matrices of inner products.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatRef, Par};
use rayon::prelude::*;

use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::add_scaled;
use crate::{Real, Result, Run, Samples, join};

/// Coordinates summed between two checks for cancelling.
const DEPTH: usize = 2048;
/// Three of the widest vectors, which faer multiplies without an idle lane.
const STRIP_BYTES: usize = 192;

/// The inner products of all points. Point `i` of `out` holds those with points up to `i`.
pub fn of_points<T: Real>(points: &Points<T>, out: &mut Points<T>, run: &Run) -> Result<()> {
    let shape = points.shape();
    half_products(points.matrix(), |point| shape.used(point), Accum::Replace, out, run)
}

/// Like [`of_points`] for the centred samples, of which only a slab is copied at a time.
pub fn of_samples(samples: Samples<'_>, run: &Run) -> Result<Points<f64>> {
    const SLAB: usize = 512;
    /// Up to this many, a slab takes so little time that threads should not meet after each.
    const FEW_SAMPLES: usize = 1000;
    let of_features = |features: Range<usize>| {
        let (mut slab, mut products) = (Points::default(), Points::default());
        for first in features.clone().step_by(SLAB) {
            let part = samples.with_features(first..features.end.min(first + SLAB));
            part.centre_features(&mut slab, run)?;
            let onto_old = if first == features.start { Accum::Replace } else { Accum::Add };
            half_products(
                slab.matrix().transpose(),
                |_| slab.count(),
                onto_old,
                &mut products,
                run,
            )?;
        }
        Ok(products)
    };
    let features = samples.features();
    if samples.count() > FEW_SAMPLES || features <= SLAB {
        return of_features(0..features);
    }
    let halves = join(|| of_features(0..features / 2), || of_features(features / 2..features));
    let (mut products, mut rest) = (halves.0?, halves.1?);
    add_scaled(products.storage_mut(), 1.0, rest.storage_mut());
    Ok(products)
}

/// Between the points if there are no more of them than coordinates, else between the coordinates.
pub fn of_smaller_side<T: Real>(points: &Points<T>, run: &Run) -> Result<Points<T>> {
    let mut products = Points::default();
    if points.count() <= points.width() {
        of_points(points, &mut products, run)?;
    } else {
        let across = points.matrix().transpose();
        half_products(across, |_| points.count(), Accum::Replace, &mut products, run)?;
    }
    Ok(products)
}

/// `used(j)` bounds the non-zero rows of columns up to `j`.
fn half_products<T: Real>(
    columns: MatRef<'_, T>,
    used: impl Fn(usize) -> usize + Sync,
    onto_old: Accum,
    out: &mut Points<T>,
    run: &Run,
) -> Result<()> {
    let count = columns.ncols();
    out.reshape(Shape::full(count, count))?;
    // faer copies the left factor, so that is the narrow one. The strips do not depend on the
    // threads, and so neither does the rounding.
    let narrow = STRIP_BYTES / size_of::<T>();
    out.par_strips(if count < 2000 { narrow } else { 96 }).try_for_each(|(first, mut strip)| {
        let size = strip.nrows();
        let depth = used(first + size - 1);
        for start in (0..depth).step_by(DEPTH) {
            let slab = columns.subrows(start, DEPTH.min(depth - start));
            matmul(
                strip.as_mut().subcols_mut(first, count - first),
                if start == 0 { onto_old } else { Accum::Add },
                slab.subcols(first, size).transpose(),
                slab.subcols(first, count - first),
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

/// Completes a symmetric matrix of which point `i` holds the entries up to `i`.
pub fn mirror<T: Real>(square: &mut Points<T>) {
    const TILE: usize = 4;
    let (count, stride) = (square.count(), square.stride());
    let (values, whole) = (square.storage_mut(), count / TILE * TILE);
    for first in (0..whole).step_by(TILE) {
        let (rows, after) = values[first * stride..].split_at_mut(TILE * stride);
        for (start, sources) in
            (first + TILE..).step_by(TILE).zip(after.chunks_exact(TILE * stride))
        {
            let source = |row: usize| -> [T; TILE] {
                std::array::from_fn(|at| sources[row * stride + first..][..TILE][at])
            };
            let [a, b, c, d] = [source(0), source(1), source(2), source(3)];
            for row in 0..TILE {
                let slots = &mut rows[row * stride + start..][..TILE];
                slots.copy_from_slice(&[a[row], b[row], c[row], d[row]]);
            }
        }
    }
    // What is left: the tiles on the diagonal, and the points after the last tile.
    for point in 0..count {
        for earlier in if point < whole { point / TILE * TILE } else { 0 }..point {
            values[earlier * stride + point] = values[point * stride + earlier];
        }
    }
}
