//! The requests of `cluster_model()`, `predict()` and `validate_clusters()`.

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::Result;
use sigclustr_core::model::{self, Finding, Line, Validation, adjust};
use sigclustr_core::prepare::{Cohort, Design, Recipe};

use crate::bridge::{execute, positions};
use crate::reply::list_of;
use crate::request::Request;
use crate::saved_model;
use crate::study::Stored;

pub fn learn(request: &Request) -> Result<Robj> {
    let (part, clusters) = (request.part("study")?, request.groups("cluster")?);
    let stored = Stored::read(&part)?;
    let (study, known) = (stored.study()?, request.optional("known", Request::matrix)?);
    let known = known.map(|own| own.samples(&stored.rows));
    let (model, wild) = execute(request, |run| model::learn(&study, &clusters, known, run))?;
    Ok(list!(model = saved_model::write(model)?, wild = positions(&wild)).into())
}

/// Whether a saved model has all its parts, and they fit each other.
pub fn is_sound(request: &Request) -> Result<Robj> {
    let check = |given: Request| {
        let (model, blocks) =
            (saved_model::read(&given)?, given.optional("block", Request::codes)?);
        let Recipe { genes, units, .. } = &model.recipe;
        Ok(model.is_sound()
            && genes.is_empty() != given.flag("counts")?
            && units.is_empty() == blocks.is_none())
    };
    Ok((request.part("model").and_then(check) == Ok(true)).into())
}

/// Assigns the samples of a `study`, and with an `alpha` tests the clusters there too. It has the
/// model's features in these `columns`, and the samples have the `known` covariates of the model. They
/// may come from several of a `cohort`.
pub fn apply(request: &Request) -> Result<Robj> {
    let (part, saved) = (request.part("study")?, request.part("model")?);
    let (mut model, is_old) = (saved_model::read(&saved)?, saved_model::is_old(&saved)?);
    model.expect(request.flag("equal_prior")?);
    let (stored, columns) = (Stored::read(&part)?, request.groups("columns")?);
    let (study, known) = (stored.study()?, request.optional("known", Request::matrix)?);
    let (adjusts, alpha) = (request.flag("adjust")?, request.optional("alpha", Request::number)?);
    let cohorts = Design::new(&request.codes("cohort")?, None).members;
    let (unsafe_moves, assigned, are_own, found) = execute(request, |run| {
        let known = known.map(|own| own.samples(&stored.rows));
        let mut samples = Cohort::new(&study, &model.recipe, &columns, known);
        let unsafe_moves = adjust::cohorts(&model, &mut samples, &cohorts, adjusts, run)?;
        let assigned = model::assign(&model, &samples, run)?;
        let test = |alpha| model::validate(&model, &samples, &assigned, &cohorts, alpha, run);
        let found = alpha.map(test).transpose()?;
        Ok((unsafe_moves, assigned, model::are_own(&model, &samples, run)?, found))
    })?;
    // The limits of format 4 were too tight for a model's own samples.
    let is_unknown = |(&excess, &is_own): (&f64, &bool)| excess > 0.0 && !(is_old && is_own);
    Ok(list!(
        nearest = Vec::from_iter(assigned.nearest.iter().map(|own| own.map(|at| at as i32 + 1))),
        chances = assigned.chances.concat(),
        unknown = Vec::from_iter(assigned.excess.iter().zip(&are_own).map(is_unknown)),
        own = are_own,
        shifted = assigned.is_shifted,
        too_alike = unsafe_moves,
        validation = found.map_or_else(|| List::new(0), validation)
    )
    .into())
}

/// The separation that sides of these `sizes`, two for each cohort, would show at a `level`.
pub fn detectable(request: &Request) -> Result<Robj> {
    let sizes = request.integers("sizes")?.chunks_exact(2);
    let sizes = Vec::from_iter(sizes.map(|own| [own[0] as usize, own[1] as usize]));
    let (kind, level) = (usize::from(request.flag("counts")?), request.number("level")?);
    Ok(execute(request, |run| model::power::detectable(&sizes, kind, level, run))?.into())
}

fn validation(Validation { clusters, lines, cohorts }: Validation) -> List {
    let samples =
        |(places, sides): (Vec<f64>, Vec<usize>)| list!(x = places, group = positions(&sides));
    let missed = |(sizes, level): (Vec<[usize; 2]>, f64)| {
        list!(sizes = Vec::from_iter(sizes.concat().iter().map(|&own| own as i32)), level = level)
    };
    let line = |line: Line| {
        list!(
            sides = list_of(line.sides.iter().map(|own| positions(own))),
            p = line.p,
            samples = list_of(line.samples.into_iter().map(samples)),
            first_places = line.first.0,
            first_width = line.first.1,
            missed = line.missed.map_or_else(|| List::new(0), missed)
        )
    };
    list!(
        clusters = findings(clusters),
        cohorts = list_of(cohorts.into_iter().map(findings)),
        lines = list_of(lines.into_iter().map(line))
    )
}

fn findings(clusters: Vec<Finding>) -> List {
    let p = |kind: usize| Vec::from_iter(clusters.iter().map(|own| own.p.map(|p| p[kind])));
    let flags = |pick: fn(&Finding) -> bool| Vec::from_iter(clusters.iter().map(pick));
    list!(
        n = Vec::from_iter(clusters.iter().map(|own| own.size as i32)),
        p_value = p(0),
        p_gap = p(1),
        igp = Vec::from_iter(clusters.iter().map(|own| Some(own.igp).filter(|igp| !igp.is_nan()))),
        absent = flags(|own| own.is_absent),
        skewed = flags(|own| own.rests_on_skew)
    )
}
