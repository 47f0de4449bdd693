//! A large symmetric matrix brought to tridiagonal form, by way of a band (Bischof, Lang and Sun
//! 2000).
//!
//! The direct way, which is faer's, reads the whole matrix for each column, on one thread. Here
//! nearly all the work is in matrix products, on a fixed grid of blocks, and it can be cancelled.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::{add_scaled, add_scaled_unpadded, dot, dot_unpadded};
use crate::runtime::memory;
use crate::{Result, Run};

/// Wider makes the products more efficient, and the second stage longer.
const WIDTH: usize = 32;
const BLOCK: usize = 3 * WIDTH;
/// Bulges that go down the band together.
const CHASES: usize = 8;

/// The diagonal and the entries beside it. `square` has both its triangles.
pub fn tridiagonal(mut square: Points<f64>, run: &Run) -> Result<(Vec<f64>, Vec<f64>)> {
    let order = square.count();
    for first in (WIDTH..order).step_by(WIDTH) {
        clear_panel(&mut square, first, run)?;
    }
    let mut band = Band::of(&square)?;
    drop(square);
    for first in (0..order - 1).step_by(CHASES) {
        run.check()?;
        run.simd.run(
            #[inline(always)]
            || band.chase(first..(first + CHASES).min(order - 1)),
        );
    }
    Ok((0..order)
        .map(|column| (*band.entry(column, column), *band.entry(column, column + 1)))
        .unzip())
}

/// Zeroes all of `column` but its first entry, by the reflection I - v v'. Writes v to `normal`.
#[inline(always)]
fn reflect_to_axis(column: &mut [f64], normal: &mut [f64]) {
    /// In a matrix whose trace is 1 this is far below rounding, and squares would underflow.
    const NEGLIGIBLE: f64 = 1e-100;
    let length = dot_unpadded(column, column).sqrt().copysign(column[0]);
    let squared = length * (length + column[0]);
    let scale = if length.abs() > NEGLIGIBLE { squared.sqrt().recip() } else { 0.0 };
    column[0] += length;
    normal.iter_mut().zip(&*column).for_each(|(slot, value)| *slot = scale * value);
    column.fill(0.0);
    column[0] = -length;
}

#[inline(always)]
fn reflect(column: &mut [f64], normal: &[f64]) {
    add_scaled_unpadded(column, -dot_unpadded(column, normal), normal);
}

fn add_product(sum: MatMut<'_, f64>, factor: f64, a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
    matmul(sum, Accum::Add, a, b, factor, Par::Seq);
}

/// Makes a triangle of the `WIDTH` columns before `first`, from that row on, and turns the rest
/// alike. Of the rest, only the blocks on and below the diagonal are kept up.
fn clear_panel(square: &mut Points<f64>, first: usize, run: &Run) -> Result<()> {
    let (order, stride) = (square.count(), square.stride());
    let height = order - first;
    let mut normals = Points::zeros(Shape::full(WIDTH, height))?;
    run.simd.run(
        #[inline(always)]
        || {
            for done in 0..WIDTH.min(height) {
                let (column, top) = (first - WIDTH + done, first + done);
                let normal = &mut normals.coordinates_mut(done)[done..];
                reflect_to_axis(&mut square.coordinates_mut(column)[top..], normal);
                for later in column + 1..first {
                    reflect(&mut square.coordinates_mut(later)[top..], normal);
                }
            }
        },
    );
    // The reflections multiply to I - U V', where U solves U T = V and T is a triangle of V' V.
    let (v, mut u) = (normals.matrix(), normals.matrix().to_owned());
    (v.transpose() * v).solve_unit_lower_triangular_in_place(u.transpose_mut());

    // Then A becomes A - V W' - W V', where W = A U - V (U' A U) / 2.
    let rest = square.matrix().submatrix(first, first, height, height);
    // Transposed, so that faer copies U and not A.
    let u_across = u.transpose().to_owned();
    let edge = |block: usize| (block * BLOCK).clamp(first, order) - first;
    let parts = run.map(order.div_ceil(BLOCK), |(), block| {
        let (from, size) = (edge(block), edge(block + 1) - edge(block));
        let below = rest.submatrix(from, from, height - from, size);
        let mut part = u_across.subcols(from, height - from) * below;
        let before = rest.submatrix(from, 0, size, from).transpose();
        add_product(part.as_mut(), 1.0, u_across.subcols(0, from), before);
        Ok(part)
    })?;
    let mut w = faer::Mat::zeros(height, WIDTH);
    for (block, part) in parts.iter().enumerate() {
        w.subrows_mut(edge(block), part.ncols()).copy_from(part.transpose());
    }
    let inner = &u_across * &w;
    add_product(w.as_mut(), -0.5, v, inner.as_ref());
    let (left, right) = (faer::concat![[v, w]], faer::concat![[w.transpose()], [v.transpose()]]);
    square.par_blocks(BLOCK).try_for_each(|(start, values)| {
        let (from, to) = (edge(start / BLOCK), edge(start / BLOCK + 1));
        let columns = values.len() / stride;
        let block = MatMut::from_column_major_slice_mut(values, stride, columns);
        let block =
            block.submatrix_mut(first + from, columns - (to - from), height - from, to - from);
        add_product(block, -1.0, left.subrows(from, height - from), right.subcols(from, to - from));
        run.check()
    })
}

