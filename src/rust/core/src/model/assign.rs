//! Each sample's nearest cluster, how sure that is, and whether it is like any cluster at all.

use std::collections::HashMap;

use super::plane::Plane;
use super::sight::{Seen, Sights};
use super::{Discriminant, Model};
use crate::linalg::points::Points;
use crate::linalg::simd::{add_scaled_unpadded, dot_unpadded, squared_distance};
use crate::prepare::Cohort;
use crate::prepare::counts::median;
use crate::{Result, Run};

/// A correlation over fewer features says nothing.
pub(super) const LEAST_PROFILE: usize = 10;
/// A cohort is shifted if its samples share this much of a usual sample's residual.
const SHIFT: f64 = 0.5;
/// Or if its residuals are so many times smaller or larger, as in other units.
const OTHER_UNITS: f64 = 4.0;
/// A sample whose residual is so many times the usual has no say in that.
const WILD: f64 = 100.0;
/// With so many counts in the model's genes, counting adds as much doubt as all else.
const NOISY_COUNTS: f64 = 300.0;
/// The temperature already allows for samples down to this part of the usual depth.
const ORDINARY_DEPTHS: f64 = 4.0;
/// The measures of [`Placed::strangeness`].
pub const KINDS: usize = 4;
/// So many patterns of holes are remembered.
const MOST_SIGHTS: usize = 16;

pub(super) struct Placed {
    pub scores: Vec<f64>,
    /// Squared, on the axes, to each cluster.
    pub distances: Vec<f64>,
    pub nearest: usize,
    /// The logs of four measures:
    /// * its least distance on the axes;
    /// * one minus its correlation with the nearest centroid, and its plain distance from that, which
    ///   show what the axes do not span;
    /// * its least distance within the plane of the centroids. A model's own samples lie far out on
    ///   the other axes, so only this limit can be tight.
    pub strangeness: [f64; KINDS],
    /// Its weighted squared distance from that centroid, over all features.
    pub residual: f64,
    /// Whether it has none of the features.
    pub is_blank: bool,
}

pub struct Assignment {
    /// `None` for a sample that has none of the features.
    pub nearest: Vec<Option<usize>>,
    /// For each sample, the chance of each cluster, if any is right.
    pub chances: Vec<Vec<f64>>,
    /// The log of how far a sample lies, over its cluster's limit. Above 0 it is unlike any.
    pub excess: Vec<f64>,
    /// Whether the cohort as a whole lies elsewhere than the first did, or is mostly unlike it.
    pub is_shifted: bool,
    pub(super) placed: Vec<Placed>,
}

impl Assignment {
    /// Whether most samples are within their limits.
    pub(super) fn is_mostly_known(&self) -> bool {
        median(&self.excess) <= 0.0
    }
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
        let sums = residual_sums(model, &points, &placed);
        Ok((placed, sums))
    };
    let (placed, sums): (Vec<_>, Vec<_>) =
        cohort.by_chunk(rows, of_chunk, run)?.into_iter().unzip();
    let placed = Vec::from_iter(placed.into_iter().flatten());
    let (sizes, unit) = (cohort.log_sizes(rows), cohort.counts_in_unit_size());
    let noise = |log_size: f64| 1.0 + NOISY_COUNTS / (unit * log_size.exp());
    let chances = |(own, &size): (&Placed, &f64)| {
        let shallowness =
            (noise(size) / noise(calibration.usual_size - ORDINARY_DEPTHS.ln())).max(1.0);
        let temperature = calibration.temperature * shallowness;
        let logs = log_chances(&own.distances, &discriminant.pulls, temperature);
        logs.into_iter().map(f64::exp).collect()
    };
    let excess = |(Placed { strangeness, nearest, .. }, size): (&Placed, &f64)| {
        let beyond = |kind: usize| {
            strangeness[kind]
                - calibration.limits[*nearest][kind]
                - calibration.slopes[kind] * size.min(calibration.usual_size)
        };
        (0..KINDS).map(beyond).fold(f64::MIN, f64::max)
    };
    let excess = Vec::from_iter(placed.iter().zip(&sizes).map(excess));
    let nearest =
        |(own, is_empty): (&Placed, bool)| (!own.is_blank && !is_empty).then_some(own.nearest);
    Ok(Assignment {
        nearest: placed.iter().zip(cohort.are_empty(rows)).map(nearest).collect(),
        chances: placed.iter().zip(&sizes).map(chances).collect(),
        is_shifted: median(&excess) > 0.0 || is_shifted(model, &placed, &sums),
        excess,
        placed,
    })
}

