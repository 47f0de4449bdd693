//! Requests for the tests that read a prepared view, and for the picture of a split.

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::linalg::points::Points;
use sigclustr_core::markers::{self, Marker, Values};
use sigclustr_core::prepare::counts::{Choice, Counts};
use sigclustr_core::prepare::packed::Cell;
use sigclustr_core::prepare::{Data, Design, Prepared, mismatch, replicates};
use sigclustr_core::projection::{
    Clusters, Ladder, MOST_AXES, Outcome, Shortage, Test, apart, picture,
};
use sigclustr_core::{Result, Run, node};

use crate::bridge::{columns, execute, positions};
use crate::counts::read_cells;
use crate::request::{Matrix, Request, malformed};
use crate::subsets::{by_subset, in_parallel};

/// The `rows` of a matrix `x`, or those cells of packed counts, and what is known of them.
struct Subset<'a> {
    stored: Stored<'a>,
    rows: Vec<usize>,
    batch: Vec<usize>,
    covariates: Option<Matrix<'a>>,
    clusters: Clusters<Vec<usize>>,
    with_scores: bool,
    /// Above this p-value the subset is a final cluster, in which to mark the samples that stand apart.
    final_above: Option<f64>,
}

enum Stored<'a> {
    Measured(Matrix<'a>),
    Counted { cells: Vec<Cell<'a>>, depths: Vec<f64>, features: usize },
}

impl<'a> Subset<'a> {
    fn read(subset: &'a Request) -> Result<Self> {
        let (stored, rows) = if let Some(depths) = subset.optional("depths", Request::numbers)? {
            let rows = subset.indices("rows", depths.len())?;
            let (cells, features) = (read_cells(subset)?, subset.count("features")?);
            let depths = rows.iter().map(|&row| depths[row]).collect();
            (Stored::Counted { cells, depths, features }, rows)
        } else {
            let x = subset.matrix("x")?;
            (Stored::Measured(x), subset.indices("rows", x.height)?)
        };
        let clusters = match subset.optional("cluster", Request::labels)? {
            Some(labels) => Clusters::Given(labels),
            None => subset
                .optional("groups", Request::labels)?
                .map_or(Clusters::Unknown, Clusters::Groups),
        };
        let batch =
            subset.optional("batch", Request::codes)?.unwrap_or_else(|| vec![0; rows.len()]);
        let covariates = subset.optional("covariates", Request::matrix)?;
        let with_scores = subset.optional("with_scores", Request::flag)?.unwrap_or(false);
        let final_above = subset.optional("final_above", Request::number)?;
        Ok(Self { stored, rows, batch, covariates, clusters, with_scores, final_above })
    }

    fn design(&self) -> Design {
        let rows: Vec<usize> = (0..self.rows.len()).collect();
        Design::new(&self.batch, self.covariates.map(|covariates| covariates.samples(&rows)))
    }

    fn data(&self, genes: Choice) -> Data<'_> {
        match &self.stored {
            Stored::Measured(x) => Data::Measured(x.samples(&self.rows)),
            Stored::Counted { cells, depths, features } => {
                Data::Counted(Counts { cells, depths, features: *features }, genes)
            }
        }
    }

    fn test(&self, test: Test, genes: Choice, axes: usize, run: &Run) -> Result<Option<Tested>> {
        let design = self.design();
        let data = Prepared::new(self.data(genes), &design, axes, run)?;
        let Some(outcome) = node::test(test, &data, self.clusters.as_slice(), run)? else {
            return Ok(None);
        };
        let notes = [
            ("too_few", matches!(outcome.shortage, Some(Shortage::Node))),
            ("small_side", matches!(outcome.shortage, Some(Shortage::GivenSide))),
            ("repeated", data.most_copies > 1),
            ("confounded", design.explains(&outcome.labels)),
        ];
        let gap = || node::test(Test::Unimodal, &data, Clusters::Given(&outcome.labels), run);
        let gap = (test == Test::Pursuit).then(gap).transpose()?.flatten();
        let groups =
            if let Clusters::Groups(groups) = &self.clusters { Some(&groups[..]) } else { None };
        let is_final = self.final_above.is_some_and(|cutoff| outcome.p_value >= cutoff);
        let batches = data.batches.as_ref().filter(|_| self.with_scores);
        Ok(Some(Tested {
            index: data.index(&outcome.labels),
            outcome,
            p_gap: gap.map(|gap| gap.p_value),
            apart: is_final.then(|| apart::marks(&data.view, groups, run)).transpose()?,
            notes: notes.into_iter().filter_map(|(code, holds)| holds.then_some(code)).collect(),
            most_copies: data.most_copies,
            places: batches.map(|batches| batches.places(&data.view)).transpose()?,
            scores: self.with_scores.then_some(data.view.scores),
            variances: data.variances,
        }))
    }
}

/// What R keeps of a test. The fields are explained in `new_test()`.
struct Tested {
    outcome: Outcome,
    index: f64,
    p_gap: Option<f64>,
    apart: Option<Vec<bool>>,
    variances: Vec<f64>,
    notes: Vec<&'static str>,
    most_copies: usize,
    scores: Option<Points<f64>>,
    places: Option<Points<f64>>,
}

