//! The cluster index of given labels, in full precision.

use rayon::prelude::*;

use crate::Samples;

/// Within-cluster over total sum of squares (Huang et al. 2015, equation 1). In both sums a
/// cluster of size m counts m^-`exponent` times (Keefe and Marron 2023).
pub fn cluster_index(samples: Samples<'_>, labels: &[usize], exponent: f64) -> f64 {
    let clusters = labels.iter().max().map_or(0, |last| last + 1);
    let mut sizes = vec![0.0_f64; clusters];
    labels.iter().for_each(|&label| sizes[label] += 1.0);
    let weights: Vec<f64> = sizes.iter().map(|size| size.powf(-exponent)).collect();
    let sums_of_squares = |feature| {
        let mean = samples.mean(feature);
        let labelled = samples.feature(feature).map(|value| value - mean).zip(labels);
        let mut centres = vec![0.0; clusters];
        labelled.clone().for_each(|(value, &label)| centres[label] += value);
        centres.iter_mut().zip(&sizes).for_each(|(centre, size)| *centre /= size);
        labelled.fold((0.0, 0.0), |(within, total), (value, &label)| {
            let weight = weights[label];
            (within + weight * (value - centres[label]).powi(2), total + weight * value * value)
        })
    };
    let features = (0..samples.features()).into_par_iter().with_min_len(64);
    // Added in order, so that the rounding does not depend on the threads.
    let (within, total): (Vec<f64>, Vec<f64>) = features.map(sums_of_squares).unzip();
    within.iter().sum::<f64>() / total.iter().sum::<f64>()
}
