//! The choice of a node's genes, from sums over all its counts.

use super::counts::{Gene, Logs};
use crate::linalg::elementary::ln;
use crate::linalg::simd::{add_scaled_unpadded, padded};
use crate::runtime::memory;
use crate::{Result, Run};

/// A gene must be seen in this many cells, or in half of them.
const LEAST_CELLS: usize = 5;
/// In shallow data, a gene is scaled down until counting gives its log no more than this variance.
/// The noise of a few common genes would otherwise drown the rarer markers.
const MOST_NOISE: f64 = 0.1;
/// Cells are summed in fixed shares, so that the threads do not change the rounding.
const MOST_SHARES: usize = 16;
const LEAST_SHARE: usize = 1000;

/// A gene's sums, and their places.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Sums([f64; 4]);

const LOGS: usize = 0;
const SQUARES: usize = 1;
const NOISE: usize = 2;
const SEEN: usize = 3;

impl Sums {
    #[inline(always)]
    fn add(&mut self, other: Self) {
        self.0 = std::array::from_fn(|at| self.0[at] + other.0[at]);
    }
}

/// The sums over some cells, for each gene.
struct Share {
    /// Their logs are moved to `logs` at the end of each batch.
    genes: Vec<Sums>,
    logs: Vec<(usize, Vec<f64>)>,
    /// Of the logs with each covariate.
    products: Vec<Vec<f64>>,
}

impl Logs<'_> {
    /// The genes whose logs vary most beyond the design and the noise of counting, which
    /// would otherwise choose shallow data's genes by their abundance alone. In ascending order.
    pub fn variable_genes(&self, wanted: usize, run: &Run) -> Result<Vec<Gene>> {
        let Share { genes: sums, logs, products } = self.sums_of_all(run)?;
        let mut excess: Vec<f64> =
            sums.iter().map(|sums| sums.0[SQUARES] - sums.0[NOISE]).collect();
        let batches = logs.iter().map(|(batch, logs)| (self.design.members[*batch].len(), logs));
        for (size, fits) in batches.chain(products.iter().map(|products| (1, products))) {
            excess.iter_mut().zip(fits).for_each(|(left, fit)| *left -= fit * fit / size as f64);
        }
        let least = LEAST_CELLS.min(self.sizes.len() / 2) as f64;
        let mut genes: Vec<usize> =
            (0..sums.len()).filter(|&at| sums[at].0[SEEN] >= least).collect();
        if genes.len() > wanted {
            let order = |&a: &usize, &b: &usize| excess[b].total_cmp(&excess[a]).then(a.cmp(&b));
            genes.select_nth_unstable_by(wanted, order);
            genes.truncate(wanted);
            genes.sort_unstable();
        }
        let scaled = |index: usize| {
            let noise = sums[index].0[NOISE] / self.sizes.len() as f64;
            let kept = (MOST_NOISE / noise.max(MOST_NOISE)).powf(self.shallow);
            Gene { index, scale: kept.sqrt() as f32, noise: kept * noise }
        };
        Ok(genes.into_iter().map(scaled).collect())
    }

    fn sums_of_all(&self, run: &Run) -> Result<Share> {
        let cells = self.design.members.concat();
        let count = (cells.len() / LEAST_SHARE).next_multiple_of(2).clamp(2, MOST_SHARES);
        let shares: Vec<&[usize]> = cells.chunks(cells.len().div_ceil(count)).collect();
        let mut shares = run.map(shares.len(), |(), at| self.sums(shares[at], run))?;
        let mut all = shares.remove(0);
        for share in shares {
            all.genes.iter_mut().zip(share.genes).for_each(|(sums, more)| sums.add(more));
            for (sums, more) in all.products.iter_mut().zip(&share.products) {
                add_scaled_unpadded(sums, 1.0, more);
            }
            for (batch, logs) in share.logs {
                match all.logs.last_mut() {
                    Some(last) if last.0 == batch => add_scaled_unpadded(&mut last.1, 1.0, &logs),
                    _ => all.logs.push((batch, logs)),
                }
            }
        }
        Ok(all)
    }

    /// The `cells` are in the order of their batches.
    fn sums(&self, cells: &[usize], run: &Run) -> Result<Share> {
        let (features, design) = (self.counts.features, self.design);
        let products = design.covariates.iter().map(|_| memory::zeros(features));
        let mut products: Vec<Vec<f64>> = products.collect::<Result<_>>()?;
        memory::ensure_room::<[f64; 4]>(features)?;
        let (mut genes, mut logs) = (vec![Sums::default(); features], Vec::new());
        let mut terms = Terms::default();
        for cells in cells.chunk_by(|&a, &b| design.batch[a] == design.batch[b]) {
            for &cell in cells {
                run.check()?;
                run.simd.run(
                    #[inline(always)]
                    || {
                        let (terms, genes) = (terms.of(self, cell), &mut genes[..]);
                        let entries = || self.counts.cells[cell].entries();
                        for (gene, level) in entries() {
                            genes[gene].add(terms[level]);
                        }
                        for (products, covariate) in products.iter_mut().zip(&design.covariates) {
                            for (gene, level) in entries() {
                                products[gene] += terms[level].0[LOGS] * covariate.values[cell];
                            }
                        }
                    },
                );
            }
            let mut own = memory::zeros(features)?;
            own.iter_mut()
                .zip(&mut genes)
                .for_each(|(to, from)| std::mem::swap(to, &mut from.0[LOGS]));
            logs.push((design.batch[cells[0]], own));
        }
        Ok(Share { genes, logs, products })
    }
}

/// Room for what each of a cell's levels adds to a gene's sums.
#[derive(Default)]
struct Terms {
    logs: Vec<f32>,
    noises: Vec<f32>,
    sums: Vec<Sums>,
}

impl Terms {
    /// The noise of counting is estimated as the count times the square of its last step.
    #[inline(always)]
    fn of(&mut self, logs: &Logs<'_>, cell: usize) -> &[Sums] {
        let freedom = 1.0 - 1.0 / logs.design.members[logs.design.batch[cell]].len() as f32;
        let size = logs.sizes[cell] as f32;
        self.logs.clear();
        self.logs.extend(logs.counts.cells[cell].levels().map(|count| count as f32));
        self.logs.resize(padded(self.logs.len()), 0.0);
        self.noises.resize(self.logs.len(), 0.0);
        self.sums.resize(self.logs.len(), Sums::default());
        for (log, noise) in self.logs.iter_mut().zip(&mut self.noises) {
            let count = *log;
            let step = ln((size + count) / (size + (count - 1.0).max(0.0)));
            (*log, *noise) = (ln(1.0 + count / size), freedom * count * step * step);
        }
        for ((sums, &log), &noise) in self.sums.iter_mut().zip(&self.logs).zip(&self.noises) {
            let log = f64::from(log);
            *sums = Sums([log, log * log, f64::from(noise), f64::from(u8::from(log > 0.0))]);
        }
        &self.sums
    }
}
