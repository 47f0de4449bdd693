//! Requests for null distributions.

use extendr_api::prelude::{List, Robj};
use sigclustr_core::hierarchy::{Linkage, Metric};
use sigclustr_core::linalg::points::Points;
use sigclustr_core::null::{Gaussian, NullModel, Rotation, Subgroup};
use sigclustr_core::simulate::{self, Job};
use sigclustr_core::statistic::{Dissimilarity, Replicate, Search, Statistic, TopMerge};
use sigclustr_core::{Result, Run, Seed};

use crate::bridge::{columns, execute};
use crate::request::{Request, malformed};

/// A part that is read on R's thread, and built on the engine's.
type Plan<'a, T> = Box<dyn FnOnce(&Run) -> Result<T> + Send + 'a>;

fn read_null(null: &Request, seed: Seed) -> Result<Plan<'_, Box<dyn NullModel>>> {
    let kind = null.text("kind")?;
    if kind == "rotation_full" {
        let x = null.matrix("x")?;
        return Ok(Box::new(move |run| {
            Ok(Box::new(Rotation::full(x.samples(&x.all_rows()), run)?))
        }));
    }
    if kind == "rotation_subgroup" {
        let x = null.matrix("x")?;
        return Ok(Box::new(move |run| {
            Ok(Box::new(Subgroup::new(x.samples(&x.all_rows()), seed, run)?))
        }));
    }
    let (samples, eigenvalues) = (null.count("n")?, null.numbers("eigenvalues")?);
    Ok(Box::new(move |_| {
        Ok(match kind.as_str() {
            "gaussian" => Box::new(Gaussian::reduced(samples, eigenvalues)?),
            "gaussian_sums" => Box::new(Gaussian::reduced_with_sums(samples, eigenvalues)?),
            "gaussian_full" => Box::new(Gaussian::full(samples, eigenvalues)?),
            "rotation" => Box::new(Rotation::reduced(samples, eigenvalues)?),
            _ => return Err(malformed("null")),
        })
    }))
}

pub fn read_search(search: &Request) -> Result<Search> {
    match search.text("kind")?.as_str() {
        "kmeans" => Ok(Search::KMeans { k: search.count("k")?, starts: search.count("starts")? }),
        "weighted" => Ok(Search::Weighted { exponent: search.number("weight")? }),
        _ => Err(malformed("search")),
    }
}

pub fn read_metric(request: &Request) -> Result<Metric> {
    Ok(match request.text("metric")?.as_str() {
        "euclidean" => Metric::Euclidean,
        "manhattan" => Metric::Manhattan,
        "maximum" => Metric::Maximum,
        "minkowski" => Metric::Minkowski(request.number("power")?),
        "canberra" => Metric::Canberra,
        "binary" => Metric::Binary,
        "cor" => Metric::Pearson,
        "spearman" => Metric::Spearman,
        _ => return Err(malformed("metric")),
    })
}

fn read_linkage(request: &Request) -> Result<Linkage> {
    Ok(match request.text("linkage")?.as_str() {
        "ward.D" => Linkage::WardD,
        "ward.D2" => Linkage::WardD2,
        "single" => Linkage::Single,
        "complete" => Linkage::Complete,
        "average" => Linkage::Average,
        "mcquitty" => Linkage::McQuitty,
        "median" => Linkage::Median,
        "centroid" => Linkage::Centroid,
        _ => return Err(malformed("linkage")),
    })
}

fn read_statistic(statistic: &Request) -> Result<Box<dyn Statistic>> {
    if statistic.text("kind")? != "top_merge" {
        return Ok(Box::new(read_search(statistic)?));
    }
    let dissimilarity = match statistic.optional("distances", Request::numbers)? {
        Some(distances) => Dissimilarity::Given(distances.to_vec()),
        None => Dissimilarity::Metric(read_metric(statistic)?),
    };
    Ok(Box::new(TopMerge { dissimilarity, linkage: read_linkage(statistic)? }))
}

fn read_job<'a>(job: &Request, null: &'a Request) -> Result<Plan<'a, Job>> {
    let seed = job.seed()?;
    let null = read_null(null, seed)?;
    let statistics = job.parts("statistics")?.iter().map(read_statistic).collect::<Result<_>>()?;
    Ok(Box::new(move |run| Ok(Job { null: null(run)?, statistics, seed })))
}

pub fn simulate(request: &Request) -> Result<Robj> {
    let jobs = request.parts("jobs")?;
    let nulls: Vec<Request> = jobs.iter().map(|job| job.part("null")).collect::<Result<_>>()?;
    let plans: Vec<_> =
        jobs.iter().zip(&nulls).map(|(job, null)| read_job(job, null)).collect::<Result<_>>()?;
    let (skip, count) = (request.count("skip")?, request.count("count")?);
    let values = execute(request, |run| {
        let jobs: Vec<Job> = plans.into_iter().map(|plan| plan(run)).collect::<Result<_>>()?;
        simulate::simulate(&jobs, skip..skip + count, run)
    })?;
    Ok(List::from_values(values).into())
}

/// One replicate in the units of the data, for a distance function that only R can call.
pub fn draw(request: &Request) -> Result<Robj> {
    let (job, number) = (request.part("job")?, request.count("skip")?);
    let (null, seed) = (job.part("null")?, job.seed()?);
    let null = read_null(&null, seed)?;
    let features = execute(request, |run| {
        let job = Job { null: null(run)?, statistics: Vec::new(), seed };
        let mut replicate = Replicate::default();
        job.draw(number, &mut replicate, run)?;
        let (points, unit, mean) = (replicate.points, job.null.unit(), job.null.mean());
        Points::from_fn(points.width(), points.count(), |feature, sample| {
            f64::from(points.coordinates(sample)[feature]) * unit
                + mean.map_or(0.0, |mean| mean[feature])
        })
    })?;
    Ok(columns(&features))
}
