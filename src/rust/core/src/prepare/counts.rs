//! From sparse counts to components.
//!
//! A count becomes log(1 + count / size), where a cell's size is its depth over the node's median
//! depth. Only the genes that are kept are ever dense, and in single precision.

use rand::RngExt;
use rayon::prelude::*;

use super::depth::{Position, Shortfall};
use super::packed::Cell;
use super::{Design, Reduced, Source, ties};
use crate::linalg::elementary::ln;
use crate::linalg::points::{Points, Shape};
use crate::spectrum::leading::Components;
use crate::{Result, Run, Seed};

/// A gene's steps from one count to the next can show in a projection that is mostly that gene: if
/// its squared loadings add up to this.
const DOMINANT_GENE: f64 = 0.5;

/// The cells of one node.
#[derive(Clone, Copy)]
pub struct Counts<'a> {
    pub cells: &'a [Cell<'a>],
    /// They include any genes that the cells leave out.
    pub depths: &'a [f64],
    pub features: usize,
}

impl Counts<'_> {
    pub(crate) fn median_depth(&self) -> f64 {
        let mut sorted = self.depths.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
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
    let depths = counts.depths.iter().map(|depth| depth.to_bits());
    let originals = ties::first_with_key(&depths.zip(counts.cells).collect::<Vec<_>>());
    Ok(Reduced { components, effects, originals, source: Source::Logs(values) })
}

pub struct Logs<'a> {
    pub(super) counts: Counts<'a>,
    pub(super) design: &'a Design,
    pub(super) sizes: Vec<f64>,
}

impl<'a> Logs<'a> {
    pub fn new(counts: Counts<'a>, design: &'a Design) -> Self {
        let median = counts.median_depth();
        Self { counts, design, sizes: counts.depths.iter().map(|depth| depth / median).collect() }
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
            let (mut row, mut levels) = (vec![0.0; genes.len() + 1], Vec::new());
            for (cell, slots) in (first..).zip(block.chunks_exact_mut(stride)) {
                row.fill(0.0);
                levels.clear();
                levels.extend(self.counts.cells[cell].levels().map(|count| count as f32));
                for (gene, level) in self.counts.cells[cell].entries() {
                    row[places[gene] as usize] = levels[level];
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
            let next = self.counts.cells[cell].counts().find(|entry| entry.0 >= gene);
            let count = next.filter(|entry| entry.0 == gene).map_or(0.0, |entry| entry.1);
            let half_step = |from: f64| (1.0 / (size + from)).ln_1p() / 2.0;
            let (down, up) = (half_step((count - 1.0).max(0.0)), half_step(count));
            (cell, f64::from(scale) * ((down + up) * uniform.random::<f64>() - down))
        };
        self.sizes.iter().enumerate().map(shift).collect()
    }
}
