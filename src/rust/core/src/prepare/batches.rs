//! Where the batches lay before they were centred.
//!
//! Centring puts a batch that lacks one side of a split between the two sides. Its true place shows
//! along the direction that parts the sides in the other batches. A sample's *place* is its
//! score on a component with its batch's effect left in.

use super::counts::median;
use super::{Design, View};
use crate::Result;
use crate::linalg::points::Points;
use crate::linalg::simd::{dot, dot_unpadded};
use crate::projection::Moments;

const ALIGNING_ROUNDS: usize = 4;
/// The cost of moving a batch grows as the log of the squared distance, times this. So a batch that
/// has one side alone stays where it is, and one with both moves as far as it must.
const MOVING: f64 = 8.0;

pub struct Batches {
    /// Each sample's batch.
    batch: Vec<usize>,
    pub members: Vec<Vec<usize>>,
    /// One point a batch, with a coordinate an axis.
    offsets: Points<f64>,
}

impl Batches {
    pub(super) fn new(
        design: &Design,
        effects: &Points<f64>,
        loadings: &Points<f64>,
    ) -> Result<Option<Self>> {
        if design.members.len() == 1 {
            return Ok(None);
        }
        let offset = |batch, axis| dot(effects.lanes(batch), loadings.lanes(axis));
        let offsets = Points::from_fn(effects.count(), loadings.count(), offset)?;
        Ok(Some(Self { batch: design.batch.clone(), members: design.members.clone(), offsets }))
    }

    fn place(&self, view: &View, axis: usize, sample: usize) -> f64 {
        view.scores.coordinates(axis)[sample] + self.offsets.coordinates(self.batch[sample])[axis]
    }

    /// The view's scores, with the batches' effects left in.
    pub fn places(&self, view: &View) -> Result<Points<f64>> {
        let (axes, samples) = (view.scores.count(), self.batch.len());
        Points::from_fn(axes, samples, |axis, sample| self.place(view, axis, sample))
    }

    /// Those places along the discriminant of the known `sides` within batches, among the first `rank`
    /// axes. `None` if no batch has both sides.
    pub fn line(&self, view: &View, sides: &[Option<usize>], rank: usize) -> Option<Vec<f64>> {
        let sizes = self.sizes(sides);
        let contrast = |(side, &batch): (&Option<usize>, &usize)| {
            side.map_or(0.0, |side| {
                side as f64 - sizes[batch][1] / (sizes[batch][0] + sizes[batch][1])
            })
        };
        let contrasts: Vec<f64> = sides.iter().zip(&self.batch).map(contrast).collect();
        let slope = |axis: usize| {
            let scores = view.scores.lanes(axis);
            let product: f64 = scores.iter().zip(&contrasts).map(|(a, b)| a * b).sum();
            product / dot(scores, scores).max(f64::MIN_POSITIVE)
        };
        let direction: Vec<f64> = (0..rank).map(slope).collect();
        let length = direction.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
        let along = |sample| {
            (0..rank).map(|axis| direction[axis] / length * self.place(view, axis, sample)).sum()
        };
        (length > 0.0).then(|| (0..sides.len()).map(along).collect())
    }

    /// The same, with each batch moved along the line until its sides lie where the others' do. Also
    /// those sides.
    pub fn aligned_line(
        &self,
        view: &View,
        mut sides: Vec<Option<usize>>,
        rank: usize,
    ) -> Option<(Vec<f64>, Vec<usize>)> {
        let mut aligned = None;
        for _ in 0..ALIGNING_ROUNDS {
            let mut places = self.line(view, &sides, rank)?;
            let pair = Pair::new(&places, &sides, &self.members)?;
            for mut members in self.members.iter().cloned() {
                members.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
                let (lower, offset) =
                    pair.fit(&Vec::from_iter(members.iter().map(|&at| places[at])));
                for (rank, at) in members.into_iter().enumerate() {
                    (sides[at], places[at]) =
                        (Some(usize::from(rank >= lower)), places[at] - offset);
                }
            }
            aligned = Some(places);
        }
        Some((aligned?, sides.into_iter().flatten().collect()))
    }

