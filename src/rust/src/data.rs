//! Requests about the observed data.

use extendr_api::prelude::{Robj, list};
use sigclustr_core::hierarchy::distance;
use sigclustr_core::prepare::two_valued;
use sigclustr_core::projection::Ladder;
use sigclustr_core::spectrum::leading::EXACT_ORDER;
use sigclustr_core::spectrum::noise;
use sigclustr_core::statistic::{MOST_LANCZOS_STEPS, index};
use sigclustr_core::{Result, Run};

use crate::bridge::execute;
use crate::jobs::read_metric;
use crate::request::{Matrix, Request};

pub fn moments(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    let rows = x.all_rows();
    let samples = x.samples(&rows);
    let ((means, variances), two_valued) =
        execute(request, |_| Ok((samples.moments(), two_valued(samples))))?;
    Ok(list!(means = means, variances = variances, two_valued = two_valued).into())
}

pub fn column_mads(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    let rows = x.all_rows();
    let deviation = |column: usize, run: &Run| {
        let column = Matrix { values: &x.values[column * x.height..][..x.height], ..x };
        noise::variance(column.samples(&rows), false, run).map(f64::sqrt)
    };
    let columns = x.values.len() / x.height;
    Ok(execute(request, |run| run.map(columns, |(), column| deviation(column, run)))?.into())
}

pub fn column_ranges(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    Ok(x.samples(&x.all_rows()).ranges().into())
}

/// The engine's constants that R's estimates of memory depend on.
pub fn constants(_: &Request) -> Result<Robj> {
    Ok(list!(exact_order = EXACT_ORDER as f64, lanczos_steps = MOST_LANCZOS_STEPS as f64).into())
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
