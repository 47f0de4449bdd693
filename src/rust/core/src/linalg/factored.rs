//! A matrix that is sparse but for a few dense rows, which each sample has its own multiples of.
//!
//! Centring and other corrections make sparse data dense. Kept as such terms, they cost nothing
//! for the zeros.

use rayon::prelude::*;

use super::points::{Points, Shape};
use super::simd::{add_scaled, dot, padded};
use crate::runtime::memory;
use crate::{Result, Run};

/// The vectors that one pass multiplies.
pub const BLOCK: usize = 24;

/// Each of those vectors at one feature. Aligned, so that no load straddles two cache lines.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([f32; BLOCK]);

impl Lanes {
    #[inline(always)]
    fn add(&mut self, factor: f32, other: &Self) {
        self.0 = std::array::from_fn(|lane| self.0[lane] + factor * other.0[lane]);
    }
}

/// A place and its value. The place is a feature, or a dense row.
pub type Entry = (u32, f32);

pub struct Factored {
    count: usize,
    width: usize,
    /// Of `share_size` samples each. They are fixed, so the threads do not change the rounding.
    shares: Vec<Share>,
    share_size: usize,
    /// Padded to whole lanes.
    rows: Vec<Vec<f32>>,
    /// For each term, each sample's row and its multiple.
    terms: Vec<Vec<Entry>>,
}

struct Share {
    starts: Vec<usize>,
    entries: Vec<Entry>,
}

