//! The data, turned at random about their mean.
//!
//! Write the centred data as U D V'. If the rows come from one Gaussian, U is uniform over the
//! orthonormal frames orthogonal to the ones, and independent of D, V and the mean. Replicates
//! with a fresh U are therefore exchangeable with the data, whatever the covariance.

use faer::linalg::matmul::matmul;
use faer::{Accum, Par};

use super::{NullModel, NullScratch, frame, relative_deviations};
use crate::linalg::points::{Points, Shape};
use crate::runtime::memory;
use crate::{Error, Result, Run, Samples, Stream};

pub struct Rotation {
    samples: usize,
    unit: f64,
    lengths: Vec<f32>,
    features: Option<Features>,
}

/// What takes a frame back to the features.
struct Features {
    /// Any matrix with the cross-products of the centred data serves as D V'.
    basis: Points<f32>,
    mean: Vec<f64>,
}

impl Rotation {
    /// Replicates U D, which have the Euclidean geometry of those of [`Rotation::full`].
    pub fn reduced(samples: usize, eigenvalues: &[f64]) -> Result<Self> {
        let (unit, mut lengths) = relative_deviations(eigenvalues)?;
        lengths.retain(|&length| length > 0.0);
        if lengths.len() >= samples {
            return Err(Error::invalid("A rotation needs fewer eigenvalues than samples."));
        }
        lengths.iter_mut().for_each(|length| *length *= ((samples - 1) as f32).sqrt());
        Ok(Self { samples, unit, lengths, features: None })
    }

    /// Replicates U D V', in the features of the data.
    pub fn full(samples: Samples<'_>, run: &Run) -> Result<Self> {
        let (count, width) = (samples.count(), samples.features());
        let (mean, variances) = samples.moments();
        let (unit, _) = relative_deviations(&variances)?;
        let centred = samples.shifted(&mean, run)?;
        let basis = if width < count {
            memory::ensure_room::<f64>(2 * count * width)?;
            let triangle =
                run.detached(move || Ok(centred.matrix().transpose().qr().thin_R().to_owned()))?;
            Points::from_fn(width, width, |i, j| (triangle[(i, j)] / unit) as f32)?
        } else {
            // The reflection that takes the ones to the first axis leaves the first row zero.
            let share = 1.0 / ((count as f64).sqrt() + 1.0);
            let entry = |i: usize, j: usize| {
                centred.coordinates(i + 1)[j] - share * centred.coordinates(0)[j]
            };
            Points::from_fn(count - 1, width, |i, j| (entry(i, j) / unit) as f32)?
        };
        let lengths = vec![1.0; basis.count()];
        Ok(Self { samples: count, unit, lengths, features: Some(Features { basis, mean }) })
    }
}

impl NullModel for Rotation {
    fn samples(&self) -> usize {
        self.samples
    }

    fn unit(&self) -> f64 {
        self.unit
    }

    fn mean(&self) -> Option<&[f64]> {
        self.features.as_ref().map(|features| features.mean.as_slice())
    }

    fn draw(
        &self,
        stream: &mut Stream,
        out: &mut Points<f32>,
        [reflections, frame]: &mut NullScratch,
        run: &Run,
    ) -> Result<()> {
        /// Points multiplied between two checks for cancelling.
        const BLOCK: usize = 128;
        let Some(Features { basis, .. }) = &self.features else {
            return frame::draw(self.samples, &self.lengths, stream, out, reflections, run);
        };
        frame::draw(self.samples, &self.lengths, stream, frame, reflections, run)?;
        out.reshape(Shape::full(self.samples, basis.width()))?;
        for first in (0..self.samples).step_by(BLOCK) {
            run.check()?;
            let size = BLOCK.min(self.samples - first);
            let block = out.matrix_mut().subcols_mut(first, size);
            matmul(
                block,
                Accum::Replace,
                basis.matrix(),
                frame.matrix().subcols(first, size),
                1.0,
                Par::Seq,
            );
        }
        Ok(())
    }
}
