//! The runs: tested trees of some of the samples, on some of the features.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use super::{Plan, islands};
use crate::analysis::{Detail, Question, Verdict, analyse, node_level};
use crate::prepare::{Study, Variant, Variants};
use crate::projection::Test;
use crate::statistic::k_means;
use crate::{Result, Run, Samples, Seed};

const GOLDEN: f64 = 0.618_033_988_749_895;
/// A run leaves out one of so many parts of the samples, and so many runs in a row leave out each once.
pub const FOLDS: usize = 10;
/// Runs on data with more values take turns, for the sake of memory.
pub const MOST_SIDE_BY_SIDE: usize = 20_000_000;

/// The untested partition has up to so many clusters, or twice as many as the tests found.
const MOST_UNTESTED: usize = 10;
const SAMPLES_A_CLUSTER: usize = 4;

pub struct Tree {
    /// Each sample's cluster, from 1. It is 0 for those that the run left out.
    pub tested: Vec<u32>,
    /// The same by k-means, which shows what lies beyond the tests' reach.
    pub untested: Vec<u32>,
    /// How many clusters it has if it stops at each split that skew could make.
    pub clear_clusters: usize,
    pub is_on_scores: bool,
    /// Whether each sample's mean was taken away.
    pub is_levelled: bool,
}

impl Tree {
    pub fn clusters(&self) -> usize {
        self.tested.iter().max().map_or(0, |&last| last as usize)
    }
}

/// The runs with these `numbers`. Each depends on its number alone, so ranges that are grown apart can
/// be joined.
pub fn grow(
    study: &Study<'_>,
    plan: Plan<'_>,
    numbers: Range<usize>,
    run: &Run,
) -> Result<Vec<Tree>> {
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
    plan: Plan<'a>,
    rows: &'a [usize],
    variants: Variants<'a>,
}

impl Grower<'_> {
    fn tree(&self, number: usize, run: &Run) -> Result<Tree> {
        let root = self.samples(number);
        let is_on_scores = self.variants.has_scores() && number / 2 % 2 == 1;
        let is_levelled = self.variants.can_level && number % 2 == 1;
        let variant = Variant { width: evenly(number, GOLDEN), is_on_scores, is_levelled };
        let overview = self.plan.overview.filter(|_| self.plan.test == Test::Unimodal);
        let (islands, alpha) = match overview {
            Some(own) => islands::find(self.study, &own.of(self.study), self.plan, &root, run)?,
            None => (vec![root.clone()], self.plan.alpha),
        };
        let found = self.variants.with(variant, |study| {
            run.map(islands.len(), |(), at| {
                let alpha = node_level(alpha, islands[at].len(), root.len());
                let settings = Plan { alpha, ..self.plan }.settings(Detail::Sides);
                analyse(study, &settings, &Question::Divide, islands[at].clone(), run)
            })
        })?;
        let (mut tested, mut clusters) = (vec![0; self.rows.len()], 0);
        for (rows, found) in islands.iter().zip(&found) {
            let labels = rows.iter().zip(&found.clusters);
            labels.for_each(|(&row, &own)| tested[row] = (clusters + own + 1) as u32);
            clusters += found.clusters.iter().max().map_or(0, |last| last + 1);
        }
        let most = MOST_UNTESTED.max(2 * clusters).min(root.len() / SAMPLES_A_CLUSTER) as f64;
        // From 2 to the most, on a log scale.
        let k = (1.5 * ((most + 0.5) / 1.5).powf(evenly(number, SQRT_2))).round() as usize;
        let own = found[0].nodes[0].outcome.as_ref().and_then(|own| own.scores.as_deref());
        let scores = match overview.filter(|_| islands.len() > 1) {
            Some(overview) => overview.scores.with_rows(&root),
            None => Samples::new(own.unwrap_or_default(), root.len(), &self.rows[..root.len()]),
        };
        let mut stream = Seed { words: self.plan.seed, test: 1 }.stream(number as u64);
        let mut untested = vec![0; self.rows.len()];
        let labels = root.iter().zip(k_means::of_many(scores, k, &mut stream, run)?);
        labels.for_each(|(&row, own)| untested[row] = own as u32 + 1);
        let clear_clusters =
            found.iter().map(|own| own.leaves(|_, split| !split.touches).len()).sum();
        Ok(Tree { tested, untested, clear_clusters, is_on_scores, is_levelled })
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
}

/// From 0 to 1. Irrational steps cover that more evenly than chance would.
fn evenly(number: usize, step: f64) -> f64 {
    (0.5 + number as f64 * step).fract()
}
