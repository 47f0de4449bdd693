//! Agglomerative clustering of replicates.

use super::chain::{self, Update};
use super::{Linkage, Merge};
use crate::linalg::gram;
use crate::linalg::points::Points;
use crate::{Error, Real, Result, Run};

/// Children come before their parents.
pub struct Tree {
    merges: Vec<Merge>,
    by_height: bool,
}

impl Tree {
    /// Point `i` of `square` holds the distances to points up to `i`, or their squares. It is
    /// overwritten.
    pub fn grow(
        square: &mut Points<f32>,
        squared: bool,
        linkage: Linkage,
        run: &Run,
    ) -> Result<Self> {
        // kodama squares its input for these two and takes roots of the heights; R does neither.
        let on_roots = matches!(linkage, Linkage::Median | Linkage::Centroid);
        let on_squares = linkage == Linkage::WardD2;
        match (squared, on_squares) {
            (true, false) => map_half(square, run, f32::sqrt),
            (false, true) => map_half(square, run, |distance| distance * distance),
            _ => {}
        }
        if on_roots {
            map_half(square, run, f32::sqrt);
        } else {
            gram::mirror(square);
        }
        let mut merges = match linkage {
            Linkage::WardD | Linkage::WardD2 => chain::merges(square, run, ward),
            Linkage::Single => chain::merges(square, run, |u| u.to_a.smaller(u.to_b)),
            Linkage::Complete => chain::merges(square, run, |u| u.to_a.larger(u.to_b)),
            Linkage::Average => chain::merges(square, run, average),
            Linkage::McQuitty => chain::merges(square, run, |u| (u.to_a + u.to_b) * 0.5),
            Linkage::Median => with_inversions(square, kodama::Method::Median, run),
            Linkage::Centroid => with_inversions(square, kodama::Method::Centroid, run),
        }?;
        if on_squares {
            merges.iter_mut().for_each(|merge| merge.height = merge.height.sqrt());
        }
        Ok(Self { merges, by_height: !on_roots })
    }

    /// In the order of R's `hclust()`.
    pub fn sorted_merges(&self) -> Vec<Merge> {
        let mut merges = self.merges.clone();
        if self.by_height {
            // Stable, so a child stays before a parent of the same height.
            merges.sort_by(|a, b| a.height.total_cmp(&b.height));
        }
        merges
    }

    /// The sum of the squared heights.
    pub fn squares(&self) -> f64 {
        self.merges.iter().map(|merge| f64::from(merge.height).powi(2)).sum()
    }

    /// Of the last merge.
    pub fn height(&self) -> f64 {
        self.merges.last().map_or(0.0, |top| f64::from(top.height))
    }

    /// Each point's cluster, from 0, once the last `clusters - 1` merges are undone.
    pub fn cut(&self, clusters: usize) -> Vec<usize> {
        // The last merge is the last in any order.
        let merges = if clusters > 2 { &self.sorted_merges() } else { &self.merges };
        let (made, undone) = merges.split_at(self.merges.len() + 1 - clusters);
        let mut labels = vec![0; self.merges.len() + 1];
        for (merge, label) in undone.iter().zip(1..) {
            labels[merge.gone] = label;
        }
        for merge in made.iter().rev() {
            labels[merge.gone] = labels[merge.kept];
        }
        labels
    }
}

#[inline(always)]
fn ward(u: Update) -> f32 {
    ((u.size_a + u.size) * u.to_a + (u.size_b + u.size) * u.to_b - u.size * u.between)
        / (u.size_a + u.size_b + u.size)
}

#[inline(always)]
fn average(u: Update) -> f32 {
    u.to_a + (u.to_b - u.to_a) * (u.size_b / (u.size_a + u.size_b))
}

fn map_half(square: &mut Points<f32>, run: &Run, map: impl Fn(f32) -> f32) {
    run.simd.run(
        #[inline(always)]
        || {
            for point in 0..square.count() {
                for value in &mut square.coordinates_mut(point)[..=point] {
                    *value = map(*value);
                }
            }
        },
    );
}

/// The linkages under which a merge can bring clusters closer, which rules out the chain.
fn with_inversions(roots: &Points<f32>, method: kodama::Method, run: &Run) -> Result<Vec<Merge>> {
    /// From this many points on, kodama takes too long to wait for after an interrupt.
    const SLOW_COUNT: usize = 3000;
    let count = roots.count();
    let mut condensed = roots.condensed()?;
    if !condensed.iter().all(|root| root.is_finite()) {
        return Err(Error::infinite_distances());
    }
    let mut work = move || Ok(kodama::linkage(&mut condensed, count, method));
    let dendrogram = if count < SLOW_COUNT { work() } else { run.detached(work) }?;
    let mut first_points: Vec<usize> = (0..count).collect();
    let merges = dendrogram.steps().iter().map(|step| {
        let (a, b) = (first_points[step.cluster1], first_points[step.cluster2]);
        first_points.push(a.min(b));
        Merge { kept: a.min(b), gone: a.max(b), height: step.dissimilarity.powi(2) }
    });
    Ok(merges.collect())
}
