//! The deepest valley in the density of values on a line.
//!
//! A valley is a run of spacings that is sparser than some run, a peak, on each side of it.
//! Spacings are nearly exponential, so the evidence for one side is the root of the deviance
//! between the two runs' mean spacings. The valley's depth is that of its weaker side.

use std::ops::RangeInclusive;

use super::{Cut, LEAST_SIDE};
use crate::linalg::elementary::ln;
use crate::linalg::simd::{LANES, padded, set_chunk};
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
        let places = values.at_each(ranks);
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
        let lengths = &PEAKS[..PEAKS.partition_point(|length| length + LEAST_SIDE < count)];
        // No valley is sparser than what a knot without a peak keeps.
        let size = 3 * padded(count + LANES);
        let mut room = vec![1e15; (1 + 2 * lengths.len()) * size];
        let mut all = room.chunks_exact_mut(size).map(Runs::new);
        let mut runs = all.next()?;
        // For each knot, the densest run that ends there or before, and that begins there or after.
        let mut peaks = Vec::with_capacity(lengths.len());
        for &length in lengths {
            let (mut before, mut after) = (all.next()?, all.next()?);
            self.write_runs(length, &mut runs);
            before.keep_densest(&runs, 0..count - length, length);
            after.keep_densest(&runs, (0..count - length).rev(), 0);
            peaks.push((length, before, after));
        }
        let mut best = (0.0, 0, 0);
        for length in VALLEYS.into_iter().filter(|length| length + 2 * LEAST_SIDE <= count + 1) {
            self.write_runs(length, &mut runs);
            runs.take_logs();
            let end = count + 1 - LEAST_SIDE - length;
            for first in (LEAST_SIDE - 1..end).step_by(LANES) {
                let (mut left, mut right) = ([0.0; LANES], [0.0; LANES]);
                for (_, before, _) in peaks.iter().take_while(|peak| peak.0 < first + LANES) {
                    raise(&mut left, runs.from(first), before.from(first));
                }
                if !exceeds(&left, best.0) {
                    continue;
                }
                for (.., after) in peaks.iter().take_while(|peak| first + length + peak.0 < count) {
                    raise(&mut right, runs.from(first), after.from(first + length));
                }
                if !exceeds(&right, best.0) {
                    continue;
                }
                for (from, (left, right)) in (first..end).zip(left.iter().zip(&right)) {
                    let deviance = left.smaller(*right);
                    let middle = || (self.places[from] + self.places[from + length]) / 2.0;
                    if deviance > best.0 && allowed.contains(&middle()) {
                        best = (deviance, from, from + length);
                    }
                }
            }
        }
        (best.0 > 0.0).then_some(best)
    }

    #[inline(always)]
    fn write_runs(&self, length: usize, runs: &mut Runs<'_>) {
        let last = self.ranks.len() - 1;
        let scale = self.ranks[last] / (self.places[last] - self.places[0]);
        // Values that single precision cannot tell apart are not infinitely dense.
        let finest = 1e-7 * self.ranks[last];
        let ranks = self.ranks.iter().zip(&self.ranks[length..]);
        let places = self.places.iter().zip(&self.places[length..]);
        let slots = runs.spacings.iter_mut().zip(&mut *runs.means);
        for ((spacings, mean), (ranks, places)) in slots.zip(ranks.zip(places)) {
            *spacings = ranks.1 - ranks.0;
            *mean = ((places.1 - places.0) * scale + finest) / *spacings;
        }
    }
}

/// A run for each knot, with room to read whole lanes from any: the numbers of spacings, their means,
/// and the logarithms of those.
struct Runs<'a> {
    spacings: &'a mut [f32],
    means: &'a mut [f32],
    logs: &'a mut [f32],
}

impl<'a> Runs<'a> {
    #[inline(always)]
    fn new(room: &'a mut [f32]) -> Self {
        let (spacings, rest) = room.split_at_mut(room.len() / 3);
        let (means, logs) = rest.split_at_mut(spacings.len());
        Self { spacings, means, logs }
    }

    #[inline(always)]
    fn take_logs(&mut self) {
        for (logs, means) in self.logs.chunks_exact_mut(LANES).zip(self.means.chunks_exact(LANES)) {
            set_chunk(
                logs,
                #[inline(always)]
                |lane, _| ln(means[lane]),
            );
        }
    }

    /// For each of the `runs`, so many knots `later`, the densest so far in this order.
    #[inline(always)]
    fn keep_densest(&mut self, runs: &Self, order: impl Iterator<Item = usize>, later: usize) {
        let (mut best, mut least) = (0, f32::INFINITY);
        for run in order {
            best = if runs.means[run] < least { run } else { best };
            least = least.smaller(runs.means[run]);
            (self.spacings[run + later], self.means[run + later]) = (runs.spacings[best], least);
        }
        self.take_logs();
    }

    #[inline(always)]
    fn from(&self, first: usize) -> [&[f32]; 3] {
        let lanes = first..first + LANES;
        [&self.spacings[lanes.clone()], &self.means[lanes.clone()], &self.logs[lanes]]
    }
}

#[inline(always)]
fn exceeds(deviances: &[f32; LANES], best: f32) -> bool {
    deviances.iter().fold(false, |any, &deviance| any | (deviance > best))
}

/// Raises each lane of `best` to the deviance between its valley and its peak, if that is denser.
#[inline(always)]
fn raise(best: &mut [f32], [m, wide, log_wide]: [&[f32]; 3], [k, narrow, log_narrow]: [&[f32]; 3]) {
    set_chunk(
        best,
        #[inline(always)]
        |at, best| {
            let pooled = ln((m[at] * wide[at] + k[at] * narrow[at]) / (m[at] + k[at]));
            let half = m[at] * (pooled - log_wide[at]) + k[at] * (pooled - log_narrow[at]);
            if narrow[at] < wide[at] { (2.0 * half).larger(best) } else { best }
        },
    );
}
