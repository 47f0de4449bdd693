//! Points stored one after another, aligned and zero-padded for the vector kernels.

use std::ops::Range;

use faer::{MatMut, MatRef};
use rayon::prelude::*;

use crate::linalg::simd::{GROUP, LANES, add_scaled, dot, padded, set_chunk};
use crate::runtime::memory;
use crate::{Real, Result};

const CACHE_LINE: usize = 64;

/// `count` points of `width` coordinates, of which point `i` uses the first `dense + i + 1`.
/// The others stay zero, so kernels skip them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shape {
    pub count: usize,
    pub width: usize,
    pub dense: usize,
}

impl Shape {
    pub fn full(count: usize, width: usize) -> Self {
        Self { count, width, dense: width }
    }

    #[inline(always)]
    pub fn used(&self, point: usize) -> usize {
        self.width.min(self.dense + point + 1)
    }
}

#[derive(Debug, Default)]
pub struct Points<T> {
    values: Vec<T>,
    start: usize,
    stride: usize,
    shape: Shape,
}

impl<T: Real> Points<T> {
    pub fn zeros(shape: Shape) -> Result<Self> {
        let mut stride = padded(shape.width.max(1));
        // A stride of many cache lines would map every point to the same cache set.
        if stride % 256 == 0 {
            stride += LANES;
        }
        let len = stride.saturating_mul(shape.count).saturating_add(LANES);
        let values: Vec<T> = memory::zeros(len)?;
        let start = values.as_ptr().align_offset(CACHE_LINE).min(LANES);
        Ok(Self { values, start, stride, shape })
    }

    pub fn from_fn(count: usize, width: usize, value: impl Fn(usize, usize) -> T) -> Result<Self> {
        let mut points = Self::zeros(Shape::full(count, width))?;
        for point in 0..count {
            for (coordinate, slot) in points.coordinates_mut(point).iter_mut().enumerate() {
                *slot = value(point, coordinate);
            }
        }
        Ok(points)
    }

    /// A copy of these `coordinates` of some `points`.
    pub fn part(&self, points: &[usize], coordinates: Range<usize>) -> Result<Self> {
        let mut part = Self::zeros(Shape::full(points.len(), coordinates.len()))?;
        for (at, &point) in points.iter().enumerate() {
            part.coordinates_mut(at).copy_from_slice(&self.coordinates(point)[coordinates.clone()]);
        }
        Ok(part)
    }

    pub fn copy(&self) -> Result<Self> {
        self.part(&Vec::from_iter(0..self.count()), 0..self.width())
    }

    /// Reuses the storage, old values included, if the shape is unchanged.
    pub fn reshape(&mut self, shape: Shape) -> Result<()> {
        if self.shape != shape {
            self.values = Vec::new();
            self.shape = Shape::default();
            *self = Self::zeros(shape)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn shape(&self) -> Shape {
        self.shape
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.shape.count
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.shape.width
    }

    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// The used coordinates of a point, padded to whole lanes.
    #[inline(always)]
    pub fn lanes(&self, point: usize) -> &[T] {
        &self.values[self.start + point * self.stride..][..padded(self.shape.used(point))]
    }

    #[inline(always)]
    pub fn lanes_mut(&mut self, point: usize) -> &mut [T] {
        &mut self.values[self.start + point * self.stride..][..padded(self.shape.used(point))]
    }

    /// Of a full shape.
    pub fn lanes_of_all(&mut self) -> impl Iterator<Item = &mut [T]> {
        let (stride, len) = (self.stride, padded(self.shape.width));
        self.storage_mut().chunks_exact_mut(stride).map(move |point| &mut point[..len])
    }

    /// Of two different points of a full shape.
    #[inline(always)]
    pub fn two_lanes_mut(&mut self, a: usize, b: usize) -> (&mut [T], &mut [T]) {
        let (stride, len) = (self.stride, padded(self.shape.width));
        let (before, after) = self.storage_mut().split_at_mut(a.max(b) * stride);
        let (earlier, later) = (&mut before[a.min(b) * stride..][..len], &mut after[..len]);
        if a < b { (earlier, later) } else { (later, earlier) }
    }

    #[inline(always)]
    pub fn coordinates(&self, point: usize) -> &[T] {
        &self.values[self.start + point * self.stride..][..self.shape.width]
    }

    #[inline(always)]
    pub fn coordinates_mut(&mut self, point: usize) -> &mut [T] {
        &mut self.values[self.start + point * self.stride..][..self.shape.width]
    }

    /// All points, each `stride` long.
    #[inline(always)]
    pub fn storage_mut(&mut self) -> &mut [T] {
        &mut self.values[self.start..][..self.shape.count * self.stride]
    }

    /// The storage in runs of `size` points, each with the number of its first point.
    pub fn par_blocks(&mut self, size: usize) -> impl ParallelIterator<Item = (usize, &mut [T])> {
        let len = size * self.stride;
        let blocks = self.storage_mut().par_chunks_mut(len).enumerate();
        blocks.with_max_len(1).map(move |(block, values)| (block * size, values))
    }

    /// The matrix in strips of `size` coordinates, each with the number of its first.
    pub fn par_strips(
        &mut self,
        size: usize,
    ) -> impl ParallelIterator<Item = (usize, MatMut<'_, T>)> {
        let (width, mut rest, mut strips) = (self.width(), self.matrix_mut(), Vec::new());
        for first in (0..width).step_by(size) {
            let (strip, below) = rest.split_at_row_mut(size.min(width - first));
            strips.push((first, strip));
            rest = below;
        }
        strips.into_par_iter().with_max_len(1)
    }

    /// A matrix with one column a point.
    pub fn matrix(&self) -> MatRef<'_, T> {
        let values = &self.values[self.start..][..self.shape.count * self.stride];
        MatRef::from_column_major_slice(values, self.stride, self.shape.count)
            .subrows(0, self.shape.width)
    }

    pub fn matrix_mut(&mut self) -> MatMut<'_, T> {
        let (stride, Shape { count, width, .. }) = (self.stride, self.shape);
        MatMut::from_column_major_slice_mut(self.storage_mut(), stride, count).subrows_mut(0, width)
    }

