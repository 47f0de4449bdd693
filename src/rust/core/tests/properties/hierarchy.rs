use crate::common::*;
use rand::RngExt;
use sigclustr_core::hierarchy::Linkage::{self, *};
use sigclustr_core::hierarchy::tree::Tree;
use sigclustr_core::hierarchy::{Metric, distance};
use sigclustr_core::linalg::points::Points;
use sigclustr_core::statistic::index::tree_scatter;
use sigclustr_core::{Real, Run, Simd};

const LINKAGES: [Linkage; 8] =
    [WardD, WardD2, Single, Complete, Average, McQuitty, Median, Centroid];
const METRICS: [Metric; 10] = [
    Metric::Euclidean,
    Metric::Manhattan,
    Metric::Maximum,
    Metric::Minkowski(0.5),
    Metric::Minkowski(3.0),
    Metric::Minkowski(80.0),
    Metric::Canberra,
    Metric::Binary,
    Metric::Pearson,
    Metric::Spearman,
];

/// Odd cases are rounded to whole numbers, so they are full of ties, zeros and duplicates.
fn case(number: u64, width: usize) -> Rows {
    let mut rng = rng(number);
    let mut rows = gaussian_rows(rng.random_range(2..45), &vec![2.0; width], &mut rng);
    if number % 2 == 1 {
        rows.iter_mut().flatten().for_each(|value| *value = value.round());
    }
    rows
}

fn naive_distance(a: &[f64], b: &[f64], metric: Metric) -> f64 {
    let gaps = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    let used: Vec<_> = a.iter().zip(b).filter(|(a, b)| **a != 0.0 || **b != 0.0).collect();
    let share = |term: fn(&f64, &f64) -> f64| {
        used.iter().map(|(a, b)| term(a, b)).sum::<f64>() / used.len() as f64
    };
    match metric {
        Metric::Euclidean => squared_distance(a, b).sqrt(),
        Metric::Manhattan => gaps.sum(),
        Metric::Maximum => gaps.fold(0.0, f64::max),
        Metric::Minkowski(power) => gaps.map(|gap| gap.powf(power)).sum::<f64>().powf(1.0 / power),
        Metric::Canberra => share(|a, b| (a - b).abs() / (a.abs() + b.abs())) * a.len() as f64,
        Metric::Binary => share(|a, b| f64::from(a * b == 0.0)),
        Metric::Pearson => 1.0 - correlation(a, b),
        Metric::Spearman => 1.0 - correlation(&ranks(a), &ranks(b)),
    }
}

fn distances<T: Real>(rows: &Rows, metric: Metric, simd: Simd) -> Vec<f64> {
    let (mut spare, mut square) = Default::default();
    distance::between_all(&points::<T>(rows), metric, &mut spare, &mut square, &Run::new(simd))
        .unwrap();
    square.condensed().unwrap().into_iter().map(Real::wide).collect()
}

#[test]
fn distances_match_their_definitions_in_both_precisions_and_on_the_portable_path() {
    for number in 0..12 {
        let rows = case(number, 14 + number as usize);
        for metric in METRICS {
            let pairs = (0..rows.len()).flat_map(|i| (i + 1..rows.len()).map(move |j| (i, j)));
            let double = distances::<f64>(&rows, metric, Simd::detect());
            let single = distances::<f32>(&rows, metric, Simd::detect());
            assert_eq!(single, distances::<f32>(&rows, metric, Simd::portable()));
            for (pair, (i, j)) in pairs.enumerate() {
                let expected = naive_distance(&rows[i], &rows[j], metric);
                assert_close(double[pair], expected, 1e-12);
                assert_close(single[pair], expected, 1e-5);
            }
        }
    }
}

