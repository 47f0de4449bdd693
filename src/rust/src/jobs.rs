//! Requests for null distributions.

use extendr_api::prelude::{List, Robj};
use sigclustr_core::Result;
use sigclustr_core::null::{Gaussian, NullModel};
use sigclustr_core::simulate::{self, Job};
use sigclustr_core::statistic::{Search, Statistic};

use crate::bridge::execute;
use crate::request::{Request, malformed};

fn read_null(null: &Request) -> Result<Box<dyn NullModel>> {
    let (samples, eigenvalues) = (null.count("n")?, null.numbers("eigenvalues")?);
    Ok(match null.text("kind")?.as_str() {
        "gaussian" => Box::new(Gaussian::reduced(samples, eigenvalues)?),
        "gaussian_full" => Box::new(Gaussian::full(samples, eigenvalues)?),
        _ => return Err(malformed("null")),
    })
}

pub fn read_search(search: &Request) -> Result<Search> {
    match search.text("kind")?.as_str() {
        "kmeans" => Ok(Search::KMeans { k: search.count("k")?, starts: search.count("starts")? }),
        _ => Err(malformed("search")),
    }
}

fn read_statistic(statistic: &Request) -> Result<Box<dyn Statistic>> {
    Ok(Box::new(read_search(statistic)?))
}

fn read_job(job: &Request) -> Result<Job> {
    Ok(Job {
        null: read_null(&job.part("null")?)?,
        statistics: job.parts("statistics")?.iter().map(read_statistic).collect::<Result<_>>()?,
        seed: job.seed()?,
    })
}

pub fn simulate(request: &Request) -> Result<Robj> {
    let jobs: Vec<Job> = request.parts("jobs")?.iter().map(read_job).collect::<Result<_>>()?;
    let (skip, count) = (request.count("skip")?, request.count("count")?);
    let values = execute(request, |run| simulate::simulate(&jobs, skip..skip + count, run))?;
    Ok(List::from_values(values).into())
}
