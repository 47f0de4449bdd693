//! The logs of counts on a scale that was fixed in one cohort, so that a cell's do not depend on the
//! cells that it comes with.

use super::counts::{Counts, Gene, Logs};
use super::packed::Cell;
use super::{Design, depth};
use crate::linalg::points::Points;
use crate::{Result, Run};

#[derive(Clone, Copy)]
pub struct FixedGene {
    /// Its place in the data at hand.
    pub index: usize,
    /// The factor of its log.
    pub scale: f64,
    /// Its mean count in a cell of size 1.
    pub rate: f64,
    /// What it counts for in a cell's size.
    pub depth_weight: f64,
}

/// The variable genes, in ascending order.
pub fn genes(
    counts: Counts<'_>,
    design: &Design,
    wanted: usize,
    run: &Run,
) -> Result<Vec<FixedGene>> {
    let logs = Logs::new(counts, design);
    let genes = logs.variable_genes(wanted, run)?;
    let rates = logs.rates(&logs.counts_of(&genes, run)?, &design.members.concat());
    let weights = depth::gene_weights(counts.cells, counts.features, run)?;
    let fix = |(&Gene { index, scale, .. }, rate): (&Gene, f64)| FixedGene {
        index,
        scale: scale.into(),
        rate,
        depth_weight: weights[index],
    };
    Ok(genes.iter().zip(rates).map(fix).collect())
}

/// Some cells, which have so many `features`, on the scale of these `genes`.
#[derive(Clone, Copy)]
pub struct FixedCounts<'a> {
    pub cells: &'a [Cell<'a>],
    pub features: usize,
    pub genes: &'a [FixedGene],
}

impl FixedCounts<'_> {
    /// The counts of a cell of size 1.
    pub fn unit(&self) -> f64 {
        self.genes.iter().map(|gene| gene.depth_weight * gene.rate).sum()
    }

    /// They come from these genes alone, and are the same on average if some are left out.
    pub fn sizes(&self) -> Vec<f64> {
        let (unit, mut weights) = (self.unit(), vec![0.0; self.features]);
        self.genes.iter().for_each(|gene| weights[gene.index] = gene.depth_weight);
        let size = |cell: &Cell<'_>| {
            cell.counts().map(|(gene, count)| weights[gene] * count).sum::<f64>().max(1e-3) / unit
        };
        self.cells.iter().map(size).collect()
    }

    fn with_logs<T>(&self, work: impl FnOnce(&Logs<'_>, &[Gene]) -> T) -> T {
        let (sizes, design) = (self.sizes(), Design::new(&vec![0; self.cells.len()], None));
        let counts = Counts { cells: self.cells, depths: &sizes, features: self.features };
        let gene = |own: &FixedGene| Gene { index: own.index, scale: own.scale as f32, noise: 0.0 };
        let logs = Logs { counts, design: &design, shallow: 0.0, sizes: sizes.clone() };
        work(&logs, &Vec::from_iter(self.genes.iter().map(gene)))
    }

    /// A point for each cell.
    pub fn logs(&self, run: &Run) -> Result<Points<f32>> {
        let rates = [Vec::from_iter(self.genes.iter().map(|gene| gene.rate))];
        self.with_logs(|logs, genes| {
            logs.at_rates(logs.counts_of(genes, run)?, genes, &rates, run)
        })?
        .dense(run)
    }

    /// For the gene at this `place`, the shifts that spread its logs between whole counts.
    pub fn steps(&self, place: usize) -> Vec<(usize, f64)> {
        self.with_logs(|logs, genes| logs.spread_steps(genes[place]))
    }
}
