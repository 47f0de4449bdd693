//! The deepest valley in the density of values on a line.
//!
//! A valley is a run of spacings that is sparser than some run, a peak, on each side of it.
//! Spacings are nearly exponential, so the evidence for one side is the root of the deviance
//! between the two runs' mean spacings. The valley's depth is that of its weaker side.

use std::ops::RangeInclusive;

use super::{Cut, LEAST_SIDE};
use crate::linalg::elementary::ln;
use crate::linalg::simd::{LANES, padded};
use crate::linalg::sort::Ranked;
use crate::{Real, Run};

/// Lengths of runs, in knots.
const PEAKS: [usize; 5] = [4, 8, 14, 24, 40];
const VALLEYS: [usize; 6] = [1, 2, 4, 8, 16, 32];

/// The ranks at which runs may begin and end: all of a small sample. Of a large one they are dense
/// only near the ends, where small clusters lie, so that the null hardly depends on its size.
pub struct Knots(Vec<usize>);

impl Knots {
    pub fn new(count: usize) -> Self {
        let (last, mut ranks, mut at) = (count - 1, Vec::new(), 0.0_f64);
        while 2 * (at as usize) <= last {
            ranks.extend([at as usize, last - at as usize]);
            at += (at / 8.0).min(count as f64 / 64.0).max(1.0);
        }
        ranks.sort_unstable();
        ranks.dedup();
        Self(ranks)
    }

    /// Of the valleys in the `values` whose middle is `allowed`. It is cut at its sparsest part.
    pub fn deepest(
        &self,
        values: &mut Ranked,
        allowed: &RangeInclusive<f32>,
        run: &Run,
    ) -> Option<Cut> {
        let ranks = &self.0;
        let places: Vec<f32> = ranks.iter().map(|&rank| values.at(rank..rank + 1)[0]).collect();
        let line = Line { ranks: ranks.iter().map(|&rank| rank as f32).collect(), places };
        let (deviance, from, to) = run.simd.run(
            #[inline(always)]
            || line.best_valley(allowed),
        )?;
        let places = &line.places;
        let sparsity = |&knot: &usize| {
            (places[knot + 1] - places[knot]) / (line.ranks[knot + 1] - line.ranks[knot])
        };
        let knot = (from..to).max_by(|a, b| sparsity(a).total_cmp(&sparsity(b)))?;
        // With one more on either side, for the width of the gap.
        let sorted = values.at(ranks[knot] - 1..ranks[knot + 1] + 2);
        let spacing = |&at: &usize| sorted[at + 1] - sorted[at];
        let at = (1..sorted.len() - 2).max_by(|a, b| spacing(a).total_cmp(&spacing(b)))?;
        Some(Cut::after(at, sorted, f64::from(deviance).sqrt()))
    }
}

/// The knots of one projection.
struct Line {
    ranks: Vec<f32>,
    places: Vec<f32>,
}

impl Line {
    /// Its deviance, and its first and last knot.
    #[inline(always)]
    fn best_valley(&self, allowed: &RangeInclusive<f32>) -> Option<(f32, usize, usize)> {
        let count = self.ranks.len();
        let mut peaks = Vec::with_capacity(PEAKS.len());
        for length in PEAKS.into_iter().filter(|length| length + LEAST_SIDE < count) {
            let runs = self.runs(length);
            let (before, after) =
                (runs.densest(0..runs.count), runs.densest((0..runs.count).rev()));
            peaks.push((length, before, after));
        }
        let (mut left, mut right) = (vec![0.0; count + LANES], vec![0.0; count + LANES]);
        let mut best = (0.0, 0, 0);
        for length in VALLEYS.into_iter().filter(|length| length + 2 * LEAST_SIDE <= count + 1) {
            let valleys = self.runs(length);
            left.fill(0.0);
            right.fill(0.0);
            for (peak, before, after) in &peaks {
                let Some(fitting) = valleys.count.checked_sub(*peak) else { break };
                raise(&mut left[*peak..], valleys.from(*peak, fitting), before.from(0, fitting));
                raise(&mut right, valleys.from(0, fitting), after.from(length, fitting));
            }
            for from in LEAST_SIDE - 1..=count - LEAST_SIDE - length {
                let deviance = left[from].smaller(right[from]);
                if deviance > best.0
                    && allowed.contains(&((self.places[from] + self.places[from + length]) / 2.0))
                {
                    best = (deviance, from, from + length);
                }
            }
        }
        (best.0 > 0.0).then_some(best)
    }

