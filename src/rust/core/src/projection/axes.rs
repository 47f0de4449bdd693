//! The space that is searched: a few uncorrelated axes of variance 1.

use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::{add_scaled, dot, padded, sum};
use crate::{Result, Run};

pub struct Axes {
    /// One point an axis, with a coordinate a sample.
    whitened: Points<f32>,
    /// The standard deviations that the axes had.
    pub deviations: Vec<f64>,
}

impl Axes {
    /// Whitens one axis after another, so that any leading ones span what they did before. Only the
    /// samples that are `counted` decide how; the others are carried along.
    pub fn whiten(scores: &Points<f64>, counted: &[bool], run: &Run) -> Result<Self> {
        let mut weights: Vec<f64> =
            counted.iter().map(|&counted| f64::from(u8::from(counted))).collect();
        weights.resize(padded(counted.len()), 0.0);
        let count = sum(&weights);
        let weighted = |values: &[f64]| -> Vec<f64> {
            values.iter().zip(&weights).map(|(x, w)| x * w).collect()
        };
        let (mut done, mut deviations) = (Points::<f64>::zeros(scores.shape())?, Vec::new());
        for axis in 0..scores.count() {
            run.check()?;
            let mut values = scores.lanes(axis).to_vec();
            let mean = dot(&values, &weights) / count;
            values[..counted.len()].iter_mut().for_each(|value| *value -= mean);
            let centred = weighted(&values);
            let squares = dot(&centred, &centred);
            for earlier in (0..deviations.len()).map(|earlier| done.lanes(earlier)) {
                add_scaled(&mut values, -dot(&centred, earlier) / count, earlier);
            }
            let own_squares = dot(&weighted(&values), &values);
            if own_squares > 1e-12 * squares {
                let deviation = (own_squares / count).sqrt();
                let slots = done.lanes_mut(deviations.len()).iter_mut();
                slots.zip(values).for_each(|(slot, value)| *slot = value / deviation);
                deviations.push(deviation);
            }
        }
        let value = |axis: usize, sample: usize| done.coordinates(axis)[sample] as f32;
        Ok(Self { whitened: Points::from_fn(deviations.len(), counted.len(), value)?, deviations })
    }

    /// The same axes, with only these samples.
    pub fn select(&self, samples: &[usize]) -> Result<Self> {
        let value = |axis: usize, place: usize| self.axis(axis)[samples[place]];
        let whitened = Points::from_fn(self.count(), samples.len(), value)?;
        Ok(Self { whitened, deviations: self.deviations.clone() })
    }

    pub fn count(&self) -> usize {
        self.whitened.count()
    }

    pub fn samples(&self) -> usize {
        self.whitened.width()
    }

    /// Padded with zeros to whole lanes, as are all values of the samples here.
    #[inline(always)]
    pub fn axis(&self, axis: usize) -> &[f32] {
        self.whitened.lanes(axis)
    }

    /// Room for some values of the samples.
    pub fn buffers(&self, count: usize) -> Result<Points<f32>> {
        Points::zeros(Shape::full(count, self.samples()))
    }

    /// The samples' places along a direction among the leading axes.
    pub fn project(&self, direction: &[f64], out: &mut [f32], run: &Run) {
        out.fill(0.0);
        run.simd.run(
            #[inline(always)]
            || {
                for (axis, &weight) in direction.iter().enumerate() {
                    add_scaled(out, weight as f32, self.axis(axis));
                }
            },
        );
    }

    /// On the first `rank` axes. Zero for a group without samples.
    pub fn group_mean(
        &self,
        labels: &[usize],
        group: usize,
        rank: usize,
        run: &Run,
    ) -> Result<Vec<f64>> {
        let share = 1.0 / labels.iter().filter(|&&label| label == group).count() as f32;
        let weight = |_, sample: usize| if labels[sample] == group { share } else { 0.0 };
        Ok(self.total(Points::from_fn(1, labels.len(), weight)?.lanes(0), rank, run))
    }

    /// The weighted sum of the samples, on the first `rank` axes.
    pub fn total(&self, weights: &[f32], rank: usize, run: &Run) -> Vec<f64> {
        let mut total = vec![0.0; rank];
        run.simd.run(
            #[inline(always)]
            || {
                for (axis, slot) in total.iter_mut().enumerate() {
                    *slot = dot(self.axis(axis), weights);
                }
            },
        );
        total
    }
}
