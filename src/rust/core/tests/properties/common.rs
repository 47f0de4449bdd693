//! Naive versions and distribution tests, independent of the code under test.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use sigclustr_core::linalg::points::Points;
use sigclustr_core::null::NullModel;
use sigclustr_core::{Real, Run, Samples, Seed, Simd};

pub type Rows = Vec<Vec<f64>>;

pub fn run() -> Run {
    Run::new(Simd::detect())
}

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn gaussian_rows(count: usize, variances: &[f64], rng: &mut ChaCha8Rng) -> Rows {
    let mut entry = |variance: &f64| {
        let normal: f64 = StandardNormal.sample(rng);
        normal * variance.sqrt()
    };
    (0..count).map(|_| variances.iter().map(&mut entry).collect()).collect()
}

/// Rows in R's layout.
pub struct Data {
    values: Vec<f64>,
    rows: Vec<usize>,
}

impl Data {
    pub fn new(rows: &Rows) -> Self {
        let values = (0..rows[0].len()).flat_map(|j| rows.iter().map(move |row| row[j])).collect();
        Self { values, rows: (0..rows.len()).collect() }
    }

    pub fn samples(&self) -> Samples<'_> {
        self.subset(&self.rows)
    }

    pub fn subset<'a>(&'a self, rows: &'a [usize]) -> Samples<'a> {
        Samples::new(&self.values, self.rows.len(), rows)
    }
}

/// The inner products of the centred rows, naively.
pub fn gram_values(data: &Data) -> Vec<f64> {
    let centred = data.samples().centred(&run()).unwrap();
    let pairs = data.rows.iter().flat_map(|&a| data.rows.iter().map(move |&b| (a, b)));
    pairs.map(|(a, b)| dot(centred.coordinates(a), centred.coordinates(b))).collect()
}

pub fn points<T: Real>(rows: &Rows) -> Points<T> {
    Points::from_fn(rows.len(), rows[0].len(), |i, j| T::of(rows[i][j])).unwrap()
}

/// A replicate in the data's units.
pub fn draw(null: &dyn NullModel, replicate: u64) -> Rows {
    let (mut out, mut spare) = Default::default();
    null.draw(&mut Seed::fixed(7).stream(replicate), &mut out, &mut spare, &run()).unwrap();
    let row = |i| out.coordinates(i).iter().map(|&value| f64::from(value) * null.unit()).collect();
    (0..out.count()).map(row).collect()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum()
}

pub fn mean_row(rows: &[&Vec<f64>]) -> Vec<f64> {
    let mean = |j| rows.iter().map(|row: &&Vec<f64>| row[j]).sum::<f64>() / rows.len() as f64;
    (0..rows[0].len()).map(mean).collect()
}

pub fn naive_index(rows: &Rows, labels: &[usize], exponent: f64) -> f64 {
    let overall = mean_row(&rows.iter().collect::<Vec<_>>());
    let (mut within, mut total) = (0.0, 0.0);
    for cluster in 0..=*labels.iter().max().unwrap() {
        let members: Vec<_> =
            (0..rows.len()).filter(|&i| labels[i] == cluster).map(|i| &rows[i]).collect();
        let (centre, weight) = (mean_row(&members), (members.len() as f64).powf(-exponent));
        within += weight * members.iter().map(|row| squared_distance(row, &centre)).sum::<f64>();
        total += weight * members.iter().map(|row| squared_distance(row, &overall)).sum::<f64>();
    }
    within / total
}

/// A two-sample Kolmogorov-Smirnov test at level 1e-5.
pub fn same_distribution(mut a: Vec<f64>, mut b: Vec<f64>) -> bool {
    a.sort_by(f64::total_cmp);
    b.sort_by(f64::total_cmp);
    let cdf =
        |sorted: &[f64], at: f64| sorted.partition_point(|&v| v <= at) as f64 / sorted.len() as f64;
    let gap = a.iter().chain(&b).map(|&at| (cdf(&a, at) - cdf(&b, at)).abs()).fold(0.0, f64::max);
    gap < ((2e5_f64).ln() / 2.0 * (1.0 / a.len() as f64 + 1.0 / b.len() as f64)).sqrt()
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, relative: f64) {
    let close = (actual - expected).abs() <= relative * expected.abs();
    assert!(close, "{actual} is not within {relative} of {expected}");
}

pub fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let centred = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter().map(|value| value - mean).collect::<Vec<_>>()
    };
    let (a, b) = (centred(a), centred(b));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

pub fn ranks(values: &[f64]) -> Vec<f64> {
    let count =
        |keep: &dyn Fn(f64) -> bool| values.iter().filter(|&&other| keep(other)).count() as f64;
    values
        .iter()
        .map(|&v| count(&|other| other < v) + (count(&|other| other == v) + 1.0) / 2.0)
        .collect()
}

pub fn uniforms(count: usize, word: u32) -> Vec<f64> {
    let mut uniform = Seed::fixed(word).stream(0).uniform;
    (0..count).map(|_| uniform.random()).collect()
}
