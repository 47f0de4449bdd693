//! From the data as they come to what a test or a model reads. Only this module knows of counts,
//! blocks, holes and batches.
//!
//! A [`Study`] gives a [`Subset`] of its rows, which goes through these steps:
//!
//! | step | file |
//! |---|---|
//! | tame wild values | `wild` |
//! | take the logs of counts, or normal scores | `counts`, `normal_scores` |
//! | choose features, and weigh blocks | `genes`, `blocks` |
//! | fill holes, and remove the design | `holes`, `design` |
//! | take the leading components | `measurements`, `counts` |
//!
//! What is fitted on the way is a [`Recipe`]. A test fits one to each node and reads the [`View`] that
//! comes of it. The runs of a consensus have [`Variants`] of it. A model keeps one, and applies it to
//! a new [`Cohort`].

mod batches;
pub mod block;
mod blocks;
mod by_gene;
mod censoring;
mod cohort;
pub mod counts;
pub mod depth;
mod design;
pub mod fixed;
mod genes;
pub mod holes;
mod levels;
mod measurements;
pub mod mismatch;
pub mod noise;
mod normal_scores;
mod overview;
pub mod packed;
pub mod placing;
mod recipe;
pub mod replicates;
mod study;
mod subset;
mod ties;
pub mod variants;
pub mod wild;

pub use batches::Batches;
pub use blocks::Blocks;
pub use by_gene::Entries;
pub use censoring::Lean;
pub use cohort::{Cohort, Moves};
pub use design::Design;
pub use levels::two_valued;
pub use overview::{Overview, leaves_strays};
pub use recipe::{Effect, Recipe};
pub use study::{Data, Study};
pub use subset::{Subset, by_feature};
pub use variants::{Variant, Variants, Widest};

use crate::linalg::points::Points;
use crate::linalg::simd::dot;
use crate::spectrum::leading::Components;
use crate::{Error, Real, Result, Run};

/// All that a test sees.
pub struct View {
    /// One point an axis, with a coordinate a sample.
    pub scores: Points<f64>,
    /// False for samples that only repeat others. They get a side, but are no evidence.
    pub counted: Vec<bool>,
}

impl View {
    /// Of only these samples.
    pub fn among(&self, samples: &[usize]) -> Result<Self> {
        let score = |axis: usize, at: usize| self.scores.coordinates(axis)[samples[at]];
        let scores = Points::from_fn(self.scores.count(), samples.len(), score)?;
        Ok(Self { scores, counted: samples.iter().map(|&at| self.counted[at]).collect() })
    }
}

pub struct Prepared<'a> {
    pub view: View,
    /// Of the components.
    pub variances: Vec<f64>,
    /// The most samples that were identical.
    pub most_copies: usize,
    /// `None` if the samples are of one batch.
    pub batches: Option<Batches>,
    pub is_overview: bool,
    /// `None` unless the data are counts.
    pub noise: Option<noise::Noise>,
    /// The ordinary index of two clusters, in the matrix that the components came from.
    pub index: Index<'a>,
}

type Index<'a> = Box<dyn Fn(&[usize]) -> f64 + Send + Sync + 'a>;

/// What either kind of data yields.
struct Reduced<'a> {
    components: Components,
    /// One point a batch: what was removed from its features.
    effects: Points<f64>,
    /// For each sample, the first of those that it is a copy of, or else itself.
    originals: Vec<usize>,
    noise: Option<noise::Noise>,
    index: Index<'a>,
}

impl Subset<'_> {
    /// On up to so many components.
    pub fn prepared(&self, axes: usize, run: &Run) -> Result<Prepared<'_>> {
        let design = &self.design;
        let Reduced { components, effects, originals, noise, index } = match self.data() {
            Data::Measured(samples) => measurements::reduce(self, samples, axes, run)?,
            Data::Counted(counts, genes) => counts::reduce(counts, design, genes, axes, run)?,
            _ => return Err(Error::invalid("Sparse logs cannot be tested.")),
        };
        let batches = Batches::new(design, &effects, &components.loadings)?;
        let mut counted = design.free_samples(&components.scores);
        if let Some(samples) = self.samples().filter(|_| self.has_holes) {
            counted.iter_mut().zip(holes::have_values(samples)).for_each(|(own, has)| *own &= has);
        }
        let mut copies = vec![0; counted.len()];
        for (counted, &original) in counted.iter_mut().zip(&originals).filter(|pair| *pair.0) {
            copies[original] += 1;
            *counted = copies[original] == 1;
        }
        self.wild.iter().for_each(|&sample| counted[sample] = false);
        Ok(Prepared {
            view: View { scores: components.scores, counted },
            variances: components.variances,
            most_copies: copies.into_iter().max().unwrap_or(0),
            batches,
            is_overview: self.is_overview,
            noise,
            index,
        })
    }
}

fn index_of_centred<'a, T: Real>(points: Points<T>) -> Index<'a> {
    Box::new(move |labels| {
        index_of_sum(&points.sum_where(|sample| labels[sample] == 0), points.squares(), labels)
    })
}

/// From the `sum` of the first cluster of centred data, and the `squares` of all.
fn index_of_sum<T: Real>(sum: &[T], squares: f64, labels: &[usize]) -> f64 {
    let size = labels.iter().filter(|&&label| label == 0).count() as f64;
    1.0 - dot(sum, sum) * (1.0 / size + 1.0 / (labels.len() as f64 - size)) / squares
}
