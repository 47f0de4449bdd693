//! Pearson residuals of sparse counts (Lause et al. 2021), for the genes that vary most.
//!
//! A count is expected to be its cell's depth times the gene's share in the cell's batch. Only the
//! chosen genes are ever dense, and in single precision.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::batch::{Design, Margins, Scale};
use crate::points::{Points, Shape};
use crate::simd::add_scaled;
use crate::{Result, Run};

/// That of Lause et al., for technical noise alone.
const LEAST_DISPERSION: f64 = 0.01;
/// The dispersion is the median of the genes with a mean this high, where it matters and can be
/// measured, and of at least so many.
const ABUNDANT: (f64, usize) = (10.0, 20);
/// Added to a divisor, so that a count of 0 where none is expected has a residual of 0.
const TINY: f64 = 1e-30;
/// A gene must be seen in this many cells, or in half of them.
const LEAST_CELLS: usize = 5;
/// Cells are summed in this many fixed shares, so that the threads do not change the rounding.
const SHARES: usize = 16;
/// Bins of depth, as it grows e-fold.
const DEPTH_BINS: f64 = 8.0;

/// Some cells of a compressed sparse matrix with one column a cell.
#[derive(Clone, Copy)]
pub struct Counts<'a> {
    pub starts: &'a [i32],
    pub genes: &'a [i32],
    pub values: &'a [f64],
    pub features: usize,
    pub cells: &'a [usize],
}

impl Counts<'_> {
    #[inline(always)]
    fn entries(&self, cell: usize) -> impl Iterator<Item = (usize, f64)> {
        let column = self.cells[cell];
        let range = self.starts[column] as usize..self.starts[column + 1] as usize;
        self.genes[range.clone()]
            .iter()
            .map(|&gene| gene as usize)
            .zip(self.values[range].iter().copied())
    }

    /// The sum over `cells` of what `add` puts into a table of `rows` by genes.
    fn sum(
        &self,
        cells: &[usize],
        rows: usize,
        run: &Run,
        add: impl Fn(usize, &mut Points<f64>) + Sync,
    ) -> Result<Points<f64>> {
        let share = |cells: &[usize]| {
            let mut table = Points::zeros(Shape::full(rows, self.features))?;
            cells.iter().try_for_each(|&cell| run.check().map(|()| add(cell, &mut table)))?;
            Ok(table)
        };
        let shares = cells.par_chunks(cells.len().div_ceil(SHARES).max(128)).map(share);
        let mut shares: Vec<Points<f64>> = shares.collect::<Result<_>>()?;
        let mut total = shares.swap_remove(0);
        shares
            .iter_mut()
            .for_each(|share| add_scaled(total.storage_mut(), 1.0, share.storage_mut()));
        Ok(total)
    }
}

/// What each count is expected to be.
pub struct Expected<'a> {
    counts: Counts<'a>,
    batch: &'a [usize],
    depths: Vec<f64>,
    totals: Vec<f64>,
    /// The cells in which each gene is seen.
    seen: Vec<f64>,
    /// The variance of a count is `mean + dispersion * mean^2`.
    dispersion: f64,
    /// The genes' shares, one point a batch.
    pub shares: Points<f64>,
}

pub struct Residuals {
    pub genes: Vec<usize>,
    /// One point a cell, with a coordinate for each of `genes`. Centred.
    pub values: Points<f32>,
}

