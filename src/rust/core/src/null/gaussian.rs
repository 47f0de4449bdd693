//! One Gaussian with a diagonal covariance.
//!
//! Statistics of Euclidean geometry see the data only through X X'. A run of m equal eigenvalues
//! adds a Wishart matrix to it, which Bartlett's decomposition draws as L L' with L lower
//! triangular. So min(n, m) columns stand in for m, and the cost does not grow with m.

use rand_distr::{ChiSquared, Distribution};

use super::{NullModel, NullScratch, relative_deviations};
use crate::points::{Points, Shape};
use crate::{Result, Run, Stream};

pub struct Gaussian {
    shape: Shape,
    unit: f64,
    /// One for each column of a replicate.
    deviations: Vec<f32>,
    /// The squares of the diagonal of L.
    diagonal: Vec<ChiSquared<f64>>,
}

impl Gaussian {
    /// Replicates with one column an eigenvalue.
    pub fn full(samples: usize, eigenvalues: &[f64]) -> Result<Self> {
        let (unit, deviations) = relative_deviations(eigenvalues)?;
        let shape = Shape::full(samples, deviations.len());
        Ok(Self { shape, unit, deviations, diagonal: Vec::new() })
    }

    /// Narrow replicates whose inner products are distributed as those of [`Gaussian::full`].
    pub fn reduced(samples: usize, eigenvalues: &[f64]) -> Result<Self> {
        let (unit, mut deviations) = relative_deviations(eigenvalues)?;
        deviations.retain(|&deviation| deviation > 0.0);
        deviations.sort_unstable_by(|a, b| b.total_cmp(a));
        let longest = deviations.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
        let (repeated, copies) = longest.map_or((0.0, 0), |run| (run[0], run.len()));
        deviations.retain(|&deviation| deviation != repeated);
        let dense = deviations.len();
        let degrees = (1..=copies).rev().take(samples);
        let diagonal: Vec<_> = degrees.filter_map(|df| ChiSquared::new(df as f64).ok()).collect();
        deviations.resize(dense + diagonal.len(), repeated);
        let shape = Shape { count: samples, width: deviations.len(), dense };
        Ok(Self { shape, unit, deviations, diagonal })
    }
}

impl NullModel for Gaussian {
    fn samples(&self) -> usize {
        self.shape.count
    }

    fn unit(&self) -> f64 {
        self.unit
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
                    stream.normals.fill(point, run.simd);
                    if let Some(chi_squared) = self.diagonal.get(sample) {
                        let chi = chi_squared.sample(&mut stream.uniform).sqrt();
                        point[self.shape.dense + sample] = chi as f32;
                    }
                    for (value, deviation) in point.iter_mut().zip(&self.deviations) {
                        *value *= deviation;
                    }
                }
            },
        );
        Ok(())
    }
}
