//! The vectorised generator. Bounds are five standard errors.

use rand_distr::{Distribution, StandardNormal};
use sigclustr_core::{Seed, Simd};

fn normals(seed: Seed, replicate: u64, count: usize, simd: Simd) -> Vec<f64> {
    let mut values = vec![0.0; count];
    seed.stream(replicate).normals.fill(&mut values, simd);
    values.into_iter().map(f64::from).collect()
}

fn sample(count: usize) -> Vec<f64> {
    normals(Seed::fixed(1), 0, count, Simd::detect())
}

#[track_caller]
fn assert_mean(values: impl ExactSizeIterator<Item = f64>, mean: f64, variance: f64) {
    let count = values.len() as f64;
    let z = (values.sum::<f64>() / count - mean) / (variance / count).sqrt();
    assert!(z.abs() < 5.0, "{z} standard errors from {mean}");
}

#[test]
fn moments_are_normal() {
    let values = sample(10_000_000);
    let moments = [1.0, 0.0, 1.0, 0.0, 3.0, 0.0, 15.0, 0.0, 105.0, 0.0, 945.0, 0.0, 10395.0_f64];
    for power in 1..=6 {
        let variance = moments[2 * power] - moments[power].powi(2);
        assert_mean(values.iter().map(|v| v.powi(power as i32)), moments[power], variance);
    }
}

#[test]
fn both_tails_are_normal() {
    let values = sample(30_000_000);
    for (limit, tail) in
        [(1.0, 0.158_655_25), (3.0, 1.349_898e-3), (4.0, 3.167_124e-5), (4.5, 3.397_673e-6)]
    {
        for sign in [-1.0, 1.0] {
            assert_mean(
                values.iter().map(|v| f64::from(sign * v > limit)),
                tail,
                tail * (1.0 - tail),
            );
        }
    }
}

#[test]
fn the_distribution_is_the_library_normal() {
    let library = StandardNormal.sample_iter(crate::common::rng(1)).take(500_000).collect();
    assert!(crate::common::same_distribution(sample(500_000), library));
}

#[track_caller]
fn assert_independent(a: &[f64], b: &[f64]) {
    assert_mean(a.iter().zip(b).map(|(a, b)| a * b), 0.0, 1.0);
    assert_mean(a.iter().zip(b).map(|(a, b)| (a * a - 1.0) * (b * b - 1.0)), 0.0, 4.0);
}

#[test]
fn variates_are_independent_within_and_across_lanes_and_pairs() {
    let values = sample(2_000_000);
    for lag in [1, 2, 7, 8, 16, 255, 256, 512] {
        assert_independent(&values, &values[lag..]);
    }
}

#[test]
fn neighbouring_streams_are_independent() {
    let (seed, count) = (Seed::fixed(1), 1_000_000);
    for (other, replicate) in [(seed, 1), (Seed::fixed(2), 0), (Seed { test: 1, ..seed }, 0)] {
        assert_independent(&sample(count), &normals(other, replicate, count, Simd::detect()));
    }
    let firsts: Vec<f64> = (0..50_000).map(|i| normals(seed, i, 1, Simd::detect())[0]).collect();
    assert_independent(&firsts, &firsts[1..]);
}

#[test]
fn the_portable_path_gives_the_same_bits() {
    assert_eq!(sample(100_000), normals(Seed::fixed(1), 0, 100_000, Simd::portable()));
}
