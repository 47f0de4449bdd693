//! What is known of the samples and is not to count as clustering: batches and covariates.

use std::collections::BTreeMap;

use crate::linalg::factored::Factored;
use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::{add_scaled, add_scaled_unpadded, dot_unpadded};
use crate::{Real, Result, Run, Samples};

/// Centring shows in a batch up to this size: a lone sample lands on the centre, and a pair mirrors
/// itself.
const TINY_BATCH: usize = 5;
/// A covariate is dropped if the batches and the earlier ones leave less of its sum of squares.
const COLLINEAR: f64 = 1e-12;
/// A split follows the design if that leaves less of its sum of squares.
const CONFOUNDED: f64 = 0.05;

#[derive(Clone)]
pub struct Design {
    /// Each sample's batch, from 0.
    pub(crate) batch: Vec<usize>,
    /// Each batch's samples.
    pub members: Vec<Vec<usize>>,
    pub(crate) covariates: Vec<Covariate>,
}

/// Centred within the batches, of length 1, and at right angles to the earlier ones.
#[derive(Clone)]
pub(crate) struct Covariate {
    pub values: Vec<f64>,
    /// What the centring took from each batch.
    batch_means: Vec<f64>,
}

impl Design {
    /// `codes` has any number for each sample's batch.
    pub fn new(codes: &[usize], covariates: Option<Samples<'_>>) -> Self {
        let mut by_code: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        (0..codes.len()).for_each(|sample| by_code.entry(codes[sample]).or_default().push(sample));
        let members: Vec<Vec<usize>> = by_code.into_values().collect();
        let mut batch = vec![0; codes.len()];
        for (number, samples) in members.iter().enumerate() {
            samples.iter().for_each(|&sample| batch[sample] = number);
        }
        let mut design = Self { batch, members, covariates: Vec::new() };
        if let Some(covariates) = covariates {
            for (column, range) in covariates.ranges().into_iter().enumerate() {
                let (mean, unit) = (covariates.mean(column), range.max(f64::MIN_POSITIVE));
                let values = covariates.feature(column).map(|x| (x - mean) / unit).collect();
                design.covariates.extend(design.residual(values, COLLINEAR));
            }
        }
        design
    }

    /// Of only these samples.
    pub fn among(&self, samples: &[usize]) -> Self {
        let columns = Vec::from_iter(self.covariates.iter().flat_map(|own| &own.values).copied());
        let codes = Vec::from_iter(samples.iter().map(|&at| self.batch[at]));
        Self::new(&codes, Some(Samples::new(&columns, self.batch.len(), samples)))
    }

    /// A design whose batches are these `clusters`, with this one as its covariates. What could be
    /// either is then taken for a difference between the clusters.
    pub fn beside(&self, clusters: &[usize]) -> Self {
        let is_in = |batch: usize| self.batch.iter().map(move |&code| f64::from(code == batch));
        let mut columns = Vec::from_iter((1..self.members.len()).flat_map(is_in));
        columns.extend(self.covariates.iter().flat_map(|covariate| &covariate.values));
        let all = Vec::from_iter(0..clusters.len());
        Self::new(clusters, Some(Samples::new(&columns, all.len(), &all)))
    }

    /// Whether removing the design removes the difference between these sides too.
    pub fn explains(&self, sides: &[usize]) -> bool {
        !self.is_empty() && self.contrast(sides).is_none()
    }

    /// The weights that sum any values to their difference between sides 0 and 1, beyond the design.
    /// `None` if the sides follow the design.
    pub fn contrast(&self, sides: &[usize]) -> Option<Vec<f64>> {
        let mean = sides.iter().sum::<usize>() as f64 / sides.len() as f64;
        self.slope(sides.iter().map(|&side| mean - side as f64).collect())
    }

    /// The same for their slope on any `centred` variable.
    pub(super) fn slope(&self, centred: Vec<f64>) -> Option<Vec<f64>> {
        let left = self.residual(centred.clone(), CONFOUNDED)?.values;
        let unit = dot_unpadded(&left, &centred);
        Some(left.into_iter().map(|weight| weight / unit).collect())
    }

