use crate::common::*;
use sigclustr_core::spectrum::binned::Binned;
use sigclustr_core::spectrum::sample::{SharedGram, eigenvalues, products};
use sigclustr_core::spectrum::{noise, threshold};

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

#[test]
fn the_noise_is_the_squared_mad_for_any_size_and_any_ties() {
    let shapes: [fn(usize, f64) -> f64; 8] = [
        |_, value| value,
        |_, value| value.round(),
        |_, value| (value - 0.5).max(0.0),
        |_, value| value.signum(),
        // Sorted entries are the worst case for a bracket from a sample.
        |position, _| position as f64,
        // For bins: entries far outside their range, no range at all, and one of few digits.
        |position, value| if position < 1500 { 1e6 * (3.0 + value) } else { value },
        |position, value| if position < 1500 { value } else { 0.0 },
        |_, value| 1e15 + value,
    ];
    for (count, width) in [(2, 1), (3, 5), (64, 64), (65, 65), (9000, 1), (2, 9000), (300, 700)] {
        for shape in shapes {
            let mut rows = gaussian_rows(count, &vec![1.0; width], &mut rng(1));
            rows.iter_mut().flatten().enumerate().for_each(|(i, value)| *value = shape(i, *value));
            let data = Data::new(&rows);
            let binned = Binned::new(data.samples(), &run()).unwrap();
            for subset in [(0..count).collect(), (0..count).rev().step_by(3).collect(), vec![1, 0]]
            {
                let entries: Vec<f64> = subset.iter().flat_map(|&row| rows[row].clone()).collect();
                let centre = median(entries.clone());
                let mad = median(entries.iter().map(|value| (value - centre).abs()).collect());
                let expected = (1.4826 * mad).powi(2);
                assert_eq!(noise::variance(data.subset(&subset), false, &run()).unwrap(), expected);
                assert_eq!(binned.variance(&subset).unwrap(), expected);
            }
        }
    }
}

#[test]
fn eigenvalues_have_the_trace_and_norm_of_the_covariance() {
    for (count, width) in [(2, 1), (10, 3), (10, 10), (60, 2100), (2100, 60)] {
        let rows = gaussian_rows(count, &vec![2.0; width], &mut rng(1));
        let mean = mean_row(&rows.iter().collect::<Vec<_>>());
        let centred: Rows =
            rows.iter().map(|row| row.iter().zip(&mean).map(|(v, m)| v - m).collect()).collect();
        let product = |a: &Vec<f64>, b: &Vec<f64>| dot(a, b) / (count - 1) as f64;
        let values = eigenvalues(Data::new(&rows).samples(), None, &run()).unwrap();
        assert_eq!(values.len(), width.min(count - 1));
        assert_close(values.iter().sum(), centred.iter().map(|a| product(a, a)).sum(), 1e-10);
        let norm = centred.iter().flat_map(|a| centred.iter().map(|b| product(a, b).powi(2))).sum();
        assert_close(dot(&values, &values), norm, 1e-10);
    }
}

#[test]
fn a_shared_gram_matrix_gives_a_subset_its_own_eigenvalues_however_far_away_it_lies() {
    for offset in [0.0, 30.0, 1e9] {
        let mut rows = gaussian_rows(20, &[1.0; 30], &mut rng(1));
        // The last four lie at the mean of all, far from the others.
        rows[..8].iter_mut().for_each(|row| row[0] += offset);
        rows[8..16].iter_mut().for_each(|row| row[0] -= offset);
        let data = Data::new(&rows);
        let gram = products(data.samples(), None, &run()).unwrap();
        let distance = |(a, b): (usize, usize)| {
            rows[a].iter().zip(&rows[b]).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
        };
        let pairs = (0..20).flat_map(|a| (a + 1..20).map(move |b| (a, b)));
        let distances: Vec<f64> = pairs.map(distance).collect();
        for shared in [SharedGram::Products(&gram), SharedGram::Distances(&distances)] {
            for subset in
                [data.subset(&[6, 0, 3, 2, 7]), data.subset(&[19, 16, 17]), data.samples()]
            {
                let own = eigenvalues(subset, None, &run()).unwrap();
                let products = products(subset, Some(shared), &run()).ok();
                for (shared, own) in eigenvalues(subset, products, &run()).unwrap().iter().zip(own)
                {
                    assert_close(*shared, own, 1e-9);
                }
            }
        }
    }
}

#[test]
fn the_soft_threshold_is_the_best_point_of_the_grid() {
    for spike in [3.0, 20.0, 60.0, 500.0] {
        let mut sample: Vec<f64> = (0..200).map(|i| (11.0 - 0.3 * f64::from(i)).max(0.0)).collect();
        sample[0] += spike;
        let total = |tau: f64| sample.iter().map(|value| (value - tau).max(1.0)).sum::<f64>();
        let (mut low, mut high) = (0.0, sample[0]);
        for _ in 0..100 {
            let middle = (low + high) / 2.0;
            *(if total(middle) > sample.iter().sum() { &mut low } else { &mut high }) = middle;
        }
        let share = |tau: &f64| (sample[0] - tau) / total(*tau);
        let grid = (0..100).map(|step| low * f64::from(step) / 100.0);
        let best = grid.max_by(|a, b| share(a).total_cmp(&share(b))).unwrap();
        assert_close(threshold::soft(&sample, 1.0), best, 1e-10);
    }
    assert_eq!(threshold::soft(&[5.0, 2.0], 1.0), 0.0);
    assert_eq!(threshold::soft(&[2.0, 0.5, 0.0], 1.0), 0.0);
}

#[test]
fn large_matrices_have_the_eigenvalues_of_a_singular_value_decomposition() {
    let full = |count, width| gaussian_rows(count, &vec![1.0; width], &mut rng(1));
    let three_kinds = full(3, 700).into_iter().cycle().take(625).collect();
    let diagonal = (0..673).map(|i| (0..673).map(|j| f64::from(i == j)).collect()).collect();
    for rows in [full(600, 610), full(800, 769), three_kinds, diagonal] {
        let (data, mean) = (Data::new(&rows), mean_row(&rows.iter().collect::<Vec<_>>()));
        let on = |threads| {
            let work = |run: &_| eigenvalues(data.samples(), None, run);
            run().supervise(threads, |_| true, work).unwrap()
        };
        let centred = faer::Mat::from_fn(rows.len(), mean.len(), |i, j| rows[i][j] - mean[j]);
        let (values, mut singular) = (on(1), centred.singular_values().unwrap());
        singular.sort_by(|a, b| b.total_cmp(a));
        for (value, singular) in values.iter().zip(singular) {
            let expected = singular * singular / (rows.len() - 1) as f64;
            assert!((value - expected).abs() < 1e-12 * values[0], "{value} for {expected}");
        }
        assert_eq!(on(3), values);
    }
}
