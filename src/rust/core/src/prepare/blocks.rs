//! Several kinds of measurement, each a block of adjacent features.
//!
//! Each block is scaled to a total variance of 1, so that neither its units nor its number of features
//! count. That depends on the block's X'X alone, and not on how the samples lie, so pursuit stays exact
//! for a Gaussian. The first singular value would serve too, but it raises every component of a block
//! of noise nearly to the first of the others.

use std::ops::Range;

use super::{Design, holes, wild};
use crate::{Result, Run, Samples};

/// The number of features in each block. Without any, all are one and are not weighed.
#[derive(Clone, Copy, Default)]
pub struct Blocks<'a>(pub &'a [usize]);

impl Blocks<'_> {
    /// Among so many `features`.
    pub fn ranges(self, features: usize) -> Vec<Range<usize>> {
        let (widths, mut end) = (if self.0.is_empty() { &[features] } else { self.0 }, 0);
        let range = |width: &usize| {
            end += width;
            end - width..end
        };
        widths.iter().map(range).collect()
    }

    pub fn each(self, samples: Samples<'_>) -> Vec<Samples<'_>> {
        self.ranges(samples.features()).into_iter().map(|own| samples.with_features(own)).collect()
    }

    /// The features of each block, from the most variable on.
    pub fn by_variance(self, variances: &[f64]) -> Vec<Vec<usize>> {
        let sorted = |range: Range<usize>| {
            let mut order = Vec::from_iter(range);
            order.sort_by(|&a, &b| variances[b].total_cmp(&variances[a]));
            order
        };
        self.ranges(variances.len()).into_iter().map(sorted).collect()
    }

    /// The samples that have wild values in any block, in ascending order.
    pub fn wild(self, samples: Samples<'_>, run: &Run) -> Result<Vec<usize>> {
        let found = self.each(samples).into_iter().map(|block| wild::find(block, run));
        let mut found = found.collect::<Result<Vec<_>>>()?.concat();
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// Each feature's factor, from their `variances`. It is 0 in a block that does not vary.
    pub fn units(self, samples: Samples<'_>, variances: &[f64], has_holes: bool) -> Vec<f64> {
        // Over what was seen, or the few samples that have a block would lie far out in it.
        let of_seen = |feature: usize| {
            let seen =
                if has_holes { holes::seen(samples, feature).count() } else { samples.count() };
            variances[feature] * ((samples.count() - 1) as f64 / (seen.max(2) - 1) as f64)
        };
        let of_block = |range: Range<usize>| {
            let total: f64 = range.clone().map(of_seen).sum();
            range.map(move |_| if total > 0.0 { 1.0 / total.sqrt() } else { 0.0 })
        };
        self.ranges(0).into_iter().flat_map(of_block).collect()
    }

    /// Each block's share of the squared distance between the `sides` of weighted samples. What any
    /// two sides would have by chance is taken off, or noise would seem to give much. Empty if
    /// nothing is left.
    pub fn shares(
        self,
        samples: Samples<'_>,
        sides: &[usize],
        design: &Design,
        run: &Run,
    ) -> Result<Vec<f64>> {
        let Some(contrast) = design.contrast(sides) else {
            return Ok(Vec::new());
        };
        let (variances, unit) =
            (design.variances(samples, run)?, contrast.iter().map(|by| by * by).sum::<f64>());
        let excess = |feature: usize| {
            let difference: f64 =
                samples.feature(feature).zip(&contrast).map(|(x, by)| x * by).sum();
            difference.powi(2) - unit * variances[feature]
        };
        let ranges = self.ranges(samples.features()).into_iter();
        let parts = Vec::from_iter(ranges.map(|own| own.map(excess).sum::<f64>().max(0.0)));
        let total: f64 = parts.iter().sum();
        Ok(parts.into_iter().filter(|_| total > 0.0).map(|part| part / total).collect())
    }
}
