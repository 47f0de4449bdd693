//! What a discriminant does to samples that it has not seen, found by cross-validation.

use super::Discriminant;
use super::assign::{KINDS, Placed, log_chances, place, spread};
use crate::linalg::points::Points;
use crate::linalg::simd::dot_unpadded;
use crate::prepare::Design;
use crate::prepare::counts::median;
use crate::{Result, Run, Samples};

const FOLDS: usize = 5;
/// No more folds are tried once they have held out so many values.
const ENOUGH_UNSEEN: usize = 2_000_000;
/// Each of the limits leaves out about this share of the clusters' own samples.
const BEYOND_LIMIT: f64 = 0.025;
/// An offset is drawn to 0 as by a Gaussian prior of this variance.
const OFFSET_VARIANCE: f64 = 4.0;

pub struct Calibration {
    /// Log odds are divided by this, so that confidence holds in new samples.
    pub temperature: f64,
    /// Then these are added, since new samples lie further from a small cluster than its own did.
    pub offsets: Vec<f64>,
    /// For each cluster, the limits of [`Placed::strangeness`].
    pub limits: Vec<[f64; KINDS]>,
    /// How those change with the log of a sample's size, as shallow samples are noisier.
    pub slopes: [f64; KINDS],
    /// Beyond this, the median, the limits get no tighter.
    pub usual_size: f64,
    /// The median of [`Placed::residual`].
    pub residual: f64,
    /// See [`spread`].
    pub spread: f64,
}

/// Some of the `points`, each placed by a discriminant that did not learn from it. They come cluster
/// after cluster, and `fit` learns from some of them.
pub(super) fn held_out(
    points: &Points<f64>,
    labels: &[usize],
    fit: impl Fn(&[usize]) -> Result<Discriminant> + Sync,
    run: &Run,
) -> Result<(Vec<usize>, Vec<Placed>)> {
    // Every fold must learn every cluster.
    let has_others = |at: usize| {
        labels.get(at + 1) == Some(&labels[at]) || labels[..at].last() == Some(&labels[at])
    };
    let enough = (FOLDS * ENOUGH_UNSEEN).div_ceil((labels.len() * points.width()).max(1));
    let folds = run.map(FOLDS.min(enough), |(), fold| {
        let (out, kept): (Vec<usize>, Vec<usize>) =
            (0..labels.len()).partition(|&at| at % FOLDS == fold && has_others(at));
        let held = points.part(&out, 0..points.width())?;
        Ok(Vec::from_iter(out.into_iter().zip(place(&fit(&kept)?, &held, &[], run))))
    })?;
    Ok(folds.into_iter().flatten().filter(|own| !own.1.is_blank).unzip())
}

impl Calibration {
    /// The `whole` discriminant has learnt from all the samples, which it `placed`. The `unseen` ones
    /// are [`held_out`].
    pub(super) fn new(
        labels: &[usize],
        log_sizes: &[f64],
        (whole, placed): (&Discriminant, &[Placed]),
        (rows, unseen): (Vec<usize>, Vec<Placed>),
    ) -> Self {
        let own_labels = Vec::from_iter(rows.iter().map(|&at| labels[at]));
        let sizes = Vec::from_iter(rows.iter().map(|&at| log_sizes[at]));
        let (usual_size, clusters) = (median(log_sizes), whole.shares.len());
        let of_kind = |kind: usize| Vec::from_iter(unseen.iter().map(|own| own.strangeness[kind]));
        let slopes = std::array::from_fn(|kind| slope(&of_kind(kind), &sizes, &own_labels));
        let limits_of = |placed: &[Placed], sizes: &[f64], labels: &[usize]| -> [Vec<f64>; KINDS] {
            std::array::from_fn(|kind| {
                let level = |(own, size): (&Placed, &f64)| {
                    own.strangeness[kind] - slopes[kind] * size.min(usual_size)
                };
                limits(&Vec::from_iter(placed.iter().zip(sizes).map(level)), labels, clusters)
            })
        };
        // The model's own samples lie further out on its axes than new ones, and must fit too.
        let [new, own] =
            [limits_of(&unseen, &sizes, &own_labels), limits_of(placed, log_sizes, labels)];
        let wider = |at: usize| std::array::from_fn(|kind| new[kind][at].max(own[kind][at]));
        let (temperature, offsets) = temper(&unseen, &own_labels, clusters);
        Self {
            temperature,
            offsets,
            limits: (0..clusters).map(wider).collect(),
            slopes,
            usual_size,
            residual: median(&Vec::from_iter(unseen.iter().map(|own| own.residual))),
            spread: spread(&unseen, &whole.sample_weights(&own_labels)),
        }
    }
}

/// The temperature and the offsets under which the `labels` are likeliest. Their shares are the prior
/// here, so it does not matter that a large cluster gave only some of its samples.
fn temper(placed: &[Placed], labels: &[usize], clusters: usize) -> (f64, Vec<f64>) {
    let size = |cluster| labels.iter().filter(|&&own| own == cluster).count() as f64;
    let sizes = Vec::from_iter((0..clusters).map(size));
    let chances = |temperature: f64, offsets: &[f64]| {
        let pull = |at: usize| temperature * (sizes[at].ln() + offsets[at]);
        let pulls = Vec::from_iter((0..clusters).map(pull));
        placed.iter().map(move |own| log_chances(&own.distances, &pulls, temperature))
    };
    let (mut temperature, mut offsets) = (1.0, vec![0.0; clusters]);
    for _ in 0..2 {
        let loss = |temperature: f64| -> f64 {
            chances(temperature, &offsets).zip(labels).map(|(logs, &own)| -logs[own]).sum()
        };
        // The loss has one minimum.
        let steps = Vec::from_iter((0..40).map(|step| 1.25_f64.powi(step)));
        temperature = steps[steps[..39].partition_point(|&own| loss(1.25 * own) < loss(own))];
        // Half steps of Newton's, one cluster beside another.
        for _ in 0..6 {
            let mut sums = vec![[0.0; 2]; clusters];
            for logs in chances(temperature, &offsets) {
                for (sum, chance) in sums.iter_mut().zip(logs.into_iter().map(f64::exp)) {
                    *sum = [sum[0] + chance, sum[1] + chance * (1.0 - chance)];
                }
            }
            for ((offset, [expected, variance]), size) in offsets.iter_mut().zip(sums).zip(&sizes) {
                let step = (size - expected - *offset / OFFSET_VARIANCE)
                    / (variance + 1.0 / OFFSET_VARIANCE);
                *offset += (step / 2.0).clamp(-1.0, 1.0);
            }
        }
    }
    (temperature, offsets)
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
