//! The requests of `find_clusters()`: some of its runs, and the consensus of them all.

use extendr_api::prelude::{Robj, list};
use sigclustr_core::Result;
use sigclustr_core::consensus::{self, Neighbour, Plan, Tree, agreement};
use sigclustr_core::projection::Test;

use crate::bridge::{execute, positions};
use crate::reply;
use crate::request::Request;
use crate::study::Stored;

fn read_plan(request: &Request) -> Result<Plan> {
    let test = if request.text("method")? == "pursuit" { Test::Pursuit } else { Test::Unimodal };
    Ok(Plan { test, alpha: request.number("alpha")?, seed: request.seed_of(0)?.words })
}

/// A list for each of `count` runs after the first `skip`.
pub fn grow(request: &Request) -> Result<Robj> {
    let (part, plan) = (request.part("study")?, read_plan(request)?);
    let (stored, skip, count) =
        (Stored::read(&part)?, request.count("skip")?, request.count("count")?);
    let study = stored.study()?;
    let trees = execute(request, |run| consensus::grow(&study, plan, skip..skip + count, run))?;
    let as_list = |Tree { labels, may_be_skew, is_on_scores, is_levelled }| {
        let labels = Vec::from_iter(labels.into_iter().map(|label: u32| label as i32));
        list!(
            labels = labels,
            may_be_skew = may_be_skew,
            is_on_scores = is_on_scores,
            is_levelled = is_levelled
        )
    };
    Ok(reply::list_of(trees.into_iter().map(as_list)).into())
}

pub fn combine(request: &Request) -> Result<Robj> {
    let (part, plan) = (request.part("study")?, read_plan(request)?);
    let read = |tree: &Request| {
        let labels = tree.integers("labels")?.iter().map(|&label| label as u32).collect();
        Ok(Tree {
            labels,
            may_be_skew: tree.flag("may_be_skew")?,
            is_on_scores: tree.flag("is_on_scores")?,
            is_levelled: tree.flag("is_levelled")?,
        })
    };
    let trees: Vec<Tree> = request.parts("trees")?.iter().map(read).collect::<Result<_>>()?;
    let stored = Stored::read(&part)?;
    let study = stored.study()?;
    let (clusters, mut found) = execute(request, |run| {
        let clusters = agreement::clusters(&trees, run)?;
        let found = consensus::describe(&study, plan, &trees, &clusters, run)?;
        Ok((clusters, found))
    })?;
    // R has no use for them, and they can be large.
    found
        .checks
        .nodes
        .iter_mut()
        .flat_map(|own| &mut own.outcome)
        .for_each(|own| own.scores = None);
    let neighbours = || found.neighbours.iter().map(Option::as_ref);
    let numbers = |pick: fn(&Neighbour) -> f64| {
        Vec::from_iter(neighbours().map(|own| own.map(pick).filter(|value| !value.is_nan())))
    };
    Ok(list!(
        cluster = positions(&clusters),
        confidence = &found.confidence,
        stability = &found.stability,
        nearest = Vec::from_iter(neighbours().map(|own| own.map(|own| own.cluster as i32 + 1))),
        separation = numbers(|own| own.separation),
        p_gap = numbers(|own| own.p_gap),
        shares = reply::list_of(
            neighbours().map(|own| own.map_or(Vec::new(), |own| own.shares.clone()))
        ),
        picture = found.picture.concat(),
        checks = reply::analysis(&found.checks)
    )
    .into())
}

/// The shares of runs that keep two of the `rows` together, in the order of R's `dist()`. The
/// `labels` have a row for each of `n` samples.
pub fn together(request: &Request) -> Result<Robj> {
    let (count, labels) = (request.count("n")?, request.integers("labels")?);
    let labels: Vec<u32> = labels.iter().map(|&label| label as u32).collect();
    let (trees, rows) = (Vec::from_iter(labels.chunks(count)), request.indices("rows", count)?);
    Ok(execute(request, |run| agreement::shares_together(&trees, &rows, run))?.into())
}
