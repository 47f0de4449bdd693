//! What a discriminant does to samples that it has not seen, found by cross-validation.

use super::Discriminant;
use super::assign::{Placed, log_chances, place};
use crate::linalg::points::Points;
use crate::linalg::simd::dot_unpadded;
use crate::prepare::Design;
use crate::prepare::counts::median;
use crate::{Result, Run, Samples};

const FOLDS: usize = 5;
/// Each of the two limits leaves out about this share of the clusters' own samples.
const BEYOND_LIMIT: f64 = 0.025;

pub struct Calibration {
    /// Log odds are divided by this, so that confidence holds in new samples.
    pub temperature: f64,
    /// For each cluster, the limits of [`Placed::strangeness`].
    pub limits: Vec<[f64; 2]>,
    /// How those change with the log of a sample's size, as shallow samples are noisier.
    pub slopes: [f64; 2],
    /// Beyond this, the median, the limits get no tighter.
    pub usual_size: f64,
    /// The median of [`Placed::residual`].
    pub residual: f64,
}

impl Calibration {
    /// The `points` come cluster after cluster, and `fit` learns from some of them.
    pub(super) fn new(
        points: &Points<f64>,
        labels: &[usize],
        log_sizes: &[f64],
        fit: impl Fn(&[usize]) -> Result<Discriminant> + Sync,
        run: &Run,
    ) -> Result<Self> {
        // Every fold must learn every cluster.
        let has_others = |at: usize| {
            labels.get(at + 1) == Some(&labels[at]) || labels[..at].last() == Some(&labels[at])
        };
        let folds = run.map(FOLDS, |(), fold| {
            let (out, kept): (Vec<usize>, Vec<usize>) =
                (0..labels.len()).partition(|&at| at % FOLDS == fold && has_others(at));
            let (discriminant, value) =
                (fit(&kept)?, |at: usize, i| points.coordinates(out[at])[i]);
            let placed =
                place(&discriminant, &Points::from_fn(out.len(), points.width(), value)?, &[], run);
            Ok((
                out.into_iter().zip(placed).filter(|own| !own.1.is_blank).collect(),
                discriminant.shares,
            ))
        })?;
        let (folds, shares): (Vec<Vec<(usize, Placed)>>, Vec<_>) = folds.into_iter().unzip();
        let (unseen, shares) = (Vec::from_iter(folds.into_iter().flatten()), &shares[0]);
        let loss = |temperature: f64| -> f64 {
            let own = |(at, placed): &(usize, Placed)| {
                -log_chances(&placed.distances, shares, temperature)[labels[*at]]
            };
            unseen.iter().map(own).sum()
        };
        let temperatures = (0..40).map(|step| 1.25_f64.powi(step)).map(|own| (loss(own), own));
        let own_labels = Vec::from_iter(unseen.iter().map(|own| labels[own.0]));
        let sizes = Vec::from_iter(unseen.iter().map(|own| log_sizes[own.0]));
        let usual_size = median(log_sizes);
        let [(first, by_size), (second, also_by_size)] = [0, 1].map(|kind| {
            let values = Vec::from_iter(unseen.iter().map(|own| own.1.strangeness[kind]));
            let slope = slope(&values, &sizes, &own_labels);
            let level =
                values.iter().zip(&sizes).map(|(value, size)| value - slope * size.min(usual_size));
            (limits(&Vec::from_iter(level), &own_labels, shares.len()), slope)
        });
        Ok(Self {
            temperature: temperatures.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |best| best.1),
            limits: first.into_iter().zip(second).map(Into::into).collect(),
            slopes: [by_size, also_by_size],
            usual_size,
            residual: median(&Vec::from_iter(unseen.iter().map(|own| own.1.residual))),
        })
    }
}

/// Of least squares within the clusters. It is 0 if the `sizes` do not vary.
fn slope(values: &[f64], sizes: &[f64], labels: &[usize]) -> f64 {
    let rows = Vec::from_iter(0..sizes.len());
    let design = Design::new(labels, Some(Samples::new(sizes, rows.len(), &rows)));
    let left = design.covariates.first().map(|own| &own.values);
    left.map_or(0.0, |left| dot_unpadded(left, values) / dot_unpadded(left, sizes))
}

/// A cluster's median, and a margin that all clusters share: a small one could not tell its own tail.
fn limits(values: &[f64], labels: &[usize], clusters: usize) -> Vec<f64> {
    let usual = |cluster: usize| {
        let own = values.iter().zip(labels).filter(|own| *own.1 == cluster).map(|own| *own.0);
        let own = Vec::from_iter(own);
        median(if own.is_empty() { values } else { &own })
    };
    let usual = Vec::from_iter((0..clusters).map(usual));
    let mut excess = Vec::from_iter(values.iter().zip(labels).map(|(own, &at)| own - usual[at]));
    excess.sort_by(|a, b| b.total_cmp(a));
    let margin = excess[((BEYOND_LIMIT * (excess.len() + 1) as f64) as usize).max(1) - 1];
    usual.into_iter().map(|own| own + margin).collect()
}
