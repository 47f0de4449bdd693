//! The last merge of a hierarchical clustering (Kimes et al. 2017).

use super::hartigan::Scatter;
use super::k_means::gather;
use super::{Cloud, Replicate, Statistic};
use crate::hierarchy::tree::Tree;
use crate::hierarchy::{Linkage, Metric, distance};
use crate::linalg::points::{Points, condensed_entry};
use crate::null::NullModel;
use crate::{Result, Run, Stream};

pub enum Dissimilarity {
    Metric(Metric),
    /// The caller's own distances for one replicate, in the order of R's `dist()`.
    Given(Vec<f64>),
}

/// Gives two values: the cluster index of the two clusters merged last, and that merge's height.
pub struct TopMerge {
    pub dissimilarity: Dissimilarity,
    pub linkage: Linkage,
}

impl Statistic for TopMerge {
    fn is_blurred(&self, null: &dyn NullModel) -> bool {
        /// Beyond this many standard deviations, adding the mean blurs a replicate.
        const FARTHEST: f64 = 1e4;
        let shifts =
            matches!(self.dissimilarity, Dissimilarity::Metric(metric) if !metric.is_norm());
        let mean = null.mean().filter(|_| shifts).unwrap_or_default();
        mean.iter().any(|mean| mean.abs() > FARTHEST * null.unit())
    }

    fn evaluate(
        &self,
        replicate: &mut Replicate,
        null: &dyn NullModel,
        _stream: &mut Stream,
        out: &mut Vec<f64>,
        run: &Run,
    ) -> Result<()> {
        let Replicate { points, shifted, spare, square, .. } = replicate;
        let (squared, unit) = match self.dissimilarity {
            Dissimilarity::Metric(Metric::Pearson) if null.ones().is_some() => {
                distance::pearson_about(
                    points,
                    null.ones().unwrap_or_default(),
                    spare,
                    square,
                    run,
                )?;
                (false, 1.0)
            }
            Dissimilarity::Metric(Metric::Euclidean) => {
                distance::squared_euclidean(points, square, run)?;
                (true, null.unit())
            }
            Dissimilarity::Metric(metric) => {
                let mut points = &*points;
                if let Some(mean) = null.mean().filter(|_| !metric.is_norm()) {
                    shift(points, mean, null.unit(), shifted)?;
                    points = shifted;
                }
                distance::between_all(points, metric, spare, square, run)?;
                (false, if metric.is_norm() { null.unit() } else { 1.0 })
            }
            Dissimilarity::Given(ref distances) => {
                (false, expand(distances, points.count(), square)?)
            }
        };
        let tree = Tree::grow(square, squared, self.linkage, run)?;
        let index = if squared && self.linkage == Linkage::WardD2 {
            // Ward's squared heights are the parts of the total sum of squares, doubled.
            1.0 - tree.height().powi(2) / tree.squares()
        } else {
            let (cloud, labels) = (Cloud::Coordinates(points), tree.cut(2));
            let (_, halves) = run.simd.run(
                #[inline(always)]
                || gather(cloud, &labels, 2),
            )?;
            Scatter::of(cloud, run).1.index(&halves)
        };
        out.extend([index, tree.height() * unit]);
        Ok(())
    }
}

/// Fills `square` with the distances over the largest, which it returns.
fn expand(distances: &[f64], count: usize, square: &mut Points<f32>) -> Result<f64> {
    let unit = distances.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let relative = |a, b| (condensed_entry(distances, count, a, b) / unit) as f32;
    *square = Points::from_fn(count, count, relative)?;
    Ok(unit)
}

/// Copies the points to `out`, with the null's mean added.
fn shift(points: &Points<f32>, mean: &[f64], unit: f64, out: &mut Points<f32>) -> Result<()> {
    let mean: Vec<f32> = mean.iter().map(|mean| (mean / unit) as f32).collect();
    out.reshape(points.shape())?;
    for point in 0..points.count() {
        let sources = points.coordinates(point).iter().zip(&mean);
        for (slot, (value, mean)) in out.coordinates_mut(point).iter_mut().zip(sources) {
            *slot = value + mean;
        }
    }
    Ok(())
}
