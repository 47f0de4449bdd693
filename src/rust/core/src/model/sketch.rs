//! The first cohort's shape, for plots, without any one sample's place: the means of small groups of
//! neighbours, and the scatter about those.

use super::Discriminant;
use crate::linalg::points::Points;
use crate::linalg::simd::dot_unpadded;
use crate::projection::{LEAST_SIDE, Moments};
use crate::{Result, Run};

/// A cluster is halved up to so many times.
const HALVINGS: usize = 5;

pub struct Sketch {
    /// One point a group, with a coordinate an axis.
    pub means: Points<f64>,
    pub clusters: Vec<usize>,
    /// Each group's share of the cohort.
    pub shares: Vec<f64>,
    /// The covariance within the groups.
    pub scatter: Points<f64>,
}

impl Sketch {
    /// The samples' `scores` come cluster after cluster.
    pub(super) fn new(
        scores: Vec<Vec<f64>>,
        labels: &[usize],
        discriminant: &Discriminant,
        run: &Run,
    ) -> Result<Self> {
        let weights = discriminant.sample_weights(labels);
        let (centres, axes) = (discriminant.scores(&discriminant.centroids, run), scores[0].len());
        let all = Vec::from_iter(0..labels.len());
        let mut groups =
            Vec::from_iter(all.chunk_by(|&a, &b| labels[a] == labels[b]).map(<[_]>::to_vec));
        for _ in 0..HALVINGS {
            groups = groups.into_iter().flat_map(|own| halves(own, &scores, &centres)).collect();
        }
        let mean = |group: usize, axis: usize| {
            Moments::of(groups[group].iter().map(|&at| scores[at][axis])).mean()
        };
        let means = Points::from_fn(groups.len(), axes, mean)?;
        let covariance = |a: usize, b: usize| {
            let off =
                |group, at: usize, axis: usize| scores[at][axis] - means.coordinates(group)[axis];
            let members = groups
                .iter()
                .zip(0..)
                .flat_map(|(own, group)| own.iter().map(move |&at| (group, at)));
            members.map(|(group, at)| weights[at] * off(group, at, a) * off(group, at, b)).sum()
        };
        Ok(Self {
            scatter: Points::from_fn(axes, axes, covariance)?,
            clusters: groups.iter().map(|own| labels[own[0]]).collect(),
            shares: groups.iter().map(|own| own.len() as f64 * weights[own[0]]).collect(),
            means,
        })
    }

    /// The groups' places along a direction, and the standard deviation about them.
    pub(super) fn along(&self, direction: &[f64]) -> (Vec<f64>, f64) {
        let places = |points: &Points<f64>| {
            Vec::from_iter(
                (0..points.count()).map(|at| dot_unpadded(points.coordinates(at), direction)),
            )
        };
        (places(&self.means), dot_unpadded(&places(&self.scatter), direction).max(0.0).sqrt())
    }
}

/// Along the line to a cluster's centre on which the group is widest, as splits run along such lines.
fn halves(mut group: Vec<usize>, scores: &[Vec<f64>], centres: &[Vec<f64>]) -> Vec<Vec<usize>> {
    if group.len() < 2 * LEAST_SIDE {
        return vec![group];
    }
    let along = |at: usize, centre: &[f64]| dot_unpadded(&scores[at], centre);
    let width = |centre: &Vec<f64>| {
        Moments::of(group.iter().map(|&at| along(at, centre))).variance()
            / dot_unpadded(centre, centre)
    };
    if let Some((_, widest)) =
        centres.iter().map(|own| (width(own), own)).max_by(|a, b| a.0.total_cmp(&b.0))
    {
        group.sort_by(|&a, &b| along(a, widest).total_cmp(&along(b, widest)));
    }
    let upper = group.split_off(group.len() / 2);
    vec![group, upper]
}
