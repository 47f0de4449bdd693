//! Clusters that may hold one type in one batch and another type in another.
//!
//! Tests within batches cannot tell that from a batch effect. It shows only where the two parts lie
//! much further apart than those of the other clusters in the same two batches.

use std::collections::BTreeMap;

use crate::{Result, Run, Samples};

/// The least samples of a cluster in a batch whose mean is compared.
const LEAST_PART: usize = 5;
/// A batch moves some types further than others, but rarely this many times as far.
const FURTHER: f64 = 2.0;
/// The squared distance of two parts must be this many times what chance gives.
const BEYOND_CHANCE: f64 = 12.0;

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
    let (mut found, mut checked) = (Vec::new(), Vec::new());
    for (&a, in_a) in &parts {
        run.check()?;
        for (&b, in_b) in parts.range(a + 1..) {
            let gap = |(&own, one): (&usize, &Part)| {
                let other = in_b.get(&own)?;
                let squares = one.mean.iter().zip(&other.mean).map(|(x, y)| (x - y).powi(2));
                Some((squares.sum::<f64>(), 1.0 / one.size + 1.0 / other.size, own))
            };
            let mut gaps: Vec<_> = in_a.iter().filter_map(gap).collect();
            gaps.sort_by(|x, y| x.0.total_cmp(&y.0));
            let Some((widest, chance, own)) = gaps.pop() else { continue };
            let usual = gaps.last().map_or(0.0, |gap| gap.0);
            // The excess must also be wide beside the cluster itself.
            let least = spreads[&own] * f64::max(1.0, BEYOND_CHANCE * chance);
            let contradicted = !gaps.is_empty();
            if widest > FURTHER * FURTHER * usual && widest - usual > least {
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
