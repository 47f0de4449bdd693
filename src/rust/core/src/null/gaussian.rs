//! One Gaussian with a diagonal covariance.
//!
//! Statistics of Euclidean geometry see the data only through X X'. A run of m equal eigenvalues
//! adds a Wishart matrix to it, which Bartlett's decomposition draws as L L' with L lower
//! triangular. So min(n, m) columns stand in for m, and the cost does not grow with m.

use rand_distr::{ChiSquared, Distribution};

use super::{NullModel, NullScratch, relative_deviations};
use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::padded;
use crate::{Result, Run, Stream};

pub struct Gaussian {
    shape: Shape,
    unit: f64,
    /// One for each column of a replicate.
    deviations: Vec<f32>,
    /// The squares of the diagonal of L.
    diagonal: Vec<ChiSquared<f64>>,
    ones: Option<Vec<f32>>,
}

impl Gaussian {
    /// Replicates with one column an eigenvalue.
    pub fn full(samples: usize, eigenvalues: &[f64]) -> Result<Self> {
        let (unit, deviations) = relative_deviations(eigenvalues)?;
        let shape = Shape::full(samples, deviations.len());
        Ok(Self { shape, unit, deviations, diagonal: Vec::new(), ones: None })
    }

    /// Narrow replicates whose inner products are distributed as those of [`Gaussian::full`].
    pub fn reduced(samples: usize, eigenvalues: &[f64]) -> Result<Self> {
        let (unit, mut deviations) = relative_deviations(eigenvalues)?;
        deviations.retain(|&deviation| deviation > 0.0);
        let (repeated, copies) = take_longest_run(&mut deviations);
        Ok(Self::with_triangle(samples, unit, deviations, repeated, copies))
    }

    /// Narrow replicates that also keep each sample's sum over the features, and so its
    /// correlations. Among the equal eigenvalues, the direction of the ones gets a column of its
    /// own.
    pub fn reduced_with_sums(samples: usize, eigenvalues: &[f64]) -> Result<Self> {
        let (unit, mut deviations) = relative_deviations(eigenvalues)?;
        let (repeated, copies) = take_longest_run(&mut deviations);
        if copies <= samples {
            return Self::full(samples, eigenvalues);
        }
        let entry = |features: usize| (features as f64 / eigenvalues.len() as f64).sqrt() as f32;
        let mut ones = vec![entry(1); deviations.len()];
        ones.push(entry(copies));
        ones.resize(padded(ones.len()), 0.0);
        deviations.push(repeated);
        let rest = if repeated > 0.0 { copies - 1 } else { 0 };
        Ok(Self {
            ones: Some(ones),
            ..Self::with_triangle(samples, unit, deviations, repeated, rest)
        })
    }

    /// A column for each of the `deviations`, then a triangle for the `copies` of one more.
    fn with_triangle(
        samples: usize,
        unit: f64,
        mut deviations: Vec<f32>,
        repeated: f32,
        copies: usize,
    ) -> Self {
        let dense = deviations.len();
        let degrees = (1..=copies).rev().take(samples);
        let diagonal: Vec<_> = degrees.filter_map(|df| ChiSquared::new(df as f64).ok()).collect();
        deviations.resize(dense + diagonal.len(), repeated);
        let shape = Shape { count: samples, width: deviations.len(), dense };
        Self { shape, unit, deviations, diagonal, ones: None }
    }
}

/// Sorts the deviations and removes the commonest value. Returns it, and its copies.
fn take_longest_run(deviations: &mut Vec<f32>) -> (f32, usize) {
    deviations.sort_unstable_by(|a, b| b.total_cmp(a));
    let longest = deviations.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
    let (repeated, copies) = longest.map_or((0.0, 0), |run| (run[0], run.len()));
    deviations.retain(|&deviation| deviation != repeated);
    (repeated, copies)
}

impl NullModel for Gaussian {
    fn samples(&self) -> usize {
        self.shape.count
    }

    fn unit(&self) -> f64 {
        self.unit
    }

    fn ones(&self) -> Option<&[f32]> {
        self.ones.as_deref()
    }

    fn draw(
        &self,
        stream: &mut Stream,
        out: &mut Points<f32>,
        _scratch: &mut NullScratch,
        run: &Run,
    ) -> Result<()> {
        out.reshape(self.shape)?;
        run.simd.run(
            #[inline(always)]
            || {
                for sample in 0..self.shape.count {
                    let point = &mut out.coordinates_mut(sample)[..self.shape.used(sample)];
                    stream.normals.fill_scaled(point, &self.deviations, run.simd);
                }
            },
        );
        for (sample, chi_squared) in self.diagonal.iter().enumerate() {
            let chi = chi_squared.sample(&mut stream.uniform).sqrt() as f32;
            let last = self.shape.dense + sample;
            out.coordinates_mut(sample)[last] = chi * self.deviations[last];
        }
        Ok(())
    }
}
