//! Nested clusters for every number of them, and the number that the tests support.

use std::cmp::Reverse;

use super::Tree;
use super::agreement::{Tables, adjusted_rand, shares_together, sizes};
use crate::projection::LEAST_SIDE;
use crate::{Result, Run, Seed};

/// About so many samples stand for all in the tree.
const MOST_LINKED: usize = 1000;
/// Each cluster of each run has at least so many among them, so that rare ones are not lost.
const LEAST_LINKED: usize = 2 * LEAST_SIDE;
/// Fewer samples are strays, and no side of a split.
const LEAST_CLUSTER: usize = LEAST_SIDE - 1;
/// A core is samples that are apart in at most this share of the partitions. A sample's likeness to a
/// whole side would be thinned by all the other clusters there.
const CORE: f64 = 0.5;
/// The levels go on to so many clusters, and to twice the default.
const LEAST_LEVELS: usize = 8;

/// Level k has k clusters. It comes from level k - 1 by one split, whose second side is cluster k - 1.
pub struct Levels {
    finest: Vec<usize>,
    /// The cluster from which each was split.
    parents: Vec<usize>,
    pub default: usize,
}

impl Levels {
    /// They go on to the `wanted` one too, where the samples allow.
    pub fn new(trees: &[Tree], wanted: usize, run: &Run) -> Result<Self> {
        let partitions =
            Vec::from_iter(trees.iter().flat_map(|own| [&own.tested[..], &own.untested]));
        let (linked, least) = (representatives(trees), clear_clusters(trees));
        let shares = shares_together(&partitions, &linked, run)?;
        let mut apart = Vec::from_iter(shares.iter().map(|share| 1.0 - share));
        let tree = kodama::linkage(&mut apart, linked.len(), kodama::Method::Average);
        let mut own = Self { finest: vec![0; partitions[0].len()], parents: vec![0], default: 1 };
        let most_tested = trees.iter().map(Tree::clusters).max().filter(|_| are_split(trees));
        let last = |default: usize| LEAST_LEVELS.max(2 * default).max(wanted);
        // The cluster that each branch of the tree stands for.
        let (mut homes, mut best) = (vec![None; 2 * linked.len() - 1], f64::NEG_INFINITY);
        homes[2 * linked.len() - 2] = Some(0);
        for (number, step) in tree.steps().iter().enumerate().rev() {
            let Some(home) = homes[linked.len() + number] else { continue };
            if step.dissimilarity <= 0.0
                || own.count() >= last(own.default).max(most_tested.unwrap_or(0))
            {
                break;
            }
            let branches = [step.cluster1, step.cluster2];
            let rows = |branch: usize| {
                let rows = parts(tree.steps(), branch, -1.0).into_iter().map(|at| linked[at]);
                Vec::from_iter(rows.filter(|&row| own.finest[row] == home))
            };
            let wholes = branches.map(rows);
            let cores = [0, 1].map(|side| {
                let each = parts(tree.steps(), branches[side], CORE).into_iter().map(rows);
                let large = Vec::from_iter(each.filter(|own| own.len() >= LEAST_CLUSTER));
                if large.is_empty() { vec![wholes[side].clone()] } else { large }
            });
            if !own.split(home, &cores, &partitions, run)? {
                homes[branches[usize::from(wholes[1].len() > wholes[0].len())]] = Some(home);
                continue;
            }
            (homes[branches[0]], homes[branches[1]]) = (Some(home), Some(own.count() - 1));
            // The best agrees most with the tested clusters (Fritsch and Ickstadt 2009).
            let rand = |(): &mut (), at: usize| Ok(adjusted_rand(&own.finest, &trees[at].tested));
            let merit: f64 = run.map(most_tested.map_or(0, |_| trees.len()), rand)?.iter().sum();
            if own.count() <= least || most_tested.is_some() && merit > best {
                own.default = own.count();
            }
            best = best.max(merit);
        }
        let count = own.count().min(last(own.default));
        own.finest = own.at(count);
        own.parents.truncate(count);
        Ok(own)
    }

    /// Each sample of the `cluster` goes to the side of the core that it is most often with. False if
    /// that would leave a side too small.
    fn split(
        &mut self,
        cluster: usize,
        cores: &[Vec<Vec<usize>>; 2],
        partitions: &[&[u32]],
        run: &Run,
    ) -> Result<bool> {
        if cores.iter().flatten().any(|core| core.len() < LEAST_CLUSTER) {
            return Ok(false);
        }
        let mut members = vec![None; self.finest.len()];
        for (number, core) in cores.iter().flatten().enumerate() {
            core.iter().for_each(|&row| members[row] = Some(number));
        }
        let tables = Tables::new(partitions, &members);
        let rows = Vec::from_iter((0..members.len()).filter(|&row| self.finest[row] == cluster));
        let moved =
            Vec::from_iter(rows.iter().filter(|&&row| tables.closest(row) >= cores[0].len()));
        let is_split = moved.len().min(rows.len() - moved.len()) >= LEAST_CLUSTER;
        if is_split {
            moved.into_iter().for_each(|&row| self.finest[row] = self.parents.len());
            self.parents.push(cluster);
        }
        run.check().map(|()| is_split)
    }

