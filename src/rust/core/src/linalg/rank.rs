//! Ranks, for Spearman's correlation and for normal scores.

use crate::{Real, Simd};

/// The positions of the values that are not NaN, smallest value first.
pub fn order<T: Real>(values: &[T]) -> Vec<u32> {
    let present = values.iter().map(|value| value.wide()).zip(0..).filter(|pair| !pair.0.is_nan());
    let mut pairs: Vec<(f64, u32)> = present.collect();
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    pairs.into_iter().map(|pair| pair.1).collect()
}

/// Writes the ranks of the positions in `order`, from 1. Equal values share their mean rank.
pub fn assign<T: Real>(values: &[T], order: &[u32], ranks: &mut [T]) {
    let mut before = 0;
    for tied in order.chunk_by(|&a, &b| values[a as usize] == values[b as usize]) {
        let rank = T::of(before as f64 + (tied.len() + 1) as f64 / 2.0);
        tied.iter().for_each(|&position| ranks[position as usize] = rank);
        before += tied.len();
    }
}

/// As [`assign`], of all the values. Few are ranked faster by counting than by sorting.
pub fn of_all(values: &[f64], ranks: &mut [f64], simd: Simd) {
    if values.len() > 200 {
        return assign(values, &order(values), ranks);
    }
    simd.run(
        #[inline(always)]
        || {
            for (rank, own) in ranks.iter_mut().zip(values) {
                let halves =
                    values.iter().map(|other| u64::from(other < own) + u64::from(other <= own));
                *rank = (halves.sum::<u64>() + 1) as f64 / 2.0;
            }
        },
    );
}
