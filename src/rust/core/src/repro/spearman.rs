//! Spearman's correlation where values are missing. Each pair must be ranked afresh over the
//! features that it shares, which no matrix product can do.

use crate::linalg::points::Points;
use crate::linalg::rank;
use crate::{Result, Run};

pub struct Ranked {
    /// NaN where the value is missing.
    pub ranks: Vec<f64>,
    order: Vec<u32>,
}

impl Ranked {
    pub fn new(values: &[f64]) -> Self {
        let (order, mut ranks) = (rank::order(values), vec![f64::NAN; values.len()]);
        rank::assign(values, &order, &mut ranks);
        Self { ranks, order }
    }

    fn is_complete(&self) -> bool {
        self.order.len() == self.ranks.len()
    }

    /// Leaves the features shared with `other` in `shared`, and the ranks among them in `ranks`.
    fn rank_shared(&self, other: &Self, shared: &mut Vec<u32>, ranks: &mut [f64]) {
        shared.clear();
        shared
            .extend(self.order.iter().filter(|&&feature| !other.ranks[feature as usize].is_nan()));
        rank::assign(&self.ranks, shared, ranks);
    }
}

/// Overwrites the correlation of every pair with a missing value.
pub fn correct_incomplete(
    a: &[Ranked],
    b: &[Ranked],
    out: &mut Points<f64>,
    run: &Run,
) -> Result<()> {
    let width = a.first().map_or(0, |first| first.ranks.len());
    let (mut shared, mut ranks_a, mut ranks_b) = (Vec::new(), vec![0.0; width], vec![0.0; width]);
    for (i, a) in a.iter().enumerate() {
        run.check()?;
        for (value, b) in out.coordinates_mut(i).iter_mut().zip(b) {
            if a.is_complete() && b.is_complete() {
                continue;
            }
            a.rank_shared(b, &mut shared, &mut ranks_a);
            b.rank_shared(a, &mut shared, &mut ranks_b);
            let mean = (shared.len() + 1) as f64 / 2.0;
            let (mut product, mut squares_a, mut squares_b) = (0.0, 0.0, 0.0);
            for &feature in &shared {
                let (a, b) = (ranks_a[feature as usize] - mean, ranks_b[feature as usize] - mean);
                (product, squares_a, squares_b) =
                    (product + a * b, squares_a + a * a, squares_b + b * b);
            }
            *value = product / (squares_a * squares_b).sqrt();
        }
    }
    Ok(())
}