/// Whether each sample is one that the model learnt from. A checksum that several of those have tells
/// nothing: they differ only in far digits.
pub fn are_own(model: &Model, cohort: &Cohort<'_>, run: &Run) -> Result<Vec<bool>> {
    let (rows, mut counts) = (Vec::from_iter(0..cohort.count()), HashMap::new());
    model.checksums.iter().for_each(|own| *counts.entry(own.to_bits()).or_insert(0) += 1);
    let checksums = cohort.checksums(&rows, &model.discriminant.weights, run)?;
    Ok(checksums.iter().map(|own| counts.get(&own.to_bits()) == Some(&1)).collect())
}

/// How much samples with these `weights` differ in which cluster they are near.
pub(super) fn spread(placed: &[Placed], weights: &[f64]) -> f64 {
    let clusters = placed.first().map_or(0, |own| own.distances.len());
    let of_cluster = |cluster: usize| {
        let lead = |own: &Placed| {
            own.distances[cluster] - own.distances.iter().sum::<f64>() / clusters as f64
        };
        let leads = Vec::from_iter(placed.iter().map(lead));
        let mean = dot_unpadded(&leads, weights) / weights.iter().sum::<f64>();
        leads.iter().zip(weights).map(|(lead, by)| by * (lead - mean).powi(2)).sum::<f64>()
    };
    (0..clusters).map(of_cluster).sum()
}

