//! From sparse counts to components.
//!
//! A count becomes log(1 + count / size), where a cell's size is its depth over the node's median
//! depth, times the pseudo-count. The logs are in single precision, and a node of many cells never
//! makes them dense.

use rand::RngExt;

use super::depth::{KNOTS, Position, shortfalls};
use super::noise::Noise;
use super::packed::Cell;
use super::{Design, Index, Reduced, index_of_centred, index_of_sum, ties};
use crate::linalg::elementary::ln;
use crate::linalg::factored::{Entry, Factored};
use crate::linalg::simd::dot;
use crate::spectrum::leading::{Components, EXACT_ORDER, Wanted};
use crate::{Result, Run, Seed};

/// A gene's steps from one count to the next can show in a projection that is mostly that gene: if
/// its squared loadings add up to this.
const DOMINANT_GENE: f64 = 0.5;
/// Around this median depth, data pass from shallow to deep.
const DEEP: f64 = 2e5;
/// The usual count is taken from about so many cells.
const MIDDLE_CELLS: usize = 10;
/// So many samples tell whether data are bulk, which have at least so many common genes.
const JUDGED: usize = 100;
const BULK_GENES: usize = 200;

/// The cells of one node.
#[derive(Clone, Copy)]
pub struct Counts<'a> {
    pub cells: &'a [Cell<'a>],
    pub depths: &'a [f64],
    pub features: usize,
}

impl Counts<'_> {
    /// Whether nearly all the counts are of many genes that nearly all the samples have. Their logs
    /// are then close to Gaussian, as those of cells and of taxa are not.
    pub fn is_bulk(&self) -> bool {
        let cells = Vec::from_iter(self.cells.iter().step_by(self.cells.len().div_ceil(JUDGED)));
        let mut genes = vec![[0.0; 2]; self.features];
        for (gene, count) in cells.iter().flat_map(|cell| cell.counts()) {
            genes[gene] = [genes[gene][0] + 1.0, genes[gene][1] + count];
        }
        let common = genes.iter().filter(|gene| gene[0] >= 0.9 * cells.len() as f64);
        let total: f64 = genes.iter().map(|gene| gene[1]).sum();
        common.clone().count() >= BULK_GENES
            && common.map(|gene| gene[1]).sum::<f64>() > 0.95 * total
    }

    /// The geometric mean of the counts other than zero, in the cells of middle depth.
    fn usual_count(&self) -> f64 {
        let mut order: Vec<usize> = (0..self.cells.len()).collect();
        order.sort_by(|&a, &b| self.depths[a].total_cmp(&self.depths[b]));
        let skipped = order.len().saturating_sub(MIDDLE_CELLS) / 2;
        let middle = &order[skipped..order.len() - skipped];
        let logs = || middle.iter().flat_map(|&at| self.cells[at].counts()).map(|own| own.1.ln());
        (logs().sum::<f64>() / logs().count().max(1) as f64).exp()
    }
}

pub(crate) fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
}

/// How many genes are chosen, and whether rough components of them will do.
#[derive(Clone, Copy)]
pub struct Choice {
    pub wanted: usize,
    pub is_rough: bool,
}

#[derive(Clone, Copy)]
pub struct Gene {
    pub index: usize,
    pub scale: f32,
    /// The variance that counting gives its scaled log.
    pub noise: f64,
}

pub(super) fn reduce<'a>(
    counts: Counts<'_>,
    design: &Design,
    choice: Choice,
    axes: usize,
    run: &Run,
) -> Result<Reduced<'a>> {
    let logs = Logs::new(counts, design);
    let genes = logs.variable_genes(choice.wanted, run)?;
    let axes = Wanted { count: axes, is_rough: choice.is_rough };
    let mut matrix = logs.of_genes(&genes, run)?;
    let (mut components, effects, each, index) = if (EXACT_ORDER + 1..matrix.count())
        .contains(&genes.len())
    {
        let effects = design.remove_factored(&mut matrix, run)?;
        let (each, uncentred) = matrix.squares(run)?;
        let squares: f64 = each.iter().sum();
        // Where the design explains everything, only rounding errors would be tested.
        let components = if squares > f64::from(100.0 * f32::EPSILON).powi(2) * uncentred {
            Components::of_factored(&matrix, axes, run)
        } else {
            Components::none(matrix.count())
        };
        let index: Index<'a> = Box::new(move |labels| {
            let first = (0..labels.len()).filter(|&sample| labels[sample] == 0);
            index_of_sum(&matrix.weighted_sum(first.map(|at| (at, 1.0))), squares, labels)
        });
        (components?, effects, each, index)
    } else {
        let mut values = matrix.dense(run)?;
        let effects = design.remove(&mut values, run)?;
        let each = values.lanes_of_all().map(|cell| dot(cell, cell)).collect();
        (Components::of_centred(&values, 1.0, axes, run)?, effects, each, index_of_centred(values))
    };
    let noise = Noise::new(&each, counts.depths, &genes);
    for (place, &gene) in genes.iter().enumerate() {
        if components.weight(place) > DOMINANT_GENE {
            components.shift(place, &logs.spread_steps(gene));
        }
    }
    let depths = counts.depths.iter().map(|depth| depth.to_bits());
    let originals = ties::first_with_key(&depths.zip(counts.cells).collect::<Vec<_>>());
    Ok(Reduced { components, effects, originals, noise: Some(noise), index })
}

