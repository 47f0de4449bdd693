//! The nearest-neighbour chain, for linkages under which a merge never brings clusters closer.
//!
//! It works on the full square, so that a cluster's distances are searched and updated as vectors,
//! and only copying them to its column is strided. In kodama's condensed matrix half of all
//! accesses are; see the example `linkage_speed`.

use super::Merge;
use crate::points::Points;
use crate::simd::{LANES, padded, reduce};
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
                    // A merge keeps the lower number, so cluster 0 always exists.
                    chain.push(0);
                }
                let tip = chain[chain.len() - 1];
                let height = state.least_distance(tip);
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
                    None => chain.push(state.first_at(tip, height)?),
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
    /// The clusters that exist, in any order, and each one's place among them.
    existing: Vec<usize>,
    places: Vec<usize>,
}

impl<'a> State<'a> {
    fn new(square: &'a mut Points<f32>) -> Self {
        let count = square.count();
        (0..count).for_each(|point| square.coordinates_mut(point)[point] = f32::INFINITY);
        let mut hidden = vec![f32::INFINITY; padded(count)];
        hidden[..count].fill(0.0);
        let sizes = vec![1.0; padded(count)];
        let places: Vec<usize> = (0..count).collect();
        Self { square, sizes, hidden, existing: places.clone(), places }
    }

    #[inline(always)]
    fn visible(&self, cluster: usize) -> impl Iterator<Item = (&[f32], &[f32])> {
        self.square.lanes(cluster).chunks_exact(LANES).zip(self.hidden.chunks_exact(LANES))
    }

    #[inline(always)]
    fn least_distance(&self, cluster: usize) -> f32 {
        let mut least = [f32::INFINITY; LANES];
        for (distances, hidden) in self.visible(cluster) {
            for lane in 0..LANES {
                least[lane] = (distances[lane] + hidden[lane]).smaller(least[lane]);
            }
        }
        reduce(least, Real::smaller)
    }

    #[inline(always)]
    fn first_at(&self, cluster: usize, distance: f32) -> Result<usize> {
        for (chunk, (distances, hidden)) in self.visible(cluster).enumerate() {
            let mut matches = 0_u32;
            for lane in 0..LANES {
                matches |= u32::from(distances[lane] + hidden[lane] == distance) << lane;
            }
            if matches != 0 && distance.is_finite() {
                return Ok(chunk * LANES + matches.trailing_zeros() as usize);
            }
        }
        Err(Error::infinite_distances())
    }

    #[inline(always)]
    fn merge(&mut self, kept: usize, gone: usize, between: f32, update: &impl Fn(Update) -> f32) {
        let (size_a, size_b) = (self.sizes[kept], self.sizes[gone]);
        let (merged, other) = self.square.two_lanes_mut(kept, gone);
        let others = other.chunks_exact(LANES).zip(self.sizes.chunks_exact(LANES));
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
        let place = self.places[gone];
        self.places[self.existing[self.existing.len() - 1]] = place;
        self.existing.swap_remove(place);
        let stride = self.square.stride();
        let values = self.square.storage_mut();
        for &other in &self.existing {
            values[other * stride + kept] = values[kept * stride + other];
        }
    }
}
