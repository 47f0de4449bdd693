//! The search for the direction with the strongest cut.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::axes::Axes;
use super::valley::Knots;
use super::{Cut, Test, halves, starts, table};
use crate::linalg::sort::Ranked;
use crate::{Result, Run};

const TOPS: [usize; 7] = [1, 2, 3, 5, 8, 12, super::MOST_AXES];
const LOWER_RUNGS: [usize; 3] = [1, 3, 8];
pub const SAMPLES_AN_AXIS: usize = 8;
pub const ROUNDS: usize = 3;
/// Of each given group, at least this share must lie on its own side of the cut.
pub const AGREEMENT: f64 = 0.75;
/// Below this many samples, starts are too quick to be worth a task each.
const PARALLEL_SAMPLES: usize = 500;
/// Each start that shares a pass needs room for all the samples' places.
const MOST_TOGETHER: usize = 8;

/// How many leading axes are searched. The low rungs keep the power where the split lies in front;
/// the high ones find it behind stronger factors.
#[derive(Clone, Copy)]
pub struct Ladder {
    /// The table's column: the least of [`TOPS`] that is not below `rank`.
    pub top: usize,
    pub rank: usize,
}

/// The first `rank` axes, of which the `earlier` ones had a rung before. `nominal` sets its
/// handicap.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rung {
    earlier: usize,
    rank: usize,
    pub nominal: usize,
}

impl Ladder {
    pub fn new(samples: usize, axes: usize) -> Self {
        let all = Self::all(samples);
        let top = all.iter().find(|ladder| ladder.top >= axes).unwrap_or(&all[all.len() - 1]).top;
        Self { top, rank: top.min(axes) }
    }

    /// Each that these samples allow.
    pub fn all(samples: usize) -> Vec<Self> {
        let allowed = TOPS.into_iter().filter(|&top| top == 1 || SAMPLES_AN_AXIS * top <= samples);
        allowed.map(|top| Self { top, rank: top }).collect()
    }

    pub fn rungs(self) -> Vec<Rung> {
        let mut earlier = 0;
        let tops = LOWER_RUNGS.into_iter().filter(|&rung| rung < self.top).chain([self.top]);
        let rung = |nominal: usize| {
            let rank = nominal.min(self.rank);
            Rung { earlier: std::mem::replace(&mut earlier, rank), rank, nominal }
        };
        tops.map(rung).collect()
    }
}

#[derive(Clone)]
pub struct Candidate {
    pub direction: Vec<f64>,
    pub cut: Cut,
    /// Its strength, on a scale that all rungs share.
    pub score: f64,
}

pub fn best_of(candidates: &[Candidate]) -> Option<&Candidate> {
    candidates.iter().reduce(|a, b| if b.score > a.score { b } else { a })
}

/// 0 without any.
pub fn best_score(candidates: &[Candidate]) -> f64 {
    best_of(candidates).map_or(0.0, |best| best.score)
}

pub struct Search<'a> {
    test: Test,
    axes: &'a Axes,
    /// Given groups, 0 or 1: the only start, and the cut must lie between them.
    labels: Option<&'a [usize]>,
    knots: Knots,
}

impl<'a> Search<'a> {
    pub fn new(test: Test, axes: &'a Axes, labels: Option<&'a [usize]>) -> Self {
        Self { test, axes, labels, knots: Knots::new(axes.samples()) }
    }

    pub fn candidates(&self, ladder: Ladder, run: &Run) -> Result<Vec<Candidate>> {
        let rungs = ladder.rungs().into_iter().map(|rung| self.candidates_on(rung, run));
        Ok(rungs.collect::<Result<Vec<_>>>()?.concat())
    }

    /// The best that each start leads to, if it outweighs the rung's handicap.
    pub fn candidates_on(&self, rung: Rung, run: &Run) -> Result<Vec<Candidate>> {
        let handicap = table::handicap(self.test, self.axes.samples(), rung.nominal);
        let scored = |(direction, cut): (Vec<f64>, Cut)| {
            let score = handicap.score(cut.strength);
            (score > 0.0).then_some(Candidate { direction, cut, score })
        };
        Ok(self.cuts_on(rung, run)?.into_iter().filter_map(scored).collect())
    }

