//! The space that is searched: a few uncorrelated axes of variance 1.

use crate::points::{Points, Shape};
use crate::simd::{add_scaled, dot, sum};
use crate::{Result, Run};

pub struct Axes {
    /// One point an axis, with a coordinate a sample.
    whitened: Points<f32>,
    /// The standard deviations that the axes had.
    pub deviations: Vec<f64>,
}

impl Axes {
    /// Whitens one axis after another, so that any leading ones span what they did before.
    pub fn whiten(mut scores: Points<f64>, run: &Run) -> Result<Self> {
        let count = scores.width();
        let mut deviations = Vec::new();
        for axis in 0..scores.count() {
            run.check()?;
            let mut values = scores.lanes(axis).to_vec();
            let mean = sum(&values) / count as f64;
            values[..count].iter_mut().for_each(|value| *value -= mean);
            let squares = dot(&values, &values);
            for earlier in (0..deviations.len()).map(|earlier| scores.lanes(earlier)) {
                let overlap = dot(&values, earlier) / count as f64;
                add_scaled(&mut values, -overlap, earlier);
            }
            let own_squares = dot(&values, &values);
            if own_squares > 1e-12 * squares {
                let deviation = (own_squares / count as f64).sqrt();
                let slots = scores.lanes_mut(deviations.len()).iter_mut();
                slots.zip(values).for_each(|(slot, value)| *slot = value / deviation);
                deviations.push(deviation);
            }
        }
        let value = |axis: usize, sample: usize| scores.coordinates(axis)[sample] as f32;
        Ok(Self { whitened: Points::from_fn(deviations.len(), count, value)?, deviations })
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