    /// What the design leaves of centred `values`, if that is over the `least` share of them.
    fn residual(&self, mut values: Vec<f64>, least: f64) -> Option<Covariate> {
        let squares = dot_unpadded(&values, &values);
        let mean = |samples: &Vec<usize>| {
            samples.iter().map(|&sample| values[sample]).sum::<f64>() / samples.len() as f64
        };
        let mut batch_means: Vec<f64> = self.members.iter().map(mean).collect();
        values.iter_mut().zip(&self.batch).for_each(|(value, &batch)| *value -= batch_means[batch]);
        for earlier in &self.covariates {
            let slope = dot_unpadded(&values, &earlier.values);
            add_scaled_unpadded(&mut values, -slope, &earlier.values);
            add_scaled_unpadded(&mut batch_means, -slope, &earlier.batch_means);
        }
        let left = dot_unpadded(&values, &values);
        values.iter_mut().chain(&mut batch_means).for_each(|value| *value /= left.sqrt());
        (left > least * squares).then_some(Covariate { values, batch_means })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.members.len() == 1 && self.covariates.is_empty()
    }

    /// Leaves the residuals of least squares in `points`, and returns the batches' effects.
    pub fn remove<T: Real>(&self, points: &mut Points<T>, run: &Run) -> Result<Points<f64>> {
        let mut effects = Points::zeros(Shape::full(self.members.len(), points.width()))?;
        for (batch, samples) in self.members.iter().enumerate() {
            // About the first sample, so that equal samples leave exact zeros.
            let first = points.lanes(samples[0]).to_vec();
            samples.iter().for_each(|&at| add_scaled(points.lanes_mut(at), -T::one(), &first));
            let weights = samples.iter().map(|&sample| (sample, 1.0 / samples.len() as f64));
            let mean = weighted_sum(points, weights, run)?;
            subtract(points, samples.iter().map(|&sample| (sample, 1.0)), &mean);
            for ((slot, first), mean) in effects.lanes_mut(batch).iter_mut().zip(first).zip(mean) {
                *slot = first.wide() + mean;
            }
        }
        let mut explained = 0.0;
        for Covariate { values, batch_means } in &self.covariates {
            let weights = || values.iter().copied().enumerate();
            let slopes = weighted_sum(points, weights(), run)?;
            subtract(points, weights(), &slopes);
            for (batch, mean) in batch_means.iter().enumerate() {
                add_scaled(effects.lanes_mut(batch), -mean, &slopes);
            }
            explained += dot_unpadded(&slopes, &slopes);
        }
        // Where the covariates explain everything, only rounding errors would be tested.
        let rounding = (100.0 * T::epsilon().wide()).powi(2) * explained;
        if explained > 0.0 && points.squares() < rounding {
            points.storage_mut().fill(T::zero());
        }
        Ok(effects)
    }

    /// As [`Design::remove`].
    pub fn remove_factored(&self, matrix: &mut Factored, run: &Run) -> Result<Points<f64>> {
        let mut effects = Points::zeros(Shape::full(self.members.len(), matrix.width()))?;
        let means = run.map(self.members.len(), |(), batch| {
            let samples = &self.members[batch];
            Ok(matrix.weighted_sum(samples.iter().map(|&at| (at, 1.0 / samples.len() as f64))))
        })?;
        let add_row =
            |matrix: &mut Factored, row: &[f64]| matrix.add_row(row.iter().map(|&x| x as f32));
        let mut rows = Vec::new();
        for (batch, mean) in means.iter().enumerate() {
            effects.lanes_mut(batch).copy_from_slice(mean);
            rows.push(add_row(matrix, mean)?);
        }
        matrix.add_term(|sample| (rows[self.batch[sample]], -1.0));
        for Covariate { values, batch_means } in &self.covariates {
            run.check()?;
            let slopes = matrix.weighted_sum(values.iter().copied().enumerate());
            let row = add_row(matrix, &slopes)?;
            matrix.add_term(|sample| (row, -values[sample] as f32));
            for (batch, mean) in batch_means.iter().enumerate() {
                add_scaled(effects.lanes_mut(batch), -mean, &slopes);
            }
        }
        Ok(effects)
    }