impl Factored {
    /// `write` puts a sample's entries at the front of its room for `width + 1`, and counts them.
    pub fn new<S: Default>(
        count: usize,
        width: usize,
        write: impl Fn(&mut S, usize, &mut [Entry]) -> usize + Sync,
        run: &Run,
    ) -> Result<Self> {
        let share_size = count.div_ceil(8).clamp(256, 4096);
        let shares = run.map(count.div_ceil(share_size), |scratch, share| {
            let (mut starts, mut entries) = (vec![0], Vec::new());
            let mut room = vec![(0, 0.0); width + 1];
            for sample in share * share_size..count.min((share + 1) * share_size) {
                let used = write(scratch, sample, &mut room);
                memory::extend(&mut entries, &room[..used])?;
                starts.push(entries.len());
            }
            entries.shrink_to_fit();
            Ok(Share { starts, entries })
        })?;
        Ok(Self { count, width, shares, share_size, rows: Vec::new(), terms: Vec::new() })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    fn entries(&self, sample: usize) -> &[Entry] {
        let (share, at) = (&self.shares[sample / self.share_size], sample % self.share_size);
        &share.entries[share.starts[at]..share.starts[at + 1]]
    }

    #[inline(always)]
    fn terms_of(&self, sample: usize) -> impl Iterator<Item = (usize, f32)> {
        self.terms.iter().map(move |term| (term[sample].0 as usize, term[sample].1))
    }

    /// Changes the sparse part of each sample.
    pub fn update(&mut self, change: impl Fn(usize, &mut [Entry]) + Sync, run: &Run) -> Result<()> {
        self.shares.par_iter_mut().enumerate().try_for_each(|(number, share)| {
            for (at, edges) in share.starts.windows(2).enumerate() {
                change(number * self.share_size + at, &mut share.entries[edges[0]..edges[1]]);
            }
            run.check()
        })
    }

    /// Returns its number.
    pub fn add_row(&mut self, values: impl Iterator<Item = f32>) -> Result<u32> {
        let mut row = memory::zeros(padded(self.width))?;
        row.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        self.rows.push(row);
        Ok(self.rows.len() as u32 - 1)
    }

    /// Adds to each sample a multiple of some row.
    pub fn add_term(&mut self, term: impl Fn(usize) -> Entry) {
        self.terms.push((0..self.count).map(term).collect());
    }

    /// Of these samples, with these weights. Padded to whole lanes.
    pub fn weighted_sum(&self, weights: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let (mut sum, mut by_row) = (vec![0.0; padded(self.width)], vec![0.0; self.rows.len()]);
        for (sample, weight) in weights {
            for &(feature, value) in self.entries(sample) {
                sum[feature as usize] += weight * f64::from(value);
            }
            self.terms_of(sample).for_each(|(row, by)| by_row[row] += weight * f64::from(by));
        }
        for (row, weight) in self.rows.iter().zip(by_row).filter(|pair| pair.1 != 0.0) {
            sum.iter_mut().zip(row).for_each(|(sum, &value)| *sum += weight * f64::from(value));
        }
        sum
    }

    #[inline(always)]
    fn add_sample(&self, sample: usize, out: &mut [f32]) {
        self.entries(sample).iter().for_each(|&(feature, value)| out[feature as usize] += value);
        self.terms_of(sample).for_each(|(row, by)| add_scaled(out, by, &self.rows[row]));
    }

    /// One point a sample.
    pub fn dense(&self, run: &Run) -> Result<Points<f32>> {
        let mut points = Points::zeros(Shape::full(self.count, self.width))?;
        let stride = points.stride();
        points.par_blocks(64).try_for_each(|(first, block)| {
            for (sample, out) in (first..).zip(block.chunks_exact_mut(stride)) {
                run.simd.run(
                    #[inline(always)]
                    || self.add_sample(sample, out),
                );
            }
            run.check()
        })?;
        Ok(points)
    }

    fn samples_of(&self, share: usize) -> std::ops::Range<usize> {
        share * self.share_size..self.count.min((share + 1) * self.share_size)
    }

    /// The sum of squares of each sample, and that of the whole sparse part.
    pub fn squares(&self, run: &Run) -> Result<(Vec<f64>, f64)> {
        let shares = run.map(self.shares.len(), |(), share| {
            let (mut out, mut sums) = (vec![0.0; padded(self.width)], (Vec::new(), 0.0));
            run.simd.run(
                #[inline(always)]
                || {
                    for sample in self.samples_of(share) {
                        out.fill(0.0);
                        self.entries(sample).iter().for_each(|&(at, x)| out[at as usize] = x);
                        sums.1 += dot(&out, &out);
                        for (row, by) in self.terms_of(sample) {
                            add_scaled(&mut out, by, &self.rows[row]);
                        }
                        sums.0.push(dot(&out, &out));
                    }
                },
            );
            Ok(sums)
        })?;
        let (each, sparse): (Vec<_>, Vec<f64>) = shares.into_iter().unzip();
        Ok((each.concat(), sparse.iter().sum()))
    }

    /// Up to [`BLOCK`] points with a coordinate a feature, and after those their product with each row.
    fn extended(&self, vectors: &Points<f32>, run: &Run) -> Vec<Lanes> {
        let mut lanes = vec![Lanes::default(); self.width + self.rows.len()];
        let (features, rows) = lanes.split_at_mut(self.width);
        for vector in 0..vectors.count() {
            let values = features.iter_mut().zip(vectors.coordinates(vector));
            values.for_each(|(lanes, &value)| lanes.0[vector] = value);
        }
        rows.par_iter_mut().zip(&self.rows).with_min_len(16).for_each(|(lanes, row)| {
            run.simd.run(
                #[inline(always)]
                || {
                    for at in 0..vectors.count() {
                        lanes.0[at] = dot(row, vectors.lanes(at)) as f32;
                    }
                },
            );
        });
        lanes
    }

    #[inline(always)]
    fn sample_times(&self, sample: usize, extended: &[Lanes]) -> Lanes {
        let mut product = Lanes::default();
        // Indexing could panic, which would keep the product out of the registers.
        for &(feature, value) in self.entries(sample) {
            let Some(lanes) = extended.get(feature as usize) else { break };
            product.add(value, lanes);
        }
        self.terms_of(sample).for_each(|(row, by)| product.add(by, &extended[self.width + row]));
        product
    }

    /// The matrix times each of up to [`BLOCK`] vectors.
    pub fn times(&self, vectors: &Points<f32>, run: &Run) -> Result<Points<f32>> {
        let extended = self.extended(vectors, run);
        let mut out = Points::zeros(Shape::full(vectors.count(), self.count))?;
        out.par_strips(256).try_for_each(|(first, mut strip)| {
            for at in 0..strip.nrows() {
                let product = run.simd.run(
                    #[inline(always)]
                    || self.sample_times(first + at, &extended),
                );
                (0..strip.ncols()).for_each(|vector| strip[(at, vector)] = product.0[vector]);
            }
            run.check()
        })?;
        Ok(out)
    }

    /// The transpose times [`Factored::times`], in one pass.
    pub fn square_times(&self, vectors: &Points<f32>, run: &Run) -> Result<Points<f32>> {
        let extended = self.extended(vectors, run);
        let shares = run.map(self.shares.len(), |(), share| {
            let mut sums = vec![Lanes::default(); extended.len()];
            run.simd.run(
                #[inline(always)]
                || {
                    let sums = &mut sums[..];
                    for sample in self.samples_of(share) {
                        let product = self.sample_times(sample, &extended);
                        for &(feature, value) in self.entries(sample) {
                            sums[feature as usize].add(value, &product);
                        }
                        for (row, by) in self.terms_of(sample) {
                            sums[self.width + row].add(by, &product);
                        }
                    }
                },
            );
            Ok(sums)
        })?;
        let mut sums = vec![Lanes::default(); extended.len()];
        for share in &shares {
            sums.iter_mut().zip(share).for_each(|(sum, more)| sum.add(1.0, more));
        }
        let mut out =
            Points::from_fn(vectors.count(), self.width, |at, feature| sums[feature].0[at])?;
        let stride = out.stride();
        out.par_blocks(BLOCK / 2).for_each(|(first, block)| {
            for (row, sums) in self.rows.iter().zip(&sums[self.width..]) {
                for (out, &by) in block.chunks_exact_mut(stride).zip(&sums.0[first..]) {
                    run.simd.run(
                        #[inline(always)]
                        || add_scaled(out, by, row),
                    );
                }
            }
        });
        Ok(out)
    }
}
