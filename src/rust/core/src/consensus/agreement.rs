//! The clusters that agree best with all the runs, and how well each sample and cluster does.
//!
//! Nothing here holds a number for every pair of samples.

use std::cmp::Reverse;

use super::Tree;
use crate::projection::LEAST_SIDE;
use crate::{Result, Run, Seed};

/// About so many samples stand for all, while the clusters are chosen.
const MOST_LINKED: usize = 1000;
/// Each cluster of each run has at least so many among them, so that rare ones are not lost.
const LEAST_LINKED: usize = 2 * LEAST_SIDE;

/// Each sample's cluster, from 0 for the largest.
pub fn clusters(trees: &[Tree], run: &Run) -> Result<Vec<usize>> {
    let count = trees[0].labels.len();
    if !are_split(trees) {
        return Ok(vec![0; count]);
    }
    let linked = representatives(trees);
    let mut members = vec![None; count];
    linked
        .iter()
        .zip(best_cut(trees, &linked, run)?)
        .for_each(|(&at, own)| members[at] = Some(own));
    // No test could have split off fewer. The second pass lets all samples have a say.
    for _ in 0..2 {
        let sizes = sizes(members.iter().flatten().copied());
        let least = LEAST_SIDE.min(sizes.iter().copied().max().unwrap_or(0));
        members.iter_mut().for_each(|own| *own = own.filter(|&cluster| sizes[cluster] >= least));
        let tables = Tables::new(trees, &members);
        members = run.map(count, |(), sample| Ok(Some(tables.closest(sample))))?;
    }
    let clusters: Vec<usize> = members.into_iter().flatten().collect();
    let sizes = sizes(clusters.iter().copied());
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by_key(|&cluster| {
        (Reverse(sizes[cluster]), clusters.iter().position(|&own| own == cluster))
    });
    Ok(clusters.iter().filter_map(|cluster| order.iter().position(|own| own == cluster)).collect())
}

/// Whether there is more than one cluster. Half of the runs must split, and so must a quarter of those
/// on normal scores, which skew cannot fool. Those can miss a gap, so half of the others may show one.
fn are_split(trees: &[Tree]) -> bool {
    let share = |among: fn(&Tree) -> bool, votes: fn(&Tree) -> bool| {
        let own = || trees.iter().filter(|tree| among(tree));
        own().filter(|tree| tree.labels.contains(&2) && votes(tree)).count() as f64
            / own().count() as f64
    };
    share(|_| true, |_| true) >= 0.5 && share(|tree| tree.is_on_scores, |_| true) >= 0.25
        || share(|tree| !tree.is_on_scores, |tree| !tree.may_be_skew) >= 0.5
}

fn sizes(labels: impl Iterator<Item = usize> + Clone) -> Vec<usize> {
    let mut sizes = vec![0; labels.clone().max().map_or(0, |last| last + 1)];
    labels.for_each(|label| sizes[label] += 1);
    sizes
}

