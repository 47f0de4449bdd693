//! Values that are sorted only where they are read. A full sort would be most of a search among
//! many samples.

use std::ops::Range;

use crate::linalg::simd::LANES;
use crate::runtime::memory;
use crate::{Real, Result, Simd};

/// Up to this many values are sorted by comparing all pairs, and need no bins.
const FEW: usize = 128;
const MOST_BINS: usize = 4096;
/// The bins cover values up to this size, and the outer two take the rest. That suits values of
/// variance 1; for others it is only slower.
const REACH: f32 = 4.0;

pub struct Ranked {
    /// Bin after bin.
    values: Vec<f32>,
    /// Room for each value's bin.
    bins: Vec<u16>,
    /// Where each bin ends.
    ends: Vec<usize>,
    is_sorted: Vec<bool>,
}

impl Ranked {
    pub fn with_room(count: usize) -> Result<Self> {
        let bins = if count <= FEW { 1 } else { (count / LANES).min(MOST_BINS) };
        Ok(Self {
            values: memory::zeros(count)?,
            bins: memory::zeros(count)?,
            ends: vec![count; bins],
            is_sorted: vec![false; bins],
        })
    }

    /// Takes as many `values` as it has room for.
    pub fn fill(&mut self, values: &[f32]) {
        let (next, slots) = (&mut self.ends[..], &mut self.values[..]);
        self.is_sorted.fill(false);
        if next.len() == 1 {
            return slots.copy_from_slice(values);
        }
        // Adding this rounds to a whole number, and leaves that number in the lowest bits.
        const ROUNDER: f32 = (1 << 23) as f32;
        let scale = (next.len() - 1) as f32 / (2.0 * REACH);
        for (bin, value) in self.bins.iter_mut().zip(values) {
            *bin =
                ((value.larger(-REACH).smaller(REACH) + REACH) * scale + ROUNDER).to_bits() as u16;
        }
        next.fill(0);
        self.bins.iter().for_each(|&bin| next[usize::from(bin)] += 1);
        next.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        for (&bin, &value) in self.bins.iter().zip(values) {
            let next = &mut next[usize::from(bin)];
            slots[*next] = value;
            *next += 1;
        }
    }

    /// The values of these ranks, ascending.
    pub fn at(&mut self, ranks: Range<usize>) -> &[f32] {
        let mut bin = self.ends.partition_point(|&end| end <= ranks.start);
        let mut start = bin.checked_sub(1).map_or(0, |before| self.ends[before]);
        while start < ranks.end {
            if !std::mem::replace(&mut self.is_sorted[bin], true) {
                sort(&mut self.values[start..self.ends[bin]]);
            }
            (start, bin) = (self.ends[bin], bin + 1);
        }
        &self.values[ranks]
    }

    /// The value of each of these ascending ranks.
    pub fn at_each(&mut self, ranks: &[usize]) -> Vec<f32> {
        let mut end = 0;
        let value = |&rank: &usize| {
            if rank >= end {
                self.at(rank..rank + 1);
                end = self.ends[self.ends.partition_point(|&end| end <= rank)];
            }
            self.values[rank]
        };
        ranks.iter().map(value).collect()
    }
}

/// Puts each value after as many as are below it. That has no branches and runs on all lanes. False
/// if some are equal, and then nothing has moved.
#[inline(always)]
fn sort_few(values: &mut [f32]) -> bool {
    let (count, mut copy, mut ranks) = (values.len(), [0.0; FEW], [0_u32; FEW]);
    copy[..count].copy_from_slice(values);
    let chunks = copy.chunks_exact(2 * LANES).zip(ranks.chunks_exact_mut(2 * LANES));
    for (own, ranks) in chunks.take(count.div_ceil(2 * LANES)) {
        let mut below = [0; 2 * LANES];
        for other in values.iter() {
            for lane in 0..2 * LANES {
                below[lane] += u32::from(*other < own[lane]);
            }
            // Opaque, or the compiler vectorises across the others.
            std::hint::black_box(());
        }
        ranks.copy_from_slice(&below);
    }
    let differ = 2 * ranks[..count].iter().sum::<u32>() as usize + count == count * count;
    if differ {
        ranks[..count].iter().zip(copy).for_each(|(&rank, value)| values[rank as usize] = value);
    }
    differ
}

fn sort(values: &mut [f32]) {
    if values.len() <= FEW
        && Simd::detect().run(
            #[inline(always)]
            || sort_few(values),
        )
    {
        return;
    }
    // As whole numbers in the same order, which compare faster.
    let keys: &mut [i32] = bytemuck::cast_slice_mut(values);
    let flip = |key: &mut i32| *key ^= (*key >> 31) & i32::MAX;
    keys.iter_mut().for_each(flip);
    keys.sort_unstable();
    keys.iter_mut().for_each(flip);
}

#[cfg(test)]
mod tests {
    #[test]
    fn any_ranks_are_those_of_the_standard_sort() {
        for count in [1, 2, 33, 128, 129, 700, 900, 20_000] {
            let value = |at: usize| ((at % 700) as f32).sin() * 10_f32.powi(at as i32 % 7 - 3);
            let mut values: Vec<f32> = (0..count).map(value).collect();
            let mut ranked = super::Ranked::with_room(count).unwrap();
            ranked.fill(&vec![1.0; count]);
            ranked.at(0..count);
            ranked.fill(&values);
            values.sort_by(f32::total_cmp);
            let some: Vec<usize> = (0..count).step_by(1 + count / 50).collect();
            assert!(ranked.at_each(&some).iter().eq(some.iter().map(|&rank| &values[rank])));
            for ranks in [count - 1..count, count / 3..count / 2, 0..1, 0..count] {
                assert_eq!(ranked.at(ranks.clone()), &values[ranks]);
            }
        }
    }
}
