//! The last merge of a hierarchical clustering (Kimes et al. 2017).

use super::hartigan::{Cluster, Scatter};
use super::{Replicate, Statistic};
use crate::hierarchy::tree::Tree;
use crate::hierarchy::{Linkage, Metric, distance};
use crate::null::NullModel;
use crate::points::Points;
use crate::simd::{add_scaled, dot};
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
    fn evaluate(
        &self,
        replicate: &mut Replicate,
        null: &dyn NullModel,
        _stream: &mut Stream,
        out: &mut Vec<f64>,
        run: &Run,
    ) -> Result<()> {
        let Replicate { points, spare, square } = replicate;
        let (squared, unit) = match self.dissimilarity {
            Dissimilarity::Metric(Metric::Euclidean) => {
                distance::squared_euclidean(points, square, run)?;
                (true, null.unit())
            }
            Dissimilarity::Metric(metric) => {
                distance::between_all(points, metric, spare, square, run)?;
                (false, if metric.is_norm() { null.unit() } else { 1.0 })
            }
            Dissimilarity::Given(ref distances) => {
                (false, expand(distances, points.count(), square)?)
            }
        };
        let tree = Tree::grow(square, squared, self.linkage, run)?;
        let labels = tree.cut(2);
        out.push(run.simd.run(
            #[inline(always)]
            || split_index(points, &labels),
        ));
        out.extend(tree.merges.last().map(|top| f64::from(top.height) * unit));
        Ok(())
    }
}

/// Fills the lower half of `square` with the distances over the largest, which it returns.
fn expand(distances: &[f64], count: usize, square: &mut Points<f32>) -> Result<f64> {
    let unit = distances.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    *square = Points::from_fn(count, count, |i, j| {
        if j <= i { 0.0 } else { (distances[i * count - i * (i + 3) / 2 + j - 1] / unit) as f32 }
    })?;
    Ok(unit)
}

#[inline(always)]
fn split_index(points: &Points<f32>, labels: &[usize]) -> f64 {
    let (mut sums, mut sizes, mut norms) = ([points.origin(), points.origin()], [0.0; 2], 0.0);
    for (point, &label) in labels.iter().enumerate() {
        let lanes = points.lanes(point);
        add_scaled(&mut sums[label], 1.0, lanes);
        sizes[label] += 1.0;
        norms += dot(lanes, lanes);
    }
    let [first, second] = &mut sums;
    let clusters =
        [Cluster::new(sizes[0], dot(first, first)), Cluster::new(sizes[1], dot(second, second))];
    add_scaled(first, 1.0, second);
    Scatter { norms, all: Cluster::new(labels.len() as f64, dot(first, first)) }.index(&clusters)
}
