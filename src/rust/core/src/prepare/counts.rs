//! From sparse counts to components.
//!
//! A count becomes log(1 + count / size), where a cell's size is its depth over the node's median
//! depth. Only the genes that are kept are ever dense, and in single precision.

use rand::RngExt;
use rayon::prelude::*;

use super::depth::{Position, Shortfall};
use super::{Design, Reduced, Source, ties};
use crate::linalg::elementary::ln;
use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::add_scaled_unpadded;
use crate::runtime::memory;
use crate::spectrum::leading::Components;
use crate::{Result, Run, Seed};

/// A gene must be seen in this many cells, or in half of them.
const LEAST_CELLS: usize = 5;
/// A gene's steps from one count to the next can show in a projection that is mostly that gene: if
/// its squared loadings add up to this.
const DOMINANT_GENE: f64 = 0.5;
/// In shallow data, a gene is scaled down until counting gives its log no more than this variance.
/// The noise of a few common genes would otherwise drown the rarer markers.
const MOST_NOISE: f64 = 0.1;
/// Cells are summed in this many fixed shares, so that the threads do not change the rounding.
const SHARES: usize = 16;

/// Some cells of a compressed sparse matrix with one column a cell.
#[derive(Clone, Copy)]
pub struct Counts<'a> {
    pub starts: &'a [i32],
    pub genes: &'a [i32],
    pub values: &'a [f64],
    pub features: usize,
    /// Of every column. They include any genes that the matrix leaves out.
    pub depths: &'a [f64],
    pub cells: &'a [usize],
}

impl Counts<'_> {
    /// The genes that a cell has, in ascending order, and their counts.
    #[inline(always)]
    pub(crate) fn entries(&self, cell: usize) -> (&[i32], &[f64]) {
        let column = self.cells[cell];
        let range = self.starts[column] as usize..self.starts[column + 1] as usize;
        (&self.genes[range.clone()], &self.values[range])
    }

    pub(crate) fn median_depth(&self) -> f64 {
        let mut sorted: Vec<f64> = self.cells.iter().map(|&column| self.depths[column]).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
    }

    /// Equal for cells that are copies.
    fn key(&self, cell: usize) -> u64 {
        let (genes, values) = self.entries(cell);
        let seen = genes.iter().zip(values).filter(|entry| *entry.1 > 0.0);
        let depth = self.depths[self.cells[cell]].to_bits();
        seen.fold(depth, |key, (&gene, value)| ties::mix(key, value.to_bits() ^ gene as u64))
    }
}

/// How genes are chosen.
#[derive(Clone, Copy)]
pub struct Choice {
    pub wanted: usize,
    /// Whether counting is what makes the data noisy. Only then are genes scaled.
    pub shallow: bool,
}

#[derive(Clone, Copy)]
pub struct Gene {
    pub index: usize,
    pub scale: f32,
}

pub(super) fn reduce<'a>(
    counts: Counts<'_>,
    design: &Design,
    choice: Choice,
    axes: usize,
    run: &Run,
) -> Result<Reduced<'a>> {
    let logs = Logs::new(counts, design);
    let genes = logs.variable_genes(choice, run)?;
    let mut values = logs.of_genes(&genes, run)?;
    let effects = design.remove(&mut values, run)?;
    let mut components = Components::of_centred(&values, 1.0, axes, run)?;
    for (place, &gene) in genes.iter().enumerate() {
        if components.weight(place) > DOMINANT_GENE {
            components.shift(place, &logs.spread_steps(gene));
        }
    }
    let cells = (0..counts.cells.len()).into_par_iter().with_min_len(64);
    let originals = ties::first_with_key(&cells.map(|cell| counts.key(cell)).collect::<Vec<_>>());
    Ok(Reduced { components, effects, originals, source: Source::Logs(values) })
}

pub struct Logs<'a> {
    counts: Counts<'a>,
    design: &'a Design,
    sizes: Vec<f64>,
}

