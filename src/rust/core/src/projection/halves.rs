//! The two-group cluster index of values on a line, which have mean 0 and variance 1.

use std::f64::consts::FRAC_2_PI;
use std::ops::RangeInclusive;

use super::{Cut, LEAST_SIDE};

/// Whitening `rank` axes can isolate any `rank` samples, so a side needs more than that.
pub fn least_side(rank: usize) -> usize {
    LEAST_SIDE.max(rank + 2)
}

/// The cut with the smallest index, of those that are `allowed` and leave `least` samples on each side.
pub fn tightest(sorted: &[f32], least: usize, allowed: &RangeInclusive<f32>) -> Option<Cut> {
    let (count, mut sum, mut size) = (sorted.len(), 0.0, 0.0);
    let (mut most, mut best) = (-1.0, None);
    for (at, &value) in sorted.iter().enumerate().take(count.saturating_sub(least)) {
        (sum, size) = (sum + f64::from(value), size + 1.0);
        // One minus the index.
        let share = sum * sum / (size * (count as f64 - size));
        if share > most && at + 1 >= least && allowed.contains(&((value + sorted[at + 1]) / 2.0)) {
            (most, best) = (share, Some(at));
        }
    }
    best.map(|at| Cut::after(at, sorted, strength(most, count)))
}

/// Minus the log of the index, beyond that of a Gaussian population, on the scale of its error.
fn strength(explained: f64, count: usize) -> f64 {
    // Single precision cannot tell a smaller index from 0.
    let index = (1.0 - explained).max(1e-6);
    (count as f64).sqrt() * ((1.0 - FRAC_2_PI) / index).ln()
}
