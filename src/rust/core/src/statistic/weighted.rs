//! The weighted index of Keefe and Marron (2023), for clusters of very unequal size.

use super::hartigan::Scatter;
use super::lanczos::leading_scores;
use super::{Cloud, Partition};
use crate::linalg::points::Points;
use crate::linalg::simd::{add_scaled, dot};
use crate::{Real, Result, Run};

/// Sorts the points along the first principal component, and takes the best of all cuts.
pub fn best_cut<T: Real>(points: &Points<T>, exponent: f64, run: &Run) -> Result<Partition> {
    let count = points.count();
    let scores = leading_scores(points, run)?;
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    let (_, scatter) = Scatter::of(Cloud::Coordinates(points), run);
    let (mut index, mut best_size) = (f64::INFINITY, 1);
    run.simd.run(
        #[inline(always)]
        || {
            let mut minus_mean = points.origin();
            add_scaled(&mut minus_mean, T::of(-1.0 / count as f64), &points.sum());
            let (mut sum, mut centred, mut squares) = (points.origin(), points.origin(), 0.0);
            for (&point, size) in order.iter().zip(1..count) {
                centred.copy_from_slice(&minus_mean);
                add_scaled(&mut centred, T::one(), points.lanes(point));
                add_scaled(&mut sum, T::one(), &centred);
                squares += dot(&centred, &centred);
                // About the overall mean, the two sides have opposite sums.
                let squared_sum = dot(&sum, &sum);
                let (mut within, mut total) = (0.0, 0.0);
                for (size, squares) in [(size, squares), (count - size, scatter.total() - squares)]
                {
                    let weight = (size as f64).powf(-exponent);
                    within += weight * (squares - squared_sum / size as f64);
                    total += weight * squares;
                }
                if within / total < index {
                    (index, best_size) = (within / total, size);
                }
            }
        },
    );
    let mut labels = vec![0; count];
    order[best_size..].iter().for_each(|&point| labels[point] = 1);
    Ok(Partition { labels, index: index.clamp(0.0, 1.0) })
}
