//! Principal components of data that strain the centring, or the basis of the Lanczos iteration.

use faer::{Mat, Side};
use sigclustr_core::linalg::points::Points;
use sigclustr_core::spectrum::leading::Components;

use crate::common::{Data, Rows, run, uniforms};

#[test]
fn loadings_stay_orthonormal_however_the_spectrum_falls() {
    let (count, width) = (440, 410);
    let entries = uniforms(count * width, 1);
    let deviations: [fn(f64) -> f64; 6] = [
        |_| 1.0,
        |rank| if rank < 3.0 { 10.0 } else { 1.0 },
        |rank| if rank < 1.0 { 300.0 } else { 1.0 },
        |rank| 1.0 / (1.0 + rank),
        |rank| 0.9_f64.powf(rank),
        |rank| f64::from(rank < 30.0),
    ];
    for deviation in deviations {
        let entry = |i: usize, j: usize| (entries[i * width + j] - 0.5) * deviation(j as f64);
        let points = Points::from_fn(count, width, entry).unwrap();
        let found = Components::of_centred(&points, 1.0, 20, &run()).unwrap();
        let loadings = found.loadings.matrix();
        assert!((loadings.transpose() * loadings - Mat::<f64>::identity(20, 20)).norm_max() < 1e-8);
        let square = points.matrix() * points.matrix().transpose();
        let exact = square.self_adjoint_eigenvalues(Side::Lower).unwrap();
        for (variance, exact) in found.variances.iter().zip(exact.iter().rev()) {
            let ratio = variance * (count - 1) as f64 / exact;
            assert!((0.98..1.0 + 1e-8).contains(&ratio), "{ratio}");
        }
    }
}

#[test]
fn constant_features_change_no_component() {
    let (count, width) = (450, 420);
    for (varying, first) in [(0, 0), (5, 0), (30, 0), (30, 200), (100, 0), (100, 320)] {
        let entries = uniforms(count * varying, 2);
        let own = |i: usize| {
            (0..varying).map(|j| entries[i * varying + j] * (1 + j % 7) as f64).collect()
        };
        let alone: Rows = (0..count).map(own).collect();
        let pad = |row: &Vec<f64>| {
            [&vec![0.1; first], row, &vec![7.3; width - first - varying]]
                .map(|part| &part[..])
                .concat()
        };
        let variances = |rows: &Rows| {
            Components::of_samples(Data::new(rows).samples(), 20, &run()).unwrap().variances
        };
        let (found, exact) = (variances(&alone.iter().map(pad).collect()), variances(&alone));
        assert_eq!(found.len(), varying.min(20));
        for (found, exact) in found.iter().zip(exact) {
            assert!((found / exact - 1.0).abs() < 1e-2, "{varying}: {found} against {exact}");
        }
    }
}

#[test]
fn a_constant_feature_is_centred_to_exactly_zero() {
    for count in [2, 3, 17, 100, 1001] {
        let rows = vec![vec![0.1, -1e9 / 3.0, 1e-200 / 7.0]; count];
        let mut features = Points::default();
        Data::new(&rows).samples().centre_features(&mut features, &run()).unwrap();
        assert_eq!(features.matrix().norm_max(), 0.0);
    }
}
