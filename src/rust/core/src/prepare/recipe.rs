//! What is fitted to some rows in order to prepare any: which features, on what scale, less what.

use super::fixed::{self, FixedGene};
use super::{Data, Design, Study, Subset, holes};
use crate::linalg::points::Points;
use crate::linalg::simd::add_scaled_unpadded;
use crate::runtime::memory;
use crate::{Error, Result, Run, Samples};

#[derive(Default)]
pub struct Recipe {
    /// Among those of the data that it was fitted to.
    pub features: Vec<usize>,
    /// Of counts: how each becomes a log.
    pub genes: Vec<FixedGene>,
    /// Of blocks: each feature's factor.
    pub units: Vec<f64>,
    pub effects: Vec<Effect>,
}

/// What a covariate adds to each feature.
pub struct Effect {
    pub centre: f64,
    pub spread: f64,
    /// For one standard deviation.
    pub slopes: Vec<f64>,
}

impl Recipe {
    /// It keeps the `most` variable features of each block, in ascending order.
    pub fn fit(subset: &Subset<'_>, most: usize, run: &Run) -> Result<Self> {
        let mut recipe = Self::default();
        match subset.data() {
            Data::Measured(samples) => {
                let variances = subset.variances(samples, run)?;
                let order = subset.blocks.by_variance(&variances);
                recipe.features.extend(order.iter().flat_map(|block| block.iter().take(most)));
                recipe.features.sort_unstable();
                let units = subset.blocks.units(samples, &variances, subset.has_holes);
                recipe.units.extend(recipe.features.iter().filter_map(|&at| units.get(at)));
            }
            Data::Counted(counts, _) => {
                recipe.genes = fixed::genes(counts, &subset.design, most, run)?;
                recipe.features.extend(recipe.genes.iter().map(|gene| gene.index));
            }
            _ => {}
        }
        if recipe.features.is_empty() {
            return Err(Error::invalid("No gene has counts in enough samples. Check the data."));
        }
        Ok(recipe)
    }

    /// Its features of some measurements, one after another.
    pub(super) fn apply(&self, samples: Samples<'_>) -> Result<Vec<f64>> {
        let mut values = memory::zeros(samples.count() * self.features.len())?;
        for (at, column) in values.chunks_exact_mut(samples.count()).enumerate() {
            let (unit, own) = (self.unit(at), samples.feature(self.features[at]));
            column.iter_mut().zip(own).for_each(|(slot, value)| *slot = unit * value);
        }
        Ok(values)
    }

    pub(super) fn unit(&self, feature: usize) -> f64 {
        self.units.get(feature).copied().unwrap_or(1.0)
    }

    /// Learns the effects of the `covariates` of these `rows`, which are the `points` so far. What
    /// could be either is taken for a difference between their `clusters`.
    pub fn fit_effects(
        &mut self,
        mut points: Points<f64>,
        covariates: Samples<'_>,
        study: &Study<'_>,
        clusters: &[usize],
    ) {
        let (batches, (centres, variances)) =
            (study.batches_of(covariates.rows), covariates.moments());
        let before = |last: usize| {
            Design::new(&batches, Some(covariates.with_features(0..last))).beside(clusters)
        };
        holes::fill_points(&mut points, &before(centres.len()));
        // The last first, so that each is left with no effect of the later ones.
        for at in (0..centres.len()).rev() {
            let (centre, spread) = (centres[at], variances[at].sqrt().max(f64::MIN_POSITIVE));
            let own = Vec::from_iter(covariates.feature(at).map(|value| (value - centre) / spread));
            let mut slopes = vec![0.0; points.width()];
            for (sample, weight) in before(at).slope(own.clone()).into_iter().flatten().enumerate()
            {
                add_scaled_unpadded(&mut slopes, weight, points.coordinates(sample));
            }
            for (sample, value) in own.into_iter().enumerate() {
                add_scaled_unpadded(points.coordinates_mut(sample), -value, &slopes);
            }
            self.effects.insert(0, Effect { centre, spread, slopes });
        }
    }
}
