//! Leading principal coordinates, of samples or of their distances (classical scaling).

use faer::Mat;

use super::sample::SharedGram;
use crate::linalg::points::Points;
use crate::linalg::{eigen, gram};
use crate::{Result, Run, Samples};

/// One point an axis: at most `axes` of them, and none without variance.
pub fn of_samples(samples: Samples<'_>, axes: usize, run: &Run) -> Result<Points<f64>> {
    let centred = samples.centred(run)?;
    let (values, vectors) = eigen::leading(gram::of_smaller_side(&centred, run)?, axes, run)?;
    if centred.count() <= centred.width() {
        oriented(&values, &vectors, |axis| values[axis].sqrt())
    } else {
        oriented(&values, &(centred.matrix().transpose() * vectors), |_| 1.0)
    }
}

/// Like [`of_samples`], for the `rows` of samples whose distances are in R's `dist` order.
pub fn of_distances(
    distances: &[f64],
    rows: &[usize],
    axes: usize,
    run: &Run,
) -> Result<Points<f64>> {
    // From distances, only equal samples have none.
    let Some(products) = SharedGram::Distances(distances).subset(rows)? else {
        return Ok(Points::default());
    };
    let (values, vectors) = eigen::leading(products, axes, run)?;
    oriented(&values, &vectors, |axis| values[axis].sqrt())
}

/// Turns each axis so that its farthest sample is on the positive side.
fn oriented(
    values: &[f64],
    vectors: &Mat<f64>,
    length: impl Fn(usize) -> f64,
) -> Result<Points<f64>> {
    let axes = values[..vectors.ncols()].partition_point(|&value| value > 0.0);
    let farthest =
        |axis| vectors.col(axis).iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()));
    let factors: Vec<f64> =
        (0..axes).map(|axis| length(axis).copysign(farthest(axis).unwrap_or(1.0))).collect();
    Points::from_fn(axes, vectors.nrows(), |axis, sample| factors[axis] * vectors[(sample, axis)])
}