pub struct Logs<'a> {
    pub(super) counts: Counts<'a>,
    pub(super) design: &'a Design,
    /// From 1 for shallow data to 0 for deep ones: how far low counts are damped.
    pub(super) shallow: f64,
    pub(super) sizes: Vec<f64>,
}

impl<'a> Logs<'a> {
    pub fn new(counts: Counts<'a>, design: &'a Design) -> Self {
        let middle = median(counts.depths);
        let shallow = 1.0 / (1.0 + (middle / DEEP).powi(2));
        // Where few features share the reads, as taxa do, the logs of the rare ones swing so widely
        // that they would drown the common ones.
        let pseudo_count = (counts.usual_count() / 2.0).max(1.0).powf(shallow);
        let sizes = counts.depths.iter().map(|depth| pseudo_count * depth / middle).collect();
        Self { counts, design, shallow, sizes }
    }

    /// The scaled logs of these genes, with the shortfall that is due to each cell's depth made up.
    pub fn of_genes(&self, genes: &[Gene], run: &Run) -> Result<Factored> {
        let matrix = self.counts_of(genes, run)?;
        let members = &self.design.members;
        let rates = run.map(members.len(), |(), batch| Ok(self.rates(&matrix, &members[batch])))?;
        self.at_rates(matrix, genes, &rates, run)
    }

    /// Each gene's `counts` in these cells, over their sizes.
    pub(super) fn rates(&self, counts: &Factored, cells: &[usize]) -> Vec<f64> {
        let size: f64 = cells.iter().map(|&cell| self.sizes[cell]).sum();
        let totals = counts.weighted_sum(cells.iter().map(|&cell| (cell, 1.0)));
        totals[..counts.width()].iter().map(|total| total / size).collect()
    }

    /// Turns the `matrix` of counts into logs. Each batch has its `rates`.
    pub(super) fn at_rates(
        &self,
        mut matrix: Factored,
        genes: &[Gene],
        rates: &[Vec<f64>],
        run: &Run,
    ) -> Result<Factored> {
        let positions = |rates: &Vec<f64>| Vec::from_iter(rates.iter().copied().map(Position::of));
        let rates = Vec::from_iter(rates.iter().map(positions));
        let take_logs = |cell: usize, entries: &mut [Entry]| {
            let size = self.sizes[cell] as f32;
            run.simd.run(
                #[inline(always)]
                || entries.iter_mut().for_each(|entry| entry.1 = ln(1.0 + entry.1 / size)),
            );
            entries.iter_mut().for_each(|entry| entry.1 *= genes[entry.0 as usize].scale);
        };
        matrix.update(take_logs, run)?;
        // A cell's shortfall lies between those of two knots of the size, which its batch shares.
        let sides: Vec<_> = self.sizes.iter().map(|&size| Position::of(size).sides()).collect();
        let mut rows = vec![[None; KNOTS]; rates.len()];
        for (&batch, sides) in self.design.batch.iter().zip(&sides) {
            for &(knot, _) in sides {
                if rows[batch][knot].is_none() {
                    let row =
                        shortfalls(knot, &rates[batch]).zip(genes).map(|(x, gene)| x * gene.scale);
                    rows[batch][knot] = Some(matrix.add_row(row)?);
                }
            }
        }
        for side in [0, 1] {
            matrix.add_term(|cell| {
                let (knot, share) = sides[cell][side];
                (rows[self.design.batch[cell]][knot].unwrap_or_default(), share)
            });
        }
        Ok(matrix)
    }

    pub(super) fn counts_of(&self, genes: &[Gene], run: &Run) -> Result<Factored> {
        const UNUSED: u32 = u32::MAX;
        let mut places = vec![UNUSED; self.counts.features];
        genes.iter().zip(0..).for_each(|(gene, place)| places[gene.index] = place);
        let write = |levels: &mut Vec<f32>, cell: usize, room: &mut [Entry]| {
            levels.clear();
            levels.extend(self.counts.cells[cell].levels().map(|count| count as f32));
            // Always write, and advance only for a chosen gene: a branch would be unpredictable.
            self.counts.cells[cell].entries().fold(0, |used, (gene, level)| {
                room[used] = (places[gene], levels[level]);
                used + usize::from((places[gene] != UNUSED) & (level > 0))
            })
        };
        Factored::new(self.sizes.len(), genes.len(), write, run)
    }

    /// For each cell, a shift that spreads its log halfway to those of the next counts. The steps
    /// between whole numbers would pass for valleys.
    pub(super) fn spread_steps(&self, Gene { index: gene, scale, .. }: Gene) -> Vec<(usize, f64)> {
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
