//! The unimodal and pursuit tests' pieces against naive versions, and their tables against their
//! searches.

use crate::common::{run, uniforms};
use faer::{Mat, Side};
use sigclustr_core::linalg::sort::Ranked;
use sigclustr_core::projection::valley::Knots;
use sigclustr_core::projection::{Test, halves, null, table};
use sigclustr_core::spectrum::leading::Components;
use sigclustr_core::{Run, Samples, Seed, Simd};

#[test]
fn the_table_belongs_to_the_statistic() {
    for test in [Test::Unimodal, Test::Pursuit] {
        let (now, then) =
            (null::fingerprint(test, &run()).unwrap(), table::fingerprint(test).unwrap());
        assert!((now - then).abs() < 1e-3, "{test:?} has changed: run `make null-tables`.");
        for simd in [Simd::portable(), Simd::narrow()] {
            assert_eq!(now, null::fingerprint(test, &Run::new(simd)).unwrap());
        }
    }
}

#[test]
fn fresh_null_data_have_uniform_p_values_between_the_grid_points() {
    let sizes = [(22, 1, 20_000), (27, 3, 8000), (70, 8, 1500), (700, 1, 4000)];
    let cases = [Test::Unimodal, Test::Pursuit].map(|test| sizes.map(|size| (test, size)));
    for (test, (samples, axes, sets)) in cases.concat() {
        let run = run();
        let p = run
            .map(sets, |(), set| null::p_value(test, samples, axes, Seed::fixed(set as u32), &run));
        let p = p.unwrap();
        for level in [0.01, 0.05, 0.1] {
            let share = p.iter().filter(|&&p| p <= level).count() as f64 / sets as f64;
            let error = (level * (1.0 - level) / sets as f64).sqrt();
            assert!((share - level).abs() < 4.0 * error, "{samples}: {share} at {level}");
        }
    }
}

/// Every valley against every peak, each with its own logarithms.
fn naive_depth(x: &[f64]) -> f64 {
    let (n, mut most) = (x.len(), 0.0_f64);
    for m in [1, 2, 4, 8, 16, 32] {
        for from in (4..n).filter(|from| from + m + 5 <= n) {
            let side = |values: &[f64]| {
                let peaks = [4, 8, 14, 24, 40].into_iter().flat_map(|k| values.windows(k + 1));
                let deviance = |peak: &[f64]| {
                    let (m, wm) = (m as f64, x[from + m] - x[from]);
                    let (k, wk) = (peak.len() as f64 - 1.0, peak[peak.len() - 1] - peak[0]);
                    let t = (wm + wk) / (m + k);
                    let deviance = 2.0 * (m * (t * m / wm).ln() + k * (t * k / wk).ln());
                    if wk / k < wm / m { deviance } else { 0.0 }
                };
                peaks.map(deviance).fold(0.0, f64::max)
            };
            most = most.max(side(&x[..=from]).min(side(&x[from + m..])));
        }
    }
    most.sqrt()
}

#[test]
fn the_deepest_valley_is_that_of_the_definition() {
    for (count, word) in (10..=64).zip(0..) {
        let gap = f64::from(word % 3) / 4.0;
        let apart = |value: &f64| (value + if *value > 0.4 { gap } else { 0.0 }) as f32;
        let mut sorted: Vec<f32> = uniforms(count, word).iter().map(apart).collect();
        sorted.sort_by(f32::total_cmp);
        let mut values = Ranked::with_room(count).unwrap();
        values.fill(&sorted);
        let found = Knots::new(count).deepest(&mut values, &(f32::MIN..=f32::MAX), &run());
        let expected = naive_depth(&sorted.iter().map(|&x| f64::from(x)).collect::<Vec<_>>());
        let depth = found.map_or(0.0, |cut| cut.strength);
        assert!((depth - expected).abs() < 5e-3, "{count}: {depth} against {expected}");
    }
}

#[test]
fn the_tightest_halves_are_those_of_the_definition() {
    let scatter = |x: &[f64]| {
        let mean = x.iter().sum::<f64>() / x.len() as f64;
        (mean, x.iter().map(|x| (x - mean).powi(2)).sum::<f64>())
    };
    for (count, word) in (14..60).zip(0..) {
        let mut x: Vec<f64> =
            uniforms(count, word).iter().map(|u| u.powi(word as i32 % 9 + 1)).collect();
        x.sort_by(f64::total_cmp);
        let (mean, total) = scatter(&x);
        let line: Vec<f32> =
            x.iter().map(|x| ((x - mean) / (total / count as f64).sqrt()) as f32).collect();
        let strength = |k: usize| {
            let index = (scatter(&x[..k]).1 + scatter(&x[k..]).1) / total;
            (count as f64).sqrt() * ((1.0 - 2.0 / std::f64::consts::PI).ln() - index.ln())
        };
        let best = (7..=count - 7).map(strength).fold(f64::MIN, f64::max);
        let found =
            |least, allowed| halves::tightest(&line, least, &allowed).map(|cut| cut.strength);
        assert!((found(7, f32::MIN..=f32::MAX).unwrap() - best).abs() < 1e-4);
        let last = line[count - 7]..=line[count - 6];
        assert!((found(6, last.clone()).unwrap() - strength(count - 6)).abs() < 1e-4);
        assert!(found(7, last).is_none());
    }
}

#[test]
fn leading_components_are_the_covariances_eigenvectors() {
    // By both routes and from both sides; the last has a rank of 3.
    let cases = [(30, 50, 1.0), (50, 8, 1.0), (420, 500, 1.0), (500, 420, 1.0), (450, 410, 0.0)];
    for (n, d, noise) in cases {
        let (left, right, entries) = (uniforms(3 * n, 1), uniforms(3 * d, 2), uniforms(n * d, 3));
        let entry = |i: usize, j: usize| {
            let term = |k: usize| (4 + 4 * k) as f64 * left[3 * i + k] * (right[3 * j + k] - 0.5);
            (0..3).map(term).sum::<f64>() + noise * entries[j * n + i]
        };
        let values: Vec<f64> = (0..n * d).map(|at| entry(at % n, at / n)).collect();
        let rows: Vec<usize> = (0..n).collect();
        let samples = Samples::new(&values, n, &rows);
        let found = Components::of_samples(samples, 20, &run()).unwrap();
        let means = samples.means();
        let centred = Mat::from_fn(n, d, |i, j| entry(i, j) - means[j]);
        let exact = (centred.transpose() * &centred).self_adjoint_eigenvalues(Side::Lower).unwrap();
        assert_eq!(found.variances.len(), if noise > 0.0 { d.min(20) } else { 3 });
        for (axis, variance) in found.variances.iter().enumerate() {
            let tolerance = if axis < 3 { 1e-5 } else { 1e-2 };
            assert!((variance * (n - 1) as f64 / exact[d - 1 - axis] - 1.0).abs() < tolerance);
        }
        let projected = &centred * found.loadings.matrix().subcols(0, 3);
        let error = (&projected - found.scores.matrix().subcols(0, 3)).norm_l2();
        assert!(error < 1e-3 * projected.norm_l2());
    }
}
