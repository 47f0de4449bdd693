//! What one cohort tells of its clusters, applied to another.
//!
//! A [`Model`] is a [`Discriminant`], and a [`Calibration`] of what it does to samples that it has not
//! seen. It [`assign`]s the samples of a new [`Cohort`], and [`validate`] tests the clusters there.

mod assign;
mod calibration;
mod cohort;
mod discriminant;
mod presence;
mod sketch;
mod splits;
mod validate;

pub use assign::{Assignment, assign};
pub use calibration::Calibration;
pub use cohort::{Cohort, Values};
pub use discriminant::Discriminant;
pub use sketch::Sketch;
pub use validate::{Finding, Line, Validation, validate};

use crate::analysis::{Source, Study};
use crate::linalg::points::Points;
use crate::prepare::Data;
use crate::prepare::counts::Choice;
use crate::prepare::fixed::{self, FixedCounts, FixedGene};
use crate::{Error, Result, Run};

/// A model has the most variable features of each block.
const MOST_FEATURES: usize = 2000;
/// It learns from about so many samples, shared among the clusters, or from so many of each.
const MOST_SAMPLES: usize = 3000;
const LEAST_OF_CLUSTER: usize = 100;

pub struct Model {
    pub discriminant: Discriminant,
    pub calibration: Calibration,
    /// Each feature's standard deviation in the first cohort.
    pub spreads: Vec<f64>,
    pub sketch: Sketch,
}

impl Model {
    /// Whether its parts fit each other and so many features, and hold no missing value.
    pub fn is_sound(&self, width: usize) -> bool {
        let Self { discriminant: own, calibration, spreads, sketch } = self;
        let (clusters, axes, groups) = (own.shares.len(), own.axes.count(), sketch.clusters.len());
        let are = |values: &[f64], count: usize, least: f64| {
            values.len() == count && values.iter().all(|&value| value.is_finite() && value >= least)
        };
        let fit = |points: &Points<f64>, count: usize, width: usize| {
            points.count() == count
                && (0..count).all(|at| are(points.coordinates(at), width, f64::MIN))
        };
        let Calibration { temperature, limits, slopes, usual_size, residual } = calibration;
        fit(&own.centroids, clusters, width)
            && fit(&own.axes, axes, width)
            && are(&own.weights, width, 0.0)
            && are(spreads, width, 0.0)
            && are(&own.shares, clusters, f64::MIN_POSITIVE)
            && (own.shares.iter().sum::<f64>() - 1.0).abs() < 1e-6
            && are(&[*temperature], 1, 1.0)
            && are(&limits.concat(), 2 * clusters, f64::MIN)
            && are(&[slopes[0], slopes[1], *usual_size, *residual], 4, f64::MIN)
            && fit(&sketch.means, groups, axes)
            && fit(&sketch.scatter, axes, axes)
            && are(&sketch.shares, groups, 0.0)
            && sketch.clusters.iter().all(|&cluster| cluster < clusters)
    }
}

pub struct Learnt {
    pub model: Model,
    /// The model's features among the study's, in ascending order, and of counts their scale.
    pub features: Vec<usize>,
    pub genes: Vec<FixedGene>,
    /// Of the samples that it learnt from.
    pub checksums: Vec<f64>,
    /// The samples that were left out for their wild values.
    pub wild: Vec<usize>,
}

/// Samples without a cluster are left out. The clusters are numbered from 0.
pub fn learn(study: &Study<'_>, clusters: &[Option<usize>], run: &Run) -> Result<Learnt> {
    let wild = match study.source {
        Source::Measured { samples, .. } => study.blocks.wild(samples, run)?,
        _ => Vec::new(),
    };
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
    let (subset, design) = (study.subset(&rows, None, run)?, study.design(&rows));
    let (mut genes, mut features): (Vec<FixedGene>, Vec<usize>) = Default::default();
    let values = match subset.data() {
        Data::Measured(samples) => {
            let order = study.blocks.by_variance(&design.variances(samples, run)?);
            features.extend(order.iter().flat_map(|block| block.iter().take(MOST_FEATURES)));
            features.sort_unstable();
            Values::Dense(samples)
        }
        Data::Counted(counts, _) => {
            genes = fixed::genes(counts, &design, Choice { wanted: MOST_FEATURES }, run)?;
            features.extend(genes.iter().map(|gene| gene.index));
            Values::Counted(FixedCounts {
                cells: counts.cells,
                features: counts.features,
                genes: &genes,
            })
        }
    };
    if features.is_empty() {
        return Err(Error::invalid("No gene has counts in enough samples. Check the data."));
    }
    let (cohort, all) = (Cohort::new(values, &features), Vec::from_iter(0..rows.len()));
    let points = cohort.points(&all, run)?;
    let fit = |some: &[usize]| {
        let own = Vec::from_iter(some.iter().map(|&at| rows[at]));
        let labels = Vec::from_iter(some.iter().map(|&at| labels[at]));
        Discriminant::fit(&points, some, &labels, &study.design_beside(&labels, &own), &shares, run)
    };
    let (discriminant, calibration) =
        (fit(&all)?, Calibration::new(&points, &labels, &cohort.log_sizes(), fit, run)?);
    let model = Model {
        spreads: spreads(&points, &labels, &discriminant),
        sketch: Sketch::new(&points, &labels, &discriminant, run)?,
        discriminant,
        calibration,
    };
    let checksums = cohort.checksums(&model.discriminant.weights, run)?;
    Ok(Learnt { model, features, genes, checksums, wild })
}

/// At most so many of the `items`, evenly spaced.
fn evenly(items: &[usize], most: usize) -> Vec<usize> {
    let count = items.len().min(most);
    (0..count).map(|at| items[at * items.len() / count]).collect()
}

/// Each cluster weighs as in the whole cohort, however many of its samples were taken.
fn spreads(points: &Points<f64>, labels: &[usize], discriminant: &Discriminant) -> Vec<f64> {
    let (centre, weights) = (discriminant.centre(), discriminant.sample_weights(labels));
    let mut variances = vec![0.0; centre.len()];
    for (sample, weight) in weights.into_iter().enumerate() {
        for ((sum, value), mean) in
            variances.iter_mut().zip(points.coordinates(sample)).zip(&centre)
        {
            *sum += weight * (value - mean).powi(2);
        }
    }
    variances.into_iter().map(f64::sqrt).collect()
}
