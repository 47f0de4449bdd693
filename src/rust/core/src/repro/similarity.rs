//! Similarities between two sets of profiles, over the features that both of a pair have.
//!
//! Sums over the shared features are the whole sums less the gaps. Where gaps are many, they are
//! matrix products with the mask of what is present.

use faer::linalg::matmul::matmul;
use faer::{Accum, Par};

use super::spearman::Ranked;
use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::{dot, standardise, sum};
use crate::{Real, Result, Run};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Similarity {
    Pearson,
    Spearman,
    /// Minus the distance, so that larger is nearer here too. As in R's `dist()`, the sum of
    /// squares is scaled up for the missing features.
    Euclidean,
}

impl Similarity {
    /// The paper's dissimilarity, for the silhouette and for clustering.
    pub fn dissimilarity(self, similarity: f64) -> f64 {
        if self == Self::Euclidean { -similarity } else { (1.0 - similarity.abs()).max(0.0) }
    }

    /// Converts between a similarity and what the user sees: a correlation or a distance.
    pub fn reported(self, value: f64) -> f64 {
        if self == Self::Euclidean { -value } else { value }
    }

    /// Similarities within this of `value` are tied with it.
    #[inline(always)]
    pub fn rounding(self, value: f64) -> f64 {
        1e-12 * if self == Self::Euclidean { value.abs() } else { 1.0 }
    }
}

/// A similarity, and what makes profiles comparable under it.
pub struct Space {
    pub similarity: Similarity,
    /// Subtracted before Euclidean products, which lose digits far from the origin.
    origin: Vec<f64>,
}

/// Profiles made ready for matrix products: standardised or shifted, and zero where missing.
pub struct Profiles {
    pub(super) values: Points<f64>,
    /// One where a value is present. Absent if all are.
    pub(super) mask: Option<Points<f64>>,
    /// The features that each profile lacks. Absent if they are many.
    pub(super) gaps: Option<Vec<Vec<usize>>>,
    ranked: Vec<Ranked>,
}

impl Space {
    pub fn new(similarity: Similarity, samples: &Points<f64>) -> Self {
        let first_present = |feature: usize| {
            let mut values =
                (0..samples.count()).map(|sample| samples.coordinates(sample)[feature]);
            values.find(|value| !value.is_nan()).unwrap_or(0.0)
        };
        Self { similarity, origin: (0..samples.width()).map(first_present).collect() }
    }

    pub fn prepare_all(&self, raw: &Points<f64>, run: &Run) -> Result<Profiles> {
        self.prepare(raw, 0..raw.count(), run)
    }

    pub fn prepare(
        &self,
        raw: &Points<f64>,
        chosen: impl ExactSizeIterator<Item = usize>,
        run: &Run,
    ) -> Result<Profiles> {
        let (shape, width) = (Shape::full(chosen.len(), raw.width()), raw.width());
        let mut profiles =
            Profiles { values: Points::zeros(shape)?, mask: None, gaps: None, ranked: Vec::new() };
        for (point, source) in chosen.enumerate() {
            run.check()?;
            let (source, values) = (raw.coordinates(source), profiles.values.lanes_mut(point));
            values[..width].copy_from_slice(source);
            if self.similarity == Similarity::Spearman {
                profiles.ranked.push(Ranked::new(source));
                values[..width].copy_from_slice(&profiles.ranked[point].ranks);
            }
            let complete = run.simd.run(
                #[inline(always)]
                || {
                    let complete = !sum(values).is_nan();
                    if self.similarity == Similarity::Euclidean {
                        values
                            .iter_mut()
                            .zip(&self.origin)
                            .for_each(|(value, origin)| *value -= origin);
                    } else if complete {
                        standardise(values, width, 1.0);
                    }
                    complete
                },
            );
            if !complete {
                self.fill_gaps(&mut profiles, point)?;
            }
        }
        profiles.gaps = profiles.mask.as_ref().and_then(few_gaps);
        Ok(profiles)
    }

