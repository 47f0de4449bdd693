//! Eigenvalues of the sample covariance, from the smaller of X X' and X' X.

use rayon::prelude::*;

use crate::linalg::points::{Points, Shape, condensed_entry};
use crate::linalg::{eigen, gram};
use crate::{Result, Run, Samples};

/// A subset whose own scatter is below this share of its scatter about the overall mean would
/// lose too many digits when its inner products are centred again.
const LEAST_OWN_SCATTER: f64 = 1e-4;

/// What gives the inner products of every subset of the samples.
#[derive(Clone, Copy)]
pub enum SharedGram<'a> {
    /// Those of all the centred samples.
    Products(&'a Points<f64>),
    /// Euclidean, in the order of R's `dist()`.
    Distances(&'a [f64]),
}

impl SharedGram<'_> {
    /// Of the rows about their own mean, unless too few digits would be left.
    pub(crate) fn subset(self, rows: &[usize]) -> Result<Option<Points<f64>>> {
        let mut products = Points::zeros(Shape::full(rows.len(), rows.len()))?;
        match self {
            Self::Products(values) => {
                fill(&mut products, rows, |a, b| values.coordinates(a)[b]);
                if rows.len() == values.count() {
                    return Ok(Some(products));
                }
            }
            Self::Distances(values) => {
                let count = (2 * values.len()).isqrt() + 1;
                fill(&mut products, rows, |a, b| {
                    -0.5 * condensed_entry(values, count, a, b).powi(2)
                });
            }
        }
        // From distances the first trace is zero, as no digits go to the mean of all.
        let trace = |square: &Points<f64>| square.matrix().diagonal().column_vector().sum();
        let scatter = trace(&products);
        gram::centre(&mut products);
        Ok((trace(&products) > LEAST_OWN_SCATTER * scatter).then_some(products))
    }
}

fn fill(square: &mut Points<f64>, rows: &[usize], entry: impl Fn(usize, usize) -> f64 + Sync) {
    square.par_blocks(1).for_each(|(point, slots)| {
        slots.iter_mut().zip(rows).for_each(|(slot, &row)| *slot = entry(rows[point], row));
    });
}

/// The inner products of the samples about their own mean.
pub fn products(
    samples: Samples<'_>,
    shared: Option<SharedGram<'_>>,
    run: &Run,
) -> Result<Points<f64>> {
    if let Some(products) = shared.map(|gram| gram.subset(samples.rows)).transpose()?.flatten() {
        return Ok(products);
    }
    let mut products = gram::of_samples(samples, run)?;
    gram::mirror(&mut products);
    Ok(products)
}

/// The min(n - 1, d) eigenvalues that can differ from zero, largest first. The samples' [`products`]
/// save work if they are at hand.
pub fn eigenvalues(
    samples: Samples<'_>,
    products: Option<Points<f64>>,
    run: &Run,
) -> Result<Vec<f64>> {
    let count = samples.count();
    let products = match products {
        Some(products) => products,
        None if count <= samples.features() => gram::of_samples(samples, run)?,
        None => gram::of_smaller_side(&samples.centred(run)?, run)?,
    };
    let values = eigen::values(products, run)?;
    Ok(values.iter().take(count - 1).map(|value| value / (count - 1) as f64).collect())
}
