//! Samples with wild values, such as a code for "missing" that was read as a number.
//!
//! Each would take a component to itself, and leave too few digits for the other samples.

use super::{counts, holes};
use crate::runtime::memory;
use crate::{Real, Result, Run, Samples, projection::LEAST_SIDE};

/// A far sample lies this many times the usual distance from the centre.
pub const FAR: f64 = 100.0;
/// The most far samples among which one looks for its neighbours.
const MOST_COMPARED: usize = 200;

/// The far samples, but for those that are enough to be a cluster together.
pub fn find(samples: Samples<'_>, run: &Run) -> Result<Vec<usize>> {
    let squares = squared_distances(samples, run)?;
    let mut sorted: Vec<f64> = squares.iter().copied().filter(|&square| square > 0.0).collect();
    if sorted.len() < 2 * LEAST_SIDE {
        return Ok(Vec::new());
    }
    let middle = sorted.len() / 2;
    let limit = FAR * FAR * *sorted.select_nth_unstable_by(middle, f64::total_cmp).1;
    let far: Vec<usize> = (0..squares.len()).filter(|&at| squares[at] > limit).collect();
    let is_near = |a: usize, b: usize| {
        let term = |feature: usize| (samples.get(a, feature) - samples.get(b, feature)).powi(2);
        let square: f64 = (0..samples.features()).map(term).filter(|own| !own.is_nan()).sum();
        square > 0.0 && square < squares[a] / 4.0
    };
    let alone = run.map(far.len(), |(), at| {
        let others = far.iter().step_by(far.len().div_ceil(MOST_COMPARED));
        Ok(others.filter(|&&other| is_near(far[at], other)).nth(LEAST_SIDE - 2).is_none())
    })?;
    Ok(far.into_iter().zip(alone).filter_map(|(sample, alone)| alone.then_some(sample)).collect())
}

/// From a centre that is the median of three medians of three samples.
fn squared_distances(samples: Samples<'_>, run: &Run) -> Result<Vec<f64>> {
    let median = |[a, b, c]: [f64; 3]| a.smaller(b).larger(a.larger(b).smaller(c));
    let central = [0, 1, 2].map(|first| [0, 3, 6].map(|at| (first + at) * samples.count() / 9));
    let mut squares = vec![0.0; samples.count()];
    for feature in 0..samples.features() {
        run.check()?;
        let nine = central.map(|three| three.map(|at| samples.get(at, feature)));
        let mut centre = median(nine.map(median));
        if nine.as_flattened().iter().any(|value| value.is_nan()) {
            let seen = Vec::from_iter(holes::seen(samples, feature));
            centre = if seen.is_empty() { 0.0 } else { counts::median(&seen) };
        }
        let values = squares.iter_mut().zip(samples.feature(feature));
        // A hole adds nothing.
        values.for_each(|(square, value)| *square += (value - centre).powi(2).max(0.0));
    }
    Ok(squares)
}

/// The data, feature after feature. A `wild` sample's values beyond the range of the other samples
/// become their mean, so that its remaining values still tell its side.
pub fn tamed(samples: Samples<'_>, wild: &[usize], run: &Run) -> Result<Vec<f64>> {
    let is_tame = |at: &usize| wild.binary_search(at).is_err();
    let rows: Vec<usize> =
        (0..samples.count()).filter(is_tame).map(|at| samples.rows[at]).collect();
    let others = samples.with_rows(&rows);
    let mut values = memory::zeros(samples.count() * samples.features())?;
    for (feature, column) in values.chunks_exact_mut(samples.count()).enumerate() {
        run.check()?;
        let end = |pick: fn(f64, f64) -> f64| others.feature(feature).fold(f64::NAN, pick);
        let (least, most, mean) =
            (end(f64::min), end(f64::max), holes::mean(others.feature(feature)));
        for (slot, value) in column.iter_mut().zip(samples.feature(feature)) {
            *slot = if value < least || value > most { mean } else { value };
        }
    }
    Ok(values)
}
