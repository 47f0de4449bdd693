//! The cluster index of given labels, in full precision.

use rayon::prelude::*;

use crate::{Result, Run, Samples};

/// Within-cluster over total sum of squares (Huang et al. 2015, equation 1). In both sums a
/// cluster of size m counts m^-`exponent` times (Keefe and Marron 2023).
pub fn cluster_index(samples: Samples<'_>, labels: &[usize], exponent: f64) -> f64 {
    let clusters = labels.iter().max().map_or(0, |last| last + 1);
    let mut members = vec![Vec::new(); clusters];
    labels.iter().zip(samples.rows).for_each(|(&label, &row)| members[label].push(row));
    let weights: Vec<f64> =
        members.iter().map(|rows| (rows.len() as f64).powf(-exponent)).collect();
    let sums_of_squares = |feature| {
        let (mean, mut within, mut total) = (samples.mean(feature), 0.0, 0.0);
        for (rows, weight) in members.iter().zip(&weights).filter(|(rows, _)| !rows.is_empty()) {
            let (own, size) = (samples.with_rows(rows), rows.len() as f64);
            let centre = own.sum(feature, |value| value - mean) / size;
            let squares = own.sum(feature, |value| (value - mean - centre).powi(2));
            within += weight * squares;
            total += weight * (squares + size * centre * centre);
        }
        (within, total)
    };
    let features = (0..samples.features()).into_par_iter().with_min_len(64);
    // Added in order, so that the rounding does not depend on the threads.
    let (within, total): (Vec<f64>, Vec<f64>) = features.map(sums_of_squares).unzip();
    within.iter().sum::<f64>() / total.iter().sum::<f64>()
}

/// The same clusters, numbered in the order in which they first appear.
pub fn in_order_of_appearance(labels: &[usize]) -> Vec<usize> {
    let mut seen = Vec::new();
    let number = |label: &usize| {
        seen.iter().position(|known| known == label).unwrap_or_else(|| {
            seen.push(*label);
            seen.len() - 1
        })
    };
    labels.iter().map(number).collect()
}

/// The sums of squares of one merge of a tree.
#[derive(Clone, Copy, Default)]
pub struct NodeScatter {
    /// About the means of the two clusters merged.
    pub within: f64,
    /// About the mean of both. Exactly zero if all their samples are equal.
    pub total: f64,
}

/// Samples are clusters 0 to n - 1, and merge `i` makes cluster n + i.
pub fn tree_scatter(
    samples: Samples<'_>,
    merges: &[[usize; 2]],
    run: &Run,
) -> Result<Vec<NodeScatter>> {
    const FEATURES_PER_TASK: usize = 256;
    let mut sizes = vec![1.0; samples.count()];
    merges.iter().for_each(|&[a, b]| sizes.push(sizes[a] + sizes[b]));
    let shares: Vec<f64> = merges.iter().map(|&[a, b]| sizes[b] / (sizes[a] + sizes[b])).collect();
    let tasks = samples.features().div_ceil(FEATURES_PER_TASK);
    let squared_gaps = run.map(tasks, |means: &mut Vec<f64>, task| {
        let mut gaps = vec![0.0; merges.len()];
        for feature in (task * FEATURES_PER_TASK..samples.features()).take(FEATURES_PER_TASK) {
            means.clear();
            means.extend(samples.feature(feature));
            for ((&[a, b], share), squared_gap) in merges.iter().zip(&shares).zip(&mut gaps) {
                let gap = means[b] - means[a];
                *squared_gap += gap * gap;
                means.push(means[a] + share * gap);
            }
        }
        Ok(gaps)
    })?;
    let mut nodes = vec![NodeScatter::default(); samples.count()];
    for (merge, &[a, b]) in merges.iter().enumerate() {
        let squared_gap: f64 = squared_gaps.iter().map(|gaps| gaps[merge]).sum();
        let within = nodes[a].total + nodes[b].total;
        nodes.push(NodeScatter { within, total: within + sizes[a] * shares[merge] * squared_gap });
    }
    Ok(nodes.split_off(samples.count()))
}
