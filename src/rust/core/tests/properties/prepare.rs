//! The preparation's pieces against their definitions.

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use sigclustr_core::Samples;
use sigclustr_core::linalg::factored::{Entry, Factored};
use sigclustr_core::linalg::points::Points;
use sigclustr_core::prepare::Design;
use sigclustr_core::prepare::counts::{Counts, Logs};
use sigclustr_core::prepare::depth::{self, Position, shortfalls};
use sigclustr_core::prepare::mismatch::{Doubt, doubts};
use sigclustr_core::prepare::packed::{Cell, Packer};

use crate::common::{run, uniforms};

/// By summing over the counts of a negative binomial of size 100.
fn naive_shortfall(size: f64, rate: f64) -> f64 {
    let mean = size * rate;
    let (mut chance, mut sum) = ((1.0 + mean / 100.0).powi(-100), 0.0);
    for count in (0..20_000).map(f64::from) {
        sum += chance * (count / size).ln_1p();
        chance *= (count + 100.0) / (count + 1.0) * mean / (mean + 100.0);
    }
    rate.ln_1p() - sum
}

#[test]
fn the_shortfall_is_that_of_a_negative_binomial() {
    for size in [0.003, 0.2, 1.0, 1.7, 30.0] {
        for rate in [0.0, 0.004, 0.3, 1.0, 6.0, 200.0] {
            let at = |knot| shortfalls(knot, &[Position::of(rate)]).sum::<f32>();
            let sides = Position::of(size).sides().map(|(knot, share)| share * at(knot));
            let found = f64::from(sides[0] + sides[1]);
            let exact = naive_shortfall(size, rate);
            assert!(
                (found - exact).abs() < 1e-6 + 0.02 * exact,
                "{size}, {rate}: {found}, {exact}"
            );
        }
    }
}

fn packed(counts: impl Iterator<Item = f64>) -> Vec<u8> {
    let (mut packer, mut bytes) = (Packer::default(), Vec::new());
    counts.enumerate().filter(|own| own.1 > 0.0).for_each(|(gene, count)| packer.push(gene, count));
    packer.finish(&mut bytes).unwrap();
    bytes
}

#[test]
fn a_few_dominant_genes_do_not_move_the_depths() {
    let (cells, genes, noise) = (30, 500, uniforms(30 * 500, 3));
    let size = |cell: usize| (1 + cell % 5) as f64;
    let count = |cell: usize, gene: usize| match gene {
        0..5 => size(cell) * [1e3, 1e5][cell % 2],
        _ => (size(cell) * (90.0 + 20.0 * noise[cell * genes + gene])).round(),
    };
    let of = |cell: usize| (0..genes).map(move |gene| count(cell, gene));
    let bytes: Vec<_> = (0..cells).map(|cell| packed(of(cell))).collect();
    let all: Vec<Cell<'_>> = bytes.iter().map(|bytes| Cell(bytes)).collect();
    let unit = (0..cells).flat_map(of).sum::<f64>() / (0..cells).map(size).sum::<f64>();
    for (cell, depth) in depth::of_cells(&all, genes, &run()).unwrap().into_iter().enumerate() {
        assert!((depth / (unit * size(cell)) - 1.0).abs() < 0.01);
    }
}

/// The columns of `y` less their least-squares fit by those of `x`, and the coefficients.
fn regress(y: &Mat<f64>, x: &Mat<f64>) -> (Mat<f64>, Mat<f64>) {
    let coefficients = x.qr().solve_lstsq(y);
    (y - x * &coefficients, coefficients)
}

/// Three batches and two covariates, with the model matrix. The design also gets a third covariate
/// that the others determine.
fn study(count: usize) -> (Design, Mat<f64>) {
    let codes: Vec<usize> = (0..count).map(|sample| 7 * (sample % 5 / 2)).collect();
    let mut covariates = uniforms(2 * count, 1);
    let entry = |sample: usize, column: usize| match column {
        0..3 => f64::from(codes[sample] == 7 * column),
        _ => covariates[(column - 3) * count + sample],
    };
    let model = Mat::from_fn(count, 5, entry);
    covariates.extend((0..count).map(|sample| model[(sample, 0)] - 2.0 * model[(sample, 4)]));
    let rows: Vec<usize> = (0..count).collect();
    (Design::new(&codes, Some(Samples::new(&covariates, count, &rows))), model)
}