    fn fill_gaps(&self, profiles: &mut Profiles, point: usize) -> Result<()> {
        let Shape { count, width, .. } = profiles.values.shape();
        let mut mask =
            profiles.mask.take().map_or_else(|| Points::from_fn(count, width, |_, _| 1.0), Ok)?;
        let values = profiles.values.lanes_mut(point);
        let present = values[..width].iter().filter(|value| !value.is_nan());
        let mean = present.clone().sum::<f64>() / present.count() as f64;
        let correlated = self.similarity != Similarity::Euclidean;
        for (value, present) in values.iter_mut().zip(mask.coordinates_mut(point)) {
            if value.is_nan() {
                (*value, *present) = (if correlated { mean } else { 0.0 }, 0.0);
            }
        }
        if correlated {
            standardise(values, width, 1.0);
        }
        profiles.mask = Some(mask);
        Ok(())
    }

    /// Point `i` of the result holds the similarities of `a`'s profile `i` to all of `b`.
    /// They are NaN where a pair shares too little to have one.
    pub fn compare(&self, a: &Profiles, b: &Profiles, run: &Run) -> Result<Points<f64>> {
        let mut out = products(&a.values, &b.values, run)?;
        let complete = a.mask.is_none() && b.mask.is_none();
        match self.similarity {
            Similarity::Pearson | Similarity::Spearman if complete => {}
            Similarity::Spearman => {
                super::spearman::correct_incomplete(&a.ranked, &b.ranked, &mut out, run)?
            }
            Similarity::Pearson => finish_pearson(a, b, &mut out, run)?,
            Similarity::Euclidean => finish_euclidean(a, b, &mut out, run)?,
        }
        Ok(out)
    }
}

pub(super) fn products<T: Real>(a: &Points<T>, b: &Points<T>, run: &Run) -> Result<Points<T>> {
    run.check()?;
    let mut out = Points::zeros(Shape::full(a.count(), b.count()))?;
    matmul(
        out.matrix_mut(),
        Accum::Replace,
        b.matrix().transpose(),
        a.matrix(),
        T::one(),
        Par::Seq,
    );
    Ok(out)
}

fn few_gaps(mask: &Points<f64>) -> Option<Vec<Vec<usize>>> {
    let missing = |point| (0..mask.width()).filter(move |&at| mask.coordinates(point)[at] == 0.0);
    let count: usize = (0..mask.count()).map(|point| missing(point).count()).sum();
    (count <= mask.count() * mask.width() / 20)
        .then(|| (0..mask.count()).map(|point| missing(point).collect()).collect())
}

/// The [`products`] with a mask that has only these gaps.
fn sums_less_gaps(
    own: &Points<f64>,
    mask: &Points<f64>,
    gaps: &[Vec<usize>],
    run: &Run,
) -> Result<Points<f64>> {
    /// If the gaps leave less of the whole than this, too few digits are left.
    const LEAST_SHARE: f64 = 0.01;
    run.check()?;
    let mut out = Points::zeros(Shape::full(own.count(), mask.count()))?;
    for point in 0..own.count() {
        let (values, sums) = (own.lanes(point), out.coordinates_mut(point));
        let whole = sum(values);
        for (other, (left, gaps)) in sums.iter_mut().zip(gaps).enumerate() {
            *left = gaps.iter().fold(whole, |left, &feature| left - values[feature]);
            if left.abs() < LEAST_SHARE * whole.abs() {
                *left = dot(values, mask.lanes(other));
            }
        }
    }
    Ok(out)
}

/// For each pair, a sum of one profile's values over the features that the other has.
enum SharedSums {
    /// The other side is complete, so the sum is the profile's own.
    Own(Vec<f64>),
    Paired(Points<f64>),
}

