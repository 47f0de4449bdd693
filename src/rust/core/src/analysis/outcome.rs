//! What the test of one node finds.

use super::null_fit::{Fault, Fit};
use super::p_value::PValues;
use super::{Doubt, Figures};

#[derive(Default)]
pub struct Outcome {
    /// Each sample's side, from 0.
    pub labels: Vec<usize>,
    /// One for each statistic, as are the next two.
    pub observed: Vec<f64>,
    pub p: Vec<PValues>,
    /// The p-values without the assumption that is most in doubt, where there is one.
    pub cautious: Vec<PValues>,
    /// The sample's eigenvalues, and of a simulation the null's.
    pub fit: Fit,
    pub replicates: usize,
    /// The replicates' values, statistic after statistic.
    pub simulated: Vec<f64>,
    /// Under pursuit, the unimodal test of the same sides.
    pub p_gap: Option<f64>,
    /// Whether it is significant, but neither has a gap nor is wider than skew could make it.
    pub touches: bool,
    pub projection: Option<Projection>,
    /// The principal components, one after another, if they were wanted or were all that it saw.
    pub scores: Option<Vec<f64>>,
    /// What a result records.
    pub notes: Vec<Doubt>,
    /// What the user must be warned of.
    pub doubts: Vec<Doubt>,
    /// Of the root: what is wrong with its noise level, and its components with the batches' effects
    /// left in, one after another.
    pub(super) noise_fault: Option<Fault>,
    pub(super) with_batches: Option<Vec<f64>>,
}

/// What only the tabulated tests find.
pub struct Projection {
    /// The samples along the split, and across it.
    pub picture: [Vec<f64>; 2],
    pub separation: f64,
    /// What each block gives to the split, where there are blocks.
    pub shares: Vec<f64>,
    /// Of a final cluster, whether each sample stands apart.
    pub apart: Option<Vec<bool>>,
    /// The most samples that are identical.
    pub most_copies: usize,
    /// The study's samples that have wild values.
    pub wild: Vec<usize>,
}

impl Outcome {
    pub(super) fn figures(&self, statistic: usize) -> Figures {
        Figures {
            p: self.p[statistic],
            cautious: self.cautious.get(statistic).copied(),
            replicates: self.replicates,
            by_means: self.notes.contains(&Doubt::Means),
        }
    }
}
