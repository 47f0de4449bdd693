//! The few distributions that p-values and stopping rules need.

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

pub fn log_factorial(n: usize) -> f64 {
    libm::lgamma(n as f64 + 1.0)
}

/// The least count whose binomial chance of at most that many is `share` or more.
pub fn binomial_quantile(share: f64, trials: usize, p: f64) -> usize {
    if p <= 0.0 || p >= 1.0 {
        return if p <= 0.0 { 0 } else { trials };
    }
    let chance = |count: usize| {
        let ways = log_factorial(trials) - log_factorial(count) - log_factorial(trials - count);
        (ways + count as f64 * p.ln() + (trials - count) as f64 * (-p).ln_1p()).exp()
    };
    // Smaller counts have a chance under 1e-20 together.
    let mean = trials as f64 * p;
    let (first, mut total) = ((mean - 10.0 * mean.sqrt()).max(0.0) as usize, 0.0);
    let reached = (first..trials).find(|&count| {
        total += chance(count);
        total >= share * (1.0 - 1e-12)
    });
    reached.unwrap_or(trials)
}

/// The chance that an F variate exceeds `ratio`, by Paulson's cube-root approximation.
pub fn f_above(ratio: f64, freedom: [f64; 2]) -> f64 {
    let ([upper, lower], root) = (freedom.map(|freedom| 2.0 / (9.0 * freedom)), ratio.cbrt());
    normal_below((1.0 - upper - (1.0 - lower) * root) / (upper + lower * root * root).sqrt())
}