impl SharedSums {
    fn of_values(own: &Points<f64>, other: &Profiles, run: &Run) -> Result<Self> {
        Ok(match &other.mask {
            Some(mask) => Self::Paired(match &other.gaps {
                Some(gaps) => sums_less_gaps(own, mask, gaps, run)?,
                None => products(own, mask, run)?,
            }),
            None => Self::Own((0..own.count()).map(|point| sum(own.lanes(point))).collect()),
        })
    }

    fn of_squares(own: &Points<f64>, other: &Profiles, run: &Run) -> Result<Self> {
        if other.mask.is_none() {
            let norm = |point| dot(own.lanes(point), own.lanes(point));
            return Ok(Self::Own((0..own.count()).map(norm).collect()));
        }
        let squares =
            Points::from_fn(own.count(), own.width(), |i, j| own.coordinates(i)[j].powi(2))?;
        Self::of_values(&squares, other, run)
    }

    #[inline(always)]
    fn get(&self, own: usize, other: usize) -> f64 {
        match self {
            Self::Own(sums) => sums[own],
            Self::Paired(sums) => sums.coordinates(own)[other],
        }
    }
}

/// Replaces each inner product by `finish(i, j, product, features shared)`.
fn finish_pairs(
    a: &Profiles,
    b: &Profiles,
    out: &mut Points<f64>,
    run: &Run,
    finish: impl Fn(usize, usize, f64, f64) -> f64,
) -> Result<()> {
    let counts = |own: &Profiles, other| {
        own.mask.as_ref().map(|mask| SharedSums::of_values(mask, other, run))
    };
    let by_a = counts(a, b).transpose()?;
    let by_b = if by_a.is_none() { counts(b, a).transpose()? } else { None };
    for i in 0..out.count() {
        for (j, value) in out.coordinates_mut(i).iter_mut().enumerate() {
            let shared = match (&by_a, &by_b) {
                (Some(counts), _) => counts.get(i, j),
                (None, Some(counts)) => counts.get(j, i),
                (None, None) => a.values.width() as f64,
            };
            *value = finish(i, j, *value, shared);
        }
    }
    Ok(())
}

fn finish_pearson(a: &Profiles, b: &Profiles, out: &mut Points<f64>, run: &Run) -> Result<()> {
    /// Of a profile with a sum of squares of one, less than this is rounding, not variation.
    const LEAST_SCATTER: f64 = 1e-13;
    let sums = |own: &Profiles, other| -> Result<_> {
        Ok((
            SharedSums::of_values(&own.values, other, run)?,
            SharedSums::of_squares(&own.values, other, run)?,
        ))
    };
    let ((sums_a, squares_a), (sums_b, squares_b)) = (sums(a, b)?, sums(b, a)?);
    finish_pairs(a, b, out, run, |i, j, product, shared| {
        let (sum_a, sum_b, weight) = (sums_a.get(i, j), sums_b.get(j, i), 1.0 / shared);
        let scatter_a = squares_a.get(i, j) - sum_a * sum_a * weight;
        let scatter_b = squares_b.get(j, i) - sum_b * sum_b * weight;
        let varies = scatter_a > LEAST_SCATTER && scatter_b > LEAST_SCATTER;
        if varies {
            (product - sum_a * sum_b * weight) / (scatter_a * scatter_b).sqrt()
        } else {
            f64::NAN
        }
    })
}

fn finish_euclidean(a: &Profiles, b: &Profiles, out: &mut Points<f64>, run: &Run) -> Result<()> {
    let squares_a = SharedSums::of_squares(&a.values, b, run)?;
    let squares_b = SharedSums::of_squares(&b.values, a, run)?;
    let width = a.values.width() as f64;
    finish_pairs(a, b, out, run, |i, j, product, shared| {
        let squares = (squares_a.get(i, j) + squares_b.get(j, i) - 2.0 * product).max(0.0);
        -(squares * width / shared).sqrt()
    })
}
