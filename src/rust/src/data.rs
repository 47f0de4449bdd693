//! Requests about the observed data.

use extendr_api::prelude::{Robj, list};
use sigclustr_core::hierarchy::distance;
use sigclustr_core::projection::LEAST_SIDE;
use sigclustr_core::spectrum::leading::EXACT_ORDER;
use sigclustr_core::spectrum::{coordinates, noise};
use sigclustr_core::statistic::{MOST_LANCZOS_STEPS, index};
use sigclustr_core::{Result, Run};

use crate::bridge::{columns, execute};
use crate::jobs::read_metric;
use crate::request::{Matrix, Request};

pub fn moments(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    let (means, variances) = execute(request, |_| Ok(x.samples(&x.all_rows()).moments()))?;
    Ok(list!(means = means, variances = variances).into())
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

/// The engine's constants that R's estimates and warnings depend on.
pub fn constants(_: &Request) -> Result<Robj> {
    Ok(list!(
        exact_order = EXACT_ORDER as f64,
        lanczos_steps = MOST_LANCZOS_STEPS as f64,
        least_side = LEAST_SIDE as f64
    )
    .into())
}

/// Of the matrix `x`, or else of `distances` between `n` samples.
pub fn coordinates(request: &Request) -> Result<Robj> {
    let (count, axes) = (request.count("n")?, request.count("ndim")?);
    let rows = request.indices("rows", count)?;
    let axes = if let Some(x) = request.optional("x", Request::matrix)? {
        execute(request, |run| coordinates::of_samples(x.samples(&rows), axes, run))
    } else {
        let distances = request.numbers("distances")?;
        execute(request, |run| coordinates::of_distances(distances, &rows, axes, run))
    };
    Ok(columns(&axes?))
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