/// The places of a gene's sums. Its products with the covariates follow.
const LOGS: usize = 0;
const SQUARES: usize = 1;
const NOISE: usize = 2;
const SEEN: usize = 3;
const PRODUCTS: usize = 4;

impl<'a> Logs<'a> {
    pub fn new(counts: Counts<'a>, design: &'a Design) -> Self {
        let median = counts.median_depth();
        let sizes = counts.cells.iter().map(|&column| counts.depths[column] / median).collect();
        Self { counts, design, sizes }
    }

    /// The genes whose logs vary most beyond the design and the noise of counting, which
    /// would otherwise choose shallow data's genes by their abundance alone. In ascending order.
    pub fn variable_genes(&self, choice: Choice, run: &Run) -> Result<Vec<Gene>> {
        let width = PRODUCTS + self.design.covariates.len();
        let mut totals = memory::zeros::<f64>(self.counts.features * width)?;
        for cells in &self.design.members {
            let shares = cells.par_chunks(cells.len().div_ceil(SHARES).max(128));
            let shares = shares.map(|share| self.sums(share, cells.len(), width, run));
            let mut shares: Vec<Vec<f64>> = shares.collect::<Result<_>>()?;
            let mut sums = shares.swap_remove(0);
            shares.iter().for_each(|share| add_scaled_unpadded(&mut sums, 1.0, share));
            for gene in sums.chunks_exact_mut(width) {
                gene[SQUARES] -= gene[LOGS].powi(2) / cells.len() as f64;
            }
            add_scaled_unpadded(&mut totals, 1.0, &sums);
        }
        let least = LEAST_CELLS.min(self.sizes.len() / 2) as f64;
        let sums = |gene: usize| &totals[gene * width..][..width];
        let excess = |sums: &[f64]| {
            sums[PRODUCTS..].iter().fold(sums[SQUARES] - sums[NOISE], |left, fit| left - fit * fit)
        };
        let seen = (0..self.counts.features).filter(|&gene| sums(gene)[SEEN] >= least);
        let mut genes: Vec<(f64, usize)> = seen.map(|gene| (excess(sums(gene)), gene)).collect();
        genes.sort_by(|a, b| b.0.total_cmp(&a.0));
        genes.truncate(choice.wanted);
        genes.sort_unstable_by_key(|gene| gene.1);
        let scaled = |(_, index): (f64, usize)| {
            let noise =
                if choice.shallow { sums(index)[NOISE] / self.sizes.len() as f64 } else { 0.0 };
            Gene { index, scale: (MOST_NOISE / noise.max(MOST_NOISE)).sqrt() as f32 }
        };
        Ok(genes.into_iter().map(scaled).collect())
    }

    /// `width` sums for each gene, over some cells of one batch. The noise of counting is estimated
    /// as the count times the square of its last step.
    fn sums(
        &self,
        cells: &[usize],
        batch_size: usize,
        width: usize,
        run: &Run,
    ) -> Result<Vec<f64>> {
        let mut table = memory::zeros::<f64>(self.counts.features * width)?;
        let freedom = 1.0 - 1.0 / batch_size as f32;
        let (mut logs, mut noises) = (Vec::new(), Vec::new());
        for &cell in cells {
            run.check()?;
            let ((genes, values), size) = (self.counts.entries(cell), self.sizes[cell] as f32);
            logs.resize(values.len(), 0.0);
            noises.resize(values.len(), 0.0);
            run.simd.run(
                #[inline(always)]
                || {
                    for ((log, noise), &count) in logs.iter_mut().zip(&mut noises).zip(values) {
                        let count = count as f32;
                        let step = ln((size + count) / (size + (count - 1.0).max(0.0)));
                        (*log, *noise) = (ln(1.0 + count / size), freedom * count * step * step);
                    }
                },
            );
            for ((&gene, &log), &noise) in genes.iter().zip(&logs).zip(&noises) {
                let (sums, log) = (&mut table[gene as usize * width..][..width], f64::from(log));
                sums[LOGS] += log;
                sums[SQUARES] += log * log;
                sums[NOISE] += f64::from(noise);
                sums[SEEN] += f64::from(u8::from(log > 0.0));
                for (product, covariate) in sums[PRODUCTS..].iter_mut().zip(&self.design.covariates)
                {
                    *product += log * covariate.values[cell];
                }
            }
        }
        Ok(table)
    }