    #[inline(always)]
    fn runs(&self, length: usize) -> Runs {
        let last = self.ranks.len() - 1;
        let scale = self.ranks[last] / (self.places[last] - self.places[0]);
        // Values that single precision cannot tell apart are not infinitely dense.
        let finest = 1e-7 * self.ranks[last];
        let mut runs = Runs::new(last + 1 - length);
        let ranks = self.ranks.iter().zip(&self.ranks[length..]);
        let places = self.places.iter().zip(&self.places[length..]);
        let [spacings, means, logs] = runs.columns();
        let slots = spacings.iter_mut().zip(means).zip(logs);
        for (((spacings, mean), log), (ranks, places)) in slots.zip(ranks.zip(places)) {
            *spacings = ranks.1 - ranks.0;
            *mean = ((places.1 - places.0) * scale + finest) / *spacings;
            *log = ln(*mean);
        }
        runs
    }
}

/// A run for each first knot.
struct Runs {
    count: usize,
    /// Three columns: the numbers of spacings, their means, and the logarithms of those. Each has
    /// room to read whole lanes from anywhere, and no valley is sparser than its padding.
    values: Vec<f32>,
}

impl Runs {
    #[inline(always)]
    fn new(count: usize) -> Self {
        Self { count, values: vec![1e15; 3 * (count + 2 * LANES)] }
    }

    #[inline(always)]
    fn columns(&mut self) -> [&mut [f32]; 3] {
        let (spacings, rest) = self.values.split_at_mut(self.count + 2 * LANES);
        let (means, logs) = rest.split_at_mut(spacings.len());
        [spacings, means, logs]
    }

    /// In the place of each run, the densest so far in this order.
    #[inline(always)]
    fn densest(&self, order: impl Iterator<Item = usize>) -> Self {
        let mut out = Self::new(self.count);
        let ([spacings, means, logs], slots) = (self.from(0, self.count), out.columns());
        let (mut best, mut least) = (0, f32::INFINITY);
        for run in order {
            best = if means[run] < least { run } else { best };
            least = least.smaller(means[run]);
            (slots[0][run], slots[1][run], slots[2][run]) = (spacings[best], least, logs[best]);
        }
        out
    }

    #[inline(always)]
    fn from(&self, first: usize, count: usize) -> [&[f32]; 3] {
        let column =
            |at: usize| &self.values[at * (self.count + 2 * LANES) + first..][..padded(count)];
        [column(0), column(1), column(2)]
    }
}

/// Raises each entry of `best` to the deviance between its valley and its peak, if that is denser.
#[inline(always)]
fn raise(best: &mut [f32], [m, wide, log_wide]: [&[f32]; 3], [k, narrow, log_narrow]: [&[f32]; 3]) {
    let valleys = m.iter().zip(wide).zip(log_wide);
    let peaks = k.iter().zip(narrow).zip(log_narrow);
    for (best, (((m, wide), log_wide), ((k, narrow), log_narrow))) in
        best.iter_mut().zip(valleys.zip(peaks))
    {
        let pooled = ln((m * wide + k * narrow) / (m + k));
        let deviance = 2.0 * (m * (pooled - log_wide) + k * (pooled - log_narrow));
        *best = if narrow < wide { deviance.larger(*best) } else { *best };
    }
}
