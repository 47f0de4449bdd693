//! Sparse counts at two bytes an entry, a sixth of what R takes. Each cell is a run of bytes.
//!
//! A cell has the number of its entries, the entries, and the values that did not fit into them.
//! An entry has twelve bits for the step from the previous gene, and four for the count.

use std::hash::{Hash, Hasher};

/// Whole numbers below this fit into an entry. This code itself stands for the next other value.
const OTHER: usize = 15;
const CODE_BITS: u32 = 4;
/// A longer step is bridged by entries with a count of zero.
const LONGEST_STEP: usize = (1 << (16 - CODE_BITS)) - 1;
const HEADER: usize = size_of::<u32>();

/// Equal cells have equal bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell<'a>(pub &'a [u8]);

/// Appends a cell to `bytes`. Its genes must be in ascending order.
pub fn pack(counts: &[(usize, f64)], bytes: &mut Vec<u8>) {
    let (start, mut previous, mut others) = (bytes.len(), 0, Vec::new());
    bytes.extend([0; HEADER]);
    let mut push = |step: usize, code: usize| {
        bytes.extend_from_slice(&((step << CODE_BITS | code) as u16).to_le_bytes());
    };
    for &(gene, count) in counts.iter().filter(|entry| entry.1 != 0.0) {
        while gene - previous > LONGEST_STEP {
            push(LONGEST_STEP, 0);
            previous += LONGEST_STEP;
        }
        let small = (count as u8).min(OTHER as u8);
        let code = if f64::from(small) == count { usize::from(small) } else { OTHER };
        push(gene - previous, code);
        previous = gene;
        if code == OTHER {
            others.extend(count.to_le_bytes());
        }
    }
    let entries = (bytes.len() - start - HEADER) as u32 / 2;
    bytes[start..][..HEADER].copy_from_slice(&entries.to_le_bytes());
    bytes.extend(others);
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

    /// What was packed, less any zeros.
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
    use super::{Cell, pack};

    #[test]
    fn cells_come_back_as_they_were_less_their_zeros() {
        let values = [1.0, 14.0, 15.0, 0.0, 16.0, 0.5, -2.0, 255.0, 1e300, 3.0];
        for step in [1, 4095, 4096, 8190, 1_000_000] {
            let counts: Vec<_> = (0..).step_by(step).zip(values).collect();
            let mut bytes = vec![9];
            pack(&counts, &mut bytes);
            let seen = counts.iter().copied().filter(|entry| entry.1 != 0.0);
            assert!(Cell(&bytes[1..]).counts().eq(seen));
        }
    }
}
