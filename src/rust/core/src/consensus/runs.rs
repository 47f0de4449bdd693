//! The runs: tested trees of some of the samples, on some of the features.

use std::ops::Range;

use rand::RngExt;

use super::Plan;
use crate::analysis::{Detail, Question, Verdict, analyse};
use crate::prepare::{Study, Variant, Variants};
use crate::projection::Test;
use crate::projection::cutter::GAP;
use crate::{Result, Run, Seed};

/// A run leaves out one of so many parts of the samples, and so many runs in a row leave out each once.
pub const FOLDS: usize = 10;
/// Runs on data with more values take turns, for the sake of memory.
const MOST_SIDE_BY_SIDE: usize = 20_000_000;

pub struct Tree {
    /// Each sample's cluster, from 1. It is 0 for those that the run left out.
    pub labels: Vec<u32>,
    /// Whether its first split could come from skew alone.
    pub may_be_skew: bool,
    pub is_on_scores: bool,
    /// Whether each sample's mean was taken away.
    pub is_levelled: bool,
}

/// The runs with these `numbers`. Each depends on its number alone, so ranges that are grown apart can
/// be joined.
pub fn grow(study: &Study<'_>, plan: Plan, numbers: Range<usize>, run: &Run) -> Result<Vec<Tree>> {
    let rows = Vec::from_iter(0..study.count());
    let is_clustered = |line: &Study<'_>| {
        let found = analyse(
            line,
            &plan.settings(Detail::Sides),
            &Question::Split(None),
            rows.clone(),
            run,
        )?;
        Ok(found.nodes[0].verdict == Verdict::Significant)
    };
    let variants = Variants::new(study, &rows, plan.test == Test::Pursuit, is_clustered, run)?;
    let grower = Grower { study, plan, rows: &rows, variants };
    run.expect_work(numbers.len() as u64);
    let grow = |number: usize| grower.tree(number, run).inspect(|_| run.finish_work(1));
    if grower.variants.size() > MOST_SIDE_BY_SIDE {
        return numbers.map(grow).collect();
    }
    run.map(numbers.len(), |(), at| grow(numbers.start + at))
}

struct Grower<'a> {
    study: &'a Study<'a>,
    plan: Plan,
    rows: &'a [usize],
    variants: Variants<'a>,
}

impl Grower<'_> {
    fn tree(&self, number: usize, run: &Run) -> Result<Tree> {
        let (root, settings) = (self.samples(number), self.plan.settings(Detail::Sides));
        let is_on_scores = self.variants.has_scores() && number / 2 % 2 == 1;
        let is_levelled = self.variants.can_level && number % 2 == 1;
        let variant = Variant { width: self.width(number), is_on_scores, is_levelled };
        let found = self.variants.with(variant, |study| {
            analyse(study, &settings, &Question::Divide, root.clone(), run)
        })?;
        let mut labels = vec![0; self.rows.len()];
        root.iter()
            .zip(&found.clusters)
            .for_each(|(&row, &cluster)| labels[row] = cluster as u32 + 1);
        let touches =
            found.nodes[0].outcome.as_ref().and_then(|own| own.p_gap).is_some_and(|p| p >= GAP);
        Ok(Tree {
            labels,
            may_be_skew: touches && self.variants.has_scores() && !is_on_scores,
            is_on_scores,
            is_levelled,
        })
    }

    /// Every batch loses the same share.
    fn samples(&self, number: usize) -> Vec<usize> {
        let mut rows = self.rows.to_vec();
        Seed { words: self.plan.seed, test: 0 }.stream((number / FOLDS) as u64).shuffle(&mut rows);
        rows.sort_by_key(|&row| self.study.batch.map(|batch| batch[row]));
        let kept = rows.into_iter().enumerate().filter(|(at, _)| at % FOLDS != number % FOLDS);
        let mut kept: Vec<usize> = kept.map(|own| own.1).collect();
        kept.sort_unstable();
        kept
    }

    /// From 0 to 1. Steps of the golden ratio cover that more evenly than chance would.
    fn width(&self, number: usize) -> f64 {
        let start: f64 = Seed { words: self.plan.seed, test: 1 }.stream(0).uniform.random();
        (start + number as f64 * (1.25_f64.sqrt() - 0.5)).fract()
    }
}
