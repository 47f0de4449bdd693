//! The new samples: their nearest neighbours, and their classes under a set of centroids.

use std::ops::Range;

use super::similarity::{Profiles, Similarity, Space};
use crate::linalg::points::Points;
use crate::{Error, Real, Result, Run};

pub struct Cohort {
    pub(super) raw: Points<f64>,
    pub(super) space: Space,
    pub(super) profiles: Profiles,
    /// As a similarity.
    pub(super) cutoff: Option<f64>,
}

/// Samples assigned to centroids. Class `k` of `k` centroids is the below-cutoff group.
pub struct Classification<'a> {
    pub classes: Vec<usize>,
    pub sizes: Vec<usize>,
    /// Each sample's similarity to its centroid; NaN if it has none to any centroid. Screening
    /// finds the classes alone.
    similarities: Option<Vec<f64>>,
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
            let mut table = self.space.compare(&self.profiles, &own, run)?;
            run.finish_work(1);
            samples
                .enumerate()
                .for_each(|(own, sample)| table.coordinates_mut(sample)[own] = f64::NAN);
            let nearest = self.first_best(&table, 0..self.count(), run).into_iter();
            Ok(nearest.map(|other| (other < self.count()).then_some(other)).collect::<Vec<_>>())
        })?;
        Ok(by_block.concat())
    }

    /// For each coordinate of `table`, which of the `points` first has the highest similarity.
    /// Their number if none has any.
    fn first_best(&self, table: &Points<f64>, points: Range<usize>, run: &Run) -> Vec<usize> {
        let mut least = vec![f64::NEG_INFINITY; table.width()];
        let mut best = vec![points.len(); table.width()];
        run.simd.run(
            #[inline(always)]
            || {
                for point in points.clone() {
                    for (highest, value) in least.iter_mut().zip(table.coordinates(point)) {
                        *highest = value.larger(*highest);
                    }
                }
                least.iter_mut().for_each(|top| *top -= self.space.similarity.rounding(*top));
                for (position, point) in points.enumerate().rev() {
                    let values = table.coordinates(point).iter().zip(&least);
                    for (best, (value, least)) in best.iter_mut().zip(values) {
                        *best = if value >= least { position } else { *best };
                    }
                }
            },
        );
        best
    }

    /// Each sample's class, and its similarity to the best of the centroids in `set`. A point of
    /// `table` is a centroid.
    pub(super) fn assign(
        &self,
        table: &Points<f64>,
        set: Range<usize>,
        run: &Run,
    ) -> (Vec<usize>, Vec<f64>) {
        let mut classes = self.first_best(table, set.clone(), run);
        let mut similarities = vec![f64::NAN; classes.len()];
        let least = self.cutoff.map(|cutoff| cutoff - self.space.similarity.rounding(cutoff));
        for (sample, class) in classes.iter_mut().enumerate().filter(|(_, at)| **at < set.len()) {
            similarities[sample] = table.coordinates(set.start + *class)[sample];
            if least.is_some_and(|least| similarities[sample] < least) {
                *class = set.len();
            }
        }
        (classes, similarities)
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
            let set = first..first + k;
            let (classes, similarities) = self.assign(&table, set.clone(), run);
            Classification::new(classes, Some(similarities), centroids, set)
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
        let own = |(sample, &class): (usize, &usize)| table.coordinates(class)[sample];
        let similarities = Some(classes.iter().enumerate().map(own).collect());
        Ok(Classification::new(classes.to_vec(), similarities, centroids, 0..centroids.count()))
    }

    fn similarities_to(&self, centroids: &Points<f64>, run: &Run) -> Result<Points<f64>> {
        self.space.compare(&self.space.prepare_all(centroids, run)?, &self.profiles, run)
    }
}

impl<'a> Classification<'a> {
    pub(super) fn new(
        classes: Vec<usize>,
        similarities: Option<Vec<f64>>,
        centroids: &'a Points<f64>,
        set: Range<usize>,
    ) -> Self {
        let mut sizes = vec![0; set.len() + 1];
        classes.iter().for_each(|&class| sizes[class] += 1);
        Self { classes, sizes, similarities, centroids, set }
    }

    pub fn similarities(&self) -> Result<&[f64]> {
        let unknown = || Error::invalid("Internal error: screened classes have no similarities.");
        self.similarities.as_deref().ok_or_else(unknown)
    }

    pub fn below_cutoff(&self) -> usize {
        self.set.len()
    }
}
