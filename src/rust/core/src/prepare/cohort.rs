//! A [`Recipe`] applied to any samples, which are read some at a time.

use std::collections::HashSet;

use super::counts::median;
use super::fixed::{FixedCounts, FixedGene};
use super::packed::Cell;
use super::ties::{self, mix};
use super::{Data, Recipe, Study};
use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::add_scaled_unpadded;
use crate::{Result, Run, Samples};

/// So many samples are dense at a time.
const CHUNK: usize = 256;
/// So many samples tell a cohort's centre, and one that is so many times as far out as is usual has no
/// say in its moments.
const CENTRAL: usize = 31;
const FAR: f64 = 10.0;

/// Each feature's factor, and the offset after it.
pub type Moves = Vec<[f64; 2]>;

pub struct Cohort<'a> {
    pub study: &'a Study<'a>,
    recipe: &'a Recipe,
    /// Where the study has each of the recipe's features. One that it lacks is a hole in all samples.
    columns: &'a [Option<usize>],
    /// Of counts: the genes that it has.
    genes: Vec<FixedGene>,
    /// One for each of the recipe's effects, if they are known.
    covariates: Option<Samples<'a>>,
    /// Each sample has the last of these that it was given.
    moves: Vec<Moves>,
    moved_by: Vec<Option<usize>>,
}

impl<'a> Cohort<'a> {
    pub fn new(
        study: &'a Study<'a>,
        recipe: &'a Recipe,
        columns: &'a [Option<usize>],
        covariates: Option<Samples<'a>>,
    ) -> Self {
        let at_hand = |(gene, column): (&FixedGene, &Option<usize>)| {
            Some(FixedGene { index: (*column)?, ..*gene })
        };
        let genes = recipe.genes.iter().zip(columns).filter_map(at_hand).collect();
        Self {
            study,
            recipe,
            columns,
            genes,
            covariates,
            moves: Vec::new(),
            moved_by: vec![None; study.count()],
        }
    }

    pub fn count(&self) -> usize {
        self.study.count()
    }

    /// The logs of counts are not.
    pub fn may_be_gaussian(&self) -> bool {
        self.genes.is_empty()
    }

    /// The effects that were not removed, since the samples' covariates are not known.
    pub fn unknown_effects(&self) -> Vec<&[f64]> {
        let effects = self.recipe.effects.iter().filter(|_| self.covariates.is_none());
        effects.map(|effect| &effect.slopes[..]).collect()
    }

