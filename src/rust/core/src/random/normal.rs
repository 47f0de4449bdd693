//! Standard normal variates by a vectorised Box-Muller transform.
//!
//! The radius takes 31 random bits, so no variate exceeds 6.66 (a two-sided tail of 3e-11).

use std::f32::consts::FRAC_PI_2;

use crate::Simd;
use crate::elementary::ln;

const GENERATORS: usize = 8;
const PAIRS: usize = 256;
const SIGN_BIT: u32 = 1 << 31;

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
    pub fn fill(&mut self, mut out: &mut [f32], simd: Simd) {
        while !out.is_empty() {
            if self.used == self.buffer.len() {
                self.refill(simd);
            }
            let len = out.len().min(self.buffer.len() - self.used);
            let (head, rest) = out.split_at_mut(len);
            head.copy_from_slice(&self.buffer[self.used..][..len]);
            self.used += len;
            out = rest;
        }
    }

    #[inline(never)]
    fn refill(&mut self, simd: Simd) {
        simd.run(
            #[inline(always)]
            || {
                let mut bits = [0; 2 * PAIRS];
                let mut state = self.state;
                for words in bits.chunks_exact_mut(GENERATORS) {
                    words.copy_from_slice(&advance(&mut state));
                }
                self.state = state;
                let (first, second) = self.buffer.split_at_mut(PAIRS);
                // Short loops let the processor overlap more of their long dependency chains.
                for pair in 0..PAIRS {
                    first[pair] = squared_radius(bits[pair]);
                }
                for pair in 0..PAIRS {
                    let ((x, y), radius) = (direction(bits[PAIRS + pair]), first[pair].sqrt());
                    (first[pair], second[pair]) = (radius * x, radius * y);
                }
            },
        );
        self.used = 0;
    }
}

#[inline(always)]
fn advance([a, b, c, d]: &mut [[u32; GENERATORS]; 4]) -> [u32; GENERATORS] {
    let mut out = [0; GENERATORS];
    for lane in 0..GENERATORS {
        out[lane] = a[lane].wrapping_add(d[lane]).rotate_left(7).wrapping_add(a[lane]);
        let shifted = b[lane] << 9;
        c[lane] ^= a[lane];
        d[lane] ^= b[lane];
        b[lane] ^= c[lane];
        a[lane] ^= d[lane];
        c[lane] ^= shifted;
        d[lane] = d[lane].rotate_left(11);
    }
    out
}

/// Half the square of the Box-Muller radius.
#[inline(always)]
fn squared_radius(bits: u32) -> f32 {
    let uniform = ((bits >> 1) as i32 as f32 + 0.5) * (1.0 / SIGN_BIT as f32);
    -ln(uniform)
}

/// A uniform direction of length the square root of two.
#[inline(always)]
fn direction(bits: u32) -> (f32, f32) {
    // Within 45 degrees of the diagonal, short Taylor series are exact to single precision.
    let angle = ((bits as i32 >> 8) as f32 + 0.5) * (FRAC_PI_2 / (1 << 24) as f32);
    let square = angle * angle;
    let fourth = square * square;
    let sin =
        angle * ((1.0 - square * (1.0 / 6.0)) + fourth * (1.0 / 120.0 - square * (1.0 / 5040.0)));
    let high = (1.0 / 24.0 - square * (1.0 / 720.0)) + fourth * (1.0 / 40320.0);
    let cos = (1.0 - square * 0.5) + fourth * high;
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
                assert_eq!(advance(&mut state)[lane], library.next_u32());
            }
        }
    }

    #[test]
    fn the_transform_matches_the_exact_functions() {
        for bits in (0..=u32::MAX).step_by(100_003).chain([1, u32::MAX]) {
            let uniform = (f64::from(bits >> 1) + 0.5) / 2f64.powi(31);
            assert!((f64::from(squared_radius(bits)) + uniform.ln()).abs() < 5e-6);
            let (x, y) = direction(bits);
            let angle =
                (f64::from(bits as i32) / 2f64.powi(32) + 0.5) * std::f64::consts::FRAC_PI_2;
            assert!((f64::from(x.abs()) - 2f64.sqrt() * angle.cos()).abs() < 1e-6);
            assert!((f64::from(y.abs()) - 2f64.sqrt() * angle.sin()).abs() < 1e-6);
        }
    }
}
