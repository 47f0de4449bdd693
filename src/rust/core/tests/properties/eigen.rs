//! The leading eigenvectors against faer's full decomposition.

use faer::{Mat, Side};
use sigclustr_core::linalg::eigen;
use sigclustr_core::linalg::points::Points;

use crate::common::{run, uniforms};

/// `spectrum` gives the eigenvalue of each rank.
fn with_spectrum(order: usize, spectrum: impl Fn(usize) -> f64) -> Mat<f64> {
    let entries = uniforms(order * order, order as u32);
    let frame = Mat::from_fn(order, order, |i, j| entries[i * order + j] - 0.5).qr().compute_Q();
    Mat::from_fn(order, order, |i, j| frame[(i, j)] * spectrum(j)) * frame.transpose()
}

/// The lower triangle is not passed on.
fn leading(square: &Mat<f64>, keep: usize) -> sigclustr_core::Result<(Vec<f64>, Mat<f64>)> {
    let upper = |j, i| if i <= j { square[(i, j)] } else { 7.0 };
    eigen::leading(Points::from_fn(square.nrows(), square.nrows(), upper)?, keep, &run())
}

#[track_caller]
fn check(square: &Mat<f64>) {
    let order = square.nrows();
    let exact = square.self_adjoint_eigenvalues(Side::Upper).unwrap();
    let size = exact[order - 1].max(-exact[0]);
    for keep in [1, 20, 24, 35] {
        let (values, vectors) = leading(square, keep).unwrap();
        assert_eq!([values.len(), vectors.ncols()], [keep.min(order); 2]);
        for (at, (&value, exact)) in values.iter().zip(exact.iter().rev()).enumerate() {
            if value == 0.0 {
                assert!(*exact <= 1e-15 * order.max(16) as f64 * size, "{order}: {exact} is lost");
                continue;
            }
            let vector = vectors.col(at);
            assert!((value - exact).abs() < 2e-13 * size, "{order}: {value} against {exact}");
            let residual = ((square * vector - vector * value) / size).norm_l2();
            assert!(residual < 2e-13, "{order}: vector {at} misses by {residual}");
            let mut products = vectors.subcols(0, at + 1).transpose() * vector;
            products[at] -= 1.0;
            assert!(products.norm_max() < 2e-13, "{order}: vector {at} is not orthonormal");
        }
    }
}

#[test]
fn separate_zero_and_negative_eigenvalues() {
    for order in [1, 2, 10, 20, 21, 31, 32, 33, 100, 129, 400] {
        check(&with_spectrum(order, |rank| 1e-100 / (1 + rank) as f64));
        check(&with_spectrum(order, |rank| 1e100 * (3.0 - rank as f64).max(0.0)));
        check(&with_spectrum(order, |rank| 6.0 - rank as f64));
        check(&Mat::zeros(order, order));
    }
    check(&with_spectrum(610, |rank| 1.0 / (1 + rank) as f64));
}

#[test]
fn close_and_repeated_eigenvalues() {
    for order in [21, 50, 130] {
        for gap in [0.0, 1e-15, 1e-12, 1e-9, 1e-8, 3e-8, 1e-7, 1e-5] {
            check(&with_spectrum(order, |rank| 1.0 - gap * rank as f64));
            check(&with_spectrum(order, |rank| 1.0 / (1 + rank / 3) as f64 + gap * rank as f64));
            check(&with_spectrum(order, |rank| if rank == 0 { 1.0 } else { gap / rank as f64 }));
        }
    }
}

/// They have zero pivots and blocks. The last is Wilkinson's, with pairs of close eigenvalues.
#[test]
fn matrices_that_are_tridiagonal_already() {
    for order in [21, 23, 41, 64] {
        let tridiagonal = |diagonal: &dyn Fn(f64) -> f64, beside: &dyn Fn(usize) -> f64| {
            Mat::from_fn(order, order, |i, j| match i.abs_diff(j) {
                0 => diagonal(i as f64),
                1 => beside(i.min(j)),
                _ => 0.0,
            })
        };
        check(&tridiagonal(&|row| row, &|_| 0.0));
        check(&tridiagonal(&|row| row, &|row| (row % 3) as f64));
        check(&tridiagonal(&|_| 2.0, &|_| -1.0));
        check(&tridiagonal(&|_| 0.0, &|_| 1.0));
        check(&tridiagonal(&|row| (row - (order / 2) as f64).abs(), &|_| 1.0));
    }
}

#[test]
fn entries_that_are_not_finite_are_an_error() {
    for bad in [f64::NAN, f64::INFINITY] {
        let mut square = with_spectrum(30, |rank| rank as f64);
        square[(3, 9)] = bad;
        assert!(leading(&square, 20).is_err());
    }
}
