//! Requests about many tests at once. Each of their `subsets` is the `rows` of a matrix `x`.

use std::sync::OnceLock;

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::spectrum::binned::Binned;
use sigclustr_core::spectrum::sample::{self, SharedGram};
use sigclustr_core::spectrum::{noise, threshold};
use sigclustr_core::statistic::{Search, index};
use sigclustr_core::{Result, Run, Samples, Seed, join};

use crate::bridge::{execute, positions};
use crate::jobs::read_search;
use crate::request::Request;

/// Applies `work` to each subset, in parallel, with what `read` takes from its other fields.
pub fn by_subset<I: Sync, T: Send>(
    request: &Request,
    read: impl Fn(&Request) -> Result<I>,
    work: impl Fn(Samples<'_>, &I, &Run) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let parts = request.parts("subsets")?;
    let mut subsets = Vec::new();
    for part in &parts {
        let x = part.matrix("x")?;
        subsets.push((x, part.indices("rows", x.height)?, read(part)?));
    }
    let size = |(_, rows, _): &(_, Vec<usize>, _)| rows.len();
    in_parallel(request, &subsets, size, |(x, rows, input), run| work(x.samples(rows), input, run))
}

/// Progress is counted in the items' sizes.
pub fn in_parallel<I: Sync, T: Send>(
    request: &Request,
    items: &[I],
    size: impl Fn(&I) -> usize + Sync,
    work: impl Fn(&I, &Run) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    execute(request, |run| {
        run.expect_work(items.iter().map(|item| size(item) as u64).sum());
        run.map(items.len(), |(), at| {
            let result = work(&items[at], run);
            run.finish_work(size(&items[at]) as u64);
            result
        })
    })
}

/// All sample eigenvalues, unless they are given, and on request the noise level and the threshold.
pub fn spectra(request: &Request) -> Result<Robj> {
    let (with_noise, soft) = (request.flag("noise")?, request.flag("soft")?);
    let shared = read_shared(request)?;
    let read = |subset: &Request| {
        let known = subset.optional("eigval_dat", Request::numbers)?.map(<[f64]>::to_vec);
        let most_noise = subset.optional("most_noise", Request::number)?;
        Ok((known, subset.flag("center")?, most_noise.unwrap_or(f64::INFINITY)))
    };
    let (to_bin, binned) = (request.optional("to_bin", Request::matrix)?, OnceLock::new());
    let noise_of = |samples: Samples<'_>, centre: bool, run: &Run| match to_bin {
        Some(x) if !centre => {
            let binned = binned.get_or_init(|| Binned::new(x.samples(&x.all_rows()), run));
            binned.as_ref().map_err(Clone::clone)?.variance(samples.rows)
        }
        _ => noise::variance(samples, centre, run),
    };
    let fits = by_subset(request, read, |samples, (known, centre, most_noise), run| {
        let (values, noise) = join(
            || known.clone().map_or_else(|| sample::eigenvalues(samples, shared, run), Ok),
            || with_noise.then(|| noise_of(samples, *centre, run)).transpose(),
        );
        let (mut values, noise) = (values?, noise?.map(|noise| noise.min(*most_noise)));
        values.resize(samples.features(), 0.0);
        let tau = noise.filter(|_| soft).map_or(0.0, |noise| threshold::soft(&values, noise));
        Ok((values, noise, tau))
    })?;
    let as_list = |(values, noise, tau): (Vec<f64>, Option<f64>, f64)| {
        list!(eigval_dat = values, backvar = noise, tau = tau)
    };
    Ok(List::from_values(fits.into_iter().map(as_list)).into())
}

/// The index of each subset's `cluster`, or else of the clusters that the `search` finds.
pub fn split(request: &Request) -> Result<Robj> {
    let exponent = request.number("weight")?;
    let shared = read_shared(request)?;
    let read = |subset: &Request| {
        Ok(match subset.optional("cluster", Request::labels)? {
            Some(labels) => Clusters::Given(labels),
            None => Clusters::Found(
                read_search(&request.part("search")?)?,
                request.seed_of(subset.count("number")?)?,
            ),
        })
    };
    let splits = by_subset(request, read, |samples, clusters, run| {
        let labels = match clusters {
            Clusters::Given(labels) => labels.clone(),
            Clusters::Found(search, seed) => {
                let found = search.partition_samples(samples, shared, &mut seed.data_stream(), run);
                index::in_order_of_appearance(&found?.labels)
            }
        };
        Ok((index::cluster_index(samples, &labels, exponent), labels))
    })?;
    let as_list =
        |(index, labels): &(f64, Vec<usize>)| list!(observed = *index, cluster = positions(labels));
    Ok(List::from_values(splits.iter().map(as_list)).into())
}

fn read_shared(request: &Request) -> Result<Option<SharedGram<'_>>> {
    let distances = request.optional("distances", Request::numbers)?.map(SharedGram::Distances);
    Ok(distances.or(request.optional("gram", Request::numbers)?.map(SharedGram::Products)))
}

enum Clusters {
    Given(Vec<usize>),
    Found(Search, Seed),
}
