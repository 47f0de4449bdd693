//! The eigenvalues of a node's null Gaussian (Huang et al. 2015), and when not to trust them.

use std::f64::consts::FRAC_2_PI;

use super::p_value::{Observed, PValues};
use crate::distribution::f_above;
use crate::spectrum::{noise, sample, threshold};
use crate::{Result, Run, Samples, join};

/// Where the null's eigenvalues come from.
#[derive(Clone, Copy)]
pub enum Estimator<'a> {
    Soft,
    Hard,
    Sample,
    Known(&'a [f64]),
}

impl Estimator<'_> {
    pub fn uses_noise(self) -> bool {
        matches!(self, Self::Soft | Self::Hard)
    }

    /// From all the `sample` eigenvalues.
    pub fn fit(self, sample: Vec<f64>, noise: Option<f64>) -> Fit {
        let threshold = match (self, noise) {
            (Self::Soft, Some(noise)) => Some(threshold::soft(&sample, noise)),
            (Self::Hard, _) => Some(0.0),
            _ => None,
        };
        let null = match (self, threshold.zip(noise)) {
            (Self::Known(values), _) => values.to_vec(),
            (_, Some((less, least))) => {
                sample.iter().map(|value| (value - less).max(least)).collect()
            }
            _ => sample.clone(),
        };
        Fit { sample, null, noise, threshold }
    }

    /// For samples that are not tested.
    pub fn fit_alone(
        self,
        samples: Samples<'_>,
        is_centred: bool,
        most_noise: f64,
        run: &Run,
    ) -> Result<(Fit, Option<Fault>)> {
        let (values, noise) = join(
            || sample::eigenvalues(samples, None, run),
            || noise::variance(samples, is_centred, run),
        );
        let mut values = values?;
        values.resize(samples.features(), 0.0);
        let fit = self.fit(values, Some(noise?.min(most_noise)));
        let fault =
            Fitted { fit: &fit, estimator: self, samples, is_centred, most_noise }.fault(run)?;
        Ok((fit, fault))
    }
}

#[derive(Default)]
pub struct Fit {
    /// Eigenvalues, largest first.
    pub sample: Vec<f64>,
    pub null: Vec<f64>,
    /// The variance of the background noise.
    pub noise: Option<f64>,
    pub threshold: Option<f64>,
}

/// What is wrong with a noise level.
#[derive(Clone, Copy)]
pub enum Fault {
    /// Over half of the entries are equal.
    Zero,
    /// The features' means raise it from the `centred` one.
    Uncentred { centred: f64, found: f64 },
}

/// A fit of some samples, whose noise level was estimated with or without centring them.
pub struct Fitted<'a> {
    pub fit: &'a Fit,
    pub estimator: Estimator<'a>,
    pub samples: Samples<'a>,
    pub is_centred: bool,
    /// A bound on the noise variance.
    pub most_noise: f64,
}

impl Fitted<'_> {
    pub fn has_no_noise(&self) -> bool {
        self.fit.noise.is_some_and(|noise| noise <= 1e-24 * self.fit.sample[0])
    }

    /// For all the samples.
    pub fn fault(&self, run: &Run) -> Result<Option<Fault>> {
        if !self.estimator.uses_noise() || self.has_no_noise() {
            return Ok(self.estimator.uses_noise().then_some(Fault::Zero));
        }
        if self.is_centred || !self.means_differ() { Ok(None) } else { self.distortion(run) }
    }

    /// An F test, with Satterthwaite's degrees of freedom for correlated features.
    fn means_differ(&self) -> bool {
        let (means, values) = (self.samples.means(), &self.fit.sample);
        let (count, width) = (self.samples.count() as f64, means.len() as f64);
        let (middle, total) = (means.iter().sum::<f64>() / width, values.iter().sum::<f64>());
        let between = means.iter().map(|mean| (mean - middle).powi(2)).sum::<f64>() / (width - 1.0);
        let freedom = 1.0 / values.iter().map(|value| (value / total).powi(2)).sum::<f64>();
        f_above(count * between / (total / width), [freedom, freedom * (count - 1.0)]) < 0.001
    }

    /// A few percent of extra noise can switch the soft threshold off, so the measure of harm is the
    /// change in the null, not in the noise.
    pub fn distortion(&self, run: &Run) -> Result<Option<Fault>> {
        let Some(found) = self.fit.noise.filter(|_| !self.is_centred) else { return Ok(None) };
        let centred = noise::variance(self.samples, true, run)?.min(self.most_noise);
        let better = self.estimator.fit(self.fit.sample.clone(), Some(centred));
        let distorts = found > centred && self.fit.leading_share() < 0.95 * better.leading_share();
        Ok(distorts.then_some(Fault::Uncentred { centred, found }))
    }

    /// Where features are few, correlated or uncentred, the noise level takes in signal, and the null's
    /// leading share of the variance falls below the data's. These are the p-values once the
    /// replicates are moved by what that share is worth (Huang et al., equation 16).
    pub fn cautious(&self, observed: Observed, replicates: &[f64], clusters: usize) -> PValues {
        let (first, total) = (self.fit.sample[0], self.fit.sample.iter().sum::<f64>());
        // The largest sample eigenvalue has about one sample's worth of all the others in it.
        let own = (first - (total - first) / (self.samples.count() - 2) as f64) / total;
        let null = self.fit.leading_share();
        let shift = if clusters == 2 { FRAC_2_PI } else { 1.0 } * (own - null).max(0.0);
        let factor = (own / null).max(1.0).sqrt();
        let moved = |value: &f64| if observed.is_height { value * factor } else { value - shift };
        observed.p_values(replicates.iter().map(moved), false)
    }
}

impl Fit {
    fn leading_share(&self) -> f64 {
        self.null[0] / self.null.iter().sum::<f64>()
    }
}