fn lance_williams(linkage: Linkage, [ka, kb, ab]: [f64; 3], [a, b, k]: [f64; 3]) -> f64 {
    match linkage {
        WardD => ((a + k) * ka + (b + k) * kb - k * ab) / (a + b + k),
        WardD2 => lance_williams(WardD, [ka * ka, kb * kb, ab * ab], [a, b, k]).sqrt(),
        Single => ka.min(kb),
        Complete => ka.max(kb),
        Average => (a * ka + b * kb) / (a + b),
        McQuitty => (ka + kb) / 2.0,
        Median => (ka + kb) / 2.0 - ab / 4.0,
        Centroid => (a * ka + b * kb) / (a + b) - a * b * ab / (a + b).powi(2),
    }
}

/// Replays the merges on a naive table. Ties allow several trees, but in each of them every merge
/// joins a closest pair.
#[test]
fn every_merge_joins_a_closest_pair() {
    for (number, linkage) in (0..60).flat_map(|number| LINKAGES.map(|linkage| (number, linkage))) {
        let rows = case(number, [1, 2, 20][number as usize / 2 % 3]);
        let count = rows.len();
        let to_all = |a: &Vec<f64>| rows.iter().map(|b| squared_distance(a, b).sqrt()).collect();
        let mut table: Rows = rows.iter().map(to_all).collect();
        let mut square = Points::default();
        distance::squared_euclidean(&points::<f32>(&rows), &mut square, &run()).unwrap();
        let tree = Tree::grow(&mut square, true, linkage, &run()).unwrap();
        assert_eq!(tree.sorted_merges().len(), count - 1);
        // Inner products in single precision blur distances near zero by this much.
        let blur = if number % 2 == 0 { 2e-3 } else { 1e-4 };
        let (mut sizes, mut owner) = (vec![1.0; count], (0..count).collect::<Vec<_>>());
        for (done, merge) in tree.sorted_merges().iter().enumerate() {
            let labels = tree.cut(count - done);
            let together =
                |of: &[usize], i: usize| of.iter().map(|&l| l == of[i]).collect::<Vec<_>>();
            assert!((0..count).all(|i| together(&labels, i) == together(&owner, i)));
            let (a, b) = (merge.kept, merge.gone);
            let alive: Vec<usize> = (0..count).filter(|&k| owner[k] == k).collect();
            assert!(alive.contains(&a) && alive.contains(&b));
            let pairs = alive
                .iter()
                .flat_map(|&i| alive.iter().filter(move |&&j| j > i).map(move |&j| (i, j)));
            let least = pairs.map(|(i, j)| table[i][j]).fold(f64::INFINITY, f64::min);
            assert!(table[a][b] < least + blur, "case {number}, {linkage:?}");
            assert!((f64::from(merge.height) - table[a][b]).abs() < blur);
            for &k in alive.iter().filter(|&&k| k != a && k != b) {
                let distances = [table[k][a], table[k][b], table[a][b]];
                table[k][a] = lance_williams(linkage, distances, [sizes[a], sizes[b], sizes[k]]);
                table[a][k] = table[k][a];
            }
            sizes[a] += sizes[b];
            owner.iter_mut().filter(|owner| **owner == b).for_each(|owner| *owner = a);
        }
    }
}

#[test]
fn distances_that_are_not_finite_are_an_error() {
    for (linkage, bad) in LINKAGES.into_iter().flat_map(|l| [(l, f32::NAN), (l, f32::INFINITY)]) {
        let mut square = Points::from_fn(4, 4, |_, _| bad).unwrap();
        assert!(Tree::grow(&mut square, false, linkage, &run()).is_err());
    }
}

#[test]
fn the_scatter_of_each_node_gives_its_cluster_index() {
    let rows = gaussian_rows(5, &[1.0; 300], &mut rng(1));
    let merges = [[0, 1], [3, 4], [2, 6], [5, 7]];
    let nodes = tree_scatter(Data::new(&rows).samples(), &merges, &run()).unwrap();
    assert_close(
        nodes[3].within / nodes[3].total,
        naive_index(&rows, &[0, 0, 1, 1, 1], 0.0),
        1e-12,
    );
    assert_close(
        nodes[2].within / nodes[2].total,
        naive_index(&rows[2..].to_vec(), &[0, 1, 1], 0.0),
        1e-12,
    );
}
