//! Which of a model's clusters a new cohort has at all, and how well each keeps together there.

use std::f64::consts::LN_2;

use super::assign::LEAST_PROFILE;
use super::{Assignment, Finding, Model, evenly};
use crate::prepare::counts::median;
use crate::prepare::{Cohort, Design, holes};
use crate::projection::LEAST_SIDE;
use crate::repro::{self, Similarity};
use crate::{Result, Run};

/// A sample that is unlike any cluster is left out if its squared distance is so many times the
/// cohort's median. Trimming even one Gaussian sample in 400 would make a large cohort look split.
const FAR: f64 = 30.0;
/// A cluster's samples are of another type if most are beyond their limit, and this far beyond the
/// median of the cluster that fits best.
const OTHER_TYPE: f64 = LN_2;
/// A cluster has only the strays of its neighbours if it has under this part of its first share, and
/// most of those samples are less sure than this.
const STRAY_SHARE: f64 = 1.0 / 3.0;
const STRAY_CONFIDENCE: f64 = 0.9;
/// Nearest neighbours are sought among so many samples.
const MOST_NEIGHBOURS: usize = 3000;

pub fn tested_samples(assigned: &Assignment) -> Vec<usize> {
    let distances = Vec::from_iter(assigned.placed.iter().map(|own| own.strangeness[0]));
    let far = median(&distances) + FAR.ln();
    (0..distances.len())
        .filter(|&row| assigned.nearest[row].is_some())
        .filter(|&row| distances[row] <= far || assigned.excess[row] <= 0.0)
        .collect()
}

/// Each cluster's size among the `rows`, and whether it is absent.
pub fn of_clusters(assigned: &Assignment, rows: &[usize], shares: &[f64]) -> Vec<Finding> {
    let of = |cluster: usize, values: &[f64]| {
        let own = rows.iter().filter(|&&row| assigned.nearest[row] == Some(cluster));
        Vec::from_iter(own.map(|&row| values[row]))
    };
    let excess = |cluster: usize| {
        Some(of(cluster, &assigned.excess))
            .filter(|own| own.len() >= LEAST_SIDE)
            .map(|own| median(&own))
    };
    let best = (0..shares.len()).filter_map(excess).fold(f64::INFINITY, f64::min);
    let finding = |cluster: usize| {
        let confidence = of(cluster, &assigned.confidence);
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
    labels: &[usize],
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
            counts[labels[row]]
                [usize::from(other.is_some_and(|at| labels[rows[at]] == labels[row]))] += 1.0;
        }
    }
    Ok(counts.into_iter().map(|[out, within]| within / (out + within)).collect())
}
