//! How well each gene tells the two sides of a split apart, within batches.
//!
//! Both measures are the coefficient of the side in a least-squares fit on the design: of the values
//! for the difference, and of their ranks for the AUC. Each is thus a weighted sum over the samples,
//! to which zeros add nothing.

pub mod clusters;

use crate::linalg::simd::dot_unpadded;
use crate::prepare::{Design, Entries, Subset};
use crate::{Result, Run};

/// A gene is compared only if so many samples of each side have it.
const LEAST_SEEN: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct Marker {
    pub means: [f64; 2],
    /// The chance that a sample of side 0 exceeds one of side 1 in its batch. Ties count half.
    pub auc: f64,
    /// The standard error of a gene that all samples have, over its own. 0 if it cannot be compared.
    pub precision: f64,
}

/// One for each gene. `None` if the sides cannot be told from the design.
pub fn of_split(subset: &Subset<'_>, sides: &[usize], run: &Run) -> Result<Option<Vec<Marker>>> {
    let Some(weights) = Weights::new(&subset.design, sides) else { return Ok(None) };
    let marker = |entries: Entries, scale: &dyn Fn(f64) -> f64| {
        if entries.iter().any(|entry| entry.0.is_nan()) {
            weights.marker_of_seen(entries).unwrap_or_default()
        } else {
            weights.marker(entries, scale)
        }
    };
    subset.map_genes(sides, marker, run).map(Some)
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

    /// Among the samples that have the gene.
    fn marker_of_seen(&self, mut entries: Entries) -> Option<Marker> {
        let mut is_seen = vec![true; self.sides.len()];
        entries.retain(|entry| {
            is_seen[entry.1 as usize] = !entry.0.is_nan();
            !entry.0.is_nan()
        });
        let seen = Vec::from_iter((0..is_seen.len()).filter(|&at| is_seen[at]));
        entries
            .iter_mut()
            .for_each(|entry| entry.1 = seen.partition_point(|&at| at < entry.1 as usize) as u32);
        let sides = Vec::from_iter(seen.iter().map(|&at| self.sides[at]));
        let upper: usize = sides.iter().sum();
        let design =
            (upper.min(sides.len() - upper) >= LEAST_SEEN).then(|| self.design.among(&seen))?;
        let own = Weights::new(&design, &sides)?;
        let [whole, part] =
            [&self.contrast, &own.contrast].map(|weights| dot_unpadded(weights, weights));
        Some(Marker { precision: (whole / part).sqrt(), ..own.marker(entries, |value| value) })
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
        Marker { means, auc: (0.5 + lead).clamp(0.0, 1.0), precision: 1.0 }
    }
}
