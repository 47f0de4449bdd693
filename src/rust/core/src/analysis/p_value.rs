//! The p-values of a statistic, from its replicates.

use crate::distribution::normal_below;

/// NaN where there is none.
#[derive(Clone, Copy, Debug)]
pub struct PValues {
    pub empirical: f64,
    /// From the normal distribution that is fitted to the replicates.
    pub fitted: f64,
}

impl PValues {
    pub fn from_table(p: f64) -> Self {
        Self { empirical: p, fitted: p }
    }
}

/// A statistic of the data.
#[derive(Clone, Copy)]
pub struct Observed {
    pub value: f64,
    /// Whether large values are significant, as of a merge's height. Otherwise it is an index.
    pub is_height: bool,
}

impl Observed {
    /// Replicates are in single precision, and a tie with the data must not pass for a difference.
    fn rounding(self) -> f64 {
        1e-5 * if self.is_height { self.value } else { 1.0 - self.value }.abs()
    }

    pub fn with_ties(self, replicate: f64) -> f64 {
        if (replicate - self.value).abs() <= self.rounding() { self.value } else { replicate }
    }

    pub fn is_reached_by(self, replicate: f64) -> bool {
        let replicate = self.with_ties(replicate);
        if self.is_height { replicate >= self.value } else { replicate <= self.value }
    }

    /// In an `exact` test the data count as one more replicate.
    pub fn p_values(self, replicates: impl Iterator<Item = f64>, exact: bool) -> PValues {
        let values: Vec<f64> = replicates.map(|value| self.with_ties(value)).collect();
        let (count, own) = (values.len() as f64, f64::from(u8::from(exact)));
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let spread = (squares / (count - 1.0)).sqrt();
        let z = if spread > self.rounding() { (self.value - mean) / spread } else { f64::NAN };
        let reached = values.iter().filter(|&&value| self.is_reached_by(value)).count() as f64;
        let fitted = normal_below(if self.is_height { -z } else { z });
        PValues { empirical: (reached + own) / (count + own), fitted }
    }
}
