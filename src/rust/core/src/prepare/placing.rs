//! The side of a sample that lacks much of what parts the sides.
//!
//! Its filled holes draw it towards the middle, where any cut would put all such samples on one side.

use faer::prelude::Solve;
use faer::{Col, Mat};

use super::{Design, holes};
use crate::linalg::points::Points;
use crate::linalg::simd::dot_unpadded;
use crate::projection::{LEAST_SIDE, Moments};
use crate::spectrum::leading::Components;
use crate::{Result, Run, Samples};

/// A sample keeps its side if it has this part of what the upper quartile of its batch has.
const ENOUGH: f64 = 0.75;
/// So many factors within the sides are allowed for.
const FACTORS: usize = 5;

pub struct Split {
    /// A point a sample, beyond the design and with its holes.
    residuals: Points<f64>,
    sides: Vec<usize>,
    /// The samples that have enough to keep their side, and each feature on either side in those.
    anchors: Vec<usize>,
    features: Vec<[Moments; 2]>,
    /// Each sample's share of the squared distance between the sides, beyond chance.
    pub coverage: Vec<f64>,
}

impl Split {
    pub(super) fn new(
        samples: Samples<'_>,
        design: &Design,
        sides: &[usize],
        run: &Run,
    ) -> Result<Self> {
        let residuals = holes::residuals(&samples.mapped(|value, _| value, run)?, design, run)?;
        let (anchors, (features, coverage)) = (Vec::from_iter(0..sides.len()), Default::default());
        let mut split = Self { residuals, sides: sides.to_vec(), anchors, features, coverage };
        split.measure();
        let enough = |members: &Vec<usize>| {
            let mut own = Vec::from_iter(members.iter().map(|&at| split.coverage[at]));
            own.sort_unstable_by(f64::total_cmp);
            ENOUGH * own[3 * own.len() / 4]
        };
        let enough = Vec::from_iter(design.members.iter().map(enough));
        let anchors = (0..sides.len()).filter(|&at| split.coverage[at] >= enough[design.batch[at]]);
        let anchors = Vec::from_iter(anchors);
        let upper = anchors.iter().filter(|&&at| sides[at] == 1).count();
        // Again without the others, whose sides may follow mere noise.
        if anchors.len() < sides.len() && upper.min(anchors.len() - upper) >= LEAST_SIDE {
            split.anchors = anchors;
            split.measure();
        }
        Ok(split)
    }

    fn seen(&self, sample: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.residuals.coordinates(sample).iter().copied().enumerate().filter(|own| !own.1.is_nan())
    }

    fn measure(&mut self) {
        let mut features = vec![[Moments::default(); 2]; self.residuals.width()];
        for &at in &self.anchors {
            for (feature, value) in self.seen(at) {
                let own = &mut features[feature][self.sides[at]];
                *own = own.plus(value, 1.0);
            }
        }
        let excess = Vec::from_iter(features.iter().map(|[a, b]| {
            let chance = a.variance() / a.count + b.variance() / b.count;
            if a.count.min(b.count) < 2.0 { 0.0 } else { (a.mean() - b.mean()).powi(2) - chance }
        }));
        let total: f64 = excess.iter().sum();
        let share = |at| {
            let own: f64 = self.seen(at).map(|(feature, _)| excess[feature]).sum();
            if total > 0.0 { (own / total).clamp(0.0, 1.0) } else { 1.0 }
        };
        self.coverage = (0..self.sides.len()).map(share).collect();
        self.features = features;
    }

    /// Every sample but the anchors goes to the side that is nearer over what it has. That is the sign
    /// of its slope on the difference between the sides, beside the factors that vary within them.
    pub fn sides(&self, run: &Run) -> Result<Vec<usize>> {
        if self.anchors.len() == self.sides.len() {
            return Ok(self.sides.clone());
        }
        let within = |at: usize, feature: usize| {
            let own = self.anchors[at];
            let off = self.residuals.coordinates(own)[feature]
                - self.features[feature][self.sides[own]].mean();
            if off.is_nan() { 0.0 } else { off }
        };
        let within = Points::from_fn(self.anchors.len(), self.features.len(), within)?;
        let Components { loadings, variances, .. } =
            Components::of_centred(&within, 1.0, FACTORS + 1, run)?;
        // The last stands for the noise, and a factor counts as far as it exceeds that.
        let noise = variances.last().copied().unwrap_or(1.0);
        let spreads = Vec::from_iter(variances.iter().map(|own| (own - noise).sqrt()));
        let noise = within.squares() / (within.count() * within.width()) as f64;
        run.map(self.sides.len(), |(), sample| {
            if self.anchors.binary_search(&sample).is_ok() {
                return Ok(self.sides[sample]);
            }
            let told = |&(feature, _): &(usize, f64)| {
                self.features[feature].iter().all(|own| own.count > 0.0)
            };
            let (features, values): (Vec<usize>, Vec<f64>) = self.seen(sample).filter(told).unzip();
            let means = |at: usize| self.features[features[at]].map(Moments::mean);
            let factors = Mat::from_fn(features.len(), spreads.len(), |at, factor| {
                spreads[factor] * loadings.coordinates(factor)[features[at]]
            });
            let off =
                Col::from_fn(values.len(), |at| values[at] - (means(at)[0] + means(at)[1]) / 2.0);
            let ridge =
                Mat::<f64>::identity(spreads.len(), spreads.len()) * noise.max(f64::MIN_POSITIVE);
            let scores = (factors.transpose() * &factors + ridge)
                .partial_piv_lu()
                .solve(factors.transpose() * &off);
            let left = Vec::from_iter((off - factors * scores).iter().copied());
            let difference =
                Vec::from_iter((0..values.len()).map(|at| means(at)[1] - means(at)[0]));
            let slope = dot_unpadded(&left, &difference);
            Ok(if slope.abs() > 0.0 { usize::from(slope > 0.0) } else { self.sides[sample] })
        })
    }
}
