//! The two precisions: `f64` for the data, `f32` for replicates.

use crate::linalg::elementary::{exp, ln};

pub trait Real:
    num_traits::Float + faer::traits::RealField + bytemuck::Zeroable + Default + Send + Sync + 'static
{
    const SINGLE: bool;

    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
    /// A power of a number that is not negative. In single precision it must not exceed one.
    fn power(self, exponent: Self) -> Self;

    /// Unlike `max`, a single vector instruction. Gives `other` if either is NaN.
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
}

impl Real for f32 {
    const SINGLE: bool = true;

    #[inline(always)]
    fn power(self, exponent: Self) -> Self {
        let power = exp(exponent * ln(self));
        if self > 0.0 { power } else { 0.0 }
    }

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        f64::from(self)
    }
}

impl Real for f64 {
    const SINGLE: bool = false;

    #[inline(always)]
    fn power(self, exponent: Self) -> Self {
        self.powf(exponent)
    }

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        self
    }
}
