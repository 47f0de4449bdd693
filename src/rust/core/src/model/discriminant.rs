//! Fisher's discriminant on the leading components of weighted features.
//!
//! A feature's weight is the root of its F ratio, so the components are mostly those that part the
//! clusters. Within a cluster they are then made uncorrelated and of variance 1.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, Par, Side};

use crate::linalg::eigen;
use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::{dot, dot_unpadded};
use crate::prepare::counts::median;
use crate::prepare::{Design, holes};
use crate::projection::MOST_AXES;
use crate::spectrum::leading::{Components, Wanted};
use crate::{Result, Run};

const SAMPLES_AN_AXIS: usize = 3;
/// This share of the mean variance within clusters is added to each axis, as the least are too small
/// in the samples that chose them.
const RIDGE: f64 = 0.3;

pub struct Discriminant {
    /// One point a cluster, and one an axis, with a coordinate a feature.
    pub centroids: Points<f64>,
    pub axes: Points<f64>,
    /// They bring the features' variances within clusters to a sum of 1.
    pub weights: Vec<f64>,
    /// Each cluster's share of the first cohort.
    pub shares: Vec<f64>,
    /// What is added to each cluster's log likelihood: see [`super::Model::expect`].
    pub pulls: Vec<f64>,
    /// Each feature's standard deviation there, and how many samples had it.
    pub spreads: Vec<f64>,
    pub seen: Vec<f64>,
}

impl Discriminant {
    /// Of these `rows` of the `points`. The `design` has their `labels` as its batches.
    pub(super) fn fit(
        points: &Points<f64>,
        rows: &[usize],
        labels: &[usize],
        design: &Design,
        shares: &[f64],
        run: &Run,
    ) -> Result<Self> {
        let (count, width, clusters) = (rows.len(), points.width(), shares.len());
        let mut own =
            Points::from_fn(count, width, |at, feature| points.coordinates(rows[at])[feature])?;
        let seen = holes::complete(&mut own, labels);
        let value = |at: usize, feature: usize| own.coordinates(at)[feature];
        let mut residuals = Points::from_fn(count, width, value)?;
        let centroids = design.remove(&mut residuals, run)?;
        let size = |cluster: usize| design.members[cluster].len() as f64;
        let mean = |at| (0..clusters).map(|c| size(c) * centroids.coordinates(c)[at]).sum::<f64>();
        let means = Vec::from_iter((0..width).map(|feature| mean(feature) / count as f64));
        let offset = |cluster: usize, at: usize| centroids.coordinates(cluster)[at] - means[at];
        let between = |at| (0..clusters).map(|c| size(c) * offset(c, at).powi(2)).sum::<f64>();
        let mut within = vec![0.0; width];
        for point in residuals.lanes_of_all() {
            within.iter_mut().zip(point).for_each(|(sum, value)| *sum += value.powi(2));
        }
        drop(residuals);
        let between = Vec::from_iter((0..width).map(|at| between(at) * (seen[at] / count as f64)));
        let weights = weights(&between, &within, count);
        let weighted =
            |at, feature| (weights[feature] * (value(at, feature) - means[feature])) as f32;
        let rank = (count / SAMPLES_AN_AXIS).clamp(clusters, clusters + MOST_AXES);
        let wanted = Wanted { count: rank, is_rough: true };
        let Components { scores, loadings, .. } =
            Components::of_centred(&Points::from_fn(count, width, weighted)?, 1.0, wanted, run)?;
        let with_axes = |centroids, axes, weights| {
            let mut fitted = Self {
                centroids,
                axes,
                weights,
                shares: shares.to_vec(),
                pulls: shares.iter().map(|share| share.ln()).collect(),
                spreads: Vec::new(),
                seen,
            };
            fitted.spreads = fitted.spreads_of(&own, labels);
            Ok(fitted)
        };
        if loadings.count() == 0 {
            // The samples are equal, as those of a fold can be. Every distance is then 0.
            return with_axes(centroids, Points::zeros(Shape::full(1, width))?, weights);
        }
        let mut axes = Mat::from_fn(loadings.count(), width, |axis, feature| {
            weights[feature] * loadings.coordinates(axis)[feature]
        });
        // The batches stay in these, so that their directions count for little.
        let centres = &axes * Mat::from_fn(width, clusters, |at, cluster| offset(cluster, at));
        let deviations = Mat::from_fn(axes.nrows(), count, |axis, at| {
            scores.coordinates(axis)[at] - centres[(axis, labels[at])]
        });
        let freedom = (count - clusters).max(1) as f64;
        let mut covariance = &deviations * deviations.transpose() / freedom;
        let mean_variance = deviations.squared_norm_l2() / freedom / axes.nrows() as f64;
        let ridge = RIDGE * mean_variance + 1e-10 * centres.squared_norm_l2();
        (0..axes.nrows()).for_each(|axis| covariance[(axis, axis)] += ridge);
        covariance /= 1.0 + RIDGE;
        let factors = covariance.llt(Side::Lower).map_err(|_| eigen::not_converged())?;
        solve_lower_triangular_in_place(factors.L(), axes.as_mut(), Par::Seq);
        let axes = Points::from_fn(axes.nrows(), width, |axis, feature| axes[(axis, feature)])?;
        with_axes(centroids, axes, weights)
    }

