//! The splits of some clusters that are worth a test, and the direction of each. They depend on the
//! first cohort alone.

use faer::prelude::Solve;
use faer::{Col, Mat};

use crate::linalg::simd::squared_distance;

/// The clusters on a model's axes, where each is taken for a sphere of variance 1.
pub struct Centres<'a> {
    pub places: Vec<Vec<f64>>,
    pub shares: &'a [f64],
}

impl Centres<'_> {
    /// Each of the `clusters` against the rest, and each branch of their single-linkage tree, which
    /// keeps the pieces of one population together.
    pub fn splits(&self, clusters: &[usize]) -> Vec<[Vec<usize>; 2]> {
        let distance = |[a, b]: [usize; 2]| squared_distance(&self.places[a], &self.places[b]);
        let pairs = clusters.iter().flat_map(|&a| clusters.iter().map(move |&b| [a, b]));
        let mut pairs =
            Vec::from_iter(pairs.filter(|[a, b]| a < b).map(|own| (distance(own), own)));
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut branches = Vec::from_iter(clusters.iter().map(|&own| vec![own]));
        for (_, pair) in pairs {
            let [a, b] = pair.map(|own| branches.iter().rfind(|branch| branch.contains(&own)));
            let joined = a.zip(b).filter(|(a, b)| a != b).map(|(a, b)| [&a[..], &b[..]].concat());
            branches.extend(joined);
        }
        // The last is all of them, and the one before it makes the same split as its sibling.
        branches.truncate(branches.len().saturating_sub(2));
        let split =
            |branch: &Vec<usize>| clusters.iter().partition(|own| !branch.contains(own)).into();
        branches.iter().map(split).collect()
    }

    /// Fisher's, towards the second side, of length 1. It avoids the lines on which the clusters of
    /// one side differ.
    pub fn direction(&self, sides: &[Vec<usize>; 2]) -> Vec<f64> {
        let axes = self.places[0].len();
        let place = |cluster: usize| Col::from_fn(axes, |axis| self.places[cluster][axis]);
        let share = |side: &[usize]| side.iter().map(|&own| self.shares[own]).sum::<f64>();
        let means = sides.each_ref().map(|side| {
            let add = |sum, &own: &usize| sum + place(own) * self.shares[own];
            side.iter().fold(Col::zeros(axes), add) / share(side)
        });
        let mut within = Mat::<f64>::identity(axes, axes);
        for (side, mean) in sides.iter().zip(&means) {
            for &own in side {
                let off = place(own) - mean;
                within += &off * off.transpose() * (self.shares[own] / share(&sides.concat()));
            }
        }
        let direction = within.partial_piv_lu().solve(&means[1] - &means[0]);
        let length = direction.norm_l2().max(f64::MIN_POSITIVE);
        direction.iter().map(|weight| weight / length).collect()
    }
}
