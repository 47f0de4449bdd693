//! Packs some cells of a compressed sparse matrix, and notes all else that is wanted of them, so
//! that the matrix is read only once.

use std::ops::Range;

use super::packed;
use crate::runtime::memory;
use crate::{Result, Run};

/// The cells of one block.
const CELLS: usize = 2048;

/// A column a cell, as in R's `dgCMatrix`.
#[derive(Clone, Copy)]
pub struct Columns<'a> {
    pub starts: &'a [i32],
    pub genes: &'a [i32],
    pub values: &'a [f64],
}

#[derive(Default)]
pub struct Block {
    pub bytes: Vec<u8>,
    /// Of each cell: how many bytes it has, its total over all genes, and its weighted total over
    /// those that are kept.
    pub lengths: Vec<f64>,
    pub totals: Vec<f64>,
    pub weighted: Vec<f64>,
    /// Of each gene that is kept: how many cells have it.
    pub seen: Vec<i32>,
    /// Of the values other than zero: how many there are, and how many are fractional.
    pub entries: usize,
    pub fractional: usize,
    pub least: f64,
    pub largest: f64,
}

/// `places` has each gene's new number, if it is kept. The kept genes have the `weights`.
pub fn pack(
    columns: Columns<'_>,
    places: &[Option<usize>],
    weights: &[f64],
    run: &Run,
) -> Result<Vec<Block>> {
    let count = columns.starts.len() - 1;
    run.map(count.div_ceil(CELLS), |(), block| {
        Block::new(columns, block * CELLS..count.min((block + 1) * CELLS), places, weights)
    })
}

impl Block {
    fn new(
        Columns { starts, genes, values }: Columns<'_>,
        cells: Range<usize>,
        places: &[Option<usize>],
        weights: &[f64],
    ) -> Result<Self> {
        let mut block = Self { seen: memory::zeros(weights.len())?, ..Self::default() };
        let (mut kept, mut bytes) = (Vec::new(), Vec::new());
        for cell in cells {
            let own = starts[cell] as usize..starts[cell + 1] as usize;
            kept.clear();
            kept.extend(
                genes[own.clone()].iter().zip(&values[own]).map(|(&g, &x)| (g as usize, x)),
            );
            if !kept.is_sorted_by_key(|entry| entry.0) {
                kept.sort_by_key(|entry| entry.0);
            }
            let (mut total, mut weighted) = (0.0, 0.0);
            kept.retain_mut(|(gene, value)| {
                total += *value;
                block.note(*value);
                let Some(place) = places[*gene] else { return false };
                *gene = place;
                weighted += weights[place] * *value;
                block.seen[place] += i32::from(*value != 0.0);
                true
            });
            bytes.clear();
            packed::pack(&kept, &mut bytes);
            memory::extend(&mut block.bytes, &bytes)?;
            block.lengths.push(bytes.len() as f64);
            block.totals.push(total);
            block.weighted.push(weighted);
        }
        Ok(block)
    }

    #[inline(always)]
    fn note(&mut self, value: f64) {
        self.entries += usize::from(value != 0.0);
        self.fractional += usize::from(value as i64 as f64 != value);
        if value < self.least || value > self.largest {
            (self.least, self.largest) = (self.least.min(value), self.largest.max(value));
        }
    }
}