/// Each column about its diagonal, with room for a bulge below. Zeros follow the last row and
/// column. Above the diagonal, only the blocks that a reflection mixes are kept up.
struct Band {
    values: Vec<f64>,
    order: usize,
}

impl Band {
    const STRIDE: usize = 3 * WIDTH;

    fn of(square: &Points<f64>) -> Result<Self> {
        let order = square.count();
        let mut band = Self { values: memory::zeros((Self::STRIDE + 1) * (order + WIDTH))?, order };
        for column in 0..order {
            for row in column..order.min(column + WIDTH + 1) {
                let value = square.coordinates(column)[row];
                *band.entry(column, row) = value;
                *band.entry(row, column) = value;
            }
        }
        Ok(band)
    }

    #[inline(always)]
    fn entry(&mut self, column: usize, row: usize) -> &mut f64 {
        &mut self.values[column * Self::STRIDE + row]
    }

    #[inline(always)]
    fn rows<const LEN: usize>(&mut self, column: usize, from: usize) -> &mut [f64] {
        &mut self.values[column * Self::STRIDE + from..][..LEN]
    }

    /// Clearing a column makes a bulge further down, whose first column is cleared in turn. Each
    /// bulge follows two steps behind the one before, which has left that part in the cache.
    #[inline(always)]
    fn chase(&mut self, columns: Range<usize>) {
        for time in 0..(self.order - columns.start).div_ceil(WIDTH) + 2 * CHASES {
            for (start, step) in columns.clone().zip((0..=time).rev().step_by(2)) {
                let first = start + 1 + step * WIDTH;
                if first < self.order {
                    self.clear(if step == 0 { start } else { first - WIDTH }, first);
                }
            }
        }
    }

    /// Zeroes a column after row `first`.
    #[inline(always)]
    fn clear(&mut self, column: usize, first: usize) {
        let (mut v, mut w) = ([0.0; WIDTH], [0.0; 2 * WIDTH]);
        reflect_to_axis(self.rows::<WIDTH>(column, first), &mut v);
        // `reflect` in two passes, so that no update waits for its inner product.
        let mut along = [0.0; WIDTH];
        for (later, along) in (column + 1..first).zip(&mut along) {
            *along = dot(self.rows::<WIDTH>(later, first), &v);
        }
        for (later, along) in (column + 1..first).zip(along) {
            add_scaled(self.rows::<WIDTH>(later, first), -along, &v);
        }
        // Since the bulge before, the block has moved on by one row.
        let last = first + WIDTH - 1;
        for other in first..last {
            *self.entry(last, other) = *self.entry(other, last);
        }
        // As in `clear_panel`, for one reflection, on the columns that it mixes.
        for (mixed, weight) in (first..).zip(v) {
            add_scaled(&mut w, weight, self.rows::<{ 2 * WIDTH }>(mixed, first));
        }
        let half = dot(&v, &w) / 2.0;
        add_scaled(&mut w, -half, &v);
        for at in 0..WIDTH {
            let values = self.rows::<{ 2 * WIDTH }>(first + at, first);
            add_scaled(values, -w[at], &v);
            add_scaled(values, -v[at], &w);
        }
    }
}
