//! Holes that stand for low values, as under a limit of detection.
//!
//! Filled with means, they bend a strong factor, and they raise the samples that have a higher limit.
//! Either can pass for a split, which then goes with the holes.

use super::Blocks;
use crate::projection::Moments;
use crate::runtime::memory;
use crate::{Result, Samples};

/// In standard errors.
const CLEAR_LEAN: f64 = 3.0;

/// How the side with more holes in a feature looks in that feature.
#[derive(Clone, Copy, PartialEq)]
pub enum Lean {
    /// As where the holes are low values.
    Lower,
    /// As where that side has a higher limit.
    Higher,
}

/// `None` if the holes do not go with the `sides`.
pub(super) fn lean(samples: Samples<'_>, sides: &[usize]) -> Option<Lean> {
    let sizes = [0, 1].map(|side| sides.iter().filter(|&&own| own == side).count() as f64);
    let product = |feature: usize| {
        let [a, b] = [0, 1].map(|side| {
            let own = samples.feature(feature).zip(sides).filter(|own| *own.1 == side);
            Moments::of(own.map(|own| own.0).filter(|value| !value.is_nan()))
        });
        (a.mean() - b.mean()) * (b.count / sizes[1] - a.count / sizes[0])
    };
    let products = (0..samples.features()).map(product).filter(|own| own.is_finite());
    let (sum, squares) = products.fold((0.0, 0.0), |sums, own| (sums.0 + own, sums.1 + own * own));
    let lean = if sum > 0.0 { Lean::Higher } else { Lean::Lower };
    (sum.abs() > CLEAR_LEAN * f64::sqrt(squares)).then_some(lean)
}

/// Feature after feature, as if all the samples had had the higher limit, and with that limit in
/// the holes. A sample that lacks a whole block keeps those holes.
pub(super) fn at_one_limit(samples: Samples<'_>, blocks: Blocks<'_>) -> Result<Vec<f64>> {
    let mut values = memory::zeros(samples.count() * samples.features())?;
    let mut columns = values.chunks_exact_mut(samples.count());
    for block in blocks.each(samples) {
        // The minimum of a number and NaN is the number, and so is their maximum.
        let lowest = |at| (0..block.features()).map(|i| block.get(at, i)).fold(f64::NAN, f64::min);
        let limits = Vec::from_iter((0..block.count()).map(lowest));
        let mut sorted = Vec::from_iter(limits.iter().copied().filter(|own| !own.is_nan()));
        sorted.sort_unstable_by(f64::total_cmp);
        let limit = sorted.get(9 * sorted.len() / 10).copied().unwrap_or(f64::NAN);
        for (feature, column) in (0..block.features()).zip(&mut columns) {
            let floor = block.feature(feature).fold(f64::NAN, f64::min).max(limit);
            for ((slot, value), own) in column.iter_mut().zip(block.feature(feature)).zip(&limits) {
                *slot = if own.is_nan() { value } else { value.max(floor) };
            }
        }
    }
    Ok(values)
}
