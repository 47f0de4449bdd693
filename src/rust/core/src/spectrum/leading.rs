//! The leading principal components, at a cost that is linear in the larger side of the data.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Accum, ColMut, Mat, MatRef, Par, Side, unzip, zip};
use rayon::prelude::*;

use crate::linalg::factored::{BLOCK, Factored};
use crate::linalg::points::{Points, Shape};
use crate::linalg::{eigen, gram};
use crate::runtime::memory;
use crate::{Real, Result, Run, Samples, Seed};

/// Up to this order, decomposing the smaller product outright is the quicker way.
pub const EXACT_ORDER: usize = 400;
const MOST_BLOCKS: usize = 12;
/// The iteration ends once a block raises no wanted eigenvalue by this share.
const TOLERANCE: f64 = 2e-3;
const ROUGH_TOLERANCE: f64 = 5e-2;

/// How many components. Rough ones leave more of the noise unsettled, and take half the time.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub count: usize,
    pub is_rough: bool,
}

impl From<usize> for Wanted {
    fn from(count: usize) -> Self {
        Self { count, is_rough: false }
    }
}

/// Components without variance are left out.
pub struct Components {
    /// One point a component, largest first, with a coordinate a sample.
    pub scores: Points<f64>,
    /// One point a component, of length 1, with a coordinate a feature.
    pub loadings: Points<f64>,
    pub variances: Vec<f64>,
}

impl Components {
    pub fn of_samples(samples: Samples<'_>, wanted: usize, run: &Run) -> Result<Self> {
        if samples.count().min(samples.features()) <= EXACT_ORDER {
            let mut features = Points::default();
            samples.centre_features(&mut features, run)?;
            return Self::of_points(&features, false, 1.0, wanted.into(), run);
        }
        let (means, variances) = samples.moments();
        let unit = variances.iter().sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
        let points = samples.mapped(|value, feature| ((value - means[feature]) / unit) as f32, run);
        Self::of_centred(&points?, unit, wanted, run)
    }

    /// The data are the `points` times `unit`.
    pub fn of_centred<T: Real>(
        points: &Points<T>,
        unit: f64,
        wanted: impl Into<Wanted>,
        run: &Run,
    ) -> Result<Self> {
        Self::of_points(points, true, unit, wanted.into(), run)
    }

    /// The `points` are the samples, or else the features.
    fn of_points<T: Real>(
        points: &Points<T>,
        are_samples: bool,
        unit: f64,
        wanted: Wanted,
        run: &Run,
    ) -> Result<Self> {
        if points.count().min(points.width()) == 0 {
            return Self::none(if are_samples { points.count() } else { points.width() });
        }
        let by_points = points.count() <= points.width();
        // Its rows are the smaller side.
        let wide = if by_points { points.matrix().transpose() } else { points.matrix() };
        let (values, vectors) = if wide.nrows() <= EXACT_ORDER {
            let square = gram::of_smaller_side(points, run)?;
            eigen::leading(converted(square.matrix(), |_| 1.0)?, wanted.count, run)?
        } else {
            let square_times =
                |block: &_| product(wide, &product(wide.transpose(), block, run)?, run);
            krylov(wide.nrows(), square_times, wanted, run)?
        };
        let across = |near: &_| product(wide.transpose(), near, run);
        Self::of_eigenvectors::<T>(&values, &vectors, across, by_points == are_samples, unit)
    }

    /// Of a centred matrix with more samples than features, and over [`EXACT_ORDER`] of those.
    pub fn of_factored(matrix: &Factored, wanted: Wanted, run: &Run) -> Result<Self> {
        let square_times = |block: &_| matrix.square_times(block, run);
        let (values, vectors) = krylov(matrix.width(), square_times, wanted, run)?;
        Self::of_eigenvectors(&values, &vectors, |near| matrix.times(near, run), false, 1.0)
    }

    pub fn none(samples: usize) -> Result<Self> {
        let scores = Points::zeros(Shape::full(0, samples))?;
        Ok(Self { scores, loadings: Points::default(), variances: Vec::new() })
    }