    pub fn cuts_on(&self, rung: Rung, run: &Run) -> Result<Vec<(Vec<f64>, Cut)>> {
        let starts = match self.labels {
            Some(labels) => vec![self.axes.group_mean(labels, 1, rung.rank, run)?],
            None => starts::directions(self.axes, &self.spreads(), rung.earlier, rung.rank, run)?,
        };
        let threads =
            if self.axes.samples() < PARALLEL_SAMPLES { 1 } else { rayon::current_num_threads() };
        let together = starts.len().div_ceil(threads).min(MOST_TOGETHER);
        let found =
            starts.par_chunks(together).with_max_len(1).map(|starts| self.climb(starts, run));
        Ok(found.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The standard deviations with which the starts see the axes. Pursuit takes a typical fall in
    /// place of the data's own, so that its null is the same for every Gaussian.
    fn spreads(&self) -> Vec<f64> {
        match self.test {
            Test::Unimodal => self.axes.deviations.clone(),
            Test::Pursuit => (1..=self.axes.count()).map(|k| 1.0 / (k as f64).sqrt()).collect(),
        }
    }

    /// Cuts, and turns to the mean of one side. On whitened axes that is Fisher's discriminant of the
    /// two sides. The `starts` go in step, and share each pass over the axes.
    fn climb(&self, starts: &[Vec<f64>], run: &Run) -> Result<Vec<(Vec<f64>, Cut)>> {
        let (count, rank) = (self.axes.samples(), starts[0].len());
        let (mut places, mut ranked) =
            (self.axes.buffers(starts.len())?, Ranked::with_room(count)?);
        let mut best: Vec<Option<(Vec<f64>, Cut)>> = vec![None; starts.len()];
        let mut climbing: Vec<(usize, Vec<f64>)> = starts.iter().cloned().enumerate().collect();
        for rounds_left in (0..if rank == 1 { 1 } else { ROUNDS }).rev() {
            climbing.retain_mut(|(start, direction)| {
                let length = direction.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
                direction.iter_mut().for_each(|weight| *weight /= length);
                // The same direction would give the same cut.
                length > 0.0 && best[*start].as_ref().is_none_or(|best| best.0 != *direction)
            });
            let directions: Vec<&[f64]> = climbing.iter().map(|own| &own.1[..]).collect();
            self.axes.project_each(&directions, places.lanes_of_all().collect(), run);
            let mut sides = Vec::new();
            for ((start, direction), places) in climbing.drain(..).zip(places.lanes_of_all()) {
                run.check()?;
                let Some(cut) = self.cut(&places[..count], &mut ranked, rank, run) else {
                    continue;
                };
                if rounds_left > 0 {
                    let above = |place: &mut f32| *place = f32::from(u8::from(*place > cut.place));
                    places[..count].iter_mut().for_each(above);
                    sides.push((start, &*places));
                }
                if best[start].as_ref().is_none_or(|best| cut.strength > best.1.strength) {
                    best[start] = Some((direction, cut));
                }
            }
            let (starts, sides): (Vec<_>, Vec<_>) = sides.into_iter().unzip();
            climbing.extend(starts.into_iter().zip(self.axes.total_each(&sides, rank, run)));
        }
        Ok(best.into_iter().flatten().collect())
    }

    fn cut(&self, places: &[f32], ranked: &mut Ranked, rank: usize, run: &Run) -> Option<Cut> {
        ranked.fill(places);
        self.cut_within(ranked, &self.between_groups(places), rank, run)
    }

    pub fn cut_within(
        &self,
        ranked: &mut Ranked,
        allowed: &RangeInclusive<f32>,
        rank: usize,
        run: &Run,
    ) -> Option<Cut> {
        let all = 0..self.axes.samples();
        match self.test {
            Test::Unimodal => self.knots.deepest(ranked, allowed, run),
            Test::Pursuit => halves::tightest(ranked.at(all), halves::least_side(rank), allowed),
        }
    }

    fn between_groups(&self, places: &[f32]) -> RangeInclusive<f32> {
        let Some(labels) = self.labels else { return f32::MIN..=f32::MAX };
        let edge = |group: usize, sign: f32| {
            let own = places.iter().zip(labels).filter(|(_, label)| **label == group);
            let mut own: Vec<f32> = own.map(|(place, _)| sign * place).collect();
            if own.is_empty() {
                return f32::NAN;
            }
            let rank = (AGREEMENT * own.len() as f64).ceil() as usize - 1;
            sign * *own.select_nth_unstable_by(rank, f32::total_cmp).1
        };
        edge(0, 1.0)..=edge(1, -1.0)
    }
}
