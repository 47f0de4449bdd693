//! Each sample's nearest cluster, how sure that is, and whether it is like any cluster at all.

use std::collections::{HashMap, HashSet};

use super::sight::{Seen, Sights};
use super::{Discriminant, Model};
use crate::linalg::points::Points;
use crate::linalg::simd::add_scaled_unpadded;
use crate::prepare::Cohort;
use crate::prepare::counts::median;
use crate::{Result, Run};

/// A correlation over fewer features says nothing.
pub(super) const LEAST_PROFILE: usize = 10;
/// A cohort is shifted if its samples share this much of a usual sample's residual.
const SHIFT: f64 = 0.5;
/// Or if its residuals are so many times smaller, as in other units.
const SHRINKAGE: f64 = 4.0;
/// So many patterns of holes are remembered.
const MOST_SIGHTS: usize = 16;

pub(super) struct Placed {
    pub scores: Vec<f64>,
    /// Squared, on the axes, to each cluster.
    pub distances: Vec<f64>,
    pub nearest: usize,
    /// The logs of its distance to the nearest, and of one minus its correlation with that centroid.
    /// The second shows a difference that the axes do not span.
    pub strangeness: [f64; 2],
    /// Its weighted squared distance from that centroid, over all features.
    pub residual: f64,
    /// Whether it has none of the features.
    pub is_blank: bool,
}

pub struct Assignment {
    /// `None` for a sample that has none of the features.
    pub nearest: Vec<Option<usize>>,
    /// The chance that the nearest is right, if any cluster is.
    pub confidence: Vec<f64>,
    /// The log of how far a sample lies, over its cluster's limit. Above 0 it is unlike any.
    pub excess: Vec<f64>,
    /// Whether each sample is one that the model learnt from.
    pub is_own: Vec<bool>,
    /// Whether the cohort as a whole lies elsewhere than the first did, or is mostly unlike it.
    pub is_shifted: bool,
    pub(super) placed: Vec<Placed>,
}

pub fn assign(model: &Model, cohort: &Cohort<'_>, run: &Run) -> Result<Assignment> {
    assign_rows(model, cohort, &Vec::from_iter(0..cohort.count()), run)
}

pub(super) fn assign_rows(
    model: &Model,
    cohort: &Cohort<'_>,
    rows: &[usize],
    run: &Run,
) -> Result<Assignment> {
    let Model { discriminant, calibration, .. } = model;
    let of_chunk = |rows: &[usize]| {
        let points = cohort.points(rows, run)?;
        let placed = place(discriminant, &points, &cohort.unknown_effects(), run);
        let sums = residual_sums(discriminant, &points, &placed);
        Ok((placed, sums))
    };
    let (placed, sums): (Vec<_>, Vec<_>) =
        cohort.by_chunk(rows, of_chunk, run)?.into_iter().unzip();
    let placed = Vec::from_iter(placed.into_iter().flatten());
    let confidence = |own: &Placed| {
        log_chances(&own.distances, &discriminant.shares, calibration.temperature)[own.nearest]
            .exp()
    };
    let excess = |(Placed { strangeness, nearest, .. }, size): (&Placed, f64)| {
        let limit = |kind: usize| {
            calibration.limits[*nearest][kind]
                + calibration.slopes[kind] * size.min(calibration.usual_size)
        };
        (strangeness[0] - limit(0)).max(strangeness[1] - limit(1))
    };
    let mut excess = Vec::from_iter(placed.iter().zip(cohort.log_sizes(rows)).map(excess));
    let known: HashSet<u64> = model.checksums.iter().map(|own| own.to_bits()).collect();
    let checksums = cohort.checksums(rows, &discriminant.weights, run)?;
    let is_own = Vec::from_iter(checksums.iter().map(|own| known.contains(&own.to_bits())));
    let is_shifted = median(&excess) > 0.0 || is_shifted(model, &placed, &sums);
    // The limits are those of unseen samples. The model's own lie further out on its components.
    excess.iter_mut().zip(&is_own).filter(|own| *own.1).for_each(|(own, _)| *own = own.min(0.0));
    Ok(Assignment {
        nearest: placed.iter().map(|own| (!own.is_blank).then_some(own.nearest)).collect(),
        confidence: placed.iter().map(confidence).collect(),
        excess,
        is_own,
        is_shifted,
        placed,
    })
}

/// For each feature, the sum of the samples' differences from their own centroids, so that another
/// mix of the clusters is no shift. A hole adds nothing.
fn residual_sums(discriminant: &Discriminant, points: &Points<f64>, placed: &[Placed]) -> Vec<f64> {
    let mut sums = vec![0.0; points.width()];
    for (at, own) in placed.iter().enumerate() {
        let terms =
            points.coordinates(at).iter().zip(discriminant.centroids.coordinates(own.nearest));
        for (sum, (value, mean)) in sums.iter_mut().zip(terms) {
            *sum += if value.is_nan() { 0.0 } else { value - mean };
        }
    }
    sums
}

