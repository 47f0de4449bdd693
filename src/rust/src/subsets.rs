//! Requests about the samples of a `study`, or about some of its `rows` and their `cluster`.

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::markers::{self, Marker};
use sigclustr_core::prepare::{Data, replicates};
use sigclustr_core::projection::picture;
use sigclustr_core::statistic::index::cluster_index;
use sigclustr_core::{Result, Run, Samples};

use crate::bridge::{columns, execute};
use crate::reply::list_of;
use crate::request::{Request, malformed};
use crate::study::Stored;

/// The size of the tight groups that the samples lie in, or 1.
pub fn replicates(request: &Request) -> Result<Robj> {
    let part = request.part("study")?;
    let stored = Stored::read(&part)?;
    let study = stored.study()?;
    let features = request.optional("features", Request::codes)?.unwrap_or_default();
    let size = execute(request, |run| replicates::in_study(&study, &features, run));
    Ok((size?.unwrap_or(1) as f64).into())
}

pub fn is_bulk(request: &Request) -> Result<Robj> {
    let part = request.part("study")?;
    let stored = Stored::read(&part)?;
    Ok(matches!(stored.study()?.data, Data::Counted(counts, _) if counts.is_bulk()).into())
}

/// The matrix as a test of all the samples sees it, with a column a sample. Any `cluster` aligns its batches.
pub fn corrected(request: &Request) -> Result<Robj> {
    let (part, clusters) = (request.part("study")?, request.optional("cluster", Request::labels)?);
    let stored = Stored::read(&part)?;
    let study = stored.study()?;
    let corrected = execute(request, |run| {
        study.subset(&stored.rows, None, run)?.weighted(run)?.corrected(clusters.as_deref(), run)
    })?;
    Ok(columns(&corrected.ok_or_else(|| malformed("x"))?))
}

/// For each gene, its means and AUC between the two sides. Empty if those follow the design.
pub fn markers(request: &Request) -> Result<Robj> {
    let (part, sides) = (request.part("study")?, request.labels("cluster")?);
    let stored = Stored::read(&part)?;
    let (study, rows) = (stored.study()?, request.indices("rows", stored.rows.len())?);
    let found =
        execute(request, |run| markers::of_split(&study.subset(&rows, None, run)?, &sides, run))?;
    Ok(marker_columns(&found.unwrap_or_default(), &[]).into())
}

/// The same for each `cluster` against the others, with the shares of samples that have a gene.
pub fn cluster_markers(request: &Request) -> Result<Robj> {
    let (part, clusters) = (request.part("study")?, request.labels("cluster")?);
    let stored = Stored::read(&part)?;
    let study = stored.study()?;
    let found = execute(request, |run| markers::clusters::of_clusters(&study, &clusters, run))?;
    Ok(list_of(found.iter().map(|own| marker_columns(&own.markers, &own.shares))).into())
}

fn marker_columns(markers: &[Marker], shares: &[[f64; 2]]) -> List {
    let [mean1, mean2] =
        [0, 1].map(|side| Vec::from_iter(markers.iter().map(|one| one.means[side])));
    let [share1, share2] = [0, 1].map(|side| Vec::from_iter(shares.iter().map(|one| one[side])));
    let auc = Vec::from_iter(markers.iter().map(|one| one.auc));
    let precision = Vec::from_iter(markers.iter().map(|one| one.precision));
    list!(
        mean1 = mean1,
        mean2 = mean2,
        auc = auc,
        precision = precision,
        share1 = share1,
        share2 = share2
    )
}

/// Applies `work` to the `rows` of a matrix `x`, and their `cluster`.
fn with_clusters<T: Send>(
    request: &Request,
    work: impl FnOnce(Samples<'_>, &[usize], &Run) -> Result<T> + Send,
) -> Result<T> {
    let (x, labels) = (request.matrix("x")?, request.labels("cluster")?);
    let rows = request.indices("rows", x.height)?;
    execute(request, |run| work(x.samples(&rows), &labels, run))
}

pub fn picture(request: &Request) -> Result<Robj> {
    Ok(with_clusters(request, picture::of_clusters)?.concat().into())
}

pub fn index(request: &Request) -> Result<Robj> {
    let exponent = request.number("weight")?;
    let index = |samples: Samples<'_>, labels: &[usize], _: &Run| {
        Ok(cluster_index(samples, labels, exponent))
    };
    Ok(with_clusters(request, index)?.into())
}
