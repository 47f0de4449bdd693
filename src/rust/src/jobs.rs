//! Requests for null distributions.

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::Result;
use sigclustr_core::hierarchy::{Linkage, Metric};
use sigclustr_core::simulate::{self, Null, NullKind, Statistics};
use sigclustr_core::statistic::{Dissimilarity, Search, Statistic, TopMerge};

use crate::bridge::{columns, execute};
use crate::reply::code;
use crate::request::{Request, malformed};

pub fn read_kind(name: &str) -> Result<NullKind> {
    use NullKind::*;
    let kinds = [Gaussian, GaussianSums, GaussianFull, Rotation, RotationSubgroup, RotationFull];
    kinds.into_iter().find(|kind| code(kind) == name).ok_or_else(|| malformed("null"))
}

fn read_null(job: &Request) -> Result<Null> {
    let null = job.part("null")?;
    let (kind, values) = (read_kind(&null.text("kind")?)?, null.numbers("values")?.to_vec());
    Ok(Null { kind, samples: null.count("n")?, values, seed: job.seed()? })
}

pub fn null_as_list(null: &Null) -> List {
    let model = list!(kind = code(null.kind), n = null.samples as f64, values = &null.values);
    list!(null = model, test = null.seed.test as f64)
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

pub fn read_statistics(request: &Request) -> Result<Statistics> {
    request.parts("statistics")?.iter().map(read_statistic).collect()
}

pub fn simulate(request: &Request) -> Result<Robj> {
    let read = |job: &Request| Ok((read_null(job)?, read_statistics(job)?));
    let jobs: Vec<_> = request.parts("jobs")?.iter().map(read).collect::<Result<_>>()?;
    let (skip, count) = (request.count("skip")?, request.count("count")?);
    let values = execute(request, |run| {
        let jobs = run.map(jobs.len(), |(), at| jobs[at].0.job(jobs[at].1.clone(), run))?;
        simulate::simulate(&jobs, skip..skip + count, run)
    })?;
    Ok(List::from_values(values).into())
}

/// One replicate in the units of the data, for a distance function that only R can call.
pub fn draw(request: &Request) -> Result<Robj> {
    let (null, number) = (read_null(&request.part("job")?)?, request.count("skip")?);
    Ok(columns(&execute(request, |run| null.job([].into(), run)?.features(number, run))?))
}
