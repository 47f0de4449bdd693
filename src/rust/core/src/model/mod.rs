//! What one cohort tells of its clusters, applied to another.
//!
//! A [`Model`] is a [`Discriminant`], and a [`Calibration`] of what it does to samples that it has not
//! seen. It [`assign`]s the samples of a new [`Cohort`], and [`validate`] tests the clusters there.

pub mod adjust;
mod assign;
mod calibration;
mod discriminant;
mod plane;
pub mod power;
mod presence;
mod sight;
mod sketch;
mod splits;
mod trial;
mod validate;

pub use assign::{Assignment, KINDS, are_own, assign};
pub use calibration::Calibration;
pub use discriminant::Discriminant;
pub use sketch::Sketch;
pub use validate::{Finding, Line, Validation, validate};

use crate::linalg::points::Points;
use crate::prepare::{Cohort, Recipe, Study};
use crate::{Error, Result, Run, Samples, join};

/// A model has the most variable features of each block.
const MOST_FEATURES: usize = 2000;
/// It learns from about so many samples, shared among the clusters, or from so many of each.
pub const MOST_SAMPLES: usize = 3000;
const LEAST_OF_CLUSTER: usize = 100;

pub struct Model {
    pub recipe: Recipe,
    pub discriminant: Discriminant,
    pub calibration: Calibration,
    pub sketch: Sketch,
    /// Of the samples that it learnt from.
    pub checksums: Vec<f64>,
}

impl Model {
    /// Sets the chance of each cluster before a sample is seen: equal, or its share of the first cohort.
    pub fn expect(&mut self, are_equal: bool) {
        let Calibration { temperature, offsets, .. } = &self.calibration;
        let pull = |(share, offset): (&f64, &f64)| {
            temperature * (offset + if are_equal { 0.0 } else { share.ln() })
        };
        self.discriminant.pulls = self.discriminant.shares.iter().zip(offsets).map(pull).collect();
    }

    /// Whether its parts fit each other, and hold no missing value.
    pub fn is_sound(&self) -> bool {
        let Self { recipe, discriminant: own, calibration, sketch, .. } = self;
        let width = recipe.features.len();
        let (clusters, axes, groups) = (own.shares.len(), own.axes.count(), sketch.clusters.len());
        let are = |values: &[f64], count: usize, least: f64| {
            values.len() == count && values.iter().all(|&value| value.is_finite() && value >= least)
        };
        let fit = |points: &Points<f64>, count: usize, width: usize| {
            points.count() == count
                && (0..count).all(|at| are(points.coordinates(at), width, f64::MIN))
        };
        let Calibration { temperature, offsets, limits, slopes, usual_size, residual, spread } =
            calibration;
        fit(&own.centroids, clusters, width)
            && fit(&own.axes, axes, width)
            && are(&own.weights, width, 0.0)
            && are(&own.spreads, width, 0.0)
            && are(&own.seen, width, 0.0)
            && (recipe.units.is_empty() || are(&recipe.units, width, 0.0))
            && [0, width].contains(&recipe.genes.len())
            && recipe.genes.iter().all(|own| are(&[own.scale, own.rate, own.depth_weight], 3, 0.0))
            && recipe.effects.iter().all(|own| {
                are(&own.slopes, width, f64::MIN) && (own.centre / own.spread).is_finite()
            })
            && are(&own.shares, clusters, f64::MIN_POSITIVE)
            && (own.shares.iter().sum::<f64>() - 1.0).abs() < 1e-6
            && are(&[*temperature], 1, 1.0)
            && are(&limits.concat(), KINDS * clusters, f64::MIN)
            && are(offsets, clusters, f64::MIN)
            && are(slopes, KINDS, f64::MIN)
            && are(&[*usual_size, *residual, *spread], 3, f64::MIN)
            && fit(&sketch.means, groups, axes)
            && fit(&sketch.scatter, axes, axes)
            && are(&sketch.shares, groups, 0.0)
            && sketch.clusters.iter().all(|&cluster| cluster < clusters)
    }
}

/// Samples without a cluster are left out, and so are those with wild values, which are returned too.
/// The clusters are numbered from 0. The model keeps the effects of the `covariates`.
pub fn learn(
    study: &Study<'_>,
    clusters: &[Option<usize>],
    covariates: Option<Samples<'_>>,
    run: &Run,
) -> Result<(Model, Vec<usize>)> {
    let wild = study.subset(&Vec::from_iter(0..study.count()), None, run)?.tamed(run)?.wild;
    let mut members = vec![Vec::new(); clusters.iter().flatten().max().map_or(0, |last| last + 1)];
    for (row, cluster) in clusters.iter().enumerate().filter(|own| !wild.contains(&own.0)) {
        cluster.inspect(|&cluster| members[cluster].push(row));
    }
    if members.iter().any(Vec::is_empty) {
        return Err(Error::invalid(
            "A cluster has only wild samples, over 100 times as far out as is usual. Correct \
             their values, or set their group to NA.",
        ));
    }
    let total: usize = members.iter().map(Vec::len).sum();
    let shares = Vec::from_iter(members.iter().map(|own| own.len() as f64 / total as f64));
    let most = if total > MOST_SAMPLES { MOST_SAMPLES / members.len() } else { total };
    let rows =
        Vec::from_iter(members.iter().flat_map(|own| evenly(own, most.max(LEAST_OF_CLUSTER))));
    let labels = Vec::from_iter(rows.iter().filter_map(|&row| clusters[row]));
    let subset = study.subset(&rows, None, run)?;
    let mut recipe = Recipe::fit(&subset, MOST_FEATURES, run)?;
    let columns = Vec::from_iter(recipe.features.iter().copied().map(Some));
    if let Some(covariates) = covariates {
        let points = Cohort::new(study, &recipe, &columns, None).points(&rows, run)?;
        recipe.fit_effects(points, covariates.with_rows(&rows), study, &labels);
    }
    let cohort = Cohort::new(study, &recipe, &columns, covariates);
    let points = cohort.points(&rows, run)?;
    let fit = |some: &[usize]| {
        let own = Vec::from_iter(some.iter().map(|&at| rows[at]));
        let labels = Vec::from_iter(some.iter().map(|&at| labels[at]));
        Discriminant::fit(&points, some, &labels, &study.design(&own).beside(&labels), &shares, run)
    };
    let whole = || -> Result<_> {
        let discriminant = fit(&Vec::from_iter(0..rows.len()))?;
        let checksums = cohort.checksums(&rows, &discriminant.weights, run)?;
        Ok((assign::place(&discriminant, &points, &[], run), checksums, discriminant))
    };
    let (whole, unseen) = join(whole, || calibration::held_out(&points, &labels, fit, run));
    let ((placed, checksums, discriminant), sizes) = (whole?, cohort.log_sizes(&rows));
    let calibration = Calibration::new(&labels, &sizes, (&discriminant, &placed), unseen?);
    let scores = placed.into_iter().map(|own| own.scores).collect();
    let sketch = Sketch::new(scores, &labels, &discriminant, run)?;
    let mut model = Model { recipe, discriminant, calibration, sketch, checksums };
    model.expect(false);
    Ok((model, wild))
}

/// At most so many of the `items`, evenly spaced.
fn evenly(items: &[usize], most: usize) -> Vec<usize> {
    let count = items.len().min(most);
    (0..count).map(|at| items[at * items.len() / count]).collect()
}
