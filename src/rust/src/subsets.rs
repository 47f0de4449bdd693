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

/// What a subset still needs, and what is known of it.
struct Wanted {
    eigenvalues: Option<Vec<f64>>,
    centre: bool,
    most_noise: f64,
    clusters: Option<Clusters>,
}

enum Clusters {
    Given(Vec<usize>),
    Found(Search, Seed),
}

impl Wanted {
    fn read(subset: &Request, request: &Request) -> Result<Self> {
        let search = request.optional("search", Request::part)?;
        let clusters = |search: Request| match subset.optional("cluster", Request::labels)? {
            Some(labels) => Ok(Clusters::Given(labels)),
            None => Ok(Clusters::Found(
                read_search(&search)?,
                request.seed_of(subset.count("number")?)?,
            )),
        };
        Ok(Self {
            eigenvalues: subset.optional("eigval_dat", Request::numbers)?.map(<[f64]>::to_vec),
            centre: subset.flag("center")?,
            most_noise: subset.optional("most_noise", Request::number)?.unwrap_or(f64::INFINITY),
            clusters: search.map(clusters).transpose()?,
        })
    }

    /// The eigenvalues and the clusters, from one matrix of inner products.
    fn complete(
        &self,
        samples: Samples<'_>,
        shared: Option<SharedGram<'_>>,
        run: &Run,
    ) -> Result<(Vec<f64>, Option<Vec<usize>>)> {
        let by_products = self.eigenvalues.is_none() && samples.count() <= samples.features();
        let products = by_products.then(|| sample::products(samples, shared, run)).transpose()?;
        let labels = self.clusters.as_ref().map(|clusters| match clusters {
            Clusters::Given(labels) => Ok(labels.clone()),
            Clusters::Found(search, seed) => search
                .partition_samples(samples, products.as_ref(), &mut seed.data_stream(), run)
                .map(|found| index::in_order_of_appearance(&found.labels)),
        });
        let known = self.eigenvalues.clone();
        let values = known.map_or_else(|| sample::eigenvalues(samples, products, run), Ok)?;
        Ok((values, labels.transpose()?))
    }
}

/// For each subset: all sample eigenvalues, unless they are given; on request the noise level and
/// the threshold; and with a `search`, the index of its `cluster` or of those that the search finds.
///
/// If all subsets are rows of one matrix, `whole`, they can share its `distances`, its inner
/// `products` or its `bins`.
pub fn fit(request: &Request) -> Result<Robj> {
    let (with_noise, soft) = (request.flag("noise")?, request.flag("soft")?);
    let (exponent, whole) =
        (request.number("weight")?, request.optional("whole", Request::matrix)?);
    let asked = |name: &str| whole.map_or(Ok(false), |_| request.flag(name));
    let (with_products, with_bins) = (asked("products")?, asked("bins")?);
    let products = whole
        .filter(|_| with_products)
        .map(|x| execute(request, |run| sample::products(x.samples(&x.all_rows()), None, run)));
    let products = products.transpose()?;
    let distances = request.optional("distances", Request::numbers)?.map(SharedGram::Distances);
    let shared = distances.or(products.as_ref().map(SharedGram::Products));
    let binned = OnceLock::new();
    let noise_of = |samples: Samples<'_>, centre: bool, run: &Run| match whole {
        Some(x) if with_bins && !centre => {
            let binned = binned.get_or_init(|| Binned::new(x.samples(&x.all_rows()), run));
            binned.as_ref().map_err(Clone::clone)?.variance(samples.rows)
        }
        _ => noise::variance(samples, centre, run),
    };
    let read = |subset: &Request| Wanted::read(subset, request);
    let fits = by_subset(request, read, |samples, wanted, run| {
        let (found, noise) = join(
            || wanted.complete(samples, shared, run),
            || with_noise.then(|| noise_of(samples, wanted.centre, run)).transpose(),
        );
        let ((mut values, labels), noise) = (found?, noise?.map(|own| own.min(wanted.most_noise)));
        values.resize(samples.features(), 0.0);
        let tau = noise.filter(|_| soft).map_or(0.0, |noise| threshold::soft(&values, noise));
        let split = labels.map(|labels| (index::cluster_index(samples, &labels, exponent), labels));
        Ok((values, noise, tau, split))
    })?;
    let lists = fits.into_iter().map(|(values, noise, tau, split)| match split {
        Some((index, labels)) => list!(
            eigval_dat = values,
            backvar = noise,
            tau = tau,
            observed = index,
            cluster = positions(&labels)
        ),
        None => list!(eigval_dat = values, backvar = noise, tau = tau),
    });
    Ok(List::from_values(lists).into())
}

/// The index of each subset's `cluster`.
pub fn index(request: &Request) -> Result<Robj> {
    let (exponent, read) = (request.number("weight")?, |subset: &Request| subset.labels("cluster"));
    let indices = by_subset(request, read, |samples, labels, _| {
        Ok(index::cluster_index(samples, labels, exponent))
    });
    Ok(indices?.into())
}
