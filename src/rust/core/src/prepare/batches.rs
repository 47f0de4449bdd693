//! Where the batches lay before they were centred.
//!
//! Centring puts a batch that lacks one side of a split between the two sides. Its true place shows
//! along the direction that parts the sides in the other batches. A sample's *place* is its
//! score on a component with its batch's effect left in.

use super::{Design, View};
use crate::Result;
use crate::linalg::points::Points;
use crate::linalg::simd::dot;

pub struct Batches {
    /// Each sample's batch.
    batch: Vec<usize>,
    /// One point a batch, with a coordinate an axis.
    offsets: Points<f64>,
}

impl Batches {
    pub(super) fn new(
        design: &Design,
        effects: &Points<f64>,
        loadings: &Points<f64>,
    ) -> Result<Option<Self>> {
        if design.members.len() == 1 {
            return Ok(None);
        }
        let offset = |batch, axis| dot(effects.lanes(batch), loadings.lanes(axis));
        let offsets = Points::from_fn(effects.count(), loadings.count(), offset)?;
        Ok(Some(Self { batch: design.batch.clone(), offsets }))
    }

    fn place(&self, view: &View, axis: usize, sample: usize) -> f64 {
        view.scores.coordinates(axis)[sample] + self.offsets.coordinates(self.batch[sample])[axis]
    }

    /// The view's scores, with the batches' effects left in.
    pub fn places(&self, view: &View) -> Result<Points<f64>> {
        let (axes, samples) = (view.scores.count(), self.batch.len());
        Points::from_fn(axes, samples, |axis, sample| self.place(view, axis, sample))
    }

    /// Those places along the discriminant of the `sides` within batches, among the first `rank`
    /// axes. `None` if no batch has both sides.
    pub fn line(&self, view: &View, sides: &[usize], rank: usize) -> Result<Option<View>> {
        let sizes = self.sizes(sides);
        let contrast = |(&side, &batch): (&usize, &usize)| {
            side as f64 - sizes[batch][1] / (sizes[batch][0] + sizes[batch][1])
        };
        let contrasts: Vec<f64> = sides.iter().zip(&self.batch).map(contrast).collect();
        let slope = |axis: usize| {
            let scores = view.scores.lanes(axis);
            let product: f64 = scores.iter().zip(&contrasts).map(|(a, b)| a * b).sum();
            product / dot(scores, scores).max(f64::MIN_POSITIVE)
        };
        let direction: Vec<f64> = (0..rank).map(slope).collect();
        let length = direction.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
        if length == 0.0 {
            return Ok(None);
        }
        let along = |_, sample| {
            (0..rank).map(|axis| direction[axis] / length * self.place(view, axis, sample)).sum()
        };
        let scores = Points::from_fn(1, sides.len(), along)?;
        Ok(Some(View { scores, counted: view.counted.clone() }))
    }

    /// The share of the smaller side that can be paired with the other side within batches.
    pub fn shared(&self, sides: &[usize]) -> f64 {
        let sizes = self.sizes(sides);
        let total = |side: usize| sizes.iter().map(|sizes| sizes[side]).sum::<f64>();
        sizes.iter().map(|[a, b]| a.min(*b)).sum::<f64>() / total(0).min(total(1))
    }

    fn sizes(&self, sides: &[usize]) -> Vec<[f64; 2]> {
        let mut sizes = vec![[0.0; 2]; self.offsets.count()];
        self.batch.iter().zip(sides).for_each(|(&batch, &side)| sizes[batch][side] += 1.0);
        sizes
    }
}
