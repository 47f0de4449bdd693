//! What is said of the consensus clusters: how sure they are, how far apart, and how to draw them.

use std::collections::BTreeSet;

use super::agreement::Tables;
use super::{Contrast, Levels, Plan, Step, Tree, evidence};
use crate::analysis::{Analysis, Detail, Question, analyse};
use crate::linalg::eigen;
use crate::linalg::points::Points;
use crate::linalg::simd::squared_distance;
use crate::prepare::{Study, Widest};
use crate::{Result, Run, Samples};

/// Shares of runs that differ by less are a matter of chance.
const NEAR_TIE: f64 = 0.1;
/// A sample is less sure if it has under this share of what parts its cluster from another.
const ENOUGH_SEEN: f64 = 0.25;

pub struct Description {
    /// For each sample.
    pub confidence: Vec<f64>,
    /// For each cluster.
    pub stability: Vec<f64>,
    /// The one that the runs most often keep with it, and of near ties the closest. Empty for a
    /// single cluster.
    pub neighbours: Vec<(usize, Contrast)>,
    /// For each level from 2 on.
    pub steps: Vec<Step>,
    /// The samples in the plane that parts the clusters best.
    pub picture: [Vec<f64>; 2],
    /// The test of all the samples, which has the doubts about them.
    pub checks: Analysis,
    /// The samples that stand apart from their cluster.
    pub apart: Vec<usize>,
}

/// Of the clusters at one `level`.
pub fn describe(
    study: &Study<'_>,
    plan: Plan<'_>,
    trees: &[Tree],
    levels: &Levels,
    level: usize,
    run: &Run,
) -> Result<Description> {
    let clusters = &levels.clusters(level);
    let (rows, members) =
        (Vec::from_iter(0..clusters.len()), Vec::from_iter(clusters.iter().copied().map(Some)));
    let widest = Widest::of(study, &rows, run)?;
    let study = &widest.as_ref().map_or(*study, |own| own.narrow(study, &rows));
    let tested = Vec::from_iter(trees.iter().map(|own| &own.tested[..]));
    let judge = evidence::Judge { study, plan, run };
    let steps = evidence::steps(&judge, &tested, levels)?;
    // A coarse cluster is no less stable for the finer ones in it.
    let coarse = (level < levels.default).then(|| Tables::new(&tested, &members).coarsened());
    let runs = coarse.as_ref().map_or(tested, |own| own.iter().map(Vec::as_slice).collect());
    let tables = Tables::new(&runs, &members);
    // The runs have already allowed for skew.
    let study = Study { may_be_skewed: false, ..study.roughly() };
    let question = Question::Check(clusters.to_vec());
    let checks = analyse(&study, &plan.settings(Detail::WithScores), &question, rows.clone(), run)?;
    let scores =
        checks.nodes[0].outcome.as_ref().and_then(|own| own.scores.as_deref()).unwrap_or_default();
    let scores = Samples::new(scores, rows.len(), &rows);
    let of = |wanted: &[usize]| {
        Vec::from_iter(rows.iter().copied().filter(|&row| wanted.contains(&clusters[row])))
    };
    let apart = run.map(level, |(), own| study.standing_apart(&of(&[own]), run))?.concat();
    let means =
        Vec::from_iter((0..tables.clusters).map(|own| scores.with_rows(&of(&[own])).means()));
    let nearest = |own: usize| {
        let distance = |&other: &usize| squared_distance(&means[own], &means[other]);
        let others = (0..level).filter(|&other| other != own);
        let most = others.clone().map(|other| tables.together(own, other)).fold(0.0, f64::max);
        let rivals = others.filter(|&other| tables.together(own, other) >= most - NEAR_TIE);
        rivals.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    };
    let nearest = Vec::from_iter((0..level).filter_map(nearest));
    let pair = |own: usize| [own.min(nearest[own]), own.max(nearest[own])];
    let pairs = Vec::from_iter(BTreeSet::from_iter((0..nearest.len()).map(pair)));
    let contrasts = run.map(pairs.len(), |(), at| {
        let side = |cluster: &usize| pairs[at].iter().position(|own| own == cluster);
        let sides = Vec::from_iter(clusters.iter().map(side));
        let [a, b] = pairs[at].map(|own| of(&[own]).len());
        let is_same = |&step: &usize| {
            steps[step].sizes == [a.max(b), a.min(b)] && {
                let own = levels.sides(step + 2);
                own == sides || own.iter().zip(&sides).all(|(a, b)| *a == b.map(|side| 1 - side))
            }
        };
        let known = (0..level - 1).find(is_same).map(|step| steps[step].contrast.clone());
        known.map_or_else(|| judge.contrast(&sides, 0.0), Ok)
    })?;
    let contrast =
        |own: usize| contrasts[pairs.partition_point(|&other| other < pair(own))].clone();
    let neighbours = (0..nearest.len()).map(|own| (nearest[own], contrast(own))).collect();
    // Beyond the default, the tested runs may never part a sample's cluster from its rival.
    let untested = trees.iter().filter(|_| level > levels.default).map(|own| &own.untested[..]);
    let voters = Vec::from_iter(runs.iter().copied().chain(untested));
    let votes = Tables::new(&voters, &members);
    let mut confidence = run.map(rows.len(), |(), sample| Ok(votes.confidence(sample)))?;
    // A sample that lacks what parts two clusters can follow the same noise in every run.
    let pairs =
        (0..tables.clusters).flat_map(|second| (0..second).map(move |first| [first, second]));
    for pair in pairs.filter(|_| study.has_holes) {
        let rows = of(&pair);
        let sides = Vec::from_iter(rows.iter().map(|&row| usize::from(clusters[row] == pair[1])));
        let split = study.subset(&rows, None, run)?.weighted(run)?.partly_seen(&sides, run)?;
        for (&row, coverage) in rows.iter().zip(split.into_iter().flat_map(|own| own.coverage)) {
            confidence[row] = confidence[row].min(coverage / ENOUGH_SEEN);
        }
    }
    Ok(Description {
        confidence,
        stability: (0..tables.clusters).map(|cluster| tables.stability(cluster)).collect(),
        picture: picture(scores, &means, run)?,
        neighbours,
        steps,
        checks,
        apart,
    })
}

/// On the leading components of the clusters' means. Where those leave a direction open, on the
/// samples' own.
fn picture(scores: Samples<'_>, means: &[Vec<f64>], run: &Run) -> Result<[Vec<f64>; 2]> {
    let axes = scores.features();
    if axes == 0 {
        return Ok(Default::default());
    }
    let (count, variances) = (means.len() as f64, scores.moments().1);
    let centre = Vec::from_iter(
        (0..axes).map(|axis| means.iter().map(|own| own[axis]).sum::<f64>() / count),
    );
    let spread = |a: usize, b: usize| {
        let between =
            means.iter().map(|own| (own[a] - centre[a]) * (own[b] - centre[b])).sum::<f64>();
        between / count + if a == b { 1e-6 * variances[a] } else { 0.0 }
    };
    let (_, plane) = eigen::leading(Points::from_fn(axes, axes, spread)?, 2, run)?;
    Ok([0, 1].map(|side| {
        let weights = if side < plane.ncols() { 0..axes } else { 0..0 };
        let place = |sample| {
            weights.clone().map(|axis| plane[(axis, side)] * scores.get(sample, axis)).sum()
        };
        (0..scores.count()).map(place).collect()
    }))
}
