//! Models of data without clusters.

mod frame;
mod gaussian;
mod rotation;
mod subgroup;

pub use gaussian::Gaussian;
pub use rotation::Rotation;
pub use subgroup::Subgroup;

use crate::linalg::points::Points;
use crate::{Error, Result, Run, Stream};

/// Space that a null model may use as it likes, kept between replicates.
pub type NullScratch = [Points<f32>; 2];

pub trait NullModel: Send + Sync {
    fn samples(&self) -> usize;

    /// The length, in the data's units, of one unit of a replicate. Replicates are scaled so that
    /// single precision holds them whatever the units of the data.
    fn unit(&self) -> f64;

    /// Replicates lie about the origin. This is what to add to them, in the data's units, for a
    /// statistic that a shift would change.
    fn mean(&self) -> Option<&[f64]> {
        None
    }

    /// Where a replicate's coordinates are not the features: the direction in which all features
    /// are equal, of length 1 and padded to whole lanes.
    fn ones(&self) -> Option<&[f32]> {
        None
    }

    /// Whether a replicate is the samples' inner products, in place of their coordinates.
    fn draws_products(&self) -> bool {
        false
    }

    fn draw(
        &self,
        stream: &mut Stream,
        out: &mut Points<f32>,
        scratch: &mut NullScratch,
        run: &Run,
    ) -> Result<()>;
}

/// The largest standard deviation, and all of them as its multiples.
fn relative_deviations(variances: &[f64]) -> Result<(f64, Vec<f32>)> {
    // Smaller ones cannot affect a statistic, and their squares would be slow subnormal numbers.
    const NEGLIGIBLE: f64 = 1e-24;
    let largest = variances.iter().copied().fold(0.0, f64::max);
    if largest == 0.0 || !variances.iter().all(|value| value.is_finite() && *value >= 0.0) {
        return Err(Error::invalid("Null eigenvalues must be finite, not negative and not all 0."));
    }
    let relative = |share: f64| if share < NEGLIGIBLE { 0.0 } else { share.sqrt() as f32 };
    Ok((largest.sqrt(), variances.iter().map(|value| relative(value / largest)).collect()))
}
