use crate::common::*;
use sigclustr_core::Seed;
use sigclustr_core::null::{NullModel, Rotation, Subgroup};
use sigclustr_core::simulate::{Job, simulate};
use sigclustr_core::spectrum::sample::eigenvalues;
use sigclustr_core::statistic::Search;

fn column(rows: &Rows, j: usize) -> Vec<f64> {
    rows.iter().map(|row| row[j]).collect()
}

#[test]
fn a_reduced_replicate_is_centred_and_has_exactly_the_eigenvalues() {
    for (count, rank) in [(2, 1), (5, 4), (17, 16), (18, 17), (70, 69), (70, 3), (500, 33)] {
        let eigenvalues: Vec<f64> = (1..=rank).map(|j| 50.0 / j as f64).collect();
        let rows = draw(&Rotation::reduced(count, &eigenvalues).unwrap(), 0);
        for (a, &eigenvalue) in eigenvalues.iter().enumerate() {
            assert!(column(&rows, a).iter().sum::<f64>().abs() < 1e-5 * count as f64);
            for b in 0..rank {
                let covariance = dot(&column(&rows, a), &column(&rows, b)) / (count - 1) as f64;
                assert!((covariance - if a == b { eigenvalue } else { 0.0 }).abs() < 1e-4);
            }
        }
    }
}

/// Gram-Schmidt on centred Gaussian columns.
fn plain_frame(count: usize, seed: u64) -> Rows {
    let mut columns = vec![vec![1.0 / (count as f64).sqrt(); count]];
    for mut next in gaussian_rows(count - 1, &vec![1.0; count], &mut rng(seed)) {
        for earlier in &columns {
            let overlap = dot(&next, earlier);
            next.iter_mut().zip(earlier).for_each(|(value, other)| *value -= overlap * other);
        }
        let length = dot(&next, &next).sqrt();
        columns.push(next.iter().map(|value| value / length).collect());
    }
    (0..count).map(|i| column(&columns, i)[1..].to_vec()).collect()
}

#[test]
fn the_frame_is_uniform() {
    for count in [4, 19] {
        let null = Rotation::reduced(count, &vec![1.0 / (count - 1) as f64; count - 1]).unwrap();
        let ours: Vec<Rows> = (0..4000).map(|i| draw(&null, i)).collect();
        let plain: Vec<Rows> = (0..4000).map(|i| plain_frame(count, i)).collect();
        let last = count - 1;
        // The trace adds up any bias in the signs.
        let trace = |rows: &Rows| (0..last).map(|j| rows[j + 1][j]).sum::<f64>();
        assert!(same_distribution(
            ours.iter().map(trace).collect(),
            plain.iter().map(trace).collect()
        ));
        for (i, j) in [(0, 0), (1, 0), (last, 0), (0, last - 1), (last, last - 1), (2, 1)] {
            let entries = |frames: &[Rows]| frames.iter().map(|rows| rows[i][j]).collect();
            assert!(same_distribution(entries(&ours), entries(&plain)));
        }
    }
}

#[test]
fn a_full_replicate_has_the_mean_and_covariance_of_the_data() {
    for (count, width) in [(8, 20), (8, 8), (8, 7), (150, 3)] {
        let mut data = gaussian_rows(count, &vec![4.0; width], &mut rng(1));
        data.iter_mut().for_each(|row| row[0] += 10.0 + row[1]);
        let null = Rotation::full(Data::new(&data).samples(), &run()).unwrap();
        let (rows, mean) = (draw(&null, 0), mean_row(&data.iter().collect::<Vec<_>>()));
        assert!(squared_distance(null.mean().unwrap(), &mean) < 1e-20);
        let centred =
            |j: usize| column(&data, j).iter().map(|value| value - mean[j]).collect::<Vec<_>>();
        assert!(squared_distance(&column(&rows, 0), &centred(0)) > 1.0);
        for (a, b) in (0..width).flat_map(|a| (0..width).map(move |b| (a, b))) {
            let product = dot(&column(&rows, a), &column(&rows, b));
            assert!((product - dot(&centred(a), &centred(b))).abs() < 1e-5 * count as f64);
        }
    }
}

fn subgroup(data: &Data) -> Subgroup {
    Subgroup::new(data.samples(), Seed::fixed(2), &run()).unwrap()
}

#[test]
fn a_replicate_of_the_subgroup_is_centred_and_has_the_eigenvalues_of_the_data() {
    for count in [3, 16, 17, 64, 65, 100, 127] {
        let data = Data::new(&gaussian_rows(count, &[3.0; 130], &mut rng(1)));
        let (null, own) = (subgroup(&data), gram_values(&data));
        let rows = draw(&null, 0);
        let drawn = faer::Mat::from_fn(count, count, |i, j| rows[i][j] * null.unit());
        let own = faer::Mat::from_fn(count, count, |i, j| own[i * count + j]);
        let rounding = 1e-5 * own.norm_max();
        assert!((&drawn - drawn.transpose()).norm_max() < rounding);
        assert!(drawn.row_iter().all(|row| row.sum().abs() < rounding));
        assert!(count == 3 || (&drawn - &own).norm_max() > 0.1 * own.norm_max());
        let values = |m: &faer::Mat<f64>| m.self_adjoint_eigenvalues(faer::Side::Lower).unwrap();
        assert!(values(&drawn).iter().zip(values(&own)).all(|(a, b)| (a - b).abs() < rounding));
    }
}

#[test]
fn the_subgroup_gives_the_null_of_all_rotations_whatever_the_data() {
    let shapes: [fn(usize) -> f64; 3] = [
        |_| 0.0,
        |sample| if sample < 32 { 8.0 } else { 0.0 },
        |sample| 30.0 * f64::from(sample == 0),
    ];
    for (count, k) in [(64, 2), (75, 3)] {
        for shift in shapes {
            let mut rows = gaussian_rows(count, &[1.0; 80], &mut rng(1));
            rows.iter_mut().enumerate().for_each(|(sample, row)| row[0] += shift(sample));
            let data = Data::new(&rows);
            let indices = |null| {
                let search = Box::new(Search::KMeans { k, starts: 2 });
                let job = Job { null, statistics: [search as Box<_>].into(), seed: Seed::fixed(3) };
                simulate(&[job], 0..4000, &run()).unwrap().remove(0)
            };
            let values = eigenvalues(data.samples(), None, &run()).unwrap();
            let all = indices(Box::new(Rotation::reduced(count, &values).unwrap()));
            assert!(same_distribution(indices(Box::new(subgroup(&data))), all));
        }
    }
}
