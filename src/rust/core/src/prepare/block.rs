//! Packs some cells of a compressed sparse matrix, and notes all else that is wanted of them, so
//! that the matrix is read only once.

use std::ops::Range;

use super::packed::Packer;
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
    /// The range of the values and zero.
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
        let mut packer = Packer::default();
        for cell in cells {
            let own = starts[cell] as usize..starts[cell + 1] as usize;
            let entries =
                genes[own.clone()].iter().copied().zip(values[own.clone()].iter().copied());
            if genes[own].is_sorted() {
                block.add(entries, &mut packer, places, weights)?;
            } else {
                let mut entries: Vec<_> = entries.collect();
                entries.sort_by_key(|entry| entry.0);
                block.add(entries.into_iter(), &mut packer, places, weights)?;
            }
        }
        Ok(block)
    }

    fn add(
        &mut self,
        cell: impl Iterator<Item = (i32, f64)>,
        packer: &mut Packer,
        places: &[Option<usize>],
        weights: &[f64],
    ) -> Result<()> {
        let (mut total, mut weighted, before) = (0.0, 0.0, self.bytes.len());
        for (gene, value) in cell.filter(|entry| entry.1 != 0.0) {
            total += value;
            self.entries += 1;
            // Most are small counts, of which there is nothing new to note.
            if f64::from(value as u8) != value || value > self.largest {
                self.fractional += usize::from(value.round() != value);
                (self.least, self.largest) = (self.least.min(value), self.largest.max(value));
            }
            if let Some(place) = places[gene as usize] {
                weighted += weights[place] * value;
                self.seen[place] += 1;
                packer.push(place, value);
            }
        }
        packer.finish(&mut self.bytes)?;
        self.lengths.push((self.bytes.len() - before) as f64);
        self.totals.push(total);
        self.weighted.push(weighted);
        Ok(())
    }
}
