//! Requests for the tests that read a prepared view, and for the picture of a split.

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::linalg::points::Points;
use sigclustr_core::markers::{self, Marker, Values};
use sigclustr_core::prepare::counts::{Choice, Counts};
use sigclustr_core::prepare::packed::Cell;
use sigclustr_core::prepare::{Data, Design, mismatch, replicates};
use sigclustr_core::projection::{
    Clusters, Ladder, MOST_AXES, Test, picture,
};
use sigclustr_core::node::{Node, Settings, Tested};
use sigclustr_core::{Result, Run};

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
    cutoff: f64,
    marks_apart: bool,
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
        let cutoff = subset.optional("cutoff", Request::number)?.unwrap_or(0.0);
        let marks_apart = subset.optional("marks_apart", Request::flag)?.unwrap_or(false);
        Ok(Self { stored, rows, batch, covariates, clusters, with_scores, cutoff, marks_apart })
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

    fn test(&self, settings: Settings, genes: Choice, run: &Run) -> Result<Option<Tested>> {
        let node = Node {
            data: self.data(genes),
            design: &self.design(),
            clusters: self.clusters.as_slice(),
            cutoff: self.cutoff,
            marks_apart: self.marks_apart,
            with_scores: self.with_scores,
        };
        node.test(settings, run)
    }
}

fn as_list(tested: Tested) -> List {
    let matrix = |points: Option<Points<f64>>| points.as_ref().map_or(Robj::from(()), columns);
    list!(
        observed = tested.index,
        cluster = positions(&tested.labels),
        p_emp = tested.p_value,
        separation = tested.separation,
        p_gap = tested.p_gap,
        apart = tested.apart.map_or(Robj::from(()), Robj::from),
        eigval_dat = tested.variances,
        picture = tested.picture.concat(),
        notes = tested.notes,
        most_copies = tested.most_copies as f64,
        wild = positions(&tested.wild),
        scores = matrix(tested.scores),
        places = matrix(tested.places)
    )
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
    let settings = Settings { test, axes, checks_skew: request.flag("checks_skew")?.then_some(request.number("alpha")?) };
    let parts = request.parts("subsets")?;
    let subsets: Vec<_> = parts.iter().map(Subset::read).collect::<Result<_>>()?;
    let size = |subset: &Subset<'_>| subset.rows.len();
    let results =
        in_parallel(request, &subsets, size, |subset, run| subset.test(settings, genes, run))?;
    let lists = results.into_iter().map(|tested| tested.map_or(list!(), as_list));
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
