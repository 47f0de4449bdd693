use crate::common::*;
use rand::RngExt;
use sigclustr_core::Seed;
use sigclustr_core::spectrum::sample::products;
use sigclustr_core::statistic::index::cluster_index;
use sigclustr_core::statistic::{Partition, Search};

/// Shapes on both sides of a lane's width. Odd cases are rounded, to make ties and duplicates.
fn case(number: u64) -> Rows {
    let mut rng = rng(number);
    let (count, width) = (rng.random_range(8..40), [1, 2, 15, 16, 17, 50][number as usize / 2 % 6]);
    let mut rows = gaussian_rows(count, &vec![9.0; width], &mut rng);
    if number % 2 == 1 {
        rows.iter_mut().flatten().for_each(|value| *value = value.round());
    }
    rows
}

fn partition(rows: &Rows, search: Search, replicate: u64) -> Partition {
    let centred = Data::new(rows).samples().centred(&run()).unwrap();
    search.partition(&centred, &mut Seed::fixed(1).stream(replicate), &run()).unwrap()
}

#[test]
fn the_index_of_given_labels_is_the_formula() {
    for number in 0..24 {
        let rows = case(number);
        let labels: Vec<usize> =
            (0..rows.len()).map(|i| i * i % 5 % 3 + usize::from(i == 1)).collect();
        for exponent in [0.0, 0.5] {
            let index = cluster_index(Data::new(&rows).samples(), &labels, exponent);
            assert_close(index, naive_index(&rows, &labels, exponent), 1e-12);
        }
    }
}

#[test]
fn k_means_ends_where_no_single_move_helps() {
    for number in 0..48 {
        let (rows, k) = (case(number), 2 + number as usize / 12);
        let Partition { labels, index } = partition(&rows, Search::KMeans { k, starts: 1 }, number);
        assert_close(index, naive_index(&rows, &labels, 0.0), 1e-10);
        let movable = |&point: &usize| labels.iter().filter(|&&l| l == labels[point]).count() > 1;
        for point in (0..rows.len()).filter(movable) {
            for cluster in 0..k {
                let mut moved = labels.clone();
                moved[point] = cluster;
                assert!(naive_index(&rows, &moved, 0.0) > index - 1e-10);
            }
        }
    }
}

#[test]
fn shared_inner_products_give_the_split_of_the_coordinates() {
    for number in (0..24).step_by(2) {
        let (rows, search) = (case(number), Search::KMeans { k: 2, starts: 3 });
        let (data, chosen) = (Data::new(&rows), (2..rows.len()).rev().collect::<Vec<_>>());
        let gram = products(data.subset(&chosen), None, &run()).unwrap();
        let labels = |shared| {
            let mut stream = Seed::fixed(1).stream(number);
            search
                .partition_samples(data.subset(&chosen), shared, &mut stream, &run())
                .unwrap()
                .labels
        };
        assert_eq!(labels(Some(&gram)), labels(None));
    }
}

#[test]
fn many_starts_find_the_best_of_all_splits() {
    let rows = gaussian_rows(11, &[1.0; 6], &mut rng(1));
    let split = |mask: usize| (0..11).map(|i| mask >> i & 1).collect::<Vec<_>>();
    let best = (1..1 << 10).map(|mask| naive_index(&rows, &split(mask), 0.0)).fold(1.0, f64::min);
    assert_close(partition(&rows, Search::KMeans { k: 2, starts: 200 }, 0).index, best, 1e-12);
}

#[test]
fn single_precision_gives_the_index_of_its_labels() {
    let rows = gaussian_rows(3000, &[1.0; 40], &mut rng(1));
    let search = Search::KMeans { k: 2, starts: 1 };
    let found =
        search.partition(&points::<f32>(&rows), &mut Seed::fixed(1).stream(0), &run()).unwrap();
    assert_close(1.0 - found.index, 1.0 - naive_index(&rows, &found.labels, 0.0), 1e-5);
}

#[test]
fn duplicates_never_make_an_empty_cluster() {
    let mut rows = vec![vec![1.0, 2.0]; 50];
    rows[17] = vec![3.0, 2.0];
    let labels = partition(&rows, Search::KMeans { k: 2, starts: 1 }, 0).labels;
    assert_eq!(labels.iter().filter(|&&label| label == labels[17]).count(), 1);
    let equal = points::<f64>(&vec![vec![0.0]; 5]);
    let search = Search::KMeans { k: 2, starts: 1 };
    assert!(search.partition(&equal, &mut Seed::fixed(1).stream(0), &run()).is_err());
}

#[test]
fn the_weighted_search_takes_the_best_cut_along_the_first_component() {
    for number in (0..48).step_by(2) {
        let rows = case(number);
        let mean = mean_row(&rows.iter().collect::<Vec<_>>());
        let centred = faer::Mat::from_fn(rows.len(), mean.len(), |i, j| rows[i][j] - mean[j]);
        let scores = centred.thin_svd().unwrap().U().col(0).to_owned();
        let cut = |at: &f64| scores.iter().map(|score| usize::from(score > at)).collect::<Vec<_>>();
        let cuts = scores.iter().map(cut).filter(|labels| labels.contains(&1));
        let best = cuts.map(|labels| naive_index(&rows, &labels, 0.5)).fold(1.0, f64::min);
        let search = Search::Weighted { exponent: 0.5 };
        let found = partition(&rows, search, 0);
        assert_close(found.index, best, 1e-9);
        assert_close(naive_index(&rows, &found.labels, 0.5), best, 1e-9);
        let single = search.partition(&points::<f32>(&rows), &mut Seed::fixed(1).stream(0), &run());
        assert_close(single.unwrap().index, best, 1e-4);
    }
}
