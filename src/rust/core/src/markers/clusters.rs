//! How well each gene tells one cluster from the others.
//!
//! A cluster is compared with each other one in turn, so that a large one does not stand for them all.

use super::{Marker, of_split};
use crate::prepare::Study;
use crate::{Result, Run};

#[derive(Clone, Default)]
pub struct ClusterMarkers {
    /// For each gene, the mean over the comparisons, in which the cluster is side 0. Empty if the
    /// design hides them all.
    pub markers: Vec<Marker>,
    /// Of counts: the share of samples that have each gene, in the cluster and outside it.
    pub shares: Vec<[f64; 2]>,
}

/// One for each of the `clusters`, which are numbered from 0.
pub fn of_clusters(
    study: &Study<'_>,
    clusters: &[usize],
    run: &Run,
) -> Result<Vec<ClusterMarkers>> {
    let count = clusters.iter().max().map_or(0, |last| last + 1);
    let (mut found, mut compared) =
        (vec![ClusterMarkers::default(); count], vec![Vec::new(); count]);
    for pair in (0..count).flat_map(|second| (0..second).map(move |first| [first, second])) {
        let rows = Vec::from_iter((0..clusters.len()).filter(|&row| pair.contains(&clusters[row])));
        let sides = Vec::from_iter(rows.iter().map(|&row| usize::from(clusters[row] == pair[1])));
        let Some(markers) = of_split(&study.subset(&rows, None, run)?, &sides, run)? else {
            continue;
        };
        for (side, cluster) in pair.into_iter().enumerate() {
            found[cluster].markers.resize(markers.len(), Marker::default());
            compared[cluster].resize(markers.len(), 0.0);
            let genes = found[cluster].markers.iter_mut().zip(&mut compared[cluster]).zip(&markers);
            for ((mean, times), one) in genes.filter(|gene| gene.1.precision > 0.0) {
                *times += 1.0;
                let towards = |mean: &mut f64, value: f64| *mean += (value - *mean) / *times;
                towards(&mut mean.means[0], one.means[side]);
                towards(&mut mean.means[1], one.means[1 - side]);
                towards(&mut mean.auc, if side == 0 { one.auc } else { 1.0 - one.auc });
                towards(&mut mean.precision, one.precision);
            }
        }
    }
    let seen = study.samples_with_genes(clusters, count, run)?;
    for (cluster, own) in found.iter_mut().enumerate() {
        let size = clusters.iter().filter(|&&own| own == cluster).count() as f64;
        let shares = |seen: &Vec<f64>| {
            [
                seen[cluster] / size,
                (seen.iter().sum::<f64>() - seen[cluster]) / (clusters.len() as f64 - size),
            ]
        };
        own.shares = seen.iter().map(shares).collect();
    }
    Ok(found)
}
