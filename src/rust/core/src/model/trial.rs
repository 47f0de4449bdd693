//! One new cohort's samples along the splits of a model's clusters.

use super::assign::{likeliest, place};
use super::{Assignment, Finding, Model, presence};
use crate::linalg::points::Points;
use crate::linalg::simd::{add_scaled_unpadded, dot_unpadded};
use crate::prepare::{Cohort, Data, Design, Subset, holes};
use crate::projection::line;
use crate::{Result, Run, Samples};

/// A feature's steps can show along a line if it has this share of the squared weights.
const HEAVY_FEATURE: f64 = 0.02;

pub struct Trial<'a> {
    model: &'a Model,
    cohort: &'a Cohort<'a>,
    assigned: &'a Assignment,
    /// The samples that are tested. For each, its cluster of those that are present, and its steps.
    pub rows: Vec<usize>,
    labels: Vec<usize>,
    steps: Vec<Vec<f64>>,
    /// Without p-values.
    pub clusters: Vec<Finding>,
    run: &'a Run,
}

/// The samples that some clusters have in a trial.
pub struct Node<'a> {
    trial: &'a Trial<'a>,
    /// Their places among the trial's rows, and those rows.
    members: Vec<usize>,
    pub rows: Vec<usize>,
    design: Design,
    /// Their scores about their own mean, if they have holes.
    centred: Option<Vec<Vec<f64>>>,
}

impl<'a> Trial<'a> {
    pub fn new(
        model: &'a Model,
        cohort: &'a Cohort<'a>,
        assigned: &'a Assignment,
        rows: &[usize],
        run: &'a Run,
    ) -> Result<Self> {
        let rows = presence::tested_samples(model, cohort, assigned, rows, run)?;
        let mut clusters = presence::of_clusters(assigned, &rows, &model.discriminant.shares);
        let igp = presence::in_group_proportions(model, cohort, assigned, &rows, run)?;
        clusters.iter_mut().zip(igp).for_each(|(own, igp)| own.igp = igp);
        // The samples of an absent cluster go to the next best, so that no population loses its edge.
        let label = |&row: &usize| {
            let distances = &assigned.placed[row].distances;
            likeliest(distances, &model.discriminant.pulls, |own| !clusters[own].is_absent)
        };
        let (labels, steps) = (rows.iter().map(label).collect(), steps(model, cohort, &rows, run));
        Ok(Self { model, cohort, assigned, rows, labels, steps, clusters, run })
    }

    pub fn node(&self, clusters: &[usize]) -> Result<Node<'_>> {
        let is_member = |&at: &usize| clusters.contains(&self.labels[at]);
        let members = Vec::from_iter((0..self.rows.len()).filter(is_member));
        let rows = Vec::from_iter(members.iter().map(|&at| self.rows[at]));
        let design = self.cohort.study.design(&rows);
        let centred = (self.cohort.study.has_holes && !rows.is_empty())
            .then(|| self.scores_of(self.cohort.points(&rows, self.run)?, &design));
        Ok(Node { trial: self, centred: centred.transpose()?, members, rows, design })
    }

    /// The scores of a node's `points`, about its own mean. About any other, samples with different
    /// holes would lie in different places.
    fn scores_of(&self, points: Points<f64>, design: &Design) -> Result<Vec<Vec<f64>>> {
        let discriminant = &self.model.discriminant;
        let (mut points, centre) =
            (holes::residuals(&points, design, self.run)?, discriminant.centre());
        for at in 0..points.count() {
            add_scaled_unpadded(points.coordinates_mut(at), 1.0, &centre);
        }
        let placed = place(discriminant, &points, &self.cohort.unknown_effects(), self.run);
        Ok(placed.into_iter().map(|own| own.scores).collect())
    }
}

impl Node<'_> {
    /// Whether the cohort has a cluster of either side.
    pub fn has(&self, sides: &[Vec<usize>; 2]) -> bool {
        sides.iter().all(|side| side.iter().any(|&own| !self.trial.clusters[own].is_absent))
    }

    /// Each sample's side.
    pub fn labels(&self, sides: &[Vec<usize>; 2]) -> Vec<usize> {
        let side = |&at: &usize| usize::from(sides[1].contains(&self.trial.labels[at]));
        self.members.iter().map(side).collect()
    }

    pub fn places(&self, direction: &[f64]) -> Vec<f64> {
        let place = |(at, &member): (usize, &usize)| {
            let plain = &self.trial.assigned.placed[self.rows[at]].scores;
            dot_unpadded(self.centred.as_ref().map_or(plain, |own| &own[at]), direction)
                + dot_unpadded(&self.trial.steps[member], direction)
        };
        self.members.iter().enumerate().map(place).collect()
    }

    /// See [`line::test`].
    pub fn test(&self, sides: &[Vec<usize>; 2], direction: &[f64]) -> Result<[f64; 2]> {
        line::test(&self.places(direction), &self.labels(sides), &self.design, self.trial.run)
    }

    /// Pursuit's p-value once each feature is bell-shaped.
    pub fn test_on_scores(&self, sides: &[Vec<usize>; 2], direction: &[f64]) -> Result<f64> {
        let (run, labels) = (self.trial.run, self.labels(sides));
        let (points, all) =
            (self.trial.cohort.points(&self.rows, run)?, Vec::from_iter(0..labels.len()));
        let feature = |at| Vec::from_iter(all.iter().map(|&own| points.coordinates(own)[at]));
        let values: Vec<f64> = (0..points.width()).flat_map(feature).collect();
        let data = Data::Measured(Samples::new(&values, all.len(), &all));
        let subset = Subset::new(data, self.design.clone(), values.iter().any(|own| own.is_nan()));
        let scores = subset.normal_scores(Some(&labels), run)?.and_then(Subset::into_values);
        let scores = scores.unwrap_or_default();
        let scores = Samples::new(&scores, all.len(), &all).mapped(|value, _| value, run)?;
        let scores = self.trial.scores_of(scores, &self.design)?;
        let places = Vec::from_iter(scores.iter().map(|own| dot_unpadded(own, direction)));
        Ok(line::combine(&[line::test(&places, &labels, &self.design, run)?])[0])
    }
}

/// What to add to the scores of these `rows`, as if the features that weigh much towards any cluster
/// had been measured without rounding.
fn steps(model: &Model, cohort: &Cohort<'_>, rows: &[usize], run: &Run) -> Vec<Vec<f64>> {
    let (own, axes) = (&model.discriminant, &model.discriminant.axes);
    let loadings =
        |feature: usize| (0..axes.count()).map(move |axis| axes.coordinates(axis)[feature]);
    let mut is_heavy = vec![false; axes.width()];
    for centre in own.scores(&own.centroids, run) {
        let weight = |at: usize| loadings(at).zip(&centre).map(|(a, b)| a * b).sum::<f64>();
        let squares =
            Vec::from_iter((0..axes.width()).map(|at| (weight(at) * own.spreads[at]).powi(2)));
        let least = HEAVY_FEATURE * squares.iter().sum::<f64>();
        is_heavy.iter_mut().zip(squares).for_each(|(is_heavy, own)| *is_heavy |= own > least);
    }
    let heavy = Vec::from_iter((0..axes.width()).filter(|&at| is_heavy[at] && !rows.is_empty()));
    let mut scores = vec![vec![0.0; axes.count()]; rows.len()];
    for (&feature, shifts) in heavy.iter().zip(cohort.steps(rows, &heavy)) {
        for (sample, shift) in shifts {
            let terms = scores[sample].iter_mut().zip(loadings(feature));
            terms.for_each(|(score, by)| *score += by * shift);
        }
    }
    scores
}
