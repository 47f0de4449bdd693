//! The space that is searched: a few uncorrelated axes of variance 1.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::{add_scaled, dot, padded, sum};
use crate::{Result, Run};

/// Samples are taken this many at a time, so that they stay in the cache.
const STRIP: usize = 2048;

pub struct Axes {
    /// One point an axis, with a coordinate a sample.
    whitened: Points<f32>,
    /// The standard deviations that the axes had.
    pub deviations: Vec<f64>,
}

impl Axes {
    /// Whitens one axis after another, so that any leading ones span what they did before. Only the
    /// samples that are `counted` decide how; the others are carried along.
    pub fn whiten(scores: &Points<f64>, counted: &[bool], run: &Run) -> Result<Self> {
        let mut weights: Vec<f64> =
            counted.iter().map(|&counted| f64::from(u8::from(counted))).collect();
        weights.resize(padded(counted.len()), 0.0);
        let (count, axes) = (sum(&weights), scores.count());
        let means: Vec<f64> =
            (0..axes).map(|axis| dot(scores.lanes(axis), &weights) / count).collect();
        let mut centred = Points::<f64>::zeros(Shape::full(axes, counted.len().min(STRIP)))?;
        let centre = |centred: &mut Points<f64>, strip: Range<usize>, weights: &[f64]| {
            for (axis, slots) in centred.lanes_of_all().enumerate() {
                let values = scores.lanes(axis)[strip.clone()].iter().zip(&weights[strip.clone()]);
                slots
                    .iter_mut()
                    .zip(values)
                    .for_each(|(slot, (x, by))| *slot = (x - means[axis]) * by);
            }
        };
        let mut covariances = Mat::zeros(axes, axes);
        for strip in strips(counted.len()) {
            centre(&mut centred, strip.clone(), &weights);
            let own = centred.matrix().subrows(0, strip.len().min(centred.width()));
            matmul(&mut covariances, Accum::Add, own.transpose(), own, 1.0 / count, Par::Seq);
            run.check()?;
        }
        let (mixtures, deviations) = uncorrelated(&covariances);
        let mut whitened = Points::zeros(Shape::full(deviations.len(), counted.len()))?;
        let mut mixed = Points::zeros(centred.shape())?;
        weights[..counted.len()].fill(1.0);
        for strip in strips(counted.len()) {
            centre(&mut centred, strip.clone(), &weights);
            matmul(mixed.matrix_mut(), Accum::Replace, centred.matrix(), &mixtures, 1.0, Par::Seq);
            for (slots, values) in whitened.lanes_of_all().zip(mixed.lanes_of_all()) {
                slots[strip.clone()].iter_mut().zip(values).for_each(|(to, x)| *to = *x as f32);
            }
            run.check()?;
        }
        Ok(Self { whitened, deviations })
    }

    /// The same axes, with only these samples.
    pub fn select(&self, samples: &[usize]) -> Result<Self> {
        let value = |axis: usize, place: usize| self.axis(axis)[samples[place]];
        let whitened = Points::from_fn(self.count(), samples.len(), value)?;
        Ok(Self { whitened, deviations: self.deviations.clone() })
    }

    pub fn count(&self) -> usize {
        self.whitened.count()
    }

    pub fn samples(&self) -> usize {
        self.whitened.width()
    }

    /// Padded with zeros to whole lanes, as are all values of the samples here.
    #[inline(always)]
    pub fn axis(&self, axis: usize) -> &[f32] {
        self.whitened.lanes(axis)
    }

    /// Room for some values of the samples.
    pub fn buffers(&self, count: usize) -> Result<Points<f32>> {
        Points::zeros(Shape::full(count, self.samples()))
    }

    /// The samples' places along a direction among the leading axes.
    pub fn project(&self, direction: &[f64], out: &mut [f32], run: &Run) {
        self.project_each(&[direction], vec![out], run);
    }

    pub fn project_each(&self, directions: &[&[f64]], mut outs: Vec<&mut [f32]>, run: &Run) {
        run.simd.run(
            #[inline(always)]
            || {
                for strip in strips(self.samples()) {
                    for (direction, out) in directions.iter().zip(&mut outs) {
                        let out = &mut out[strip.clone()];
                        out.fill(0.0);
                        for (axis, &weight) in direction.iter().enumerate() {
                            add_scaled(out, weight as f32, &self.axis(axis)[strip.clone()]);
                        }
                    }
                }
            },
        );
    }

    /// On the first `rank` axes. Zero for a group without samples.
    pub fn group_mean(
        &self,
        labels: &[usize],
        group: usize,
        rank: usize,
        run: &Run,
    ) -> Result<Vec<f64>> {
        let share = 1.0 / labels.iter().filter(|&&label| label == group).count() as f32;
        let weight = |_, sample: usize| if labels[sample] == group { share } else { 0.0 };
        Ok(self.total(Points::from_fn(1, labels.len(), weight)?.lanes(0), rank, run))
    }

    /// The weighted sum of the samples, on the first `rank` axes.
    pub fn total(&self, weights: &[f32], rank: usize, run: &Run) -> Vec<f64> {
        self.total_each(&[weights], rank, run).swap_remove(0)
    }

    pub fn total_each(&self, weights: &[&[f32]], rank: usize, run: &Run) -> Vec<Vec<f64>> {
        let mut totals = vec![vec![0.0; rank]; weights.len()];
        run.simd.run(
            #[inline(always)]
            || {
                for strip in strips(self.samples()) {
                    for (total, weights) in totals.iter_mut().zip(weights) {
                        for (axis, slot) in total.iter_mut().enumerate() {
                            *slot += dot(&self.axis(axis)[strip.clone()], &weights[strip.clone()]);
                        }
                    }
                }
            },
        );
        totals
    }
}

#[inline(always)]
fn strips(samples: usize) -> impl Iterator<Item = Range<usize>> {
    (0..samples).step_by(STRIP).map(move |first| first..padded(samples).min(first + STRIP))
}

/// Gram and Schmidt's mixtures of some axes, as columns, and the standard deviation that each axis
/// had beyond the earlier ones. An axis that has none is passed over.
fn uncorrelated(covariances: &Mat<f64>) -> (Mat<f64>, Vec<f64>) {
    let axes = covariances.nrows();
    let (mut mixtures, mut deviations) = (Mat::<f64>::zeros(axes, axes), Vec::new());
    for axis in 0..axes {
        let earlier = mixtures.subcols(0, deviations.len());
        let shared = earlier.transpose() * covariances.col(axis);
        let own = covariances[(axis, axis)] - shared.squared_norm_l2();
        if own > 1e-12 * covariances[(axis, axis)] {
            let mut mixture = -(earlier * shared);
            mixture[axis] += 1.0;
            mixtures.col_mut(deviations.len()).copy_from(mixture / own.sqrt());
            deviations.push(own.sqrt());
        }
    }
    (mixtures, deviations)
}