    /// The `vectors` are of the samples or of the features. `across` takes them to the other side.
    fn of_eigenvectors<T: Real>(
        values: &[f64],
        vectors: &Mat<f64>,
        across: impl Fn(&Points<T>) -> Result<Points<T>>,
        by_samples: bool,
        unit: f64,
    ) -> Result<Self> {
        let rounding = values[0] * if T::SINGLE { 1e-6 } else { 1e-13 };
        let kept = values[..vectors.ncols()].partition_point(|&value| value > rounding);
        let near = vectors.subcols(0, kept);
        let far = across(&converted(near, |_| 1.0)?)?;
        let (count, width) =
            if by_samples { (near.nrows(), far.width()) } else { (far.width(), near.nrows()) };
        // Each is turned so that its largest loading is positive, which the samples' order leaves.
        let sign = |axis: usize| {
            let loading = |feature: usize| {
                if by_samples {
                    far.coordinates(axis)[feature].wide()
                } else {
                    near[(feature, axis)]
                }
            };
            let largest = (0..width).map(loading).max_by(|a, b| a.abs().total_cmp(&b.abs()));
            largest.unwrap_or(1.0).signum()
        };
        let signs: Vec<f64> = (0..kept).map(sign).collect();
        let (scores, loadings) = if by_samples {
            let scores = converted(near, |axis| signs[axis] * unit * values[axis].sqrt())?;
            (scores, converted(far.matrix(), |axis| signs[axis] / values[axis].sqrt())?)
        } else {
            let scores = converted(far.matrix(), |axis| signs[axis] * unit)?;
            (scores, converted(near, |axis| signs[axis])?)
        };
        let variance = |value: &f64| value * unit * unit / (count - 1) as f64;
        Ok(Self { scores, loadings, variances: values[..kept].iter().map(variance).collect() })
    }

    /// The sum of a feature's squared loadings.
    pub fn weight(&self, feature: usize) -> f64 {
        (0..self.loadings.count())
            .map(|axis| self.loadings.coordinates(axis)[feature].powi(2))
            .sum()
    }

    /// Moves the scores as if each of these samples had the feature higher by so much.
    pub fn shift(&mut self, feature: usize, shifts: &[(usize, f64)]) {
        for axis in 0..self.scores.count() {
            let (loading, scores) =
                (self.loadings.coordinates(axis)[feature], self.scores.coordinates_mut(axis));
            shifts.iter().for_each(|&(sample, shift)| scores[sample] += loading * shift);
        }
    }
}

/// The columns as points of another precision, each times its factor.
fn converted<S: Real, T: Real>(
    columns: MatRef<'_, S>,
    factor: impl Fn(usize) -> f64,
) -> Result<Points<T>> {
    let mut points = Points::zeros(Shape::full(columns.ncols(), columns.nrows()))?;
    for (at, column) in columns.col_iter().enumerate() {
        let (slots, factor) = (ColMut::from_slice_mut(points.coordinates_mut(at)), factor(at));
        zip!(slots, column).for_each(|unzip!(slot, value)| *slot = T::of(factor * value.wide()));
    }
    Ok(points)
}

/// `left` times each point. The blocks are fixed, so the threads do not change the rounding.
fn product<T: Real>(left: MatRef<'_, T>, right: &Points<T>, run: &Run) -> Result<Points<T>> {
    const DEPTH: usize = 8192;
    let height = left.nrows().div_ceil(4).clamp(64, 2048);
    let mut out = Points::zeros(Shape::full(right.count(), left.nrows()))?;
    out.par_strips(height).try_for_each(|(first, mut block)| {
        (0..left.ncols()).step_by(DEPTH).try_for_each(|start| {
            let depth = DEPTH.min(left.ncols() - start);
            let slab = left.submatrix(first, start, block.nrows(), depth);
            let factors = right.matrix().subrows(start, depth);
            matmul(block.as_mut(), Accum::Add, slab, factors, T::one(), Par::Seq);
            run.check()
        })
    })?;
    Ok(out)
}