    /// Of each feature, beyond the design.
    pub fn variances(&self, samples: Samples<'_>, run: &Run) -> Result<Vec<f64>> {
        if self.is_empty() {
            return Ok(samples.moments().1);
        }
        let (mut points, mut squares) = (samples.centred(run)?, vec![0.0; samples.features()]);
        self.remove(&mut points, run)?;
        for point in points.lanes_of_all() {
            squares.iter_mut().zip(point).for_each(|(sum, value)| *sum += value.powi(2));
        }
        Ok(squares.into_iter().map(|sum| sum / (samples.count() - 1) as f64).collect())
    }

    /// The samples less the design. The features keep their means.
    pub fn corrected(
        &self,
        samples: Samples<'_>,
        clusters: Option<&[usize]>,
        run: &Run,
    ) -> Result<Points<f64>> {
        let mut points = samples.centred(run)?;
        self.remove(&mut points, run)?;
        clusters.map_or(Ok(()), |clusters| self.align(&mut points, clusters, run))?;
        points.centre_on(&samples.means());
        Ok(points)
    }

    /// Moves each batch of `residuals` to where its samples' `clusters` belong, as the batches that
    /// have several of them tell.
    pub fn align(&self, residuals: &mut Points<f64>, clusters: &[usize], run: &Run) -> Result<()> {
        let (count, last) = (clusters.len(), clusters.iter().copied().max().unwrap_or(0));
        let indicators: Vec<f64> =
            (0..count * last).map(|at| f64::from(clusters[at % count] == at / count)).collect();
        let rows: Vec<usize> = (0..count).collect();
        let by_cluster = Self::new(&self.batch, Some(Samples::new(&indicators, count, &rows)));
        let effects = by_cluster.remove(&mut residuals.copy()?, run)?;
        for (sample, &batch) in self.batch.iter().enumerate() {
            add_scaled(residuals.lanes_mut(sample), -1.0, effects.lanes(batch));
        }
        Ok(())
    }

    /// False for one sample of each tiny batch and one for each covariate, whose residuals follow
    /// from the others'.
    pub(super) fn free_samples(&self, scores: &Points<f64>) -> Vec<bool> {
        let mut free = vec![true; self.batch.len()];
        if self.members.len() > 1 && scores.count() > 0 {
            let place = scores.coordinates(0);
            let tiny = self.members.iter().filter(|samples| samples.len() <= TINY_BATCH);
            // Each rank along the first axis in turn, or pairs might all lose their tumour.
            for (turn, samples) in tiny.enumerate() {
                let mut samples = samples.clone();
                samples.sort_by(|&a, &b| place[a].total_cmp(&place[b]));
                free[samples[turn % samples.len()]] = false;
            }
        }
        // The sample that weighs most in a covariate, which is then eliminated from the others.
        let mut columns: Vec<_> = self.covariates.iter().map(|own| own.values.clone()).collect();
        while let Some(column) = columns.pop() {
            let weight = |&sample: &usize| column[sample].abs();
            let candidates = (0..free.len()).filter(|&at| free[at] && column[at] != 0.0);
            let Some(at) = candidates.max_by(|a, b| weight(a).total_cmp(&weight(b))) else { break };
            free[at] = false;
            for other in &mut columns {
                let factor = other[at] / column[at];
                add_scaled_unpadded(other, -factor, &column);
            }
        }
        free
    }
}

fn weighted_sum<T: Real>(
    points: &Points<T>,
    weights: impl Iterator<Item = (usize, f64)>,
    run: &Run,
) -> Result<Vec<f64>> {
    let mut sum = vec![0.0; points.lanes(0).len()];
    for (point, weight) in weights {
        run.check()?;
        sum.iter_mut().zip(points.lanes(point)).for_each(|(sum, x)| *sum += weight * x.wide());
    }
    Ok(sum)
}

fn subtract<T: Real>(
    points: &mut Points<T>,
    factors: impl Iterator<Item = (usize, f64)>,
    values: &[f64],
) {
    let values: Vec<T> = values.iter().map(|&value| T::of(value)).collect();
    factors.for_each(|(point, by)| add_scaled(points.lanes_mut(point), T::of(-by), &values));
}
