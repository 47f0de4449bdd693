//! Measures of how strongly a set of points is clustered.

mod cloud;
mod hartigan;
pub mod index;
pub(crate) mod k_means;
mod lanczos;
mod top_merge;
mod two_means;
mod weighted;

use cloud::Cloud;
pub use top_merge::{Dissimilarity, TopMerge};

pub use lanczos::MAX_STEPS as MOST_LANCZOS_STEPS;

use crate::linalg::points::Points;
use crate::null::{NullModel, NullScratch};
use crate::{Real, Result, Run, Samples, Stream};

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
    /// Whether it can read replicates that are inner products, in place of coordinates.
    fn reads_products(&self) -> bool {
        false
    }

    /// Whether single precision would lose what it needs of this null's replicates.
    fn is_blurred(&self, _null: &dyn NullModel) -> bool {
        false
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
        self.in_cloud(Cloud::Coordinates(points), stream, run)
    }

    /// For the data. Their inner `products` spare a copy of them.
    pub fn partition_samples(
        &self,
        samples: Samples<'_>,
        products: Option<&Points<f64>>,
        stream: &mut Stream,
        run: &Run,
    ) -> Result<Partition> {
        // More clusters could outnumber the distinct samples, which only coordinates count exactly.
        match products.filter(|_| matches!(self, Self::KMeans { k: 2, .. })) {
            Some(products) => self.in_cloud(Cloud::Products(products), stream, run),
            None => self.partition(&samples.centred(run)?, stream, run),
        }
    }

    fn in_cloud<T: Real>(
        &self,
        cloud: Cloud<'_, T>,
        stream: &mut Stream,
        run: &Run,
    ) -> Result<Partition> {
        match *self {
            Self::KMeans { k: 2, starts } => two_means::best(cloud, starts, stream, run),
            Self::KMeans { k, starts } => k_means::best(cloud, k, starts, stream, run),
            Self::Weighted { exponent } => weighted::best_cut(cloud.rows(), exponent, run),
        }
    }
}

impl Statistic for Search {
    fn reads_products(&self) -> bool {
        matches!(self, Self::KMeans { .. })
    }

    fn evaluate(
        &self,
        replicate: &mut Replicate,
        null: &dyn NullModel,
        stream: &mut Stream,
        out: &mut Vec<f64>,
        run: &Run,
    ) -> Result<()> {
        let form = if null.draws_products() { Cloud::Products } else { Cloud::Coordinates };
        out.push(self.in_cloud(form(&replicate.points), stream, run)?.index);
        Ok(())
    }
}
