//! Values that were not measured.
//!
//! A hole gets what the design predicts from the samples at hand that have the feature. One Gaussian
//! then stays a mixture of Gaussians about one mean, which does not look split. A value filled in
//! once for all would lie between the true clusters, and come out as a further one.

use rayon::prelude::*;

use super::Design;
use crate::linalg::points::Points;
use crate::linalg::simd::add_scaled_unpadded;
use crate::runtime::memory;
use crate::{Result, Run, Samples};

/// A covariate has length 1. It tells nothing of a feature whose samples have less of it.
const LEAST_OF_COVARIATE: f64 = 1e-9;

pub(super) fn seen(samples: Samples<'_>, feature: usize) -> impl Iterator<Item = f64> + Clone {
    samples.feature(feature).filter(|value| !value.is_nan())
}

/// Of those that are not holes, or 0. About the first, so that equal values keep their digits.
pub(super) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let mut seen = values.filter(|value| !value.is_nan());
    let first = seen.next().unwrap_or(0.0);
    let (sum, count) =
        seen.fold((0.0, 1.0), |(sum, count), own| (sum + (own - first), count + 1.0));
    first + sum / count
}

/// Each feature's mean and variance over what was seen, and the number of holes in all.
pub fn moments(samples: Samples<'_>) -> (Vec<f64>, Vec<f64>, usize) {
    let ((mut means, mut variances), mut holes) = (samples.moments(), 0);
    for feature in 0..samples.features() {
        if means[feature].is_nan() {
            let (count, own) = (seen(samples, feature).count(), mean(samples.feature(feature)));
            let squares: f64 = seen(samples, feature).map(|value| (value - own).powi(2)).sum();
            (means[feature], variances[feature]) = (own, squares / (count.max(2) - 1) as f64);
            holes += samples.count() - count;
        }
    }
    (means, variances, holes)
}

/// Whether each sample has any value.
pub(super) fn have_values(samples: Samples<'_>) -> Vec<bool> {
    let has_any = |at| (0..samples.features()).any(|feature| !samples.get(at, feature).is_nan());
    (0..samples.count()).map(has_any).collect()
}

/// Feature after feature.
pub(super) fn filled(samples: Samples<'_>, design: &Design) -> Result<Vec<f64>> {
    let mut values = memory::zeros(samples.count() * samples.features())?;
    let columns = values.par_chunks_exact_mut(samples.count()).enumerate().with_min_len(64);
    columns.for_each(|(feature, column)| {
        column.iter_mut().zip(samples.feature(feature)).for_each(|(slot, value)| *slot = value);
        fill(column, design);
    });
    Ok(values)
}

/// Fills the holes of points that are samples. Returns how many of them had each feature.
pub fn fill_points(points: &mut Points<f64>, design: &Design) -> Vec<f64> {
    let count = points.count();
    let mut seen = vec![count as f64; points.width()];
    for (feature, _) in points.sum().into_iter().enumerate().filter(|sum| sum.1.is_nan()) {
        let mut column = Vec::from_iter((0..count).map(|at| points.coordinates(at)[feature]));
        seen[feature] -= column.iter().filter(|value| value.is_nan()).count() as f64;
        fill(&mut column, design);
        (0..count).for_each(|at| points.coordinates_mut(at)[feature] = column[at]);
    }
    seen
}

/// What the design leaves of points that are samples, with their holes.
pub fn residuals(points: &Points<f64>, design: &Design, run: &Run) -> Result<Points<f64>> {
    let mut own = points.copy()?;
    fill_points(&mut own, design);
    design.remove(&mut own, run)?;
    // NaN times 0 is still NaN.
    (0..own.count())
        .for_each(|at| add_scaled_unpadded(own.coordinates_mut(at), 0.0, points.coordinates(at)));
    Ok(own)
}

/// Fills the holes with the means of their `clusters`, and widens what was seen until each feature
/// has its variance within those again. Returns how many samples had each.
pub fn complete(points: &mut Points<f64>, clusters: &[usize]) -> Vec<f64> {
    let design = Design::new(clusters, None);
    let seen = fill_points(points, &design);
    for (feature, &count) in seen.iter().enumerate().filter(|own| *own.1 < clusters.len() as f64) {
        let factor = (clusters.len() as f64 / count.max(1.0)).sqrt();
        for members in &design.members {
            let centre = mean(members.iter().map(|&at| points.coordinates(at)[feature]));
            for &at in members {
                let value = &mut points.coordinates_mut(at)[feature];
                *value = centre + factor * (*value - centre);
            }
        }
    }
    seen
}

/// By least squares, so that a hole's residual is 0.
fn fill(column: &mut [f64], design: &Design) {
    if !column.iter().any(|value| value.is_nan()) {
        return;
    }
    let is_seen = |at: &usize| !column[*at].is_nan();
    let product = |a: &[f64], b: &[f64]| -> f64 {
        (0..column.len()).filter(is_seen).map(|at| a[at] * b[at]).sum()
    };
    // A batch that lacks the feature has no effect on it.
    let batch_means = |values: &[f64]| {
        let overall = mean((0..values.len()).filter(is_seen).map(|at| values[at]));
        let of_batch = |members: &Vec<usize>| {
            let own = members.iter().copied().filter(is_seen).map(|at| values[at]);
            if own.clone().next().is_some() { mean(own) } else { overall }
        };
        let means = Vec::from_iter(design.members.iter().map(of_batch));
        Vec::from_iter(design.batch.iter().map(|&batch| means[batch]))
    };
    let (mut fitted, mut earlier) = (batch_means(column), Vec::<(Vec<f64>, f64)>::new());
    for covariate in &design.covariates {
        let mut own = covariate.values.clone();
        add_scaled_unpadded(&mut own, -1.0, &batch_means(&covariate.values));
        for (other, squares) in &earlier {
            let slope = product(&own, other) / squares;
            add_scaled_unpadded(&mut own, -slope, other);
        }
        let squares = product(&own, &own);
        if squares > LEAST_OF_COVARIATE {
            add_scaled_unpadded(&mut fitted, product(&own, column) / squares, &own);
            earlier.push((own, squares));
        }
    }
    column.iter_mut().zip(fitted).filter(|own| own.0.is_nan()).for_each(|(hole, fit)| *hole = fit);
}
