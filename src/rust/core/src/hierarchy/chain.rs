//! The nearest-neighbour chain, for linkages under which a merge never brings clusters closer.
//!
//! It works on the full square, so that a cluster's distances are searched and updated as vectors,
//! and only copying them to its column is strided. In kodama's condensed matrix half of all
//! accesses are; see the example `linkage_speed`.

use std::cell::Cell;

use super::Merge;
use crate::linalg::points::Points;
use crate::linalg::simd::{LANES, padded, reduce};
use crate::{Error, Real, Result, Run};

/// The sizes and distances that a Lance-Williams update takes, for clusters a, b and another.
#[derive(Clone, Copy)]
pub struct Update {
    pub to_a: f32,
    pub to_b: f32,
    pub between: f32,
    pub size_a: f32,
    pub size_b: f32,
    pub size: f32,
}

/// The merges, children before parents but not sorted by height. Overwrites `square`.
pub fn merges(
    square: &mut Points<f32>,
    run: &Run,
    update: impl Fn(Update) -> f32,
) -> Result<Vec<Merge>> {
    let count = square.count();
    let mut state = State::new(square);
    let mut merges = Vec::with_capacity(count);
    let mut chain: Vec<usize> = Vec::with_capacity(count);
    run.simd.run(
        #[inline(always)]
        || {
            while merges.len() + 1 < count {
                if chain.is_empty() {
                    // A merge keeps the lower number, so starting at the end shortens the rows.
                    chain.push(state.last);
                }
                let tip = chain[chain.len() - 1];
                let (nearest, height) = state.nearest(tip);
                if !height.is_finite() {
                    return Err(Error::infinite_distances());
                }
                // Preferring the previous link among equals is what makes the chain end.
                let previous = chain.len().checked_sub(2).map(|link| chain[link]);
                match previous.filter(|&previous| state.square.coordinates(tip)[previous] == height)
                {
                    Some(previous) => {
                        run.check()?;
                        chain.truncate(chain.len() - 2);
                        let (kept, gone) = (tip.min(previous), tip.max(previous));
                        state.merge(kept, gone, height, &update);
                        merges.push(Merge { kept, gone, height });
                    }
                    None => chain.push(nearest),
                }
            }
            Ok(())
        },
    )?;
    Ok(merges)
}

struct State<'a> {
    square: &'a mut Points<f32>,
    sizes: Vec<f32>,
    /// Zero for clusters that exist, infinite for the others: added to hide them from a search.
    hidden: Vec<f32>,
    /// The highest cluster that exists. No entry beyond it is read.
    last: usize,
}

impl<'a> State<'a> {
    fn new(square: &'a mut Points<f32>) -> Self {
        let count = square.count();
        (0..count).for_each(|point| square.coordinates_mut(point)[point] = f32::INFINITY);
        let mut hidden = vec![f32::INFINITY; padded(count)];
        hidden[..count].fill(0.0);
        let sizes = vec![1.0; padded(count)];
        Self { square, sizes, hidden, last: count - 1 }
    }

    /// The first of the nearest clusters, and its distance.
    #[inline(always)]
    fn nearest(&self, cluster: usize) -> (usize, f32) {
        let distances = self.square.lanes(cluster).chunks_exact(LANES);
        let hidden = self.hidden[..padded(self.last + 1)].chunks_exact(LANES);
        // Each lane's least distance, and where the chunk with it begins.
        let (mut least, mut at) = ([f32::INFINITY; LANES], [0_u32; LANES]);
        for ((distances, hidden), first) in distances.zip(hidden).zip((0..).step_by(LANES)) {
            for lane in 0..LANES {
                let distance = distances[lane] + hidden[lane];
                at[lane] = at[lane].max(if distance < least[lane] { first } else { 0 });
                least[lane] = distance.smaller(least[lane]);
            }
        }
        let height = reduce(least, Real::smaller);
        for lane in 0..LANES {
            at[lane] = if least[lane] == height { at[lane] + lane as u32 } else { u32::MAX };
        }
        (reduce(at, u32::min) as usize, height)
    }

    #[inline(always)]
    fn merge(&mut self, kept: usize, gone: usize, between: f32, update: &impl Fn(Update) -> f32) {
        let (size_a, size_b) = (self.sizes[kept], self.sizes[gone]);
        let (merged, other) = self.square.two_lanes_mut(kept, gone);
        let sizes = &self.sizes[..padded(self.last + 1)];
        let others = other.chunks_exact(LANES).zip(sizes.chunks_exact(LANES));
        for (slots, (other, sizes)) in merged.chunks_exact_mut(LANES).zip(others) {
            let mut updated = [0.0; LANES];
            for lane in 0..LANES {
                let (to_a, to_b, size) = (slots[lane], other[lane], sizes[lane]);
                let distance = update(Update { to_a, to_b, between, size_a, size_b, size });
                // Rounding must not bring a cluster closer, or the chain could run in a circle.
                updated[lane] = distance.larger(to_a.smaller(to_b));
            }
            slots.copy_from_slice(&updated);
        }
        merged[kept] = f32::INFINITY;
        self.sizes[kept] += size_b;
        self.hidden[gone] = f32::INFINITY;
        while self.hidden[self.last] != 0.0 {
            self.last -= 1;
        }
        let stride = self.square.stride();
        let values = Cell::from_mut(self.square.storage_mut()).as_slice_of_cells();
        let merged = &values[kept * stride..][..=self.last];
        for (row, distance) in values.chunks_exact(stride).zip(merged) {
            row[kept].set(distance.get());
        }
    }
}
