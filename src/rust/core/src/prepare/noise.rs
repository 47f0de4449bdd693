//! What the greater noise of shallow cells does to their places on the components.
//!
//! Such a cell lies further out, and draws a component towards itself. That makes no valley, but the
//! cell would seem to stand apart.

use super::counts::{Gene, median};
use crate::Result;
use crate::linalg::points::Points;
use crate::linalg::simd::dot;

/// In squared distances from the centre, over all chosen genes.
pub struct Noise {
    /// That of the median cell.
    usual: f64,
    /// How much further each cell lies, as far as its depth explains that.
    excess: Vec<f64>,
    cells_a_gene: f64,
}

impl Noise {
    pub(super) fn new(squares: &[f64], depths: &[f64], genes: &[Gene]) -> Self {
        // At half of the depth, the noise of counting at most doubles.
        let counting: f64 = genes.iter().map(|gene| gene.noise).sum();
        let (usual, middle) = (median(squares), median(depths));
        let excess = |(own, depth): (&f64, &f64)| {
            (own - usual).min(counting * (middle / depth - 1.0)).max(0.0)
        };
        let cells_a_gene = depths.len() as f64 / genes.len() as f64;
        Self { usual, excess: squares.iter().zip(depths).map(excess).collect(), cells_a_gene }
    }

    /// The excess with which one cell alone would make a component of these `squares`, among noise.
    /// In units of `usual`, an excess e gives the eigenvalue (1 + e) (1 + cells_a_gene / e).
    fn spike(&self, squares: f64) -> f64 {
        let ratio = self.cells_a_gene;
        let half = ((squares / self.usual - 1.0 - ratio) / 2.0).max(ratio.sqrt());
        self.usual * (half + (half * half - ratio).max(0.0).sqrt())
    }

    /// The `scores` as if no cell were noisier than usual.
    pub fn evened(&self, scores: &Points<f64>) -> Result<Points<f64>> {
        let spike = |axis: usize| self.spike(dot(scores.lanes(axis), scores.lanes(axis)));
        let spikes: Vec<f64> = (0..scores.count()).map(spike).collect();
        Points::from_fn(scores.count(), self.excess.len(), |axis, cell| {
            let (score, excess) = (scores.coordinates(axis)[cell], self.excess[cell]);
            if excess == 0.0 {
                return score;
            }
            // This share of the score is the cell's own pull on the component.
            let pull = excess / spikes[axis].max(excess);
            score * (1.0 - pull) * (self.usual / (self.usual + excess)).sqrt()
        })
    }
}