#[test]
fn a_design_is_removed_as_by_least_squares() {
    let ((design, model), values) = (study(30), uniforms(30 * 19, 2));
    let (residuals, coefficients) =
        regress(&Mat::from_fn(30, 19, |i, j| values[19 * i + j]), &model);
    let mut points = Points::from_fn(30, 19, |i, j| values[19 * i + j]).unwrap();
    let effects = design.remove(&mut points, &run()).unwrap();
    assert!((points.matrix().transpose() - residuals).norm_max() < 1e-12);
    let effects = effects.matrix().transpose();
    let difference =
        (effects.row(2) - effects.row(0)) - (coefficients.row(2) - coefficients.row(0));
    assert!(difference.norm_max() < 1e-12);
}

#[test]
fn a_sparse_matrix_less_its_design_multiplies_as_the_dense_one() {
    let (count, width) = (700, 37);
    let ((design, model), values) = (study(count), uniforms(count * width, 2));
    let value = |i: usize, j: usize| (values[width * i + j] - 0.7).max(0.0);
    let write = |(): &mut (), sample: usize, room: &mut [Entry]| {
        let seen = (0..width).filter(|&at| value(sample, at) > 0.0);
        room.iter_mut().zip(seen).fold(0, |used, (slot, at)| {
            *slot = (at as u32, value(sample, at) as f32);
            used + 1
        })
    };
    let mut matrix = Factored::new(count, width, write, &run()).unwrap();
    let effects = design.remove_factored(&mut matrix, &run()).unwrap();
    let mut dense = Points::from_fn(count, width, value).unwrap();
    assert!(
        (effects.matrix() - design.remove(&mut dense, &run()).unwrap().matrix()).norm_max() < 1e-6
    );

    let (residuals, _) = regress(&Mat::from_fn(count, width, value), &model);
    let vectors = Points::from_fn(20, width, |i, j| values[20 * j + i] as f32).unwrap();
    let wide = |points: Points<f32>| {
        Mat::from_fn(points.width(), points.count(), |i, j| f64::from(points.coordinates(j)[i]))
    };
    let product = &residuals * Mat::from_fn(width, 20, |j, i| values[20 * j + i]);
    for (found, exact) in [
        (matrix.dense(&run()), residuals.transpose().to_owned()),
        (matrix.times(&vectors, &run()), product.clone()),
        (matrix.square_times(&vectors, &run()), residuals.transpose() * &product),
    ] {
        assert!((wide(found.unwrap()) - &exact).norm_max() < 1e-5 * exact.norm_max());
    }
    assert!(
        (matrix.squares(&run()).unwrap().0.iter().sum::<f64>() / residuals.squared_norm_l2() - 1.0)
            .abs()
            < 1e-6
    );
}

