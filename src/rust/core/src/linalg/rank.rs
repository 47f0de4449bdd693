//! Ranks for Spearman's correlation.

use crate::Real;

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
