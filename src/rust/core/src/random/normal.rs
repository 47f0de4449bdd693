//! Standard normal variates by a vectorised Box-Muller transform.
//!
//! The radius takes 31 random bits, so no variate exceeds 6.66 (a two-sided tail of 3e-11).

use std::f32::consts::FRAC_PI_2;

use crate::Simd;
use crate::linalg::elementary::ln;

const GENERATORS: usize = 8;
const PAIRS: usize = 256;
const RUN: usize = 64;
const SIGN_BIT: u32 = 1 << 31;

// Aligned, so that no vector of the buffer straddles two cache lines.
#[repr(C, align(64))]
pub struct Normals {
    /// Independent xoshiro128++ generators (Blackman and Vigna 2021), word by word.
    state: [[u32; GENERATORS]; 4],
    buffer: [f32; 2 * PAIRS],
    used: usize,
}

impl Normals {
    pub(super) fn new(mut seed_word: impl FnMut() -> u32) -> Self {
        let state = std::array::from_fn(|_| std::array::from_fn(|_| seed_word()));
        Self { state, buffer: [0.0; 2 * PAIRS], used: 2 * PAIRS }
    }

    /// Fills `out`. The sequence does not depend on how it is cut into calls.
    #[inline(always)]
    pub fn fill(&mut self, out: &mut [f32], simd: Simd) {
        self.take(out.len(), simd, |at, normals| {
            out[at..][..normals.len()].copy_from_slice(normals)
        });
    }

    /// Like [`Normals::fill`], with each variate times its standard deviation.
    #[inline(always)]
    pub fn fill_scaled(&mut self, out: &mut [f32], deviations: &[f32], simd: Simd) {
        self.take(
            out.len(),
            simd,
            #[inline(always)]
            |at, normals| {
                for ((slot, normal), scale) in
                    out[at..].iter_mut().zip(normals).zip(&deviations[at..])
                {
                    *slot = normal * scale;
                }
            },
        );
    }

    /// Passes on the next `count` variates in runs, each with the number that came before it.
    #[inline(always)]
    fn take(&mut self, count: usize, simd: Simd, mut receive: impl FnMut(usize, &[f32])) {
        let mut taken = 0;
        while taken < count {
            if self.used == self.buffer.len() {
                self.refill(simd);
            }
            let len = (count - taken).min(self.buffer.len() - self.used);
            receive(taken, &self.buffer[self.used..][..len]);
            self.used += len;
            taken += len;
        }
    }

    #[inline(never)]
    fn refill(&mut self, simd: Simd) {
        simd.run(
            #[inline(always)]
            || {
                let (first, second) = self.buffer.split_at_mut(PAIRS);
                // In short runs, so that the generators' long chains overlap with the arithmetic.
                for radii in first.chunks_exact_mut(RUN) {
                    for (radius, bits) in radii.iter_mut().zip(next_bits(&mut self.state)) {
                        *radius = (-ln(uniform(bits))).sqrt();
                    }
                }
                for (xs, ys) in first.chunks_exact_mut(RUN).zip(second.chunks_exact_mut(RUN)) {
                    for ((x, y), bits) in xs.iter_mut().zip(ys).zip(next_bits(&mut self.state)) {
                        let (radius, direction) = (*x, direction(bits));
                        (*x, *y) = (radius * direction.0, radius * direction.1);
                    }
                }
            },
        );
        self.used = 0;
    }
}

/// A word from each generator in turn.
#[inline(always)]
fn next_bits(state: &mut [[u32; GENERATORS]; 4]) -> [u32; RUN] {
    let mut out = [0; RUN];
    // The lanes are the outer loop, or the compiler packs two words of the state into one vector.
    for lane in 0..GENERATORS {
        let [mut a, mut b, mut c, mut d] = [0, 1, 2, 3].map(|word| state[word][lane]);
        for step in 0..RUN / GENERATORS {
            out[step * GENERATORS + lane] = a.wrapping_add(d).rotate_left(7).wrapping_add(a);
            (a, b, c, d) = (a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 9), (b ^ d).rotate_left(11));
        }
        [state[0][lane], state[1][lane], state[2][lane], state[3][lane]] = [a, b, c, d];
    }
    out
}

#[inline(always)]
fn uniform(bits: u32) -> f32 {
    ((bits >> 1) as i32 as f32 + 0.5) * (1.0 / SIGN_BIT as f32)
}

/// A uniform direction of length the square root of two.
#[inline(always)]
fn direction(bits: u32) -> (f32, f32) {
    // Within 45 degrees of the diagonal, these minimax polynomials are right to 6e-7.
    let angle = bits as i32 as f32 * (FRAC_PI_2 / 2.0 / SIGN_BIT as f32);
    let square = angle * angle;
    let sin = angle * (0.999_995 + square * (-0.166_601_61 + square * 0.008_121_544));
    let cos = 1.0 + square * (-0.499_998_96 + square * (0.041_656_293 - square * 0.001_359_781));
    // The two lowest bits choose the quadrant.
    let flip = |value: f32, sign: u32| f32::from_bits(value.to_bits() ^ (sign & SIGN_BIT));
    (flip(cos - sin, bits << 31), flip(cos + sin, bits << 30))
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro128PlusPlus;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn every_lane_is_the_library_xoshiro() {
        let word =
            |row: usize, lane: usize| 0x9e37_79b9_u32.wrapping_mul((row * 8 + lane + 1) as u32);
        for lane in 0..GENERATORS {
            let mut state = std::array::from_fn(|row| std::array::from_fn(|lane| word(row, lane)));
            let seed = std::array::from_fn(|byte| word(byte / 4, lane).to_le_bytes()[byte % 4]);
            let mut library = Xoshiro128PlusPlus::from_seed(seed);
            for _ in 0..100 {
                for words in next_bits(&mut state).chunks(GENERATORS) {
                    assert_eq!(words[lane], library.next_u32());
                }
            }
        }
    }

    #[test]
    fn the_transform_matches_the_exact_functions() {
        for bits in (0..=u32::MAX).step_by(100_003).chain([1, u32::MAX]) {
            let exact = (f64::from(bits >> 1) + 0.5) / 2f64.powi(31);
            assert!((f64::from(ln(uniform(bits))) - exact.ln()).abs() < 5e-6);
            let (x, y) = direction(bits);
            let angle =
                (f64::from(bits as i32) / 2f64.powi(32) + 0.5) * std::f64::consts::FRAC_PI_2;
            assert!((f64::from(x.abs()) - 2f64.sqrt() * angle.cos()).abs() < 1e-6);
            assert!((f64::from(y.abs()) - 2f64.sqrt() * angle.sin()).abs() < 1e-6);
        }
    }
}
