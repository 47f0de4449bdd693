//! Eigenvalues of the sample covariance, from the smaller of X X' and X' X.

use crate::points::Points;
use crate::{Result, Run, Samples, eigen, gram};

/// A subset whose own scatter is below this share of its scatter about the overall mean would
/// lose too many digits when its inner products are centred again.
const LEAST_OWN_SCATTER: f64 = 1e-4;

/// The inner products of all centred samples, which serve every subset of them.
#[derive(Clone, Copy)]
pub struct SharedGram<'a> {
    pub values: &'a [f64],
    pub order: usize,
}

impl SharedGram<'_> {
    pub fn compute(samples: Samples<'_>, run: &Run) -> Result<Points<f64>> {
        let mut products = Points::default();
        gram::of_points(&samples.centred(run)?, &mut products, run)?;
        gram::mirror(&mut products);
        Ok(products)
    }

    fn subset(&self, rows: &[usize]) -> Result<Option<Points<f64>>> {
        let entry = |a: usize, b: usize| self.values[rows[a] * self.order + rows[b]];
        let mut products = Points::from_fn(rows.len(), rows.len(), entry)?;
        let trace = |square: &Points<f64>| square.matrix().diagonal().column_vector().sum();
        let scatter = trace(&products);
        gram::centre(&mut products);
        Ok((trace(&products) > LEAST_OWN_SCATTER * scatter).then_some(products))
    }
}

/// The min(n - 1, d) eigenvalues that can differ from zero, largest first.
pub fn eigenvalues(
    samples: Samples<'_>,
    shared: Option<SharedGram<'_>>,
    run: &Run,
) -> Result<Vec<f64>> {
    let (count, features) = (samples.count(), samples.features());
    let from_shared = shared.filter(|_| count <= features).map(|gram| gram.subset(samples.rows));
    let products = match from_shared.transpose()?.flatten() {
        Some(products) => products,
        None => gram::of_smaller_side(&samples.centred(run)?, run)?,
    };
    let values = eigen::values(products, run)?;
    Ok(values.iter().take(count - 1).map(|value| value / (count - 1) as f64).collect())
}
