//! Clusters that may hold one type in one batch and another type in another.
//!
//! Tests within batches cannot tell that from a batch effect. It shows only where the two parts lie
//! much further apart than those of the other clusters in the same two batches, and about as far as
//! types do.

use std::collections::BTreeMap;

use crate::linalg::simd::squared_distance;
use crate::{Result, Run, Samples};

/// The least samples of a cluster in a batch whose mean is compared.
const LEAST_PART: usize = 5;
/// A batch moves some types further than others, but rarely this many times as far.
const FURTHER: f64 = 2.0;
/// The squared distance of two parts must be this many times what chance gives.
const BEYOND_CHANCE: f64 = 12.0;
/// Among many clusters and batches, some parts lie twice as far apart as the others by chance. Two
/// types lie this share of the way to the nearest cluster apart, or else this many cluster radii.
const TO_NEAREST: f64 = 0.5;
const RADII: f64 = 3.0;

#[derive(Debug, PartialEq)]
pub struct Doubt {
    pub cluster: usize,
    pub batches: [usize; 2],
    /// Whether other clusters show that the batches differ less. Otherwise none is there to tell.
    pub contradicted: bool,
}

/// A cluster's samples in one batch.
struct Part {
    mean: Vec<f64>,
    size: f64,
}

/// `places` has the samples with their batches' effects left in. At most one doubt a cluster.
pub fn doubts(
    places: Samples<'_>,
    batch: &[usize],
    cluster: &[usize],
    run: &Run,
) -> Result<Vec<Doubt>> {
    let (parts, spreads) = parts(places, batch, cluster);
    let nearest = to_nearest(places, cluster);
    let (mut found, mut checked) = (Vec::new(), Vec::new());
    for (&a, in_a) in &parts {
        run.check()?;
        for (&b, in_b) in parts.range(a + 1..) {
            let gap = |(&own, one): (&usize, &Part)| {
                let other = in_b.get(&own)?;
                Some((
                    squared_distance(&one.mean, &other.mean),
                    1.0 / one.size + 1.0 / other.size,
                    own,
                ))
            };
            let mut gaps: Vec<_> = in_a.iter().filter_map(gap).collect();
            gaps.sort_by(|x, y| x.0.total_cmp(&y.0));
            let Some((widest, chance, own)) = gaps.pop() else { continue };
            let usual = gaps.last().map_or(0.0, |gap| gap.0);
            // The excess must also be wide beside the cluster itself.
            let least = spreads[&own] * f64::max(1.0, BEYOND_CHANCE * chance);
            let contradicted = !gaps.is_empty();
            let as_types = (TO_NEAREST.powi(2) * nearest[&own]).min(RADII.powi(2) * spreads[&own]);
            let stands_out = widest > as_types.max(FURTHER.powi(2) * usual);
            if widest - usual > least && (stands_out || !contradicted) {
                found.push(Doubt { cluster: own, batches: [a, b], contradicted });
            }
            if contradicted {
                checked.extend([a, b]);
            }
        }
    }
    checked.sort_unstable();
    let is_checked = |batch: &usize| checked.binary_search(batch).is_ok();
    found.retain(|doubt| doubt.contradicted || !doubt.batches.iter().all(is_checked));
    found.sort_by_key(|doubt| (doubt.cluster, !doubt.contradicted));
    found.dedup_by_key(|doubt| doubt.cluster);
    Ok(found)
}

type ByCluster<T> = BTreeMap<usize, T>;

/// The squared distance from each cluster's mean to the nearest other.
fn to_nearest(places: Samples<'_>, cluster: &[usize]) -> ByCluster<f64> {
    let mut members: ByCluster<Vec<usize>> = BTreeMap::new();
    cluster
        .iter()
        .zip(places.rows)
        .for_each(|(&own, &row)| members.entry(own).or_default().push(row));
    let means: Vec<_> =
        members.iter().map(|(&own, rows)| (own, places.with_rows(rows).means())).collect();
    let nearest = |(own, mean): &(usize, Vec<f64>)| {
        let others = means.iter().filter(|other| other.0 != *own);
        (*own, others.map(|other| squared_distance(mean, &other.1)).fold(f64::INFINITY, f64::min))
    };
    means.iter().map(nearest).collect()
}

/// The parts in each batch, and each cluster's total variance within its parts.
fn parts(
    places: Samples<'_>,
    batch: &[usize],
    cluster: &[usize],
) -> (BTreeMap<usize, ByCluster<Part>>, ByCluster<f64>) {
    let mut members: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (codes, &row) in batch.iter().zip(cluster).zip(places.rows) {
        members.entry(codes).or_default().push(row);
    }
    let mut parts: BTreeMap<usize, ByCluster<Part>> = BTreeMap::new();
    let mut sums: ByCluster<[f64; 2]> = BTreeMap::new();
    for (&(&batch, &cluster), rows) in members.iter().filter(|part| part.1.len() >= LEAST_PART) {
        let ((mean, variances), size) = (places.with_rows(rows).moments(), rows.len() as f64);
        let [squares, freedom] = sums.entry(cluster).or_default();
        *squares += (size - 1.0) * variances.iter().sum::<f64>();
        *freedom += size - 1.0;
        parts.entry(batch).or_default().insert(cluster, Part { mean, size });
    }
    (parts, sums.into_iter().map(|(own, [squares, freedom])| (own, squares / freedom)).collect())
}
