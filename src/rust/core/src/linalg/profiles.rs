//! Points whose inner products are their correlations.

use rayon::prelude::*;

use super::points::{Points, Shape};
use super::rank;
use super::simd::standardise;
use crate::{Real, Result, Run};

/// Writes each point, or its ranks, to `out`: centred, and with this sum of `squares`. False if one
/// has a gap or does not vary.
pub fn write<S: Real, T: Real>(
    points: &Points<S>,
    ranked: bool,
    squares: f64,
    out: &mut Points<T>,
    run: &Run,
) -> Result<bool> {
    out.reshape(Shape::full(points.count(), points.width()))?;
    let stride = out.stride();
    let blocks = out.par_blocks(128).map(|(first, block)| {
        let (mut profile, mut all_vary) = (points.origin(), true);
        for (point, slots) in (first..).zip(block.chunks_exact_mut(stride)) {
            run.check()?;
            let values = points.coordinates(point);
            if ranked {
                rank::assign(values, &rank::order(values), &mut profile);
            } else {
                profile[..values.len()].copy_from_slice(values);
            }
            run.simd.run(
                #[inline(always)]
                || {
                    all_vary &= standardise(&mut profile, values.len(), squares);
                    slots.iter_mut().zip(&profile).for_each(|(slot, x)| *slot = T::of(x.wide()));
                },
            );
        }
        Ok(all_vary)
    });
    blocks.try_reduce(|| true, |a, b| Ok(a && b))
}
