//! Elementary functions without branches or calls, so that loops over them vectorise.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

const MANTISSA_BITS: u32 = 23;

/// The natural logarithm of a positive, normal number.
#[inline(always)]
pub fn ln(value: f32) -> f32 {
    // value = mantissa * 2^exponent, with the mantissa within a factor of sqrt(2) of one.
    let bits = value.to_bits() as i32;
    let exponent = bits.wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
    let mantissa = f32::from_bits(bits.wrapping_sub(exponent << MANTISSA_BITS) as u32);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let series = 2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0)));
    exponent as f32 * LN_2 + ratio * series
}

#[cfg(test)]
mod tests {
    #[test]
    fn ln_is_exact_to_single_precision() {
        for step in -3000..3000 {
            let value = (step as f32 * 0.0173).exp();
            let exact = f64::from(value).ln();
            assert!((f64::from(super::ln(value)) - exact).abs() <= 3e-7 * exact.abs());
        }
    }
}
