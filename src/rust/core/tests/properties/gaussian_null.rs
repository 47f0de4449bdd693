use crate::common::*;
use sigclustr_core::Seed;
use sigclustr_core::null::{Gaussian, NullModel};
use sigclustr_core::statistic::Search;

const COUNT: usize = 12;
const DRAWS: u64 = 4000;

/// Functions of X X' that between them see its diagonal, its corners and its overall shape.
fn features(rows: &Rows, replicate: u64) -> [f64; 6] {
    let (first, last) = (&rows[0], &rows[COUNT - 1]);
    let search = Search::KMeans { k: 2, starts: 1 };
    let split =
        search.partition(&points::<f64>(rows), &mut Seed::fixed(3).stream(replicate), &run());
    [
        dot(first, first),
        dot(last, last),
        dot(first, last),
        dot(&rows[COUNT - 2], last),
        rows.iter().flat_map(|a| rows.iter().map(|b| dot(a, b).powi(2))).sum(),
        split.unwrap().index,
    ]
}

fn agrees_with_a_plain_draw(null: &dyn NullModel, variances: &[f64]) -> bool {
    let mut rng = rng(1);
    let ours: Vec<_> = (0..DRAWS).map(|i| features(&draw(null, i), i)).collect();
    let plain: Vec<_> = (0..DRAWS)
        .map(|i| features(&gaussian_rows(COUNT, variances, &mut rng), DRAWS + i))
        .collect();
    let column = |draws: &[[f64; 6]], j: usize| draws.iter().map(|values| values[j]).collect();
    (0..6).all(|j| same_distribution(column(&ours, j), column(&plain, j)))
}

fn spiked(spikes: &[f64], noise_columns: usize) -> Vec<f64> {
    spikes.iter().copied().chain(std::iter::repeat_n(2.0, noise_columns)).collect()
}

#[test]
fn the_reduced_draw_matches_a_plain_draw_with_noise_columns_above_at_and_below_n() {
    for noise_columns in [60, COUNT + 1, COUNT, COUNT - 1, 4, 1, 0] {
        let variances = spiked(&[9.0, 4.0], noise_columns);
        let null = Gaussian::reduced(COUNT, &variances).unwrap();
        assert!(agrees_with_a_plain_draw(&null, &variances), "{noise_columns} noise columns");
    }
}

#[test]
fn the_reduced_draw_handles_any_spectrum() {
    for variances in
        [spiked(&[], 30), spiked(&[0.0, 0.5, 0.0, 7.0], 5), spiked(&[5.0; 20], 3), vec![3.0]]
    {
        assert!(agrees_with_a_plain_draw(
            &Gaussian::reduced(COUNT, &variances).unwrap(),
            &variances
        ));
    }
}

#[test]
fn the_full_draw_matches_a_plain_draw() {
    let variances = spiked(&[9.0, 0.0], 20);
    assert!(agrees_with_a_plain_draw(&Gaussian::full(COUNT, &variances).unwrap(), &variances));
}

#[test]
fn the_comparison_notices_one_missing_degree_of_freedom() {
    let null = Gaussian::reduced(COUNT, &spiked(&[], COUNT - 1)).unwrap();
    assert!(!agrees_with_a_plain_draw(&null, &spiked(&[], COUNT)));
}

#[test]
fn the_width_of_a_replicate_does_not_grow_with_the_features() {
    let null = Gaussian::reduced(COUNT, &spiked(&[9.0, 4.0], 100_000)).unwrap();
    assert_eq!(draw(&null, 0)[0].len(), 2 + COUNT);
}

#[test]
fn impossible_spectra_are_errors() {
    for variances in [vec![], vec![0.0], vec![1.0, -1.0], vec![1.0, f64::NAN], vec![f64::INFINITY]]
    {
        assert!(Gaussian::reduced(COUNT, &variances).is_err());
    }
}