/// Block Lanczos on a square of this `order`. Eigenvalues that stand out converge at once; those
/// of the noise, whose vectors mean nothing, only roughly.
fn krylov<T: Real>(
    order: usize,
    square_times: impl Fn(&Points<T>) -> Result<Points<T>>,
    Wanted { count: wanted, is_rough }: Wanted,
    run: &Run,
) -> Result<(Vec<f64>, Mat<f64>)> {
    let tolerance = if is_rough { ROUGH_TOLERANCE } else { TOLERANCE };
    let mut normals = Seed::fixed(0).stream(0).normals;
    let mut random = || {
        let mut values = vec![0.0; order * BLOCK];
        normals.fill(&mut values, run.simd);
        Mat::from_fn(order, BLOCK, |row, column| f64::from(values[column * order + row]))
    };
    let mut next = random();
    let mut basis = Mat::<f64>::zeros(order, 0);
    memory::reserve_columns(&mut basis, BLOCK * MOST_BLOCKS)?;
    let mut reduced = Mat::<f64>::zeros(BLOCK * MOST_BLOCKS, BLOCK * MOST_BLOCKS);
    let mut previous = vec![0.0; wanted];
    loop {
        let (known, size) = (basis.ncols(), basis.ncols() + BLOCK);
        // But for rounding, the image lies beyond all blocks before the last two.
        let (last, recent) = (known.saturating_sub(BLOCK), known.saturating_sub(2 * BLOCK));
        let length = next.norm_l2().max(f64::MIN_POSITIVE);
        next -= basis.get(.., recent..) * reduced.get(recent..known, last..last + BLOCK);
        next = orthonormal_beyond(&basis, next / length, &mut random)?;
        basis.resize_with(order, size, |row, column| next[(row, column - known)]);
        let image = square_times(&converted(next.as_ref(), |_| 1.0)?)?;
        next = Mat::from_fn(order, BLOCK, |row, column| image.coordinates(column)[row].wide());
        reduced.submatrix_mut(0, known, size, BLOCK).copy_from(basis.transpose() * &next);
        let square = || converted(reduced.submatrix(0, 0, size, size), |_| 1.0);
        if size == BLOCK * MOST_BLOCKS || settle(&mut previous, square()?, tolerance, run)? {
            let (values, vectors) = eigen::leading(square()?, wanted, run)?;
            return Ok((values, &basis * vectors));
        }
    }
}

/// Replaces the `previous` largest eigenvalues by those of the `square`. True if they hardly rose.
fn settle(previous: &mut Vec<f64>, square: Points<f64>, tolerance: f64, run: &Run) -> Result<bool> {
    let values = eigen::largest_values(square, previous.len(), run)?;
    let settled = |(now, before): (&f64, &f64)| now - before <= tolerance * now + 1e-6 * values[0];
    let all_settled = values.iter().zip(&*previous).all(settled);
    *previous = values;
    Ok(all_settled)
}

/// A basis of what the `block` has beyond the `basis`. Before any cancelling, its norm was 1.
fn orthonormal_beyond(
    basis: &Mat<f64>,
    mut block: Mat<f64>,
    mut random: impl FnMut() -> Mat<f64>,
) -> Result<Mat<f64>> {
    /// Cholesky's quick way loses the square of this in precision, which leaves more than single.
    const MOST_CANCELLING: f64 = 1e4;
    const MOST_PASSES: usize = 6;
    for _ in 0..MOST_PASSES {
        block -= basis * (basis.transpose() * &block);
        if let Ok(factors) = (block.transpose() * &block).llt(Side::Lower) {
            let mut inverse = Mat::zeros(BLOCK, BLOCK);
            invert_lower_triangular(inverse.as_mut(), factors.L(), Par::Seq);
            if inverse.norm_l2() < MOST_CANCELLING {
                return Ok(block * inverse.transpose());
            }
        }
        // Data of low rank leave only rounding errors. Where most features are constant, those lie
        // within the basis, so random ones are added.
        block = block.qr().compute_thin_Q() + random() * 1e-9;
    }
    Err(eigen::not_converged())
}