#[test]
fn logs_and_the_choice_of_genes_follow_their_formulas() {
    let (cells, genes) = (40, 60);
    let ((design, model), noise) = (study(cells), uniforms(cells * genes, 4));
    // The first genes are too rare to be chosen.
    let count = |cell: usize, gene: usize| {
        let seen = gene >= 3 || cell < 4;
        f64::from(seen) * (noise[cell * genes + gene].powi(3) * (2 + gene * 7 % 23) as f64).round()
    };
    let of = |cell: usize| (0..genes).map(move |gene| count(cell, gene));
    let bytes: Vec<Vec<u8>> = (0..cells).map(|cell| packed(of(cell))).collect();
    // Halfway from shallow to deep. The ten cells of middle depth are 1, 5, 9 and so on.
    let depths: Vec<f64> = (0..cells)
        .map(|cell| match cell % 8 {
            1 | 5 => 2e5,
            0 | 2 | 4 => 7e4,
            _ => 8e5,
        })
        .collect();
    let middle: Vec<f64> =
        (1..cells).step_by(4).flat_map(of).filter(|&count| count > 0.0).collect();
    let usual = (middle.iter().map(|count| count.ln()).sum::<f64>() / middle.len() as f64).exp();
    assert!(usual > 2.0);
    let size = |cell: usize| (usual / 2.0).sqrt() * depths[cell] / 2e5;
    let log = |count: f64, cell: usize| (count.max(0.0) / size(cell)).ln_1p();
    let batch = |cell: usize| (0..cells).filter(move |other| other % 5 / 2 == cell % 5 / 2);
    let (residuals, _) = regress(&Mat::from_fn(cells, genes, |i, j| log(count(i, j), i)), &model);
    let counting = |gene: usize| -> f64 {
        let own = |cell: usize| {
            let (count, freedom) = (count(cell, gene), 1.0 - 1.0 / batch(cell).count() as f64);
            freedom * count * (log(count, cell) - log(count - 1.0, cell)).powi(2)
        };
        (0..cells).map(own).sum()
    };
    let excess = |gene: usize| residuals.col(gene).squared_norm_l2() - counting(gene);
    let mut best: Vec<usize> = (3..genes).collect();
    best.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
    best.truncate(20);
    best.sort_unstable();

    let all: Vec<Cell<'_>> = bytes.iter().map(|bytes| Cell(bytes)).collect();
    let logs = Logs::new(Counts { cells: &all, depths: &depths, features: genes }, &design);
    let chosen = |wanted| logs.variable_genes(wanted, &run()).unwrap();
    assert_eq!(chosen(99)[0].index, 3);
    let scale = |gene: usize| (0.1 * cells as f64 / counting(gene)).powf(0.25).min(1.0);
    for (gene, &index) in chosen(20).iter().zip(&best) {
        assert!(gene.index == index && (f64::from(gene.scale) - scale(index)).abs() < 1e-5);
    }
    let found = logs.of_genes(&chosen(20), &run()).unwrap().dense(&run()).unwrap();
    for (cell, place) in (0..cells).zip((0..20).cycle()) {
        let total: f64 = batch(cell).map(|other| count(other, best[place])).sum();
        let shortfall = naive_shortfall(size(cell), total / batch(cell).map(size).sum::<f64>());
        let unscaled = f64::from(found.coordinates(cell)[place]) / scale(best[place]);
        let error = unscaled - log(count(cell, best[place]), cell);
        assert!((error - shortfall).abs() < 0.02 * shortfall);
    }
}

#[test]
fn a_cluster_is_doubted_if_its_batches_lie_much_further_apart_than_the_others() {
    let with_step = |shifts: &[f64], step: f64| {
        let (count, rows) = (40 * shifts.len(), (0..40 * shifts.len()).collect::<Vec<_>>());
        let batch: Vec<usize> = rows.iter().map(|row| row % 2).collect();
        let cluster: Vec<usize> = rows.iter().map(|row| row / 40).collect();
        let moved = |(row, noise): (usize, &f64)| {
            noise + batch[row] as f64 * shifts[cluster[row]] + step * cluster[row] as f64
        };
        let places: Vec<f64> = uniforms(count, 1).iter().enumerate().map(moved).collect();
        doubts(Samples::new(&places, count, &rows), &batch, &cluster, &run()).unwrap()
    };
    let found = |shifts: &[f64]| with_step(shifts, 0.0);
    let doubt = |cluster, contradicted| [Doubt { cluster, batches: [0, 1], contradicted }];
    assert_eq!(found(&[3.0, 9.0, 2.0]), doubt(1, true));
    assert_eq!(found(&[3.0]), doubt(0, false));
    // A small shift is no second type where the types lie far apart.
    assert_eq!(found(&[0.1, 0.6, 0.1]), doubt(1, true));
    assert_eq!(with_step(&[0.1, 0.6, 0.1], 50.0), []);
    assert_eq!(with_step(&[0.1, 2.0, 0.1], 50.0), doubt(1, true));
    for harmless in [[3.0, 5.0, 2.0].as_slice(), &[0.0, 0.1], &[0.0]] {
        assert_eq!(found(harmless), []);
    }
}
