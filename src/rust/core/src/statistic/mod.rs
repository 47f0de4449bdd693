//! Measures of how strongly a set of points is clustered.

mod hartigan;
pub mod index;
mod k_means;
mod lanczos;
mod top_merge;
mod two_means;
mod weighted;

pub use top_merge::{Dissimilarity, TopMerge};

use crate::null::{NullModel, NullScratch};
use crate::points::Points;
use crate::{Real, Result, Run, Stream};

/// One replicate, with the scratch space that statistics may overwrite.
#[derive(Default)]
pub struct Replicate {
    pub points: Points<f32>,
    pub null_scratch: NullScratch,
    pub shifted: Points<f32>,
    pub spare: Points<f32>,
    pub square: Points<f32>,
}

pub trait Statistic: Send + Sync {
    /// Whether single precision keeps enough of the variation of this null's replicates.
    fn resolves(&self, _null: &dyn NullModel) -> bool {
        true
    }

    /// Appends this statistic's values for one replicate of `null`.
    fn evaluate(
        &self,
        replicate: &mut Replicate,
        null: &dyn NullModel,
        stream: &mut Stream,
        out: &mut Vec<f64>,
        run: &Run,
    ) -> Result<()>;
}

/// A clustering, with its cluster index.
pub struct Partition {
    pub labels: Vec<usize>,
    pub index: f64,
}

/// A search for the clustering with the smallest index. Data and replicates share the code.
#[derive(Clone, Copy, Debug)]
pub enum Search {
    /// The best of `starts` runs of Hartigan's algorithm from distinct random points.
    KMeans { k: usize, starts: usize },
    /// The best cut along the first principal component, by the weighted index.
    Weighted { exponent: f64 },
}

impl Search {
    /// The points must lie about the origin.
    pub fn partition<T: Real>(
        &self,
        points: &Points<T>,
        stream: &mut Stream,
        run: &Run,
    ) -> Result<Partition> {
        match *self {
            Self::KMeans { k: 2, starts } => two_means::best(points, starts, stream, run),
            Self::KMeans { k, starts } => k_means::best(points, k, starts, stream, run),
            Self::Weighted { exponent } => weighted::best_cut(points, exponent, run),
        }
    }
}

impl Statistic for Search {
    fn evaluate(
        &self,
        replicate: &mut Replicate,
        _null: &dyn NullModel,
        stream: &mut Stream,
        out: &mut Vec<f64>,
        run: &Run,
    ) -> Result<()> {
        out.push(self.partition(&replicate.points, stream, run)?.index);
        Ok(())
    }
}
