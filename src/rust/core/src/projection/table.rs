//! The null distribution of each test's score, from the files that `make null-tables` writes.
//!
//! A row is a number of samples, a number of axes, and the score's quantiles at [`TAILS`]. For
//! pursuit, the [`Handicap`] of the rung with that many axes follows.

use std::sync::LazyLock;

use super::Test;

pub const TAILS: [f64; 11] = [0.99, 0.9, 0.7, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001];
/// The far tail continues the slope from this quantile to the last.
const TAIL_FROM: usize = 7;
/// Beyond the table, the unimodal test's quantiles rise by this much as the samples grow e-fold.
/// Pursuit's fall, and are held where the table ends.
const VALLEY_GROWTH: f64 = 0.03;
/// More axes give deeper valleys by chance, by about 0.55 as they grow e-fold. The rest of this
/// handicap favours the low rungs.
const VALLEY_HANDICAP: f64 = 0.7;

/// What brings the strengths of one rung to the scale of all.
#[derive(Clone, Copy)]
pub struct Handicap {
    pub origin: f64,
    pub unit: f64,
}

impl Handicap {
    pub fn score(self, strength: f64) -> f64 {
        (strength - self.origin) / self.unit
    }
}

struct Row {
    samples: f64,
    axes: usize,
    values: Vec<f64>,
}

fn text(test: Test) -> &'static str {
    match test {
        Test::Unimodal => include_str!("unimodal.txt"),
        Test::Pursuit => include_str!("pursuit.txt"),
    }
}

static ROWS: LazyLock<[Vec<Row>; 2]> = LazyLock::new(|| {
    let row = |line: &str| {
        let numbers: Vec<f64> = line.split(' ').filter_map(|text| text.parse().ok()).collect();
        Row { samples: numbers[0], axes: numbers[1] as usize, values: numbers[2..].to_vec() }
    };
    let rows = |test| text(test).lines().filter(|line| !line.starts_with('#')).map(row).collect();
    [Test::Unimodal, Test::Pursuit].map(rows)
});

/// A row for any number of samples: linear in their logarithm.
fn row(test: Test, samples: usize, axes: usize) -> Vec<f64> {
    let samples = samples as f64;
    let rows: Vec<&Row> = ROWS[test as usize].iter().filter(|row| row.axes == axes).collect();
    let at = rows.partition_point(|row| row.samples <= samples).max(1) - 1;
    let beyond = (samples / rows[at].samples).ln();
    let growth = if test == Test::Unimodal { VALLEY_GROWTH } else { 0.0 };
    let value = |(i, own): (usize, &f64)| {
        let slope = |next: &&Row| (next.values[i] - own) / (next.samples / rows[at].samples).ln();
        own + beyond * rows.get(at + 1).map_or(growth, slope)
    };
    rows[at].values.iter().enumerate().map(value).collect()
}

pub fn handicap(test: Test, samples: usize, axes: usize) -> Handicap {
    match test {
        Test::Unimodal => Handicap { origin: VALLEY_HANDICAP * (axes as f64).ln(), unit: 1.0 },
        Test::Pursuit => {
            let row = row(test, samples, axes);
            Handicap { origin: row[TAILS.len()], unit: row[TAILS.len() + 1] }
        }
    }
}

/// What [`super::null::fingerprint`] was when the table was made.
pub fn fingerprint(test: Test) -> Option<f64> {
    text(test).lines().find_map(|line| line.strip_prefix("# fingerprint ")?.parse().ok())
}

/// Linear in the logarithm of p. That is concave far out, so a straight line overstates p there.
pub fn p_value(test: Test, score: f64, samples: usize, axes: usize) -> f64 {
    let quantiles = row(test, samples, axes);
    let (from, to) = match (0..TAILS.len()).position(|i| score <= quantiles[i].max(0.0)) {
        Some(0) => return 1.0,
        Some(to) => (to - 1, to),
        None => (TAIL_FROM, TAILS.len() - 1),
    };
    let share = (score - quantiles[from]) / (quantiles[to] - quantiles[from]);
    (TAILS[from] * (TAILS[to] / TAILS[from]).powf(share)).max(f64::MIN_POSITIVE)
}
