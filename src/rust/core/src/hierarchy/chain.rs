//! The nearest-neighbour chain, for linkages under which a merge never brings clusters closer.
//!
//! It works on the full square, so that searching and updating a cluster's distances are vector
//! operations. kodama's condensed matrix makes half of those accesses strided; see the example
//! `linkage_speed`.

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
                state.refresh(tip);
                let height = state.least_distance(tip);
                // Preferring the previous link among equals is what makes the chain end.
                let previous = chain.len().checked_sub(2).map(|link| chain[link]);
                match previous.filter(|&previous| state.square.coordinates(tip)[previous] == height)
                {
                    Some(previous) => {
                        run.check()?;
                        chain.truncate(chain.len() - 2);
                        let (kept, gone) = (tip.min(previous), tip.max(previous));
                        state.refresh(previous);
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
    /// The merged clusters that exist, oldest first, each with the number of its merge.
    merged: Vec<(usize, usize)>,
    /// For each cluster, the last merge that its distances take into account.
    seen: Vec<usize>,
    merges: usize,
}

impl<'a> State<'a> {
    fn new(square: &'a mut Points<f32>) -> Self {
        let count = square.count();
        (0..count).for_each(|point| square.coordinates_mut(point)[point] = f32::INFINITY);
        let mut hidden = vec![f32::INFINITY; padded(count)];
        hidden[..count].fill(0.0);
        let sizes = vec![1.0; padded(count)];
        Self { square, sizes, hidden, merged: Vec::new(), seen: vec![0; count], merges: 0 }
    }

    /// Fetches the distances to clusters made since the last visit. Most clusters merge again
    /// before that, so this touches far less memory than telling every cluster of every merge.
    #[inline(always)]
    fn refresh(&mut self, cluster: usize) {
        let stride = self.square.stride();
        let values = self.square.storage_mut();
        let seen = std::mem::replace(&mut self.seen[cluster], self.merges);
        for &(_, other) in self.merged.iter().rev().take_while(|(merge, _)| *merge > seen) {
            values[cluster * stride + other] = values[other * stride + cluster];
        }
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
        self.merges += 1;
        self.seen[kept] = self.merges;
        for (cluster, size) in [(kept, size_a), (gone, size_b)] {
            let is_listed = |&(_, other): &(usize, usize)| other == cluster;
            if let Some(at) =
                (size > 1.0).then(|| self.merged.iter().rposition(is_listed)).flatten()
            {
                self.merged.remove(at);
            }
        }
        self.merged.push((self.merges, kept));
    }
}
