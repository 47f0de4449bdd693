//! How well each gene tells one cluster from the others.
//!
//! A cluster is compared with each other one in turn, so that a large one does not stand for them all.

use super::{Marker, Values, of_split};
use crate::analysis::{Source, Study};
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
    raw: bool,
    run: &Run,
) -> Result<Vec<ClusterMarkers>> {
    let count = clusters.iter().max().map_or(0, |last| last + 1);
    let (mut found, mut compared) = (vec![ClusterMarkers::default(); count], vec![0.0; count]);
    for pair in (0..count).flat_map(|second| (0..second).map(move |first| [first, second])) {
        let rows = Vec::from_iter((0..clusters.len()).filter(|&row| pair.contains(&clusters[row])));
        let sides = Vec::from_iter(rows.iter().map(|&row| usize::from(clusters[row] == pair[1])));
        let subset = study.subset(&rows, None, run)?;
        let values = Values::of(subset.data(), raw);
        let Some(markers) = of_split(values, &study.design(&rows), &sides, run)? else { continue };
        for (side, cluster) in pair.into_iter().enumerate() {
            compared[cluster] += 1.0;
            let towards = |mean: &mut f64, value: f64| *mean += (value - *mean) / compared[cluster];
            found[cluster].markers.resize(markers.len(), Marker::default());
            for (mean, one) in found[cluster].markers.iter_mut().zip(&markers) {
                towards(&mut mean.means[0], one.means[side]);
                towards(&mut mean.means[1], one.means[1 - side]);
                towards(&mut mean.auc, if side == 0 { one.auc } else { 1.0 - one.auc });
            }
        }
    }
    if let Source::Counted(counts, _) = study.source {
        let (mut seen, mut sizes) = (vec![vec![0.0; count]; counts.features], vec![0.0; count]);
        for (cell, &cluster) in counts.cells.iter().zip(clusters) {
            run.check()?;
            sizes[cluster] += 1.0;
            cell.counts().for_each(|(gene, _)| seen[gene][cluster] += 1.0);
        }
        for (cluster, own) in found.iter_mut().enumerate() {
            let others = clusters.len() as f64 - sizes[cluster];
            let shares = |seen: &Vec<f64>| {
                [
                    seen[cluster] / sizes[cluster],
                    (seen.iter().sum::<f64>() - seen[cluster]) / others,
                ]
            };
            own.shares = seen.iter().map(shares).collect();
        }
    }
    Ok(found)
}