    /// One point a cell: the scaled logs of these genes, with the shortfall that is due to its depth
    /// made up.
    pub fn of_genes(&self, genes: &[Gene], run: &Run) -> Result<Points<f32>> {
        let mut points = self.dense(genes, run)?;
        let rates_in = |cells: &Vec<usize>| -> Vec<Position> {
            let mut totals = vec![0.0; genes.len()];
            for &cell in cells {
                let pairs = totals.iter_mut().zip(points.coordinates(cell));
                pairs.for_each(|(total, &count)| *total += f64::from(count));
            }
            let size: f64 = cells.iter().map(|&cell| self.sizes[cell]).sum();
            totals.into_iter().map(|total| Position::of(total / size)).collect()
        };
        let rates: Vec<_> = self.design.members.par_iter().map(rates_in).collect();
        let stride = points.stride();
        points.par_blocks(64).try_for_each(|(first, block)| {
            for (cell, values) in (first..).zip(block.chunks_exact_mut(stride)) {
                let size = self.sizes[cell];
                run.simd.run(
                    #[inline(always)]
                    || values.iter_mut().for_each(|value| *value = ln(1.0 + *value / size as f32)),
                );
                let shortfall = Shortfall::at_size(size);
                let rates = rates[self.design.batch[cell]].iter().zip(genes);
                for (value, (&rate, gene)) in values.iter_mut().zip(rates) {
                    *value = (*value + shortfall.at_rate(rate)) * gene.scale;
                }
            }
            run.check()
        })?;
        Ok(points)
    }

    fn dense(&self, genes: &[Gene], run: &Run) -> Result<Points<f32>> {
        // Other genes go to a spare place at the end, which saves a branch.
        let mut places = vec![genes.len() as u32; self.counts.features];
        genes.iter().zip(0..).for_each(|(gene, place)| places[gene.index] = place);
        let mut points = Points::zeros(Shape::full(self.sizes.len(), genes.len()))?;
        let stride = points.stride();
        points.par_blocks(64).try_for_each(|(first, block)| {
            let mut row = vec![0.0; genes.len() + 1];
            for (cell, slots) in (first..).zip(block.chunks_exact_mut(stride)) {
                row.fill(0.0);
                let (own, values) = self.counts.entries(cell);
                for (&gene, &value) in own.iter().zip(values) {
                    row[places[gene as usize] as usize] = value as f32;
                }
                slots[..genes.len()].copy_from_slice(&row[..genes.len()]);
            }
            run.check()
        })?;
        Ok(points)
    }

    /// For each cell, a shift that spreads its log halfway to those of the next counts. The steps
    /// between whole numbers would pass for valleys.
    fn spread_steps(&self, Gene { index: gene, scale }: Gene) -> Vec<(usize, f64)> {
        let mut uniform = Seed::fixed(0).stream(gene as u64).uniform;
        let shift = |(cell, size): (usize, &f64)| {
            let (genes, values) = self.counts.entries(cell);
            let count = genes.binary_search(&(gene as i32)).map_or(0.0, |at| values[at]);
            let half_step = |from: f64| (1.0 / (size + from)).ln_1p() / 2.0;
            let (down, up) = (half_step((count - 1.0).max(0.0)), half_step(count));
            (cell, f64::from(scale) * ((down + up) * uniform.random::<f64>() - down))
        };
        self.sizes.iter().enumerate().map(shift).collect()
    }
}
