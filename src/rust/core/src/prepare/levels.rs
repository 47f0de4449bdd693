//! The distinct values of one feature, and the grid that rounding has put them on.

use crate::Samples;

/// A feature is on a grid if this share of its samples is.
const ON_GRID: f64 = 0.8;
/// A level is common if the fullest has at most this many times its samples.
const COMMON: usize = 10;

/// Whether each feature has just two values, each in several samples. A few samples cannot tell.
pub fn two_valued(samples: Samples<'_>) -> Vec<bool> {
    const LEAST_SAMPLES: usize = 10;
    let is_two_valued = |feature: usize| {
        let seen = super::holes::seen(samples, feature);
        let first = seen.clone().next();
        let others = seen.clone().filter(|&own| Some(own) != first);
        let second = others.clone().next();
        others.clone().all(|own| Some(own) == second) && {
            let count = seen.count();
            count >= LEAST_SAMPLES && (2..count - 1).contains(&others.count())
        }
    };
    (0..samples.features()).map(is_two_valued).collect()
}

pub struct Levels {
    /// Ascending. Strays are left out.
    pub values: Vec<f64>,
    /// Of the values that several samples have.
    ties: Vec<Tie>,
    samples: usize,
}

#[derive(Clone, Copy)]
struct Tie {
    place: usize,
    /// The largest value that counts as the same.
    up_to: f64,
    samples: usize,
}

impl Levels {
    pub fn new(values: impl Iterator<Item = f64>) -> Self {
        // Whole numbers in the same order compare faster.
        let flip = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
        let mut keys: Vec<i64> = values
            .filter(|value| !value.is_nan())
            .map(|value| flip(value.to_bits() as i64))
            .collect();
        keys.sort_unstable();
        let mut sorted: Vec<f64> =
            keys.into_iter().map(|key| f64::from_bits(flip(key) as u64)).collect();
        let levels = Self::of_sorted(&sorted);
        let Some(grid) = levels.grid() else { return levels };
        sorted.retain(|&value| !levels.is_stray(value, grid));
        Self::of_sorted(&sorted)
    }

    fn of_sorted(sorted: &[f64]) -> Self {
        let rounding = sorted.last().map_or(0.0, |last| 1e-12 * (last - sorted[0]));
        let (mut values, mut ties) = (Vec::with_capacity(sorted.len()), Vec::new());
        for same in sorted.chunk_by(|a, b| b - a <= rounding) {
            if let [_, .., up_to] = *same {
                ties.push(Tie { place: values.len(), up_to, samples: same.len() });
            }
            values.push(same[0]);
        }
        Self { values, ties, samples: sorted.len() }
    }

    /// The place of a value, if several samples have it.
    pub fn tie_of(&self, value: f64) -> Option<usize> {
        self.tie_near(value, 0.0).map(|tie| tie.place)
    }

    fn tie_near(&self, value: f64, slack: f64) -> Option<&Tie> {
        let tie = self.ties.get(self.ties.partition_point(|tie| tie.up_to + slack < value))?;
        (self.values[tie.place] - slack <= value).then_some(tie)
    }

    /// From the least value to the largest, in the smallest step.
    pub fn grid_points(&self) -> f64 {
        let gaps = self.values.windows(2).map(|pair| pair[1] - pair[0]);
        1.0 + gaps.clone().sum::<f64>() / gaps.fold(f64::INFINITY, f64::min)
    }

    /// For two samples drawn at random.
    pub fn chance_of_tie(&self) -> f64 {
        let pairs = |samples: usize| samples as f64 * (samples as f64 - 1.0);
        self.ties.iter().map(|tie| pairs(tie.samples)).sum::<f64>() / pairs(self.samples).max(1.0)
    }

    /// The widest that runs through the fullest level and one of the next common ones.
    fn grid(&self) -> Option<Grid> {
        let (at, fullest) = self.ties.iter().enumerate().max_by_key(|(_, tie)| tie.samples)?;
        let is_common = |tie: &&Tie| COMMON * tie.samples >= fullest.samples;
        let below = self.ties[..at].iter().rev().filter(is_common).take(2);
        let above = self.ties[at + 1..].iter().filter(is_common).take(2);
        let origin = fullest.up_to;
        let fits = |grid: &Grid| {
            let on_it = self.ties.iter().filter(|tie| grid.has(tie.up_to));
            on_it.map(|tie| tie.samples).sum::<usize>() as f64 >= ON_GRID * self.samples as f64
        };
        let grids = below.chain(above).map(|tie| Grid { origin, step: (tie.up_to - origin).abs() });
        grids.filter(fits).max_by(|a, b| a.step.total_cmp(&b.step))
    }

    /// A stray lies between two fuller points of the grid, as an imputed value does. It says
    /// nothing of how far their values were rounded.
    fn is_stray(&self, value: f64, grid: Grid) -> bool {
        let samples = |value| self.tie_near(value, grid.slack()).map_or(1, |tie| tie.samples);
        let below = value - (value - grid.origin).rem_euclid(grid.step);
        !grid.has(value) && samples(value) < samples(below).min(samples(below + grid.step))
    }
}

#[derive(Clone, Copy)]
struct Grid {
    origin: f64,
    step: f64,
}

impl Grid {
    fn slack(self) -> f64 {
        1e-6 * self.step
    }

    fn has(self, value: f64) -> bool {
        let steps = ((value - self.origin) / self.step).round();
        (value - self.origin - steps * self.step).abs() <= self.slack()
    }
}
