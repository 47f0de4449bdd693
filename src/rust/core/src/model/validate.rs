//! Whether a model's clusters are there again in a new cohort.
//!
//! A *node* is some clusters, and the new samples that are assigned to them. Each of its splits is
//! tested along a direction that the first cohort fixed. If the node is one Gaussian, so is every
//! such line. The clearest split is made, and its sides are the next nodes. A cluster's p-value is
//! the largest on the way to it, as it is confirmed only once it is parted from all the others.

use super::assign::{likeliest, log_chances, place};
use super::splits::Centres;
use super::{Assignment, Model, presence};
use crate::linalg::points::Points;
use crate::linalg::simd::{add_scaled_unpadded, dot_unpadded};
use crate::prepare::{Cohort, Data, Design, Subset, holes};
use crate::projection::cutter::GAP;
use crate::projection::line;
use crate::{Result, Run, Samples};

/// A feature's steps can show along a line if it has this share of the squared weights.
const HEAVY_FEATURE: f64 = 0.02;

#[derive(Clone, Default)]
pub struct Finding {
    pub size: usize,
    pub is_absent: bool,
    /// The p-value that decides, and that of a gap. `None` if it had no other to be parted from.
    pub p: Option<[f64; 2]>,
    /// Whether some split on the way to it could come from skew alone.
    pub rests_on_skew: bool,
    pub igp: f64,
}

/// A split that was made, along its direction.
pub struct Line {
    pub sides: [Vec<usize>; 2],
    pub p: f64,
    /// Of the node's new samples.
    pub places: Vec<f64>,
    pub labels: Vec<usize>,
    /// Of all groups of the model's sketch, and the standard deviation about them.
    pub first: (Vec<f64>, f64),
}

pub struct Validation {
    pub clusters: Vec<Finding>,
    /// A parent comes before its parts.
    pub lines: Vec<Line>,
}

pub fn validate(
    model: &Model,
    cohort: &Cohort<'_>,
    assigned: &Assignment,
    alpha: f64,
    run: &Run,
) -> Result<Validation> {
    let shares = &model.discriminant.shares;
    let rows = presence::tested_samples(assigned);
    let mut clusters = presence::of_clusters(assigned, &rows, shares);
    let nearest = Vec::from_iter(assigned.placed.iter().map(|own| own.nearest));
    let igp = presence::in_group_proportions(model, cohort, &nearest, &rows, run)?;
    clusters.iter_mut().zip(igp).for_each(|(own, igp)| own.igp = igp);
    let present = Vec::from_iter((0..shares.len()).filter(|&own| !clusters[own].is_absent));
    // The samples of an absent cluster go to the next best, so that no population loses its edge.
    let labels = Vec::from_iter(assigned.placed.iter().map(|own| {
        let chances = log_chances(&own.distances, shares, 1.0);
        likeliest(&chances, |cluster| present.contains(&cluster))
    }));
    let places = model.discriminant.scores(&model.discriminant.centroids, run);
    let centres = Centres { places, shares };
    let steps = steps(model, cohort, &centres.places);
    let trial = Trial { model, cohort, assigned, steps, centres, labels, rows, alpha, run };
    let (mut nodes, mut lines) = (vec![present], Vec::new());
    while let Some(node) = nodes.pop() {
        let before = node.first().and_then(|&own| clusters[own].p).unwrap_or([0.0; 2]);
        let Some((line, gap, is_skewed)) = trial.split(&node, before[0])? else { continue };
        for &own in &node {
            clusters[own].p = Some([before[0].max(line.p), before[1].max(gap)]);
            clusters[own].rests_on_skew |= is_skewed;
        }
        nodes.extend(line.sides.clone());
        lines.push(line);
    }
    Ok(Validation { clusters, lines })
}

/// What to add to the samples' scores, as if the features that weigh much towards any of the `centres`
/// had been measured without rounding.
fn steps(model: &Model, cohort: &Cohort<'_>, centres: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let axes = &model.discriminant.axes;
    let loadings =
        |feature: usize| (0..axes.count()).map(move |axis| axes.coordinates(axis)[feature]);
    let mut is_heavy = vec![false; axes.width()];
    for centre in centres {
        let weight = |at: usize| loadings(at).zip(centre).map(|(a, b)| a * b).sum::<f64>();
        let squares = Vec::from_iter(
            (0..axes.width()).map(|at| (weight(at) * model.discriminant.spreads[at]).powi(2)),
        );
        let least = HEAVY_FEATURE * squares.iter().sum::<f64>();
        is_heavy.iter_mut().zip(squares).for_each(|(is_heavy, own)| *is_heavy |= own > least);
    }
    let heavy = Vec::from_iter((0..axes.width()).filter(|&at| is_heavy[at]));
    let mut scores = vec![vec![0.0; axes.count()]; cohort.count()];
    for (&feature, shifts) in heavy.iter().zip(cohort.steps(&heavy)) {
        for (sample, shift) in shifts {
            scores[sample]
                .iter_mut()
                .zip(loadings(feature))
                .for_each(|(score, by)| *score += by * shift);
        }
    }
    scores
}

