//! Distances and agglomerative clustering, with the definitions of R's `dist()` and `hclust()`.

mod chain;
pub mod distance;
mod tiles;
pub mod tree;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    Euclidean,
    Manhattan,
    Maximum,
    Minkowski(f64),
    Canberra,
    Binary,
    /// One minus the correlation.
    Pearson,
    Spearman,
}

impl Metric {
    /// Whether distances are in the units of the data, and unchanged by shifting them.
    pub fn is_norm(self) -> bool {
        matches!(self, Self::Euclidean | Self::Manhattan | Self::Maximum | Self::Minkowski(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Linkage {
    /// Ward's update on the distances as they are.
    WardD,
    /// Ward's update on their squares.
    WardD2,
    Single,
    Complete,
    Average,
    McQuitty,
    Median,
    Centroid,
}

/// A cluster is known by its first point, so `kept` is less than `gone`.
#[derive(Clone, Copy, Debug)]
pub struct Merge {
    pub kept: usize,
    pub gone: usize,
    pub height: f32,
}
