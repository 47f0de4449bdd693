//! What is unusual about a test. The caller has the words for each.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// No split of so few samples could be significant.
    TooFew,
    /// A given side has too few samples for that.
    SmallSide,
    /// Identical samples count once.
    Repeated,
    /// So many are identical that they could have been a cluster.
    Copies,
    /// The sides follow the batches or covariates.
    Confounded,
    /// Batches that are too small to be tested alone may hide clusters.
    Hidden,
    /// Samples with wild values do not count.
    Wild,
    /// Normal scores undo the split.
    Skewed,
    /// A pair's p-value was raised to that of all the groups' samples.
    Raised,
    ZeroNoise,
    /// The features' means inflate the noise level of this subset.
    Means,
    /// The split is significant only for that reason.
    UncentredPart,
    /// It is significant only because the noise level is inflated otherwise.
    Fragile,
    /// It is significant only if the coordinates of distances that are not Euclidean are Gaussian.
    NotEuclidean,
    /// The replicates give no normal fit.
    Undecided,
    /// There are too few replicates for a p-value below the cut-off.
    Resolution,
}
