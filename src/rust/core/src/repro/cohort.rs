//! The new samples: their nearest neighbours, and their classes under a set of centroids.

use std::ops::Range;

use super::similarity::{Profiles, Similarity, Space};
use crate::points::Points;
use crate::{Real, Result, Run};

pub struct Cohort {
    pub(super) raw: Points<f64>,
    pub(super) space: Space,
    pub(super) profiles: Profiles,
    /// As a similarity.
    cutoff: Option<f64>,
}

/// Samples assigned to centroids. Class `k` of `k` centroids is the below-cutoff group.
pub struct Classification<'a> {
    pub classes: Vec<usize>,
    pub sizes: Vec<usize>,
    /// Each sample's similarity to its centroid; NaN if it has none to any centroid.
    pub similarities: Vec<f64>,
    pub(super) centroids: &'a Points<f64>,
    /// Which of `centroids`, as a batch holds many sets.
    pub(super) set: Range<usize>,
}

impl Cohort {
    /// `cutoff` is a correlation, or a distance under [`Similarity::Euclidean`].
    pub fn new(
        raw: Points<f64>,
        similarity: Similarity,
        cutoff: Option<f64>,
        run: &Run,
    ) -> Result<Self> {
        let space = Space::new(similarity, &raw);
        let profiles = space.prepare_all(&raw, run)?;
        Ok(Self { raw, space, profiles, cutoff: cutoff.map(|cutoff| similarity.reported(cutoff)) })
    }

    pub fn count(&self) -> usize {
        self.raw.count()
    }

    /// How many samples to compare with all others at a time: never the whole square.
    pub(super) fn block_size(&self) -> usize {
        const ENTRIES: usize = 1 << 20;
        const OPERATIONS: usize = 1 << 31;
        (ENTRIES / self.count()).min(OPERATIONS / self.count() / self.raw.width()).clamp(8, 64)
    }

    /// Each sample's most similar other sample, if it has a similarity to any.
    pub fn neighbours(&self, run: &Run) -> Result<Vec<Option<usize>>> {
        let size = self.block_size();
        let blocks = self.count().div_ceil(size);
        run.expect_work(blocks as u64);
        let by_block = run.map(blocks, |(), block| {
            let samples = block * size..self.count().min((block + 1) * size);
            let own = self.space.prepare(&self.raw, samples.clone(), run)?;
            let mut similarities = self.space.compare(&own, &self.profiles, run)?;
            run.finish_work(1);
            let nearest = samples.enumerate().map(|(row, sample)| {
                similarities.coordinates_mut(row)[sample] = f64::NAN;
                self.first_best(similarities.coordinates(row))
            });
            Ok(nearest.collect::<Vec<_>>())
        })?;
        Ok(by_block.concat())
    }

    #[inline(always)]
    fn first_best(&self, similarities: &[f64]) -> Option<usize> {
        // Free of branches, which random centroids would make unpredictable.
        let highest =
            similarities.iter().fold(f64::NEG_INFINITY, |highest, value| value.larger(highest));
        let least = highest - self.space.similarity.rounding(highest);
        let mut best = usize::MAX;
        for (position, &similarity) in similarities.iter().enumerate() {
            best = best.min(position | usize::from(similarity >= least).wrapping_sub(1));
        }
        (best != usize::MAX).then_some(best)
    }

    /// The class of a sample with these similarities to the centroids, and the highest of them.
    #[inline(always)]
    pub(super) fn class_of(&self, similarities: &[f64]) -> (usize, f64) {
        let Some(best) = self.first_best(similarities) else {
            return (similarities.len(), f64::NAN);
        };
        let below =
            |cutoff: f64| similarities[best] < cutoff - self.space.similarity.rounding(cutoff);
        (if self.cutoff.is_some_and(below) { similarities.len() } else { best }, similarities[best])
    }

    /// Classifies the samples by each set of `k` consecutive centroids, with one matrix product.
    pub fn classify<'a>(
        &self,
        centroids: &'a Points<f64>,
        k: usize,
        run: &Run,
    ) -> Result<Vec<Classification<'a>>> {
        let table = self.similarities_to(centroids, run)?;
        let by_set = |first: usize| {
            let assign = |sample| self.class_of(&table.coordinates(sample)[first..first + k]);
            Classification::new((0..self.count()).map(assign), centroids, first..first + k)
        };
        Ok((0..centroids.count()).step_by(k).map(by_set).collect())
    }

    /// Takes the classes as given, to judge a known grouping.
    pub fn classify_as<'a>(
        &self,
        centroids: &'a Points<f64>,
        classes: &[usize],
        run: &Run,
    ) -> Result<Classification<'a>> {
        let table = self.similarities_to(centroids, run)?;
        let assigned = classes
            .iter()
            .enumerate()
            .map(|(sample, &class)| (class, table.coordinates(sample)[class]));
        Ok(Classification::new(assigned, centroids, 0..centroids.count()))
    }

    fn similarities_to(&self, centroids: &Points<f64>, run: &Run) -> Result<Points<f64>> {
        self.space.compare(&self.profiles, &self.space.prepare_all(centroids, run)?, run)
    }
}

impl<'a> Classification<'a> {
    fn new(
        assigned: impl Iterator<Item = (usize, f64)>,
        centroids: &'a Points<f64>,
        set: Range<usize>,
    ) -> Self {
        let (classes, similarities): (Vec<usize>, Vec<f64>) = assigned.unzip();
        let mut sizes = vec![0; set.len() + 1];
        classes.iter().for_each(|&class| sizes[class] += 1);
        Self { classes, sizes, similarities, centroids, set }
    }

    pub fn below_cutoff(&self) -> usize {
        self.set.len()
    }
}