    /// What `work` makes of these rows, if they are counts.
    fn with_counts<T>(&self, rows: &[usize], work: impl FnOnce(FixedCounts<'_>) -> T) -> Option<T> {
        let (all, features) = self.study.data.packed().filter(|_| !self.genes.is_empty())?;
        let cells: Vec<Cell<'_>> = rows.iter().map(|&row| all[row]).collect();
        Some(work(FixedCounts { cells: &cells, features, genes: &self.genes }))
    }

    /// The place of each feature among those that the study has.
    fn places(&self) -> Vec<Option<usize>> {
        let mut next = 0..;
        self.columns.iter().map(|column| column.and_then(|_| next.next())).collect()
    }

    /// The values of these samples as they were given, but for the blocks' units.
    fn stored(&self, rows: &[usize]) -> Result<Points<f64>> {
        if let Data::Measured(samples) = self.study.data {
            return Points::from_fn(rows.len(), self.columns.len(), |at, feature| {
                self.columns[feature]
                    .map_or(f64::NAN, |own| self.recipe.unit(feature) * samples.get(rows[at], own))
            });
        }
        let (cells, features) = self.study.data.packed().unwrap_or_default();
        let (mut places, mut absent) = (vec![None; features], Vec::new());
        for (at, column) in self.columns.iter().enumerate() {
            column.map_or_else(|| absent.push(at), |own| places[own] = Some(at));
        }
        let mut points = Points::zeros(Shape::full(rows.len(), self.columns.len()))?;
        for (point, &row) in points.lanes_of_all().zip(rows) {
            let own = cells[row].counts().filter_map(|(gene, value)| Some((places[gene]?, value)));
            own.chain(absent.iter().map(|&at| (at, f64::NAN)))
                .for_each(|(at, value)| point[at] = value);
        }
        Ok(points)
    }

    /// A point for each of these samples, with NaN for its holes.
    pub fn points(&self, rows: &[usize], run: &Run) -> Result<Points<f64>> {
        let mut points = match self.with_counts(rows, |counts| counts.logs(run)).transpose()? {
            Some(logs) => {
                let places = self.places();
                Points::from_fn(rows.len(), places.len(), |at, gene| {
                    places[gene].map_or(f64::NAN, |place| logs.coordinates(at)[place].into())
                })?
            }
            None => self.stored(rows)?,
        };
        for (at, &row) in rows.iter().enumerate() {
            let point = points.coordinates_mut(at);
            for (column, effect) in self.recipe.effects.iter().enumerate() {
                let value = self.covariates.map_or(effect.centre, |own| own.get(row, column));
                add_scaled_unpadded(point, (effect.centre - value) / effect.spread, &effect.slopes);
            }
            let moves = self.moved_by[row].map_or(&[][..], |own| &self.moves[own]);
            point.iter_mut().zip(moves).for_each(|(value, [by, to])| *value = *value * by + to);
        }
        Ok(points)
    }

    /// Moves these rows on from where they are. They must have moved alike so far.
    pub fn move_rows(&mut self, rows: &[usize], mut moves: Moves) {
        let before = self.moved_by[rows[0]].map_or(&[][..], |own| &self.moves[own]);
        moves
            .iter_mut()
            .zip(before)
            .for_each(|(own, [by, to])| *own = [own[0] * by, own[0] * to + own[1]]);
        rows.iter().for_each(|&row| self.moved_by[row] = Some(self.moves.len()));
        self.moves.push(moves);
    }

    /// The log of each sample's size. All are 0 unless they are counts.
    pub fn log_sizes(&self, rows: &[usize]) -> Vec<f64> {
        let logs = |counts: FixedCounts<'_>| counts.sizes().into_iter().map(f64::ln).collect();
        self.with_counts(rows, logs).unwrap_or_else(|| vec![0.0; rows.len()])
    }

    /// How many counts a sample of size 1 has in the recipe's genes. Infinite unless they are counts.
    pub fn counts_in_unit_size(&self) -> f64 {
        self.with_counts(&[], |counts| counts.unit()).unwrap_or(f64::INFINITY)
    }

    /// Whether each sample is of counts, and has none in the recipe's genes.
    pub fn are_empty(&self, rows: &[usize]) -> Vec<bool> {
        let used = HashSet::<_>::from_iter(self.genes.iter().map(|gene| gene.index));
        let is_empty = |cell: &Cell<'_>| !cell.counts().any(|(gene, _)| used.contains(&gene));
        let each = self.with_counts(rows, |counts| counts.cells.iter().map(is_empty).collect());
        each.unwrap_or_else(|| vec![false; rows.len()])
    }

    /// The `rows`, less those that lie so far out that they would sway the features' moments.
    pub fn ordinary(&self, rows: &[usize], run: &Run) -> Result<Vec<usize>> {
        let some = Vec::from_iter(rows.iter().copied().step_by(rows.len().div_ceil(CENTRAL)));
        let points = self.points(&some, run)?;
        let middle = |feature: usize| {
            let values = (0..some.len()).map(|at| points.coordinates(at)[feature]);
            let seen = Vec::from_iter(values.filter(|value| !value.is_nan()));
            if seen.is_empty() { f64::NAN } else { median(&seen) }
        };
        let centre = Vec::from_iter((0..points.width()).map(middle));
        let of_chunk = |rows: &[usize]| {
            // A hole adds nothing.
            let term = |(value, middle): (&f64, &f64)| (value - middle).powi(2).max(0.0);
            let square = |own: &mut [f64]| own.iter().zip(&centre).map(term).sum::<f64>();
            Ok(Vec::from_iter(self.points(rows, run)?.lanes_of_all().map(square)))
        };
        let squares = self.by_chunk(rows, of_chunk, run)?.concat();
        let usual = median(&squares);
        let is_near = |own: &(&usize, f64)| own.1 <= FAR.powi(2) * usual || usual == 0.0;
        Ok(rows.iter().zip(squares).filter(is_near).map(|own| *own.0).collect())
    }

    /// For each of these `features`, the shifts of the `rows` that would spread its values between
    /// their steps, as the tests do. Steps would pass for gaps.
    pub fn steps(&self, rows: &[usize], features: &[usize]) -> Vec<Vec<(usize, f64)>> {
        let places = self.places();
        let of_feature = |&at: &usize| {
            let mut shifts = match self.study.data {
                Data::Measured(samples) => {
                    let own = samples
                        .with_rows(rows)
                        .feature(self.columns[at]?)
                        .map(|value| self.recipe.unit(at) * value);
                    ties::shifts(&Vec::from_iter(own), at)
                }
                _ => self.with_counts(rows, |counts| Some(counts.steps(places[at]?)))??,
            };
            for (row, shift) in &mut shifts {
                *shift *= self.moved_by[rows[*row]].map_or(1.0, |own| self.moves[own][at][0]);
            }
            Some(shifts)
        };
        features.iter().map(of_feature).map(Option::unwrap_or_default).collect()
    }

    /// What `work` makes of each chunk of the `rows`.
    pub fn by_chunk<T: Send>(
        &self,
        rows: &[usize],
        work: impl Fn(&[usize]) -> Result<T> + Sync,
        run: &Run,
    ) -> Result<Vec<T>> {
        let chunks = Vec::from_iter(rows.chunks(CHUNK));
        run.map(chunks.len(), |(), at| work(chunks[at]))
    }

    /// Each feature's mean and variance in these rows. The mean is NaN if they all lack it.
    pub fn moments(&self, rows: &[usize], run: &Run) -> Result<Vec<[f64; 2]>> {
        // About the first sample, which keeps the digits.
        let first = self.points(&rows[..1], run)?;
        let origin = Vec::from_iter(
            first.coordinates(0).iter().map(|&own| if own.is_nan() { 0.0 } else { own }),
        );
        let sums = |rows: &[usize]| {
            let (mut points, mut sums) = (self.points(rows, run)?, vec![[0.0; 3]; origin.len()]);
            for point in points.lanes_of_all() {
                let terms =
                    sums.iter_mut().zip(&*point).zip(&origin).filter(|own| !own.0.1.is_nan());
                for ((sum, value), origin) in terms {
                    *sum = [
                        sum[0] + 1.0,
                        sum[1] + (value - origin),
                        sum[2] + (value - origin).powi(2),
                    ];
                }
            }
            Ok(sums)
        };
        let chunks = self.by_chunk(rows, sums, run)?;
        // The log of a gene that no sample has differs only by the correction for depth.
        let unseen = self.with_counts(rows, |FixedCounts { cells, features, .. }| {
            let mut unseen = vec![true; features];
            cells.iter().flat_map(|cell| cell.counts()).for_each(|(gene, _)| unseen[gene] = false);
            unseen
        });
        let of_feature = |feature: usize| {
            let [count, sum, squares] =
                [0, 1, 2].map(|part| chunks.iter().map(|own| own[feature][part]).sum::<f64>());
            let is_unseen =
                unseen.as_ref().zip(self.columns[feature]).is_some_and(|(own, at)| own[at]);
            [
                origin[feature] + sum / count,
                if is_unseen { 0.0 } else { squares / count - (sum / count).powi(2) },
            ]
        };
        Ok((0..origin.len()).map(of_feature).collect())
    }

    /// A number that tells each sample by its values, and that cannot be turned back into them.
    /// Each feature is known by its `weights` in the model, so their order does not matter.
    pub fn checksums(&self, rows: &[usize], weights: &[f64], run: &Run) -> Result<Vec<f64>> {
        // Single precision survives a text file.
        let term = |(value, weight): (&f64, &f64)| {
            // Twice, or the sum of the terms would be nearly that of the values.
            let once = mix(weight.to_bits(), (*value as f32).to_bits().into());
            if value.is_nan() { 0 } else { mix(once, once) }
        };
        let checksum = |own: &[f64]| {
            (own.iter().zip(weights).map(term).fold(0, u64::wrapping_add) >> 11) as f64
        };
        let of_chunk = |rows: &[usize]| {
            let stored = self.stored(rows)?;
            Ok(Vec::from_iter((0..rows.len()).map(|at| checksum(stored.coordinates(at)))))
        };
        Ok(self.by_chunk(rows, of_chunk, run)?.concat())
    }
}
