//! The null distribution of the statistic, from `table.txt`, which `make unimodal-table` writes.
//!
//! A row is a number of samples, a number of axes, and the statistic's quantiles at [`TAILS`].

use std::sync::LazyLock;

pub const TAILS: [f64; 11] = [0.99, 0.9, 0.7, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001];
/// The far tail continues the slope from this quantile to the last.
const TAIL_FROM: usize = 7;
/// Beyond the table, the quantiles rise by this much as the samples grow e-fold.
const GROWTH: f64 = 0.03;

const TEXT: &str = include_str!("table.txt");

struct Row {
    samples: f64,
    axes: usize,
    quantiles: Vec<f64>,
}

static ROWS: LazyLock<Vec<Row>> = LazyLock::new(|| {
    let row = |line: &str| {
        let numbers: Vec<f64> = line.split(' ').filter_map(|text| text.parse().ok()).collect();
        Row { samples: numbers[0], axes: numbers[1] as usize, quantiles: numbers[2..].to_vec() }
    };
    TEXT.lines().filter(|line| !line.starts_with('#')).map(row).collect()
});

/// What [`super::null::fingerprint`] was when the table was made.
pub fn fingerprint() -> Option<f64> {
    TEXT.lines().find_map(|line| line.strip_prefix("# fingerprint ")?.parse().ok())
}

/// Linear in the logarithms of the samples and of p. That of p is concave far out, so a straight
/// line overstates p there.
pub fn p_value(statistic: f64, samples: usize, axes: usize) -> f64 {
    let samples = samples as f64;
    let rows: Vec<&Row> = ROWS.iter().filter(|row| row.axes == axes).collect();
    let at = rows.partition_point(|row| row.samples <= samples).max(1) - 1;
    let beyond = (samples / rows[at].samples).ln();
    let quantile = |i: usize| {
        let own = rows[at].quantiles[i];
        let slope =
            |next: &&Row| (next.quantiles[i] - own) / (next.samples / rows[at].samples).ln();
        own + beyond * rows.get(at + 1).map_or(GROWTH, slope)
    };
    let (from, to) = match (0..TAILS.len()).position(|i| statistic <= quantile(i)) {
        Some(0) => return 1.0,
        Some(to) => (to - 1, to),
        None => (TAIL_FROM, TAILS.len() - 1),
    };
    let share = (statistic - quantile(from)) / (quantile(to) - quantile(from));
    (TAILS[from] * (TAILS[to] / TAILS[from]).powf(share)).max(f64::MIN_POSITIVE)
}