    /// The view as if every batch had had the same mix of these `sides` when it was centred.
    pub fn beside(&self, view: &View, sides: &[usize]) -> Result<View> {
        let sizes = self.sizes(&Vec::from_iter(sides.iter().copied().map(Some)));
        let share =
            |at: usize| sizes[self.batch[at]][1] / self.members[self.batch[at]].len() as f64;
        let contrasts = Vec::from_iter((0..sides.len()).map(|at| sides[at] as f64 - share(at)));
        let squares = dot_unpadded(&contrasts, &contrasts).max(f64::MIN_POSITIVE);
        let difference = |axis| dot_unpadded(view.scores.coordinates(axis), &contrasts) / squares;
        let differences = Vec::from_iter((0..view.scores.count()).map(difference));
        let scores = Points::from_fn(differences.len(), sides.len(), |axis, at| {
            view.scores.coordinates(axis)[at] + differences[axis] * share(at)
        })?;
        Ok(View { scores, counted: view.counted.clone() })
    }

    /// The share of the smaller side that can be paired with the other side within batches.
    pub fn shared(&self, sides: &[usize]) -> f64 {
        let sizes = self.sizes(&Vec::from_iter(sides.iter().copied().map(Some)));
        let total = |side: usize| sizes.iter().map(|sizes| sizes[side]).sum::<f64>();
        sizes.iter().map(|[a, b]| a.min(*b)).sum::<f64>() / total(0).min(total(1))
    }

    fn sizes(&self, sides: &[Option<usize>]) -> Vec<[f64; 2]> {
        let mut sizes = vec![[0.0; 2]; self.members.len()];
        for (&batch, side) in self.batch.iter().zip(sides) {
            side.inspect(|&side| sizes[batch][side] += 1.0);
        }
        sizes
    }
}

/// Two sides on a line, as the batches that have both show them.
struct Pair {
    lower: f64,
    gap: f64,
    variance: f64,
}

impl Pair {
    fn new(places: &[f64], sides: &[Option<usize>], members: &[Vec<usize>]) -> Option<Self> {
        let by_side = |members: &Vec<usize>| {
            [0, 1].map(|side| {
                Moments::of(
                    members
                        .iter()
                        .filter(|&&at| sides[at] == Some(side))
                        .map(|&at| places[at] - places[0]),
                )
            })
        };
        let both =
            Vec::from_iter(members.iter().map(by_side).filter(|[a, b]| a.count * b.count > 0.0));
        let total = |term: &dyn Fn(Moments, Moments) -> f64| {
            both.iter().map(|&[a, b]| term(a, b)).sum::<f64>()
        };
        let weight = |a: Moments, b: Moments| a.count * b.count / (a.count + b.count);
        let gap = total(&|a, b| weight(a, b) * (b.mean() - a.mean())) / total(&weight);
        let squares =
            total(&|a, b| (a.count - 1.0) * a.variance() + (b.count - 1.0) * b.variance());
        let variance = squares / total(&|a, b| a.count + b.count - 2.0);
        let middles = Vec::from_iter(both.iter().map(|[a, b]| (a.mean() + b.mean()) / 2.0));
        (gap > 0.0 && variance > 0.0).then(|| Self {
            lower: places[0] + median(&middles) - gap / 2.0,
            gap,
            variance,
        })
    }

    /// How many of a batch's `sorted` places are on the lower side, and how far the batch lies off.
    fn fit(&self, sorted: &[f64]) -> (usize, f64) {
        let count = sorted.len() as f64;
        let (mean, mut below, mut best) =
            (sorted.iter().sum::<f64>() / count, 0.0, (f64::INFINITY, 0, 0.0));
        for lower in 0..=sorted.len() {
            let upper = count - lower as f64;
            let offset = mean - self.gap * upper / count - self.lower;
            // What two sides add to the batch's sum of squares.
            let squares = self.gap * (2.0 * below + self.gap * lower as f64 * upper / count);
            let cost = squares / self.variance + MOVING * (offset.powi(2) / self.variance).ln_1p();
            best = if cost < best.0 { (cost, lower, offset) } else { best };
            below += sorted.get(lower).map_or(0.0, |place| place - mean);
        }
        (best.1, best.2)
    }
}
