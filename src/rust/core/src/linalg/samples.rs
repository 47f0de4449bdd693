//! A view of some rows of the caller's data matrix.

use std::ops::Range;

use rayon::prelude::*;

use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::sum;
use crate::{Real, Result, Run};

/// What is copied at a time, so that the transposition stays in cache.
const TILE_ROWS: usize = 64;
const TILE_FEATURES: usize = 16;

#[derive(Clone, Copy)]
pub struct Samples<'a> {
    values: &'a [f64],
    height: usize,
    pub rows: &'a [usize],
}

impl<'a> Samples<'a> {
    /// `values` is a column-major matrix of `height` rows. `rows` is not empty.
    pub fn new(values: &'a [f64], height: usize, rows: &'a [usize]) -> Self {
        Self { values, height, rows }
    }

    /// Other rows of the same matrix.
    pub fn with_rows(self, rows: &'a [usize]) -> Self {
        Self { rows, ..self }
    }

    pub fn with_features(self, features: Range<usize>) -> Self {
        Self {
            values: &self.values[features.start * self.height..features.end * self.height],
            ..self
        }
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn features(&self) -> usize {
        self.values.len() / self.height
    }

    #[inline(always)]
    pub fn feature(&self, feature: usize) -> impl Iterator<Item = f64> + Clone + use<'a> {
        let column = &self.values[feature * self.height..][..self.height];
        self.rows.iter().map(move |&row| column[row])
    }

    #[inline(always)]
    pub fn get(&self, sample: usize, feature: usize) -> f64 {
        self.values[feature * self.height + self.rows[sample]]
    }

    /// The sum of `term` over a feature, in several chains that can overlap.
    #[inline(always)]
    pub fn sum(&self, feature: usize, term: impl Fn(f64) -> f64) -> f64 {
        let column = &self.values[feature * self.height..][..self.height];
        let (fours, mut sums) = (self.rows.chunks_exact(4), [0.0; 4]);
        for &row in fours.remainder() {
            sums[0] += term(column[row]);
        }
        for rows in fours {
            for chain in 0..4 {
                sums[chain] += term(column[rows[chain]]);
            }
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }

    /// Summed about the first value, so that a constant feature has exactly its own mean.
    pub fn mean(&self, feature: usize) -> f64 {
        let first = self.get(0, feature);
        first + self.sum(feature, |value| value - first) / self.count() as f64
    }

    pub fn means(&self) -> Vec<f64> {
        let features = (0..self.features()).into_par_iter().with_min_len(64);
        features.map(|feature| self.mean(feature)).collect()
    }

    /// The mean and the variance of each feature.
    pub fn moments(&self) -> (Vec<f64>, Vec<f64>) {
        let moments = |feature| {
            let mean = self.mean(feature);
            let squares = self.sum(feature, |value| (value - mean).powi(2));
            (mean, squares / (self.count() - 1) as f64)
        };
        (0..self.features()).into_par_iter().with_min_len(64).map(moments).unzip()
    }

    /// Each feature's largest value less its smallest, NaN aside; NaN if it has no other value.
    pub fn ranges(&self) -> Vec<f64> {
        let extreme =
            |feature, pick: fn(f64, f64) -> f64| self.feature(feature).fold(f64::NAN, pick);
        (0..self.features())
            .map(|feature| extreme(feature, f64::max) - extreme(feature, f64::min))
            .collect()
    }

    pub fn centred(&self, run: &Run) -> Result<Points<f64>> {
        self.shifted(&self.means(), run)
    }

    /// The centred features as points, which is quicker than turning them into samples.
    pub fn centre_features(&self, points: &mut Points<f64>, run: &Run) -> Result<()> {
        const ENTRIES_PER_TASK: usize = 1 << 15;
        points.reshape(Shape::full(self.features(), self.count()))?;
        let (stride, count) = (points.stride(), self.count());
        points.par_blocks(ENTRIES_PER_TASK.div_ceil(stride)).try_for_each(|(first, block)| {
            for (feature, point) in (first..).zip(block.chunks_exact_mut(stride)) {
                point.iter_mut().zip(self.feature(feature)).for_each(|(slot, value)| *slot = value);
            }
            run.simd.run(
                #[inline(always)]
                || {
                    for point in block.chunks_exact_mut(stride) {
                        // Twice, so that a constant feature becomes exactly zero.
                        for _ in 0..2 {
                            let mean = sum(point) / count as f64;
                            point[..count].iter_mut().for_each(|value| *value -= mean);
                        }
                    }
                },
            );
            run.check()
        })
    }

    /// The samples as points, with `origin` subtracted from each.
    pub fn shifted(&self, origin: &[f64], run: &Run) -> Result<Points<f64>> {
        self.mapped(|value, feature| value - origin[feature], run)
    }

    /// The samples as points of `map(value, feature)`.
    pub fn mapped<T: Real>(
        &self,
        map: impl Fn(f64, usize) -> T + Sync,
        run: &Run,
    ) -> Result<Points<T>> {
        let mut points = Points::default();
        self.map_into(&mut points, map, run)?;
        Ok(points)
    }

    /// Like [`Samples::mapped`], in storage that may be reused.
    pub fn map_into<T: Real>(
        &self,
        points: &mut Points<T>,
        map: impl Fn(f64, usize) -> T + Sync,
        run: &Run,
    ) -> Result<()> {
        points.reshape(Shape::full(self.count(), self.features()))?;
        let (stride, height) = (points.stride(), self.height);
        points.par_blocks(TILE_ROWS).try_for_each(|(first, block)| {
            let tiles = self.values.chunks(TILE_FEATURES * height);
            for (from, columns) in (0..).step_by(TILE_FEATURES).zip(tiles) {
                let width = columns.len() / height;
                for (point, &row) in block.chunks_exact_mut(stride).zip(&self.rows[first..]) {
                    for (at, slot) in point[from..][..width].iter_mut().enumerate() {
                        *slot = map(columns[at * height + row], from + at);
                    }
                }
            }
            run.check()
        })
    }
}
