//! Fisher's discriminant on the leading components of weighted features.
//!
//! A feature's weight is the root of its F ratio, so the components are mostly those that part the
//! clusters. Within a cluster they are then made uncorrelated and of variance 1.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, Par, Side};
use rayon::prelude::*;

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
/// So many features are copied at a time, and stay in the cache.
const STRIP: usize = 48;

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
        let strip = |first: usize| -> Result<(Points<f64>, Vec<f64>)> {
            let mut own = points.part(rows, first..width.min(first + STRIP))?;
            let seen = holes::complete(&mut own, labels);
            Ok((own, seen))
        };
        let of_strip = |(): &mut (), at: usize| {
            let (own, seen) = strip(at * STRIP)?;
            Feature::each(own, &seen, design, shares, run)
        };
        let features = run.map(width.div_ceil(STRIP), of_strip)?.concat();
        let each = |part: fn(&Feature) -> f64| Vec::from_iter(features.iter().map(part));
        let offset =
            |cluster: usize, at: usize| features[at].centroids[cluster] - features[at].mean;
        let (means, weights) = (
            each(|own| own.mean),
            weights(&each(|own| own.between), &each(|own| own.within), count),
        );
        let mut weighted = Points::<f32>::zeros(Shape::full(count, width))?;
        weighted.par_strips(STRIP).try_for_each(|(first, mut slots)| {
            let own = strip(first)?.0;
            for at in 0..count {
                let terms = own.coordinates(at).iter().zip(&means[first..]).zip(&weights[first..]);
                let slots = slots.as_mut().col_mut(at).iter_mut();
                slots
                    .zip(terms)
                    .for_each(|(slot, ((own, mean), by))| *slot = (by * (own - mean)) as f32);
            }
            run.check()
        })?;
        let rank = (count / SAMPLES_AN_AXIS).clamp(clusters, clusters + MOST_AXES);
        let wanted = Wanted { count: rank, is_rough: true };
        let Components { scores, loadings, .. } =
            Components::of_centred(&weighted, 1.0, wanted, run)?;
        let with_axes = |axes, weights| {
            Ok(Self {
                centroids: Points::from_fn(clusters, width, |own, at| features[at].centroids[own])?,
                axes,
                weights,
                shares: shares.to_vec(),
                pulls: shares.iter().map(|share| share.ln()).collect(),
                spreads: each(|own| own.spread),
                seen: each(|own| own.seen),
            })
        };
        if loadings.count() == 0 {
            // The samples are equal, as those of a fold can be. Every distance is then 0.
            return with_axes(Points::zeros(Shape::full(1, width))?, weights);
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
        with_axes(axes, weights)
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
        let all = (0..points.count()).into_par_iter().with_min_len(64);
        all.map(|at| axes.clone().map(|axis| score(at, axis)).collect()).collect()
    }
}

/// What the samples tell of one feature.
#[derive(Clone)]
struct Feature {
    centroids: Vec<f64>,
    mean: f64,
    /// Its sums of squares.
    between: f64,
    within: f64,
    /// Each cluster weighs here by its share of the cohort, however many of its samples were taken.
    spread: f64,
    seen: f64,
}

impl Feature {
    fn each(
        mut points: Points<f64>,
        seen: &[f64],
        design: &Design,
        shares: &[f64],
        run: &Run,
    ) -> Result<Vec<Self>> {
        let (count, width) = (points.count() as f64, points.width());
        let sizes = Vec::from_iter(design.members.iter().map(|own| own.len() as f64));
        let mut residuals = points.copy()?;
        let effects = design.remove(&mut residuals, run)?;
        let centroids =
            |at| Vec::from_iter((0..sizes.len()).map(|own| effects.coordinates(own)[at]));
        let centre = Vec::from_iter((0..width).map(|at| dot_unpadded(shares, &centroids(at))));
        let (mut within, mut variances) = (vec![0.0; width], vec![0.0; width]);
        for ((point, left), &own) in
            points.lanes_of_all().zip(residuals.lanes_of_all()).zip(&design.batch)
        {
            within.iter_mut().zip(left).for_each(|(sum, value)| *sum += value.powi(2));
            let (terms, weight) =
                (variances.iter_mut().zip(point).zip(&centre), shares[own] / sizes[own]);
            terms.for_each(|((sum, value), mean)| *sum += weight * (*value - mean).powi(2));
        }
        let feature = |at: usize| {
            let centroids = centroids(at);
            let mean = dot_unpadded(&sizes, &centroids) / count;
            let terms = sizes.iter().zip(&centroids).map(|(size, own)| size * (own - mean).powi(2));
            let between = terms.sum::<f64>() * (seen[at] / count);
            Self {
                centroids,
                mean,
                between,
                within: within[at],
                spread: variances[at].sqrt(),
                seen: seen[at],
            }
        };
        Ok((0..width).map(feature).collect())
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