    /// Of a square, the entries before the diagonal, in the order of R's `dist()`.
    pub fn condensed(&self) -> Result<Vec<T>> {
        let count = self.count();
        let mut values = memory::zeros(count * count.saturating_sub(1) / 2)?;
        // Several coordinates at a time, as they share a cache line.
        for first in (0..count).step_by(LANES) {
            for point in first..count {
                for (earlier, &value) in (first..point).zip(&self.lanes(point)[first..][..LANES]) {
                    values[condensed_position(count, earlier, point)] = value;
                }
            }
        }
        Ok(values)
    }

    /// A zero vector that any point can be added to.
    pub fn origin(&self) -> Vec<T> {
        vec![T::zero(); padded(self.shape.width)]
    }

    /// The lanes of some points in ascending order, all as long as those of the last.
    #[inline(always)]
    pub fn group(&self, [a, b, c, d]: [usize; GROUP]) -> [&[T]; GROUP] {
        let len = padded(self.shape.used(d));
        let lanes = |point: usize| &self.values[self.start + point * self.stride..][..len];
        [lanes(a), lanes(b), lanes(c), lanes(d)]
    }

    #[inline(always)]
    pub fn sum(&self) -> Vec<T> {
        self.sum_where(|_| true)
    }

    /// Moves all points alike, so that this is their mean.
    pub fn centre_on(&mut self, mean: &[T]) {
        let (sum, count) = (self.sum(), T::of(self.count() as f64));
        for point in 0..self.count() {
            let targets = self.coordinates_mut(point).iter_mut().zip(mean).zip(&sum);
            targets.for_each(|((value, &mean), &sum)| *value += mean - sum / count);
        }
    }

    pub fn squares(&self) -> f64 {
        (0..self.count()).map(|point| dot(self.lanes(point), self.lanes(point))).sum()
    }

    #[inline(always)]
    pub fn sum_where(&self, is_member: impl Fn(usize) -> bool) -> Vec<T> {
        let (mut members, mut size) = (vec![0; self.count()], 0);
        // Always write, and advance only for a member: a branch here would be unpredictable.
        for point in 0..self.count() {
            members[size] = point;
            size += usize::from(is_member(point));
        }
        let (groups, mut sum) = (members[..size].chunks_exact(GROUP), self.origin());
        for &point in groups.remainder() {
            add_scaled(&mut sum, T::one(), self.lanes(point));
        }
        for points in groups {
            let [a, b, c, d] = self.group([points[0], points[1], points[2], points[3]]);
            let chunks = |values| <[T]>::chunks_exact(values, LANES);
            let rows = chunks(a).zip(chunks(b)).zip(chunks(c)).zip(chunks(d));
            for (sum, (((a, b), c), d)) in sum.chunks_exact_mut(LANES).zip(rows) {
                set_chunk(sum, |lane, sum| sum + ((a[lane] + b[lane]) + (c[lane] + d[lane])));
            }
        }
        sum
    }
}

/// An entry of a symmetric matrix with a zero diagonal, stored as [`Points::condensed`] does.
pub fn condensed_entry(values: &[f64], count: usize, a: usize, b: usize) -> f64 {
    if a == b { 0.0 } else { values[condensed_position(count, a.min(b), a.max(b))] }
}

fn condensed_position(count: usize, first: usize, second: usize) -> usize {
    first * count + second - first * (first + 3) / 2 - 1
}