/// For each feature, the sum of the samples' differences from their own centroids, so that another
/// mix of the clusters is no shift. A hole adds nothing.
fn residual_sums(model: &Model, points: &Points<f64>, placed: &[Placed]) -> Vec<f64> {
    let (discriminant, mut sums) = (&model.discriminant, vec![0.0; points.width()]);
    let most = WILD * model.calibration.residual;
    for (at, own) in placed.iter().enumerate().filter(|own| own.1.residual <= most) {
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
    shared > SHIFT * usual || !(usual / OTHER_UNITS..=usual * OTHER_UNITS).contains(&residual)
}

/// The `points` may have holes, and any of the `unknown_effects` in them.
pub(super) fn place(
    discriminant: &Discriminant,
    points: &Points<f64>,
    unknown_effects: &[&[f64]],
    run: &Run,
) -> Vec<Placed> {
    let centres = discriminant.scores(&discriminant.centroids, run);
    let plane = Plane::new(&centres);
    let (mut sights, mut by_features) = (None, HashMap::new());
    let place = |(at, scores): (usize, Vec<f64>)| {
        let (values, weights) = (points.coordinates(at), &discriminant.weights);
        if !scores[0].is_nan() && unknown_effects.is_empty() {
            let distances = centres.iter().map(|own| squared_distance(own, &scores)).collect();
            let in_plane = plane.least_distance(&scores);
            return Placed::new(discriminant, in_plane, scores, distances, |centroid| {
                strangeness(values, centroid, weights, 0.0)
            });
        }
        let sights = sights.get_or_insert_with(|| Sights::new(discriminant, unknown_effects));
        let features = Vec::from_iter((0..values.len()).filter(|&at| !values[at].is_nan()));
        if by_features.len() >= MOST_SIGHTS {
            by_features.clear();
        }
        let sight =
            by_features.entry(features.clone()).or_insert_with(|| sights.of(features.clone()));
        let (Seen { scores, distances, covariates, step }, mut values) =
            (sights.look(sight, values), values.to_vec());
        unknown_effects
            .iter()
            .zip(covariates)
            .for_each(|(slopes, by)| add_scaled_unpadded(&mut values, -by, slopes));
        let of_profile = |centroid: &[f64]| {
            // Its holes count as an ordinary sample's would, or the limits would not fit it.
            let fill = |(value, mean): (&f64, &f64)| if value.is_nan() { *mean } else { *value };
            let filled = Vec::from_iter(values.iter().zip(centroid).map(fill));
            let [of_plain, of_weighted] = sights.shares_of_variance(&features);
            let unseen = (1.0 - of_plain) * sights.within.iter().sum::<f64>();
            let [unlike, plain, residual] = strangeness(&filled, centroid, weights, unseen);
            [unlike, plain + unseen, residual / of_weighted]
        };
        Placed {
            is_blank: features.is_empty(),
            ..Placed::new(discriminant, plane.along(&step), scores, distances, of_profile)
        }
    };
    discriminant.scores(points, run).into_iter().enumerate().map(place).collect()
}

impl Placed {
    /// `compare` gives the [`strangeness`] of its values beside a centroid.
    fn new(
        discriminant: &Discriminant,
        in_plane: f64,
        scores: Vec<f64>,
        distances: Vec<f64>,
        compare: impl Fn(&[f64]) -> [f64; 3],
    ) -> Self {
        let nearest = likeliest(&distances, &discriminant.pulls, |_| true);
        let [unlike, plain, residual] = compare(discriminant.centroids.coordinates(nearest));
        // On a few axes a sample can lie at the very centre, where the log would run away.
        let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
        let strangeness = [
            least.ln_1p(),
            unlike.max(1e-12).ln(),
            plain.max(f64::MIN_POSITIVE).ln(),
            in_plane.ln_1p(),
        ];
        Self { scores, distances, nearest, strangeness, residual, is_blank: false }
    }
}

/// One minus the correlation with a centroid, and the plain and the weighted squared distance from it.
/// The correlation allows for so much `unseen` variance.
fn strangeness(values: &[f64], centroid: &[f64], weights: &[f64], unseen: f64) -> [f64; 3] {
    // Side by side, as one sum alone would wait for each addition.
    let add = |sums: [f64; 4], ((a, b), by): ((&f64, &f64), &f64)| {
        [sums[0] + a, sums[1] + b, sums[2] + (a - b).powi(2), sums[3] + (by * (a - b)).powi(2)]
    };
    let [a, b, plain, weighted] = values.iter().zip(centroid).zip(weights).fold([0.0; 4], add);
    if values.len() < LEAST_PROFILE {
        return [0.0, 0.0, weighted];
    }
    let means = [a, b].map(|sum| sum / values.len() as f64);
    let centred = values.iter().zip(centroid).map(|(a, b)| (a - means[0], b - means[1]));
    let [ab, aa, bb] =
        centred.fold([0.0; 3], |sums, (a, b)| [sums[0] + a * b, sums[1] + a * a, sums[2] + b * b]);
    // It is 0 if either is constant.
    let correlation = ab / ((aa + unseen).sqrt() * bb.sqrt()).max(f64::MIN_POSITIVE);
    [1.0 - correlation, plain, weighted]
}

/// Of each cluster, by Bayes's rule for Gaussians.
pub(super) fn log_chances(distances: &[f64], pulls: &[f64], temperature: f64) -> Vec<f64> {
    let log = |(distance, pull): (&f64, &f64)| (pull - distance / 2.0) / temperature;
    let logs = Vec::from_iter(distances.iter().zip(pulls).map(log));
    let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let total = top + logs.iter().map(|log| (log - top).exp()).sum::<f64>().ln();
    logs.into_iter().map(|log| log - total).collect()
}

pub(super) fn likeliest(
    distances: &[f64],
    pulls: &[f64],
    is_allowed: impl Fn(usize) -> bool,
) -> usize {
    let cost = |&at: &usize| distances[at] / 2.0 - pulls[at];
    let allowed = (0..pulls.len()).filter(|&cluster| is_allowed(cluster));
    allowed.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
}
