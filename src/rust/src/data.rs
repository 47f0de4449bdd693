//! Requests about the observed data.

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::analysis::LEAST_SHOWN;
use sigclustr_core::consensus::{FOLDS, MOST_SIDE_BY_SIDE};
use sigclustr_core::hierarchy::distance;
use sigclustr_core::model::adjust::LEAST_COHORT;
use sigclustr_core::prepare::variants::{FEATURES, GENES};
use sigclustr_core::prepare::{holes, two_valued, wild};
use sigclustr_core::projection::parts::LEAST_BATCH;
use sigclustr_core::projection::{LEAST_SIDE, Ladder, MOST_AXES, SAMPLES_AN_AXIS};
use sigclustr_core::spectrum::leading::EXACT_ORDER;
use sigclustr_core::spectrum::noise;
use sigclustr_core::statistic::{MOST_LANCZOS_STEPS, index};
use sigclustr_core::{Result, Run, Samples};

use crate::bridge::execute;
use crate::jobs::read_metric;
use crate::request::Request;

pub fn moments(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    let rows = x.all_rows();
    let samples = x.samples(&rows);
    let ((means, variances, holes), two_valued) =
        execute(request, |_| Ok((holes::moments(samples), two_valued(samples))))?;
    Ok(list!(means = means, variances = variances, two_valued = two_valued, holes = holes as f64)
        .into())
}

pub fn column_mads(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    let rows = x.all_rows();
    let deviation = |column: usize, run: &Run| {
        let values =
            Vec::from_iter(x.samples(&rows).feature(column).filter(|value| !value.is_nan()));
        noise::variance(Samples::new(&values, values.len(), &rows[..values.len()]), false, run)
            .map(f64::sqrt)
    };
    let columns = x.values.len() / x.height;
    Ok(execute(request, |run| run.map(columns, |(), column| deviation(column, run)))?.into())
}

pub fn column_ranges(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    Ok(x.samples(&x.all_rows()).ranges().into())
}

/// The engine's constants that R prints, or that its checks and estimates of memory depend on.
pub fn constants(_: &Request) -> Result<Robj> {
    let counts = [
        ("exact_order", EXACT_ORDER),
        ("lanczos_steps", MOST_LANCZOS_STEPS),
        ("most_axes", MOST_AXES),
        ("samples_an_axis", SAMPLES_AN_AXIS),
        ("least_side", LEAST_SIDE),
        ("least_batch", LEAST_BATCH),
        ("least_cohort", LEAST_COHORT),
        ("least_features", FEATURES[0]),
        ("most_features", FEATURES[1]),
        ("least_genes", GENES[0]),
        ("most_genes", GENES[1]),
        ("folds", FOLDS),
        ("most_side_by_side", MOST_SIDE_BY_SIDE),
        ("wild", wild::FAR as usize),
    ];
    let numbers = counts.map(|(name, count)| (name, count as f64)).into_iter();
    let numbers = numbers.chain([("least_shown", LEAST_SHOWN)]);
    Ok(List::from_pairs(Vec::from_iter(numbers.map(|(name, own)| (name, Robj::from(own))))).into())
}

/// How many of `ndim` components a test of `n` samples searches.
pub fn searched_axes(request: &Request) -> Result<Robj> {
    Ok((Ladder::new(request.count("n")?, request.count("ndim")?).rank as f64).into())
}

pub fn distances(request: &Request) -> Result<Robj> {
    let (x, metric) = (request.matrix("x")?, read_metric(request)?);
    let distances = execute(request, |run| {
        let rows = x.all_rows();
        let samples = x.samples(&rows);
        let points = samples.shifted(&vec![0.0; samples.features()], run)?;
        let (mut spare, mut square) = Default::default();
        distance::between_all(&points, metric, &mut spare, &mut square, run)?;
        square.condensed()
    })?;
    Ok(distances.into())
}

pub fn tree_scatter(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    let children = request.indices("children", 2 * x.height)?;
    let merges: Vec<[usize; 2]> = children.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect();
    let nodes =
        execute(request, |run| index::tree_scatter(x.samples(&x.all_rows()), &merges, run))?;
    let (within, total): (Vec<f64>, Vec<f64>) =
        nodes.iter().map(|node| (node.within, node.total)).unzip();
    Ok(list!(within = within, total = total).into())
}
