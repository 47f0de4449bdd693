//! Two coordinates in which to draw a split, in the units of the data.

use super::axes::Axes;
use super::{Ladder, MOST_AXES};
use crate::linalg::eigen;
use crate::linalg::points::Points;
use crate::spectrum::leading::Components;
use crate::{Result, Run, Samples};

/// The view of any clusters, along the line between the means of the two that lie furthest apart.
pub fn of_clusters(samples: Samples<'_>, labels: &[usize], run: &Run) -> Result<[Vec<f64>; 2]> {
    let scores = Components::of_samples(samples, MOST_AXES, run)?.scores;
    let axes = Axes::whiten(&scores, &vec![true; samples.count()], run)?;
    along_and_across(&axes, &between_means(&axes, labels, run)?, run)
}

/// Only the ladder's axes count: among all, any two groups would seem apart.
pub(super) fn between_means(axes: &Axes, labels: &[usize], run: &Run) -> Result<Vec<f64>> {
    let rank = Ladder::new(axes.samples(), axes.count()).rank;
    let weight = |axis: usize| axes.deviations[axis] / axes.deviations[0];
    let mut means = Vec::new();
    for group in 0..=labels.iter().copied().max().unwrap_or(0) {
        means.push(axes.group_mean(labels, group, rank, run)?);
    }
    let (mut longest, mut best) = (0.0, vec![1.0]);
    for (a, b) in (0..means.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let line = (0..rank).map(|axis| weight(axis) * (means[b][axis] - means[a][axis]));
        let length: f64 = line.clone().map(|part| part * part).sum();
        if length > longest {
            (longest, best) =
                (length, line.zip(0..).map(|(part, axis)| part * weight(axis)).collect());
        }
    }
    Ok(best)
}

/// Along a direction of the whitened axes, and the widest one at right angles to it.
pub(super) fn along_and_across(axes: &Axes, direction: &[f64], run: &Run) -> Result<[Vec<f64>; 2]> {
    let (count, unit) = (axes.count(), axes.deviations[0]);
    let deviation = |axis: usize| axes.deviations[axis] / unit;
    let mut along: Vec<f64> =
        direction.iter().zip(0..).map(|(w, axis)| w / deviation(axis)).collect();
    let length = along.iter().map(|part| part * part).sum::<f64>().sqrt();
    along.iter_mut().for_each(|part| *part /= length);
    along.resize(count, 0.0);
    let variances: Vec<f64> = (0..count).map(|axis| deviation(axis).powi(2)).collect();
    let on_line: f64 = along.iter().zip(&variances).map(|(part, own)| part * part * own).sum();
    let covariance = |a: usize, b: usize| {
        let own = if a == b { variances[a] } else { 0.0 };
        own + along[a] * along[b] * (on_line - variances[a] - variances[b])
    };
    let (values, vectors) = eigen::leading(Points::from_fn(count, count, covariance)?, 1, run)?;
    let across = (0..count).map(|axis| if values[0] > 0.0 { vectors[(axis, 0)] } else { 0.0 });
    let mut places = axes.buffers(1)?;
    Ok([along.clone(), across.collect()].map(|line| {
        let weights: Vec<f64> =
            line.iter().zip(0..).map(|(part, axis)| part * deviation(axis)).collect();
        axes.project(&weights, places.lanes_mut(0), run);
        places.coordinates(0).iter().map(|&place| unit * f64::from(place)).collect()
    }))
}
