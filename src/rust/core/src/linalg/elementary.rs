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
    let series =
        (2.0 + square * (2.0 / 3.0)) + square * square * (2.0 / 5.0 + square * (2.0 / 7.0));
    exponent as f32 * LN_2 + ratio * series
}

/// The exponential of a number that is at most about zero. Below 1e-30 it levels off.
#[inline(always)]
pub fn exp(value: f32) -> f32 {
    // Adding this rounds to a whole number, and leaves that number in the lowest bits.
    const ROUNDER: f32 = (3 << (MANTISSA_BITS - 1)) as f32;
    let value = if value > -70.0 { value } else { -70.0 };
    let shifted = value * (1.0 / LN_2) + ROUNDER;
    let rest = value - (shifted - ROUNDER) * LN_2;
    let high = 1.0 / 6.0 + rest * (1.0 / 24.0 + rest * (1.0 / 120.0 + rest * (1.0 / 720.0)));
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * high));
    f32::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << MANTISSA_BITS))
}

#[cfg(test)]
mod tests {
    #[test]
    fn exp_is_exact_to_the_rounding_of_its_argument() {
        for step in 0..5000 {
            let value = step as f32 * -0.0137;
            let error = f64::from(super::exp(value)) / f64::from(value).exp() - 1.0;
            assert!(error.abs() <= 3e-7 + 1e-7 * f64::from(-value));
        }
    }

    #[test]
    fn ln_is_exact_to_single_precision() {
        for step in -3000..3000 {
            let value = (step as f32 * 0.0173).exp();
            let exact = f64::from(value).ln();
            assert!((f64::from(super::ln(value)) - exact).abs() <= 3e-7 * exact.abs());
        }
    }
}
