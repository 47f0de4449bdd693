//! Sparse counts at two bytes an entry, a sixth of what R takes. Each cell is a run of bytes.
//!
//! A cell has the number of its entries, the entries, and the values that did not fit into them.
//! An entry has twelve bits for the step from the previous gene, and four for the count.

use std::hash::{Hash, Hasher};

use crate::Result;
use crate::runtime::memory;

/// Whole numbers below this fit into an entry. This code itself stands for the next other value.
const OTHER: usize = 15;
const CODE_BITS: u32 = 4;
/// A longer step is bridged by entries with a count of zero.
const LONGEST_STEP: usize = (1 << (16 - CODE_BITS)) - 1;
const HEADER: usize = size_of::<u32>();

/// Equal cells have equal bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell<'a>(pub &'a [u8]);

/// Writes one cell after another.
#[derive(Default)]
pub struct Packer {
    entries: Vec<[u8; 2]>,
    others: Vec<[u8; 8]>,
    previous: usize,
}

impl Packer {
    /// Genes must come in ascending order, and the count must not be zero.
    #[inline(always)]
    pub fn push(&mut self, gene: usize, count: f64) {
        let entry = |step: usize, code: usize| ((step << CODE_BITS | code) as u16).to_le_bytes();
        let mut step = gene - std::mem::replace(&mut self.previous, gene);
        while step > LONGEST_STEP {
            self.entries.push(entry(LONGEST_STEP, 0));
            step -= LONGEST_STEP;
        }
        let mut code = usize::from(count as u8);
        if code >= OTHER || code as f64 != count {
            code = OTHER;
            self.others.push(count.to_le_bytes());
        }
        self.entries.push(entry(step, code));
    }

    /// Appends the cell to `bytes`, and begins the next.
    pub fn finish(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        memory::extend(bytes, &(self.entries.len() as u32).to_le_bytes())?;
        memory::extend(bytes, self.entries.as_flattened())?;
        memory::extend(bytes, self.others.as_flattened())?;
        self.entries.clear();
        self.others.clear();
        self.previous = 0;
        Ok(())
    }
}

impl<'a> Cell<'a> {
    /// The entries and the other values.
    #[inline(always)]
    fn parts(self) -> (&'a [u8], &'a [u8]) {
        let Some((header, rest)) = self.0.split_first_chunk::<HEADER>() else { return (&[], &[]) };
        rest.split_at(2 * u32::from_le_bytes(*header) as usize)
    }

    /// The values that its entries refer to: 0 to 14, and the others. Whatever depends on the count
    /// alone can be computed once for each.
    #[inline(always)]
    pub fn levels(self) -> impl Iterator<Item = f64> + 'a {
        (0..OTHER + self.parts().1.len() / 8).map(move |level| self.level(level))
    }

    #[inline(always)]
    fn level(self, level: usize) -> f64 {
        let other = level.checked_sub(OTHER).and_then(|at| self.parts().1[8 * at..].first_chunk());
        other.map_or(level as f64, |bytes| f64::from_le_bytes(*bytes))
    }

    /// Genes in ascending order, each with the place of its count among the [`Cell::levels`]. A few
    /// can have the count 0.
    #[inline(always)]
    pub fn entries(self) -> impl Iterator<Item = (usize, usize)> + Send + 'a {
        let (mut gene, mut next_other) = (0, OTHER);
        self.parts().0.chunks_exact(2).map(move |bytes| {
            let entry = usize::from(u16::from_le_bytes([bytes[0], bytes[1]]));
            let code = entry % (1 << CODE_BITS);
            let level = if code == OTHER { next_other } else { code };
            next_other += usize::from(code == OTHER);
            gene += entry >> CODE_BITS;
            (gene, level)
        })
    }

    /// What was packed.
    pub fn counts(self) -> impl Iterator<Item = (usize, f64)> + Send + 'a {
        let seen = self.entries().filter(|entry| entry.1 > 0);
        seen.map(move |(gene, level)| (gene, self.level(level)))
    }
}

/// The first bytes tell most cells apart.
impl Hash for Cell<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0[..self.0.len().min(128)].hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::{Cell, Packer};

    #[test]
    fn cells_come_back_as_they_were() {
        let values = [1.0, 14.0, 15.0, 16.0, 0.5, -2.0, 255.0, 1e300, 3.0];
        for step in [1, 4095, 4096, 8190, 1_000_000] {
            let counts: Vec<_> = (0..).step_by(step).zip(values).collect();
            let (mut packer, mut bytes) = (Packer::default(), Vec::new());
            for _ in 0..2 {
                bytes.clear();
                counts.iter().for_each(|&(gene, count)| packer.push(gene, count));
                packer.finish(&mut bytes).unwrap();
                assert!(Cell(&bytes).counts().eq(counts.iter().copied()));
            }
        }
    }
}
