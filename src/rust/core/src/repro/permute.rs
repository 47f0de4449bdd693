//! The null distribution of a measure: groups made by null centroids.

use std::ops::Range;

use super::screen::Screen;
use super::{CentroidNull, Cohort, Measure};
use crate::linalg::points::{Points, Shape};
use crate::{Result, Run, Seed};

/// About this many null centroids share one matrix product.
const BATCH_CENTROIDS: usize = 96;

pub struct PermutationTest {
    pub cohort: Cohort,
    pub null: CentroidNull,
    pub measure: Measure,
    /// Only null groups of these sizes are measured, as no others are compared with.
    pub sizes: Vec<usize>,
    /// Whether below-cutoff groups are measured too, whatever their size.
    pub below_cutoff: bool,
    pub seed: Seed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NullGroup {
    pub permutation: usize,
    /// `None` for a below-cutoff group.
    pub size: Option<usize>,
    pub value: f64,
}

impl PermutationTest {
    /// Batches lie on a fixed grid and are always computed whole, so a permutation's rounding, too,
    /// depends on its number alone.
    pub fn null_groups(&self, numbers: Range<usize>, run: &Run) -> Result<Vec<NullGroup>> {
        let size =
            if self.null.reclusters() { 1 } else { (BATCH_CENTROIDS / self.null.size().0).max(1) };
        let batches = numbers.start / size..numbers.end.div_ceil(size);
        run.expect_work(batches.len() as u64);
        let screen =
            if self.measure.needs_similarities() { None } else { Screen::new(&self.cohort, run)? };
        let groups = run.map(batches.len(), |scratch, batch| {
            let first = (batches.start + batch) * size;
            let groups = self.batch(first..first + size, &numbers, screen.as_ref(), scratch, run);
            run.finish_work(1);
            groups
        })?;
        Ok(groups.concat())
    }

    fn batch(
        &self,
        numbers: Range<usize>,
        wanted: &Range<usize>,
        screen: Option<&Screen<'_>>,
        (centroids, spare, profiles): &mut (Points<f64>, Points<f64>, Points<f32>),
        run: &Run,
    ) -> Result<Vec<NullGroup>> {
        let (k, features) = self.null.size();
        centroids.reshape(Shape::full(k * numbers.len(), features))?;
        let mut streams: Vec<_> =
            numbers.clone().map(|number| self.seed.stream(number as u64)).collect();
        for (set, stream) in streams.iter_mut().enumerate() {
            let out = centroids.matrix_mut().subcols_mut(set * k, k);
            self.null.draw(out, spare, &self.cohort.space, stream, run)?;
        }
        let classifications = match screen {
            Some(screen) => screen.classify(centroids, k, profiles, run)?,
            None => self.cohort.classify(centroids, k, run)?,
        };
        let mut groups = Vec::new();
        for ((permutation, classified), stream) in numbers.zip(&classifications).zip(&mut streams) {
            for (group, &size) in classified.sizes.iter().enumerate() {
                let size = (group != classified.below_cutoff()).then_some(size);
                let compared = size.map_or(self.below_cutoff, |size| self.sizes.contains(&size));
                if compared && wanted.contains(&permutation) {
                    let value = self.measure.of(group, classified, &self.cohort, stream, run)?;
                    groups.extend((!value.is_nan()).then_some(NullGroup {
                        permutation,
                        size,
                        value,
                    }));
                }
            }
        }
        Ok(groups)
    }
}
