//! Requests for the unimodal test, and for the picture of a split.

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::batch::Design;
use sigclustr_core::counts::{Counts, Expected};
use sigclustr_core::unimodal::{self, Clusters, Prepared, view};
use sigclustr_core::{Result, Run};

use crate::bridge::{columns, execute, positions};
use crate::request::{Matrix, Request};
use crate::subsets::{by_subset, in_parallel};

/// The data of one test: the `rows` of a matrix `x`, or those columns of sparse `counts`.
struct Subset<'a> {
    data: Data<'a>,
    rows: Vec<usize>,
    design: Option<Design<'a>>,
    clusters: Clusters<Vec<usize>>,
    skipped: Vec<usize>,
}

enum Data<'a> {
    Measured(Matrix<'a>),
    Counted(Counts<'a>),
}

impl<'a> Subset<'a> {
    fn read(subset: &'a Request, request: &'a Request) -> Result<Self> {
        let (data, limit) = match subset.optional("starts", Request::integers)? {
            Some(starts) => {
                let (genes, values) = (subset.integers("genes")?, subset.numbers("values")?);
                let features = subset.count("features")?;
                (
                    Data::Counted(Counts { starts, genes, values, features, cells: &[] }),
                    starts.len() - 1,
                )
            }
            None => subset.matrix("x").map(|x| (Data::Measured(x), x.height))?,
        };
        let codes = |subset: &Request, name: &str| subset.indices(name, usize::MAX);
        let start = request.optional("effects", Request::numbers)?;
        let design = |batch| Ok(Design { batch, types: codes(subset, "types")?, start });
        let clusters = match subset.optional("cluster", Request::labels)? {
            Some(labels) => Clusters::Given(labels),
            None => subset
                .optional("groups", Request::labels)?
                .map_or(Clusters::Unknown, Clusters::Groups),
        };
        let design = subset.optional("batch", codes)?.map(design).transpose()?;
        let skipped = subset.optional("skipped", codes)?.unwrap_or_default();
        Ok(Self { skipped, data, rows: subset.indices("rows", limit)?, design, clusters })
    }

    fn prepare(&self, genes: usize, axes: usize, run: &Run) -> Result<Prepared<'_>> {
        match self.data {
            Data::Measured(x) => {
                Prepared::measurements(x.samples(&self.rows), self.design.as_ref(), axes, run)
            }
            Data::Counted(counts) => {
                let plain = Design::plain(self.rows.len());
                let counts = Counts { cells: &self.rows, ..counts };
                Prepared::counts(counts, self.design.as_ref().unwrap_or(&plain), genes, axes, run)
            }
        }
    }
}

/// A list for each subset, empty if its samples do not differ.
pub fn test(request: &Request) -> Result<Robj> {
    let axes = request.optional("ndim", Request::count)?.unwrap_or(unimodal::MOST_AXES);
    let (genes, with_scores) = (request.count("n_genes")?, request.flag("scores")?);
    let parts = request.parts("subsets")?;
    let subsets: Vec<_> =
        parts.iter().map(|part| Subset::read(part, request)).collect::<Result<_>>()?;
    let results = in_parallel(
        request,
        &subsets,
        |subset| subset.rows.len(),
        |subset, run| {
            let data = subset.prepare(genes, axes, run)?;
            let Some(outcome) =
                unimodal::test(&data, subset.clusters.as_slice(), &subset.skipped, run)?
            else {
                return Ok(None);
            };
            let (index, components) = (data.index(&outcome.labels), data.components);
            Ok(Some((
                index,
                components.variances,
                with_scores.then_some(components.scores),
                outcome,
            )))
        },
    )?;
    let lists = results.into_iter().map(|result| {
        result.map_or(list!(), |(index, variances, scores, outcome)| {
            list!(
                observed = index,
                cluster = positions(&outcome.labels),
                p_emp = outcome.p_value,
                eigval_dat = variances,
                view = outcome.view.concat(),
                counted = outcome.counted as f64,
                most_copies = outcome.most_copies as f64,
                scores = scores.as_ref().map_or(Robj::from(()), columns)
            )
        })
    });
    Ok(List::from_values(lists).into())
}

/// The effects of the batches of the `subset`, one after another.
pub fn batch_effects(request: &Request) -> Result<Robj> {
    let part = request.part("subset")?;
    let Subset { data, rows, design, .. } = Subset::read(&part, request)?;
    let design = design.unwrap_or_else(|| Design::plain(rows.len()));
    Ok(columns(&execute(request, |run| match data {
        Data::Measured(x) => design.additive_effects(x.samples(&rows), run),
        Data::Counted(counts) => {
            Ok(Expected::fit(Counts { cells: &rows, ..counts }, &design, run)?.shares)
        }
    })?))
}

pub fn view(request: &Request) -> Result<Robj> {
    let read = |subset: &Request| subset.labels("cluster");
    let views =
        by_subset(request, read, |samples, labels, run| view::of_clusters(samples, labels, run))?;
    Ok(List::from_values(views.iter().map(|view| view.concat())).into())
}
