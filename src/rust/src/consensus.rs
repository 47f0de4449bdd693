//! The requests of `find_clusters()`: the overview, some of its runs, and the consensus of them all.

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::consensus::{self, Contrast, Levels, Plan, Tree, agreement};
use sigclustr_core::prepare::Overview;
use sigclustr_core::projection::Test;
use sigclustr_core::{Result, Samples};

use crate::bridge::{execute, positions};
use crate::reply;
use crate::request::Request;
use crate::study::Stored;

fn read_test(request: &Request) -> Result<Test> {
    Ok(if request.text("method")? == "pursuit" { Test::Pursuit } else { Test::Unimodal })
}

fn read_plan<'a>(request: &'a Request, rows: &'a [usize]) -> Result<Plan<'a>> {
    let samples = |name| {
        let values = request.optional(name, Request::numbers)?;
        Ok(values.map(|own| Samples::new(own, rows.len(), rows)))
    };
    let with_batches = samples("with_batches")?;
    Ok(Plan {
        test: read_test(request)?,
        alpha: request.number("alpha")?,
        seed: request.seed_of(0)?.words,
        overview: samples("scores")?.map(|scores| Overview { scores, with_batches }),
    })
}

/// What the other two requests take as `scores` and `with_batches`.
pub fn overview(request: &Request) -> Result<Robj> {
    let (part, test) = (request.part("study")?, read_test(request)?);
    let stored = Stored::read(&part)?;
    let study = stored.study()?;
    let found = execute(request, |run| consensus::overview(&study, test, run))?;
    let (scores, with_batches) = found.map(|own| (own.scores, own.with_batches)).unzip();
    Ok(list!(
        scores = reply::or_null(scores),
        with_batches = reply::or_null(with_batches.flatten())
    )
    .into())
}

/// A list for each of `count` runs after the first `skip`.
pub fn grow(request: &Request) -> Result<Robj> {
    let part = request.part("study")?;
    let (stored, skip, count) =
        (Stored::read(&part)?, request.count("skip")?, request.count("count")?);
    let (study, plan) = (stored.study()?, read_plan(request, &stored.rows)?);
    let trees = execute(request, |run| consensus::grow(&study, plan, skip..skip + count, run))?;
    let as_list = |tree: Tree| {
        let [tested, untested] = [tree.tested, tree.untested]
            .map(|labels| Vec::from_iter(labels.into_iter().map(|label| label as i32)));
        list!(
            tested = tested,
            untested = untested,
            clear_clusters = tree.clear_clusters as f64,
            is_on_scores = tree.is_on_scores,
            is_levelled = tree.is_levelled
        )
    };
    Ok(reply::list_of(trees.into_iter().map(as_list)).into())
}

/// The clusters of level `k`, or of the default. They are those of the last if there are not so many.
pub fn combine(request: &Request) -> Result<Robj> {
    let part = request.part("study")?;
    let read = |tree: &Request| {
        let labels = |name| Ok(tree.integers(name)?.iter().map(|&label| label as u32).collect());
        Ok(Tree {
            tested: labels("tested")?,
            untested: labels("untested")?,
            clear_clusters: tree.count("clear_clusters")?,
            is_on_scores: tree.flag("is_on_scores")?,
            is_levelled: tree.flag("is_levelled")?,
        })
    };
    let trees: Vec<Tree> = request.parts("trees")?.iter().map(read).collect::<Result<_>>()?;
    let stored = Stored::read(&part)?;
    let (study, plan) = (stored.study()?, read_plan(request, &stored.rows)?);
    let k = request.optional("k", Request::count)?;
    let (levels, level, mut found) = execute(request, |run| {
        let levels = Levels::new(&trees, k.unwrap_or(1), run)?;
        let level = k.unwrap_or(levels.default).min(levels.count());
        let found = consensus::describe(&study, plan, &trees, &levels, level, run)?;
        Ok((levels, level, found))
    })?;
    // R has no use for them, and they can be large.
    found.checks.nodes[0].outcome.iter_mut().for_each(|own| own.scores = None);
    let (neighbours, steps) = (found.neighbours.iter(), found.steps.iter());
    let sizes = |side: usize| Vec::from_iter(steps.clone().map(|own| own.sizes[side] as i32));
    Ok(list!(
        cluster = positions(&levels.clusters(level)),
        confidence = &found.confidence,
        stability = &found.stability,
        nearest = Vec::from_iter(neighbours.clone().map(|own| own.0 as i32 + 1)),
        contrasts = contrasts(neighbours.map(|own| &own.1)),
        default = levels.default as i32,
        levels = reply::list_of((2..=levels.count()).map(|own| positions(&levels.clusters(own)))),
        steps = list!(
            n1 = sizes(0),
            n2 = sizes(1),
            stability = Vec::from_iter(steps.clone().map(|own| own.stability)),
            above = Vec::from_iter(steps.clone().map(|own| own.above as i32)),
            evidence = Vec::from_iter(steps.clone().map(|own| reply::code(own.evidence))),
            contrasts = contrasts(steps.clone().map(|own| &own.contrast))
        ),
        apart = positions(&found.apart),
        picture = found.picture.concat(),
        checks = reply::analysis(&found.checks)
    )
    .into())
}

fn contrasts<'a>(all: impl Iterator<Item = &'a Contrast> + Clone) -> List {
    let numbers = |pick: fn(&Contrast) -> f64| {
        Vec::from_iter(all.clone().map(|own| Some(pick(own)).filter(|value| !value.is_nan())))
    };
    list!(
        separation = numbers(|own| own.separation),
        p_value = numbers(|own| own.p_value),
        p_gap = numbers(|own| own.p_gap),
        skewed = Vec::from_iter(all.clone().map(|own| own.rests_on_skew)),
        shares = reply::list_of(all.clone().map(|own| own.shares.clone()))
    )
}

/// The shares of runs that keep two of the `rows` together, in the order of R's `dist()`. The
/// `labels` have a row for each of `n` samples.
pub fn together(request: &Request) -> Result<Robj> {
    let (count, labels) = (request.count("n")?, request.integers("labels")?);
    let labels: Vec<u32> = labels.iter().map(|&label| label as u32).collect();
    let (trees, rows) = (Vec::from_iter(labels.chunks(count)), request.indices("rows", count)?);
    Ok(execute(request, |run| agreement::shares_together(&trees, &rows, run))?.into())
}
