//! Each feature as the Gaussian quantiles of its ranks, with the spread that it had.
//!
//! That undoes any monotone change of the features, and so most kinds of skew.

use rayon::prelude::*;

use super::Design;
use crate::distribution::normal_quantile;
use crate::linalg::rank;
use crate::projection::Moments;
use crate::runtime::memory;
use crate::{Result, Run, Samples};

/// A feature carries a split alone if it has this share of the squared distance between the sides,
/// and parts them by so many standard deviations. The halves of a Gaussian are 2.65 apart.
const OWN_SHARE: f64 = 0.25;
const OWN_SEPARATION: f64 = 3.0;

/// Feature after feature. What the design explains is not ranked. Nor is a feature that alone parts
/// any `sides`, as ranks would flatten two true clusters there. The holes, which are `filled` in
/// another copy, stay holes.
pub fn of_samples(
    samples: Samples<'_>,
    filled: Samples<'_>,
    design: &Design,
    sides: Option<&[usize]>,
    run: &Run,
) -> Result<Vec<f64>> {
    let count = samples.count();
    let mut residuals = (!design.is_empty()).then(|| filled.centred(run)).transpose()?;
    residuals.as_mut().map(|points| design.remove(points, run)).transpose()?;
    let residual = |feature: usize| -> Vec<f64> {
        match &residuals {
            Some(points) => (0..count).map(|sample| points.coordinates(sample)[feature]).collect(),
            None => filled.feature(feature).collect(),
        }
    };
    let features = (0..samples.features()).into_par_iter().with_min_len(64);
    let shift = |feature| sides.map(|sides| Shift::new(&residual(feature), sides));
    let shifts: Vec<Shift> = features.map(|feature| shift(feature).unwrap_or_default()).collect();
    let least = OWN_SHARE * shifts.iter().map(|shift| shift.squared).sum::<f64>();
    // For every half rank, as tied values share their mean rank.
    let quantiles: Vec<f64> =
        (1..2 * count).map(|half| normal_quantile(half as f64 / (2 * count) as f64)).collect();
    let mut values = memory::zeros(count * samples.features())?;
    let columns = values.par_chunks_exact_mut(count).enumerate().with_min_len(16);
    columns.try_for_each(|(feature, scores)| {
        let (mut own, Shift { squared, variance }) = (residual(feature), shifts[feature]);
        let mut values = samples.feature(feature);
        own.retain(|_| values.next().is_some_and(|value| !value.is_nan()));
        let mut ranked = own.clone();
        if squared <= least.max(OWN_SEPARATION.powi(2) * variance) && !own.is_empty() {
            rank::of_all(&own, &mut ranked, run.simd);
            let quantile = |rank: f64| match own.len() {
                seen if seen == count => quantiles[(2.0 * rank) as usize - 2],
                seen => normal_quantile((rank - 0.5) / seen as f64),
            };
            ranked.iter_mut().for_each(|score| *score = quantile(*score));
        }
        let scale = (variance_of(&own) / variance_of(&ranked).max(f64::MIN_POSITIVE)).sqrt();
        scores.iter_mut().zip(samples.feature(feature)).for_each(|(score, value)| *score = value);
        let seen = scores.iter_mut().filter(|value| !value.is_nan());
        for ((value, score), own) in seen.zip(ranked).zip(own) {
            *value = scale * score + (*value - own);
        }
        run.check()
    })?;
    Ok(values)
}

/// A feature's squared difference between the sides, and its variance on the wider one.
#[derive(Clone, Copy, Default)]
struct Shift {
    squared: f64,
    variance: f64,
}

impl Shift {
    fn new(values: &[f64], sides: &[usize]) -> Self {
        let [first, second] = Moments::by_side(values, sides);
        let variance = first.variance().max(second.variance());
        Self { squared: (first.mean() - second.mean()).powi(2), variance }
    }
}

/// About the first value, which keeps the digits.
fn variance_of(values: &[f64]) -> f64 {
    Moments::of(values.iter().map(|value| value - values[0])).variance()
}
