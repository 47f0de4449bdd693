//! The two tests that search the leading principal components for a direction with a clear split.
//!
//! They differ in what they measure along a direction, and in the null data of their table.
//!
//! The search runs several times, on ever more of the leading components. Each of those runs is a
//! *rung* of the [`Ladder`]. More components give clearer cuts by chance, so a rung's *handicap* brings
//! its cuts to a *score* that all rungs share. The *free* search is the one that knows no labels.

pub mod apart;
mod axes;
mod choice;
pub mod cutter;
pub mod halves;
pub mod line;
pub mod null;
pub mod parts;
pub mod picture;
mod search;
mod starts;
pub mod table;
pub mod valley;

use std::cmp::Reverse;

pub(crate) use apart::Moments;
pub use choice::Clusters;
pub use search::{Ladder, Rung, SAMPLES_AN_AXIS};

use self::axes::Axes;
use self::search::{Candidate, Search, best_score};
use crate::prepare::View;
use crate::{Result, Run};

pub const MOST_AXES: usize = 20;

/// The samples that each side of a split must have.
pub const LEAST_SIDE: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    /// One cluster is one mode. It measures the deepest [`valley`], against uniform data: the
    /// flattest with one mode.
    Unimodal,
    /// One cluster is one Gaussian. It measures the tightest [`halves`], against Gaussian data.
    Pursuit,
}

/// The best place to cut the samples along one direction.
#[derive(Clone, Debug)]
pub struct Cut {
    /// How clear a split it is. Its null hardly depends on the number of samples.
    pub strength: f64,
    pub place: f32,
    /// The width of the three spacings around it.
    pub gap: f32,
}

impl Cut {
    fn after(at: usize, sorted: &[f32], strength: f64) -> Self {
        let (place, gap) = ((sorted[at] + sorted[at + 1]) / 2.0, sorted[at + 2] - sorted[at - 1]);
        Self { strength, place, gap }
    }
}

pub struct Split {
    pub p_value: f64,
    /// The given clusters, or else the sides of the cut.
    pub labels: Vec<usize>,
    /// `None` if the search found no cut.
    direction: Option<Vec<f64>>,
}

/// A view on whitened axes, and what has been found in it.
pub struct Space {
    all: Axes,
    /// The samples that are evidence, and their axes unless they are all.
    counted: Vec<usize>,
    counted_axes: Option<Axes>,
    ladder: Ladder,
    /// For each test, how many rungs its free search has done, and what it found there.
    found: [(usize, Vec<Candidate>); 2],
}

impl Space {
    /// `None` if no counted samples differ.
    pub fn new(view: &View, run: &Run) -> Result<Option<Self>> {
        let counted: Vec<usize> = (0..view.counted.len()).filter(|&at| view.counted[at]).collect();
        let all = Axes::whiten(&view.scores, &view.counted, run)?;
        if counted.len() < 2 || all.count() == 0 {
            return Ok(None);
        }
        Ok(Some(Self {
            counted_axes: (counted.len() < all.samples())
                .then(|| all.select(&counted))
                .transpose()?,
            ladder: Ladder::new(counted.len(), all.count()),
            found: Default::default(),
            all,
            counted,
        }))
    }

    fn axes(&self) -> &Axes {
        self.counted_axes.as_ref().unwrap_or(&self.all)
    }

    /// How many axes are searched.
    pub fn rank(&self) -> usize {
        self.ladder.rank
    }

    /// Finishes the free search of these tests, side by side.
    pub fn search(&mut self, tests: &[Test], run: &Run) -> Result<()> {
        let rungs = self.ladder.rungs();
        let pending = |&test: &Test| {
            rungs[self.found[test as usize].0..].iter().map(move |&rung| (test, rung))
        };
        // The widest first, as they take the longest.
        let mut tasks: Vec<(Test, Rung)> = tests.iter().flat_map(pending).collect();
        tasks.sort_by_key(|task| Reverse(task.1.nominal));
        let found = run.map(tasks.len(), |(), at| {
            Search::new(tasks[at].0, self.axes(), None).candidates_on(tasks[at].1, run)
        })?;
        for (&(test, _), more) in tasks.iter().zip(found).rev() {
            self.found[test as usize].0 += 1;
            self.found[test as usize].1.extend(more);
        }
        Ok(())
    }

    /// The search that knows no labels. It pauses after the first rung whose score is `enough`.
    fn free_search(&mut self, test: Test, enough: f64, run: &Run) -> Result<&[Candidate]> {
        let at = test as usize;
        for &rung in &self.ladder.rungs()[self.found[at].0..] {
            if best_score(&self.found[at].1) >= enough {
                break;
            }
            let more = Search::new(test, self.axes(), None).candidates_on(rung, run)?;
            self.found[at].0 += 1;
            self.found[at].1.extend(more);
        }
        Ok(&self.found[at].1)
    }

    /// Whether there are too few samples for any split to be significant.
    pub fn is_small(&self) -> bool {
        self.counted.len() < 2 * LEAST_SIDE
    }

    pub fn has_small_side(&self, labels: &[usize]) -> bool {
        let upper = self.counted.iter().filter(|&&at| labels[at] == 1).count();
        upper.min(self.counted.len() - upper) < LEAST_SIDE
    }

    /// The samples along the direction of the split, and across it.
    pub fn picture(&self, split: &Split, run: &Run) -> Result<[Vec<f64>; 2]> {
        let between = || picture::between_means(&self.all, &split.labels, run);
        picture::along_and_across(
            &self.all,
            &split.direction.clone().map_or_else(between, Ok)?,
            run,
        )
    }
}

impl Moments {
    /// About the first value, which keeps the digits.
    pub fn by_side(values: &[f64], sides: &[usize]) -> [Self; 2] {
        [0, 1].map(|side| {
            let own = values.iter().zip(sides).filter(|pair| *pair.1 == side);
            Self::of(own.map(|pair| pair.0 - values[0]))
        })
    }
}

/// The distance between the sides' means along a line, in their pooled standard deviation.
pub fn separation(along: &[f64], labels: &[usize]) -> f64 {
    let [first, second] = Moments::by_side(along, labels);
    (first.mean() - second.mean()).abs() / ((first.variance() + second.variance()) / 2.0).sqrt()
}

/// The total variance of the wider side over that of the other.
pub fn variance_ratio(view: &View, labels: &[usize]) -> f64 {
    let of_axis = |axis: usize| Moments::by_side(view.scores.coordinates(axis), labels);
    let add = |sums: [f64; 2], own: [Moments; 2]| [0, 1].map(|at| sums[at] + own[at].variance());
    let [a, b] = (0..view.scores.count()).map(of_axis).fold([0.0; 2], add);
    a.max(b) / a.min(b)
}
