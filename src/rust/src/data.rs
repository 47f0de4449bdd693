//! Requests about the observed data.

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::hierarchy::distance;
use sigclustr_core::spectrum::sample::{self, SharedGram};
use sigclustr_core::spectrum::{coordinates, noise, threshold};
use sigclustr_core::statistic::index;
use sigclustr_core::{Result, Run};

use crate::bridge::{columns, execute, positions};
use crate::jobs::{read_metric, read_search};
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

pub fn gram(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    Ok(columns(&execute(request, |run| SharedGram::compute(x.samples(&x.all_rows()), run))?))
}

/// Applies `work` to each of the request's `subsets` of rows, in parallel.
fn by_subset<T: Send>(
    request: &Request,
    x: Matrix<'_>,
    work: impl Fn(sigclustr_core::Samples<'_>, &Run) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let subsets = request.parts("subsets")?;
    let subsets: Vec<_> =
        subsets.iter().map(|subset| subset.indices("rows", x.height)).collect::<Result<_>>()?;
    execute(request, |run| {
        run.expect_work(subsets.iter().map(|rows| rows.len() as u64).sum());
        run.map(subsets.len(), |(), subset| {
            let result = work(x.samples(&subsets[subset]), run);
            run.finish_work(subsets[subset].len() as u64);
            result
        })
    })
}

pub fn noise(request: &Request) -> Result<Robj> {
    let (x, centre) = (request.matrix("x")?, request.flag("center")?);
    Ok(by_subset(request, x, |samples, run| noise::variance(samples, centre, run))?.into())
}

pub fn eigenvalues(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    let shared = request.optional("gram", Request::numbers)?;
    let shared = shared.map(|values| SharedGram { values, order: x.height });
    let spectra = by_subset(request, x, |samples, run| sample::eigenvalues(samples, shared, run))?;
    Ok(List::from_values(spectra).into())
}

pub fn soft_threshold(request: &Request) -> Result<Robj> {
    Ok(threshold::soft(request.numbers("eigenvalues")?, request.number("noise")?).into())
}

pub fn cluster_index(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    let (rows, exponent) = (request.indices("rows", x.height)?, request.number("weight")?);
    let labels = request.indices("labels", rows.len())?;
    Ok(execute(request, |_| Ok(index::cluster_index(x.samples(&rows), &labels, exponent)))?.into())
}

pub fn partition(request: &Request) -> Result<Robj> {
    let x = request.matrix("x")?;
    let rows = request.indices("rows", x.height)?;
    let (search, seed) = (read_search(&request.part("search")?)?, request.seed()?);
    let partition = execute(request, |run| {
        search.partition(&x.samples(&rows).centred(run)?, &mut seed.data_stream(), run)
    })?;
    Ok(positions(&partition.labels).into())
}

/// Of the matrix `x`, or else of `distances` between `n` samples.
pub fn coordinates(request: &Request) -> Result<Robj> {
    let (count, axes) = (request.count("n")?, request.count("ndim")?);
    let rows = request.indices("rows", count)?;
    let axes = if let Some(x) = request.optional("x", Request::matrix)? {
        execute(request, |run| coordinates::of_samples(x.samples(&rows), axes, run))
    } else {
        let distances = request.numbers("distances")?;
        execute(request, |run| coordinates::of_distances(distances, count, &rows, axes, run))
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
