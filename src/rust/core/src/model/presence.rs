//! Which of a model's clusters a new cohort has at all, and how well each keeps together there.

use std::f64::consts::LN_2;

use faer::Col;

use super::assign::LEAST_PROFILE;
use super::plane::Plane;
use super::{Assignment, Finding, Model, evenly};
use crate::prepare::counts::median;
use crate::prepare::{Cohort, Design, holes};
use crate::projection::LEAST_SIDE;
use crate::repro::{self, Similarity};
use crate::{Result, Run};

/// A sample that is unlike any cluster is left out if its squared distance is so many times the
/// cohort's median. Trimming even one Gaussian sample in 400 would make a large cohort look split.
const FAR: f64 = 30.0;
/// Or if it lies aside, beyond the cohort's lower quartile by so many times the way from its 5% point to
/// there. Of a Gaussian that is three standard deviations above the mean.
const ASIDE: f64 = 4.0;
/// A cluster's samples are of another type if most are beyond their limit, and this far beyond the
/// median of the cluster that fits best.
const OTHER_TYPE: f64 = LN_2;
/// A cluster has only the strays of its neighbours if it has under this part of its first share, and
/// most of those samples are less sure than this.
const STRAY_SHARE: f64 = 1.0 / 3.0;
const STRAY_CONFIDENCE: f64 = 0.9;
/// Nearest neighbours are sought among so many samples.
const MOST_NEIGHBOURS: usize = 3000;

/// The `rows`, less those that are unlike any cluster and lie far out or are of another type.
pub fn tested_samples(
    model: &Model,
    cohort: &Cohort<'_>,
    assigned: &Assignment,
    rows: &[usize],
    run: &Run,
) -> Result<Vec<usize>> {
    let rows = Vec::from_iter(rows.iter().copied().filter(|&row| assigned.nearest[row].is_some()));
    if rows.is_empty() {
        return Ok(rows);
    }
    let distances = Vec::from_iter(rows.iter().map(|&row| assigned.placed[row].strangeness[0]));
    let (far, aside) = (median(&distances) + FAR.ln(), aside(model, cohort, assigned, &rows, run)?);
    let mut sorted = aside.clone();
    sorted.sort_unstable_by(f64::total_cmp);
    // The low quantiles are those of the known types, however many the others are.
    let [lowest, low] = [20, 4].map(|part| sorted[sorted.len() / part]);
    let is_near = |at: usize| distances[at] <= far && aside[at] <= low + ASIDE * (low - lowest);
    let tested = (0..rows.len()).filter(|&at| is_near(at) || assigned.excess[rows[at]] <= 0.0);
    Ok(tested.map(|at| rows[at]).collect())
}

/// The log of each sample's distance from the plane through the centroids, at the usual depth.
/// That hardly depends on where it lies along any split, so leaving out the far ones makes no split.
fn aside(
    model: &Model,
    cohort: &Cohort<'_>,
    assigned: &Assignment,
    rows: &[usize],
    run: &Run,
) -> Result<Vec<f64>> {
    let (centroids, calibration) = (&model.discriminant.centroids, &model.calibration);
    if centroids.width() < centroids.count() + LEAST_PROFILE {
        return Ok(vec![0.0; rows.len()]);
    }
    let plane =
        Plane::new(&Vec::from_iter((0..centroids.count()).map(|at| centroids.coordinates(at))));
    let of_chunk = |rows: &[usize]| {
        let (points, sizes) = (cohort.points(rows, run)?, cohort.log_sizes(rows));
        let of_sample = |at: usize| {
            let (values, nearest) = (points.coordinates(at), assigned.placed[rows[at]].nearest);
            let off = |own: usize| values[own] - centroids.coordinates(nearest)[own];
            let off =
                Col::from_fn(values.len(), |own| if off(own).is_nan() { 0.0 } else { off(own) });
            let seen = values.iter().filter(|value| !value.is_nan()).count() as f64;
            let squares = plane.across(&off);
            (squares / seen).max(f64::MIN_POSITIVE).ln()
                - calibration.slopes[2] * sizes[at].min(calibration.usual_size)
        };
        Ok(Vec::from_iter((0..rows.len()).map(of_sample)))
    };
    Ok(cohort.by_chunk(rows, of_chunk, run)?.concat())
}

/// Each cluster's size among the `rows`, and whether it is absent.
pub fn of_clusters(assigned: &Assignment, rows: &[usize], shares: &[f64]) -> Vec<Finding> {
    let of = |cluster: usize, value: &dyn Fn(usize) -> f64| {
        let own = rows.iter().filter(|&&row| assigned.nearest[row] == Some(cluster));
        Vec::from_iter(own.map(|&row| value(row)))
    };
    let excess = |cluster: usize| {
        let own = of(cluster, &|row| assigned.excess[row]);
        (own.len() >= LEAST_SIDE).then(|| median(&own))
    };
    let best = (0..shares.len()).filter_map(excess).fold(f64::INFINITY, f64::min);
    let finding = |cluster: usize| {
        let confidence = of(cluster, &|row| assigned.chances[row][cluster]);
        let size = confidence.len();
        let is_absent = excess(cluster).is_none_or(|own| own > (best + OTHER_TYPE).max(0.0))
            || (size as f64) < STRAY_SHARE * shares[cluster] * rows.len() as f64
                && median(&confidence) < STRAY_CONFIDENCE;
        Finding { size, is_absent, ..Finding::default() }
    };
    (0..shares.len()).map(finding).collect()
}

/// For each cluster, the share of its samples among the `rows` whose nearest neighbour is in it too.
/// As in Kapp and Tibshirani, that is by the correlation of centred features.
pub fn in_group_proportions(
    model: &Model,
    cohort: &Cohort<'_>,
    assigned: &Assignment,
    rows: &[usize],
    run: &Run,
) -> Result<Vec<f64>> {
    let (rows, mut counts) =
        (evenly(rows, MOST_NEIGHBOURS), vec![[0.0; 2]; model.discriminant.shares.len()]);
    if rows.len() > 1 {
        let mut points = cohort.points(&rows, run)?;
        holes::fill_points(&mut points, &Design::new(&vec![0; rows.len()], None));
        points.centre_on(&vec![0.0; points.width()]);
        let by = if points.width() < LEAST_PROFILE {
            Similarity::Euclidean
        } else {
            Similarity::Pearson
        };
        for (&row, other) in
            rows.iter().zip(repro::Cohort::new(points, by, None, run)?.neighbours(run)?)
        {
            let label = |row: usize| assigned.placed[row].nearest;
            let is_within = other.is_some_and(|at| label(rows[at]) == label(row));
            counts[label(row)][usize::from(is_within)] += 1.0;
        }
    }
    Ok(counts.into_iter().map(|[out, within]| within / (out + within)).collect())
}