impl<'a> Expected<'a> {
    pub fn fit(counts: Counts<'a>, design: &'a Design<'_>, run: &Run) -> Result<Self> {
        let depth = |cell| counts.entries(cell).map(|(_, value)| value).sum();
        let depths: Vec<f64> =
            (0..counts.cells.len()).into_par_iter().with_min_len(64).map(depth).collect();
        let mut units: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (cell, codes) in design.batch.iter().zip(&design.types).enumerate() {
            units.entry(codes).or_default().push(cell);
        }
        let mut margins = design.empty_margins(counts.features)?;
        let mut seen = margins.by_type.origin();
        for (&(&batch, &kind), cells) in &units {
            let sums = counts.sum(cells, 2, run, |cell, table| {
                let stride = table.stride();
                let (totals, seen) = table.storage_mut().split_at_mut(stride);
                for (gene, value) in counts.entries(cell) {
                    totals[gene] += value;
                    seen[gene] += f64::from(u8::from(value > 0.0));
                }
            })?;
            add_scaled(margins.by_batch.lanes_mut(batch), 1.0, sums.lanes(0));
            add_scaled(margins.by_type.lanes_mut(kind), 1.0, sums.lanes(0));
            add_scaled(&mut seen, 1.0, sums.lanes(1));
        }
        let effects = design.effects(&margins, &depths, Scale::Multiplicative, run)?;
        let shares = to_totals(effects, &margins, &design.batch, &depths);
        let mut expected = Self {
            counts,
            batch: &design.batch,
            depths,
            totals: margins.by_batch.sum(),
            seen,
            shares,
            dispersion: 0.0,
        };
        expected.dispersion = expected.usual_dispersion(run)?;
        Ok(expected)
    }

    /// By moments. A fixed small one would let the few most abundant genes outweigh all others in
    /// deep cells and in bulk samples.
    fn usual_dispersion(&self, run: &Run) -> Result<f64> {
        let totals = &self.totals;
        let cells: Vec<usize> = (0..self.depths.len()).collect();
        let sums = self.counts.sum(&cells, 1, run, |cell, table| {
            let (sums, shares) =
                (table.coordinates_mut(0), self.shares.coordinates(self.batch[cell]));
            for (gene, value) in self.counts.entries(cell) {
                sums[gene] += value * value / (self.depths[cell] * shares[gene] + TINY);
            }
        })?;
        let mut genes: Vec<usize> =
            (0..self.counts.features).filter(|&gene| totals[gene] > 0.0).collect();
        genes.sort_by(|&a, &b| totals[b].total_cmp(&totals[a]));
        let abundant =
            genes.partition_point(|&gene| totals[gene] >= ABUNDANT.0 * cells.len() as f64);
        genes.truncate(abundant.max(ABUNDANT.1));
        // Pearson's chi-square is the sum less the total, and exceeds the cells by the dispersion's
        // part.
        let own =
            |&gene: &usize| (sums.coordinates(0)[gene] - cells.len() as f64) / totals[gene] - 1.0;
        let mut dispersions: Vec<f64> = genes.iter().map(own).collect();
        Ok(dispersions
            .select_nth_unstable_by(genes.len() / 2, f64::total_cmp)
            .1
            .max(LEAST_DISPERSION))
    }

    #[inline(always)]
    fn variance(&self, mean: f64) -> f64 {
        mean + self.dispersion * mean * mean + TINY
    }

    #[inline(always)]
    fn mean(&self, cell: usize, gene: usize) -> f64 {
        self.depths[cell] * self.shares.coordinates(self.batch[cell])[gene]
    }

    /// The standard deviation of each cell's count of a gene.
    pub fn deviations(&self, gene: usize) -> impl Iterator<Item = f64> {
        (0..self.depths.len()).map(move |cell| self.variance(self.mean(cell, gene)).sqrt())
    }

    /// The sums of squared residuals, each clipped at the number of cells. All counts are first
    /// taken as zeros, in bins of depth, and then the others are put right: the zeros are never
    /// visited.
    fn scatter(&self, run: &Run) -> Result<Vec<f64>> {
        let cells: Vec<usize> = (0..self.depths.len()).collect();
        let most = cells.len() as f64;
        let mut sums = self.counts.sum(&cells, 1, run, |cell, table| {
            let (sums, shares) =
                (table.coordinates_mut(0), self.shares.coordinates(self.batch[cell]));
            for (gene, value) in self.counts.entries(cell) {
                let mean = self.depths[cell] * shares[gene];
                let scale = 1.0 / self.variance(mean);
                sums[gene] +=
                    most.min((value - mean).powi(2) * scale) - most.min(mean * mean * scale);
            }
        })?;
        let mut bins: BTreeMap<_, (f64, f64)> = BTreeMap::new();
        for (&batch, depth) in self.batch.iter().zip(&self.depths) {
            let bin = bins.entry((batch, (DEPTH_BINS * depth.ln()).round() as i64)).or_default();
            *bin = (bin.0 + 1.0, bin.1 + depth);
        }
        for ((batch, _), (size, depths)) in bins {
            run.check()?;
            for (sum, share) in
                sums.coordinates_mut(0).iter_mut().zip(self.shares.coordinates(batch))
            {
                let mean = depths / size * share;
                *sum += size * most.min(mean * mean / self.variance(mean));
            }
        }
        Ok(sums.coordinates(0).to_vec())
    }