struct Trial<'a> {
    model: &'a Model,
    cohort: &'a Cohort<'a>,
    assigned: &'a Assignment,
    steps: Vec<Vec<f64>>,
    centres: Centres<'a>,
    /// Each sample's cluster, of those that are present, and the samples that are tested.
    labels: Vec<usize>,
    rows: Vec<usize>,
    alpha: f64,
    run: &'a Run,
}

impl Trial<'_> {
    /// The clearest split of a node that was reached with the p-value `before`, the p-value of its
    /// gap, and whether it rests on skew. `None` of a single cluster.
    fn split(&self, node: &[usize], before: f64) -> Result<Option<(Line, f64, bool)>> {
        let mut splits = self.centres.splits(node);
        if splits.is_empty() {
            return Ok(None);
        }
        let rows = self.rows.iter().copied().filter(|&row| node.contains(&self.labels[row]));
        let rows = Vec::from_iter(rows);
        let design = self.cohort.study.design(&rows);
        let plain =
            Vec::from_iter(rows.iter().map(|&row| self.assigned.placed[row].scores.clone()));
        let has_holes = self.cohort.study.has_holes;
        let centred =
            has_holes.then(|| self.scores_of(self.cohort.points(&rows, self.run)?, &design));
        let centred = centred.transpose()?;
        let along = |scores: &[Vec<f64>], sides: &[Vec<usize>; 2]| {
            let direction = self.centres.direction(sides);
            let place = |(own, &row): (&Vec<f64>, &usize)| {
                dot_unpadded(own, &direction) + dot_unpadded(&self.steps[row], &direction)
            };
            let side = |&row: &usize| usize::from(sides[1].contains(&self.labels[row]));
            (
                Vec::from_iter(scores.iter().zip(&rows).map(place)),
                Vec::from_iter(rows.iter().map(side)),
                direction,
            )
        };
        let tested = centred.as_ref().unwrap_or(&plain);
        // Bonferroni's factor for the splits, and that of Kimes et al. for the node's size.
        let factor = (splits.len() * (self.rows.len() - 1)) as f64 / (rows.len() - 1) as f64;
        let tests = self.run.map(splits.len(), |(), at| {
            let (places, labels, _) = along(tested, &splits[at]);
            let [p, gap] = line::test(&places, &labels, &design, self.run)?;
            // The logs of counts are not Gaussian, so there only a gap counts.
            Ok([if self.cohort.may_be_gaussian() { p } else { gap }, gap])
        })?;
        let best =
            (0..tests.len()).min_by(|&a, &b| tests[a][0].total_cmp(&tests[b][0])).unwrap_or(0);
        let ([p, gap], sides) =
            (tests[best].map(|p| (factor * p).min(1.0)), splits.swap_remove(best));
        let (places, labels, direction) = along(tested, &sides);
        let touches = p.max(before) < self.alpha && gap >= GAP && self.cohort.may_be_gaussian();
        let is_skewed = touches && self.rests_on_skew(&rows, &places, &labels, &direction)?;
        let (places, first) = (along(&plain, &sides).0, self.model.sketch.along(&direction));
        Ok(Some((Line { sides, p, places, labels, first }, gap, is_skewed)))
    }

    /// The scores of a node's `points`, about its own mean. About any other, samples with different holes
    /// would lie in different places.
    fn scores_of(&self, points: Points<f64>, design: &Design) -> Result<Vec<Vec<f64>>> {
        let (discriminant, mut points) =
            (&self.model.discriminant, holes::residuals(&points, design, self.run)?);
        let centre = discriminant.centre();
        (0..points.count())
            .for_each(|at| add_scaled_unpadded(points.coordinates_mut(at), 1.0, &centre));
        let placed = place(discriminant, &points, &self.cohort.unknown_effects(), self.run);
        Ok(placed.into_iter().map(|own| own.scores).collect())
    }

    /// Whether a skewed factor could give these `places`, or skewed features.
    fn rests_on_skew(
        &self,
        rows: &[usize],
        places: &[f64],
        sides: &[usize],
        direction: &[f64],
    ) -> Result<bool> {
        if line::against_skew(places, self.run)? > self.alpha {
            return Ok(true);
        }
        let (points, all) = (self.cohort.points(rows, self.run)?, Vec::from_iter(0..rows.len()));
        let feature =
            |at: usize| all.iter().map(|&own| points.coordinates(own)[at]).collect::<Vec<_>>();
        let values = Vec::from_iter((0..points.width()).flat_map(feature));
        let (data, design) = (
            Data::Measured(Samples::new(&values, all.len(), &all)),
            self.cohort.study.design(rows),
        );
        let subset = Subset::new(data, design.clone(), values.iter().any(|value| value.is_nan()));
        let scores = subset
            .normal_scores(Some(sides), self.run)?
            .and_then(Subset::into_values)
            .unwrap_or_default();
        let scores = Samples::new(&scores, all.len(), &all).mapped(|value, _| value, self.run)?;
        let scores = self.scores_of(scores, &design)?;
        let places = Vec::from_iter(scores.iter().map(|own| dot_unpadded(own, direction)));
        Ok(line::test(&places, sides, &design, self.run)?[0] > self.alpha)
    }
}