impl Tested {
    fn into_list(self) -> List {
        let matrix = |points: Option<Points<f64>>| points.as_ref().map_or(Robj::from(()), columns);
        list!(
            observed = self.index,
            cluster = positions(&self.outcome.labels),
            p_emp = self.outcome.p_value,
            separation = self.outcome.separation(),
            p_gap = self.p_gap,
            apart = self.apart.map_or(Robj::from(()), Robj::from),
            eigval_dat = self.variances,
            picture = self.outcome.picture.concat(),
            notes = self.notes,
            most_copies = self.most_copies as f64,
            scores = matrix(self.scores),
            places = matrix(self.places)
        )
    }
}

fn read_choice(request: &Request) -> Result<Choice> {
    Ok(Choice { wanted: request.count("n_genes")?, shallow: request.flag("shallow")? })
}

/// How many of `ndim` components a test of `n` samples searches.
pub fn searched_axes(request: &Request) -> Result<Robj> {
    Ok((Ladder::new(request.count("n")?, request.count("ndim")?).rank as f64).into())
}

/// The size of the tight groups that the samples lie in, or 1: of a `subset`, or by `distances`.
pub fn replicates(request: &Request) -> Result<Robj> {
    let size = if let Some(distances) = request.optional("distances", Request::numbers)? {
        let count = request.count("n")?;
        execute(request, |run| replicates::in_distances(distances, count, run))
    } else {
        let part = request.part("subset")?;
        let (subset, genes) = (Subset::read(&part)?, read_choice(request)?);
        execute(request, |run| replicates::in_data(subset.data(genes), &subset.design(), run))
    };
    Ok((size?.unwrap_or(1) as f64).into())
}

/// A list for each subset, empty if its samples do not differ.
pub fn test(request: &Request) -> Result<Robj> {
    let axes = request.optional("ndim", Request::count)?.unwrap_or(MOST_AXES).min(MOST_AXES);
    let genes = read_choice(request)?;
    let test = match request.text("method")?.as_str() {
        "unimodal" => Test::Unimodal,
        "pursuit" => Test::Pursuit,
        _ => return Err(malformed("method")),
    };
    let parts = request.parts("subsets")?;
    let subsets: Vec<_> = parts.iter().map(Subset::read).collect::<Result<_>>()?;
    let size = |subset: &Subset<'_>| subset.rows.len();
    let results =
        in_parallel(request, &subsets, size, |subset, run| subset.test(test, genes, axes, run))?;
    let lists = results.into_iter().map(|tested| tested.map_or(list!(), Tested::into_list));
    Ok(List::from_values(lists).into())
}

/// The matrix of the `subset` less its design, with a column a sample. Any `groups` are the clusters
/// by which to align its batches. The features keep their means.
pub fn corrected(request: &Request) -> Result<Robj> {
    let part = request.part("subset")?;
    let (subset, x) = (Subset::read(&part)?, part.matrix("x")?);
    Ok(columns(&execute(request, |run| {
        let (samples, design) = (x.samples(&subset.rows), subset.design());
        let mut points = samples.centred(run)?;
        design.remove(&mut points, run)?;
        if let Clusters::Groups(clusters) = &subset.clusters {
            design.align(&mut points, clusters, run)?;
        }
        points.centre_on(&samples.means());
        Ok(points)
    })?))
}

/// For each gene, its means and AUC between the sides of the `subset`. Empty if those follow the design.
pub fn markers(request: &Request) -> Result<Robj> {
    let part = request.part("subset")?;
    let (subset, sides) = (Subset::read(&part)?, part.labels("cluster")?);
    let values = match &subset.stored {
        Stored::Measured(x) => Values::Dense(x.samples(&subset.rows)),
        Stored::Counted { cells, depths, features } => {
            let kind = if request.flag("raw")? { Values::Counted } else { Values::Sparse };
            kind(Counts { cells, depths, features: *features })
        }
    };
    let found = execute(request, |run| markers::of_split(values, &subset.design(), &sides, run))?;
    let column = |pick: fn(&Marker) -> f64| found.iter().flatten().map(pick).collect::<Vec<_>>();
    let (first, second) = (column(|one| one.means[0]), column(|one| one.means[1]));
    Ok(list!(mean1 = first, mean2 = second, auc = column(|one| one.auc)).into())
}

/// The clusters whose batches may hold different types.
pub fn doubts(request: &Request) -> Result<Robj> {
    let places = request.matrix("places")?;
    let (batch, cluster) = (request.codes("batch")?, request.codes("cluster")?);
    let rows = places.all_rows();
    let doubts =
        execute(request, |run| mismatch::doubts(places.samples(&rows), &batch, &cluster, run))?;
    let as_list = |doubt: &mismatch::Doubt| {
        let (cluster, batches) = (positions(&[doubt.cluster]), positions(&doubt.batches));
        list!(cluster = cluster, batches = batches, contradicted = doubt.contradicted)
    };
    Ok(List::from_values(doubts.iter().map(as_list)).into())
}

pub fn picture(request: &Request) -> Result<Robj> {
    let read = |subset: &Request| subset.labels("cluster");
    let pictures = by_subset(request, read, |samples, labels, run| {
        picture::of_clusters(samples, labels, run)
    })?;
    Ok(List::from_values(pictures.iter().map(|picture| picture.concat())).into())
}