    /// Each cluster weighs as in the whole cohort, however many of its samples were taken.
    fn spreads_of(&self, points: &Points<f64>, labels: &[usize]) -> Vec<f64> {
        let (centre, mut variances) = (self.centre(), vec![0.0; points.width()]);
        for (sample, weight) in self.sample_weights(labels).into_iter().enumerate() {
            for ((sum, value), mean) in
                variances.iter_mut().zip(points.coordinates(sample)).zip(&centre)
            {
                *sum += weight * (value - mean).powi(2);
            }
        }
        variances.into_iter().map(f64::sqrt).collect()
    }

    /// Each feature's variance within the clusters.
    pub(super) fn within(&self) -> Vec<f64> {
        let of_feature = |(at, centre): (usize, f64)| {
            let term = |cluster: usize| {
                self.shares[cluster] * (self.centroids.coordinates(cluster)[at] - centre).powi(2)
            };
            (self.spreads[at].powi(2) - (0..self.shares.len()).map(term).sum::<f64>()).max(0.0)
        };
        self.centre().into_iter().enumerate().map(of_feature).collect()
    }

    /// Each feature's mean in the first cohort.
    pub fn centre(&self) -> Vec<f64> {
        let term =
            |cluster: usize, at| self.shares[cluster] * self.centroids.coordinates(cluster)[at];
        let mean = |at| (0..self.shares.len()).map(|cluster| term(cluster, at)).sum();
        (0..self.weights.len()).map(mean).collect()
    }

    /// What each of some samples with these `labels` stands for in the first cohort.
    pub(super) fn sample_weights(&self, labels: &[usize]) -> Vec<f64> {
        let mut sizes = vec![0.0; self.shares.len()];
        labels.iter().for_each(|&label| sizes[label] += 1.0);
        labels.iter().map(|&label| self.shares[label] / sizes[label]).collect()
    }

    /// The places of `points` on the axes, from the centre. Each is computed alone, so that not even
    /// its rounding depends on the others.
    pub(super) fn scores(&self, points: &Points<f64>, run: &Run) -> Vec<Vec<f64>> {
        let (centre, axes) = (self.centre(), 0..self.axes.count());
        let origin = |axis: usize| dot_unpadded(self.axes.coordinates(axis), &centre);
        let origins = Vec::from_iter(axes.clone().map(origin));
        let score = |point: usize, axis: usize| {
            run.simd.run(
                #[inline(always)]
                || dot(points.lanes(point), self.axes.lanes(axis)) - origins[axis],
            )
        };
        (0..points.count()).map(|at| axes.clone().map(|axis| score(at, axis)).collect()).collect()
    }
}

/// From each feature's sums of squares, in `count` samples. The median is added to those `within`,
/// or a feature that hardly varies could outweigh the rest by chance.
fn weights(between: &[f64], within: &[f64], count: usize) -> Vec<f64> {
    let varying = Vec::from_iter(within.iter().copied().filter(|&squares| squares > 0.0));
    if varying.is_empty() {
        return vec![1.0; within.len()];
    }
    let floor = median(&varying);
    // Where no feature parts the clusters, as when there is only one, all count alike.
    let ratio = |(between, within): (&f64, &f64)| (between / (within + floor)).max(1e-12);
    let ratios = Vec::from_iter(between.iter().zip(within).map(ratio));
    let unit = dot_unpadded(&ratios, within) / count as f64;
    ratios.into_iter().map(|ratio| (ratio / unit).sqrt()).collect()
}