fn representatives(trees: &[Tree]) -> Vec<usize> {
    let mut samples = Vec::from_iter(0..trees[0].labels.len());
    Seed::fixed(0).stream(0).shuffle(&mut samples);
    let mut chosen = vec![false; samples.len()];
    samples.iter().take(MOST_LINKED).for_each(|&sample| chosen[sample] = true);
    for Tree { labels, .. } in trees {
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

/// For each of the `rows`, the share of runs that kept it with each of the later ones.
pub fn shares_together(trees: &[&[u32]], rows: &[usize], run: &Run) -> Result<Vec<f64>> {
    let by_row =
        Vec::from_iter(rows.iter().map(|&row| Vec::from_iter(trees.iter().map(|own| own[row]))));
    let share = |a: &[u32], b: &[u32]| {
        let count = |(with, both): (u32, u32), (&a, &b): (&u32, &u32)| {
            (with + u32::from(a == b && a > 0), both + u32::from(a.min(b) > 0))
        };
        let (with, both) = a.iter().zip(b).fold((0, 0), count);
        f64::from(with) / f64::from(both.max(1))
    };
    let later =
        |at: usize| Vec::from_iter(by_row[at + 1..].iter().map(|other| share(&by_row[at], other)));
    Ok(run.map(rows.len(), |(), at| Ok(later(at)))?.concat())
}

/// A cut of the average-linkage tree on those shares. The best has the highest mean adjusted Rand index
/// to the runs (Fritsch and Ickstadt 2009). But a near tie would make the number of clusters a matter
/// of chance, so a coarser cut is taken if it is as good in a third of the runs that split.
fn best_cut(trees: &[Tree], rows: &[usize], run: &Run) -> Result<Vec<usize>> {
    let labels: Vec<&[u32]> = trees.iter().map(|tree| &tree.labels[..]).collect();
    let mut apart: Vec<f64> =
        shares_together(&labels, rows, run)?.iter().map(|share| 1.0 - share).collect();
    let tree = kodama::linkage(&mut apart, rows.len(), kodama::Method::Average);
    // Stray samples take clusters of their own, which leaves fewer for the true ones.
    let most = labels.iter().flat_map(|own| own.iter()).max().map_or(2, |&most| 3 * most as usize);
    let cut = |clusters: usize| {
        let (mut home, mut next) = (vec![0; 2 * rows.len() - 1], 1);
        for (number, step) in tree.steps().iter().enumerate().rev() {
            let (own, is_cut) = (home[rows.len() + number], next < clusters);
            (home[step.cluster1], home[step.cluster2]) = (own, if is_cut { next } else { own });
            next += usize::from(is_cut);
        }
        home.truncate(rows.len());
        home
    };
    let merits = run.map(most.min(rows.len()) - 1, |(), at| {
        let cut = cut(at + 2);
        let with = |own: &&[u32]| {
            adjusted_rand(cut.iter().zip(rows).map(|(&a, &row)| (a, own[row] as usize)))
        };
        Ok(Vec::from_iter(labels.iter().filter(|own| own.contains(&2)).map(with)))
    })?;
    let total = |merits: &Vec<f64>| merits.iter().sum::<f64>();
    let best = merits.iter().max_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or(&merits[0]);
    let holds_up = |own: &Vec<f64>| {
        3 * own.iter().zip(best).filter(|(own, best)| own >= best).count() >= best.len()
    };
    Ok(cut(merits.iter().position(holds_up).unwrap_or(0) + 2))
}

/// Of each sample's cluster and its label in a run, unless that left it out.
fn adjusted_rand(pairs: impl Iterator<Item = (usize, usize)> + Clone) -> f64 {
    let pairs = pairs.filter(|pair| pair.1 > 0);
    let width = pairs.clone().map(|pair| pair.1).max().unwrap_or(0) + 1;
    let together = |cell: &dyn Fn((usize, usize)) -> usize| {
        sizes(pairs.clone().map(cell)).iter().map(|&size| (size * size - size) as f64).sum::<f64>()
    };
    let (first, second) = (together(&|pair| pair.0), together(&|pair| pair.1));
    let chance = first * second / together(&|_| 0).max(1.0);
    let room = (first + second) / 2.0 - chance;
    if room > 0.0 { (together(&|pair| pair.0 * width + pair.1) - chance) / room } else { 0.0 }
}

/// The cross-table of each run with the clusters.
pub struct Tables<'a> {
    trees: &'a [Tree],
    members: &'a [Option<usize>],
    pub clusters: usize,
    /// By run, then by its label, then by cluster. Label 0 has the sums over all the others.
    counts: Vec<Vec<Vec<f64>>>,
}

impl<'a> Tables<'a> {
    /// `members` has the cluster of each sample that has one.
    pub fn new(trees: &'a [Tree], members: &'a [Option<usize>]) -> Self {
        let clusters = members.iter().flatten().max().map_or(0, |last| last + 1);
        let table = |Tree { labels, .. }: &Tree| {
            let mut table =
                vec![vec![0.0; clusters]; labels.iter().max().map_or(0, |&last| last as usize) + 1];
            for (&label, cluster) in labels.iter().zip(members) {
                if let Some(cluster) = cluster.filter(|_| label > 0) {
                    table[label as usize][cluster] += 1.0;
                    table[0][cluster] += 1.0;
                }
            }
            table
        };
        Self { trees, members, clusters, counts: trees.iter().map(table).collect() }
    }

    /// For each run that has the sample: the share of the cluster's other members that it is with.
    fn shares(&self, sample: usize, cluster: usize) -> impl Iterator<Item = f64> {
        let itself = f64::from(u8::from(self.members[sample] == Some(cluster)));
        let runs = self.trees.iter().zip(&self.counts).filter(move |own| own.0.labels[sample] > 0);
        runs.map(move |(tree, table)| {
            (table[tree.labels[sample] as usize][cluster] - itself)
                / (table[0][cluster] - itself).max(1.0)
        })
    }

    /// The cluster that a sample is most often with.
    fn closest(&self, sample: usize) -> usize {
        let with = |cluster: usize| (self.shares(sample, cluster).sum::<f64>(), cluster);
        (0..self.clusters)
            .rev()
            .map(with)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0, |best| best.1)
    }

    /// How one-sided the runs are between a sample's own cluster and its strongest rival. A run that
    /// does not part the two has no say.
    pub fn confidence(&self, sample: usize) -> f64 {
        let Some(own) = self.members[sample] else { return 0.0 };
        let against = |rival: usize| {
            let leads = self
                .shares(sample, own)
                .zip(self.shares(sample, rival))
                .map(|(own, rival)| own - rival);
            let (lead, all) =
                leads.fold((0.0, 0.0), |(lead, all), one| (lead + one, all + one.abs()));
            if all > 0.0 { (lead / all).max(0.0) } else { 0.0 }
        };
        let rivals = (0..self.clusters).filter(|&cluster| cluster != own);
        // Of a single cluster: the share of it that the sample stays with.
        let alone =
            || self.shares(sample, own).sum::<f64>() / self.shares(sample, own).count() as f64;
        rivals.map(against).reduce(f64::min).unwrap_or_else(alone)
    }

    /// A cluster's mean Jaccard index with the most similar cluster of each run (Hennig 2007).
    pub fn stability(&self, cluster: usize) -> f64 {
        let best = |table: &Vec<Vec<f64>>| {
            let jaccard = |row: &Vec<f64>| {
                row[cluster] / (row.iter().sum::<f64>() + table[0][cluster] - row[cluster])
            };
            table[1..].iter().map(jaccard).fold(0.0, f64::max)
        };
        self.counts.iter().map(best).sum::<f64>() / self.counts.len() as f64
    }

    /// The share of pairs with a sample from each of two clusters that the runs keep together.
    pub fn together(&self, a: usize, b: usize) -> f64 {
        let pairs = |row: &Vec<f64>| row[a] * row[b];
        let kept: f64 = self.counts.iter().flat_map(|table| &table[1..]).map(pairs).sum();
        kept / self.counts.iter().map(|table| pairs(&table[0])).sum::<f64>().max(1.0)
    }
}
