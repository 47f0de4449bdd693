//! Reproducibility of clusters in a new cohort (Kapp and Tibshirani 2007).
//!
//! Samples and centroids are points over the same features, with NaN for a missing value.

mod cohort;
mod measures;
mod null;
mod permute;
mod screen;
mod similarity;
mod spearman;

pub use cohort::{Classification, Cohort};
pub use measures::Measure;
pub use null::CentroidNull;
pub use permute::{NullGroup, PermutationTest};
pub use similarity::Similarity;
