//! The values of two sides, gene by gene, as markers compare them.

use rand::{Rng, RngExt};
use rand_distr::{Binomial, Distribution};
use rayon::prelude::*;

use super::counts::median;
use super::{Data, Design, Study, Subset};
use crate::{Result, Run, Seed};

/// The genes that are gathered at a time.
const BLOCK: usize = 256;

/// A gene's values that are not zero, with their samples, batch after batch. A hole is NaN.
pub type Entries = Vec<(f64, u32)>;

impl Subset<'_> {
    /// What `work` makes of each gene's entries, and of the function that brings them to their scale.
    ///
    /// Counts are thinned until both `sides` have the same depths. Their scale is log2(1 + count /
    /// size), where a size is a depth over the median depth.
    pub fn map_genes<T: Send>(
        &self,
        sides: &[usize],
        work: impl Fn(Entries, &dyn Fn(f64) -> f64) -> T + Sync,
        run: &Run,
    ) -> Result<Vec<T>> {
        let (samples, (cells, features)) =
            (self.samples(), self.data().packed().unwrap_or_default());
        let genes = samples.map_or(features, |own| own.features());
        let depths =
            if let Data::Counted(counts, _) = self.data() { Some(counts.depths) } else { None };
        let (depth, mut random) = (depths.map(median), Seed::fixed(0).stream(0).uniform);
        let matched =
            depths.map_or(Vec::new(), |depths| matched_depths(depths, &self.design, sides));
        let scale = |value: f64| depth.map_or(value, |depth| (1.0 + depth * value).log2());
        let mut unread = Vec::from_iter(cells.iter().map(|cell| cell.counts().peekable()));
        let mut found = Vec::with_capacity(genes);
        for first in (0..genes).step_by(BLOCK) {
            let mut block = vec![Entries::new(); BLOCK.min(genes - first)];
            let end = first + block.len();
            for &at in self.design.members.iter().flatten() {
                let mut add = |gene: usize, value: f64| {
                    block[gene - first].extend((value != 0.0).then_some((value, at as u32)));
                };
                if let Some(samples) = samples {
                    (first..end).for_each(|gene| add(gene, samples.get(at, gene)));
                    continue;
                }
                while let Some((gene, value)) = unread[at].next_if(|entry| entry.0 < end) {
                    let thinned = |depths: &[f64]| {
                        thin(value, matched[at] / depths[at], &mut random) / matched[at]
                    };
                    add(gene, depths.map_or(value, thinned));
                }
            }
            let of_gene = |entries| run.check().map(|()| work(entries, &scale));
            found.extend(block.into_par_iter().map(of_gene).collect::<Result<Vec<_>>>()?);
        }
        Ok(found)
    }
}

impl Study<'_> {
    /// Of counts, for each gene: how many samples of each of `count` clusters have it.
    pub fn samples_with_genes(
        &self,
        clusters: &[usize],
        count: usize,
        run: &Run,
    ) -> Result<Vec<Vec<f64>>> {
        let Data::Counted(counts, _) = self.data else { return Ok(Vec::new()) };
        let mut seen = vec![vec![0.0; count]; counts.features];
        for (cell, &cluster) in counts.cells.iter().zip(clusters) {
            run.check()?;
            cell.counts().for_each(|(gene, _)| seen[gene][cluster] += 1.0);
        }
        Ok(seen)
    }
}

/// A shallow sample has more zeros, so every gene would seem lower on the shallower side. Each
/// sample gets the depth of its counterpart, if that is less: the one of the same rank on the other
/// side of its batch.
fn matched_depths(depths: &[f64], design: &Design, sides: &[usize]) -> Vec<f64> {
    let mut matched = depths.to_vec();
    for mut samples in design.members.iter().cloned() {
        samples.sort_by(|&a, &b| depths[a].total_cmp(&depths[b]));
        let (first, second): (Vec<usize>, Vec<usize>) =
            samples.iter().partition(|&&at| sides[at] == 0);
        for (own, other) in [(&first, &second), (&second, &first)] {
            for (rank, &sample) in own.iter().enumerate() {
                let counterpart = other.get((2 * rank + 1) * other.len() / (2 * own.len()));
                matched[sample] = depths[sample].min(depths[*counterpart.unwrap_or(&sample)]);
            }
        }
    }
    matched
}

/// What is left of a count if each read is kept with this chance. A fraction counts as one read.
fn thin(count: f64, chance: f64, random: &mut impl Rng) -> f64 {
    if chance >= 1.0 {
        return count;
    } else if count <= 1.0 {
        return f64::from(random.random_bool(chance)) * count;
    }
    let Ok(kept) = Binomial::new(count as u64, chance) else { return count };
    let fraction = count.fract() > 0.0 && random.random_bool(chance);
    kept.sample(random) as f64 + f64::from(fraction) * count.fract()
}
