//! How well each gene tells the two sides of a split apart, within batches.
//!
//! Both measures are the coefficient of the side in a least-squares fit on the design: of the values
//! for the difference, and of their ranks for the AUC. Each is thus a weighted sum over the samples,
//! to which zeros add nothing.

pub mod clusters;

use std::iter::Peekable;
use std::ops::Range;

use rand::{Rng, RngExt};
use rand_distr::{Binomial, Distribution};
use rayon::prelude::*;

use crate::prepare::counts::{Counts, median};
use crate::prepare::{Data, Design};
use crate::{Result, Run, Samples, Seed};

/// The genes that are gathered at a time.
const BLOCK: usize = 256;

#[derive(Clone, Copy)]
pub enum Values<'a> {
    Dense(Samples<'a>),
    /// Taken as they are; the depths are not read.
    Sparse(Counts<'a>),
    /// Thinned until both sides have the same depths, and then taken as log2(1 + count / size),
    /// where a size is a depth over the median depth.
    Counted(Counts<'a>),
}

impl<'a> Values<'a> {
    /// Packed values are counts only if they are `raw`.
    pub fn of(data: Data<'a>, raw: bool) -> Self {
        match data {
            Data::Measured(samples) => Self::Dense(samples),
            Data::Counted(counts, _) if raw => Self::Counted(counts),
            Data::Counted(counts, _) => Self::Sparse(counts),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Marker {
    pub means: [f64; 2],
    /// The chance that a sample of side 0 exceeds one of side 1 in its batch. Ties count half.
    pub auc: f64,
}

/// A gene's values that are not zero, with their samples, batch after batch.
type Entries = Vec<(f64, u32)>;

/// One for each gene. `None` if the sides cannot be told from the design.
pub fn of_split(
    values: Values<'_>,
    design: &Design,
    sides: &[usize],
    run: &Run,
) -> Result<Option<Vec<Marker>>> {
    let Some(weights) = Weights::new(design, sides) else { return Ok(None) };
    let (genes, depths) = match values {
        Values::Dense(samples) => (samples.features(), None),
        Values::Sparse(counts) => (counts.features, None),
        Values::Counted(counts) => (counts.features, Some(counts.depths)),
    };
    let depth = depths.map(median);
    let matched = depths.map_or(Vec::new(), |depths| matched_depths(depths, design, sides));
    let mut random = Seed::fixed(0).stream(0).uniform;
    let mut read = |sample: usize, value: f64| match depths {
        Some(depths) => {
            thin(value, matched[sample] / depths[sample], &mut random) / matched[sample]
        }
        None => value,
    };
    let scale = |value: f64| depth.map_or(value, |depth| (1.0 + depth * value).log2());
    let mut unread: Vec<_> = match values {
        Values::Dense(_) => Vec::new(),
        Values::Sparse(counts) | Values::Counted(counts) => {
            counts.cells.iter().map(|cell| cell.counts().peekable()).collect()
        }
    };
    let mut markers = Vec::with_capacity(genes);
    for first in (0..genes).step_by(BLOCK) {
        let block = gather(values, &mut unread, first..genes.min(first + BLOCK), design, &mut read);
        let marker = |entries| run.check().map(|()| weights.marker(entries, scale));
        markers.extend(block.into_par_iter().map(marker).collect::<Result<Vec<_>>>()?);
    }
    Ok(Some(markers))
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

/// Takes these genes off the front of each sparse sample's `unread` ones. `read` makes a sample's
/// value of what is stored.
fn gather(
    values: Values<'_>,
    unread: &mut [Peekable<impl Iterator<Item = (usize, f64)>>],
    genes: Range<usize>,
    design: &Design,
    read: &mut impl FnMut(usize, f64) -> f64,
) -> Vec<Entries> {
    let mut gathered = vec![Entries::new(); genes.len()];
    for &sample in design.members.iter().flatten() {
        let mut add = |gene: usize, value: f64| {
            gathered[gene - genes.start].extend((value != 0.0).then_some((value, sample as u32)));
        };
        if let Values::Dense(samples) = values {
            genes.clone().for_each(|gene| add(gene, samples.get(sample, gene)));
            continue;
        }
        while let Some((gene, value)) = unread[sample].next_if(|entry| entry.0 < genes.end) {
            add(gene, read(sample, value));
        }
    }
    gathered
}

struct Weights<'a> {
    design: &'a Design,
    sides: &'a [usize],
    /// They sum a gene's values to its mean on either side. A batch weighs the same on both.
    means: Vec<f64>,
    /// They sum its values to the difference between the sides, beyond the covariates too.
    contrast: Vec<f64>,
}

impl<'a> Weights<'a> {
    fn new(design: &'a Design, sides: &'a [usize]) -> Option<Self> {
        let (mut means, mut total) = (vec![0.0; sides.len()], 0.0);
        for samples in &design.members {
            let upper = samples.iter().filter(|&&at| sides[at] == 1).count() as f64;
            let sizes = [samples.len() as f64 - upper, upper];
            let weight = sizes[0] * sizes[1] / samples.len() as f64;
            samples.iter().for_each(|&at| means[at] = weight / sizes[sides[at]]);
            total += weight;
        }
        means.iter_mut().for_each(|weight| *weight /= total);
        Some(Self { design, sides, means, contrast: design.contrast(sides)? })
    }

    fn marker(&self, mut entries: Entries, scale: impl Fn(f64) -> f64) -> Marker {
        let (mut means, mut difference, mut lead) = ([0.0; 2], 0.0, 0.0);
        let batch = |entry: &(f64, u32)| self.design.batch[entry.1 as usize];
        for own in entries.chunk_by_mut(|a, b| batch(a) == batch(b)) {
            own.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let size = self.design.members[batch(&own[0])].len() as f64;
            let (negative, zeros) =
                (own.partition_point(|one| one.0 < 0.0), size - own.len() as f64);
            let mut before = -(negative as f64);
            for tied in own.chunk_by(|a, b| a.0 == b.0) {
                // The mean rank of these, less that of the zeros.
                let rank = before + (tied.len() as f64 + zeros.copysign(tied[0].0)) / 2.0;
                let value = scale(tied[0].0);
                for at in tied.iter().map(|entry| entry.1 as usize) {
                    means[self.sides[at]] += self.means[at] * value;
                    difference += self.contrast[at] * value;
                    lead += self.contrast[at] * rank / size;
                }
                before += tied.len() as f64;
            }
        }
        if !self.design.covariates.is_empty() {
            let middle = (means[0] + means[1]) / 2.0;
            means = [middle + difference / 2.0, middle - difference / 2.0];
        }
        Marker { means, auc: (0.5 + lead).clamp(0.0, 1.0) }
    }
}