    pub fn count(&self) -> usize {
        self.parents.len()
    }

    fn at(&self, level: usize) -> Vec<usize> {
        let mut homes = Vec::from_iter(0..self.count());
        (level..self.count()).for_each(|own| homes[own] = homes[self.parents[own]]);
        self.finest.iter().map(|&own| homes[own]).collect()
    }

    /// Each sample's cluster at a level, from 0 for the largest.
    pub fn clusters(&self, level: usize) -> Vec<usize> {
        let clusters = self.at(level);
        let (sizes, mut order) = (sizes(clusters.iter().copied()), Vec::from_iter(0..level));
        order.sort_by_cached_key(|&cluster| {
            (Reverse(sizes[cluster]), clusters.iter().position(|&own| own == cluster))
        });
        let mut numbers = vec![0; level];
        order.into_iter().enumerate().for_each(|(number, cluster)| numbers[cluster] = number);
        clusters.into_iter().map(|own| numbers[own]).collect()
    }

    /// Each sample's side of the split that made a level, if it has one.
    pub(super) fn sides(&self, level: usize) -> Vec<Option<usize>> {
        let pair = [self.parents[level - 1], level - 1];
        self.at(level).iter().map(|own| pair.iter().position(|side| side == own)).collect()
    }

    /// The level that made the cluster which this one splits. It is 1 for the first split.
    pub(super) fn above(&self, level: usize) -> usize {
        let cluster = self.parents[level - 1];
        let made = |&own: &usize| own == cluster || self.parents[own] == cluster;
        (1..level - 1).rfind(made).map_or(1, |own| own + 1)
    }
}

/// Half of the runs must split, and so must a quarter of any on normal scores, which skew cannot fool.
fn are_split(trees: &[Tree]) -> bool {
    let on_scores = || trees.iter().filter(|tree| tree.is_on_scores);
    2 * trees.iter().filter(|tree| tree.clusters() > 1).count() >= trees.len()
        && 4 * on_scores().filter(|tree| tree.clusters() > 1).count() >= on_scores().count()
}

/// Normal scores flatten a rare or nested group. So the clusters that half of the other runs find
/// beyond any skew need no consent of theirs.
fn clear_clusters(trees: &[Tree]) -> usize {
    let plain = trees.iter().filter(|tree| !tree.is_on_scores);
    let mut counts = Vec::from_iter(plain.map(|tree| tree.clear_clusters));
    counts.sort_unstable();
    if counts.len() < trees.len() { counts[counts.len() / 2] } else { 1 }
}

/// The largest branches within one that are no higher than `height`. Below 0, those are its leaves.
fn parts(steps: &[kodama::Step<f64>], branch: usize, height: f64) -> Vec<usize> {
    let (mut waiting, mut parts) = (vec![branch], Vec::new());
    while let Some(next) = waiting.pop() {
        let step = next.checked_sub(steps.len() + 1).map(|at| &steps[at]);
        match step.filter(|own| own.dissimilarity > height) {
            Some(step) => waiting.extend([step.cluster1, step.cluster2]),
            None => parts.push(next),
        }
    }
    parts
}

fn representatives(trees: &[Tree]) -> Vec<usize> {
    let mut samples = Vec::from_iter(0..trees[0].tested.len());
    Seed::fixed(0).stream(0).shuffle(&mut samples);
    let mut chosen = vec![false; samples.len()];
    samples.iter().take(MOST_LINKED).for_each(|&sample| chosen[sample] = true);
    for Tree { tested: labels, .. } in trees {
        let own = |sample: usize| labels[sample] as usize;
        let mut have = vec![0; (0..labels.len()).map(own).max().unwrap_or(0) + 1];
        (0..labels.len())
            .filter(|&sample| chosen[sample])
            .for_each(|sample| have[own(sample)] += 1);
        for &sample in &samples {
            if !chosen[sample] && own(sample) > 0 && have[own(sample)] < LEAST_LINKED {
                (chosen[sample], have[own(sample)]) = (true, have[own(sample)] + 1);
            }
        }
    }
    (0..chosen.len()).filter(|&sample| chosen[sample]).collect()
}
