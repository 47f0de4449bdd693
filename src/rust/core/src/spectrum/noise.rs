//! The background noise level: the median absolute deviation of all entries.

use rayon::prelude::*;

use crate::runtime::memory;
use crate::{Result, Run, Samples};

/// R's `mad()` constant, which the published implementations use.
const MAD_TO_SD: f64 = 1.4826;
/// Up to this many entries, selecting among all is quickest.
const FEW_ENTRIES: usize = 4096;
const ENTRIES_PER_TASK: usize = 1 << 16;
const ENTRIES_IN_CACHE: usize = 1024;
const MARKS: usize = u64::BITS as usize;

/// With `centre`, each feature's mean is subtracted first.
pub fn variance(samples: Samples<'_>, centre: bool, run: &Run) -> Result<f64> {
    let origin = if centre { samples.means() } else { vec![0.0; samples.features()] };
    let entries = Entries { samples, origin: &origin, run };
    let median = entries.median(|value| value)?;
    Ok(variance_from(entries.median(move |value| (value - median).abs())?))
}

pub(super) fn variance_from(median_deviation: f64) -> f64 {
    (MAD_TO_SD * median_deviation).powi(2)
}

/// Of `len` values, given those that may be it and the number of others `below` it.
pub(super) fn median_of(len: usize, below: usize, candidates: &mut [f64]) -> f64 {
    let (smaller, &mut upper, _) =
        candidates.select_nth_unstable_by(len / 2 - below, f64::total_cmp);
    let largest_smaller = || smaller.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let lower = if len % 2 == 1 { upper } else { largest_smaller() };
    (lower + upper) / 2.0
}

struct Entries<'a> {
    samples: Samples<'a>,
    origin: &'a [f64],
    run: &'a Run,
}

impl Entries<'_> {
    fn len(&self) -> usize {
        self.samples.count() * self.samples.features()
    }

    /// Floyd and Rivest's selection: a sample brackets the median, one pass keeps what is inside.
    fn median(&self, map: impl Fn(f64) -> f64 + Copy + Sync) -> Result<f64> {
        if self.len() > FEW_ENTRIES {
            if let Some(median) = self.median_within(self.bracket(map), map)? {
                return Ok(median);
            }
        }
        let median = self.median_within((f64::NEG_INFINITY, f64::INFINITY), map)?;
        Ok(median.unwrap_or(f64::NAN))
    }

    fn bracket(&self, map: impl Fn(f64) -> f64) -> (f64, f64) {
        let size = (self.len() as f64).powf(2.0 / 3.0) as usize;
        // An additive recurrence with irrational steps covers rows and columns evenly.
        let spread = |draw: usize, step: u64, len: usize| {
            ((u128::from(step.wrapping_mul(draw as u64)) * len as u128) >> 64) as usize
        };
        let entry = |draw| {
            let sample = spread(draw, 0x9e37_79b9_7f4a_7c15, self.samples.count());
            let feature = draw * self.samples.features() / size;
            map(self.samples.get(sample, feature) - self.origin[feature])
        };
        let mut drawn: Vec<f64> = (0..size).map(entry).collect();
        // Four standard deviations of the median's rank in the sample.
        let margin = 2 * size.isqrt();
        let (_, &mut low, above) = drawn.select_nth_unstable_by(size / 2 - margin, f64::total_cmp);
        (low, *above.select_nth_unstable_by(2 * margin, f64::total_cmp).1)
    }

    /// The median, if it lies in the bracket.
    fn median_within(
        &self,
        bracket: (f64, f64),
        map: impl Fn(f64) -> f64 + Copy + Sync,
    ) -> Result<Option<f64>> {
        let features = self.samples.features();
        let step = (ENTRIES_PER_TASK / self.samples.count()).max(1);
        let tasks = (0..features).into_par_iter().step_by(step);
        let parts: Vec<(usize, Vec<f64>)> = tasks
            .map(|first| self.sift(first..features.min(first + step), bracket, map))
            .collect::<Result<_>>()?;
        let below: usize = parts.iter().map(|part| part.0).sum();
        let within: usize = parts.iter().map(|part| part.1.len()).sum();
        let (lower_rank, upper_rank) = ((self.len() - 1) / 2, self.len() / 2);
        if lower_rank < below || upper_rank >= below + within {
            return Ok(None);
        }
        if bracket.0 == bracket.1 {
            return Ok(Some(bracket.0));
        }
        memory::ensure_room::<f64>(within)?;
        let mut kept = Vec::with_capacity(within);
        parts.into_iter().for_each(|part| kept.extend(part.1));
        Ok(Some(median_of(self.len(), below, &mut kept)))
    }

    /// How many entries of these features are below the bracket, and those within it.
    fn sift(
        &self,
        features: std::ops::Range<usize>,
        bracket: (f64, f64),
        map: impl Fn(f64) -> f64 + Copy,
    ) -> Result<(usize, Vec<f64>)> {
        self.run.check()?;
        let (mut below, mut within, mut entries) = (0, Vec::new(), Vec::new());
        let step = ENTRIES_IN_CACHE.div_ceil(self.samples.count());
        for first in features.clone().step_by(step) {
            entries.clear();
            for feature in first..features.end.min(first + step) {
                let origin = self.origin[feature];
                entries.extend(self.samples.feature(feature).map(move |value| map(value - origin)));
            }
            // NaN is neither below nor within.
            entries.resize(entries.len().next_multiple_of(MARKS), f64::NAN);
            let (lower, kept) = self.run.simd.run(
                #[inline(always)]
                || keep_within(&mut entries, bracket),
            );
            below += lower;
            memory::extend(&mut within, &entries[..kept])?;
        }
        Ok((below, within))
    }
}

/// Moves the entries within the bracket to the front. Returns the numbers below and within it.
#[inline(always)]
fn keep_within(entries: &mut [f64], (low, high): (f64, f64)) -> (usize, usize) {
    let (mut below, mut kept) = (0, 0);
    for first in (0..entries.len()).step_by(MARKS) {
        // Keepers are few and unpredictable, so they are marked without a branch.
        let mut marks = 0_u64;
        for (at, &value) in entries[first..first + MARKS].iter().enumerate() {
            below += usize::from(value < low);
            marks |= u64::from((value >= low) & (value <= high)) << at;
        }
        while marks != 0 {
            entries[kept] = entries[first + marks.trailing_zeros() as usize];
            kept += 1;
            marks &= marks - 1;
        }
    }
    (below, kept)
}