    /// Of the `wanted` genes whose residuals vary most, in standard errors above a variance of 1.
    /// By the variance alone, rare genes would be chosen by chance, each for a few outlying cells.
    pub fn residuals(&self, wanted: usize, run: &Run) -> Result<Residuals> {
        let (count, scatter) = (self.depths.len(), self.scatter(run)?);
        let least = LEAST_CELLS.min(count / 2) as f64;
        let mut genes: Vec<usize> =
            (0..scatter.len()).filter(|&gene| self.seen[gene] >= least).collect();
        let cells = count as f64;
        let excess = |(sum, total): (&f64, &f64)| (sum - cells) / (2.0 + cells / total).sqrt();
        let excess: Vec<f64> = scatter.iter().zip(&self.totals).map(excess).collect();
        genes.sort_by(|&a, &b| excess[b].total_cmp(&excess[a]));
        genes.truncate(wanted);
        genes.sort_unstable();
        // Other genes go to a spare place at the end, which saves a branch.
        let mut places = vec![genes.len(); scatter.len()];
        genes.iter().enumerate().for_each(|(place, &gene)| places[gene] = place);
        let share = |batch, place: usize| self.shares.coordinates(batch)[genes[place]];
        let shares = Points::from_fn(self.shares.count(), genes.len(), share)?;
        let mut values = Points::<f32>::zeros(Shape::full(count, genes.len()))?;
        let (stride, clip) = (values.stride(), (count as f32).sqrt());
        values.par_blocks(64).try_for_each(|(first, block)| {
            let mut counts = vec![0.0; genes.len() + 1];
            for (cell, residuals) in (first..).zip(block.chunks_exact_mut(stride)) {
                counts.fill(0.0);
                self.counts.entries(cell).for_each(|(gene, value)| counts[places[gene]] = value);
                let pairs = counts.iter().zip(shares.coordinates(self.batch[cell]));
                for (slot, (value, share)) in residuals.iter_mut().zip(pairs) {
                    let mean = self.depths[cell] * share;
                    let residual = (value - mean) as f32 / (self.variance(mean) as f32).sqrt();
                    *slot = residual.clamp(-clip, clip);
                }
            }
            run.check()
        })?;
        let mut means = vec![0.0; genes.len()];
        for cell in 0..count {
            means
                .iter_mut()
                .zip(values.coordinates(cell))
                .for_each(|(sum, &value)| *sum += f64::from(value));
        }
        let mut means: Vec<f32> = means.iter().map(|sum| (sum / count as f64) as f32).collect();
        means.resize(stride, 0.0);
        (0..count).for_each(|cell| add_scaled(values.lanes_mut(cell), -1.0, &means));
        Ok(Residuals { genes, values })
    }
}

/// Scales each gene's effects so that its expected counts add up to its observed ones.
fn to_totals(
    mut effects: Points<f64>,
    margins: &Margins,
    batch: &[usize],
    depths: &[f64],
) -> Points<f64> {
    let mut batch_depths = vec![0.0; effects.count()];
    batch.iter().zip(depths).for_each(|(&batch, depth)| batch_depths[batch] += depth);
    let (observed, mut expected) = (margins.by_batch.sum(), effects.origin());
    for (batch, &depth) in batch_depths.iter().enumerate() {
        add_scaled(&mut expected, depth, effects.lanes(batch));
    }
    for batch in 0..effects.count() {
        for ((effect, observed), &expected) in
            effects.coordinates_mut(batch).iter_mut().zip(&observed).zip(&expected)
        {
            *effect *= if expected > 0.0 { observed / expected } else { 1.0 };
        }
    }
    effects
}