/// The `sums` of the residuals are those of each chunk.
fn is_shifted(model: &Model, placed: &[Placed], sums: &[Vec<f64>]) -> bool {
    let weights = &model.discriminant.weights;
    let mean = |at: usize| sums.iter().map(|own| own[at]).sum::<f64>() / placed.len() as f64;
    let shared: f64 = (0..weights.len()).map(|at| (weights[at] * mean(at)).powi(2)).sum();
    let residual = median(&Vec::from_iter(placed.iter().map(|own| own.residual)));
    let usual = model.calibration.residual;
    shared > SHIFT * usual || !(usual / SHRINKAGE..=usual * SHRINKAGE).contains(&residual)
}

/// The `points` may have holes, and any of the `unknown_effects` in them.
pub(super) fn place(
    discriminant: &Discriminant,
    points: &Points<f64>,
    unknown_effects: &[&[f64]],
    run: &Run,
) -> Vec<Placed> {
    let centres = discriminant.scores(&discriminant.centroids, run);
    let (mut sights, mut by_features) = (None, HashMap::new());
    let place = |(at, scores): (usize, Vec<f64>)| {
        let (values, weights) = (points.coordinates(at), &discriminant.weights);
        if !scores[0].is_nan() && unknown_effects.is_empty() {
            let distances = centres.iter().map(|own| squared_distance(own, &scores)).collect();
            return Placed::new(discriminant, scores, distances, |centroid| {
                strangeness(values, centroid, weights)
            });
        }
        let sights = sights.get_or_insert_with(|| Sights::new(discriminant, unknown_effects));
        let features = Vec::from_iter((0..values.len()).filter(|&at| !values[at].is_nan()));
        if by_features.len() >= MOST_SIGHTS {
            by_features.clear();
        }
        let sight =
            by_features.entry(features.clone()).or_insert_with(|| sights.of(features.clone()));
        let (Seen { scores, distances, covariates }, mut values) =
            (sights.look(sight, values), values.to_vec());
        unknown_effects
            .iter()
            .zip(covariates)
            .for_each(|(slopes, by)| add_scaled_unpadded(&mut values, -by, slopes));
        let of_seen = |all: &[f64]| Vec::from_iter(features.iter().map(|&at| all[at]));
        let of_profile = |centroid: &[f64]| {
            let [unlike, residual] =
                strangeness(&of_seen(&values), &of_seen(centroid), &of_seen(weights));
            [unlike, residual / sights.share_of_variance(&features)]
        };
        Placed {
            is_blank: features.is_empty(),
            ..Placed::new(discriminant, scores, distances, of_profile)
        }
    };
    discriminant.scores(points, run).into_iter().enumerate().map(place).collect()
}

impl Placed {
    /// `compare` gives the [`strangeness`] of its values beside a centroid.
    fn new(
        discriminant: &Discriminant,
        scores: Vec<f64>,
        distances: Vec<f64>,
        compare: impl Fn(&[f64]) -> [f64; 2],
    ) -> Self {
        let nearest = likeliest(&log_chances(&distances, &discriminant.shares, 1.0), |_| true);
        let [unlike, residual] = compare(discriminant.centroids.coordinates(nearest));
        // On a few axes a sample can lie at the very centre, where the log would run away.
        let strangeness = [distances[nearest].ln_1p(), unlike.max(1e-12).ln()];
        Self { scores, distances, nearest, strangeness, residual, is_blank: false }
    }
}

/// One minus the correlation with a centroid, and the weighted squared distance from it.
fn strangeness(values: &[f64], centroid: &[f64], weights: &[f64]) -> [f64; 2] {
    let terms = values.iter().zip(centroid).zip(weights);
    let unlike =
        if values.len() < LEAST_PROFILE { 0.0 } else { 1.0 - correlation(values, centroid) };
    [unlike, terms.map(|((value, mean), by)| (by * (value - mean)).powi(2)).sum()]
}

/// Of each cluster, by Bayes's rule for Gaussians.
pub(super) fn log_chances(distances: &[f64], shares: &[f64], temperature: f64) -> Vec<f64> {
    let log = |(distance, share): (&f64, &f64)| (share.ln() - distance / 2.0) / temperature;
    let logs = Vec::from_iter(distances.iter().zip(shares).map(log));
    let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let total = top + logs.iter().map(|log| (log - top).exp()).sum::<f64>().ln();
    logs.into_iter().map(|log| log - total).collect()
}

pub(super) fn likeliest(chances: &[f64], is_allowed: impl Fn(usize) -> bool) -> usize {
    let allowed = (0..chances.len()).filter(|&cluster| is_allowed(cluster));
    allowed.min_by(|&a, &b| chances[b].total_cmp(&chances[a])).unwrap_or(0)
}

pub(super) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum()
}

/// 0 if either is constant.
fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let means = [a, b].map(|own| own.iter().sum::<f64>() / own.len() as f64);
    let centred = a.iter().zip(b).map(|(a, b)| (a - means[0], b - means[1]));
    let [ab, aa, bb] =
        centred.fold([0.0; 3], |sums, (a, b)| [sums[0] + a * b, sums[1] + a * a, sums[2] + b * b]);
    ab / (aa.sqrt() * bb.sqrt()).max(f64::MIN_POSITIVE)
}
