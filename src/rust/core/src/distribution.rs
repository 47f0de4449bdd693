//! The standard normal distribution.

use std::f64::consts::{SQRT_2, TAU};

pub fn normal_below(z: f64) -> f64 {
    libm::erfc(-z / SQRT_2) / 2.0
}

/// By Newton's method on the logarithm, which is concave, so that no step overshoots.
pub fn normal_quantile(p: f64) -> f64 {
    if p > 0.5 {
        return -normal_quantile(1.0 - p);
    }
    let mut z = -(-2.0 * (2.0 * p).ln()).sqrt();
    while z > -38.0 {
        let (below, density) = (normal_below(z), (-z * z / 2.0).exp() / TAU.sqrt());
        let step = (p / below).ln() * below / density;
        z += step;
        if step < 1e-8 {
            break;
        }
    }
    z
}
