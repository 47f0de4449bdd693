//! Whether a model's clusters are there again in new cohorts.
//!
//! A *node* is some clusters, and the new samples that are assigned to them. Each of its splits is
//! tested along a direction that the first cohort fixed. If the node is one Gaussian, so is every
//! such line. The cohorts' tests are independent, so Fisher's method combines them.
//!
//! The clearest split is made, and its sides are the next nodes. A cluster's p-value is the largest
//! on the way to it, as it is confirmed only once it is parted from all the others.

use super::splits::Centres;
use super::trial::{Node, Trial};
use super::{Assignment, Model};
use crate::analysis::node_level;
use crate::prepare::Cohort;
use crate::projection::cutter::GAP;
use crate::projection::{line, parts};
use crate::{Result, Run};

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
    /// For each cohort, the places and sides of the node's samples.
    pub samples: Vec<(Vec<f64>, Vec<usize>)>,
    /// Of all groups of the model's sketch, and the standard deviation about them.
    pub first: (Vec<f64>, f64),
    /// Of the first split on its way that is not significant, what [`super::power`] needs: its sides'
    /// sizes in each cohort, and its level.
    pub missed: Option<(Vec<[usize; 2]>, f64)>,
}

pub struct Validation {
    pub clusters: Vec<Finding>,
    /// A parent comes before its parts.
    pub lines: Vec<Line>,
    /// The clusters in each cohort alone, if there are several.
    pub cohorts: Vec<Vec<Finding>>,
}

/// Each of the `cohorts` is some rows.
pub fn validate(
    model: &Model,
    samples: &Cohort<'_>,
    assigned: &Assignment,
    cohorts: &[Vec<usize>],
    alpha: f64,
    run: &Run,
) -> Result<Validation> {
    let own = &model.discriminant;
    let centres = Centres { places: own.scores(&own.centroids, run), shares: &own.shares };
    let trial = |rows: &Vec<usize>| Trial::new(model, samples, assigned, rows, run);
    let trials = cohorts.iter().map(trial).collect::<Result<Vec<_>>>()?;
    // The logs of counts are not Gaussian, so there only a gap counts.
    let kind = usize::from(!samples.may_be_gaussian());
    let walk = Walk { model, centres: &centres, trials: &trials, kind, alpha, run };
    let alone = |trials| Ok(Walk { trials, ..walk }.down()?.clusters);
    let cohorts = trials.chunks(1).filter(|_| trials.len() > 1).map(alone);
    Ok(Validation { cohorts: cohorts.collect::<Result<_>>()?, ..walk.down()? })
}

#[derive(Clone, Copy)]
struct Walk<'a> {
    model: &'a Model,
    centres: &'a Centres<'a>,
    trials: &'a [Trial<'a>],
    /// Which p-value of a line decides.
    kind: usize,
    alpha: f64,
    run: &'a Run,
}

impl Walk<'_> {
    fn down(&self) -> Result<Validation> {
        let mut clusters = Vec::from_iter((0..self.centres.shares.len()).map(|own| self.pool(own)));
        let present = Vec::from_iter((0..clusters.len()).filter(|&own| !clusters[own].is_absent));
        let (mut nodes, mut lines) = (vec![present], Vec::new());
        while let Some(node) = nodes.pop() {
            let before = node.first().and_then(|&own| clusters[own].p).unwrap_or([0.0; 2]);
            let Some((line, gap, is_skewed)) = self.split(&node, before[0])? else { continue };
            for &own in &node {
                clusters[own].p = Some([before[0].max(line.p), before[1].max(gap)]);
                clusters[own].rests_on_skew |= is_skewed;
            }
            nodes.extend(line.sides.clone());
            lines.push(line);
        }
        Ok(Validation { clusters, lines, cohorts: Vec::new() })
    }

    fn pool(&self, cluster: usize) -> Finding {
        let each = || self.trials.iter().map(|own| &own.clusters[cluster]);
        let size = each().map(|own| own.size).sum();
        let within = each().filter(|own| own.size > 0).map(|own| own.igp * own.size as f64);
        let (is_absent, igp) = (each().all(|own| own.is_absent), within.sum::<f64>() / size as f64);
        Finding { size, is_absent, igp, ..Finding::default() }
    }

    /// The clearest split of some `clusters` that were reached with the p-value `before`, the p-value
    /// of its gap, and whether it rests on skew. `None` of a single cluster.
    fn split(&self, clusters: &[usize], before: f64) -> Result<Option<(Line, f64, bool)>> {
        let mut splits = self.centres.splits(clusters);
        if splits.is_empty() {
            return Ok(None);
        }
        let nodes = self.trials.iter().map(|own| own.node(clusters)).collect::<Result<Vec<_>>>()?;
        let size = nodes.iter().map(|own| own.rows.len()).sum();
        let total = self.trials.iter().map(|own| own.rows.len()).sum();
        // The splits share the node's level by Bonferroni's bound.
        let share = node_level(1.0, size, total) / splits.len() as f64;
        let tests = self.run.map(splits.len(), |(), at| {
            let (sides, direction) = (&splits[at], self.centres.direction(&splits[at]));
            let tests = having(&nodes, sides).map(|own| own.test(sides, &direction));
            let p = line::combine(&tests.collect::<Result<Vec<_>>>()?);
            Ok([p[self.kind], p[1]])
        })?;
        let best = (0..tests.len()).min_by(|&a, &b| tests[a][0].total_cmp(&tests[b][0]));
        let [p, gap] = tests[best.unwrap_or(0)].map(|p| (p / share).min(1.0));
        let sides = splits.swap_remove(best.unwrap_or(0));
        let direction = self.centres.direction(&sides);
        let touches = p.max(before) < self.alpha && gap >= GAP && self.kind == 0;
        let is_skewed = touches && self.rests_on_skew(&nodes, &sides, &direction)?;
        let sizes = |node: &Node<'_>| {
            let upper: usize = node.labels(&sides).iter().sum();
            [node.rows.len() - upper, upper]
        };
        let sizes = Vec::from_iter(having(&nodes, &sides).map(sizes));
        let line = Line {
            samples: nodes.iter().map(|own| (own.places(&direction), own.labels(&sides))).collect(),
            first: self.model.sketch.along(&direction),
            missed: (before < self.alpha && p >= self.alpha).then_some((sizes, self.alpha * share)),
            sides,
            p,
        };
        Ok(Some((line, gap, is_skewed)))
    }

    /// Whether a skewed factor could give a split, or skewed features.
    fn rests_on_skew(
        &self,
        nodes: &[Node<'_>],
        sides: &[Vec<usize>; 2],
        direction: &[f64],
    ) -> Result<bool> {
        let fails = |test: &dyn Fn(&Node<'_>) -> Result<f64>| {
            let p_values = having(nodes, sides).map(test).collect::<Result<Vec<_>>>()?;
            Ok(parts::fisher(&p_values) > self.alpha)
        };
        Ok(fails(&|own| line::against_skew(&own.places(direction), self.run))?
            || fails(&|own| own.test_on_scores(sides, direction))?)
    }
}

fn having<'a>(
    nodes: &'a [Node<'a>],
    sides: &'a [Vec<usize>; 2],
) -> impl Iterator<Item = &'a Node<'a>> {
    nodes.iter().filter(|own| own.has(sides))
}
