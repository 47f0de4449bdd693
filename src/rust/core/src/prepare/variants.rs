//! The ways in which the runs of a consensus prepare one study.
//!
//! Features are chosen by their variances alone, not by how the samples lie, so pursuit stays exact for
//! a Gaussian.

use super::counts::Choice;
use super::{Blocks, Data, Recipe, Study, Subset, holes};
use crate::linalg::simd::add_scaled_unpadded;
use crate::runtime::memory;
use crate::{Result, Run, Samples};

/// A run takes a number in this range of the most variable features of each block, or of the genes.
pub const FEATURES: [usize; 2] = [100, 5000];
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

/// Each block's most variable features, as many as a run can take. Counts have none.
#[derive(Default)]
pub struct Widest {
    values: Vec<f64>,
    widths: Vec<usize>,
}

impl Widest {
    fn new(subset: &Subset<'_>, run: &Run) -> Result<Self> {
        let Some(samples) = subset.samples() else { return Ok(Self::default()) };
        let mut order = subset.blocks.by_variance(&subset.variances(samples, run)?);
        order.iter_mut().for_each(|own| own.truncate(FEATURES[1]));
        let values = Recipe { features: order.concat(), ..Recipe::default() }.apply(samples)?;
        Ok(Self { values, widths: order.iter().map(Vec::len).collect() })
    }

    /// Of all the `rows` of a `study`. `None` unless that leaves out some of its features.
    pub fn of(study: &Study<'_>, rows: &[usize], run: &Run) -> Result<Option<Self>> {
        let blocks = study.data.samples().map(|own| study.blocks.each(own)).unwrap_or_default();
        let is_wider = blocks.iter().any(|own| own.features() > FEATURES[1]);
        is_wider.then(|| Self::new(&study.subset(rows, None, run)?, run)).transpose()
    }

    /// The `study` with only these features.
    pub fn narrow<'a>(&'a self, study: &Study<'a>, rows: &'a [usize]) -> Study<'a> {
        let data = Data::Measured(Samples::new(&self.values, rows.len(), rows));
        Study { data, blocks: Blocks(&self.widths[..study.blocks.0.len()]), ..*study }
    }
}

pub struct Variants<'a> {
    study: &'a Study<'a>,
    rows: &'a [usize],
    /// Of measurements: the [`Widest`], and any normal scores of them.
    values: Vec<f64>,
    widths: Vec<usize>,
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
        let (Widest { values, widths }, mut scores) = (Widest::new(&tamed, run)?, None);
        let mut can_level = false;
        if !widths.is_empty() {
            let samples = Samples::new(&values, rows.len(), rows);
            let has_many = study.may_be_skewed && widths.iter().all(|&own| own > MANY_FEATURES);
            can_level = has_many;
            for block in Blocks(&widths).each(samples) {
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
                scores =
                    tamed.like(samples).normal_scores(None, run)?.and_then(Subset::into_values);
            }
        }
        Ok(Self { study, rows, values, widths, scores, can_level })
    }

    pub fn has_scores(&self) -> bool {
        self.scores.is_some()
    }

    /// The most values that a variant has.
    pub fn size(&self) -> usize {
        if self.widths.is_empty() { self.rows.len() * GENES[1] } else { self.values.len() }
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
        if let Data::Counted(counts, _) = self.study.data {
            let choice = Choice { wanted: between(GENES), is_rough: true };
            return work(&Study { data: Data::Counted(counts, choice), ..*self.study });
        }
        let count = self.rows.len();
        let all = self.scores.as_ref().filter(|_| variant.is_on_scores).unwrap_or(&self.values);
        let widths = self.widths.iter().map(|&most| between([FEATURES[0].min(most), most]));
        let (widths, mut values) = (Vec::from_iter(widths), Vec::new());
        for (block, width) in Blocks(&self.widths).ranges(0).into_iter().zip(&widths) {
            memory::extend(&mut values, &all[count * block.start..][..count * width])?;
        }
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
