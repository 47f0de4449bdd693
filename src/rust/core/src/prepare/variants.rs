//! The ways in which the runs of a consensus prepare one study.
//!
//! Features are chosen by their variances alone, not by how the samples lie, so pursuit stays exact for
//! a Gaussian.

use super::counts::Choice;
use super::{Blocks, Data, Recipe, Study, Subset, holes};
use crate::linalg::simd::add_scaled_unpadded;
use crate::{Result, Run, Samples};

/// A run takes the most variable features: from so many to all of them, or of counts a number in
/// this range.
pub const LEAST_FEATURES: usize = 100;
pub const GENES: [usize; 2] = [300, 3000];
/// Among fewer features, normal scores and a sample's mean would take away the clusters themselves.
const MANY_FEATURES: usize = 50;

#[derive(Clone, Copy)]
pub struct Variant {
    /// From 0 for the fewest features to 1 for the most, on a log scale.
    pub width: f64,
    pub is_on_scores: bool,
    /// Whether each sample's mean is taken away, which is often a matter of the laboratory.
    pub is_levelled: bool,
}

pub struct Variants<'a> {
    study: &'a Study<'a>,
    rows: &'a [usize],
    tamed: Subset<'a>,
    /// Of measurements: each block's features from the most variable on, and any normal scores.
    order: Vec<Vec<usize>>,
    scores: Option<Vec<f64>>,
    pub can_level: bool,
}

impl<'a> Variants<'a> {
    /// Of all the `rows`. Clusters can differ in their overall level, and then that must stay:
    /// `is_clustered` tells of a study with one feature.
    pub fn new(
        study: &'a Study<'a>,
        rows: &'a [usize],
        wants_scores: bool,
        is_clustered: impl Fn(&Study<'_>) -> Result<bool>,
        run: &Run,
    ) -> Result<Self> {
        let tamed = study.subset(rows, None, run)?.tamed(run)?;
        let (mut order, mut scores, mut can_level) = (Vec::new(), None, false);
        if let Some(samples) = tamed.samples() {
            order = study.blocks.by_variance(&tamed.variances(samples, run)?);
            let has_many = study.may_be_skewed && order.iter().all(|own| own.len() > MANY_FEATURES);
            can_level = has_many;
            for block in study.blocks.each(samples) {
                let levels = levels(block);
                let line = Samples::new(&levels, rows.len(), rows);
                let alone = Study {
                    data: Data::Measured(line),
                    may_be_skewed: false,
                    blocks: Blocks::default(),
                    ..*study
                };
                // Data that were levelled before have only rounding errors there.
                let least = 1e-6 * holes::moments(block).1.iter().sum::<f64>()
                    / (block.features() as f64).powi(2);
                can_level =
                    can_level && (holes::moments(line).1[0] < least || !is_clustered(&alone)?);
            }
            // Scores of all the samples could not show which holes are low values.
            if has_many && wants_scores && !study.has_holes {
                scores = tamed.normal_scores(None, run)?.and_then(Subset::into_values);
            }
        }
        Ok(Self { study, rows, tamed, order, scores, can_level })
    }

    pub fn has_scores(&self) -> bool {
        self.scores.is_some()
    }

    /// The most values that a variant has.
    pub fn size(&self) -> usize {
        self.rows.len() * self.tamed.samples().map_or(GENES[1], |own| own.features())
    }

    /// What `work` makes of one variant.
    pub fn with<T>(
        &self,
        variant: Variant,
        work: impl FnOnce(&Study<'_>) -> Result<T>,
    ) -> Result<T> {
        let between = |[least, most]: [usize; 2]| {
            (least as f64 * (most as f64 / least as f64).powf(variant.width)).round() as usize
        };
        let count = self.rows.len();
        let all = match (self.tamed.data(), self.scores.as_ref().filter(|_| variant.is_on_scores)) {
            (_, Some(scores)) => Samples::new(scores, count, self.rows),
            (Data::Measured(samples), _) => samples,
            (Data::Counted(counts, _), _) => {
                return work(&Study {
                    data: Data::Counted(counts, Choice { wanted: between(GENES) }),
                    ..*self.study
                });
            }
            _ => return work(self.study),
        };
        let widths =
            self.order.iter().map(|own| between([LEAST_FEATURES.min(own.len()), own.len()]));
        let widths = Vec::from_iter(widths);
        let features = self.order.iter().zip(&widths).flat_map(|(own, &width)| &own[..width]);
        let mut values =
            Recipe { features: features.copied().collect(), ..Recipe::default() }.apply(all)?;
        for range in Blocks(&widths).ranges(0).into_iter().filter(|_| variant.is_levelled) {
            let block = &mut values[count * range.start..count * range.end];
            let levels = levels(Samples::new(block, count, self.rows));
            block
                .chunks_exact_mut(count)
                .for_each(|column| add_scaled_unpadded(column, -1.0, &levels));
        }
        work(&Study {
            data: Data::Measured(Samples::new(&values, count, self.rows)),
            // Without runs on normal scores, each test must look for skew itself.
            may_be_skewed: self.study.may_be_skewed && self.scores.is_none(),
            blocks: Blocks(&widths[..self.study.blocks.0.len()]),
            ..*self.study
        })
    }
}

/// How far each sample lies above the features' means, on average over those that it has.
fn levels(samples: Samples<'_>) -> Vec<f64> {
    let mut sums = vec![[0.0; 2]; samples.count()];
    for (feature, mean) in holes::moments(samples).0.into_iter().enumerate() {
        let terms = sums.iter_mut().zip(samples.feature(feature)).filter(|own| !own.1.is_nan());
        terms.for_each(|(sum, value)| *sum = [sum[0] + (value - mean), sum[1] + 1.0]);
    }
    sums.into_iter().map(|[sum, count]| sum / count).collect()
}
