//! Requests about the samples of a `study`, or about some of its `rows` and their `cluster`.

use extendr_api::prelude::{Robj, list};
use sigclustr_core::analysis::Source;
use sigclustr_core::markers::{self, Marker, Values};
use sigclustr_core::prepare::{Data, replicates};
use sigclustr_core::projection::picture;
use sigclustr_core::statistic::index::cluster_index;
use sigclustr_core::{Result, Run, Samples};

use crate::bridge::{columns, execute};
use crate::request::{Request, malformed};
use crate::study::Stored;

/// The size of the tight groups that the samples lie in, or 1.
pub fn replicates(request: &Request) -> Result<Robj> {
    let part = request.part("study")?;
    let stored = Stored::read(&part)?;
    let (study, rows) = (stored.study(), &stored.rows);
    let features = request.optional("features", Request::codes)?.unwrap_or_default();
    let size = execute(request, |run| match study.source {
        Source::Distances { values, count, .. } => replicates::in_distances(values, count, run),
        _ => replicates::in_data(
            study.subset(rows, None, run)?.data(),
            &features,
            &study.design(rows),
            run,
        ),
    });
    Ok((size?.unwrap_or(1) as f64).into())
}

/// The matrix less its design, with a column a sample. Any `cluster` aligns its batches.
pub fn corrected(request: &Request) -> Result<Robj> {
    let (part, clusters) = (request.part("study")?, request.optional("cluster", Request::labels)?);
    let stored = Stored::read(&part)?;
    let Source::Measured { samples, .. } = stored.study().source else {
        return Err(malformed("x"));
    };
    let design = stored.study().design(&stored.rows);
    Ok(columns(&execute(request, |run| design.corrected(samples, clusters.as_deref(), run))?))
}

/// For each gene, its means and AUC between the two sides. Empty if those follow the design.
pub fn markers(request: &Request) -> Result<Robj> {
    let (part, sides, raw) =
        (request.part("study")?, request.labels("cluster")?, request.flag("raw")?);
    let stored = Stored::read(&part)?;
    let (study, rows) = (stored.study(), request.indices("rows", stored.rows.len())?);
    let found = execute(request, |run| {
        let subset = study.subset(&rows, None, run)?;
        let values = match subset.data() {
            Data::Measured(samples) => Values::Dense(samples),
            Data::Counted(counts, _) if raw => Values::Counted(counts),
            Data::Counted(counts, _) => Values::Sparse(counts),
        };
        markers::of_split(values, &study.design(&rows), &sides, run)
    })?;
    let column = |pick: fn(&Marker) -> f64| found.iter().flatten().map(pick).collect::<Vec<_>>();
    let (first, second) = (column(|one| one.means[0]), column(|one| one.means[1]));
    Ok(list!(mean1 = first, mean2 = second, auc = column(|one| one.auc)).into())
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
