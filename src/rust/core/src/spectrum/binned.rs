//! The noise level of many subsets of the samples, such as the nodes of a tree.
//!
//! Each sample's entries are sorted into bins, once. A subset's counts then show which few bins can
//! hold a median, and no other entry is read. The bins' limits affect only the speed.

use super::noise::{median_of, variance_from};
use crate::runtime::memory;
use crate::{Real, Result, Run, Samples};

const BINS: usize = u8::MAX as usize + 1;

pub struct Binned {
    features: usize,
    /// Sample after sample, and bin after bin.
    entries: Vec<f64>,
    /// For each sample, where its bins begin and the last ends.
    edges: Vec<[usize; BINS + 1]>,
    /// The least and the greatest entry of each bin.
    spans: [(f64, f64); BINS],
}

impl Binned {
    /// On one thread, so that the others may block while they wait for it. Meanwhile they find
    /// eigenvalues, which is quicker than binning first on all threads.
    pub fn new(samples: Samples<'_>, run: &Run) -> Result<Self> {
        let (features, (low, high)) = (samples.features(), usual_range(samples));
        let scale = BINS as f64 / (high - low);
        let mut entries = by_sample(samples, run)?;
        let (mut edges, mut spans) = (Vec::new(), [(f64::INFINITY, f64::NEG_INFINITY); BINS]);
        for sorted in entries.chunks_exact_mut(features) {
            run.check()?;
            let (own, mut ends) = (sorted.to_vec(), [0; BINS + 1]);
            let bins: Vec<u8> = own.iter().map(|&entry| ((entry - low) * scale) as u8).collect();
            bins.iter().for_each(|&bin| ends[usize::from(bin)] += 1);
            (0..BINS).for_each(|bin| ends[bin + 1] += ends[bin]);
            // Filling each bin backwards turns its end into its beginning.
            for (entry, bin) in own.into_iter().zip(bins.into_iter().map(usize::from)) {
                ends[bin] -= 1;
                sorted[ends[bin]] = entry;
                spans[bin] = (entry.smaller(spans[bin].0), entry.larger(spans[bin].1));
            }
            edges.push(ends);
        }
        Ok(Self { features, entries, edges, spans })
    }

    /// As [`super::noise::variance`] gives it without centring.
    pub fn variance(&self, samples: &[usize]) -> Result<f64> {
        let mut counts = [0; BINS];
        for edges in samples.iter().map(|&sample| &self.edges[sample]) {
            (0..BINS).for_each(|bin| counts[bin] += edges[bin + 1] - edges[bin]);
        }
        let median = self.median(samples, &counts, self.spans, |entry| entry)?;
        let deviation = |entry: f64| (entry - median).abs();
        let spans = self.spans.map(|(least, most)| {
            (
                deviation(median.larger(least).smaller(most)),
                deviation(least).larger(deviation(most)),
            )
        });
        Ok(variance_from(self.median(samples, &counts, spans, deviation)?))
    }

    /// `spans` are those of the mapped entries.
    fn median(
        &self,
        samples: &[usize],
        counts: &[usize; BINS],
        spans: [(f64, f64); BINS],
        map: impl Fn(f64) -> f64,
    ) -> Result<f64> {
        let len = samples.len() * self.features;
        let low = of_rank((len - 1) / 2, spans.map(|span| span.0), counts);
        let high = of_rank(len / 2, spans.map(|span| span.1), counts);
        let (mut below, mut within) = (0, Vec::new());
        for (bin, (least, most)) in spans.into_iter().enumerate() {
            if most < low {
                below += counts[bin];
            } else if least <= high {
                for &sample in samples {
                    let edges = &self.edges[sample];
                    let entries = &self.entries[sample * self.features..];
                    memory::extend(&mut within, &entries[edges[bin]..edges[bin + 1]])?;
                }
            }
        }
        within.iter_mut().for_each(|entry| *entry = map(*entry));
        Ok(median_of(len, below, &mut within))
    }
}

fn by_sample(samples: Samples<'_>, run: &Run) -> Result<Vec<f64>> {
    /// Rows that share cache lines.
    const TOGETHER: usize = 16;
    let features = samples.features();
    let mut entries = memory::zeros(samples.count() * features)?;
    for (rows, block) in samples.rows.chunks(TOGETHER).zip(entries.chunks_mut(TOGETHER * features))
    {
        run.check()?;
        for feature in 0..features {
            for (sample, entry) in samples.with_rows(rows).feature(feature).enumerate() {
                block[sample * features + feature] = entry;
            }
        }
    }
    Ok(entries)
}

/// Where all but about 2% of the entries lie.
fn usual_range(samples: Samples<'_>) -> (f64, f64) {
    const DRAWN: usize = 1000;
    let entry = |draw| samples.get(draw % samples.count(), draw * samples.features() / DRAWN);
    let mut drawn: Vec<f64> = (0..DRAWN).map(entry).collect();
    drawn.sort_unstable_by(f64::total_cmp);
    (drawn[DRAWN / 100], drawn[DRAWN - DRAWN / 100])
}

/// The value of this rank, if each of the `values` occurs as often as `counts` says.
fn of_rank(rank: usize, values: [f64; BINS], counts: &[usize; BINS]) -> f64 {
    let mut bins: Vec<(f64, usize)> = values.into_iter().zip(*counts).collect();
    bins.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut seen = 0;
    let reaches = |(_, count): &(f64, usize)| {
        seen += count;
        seen > rank
    };
    bins.into_iter().find(reaches).map_or(f64::NAN, |(value, _)| value)
}
