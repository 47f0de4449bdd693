//! How well some clusters agree with the runs, and how well each sample and cluster does.
//!
//! A run is a label for each sample: its cluster from 1, or 0 if it was left out.

use crate::{Result, Run};

pub(super) fn sizes(labels: impl Iterator<Item = usize> + Clone) -> Vec<usize> {
    let mut sizes = vec![0; labels.clone().max().map_or(0, |last| last + 1)];
    labels.for_each(|label| sizes[label] += 1);
    sizes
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

/// Among the samples that the run has.
pub(super) fn adjusted_rand(clusters: &[usize], labels: &[u32]) -> f64 {
    let pairs = clusters.iter().zip(labels).map(|(&own, &label)| (own, label as usize));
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
    trees: &'a [&'a [u32]],
    members: &'a [Option<usize>],
    pub clusters: usize,
    /// By run, then by its label, then by cluster. Label 0 has the sums over all the others.
    counts: Vec<Vec<Vec<f64>>>,
}

impl<'a> Tables<'a> {
    /// `members` has the cluster of each sample that has one.
    pub fn new(trees: &'a [&'a [u32]], members: &'a [Option<usize>]) -> Self {
        let clusters = members.iter().flatten().max().map_or(0, |last| last + 1);
        let table = |labels: &&[u32]| {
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
        let runs = self.trees.iter().zip(&self.counts).filter(move |own| own.0[sample] > 0);
        runs.map(move |(tree, table)| {
            (table[tree[sample] as usize][cluster] - itself) / (table[0][cluster] - itself).max(1.0)
        })
    }

    /// The cluster that a sample is most often with.
    pub fn closest(&self, sample: usize) -> usize {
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

    /// The runs, with their clusters joined where they lie mostly in the same one of these.
    pub fn coarsened(&self) -> Vec<Vec<u32>> {
        let coarsen = |(labels, table): (&&[u32], &Vec<Vec<f64>>)| {
            let home = |row: &Vec<f64>| (0..row.len()).max_by(|&a, &b| row[a].total_cmp(&row[b]));
            let mut homes = Vec::from_iter(table.iter().flat_map(home).map(|own| own as u32 + 1));
            homes[0] = 0;
            labels.iter().map(|&label| homes[label as usize]).collect()
        };
        self.trees.iter().zip(&self.counts).map(coarsen).collect()
    }

    /// The share of pairs with a sample from each of two clusters that the runs keep together.
    pub fn together(&self, a: usize, b: usize) -> f64 {
        let pairs = |row: &Vec<f64>| row[a] * row[b];
        let kept: f64 = self.counts.iter().flat_map(|table| &table[1..]).map(pairs).sum();
        kept / self.counts.iter().map(|table| pairs(&table[0])).sum::<f64>().max(1.0)
    }
}
