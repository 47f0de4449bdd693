//! The requests of `cluster_model()`, `predict()` and `validate_clusters()`.
//!
//! R keeps a model as a list, in which a matrix has a column for each point.

use extendr_api::prelude::{Attributes, List, Robj, list};
use sigclustr_core::Result;
use sigclustr_core::linalg::points::Points;
use sigclustr_core::model::{
    self, Calibration, Discriminant, Finding, KINDS, Line, Model, Sketch, Validation, adjust,
};
use sigclustr_core::prepare::fixed::FixedGene;
use sigclustr_core::prepare::{Cohort, Design, Effect, Recipe};

use crate::bridge::{columns, execute, positions};
use crate::reply::list_of;
use crate::request::{Request, malformed};
use crate::study::Stored;

fn matrix(points: &Points<f64>) -> Result<Robj> {
    let mut values = columns(points);
    let extent = [points.width() as i32, points.count() as i32];
    values.set_attrib("dim", extent).map_err(|_| malformed("dim"))?;
    Ok(values)
}

fn read_points(request: &Request, name: &str) -> Result<Points<f64>> {
    let own = request.matrix(name)?;
    Points::from_fn(own.values.len() / own.height, own.height, |at, i| {
        own.values[at * own.height + i]
    })
}

/// What is in `by_feature` has an entry or a row for each feature.
pub fn learn(request: &Request) -> Result<Robj> {
    let (part, clusters) = (request.part("study")?, request.groups("cluster")?);
    let stored = Stored::read(&part)?;
    let (study, known) = (stored.study()?, request.optional("known", Request::matrix)?);
    let known = known.map(|own| own.samples(&stored.rows));
    let (model, wild) = execute(request, |run| model::learn(&study, &clusters, known, run))?;
    let Model { recipe, discriminant, calibration, sketch, checksums } = model;
    let Recipe { features, genes, units, effects } = recipe;
    let of_genes = |pick: fn(&FixedGene) -> f64| Vec::from_iter(genes.iter().map(pick));
    let effect = |own: Effect| list!(centre = own.centre, spread = own.spread, slopes = own.slopes);
    Ok(list!(
        by_feature = list!(
            position = positions(&features),
            centroids = matrix(&discriminant.centroids)?,
            axes = matrix(&discriminant.axes)?,
            weight = discriminant.weights,
            spread = discriminant.spreads,
            seen = discriminant.seen,
            unit = units,
            scale = of_genes(|gene| gene.scale),
            rate = of_genes(|gene| gene.rate),
            depth_weight = of_genes(|gene| gene.depth_weight)
        ),
        effects = list_of(effects.into_iter().map(effect)),
        shares = discriminant.shares,
        temperature = calibration.temperature,
        offsets = calibration.offsets,
        spread = calibration.spread,
        limits = calibration.limits.concat(),
        slopes = calibration.slopes,
        usual_size = calibration.usual_size,
        residual = calibration.residual,
        sketch = list!(
            means = matrix(&sketch.means)?,
            cluster = positions(&sketch.clusters),
            share = sketch.shares,
            scatter = matrix(&sketch.scatter)?
        ),
        checksums = checksums,
        wild = positions(&wild)
    )
    .into())
}

/// A model of format 4 lacks the last kind of limit, and has its shares inside the temperature.
fn read_calibration(model: &Request) -> Result<Calibration> {
    let is_old = model.number("format")? < 5.0;
    let (temperature, kinds) = (model.number("temperature")?, KINDS - usize::from(is_old));
    let whole = |own: &[f64], last: f64| {
        let all = std::array::from_fn(|kind| own.get(kind).copied().unwrap_or(last));
        (own.len() == kinds).then_some(all).ok_or_else(|| malformed("limits"))
    };
    let offset = |share: &f64| share.ln() * (1.0 / temperature - 1.0);
    let limits = model.numbers("limits")?.chunks(kinds).map(|own| whole(own, f64::MAX));
    Ok(Calibration {
        temperature,
        offsets: if is_old {
            model.numbers("shares")?.iter().map(offset).collect()
        } else {
            model.numbers("offsets")?.to_vec()
        },
        limits: limits.collect::<Result<_>>()?,
        slopes: whole(model.numbers("slopes")?, 0.0)?,
        usual_size: model.number("usual_size")?,
        residual: model.number("residual")?,
        spread: if is_old { 0.0 } else { model.number("spread")? },
    })
}

/// Models of format 4 have no `effects`, and had every feature `seen` in all their samples.
fn read_model(model: &Request) -> Result<Model> {
    let (by_feature, sketch) = (&model.part("by_feature")?, model.part("sketch")?);
    let features = by_feature.codes("position")?;
    let numbers = |of: &Request, name: &str| {
        Ok(of.optional(name, Request::numbers)?.unwrap_or_default().to_vec())
    };
    let [scale, rate, depth_weight] =
        ["scale", "rate", "depth_weight"].map(|name| numbers(by_feature, name));
    let genes = features.iter().zip(scale?).zip(rate?).zip(depth_weight?).map(
        |(((&index, scale), rate), depth_weight)| FixedGene { index, scale, rate, depth_weight },
    );
    let effect = |own: &Request| {
        Ok(Effect {
            centre: own.number("centre")?,
            spread: own.number("spread")?,
            slopes: numbers(own, "slopes")?,
        })
    };
    let effects = model.optional("effects", Request::parts)?.unwrap_or_default();
    let size = model.integers("sizes")?.iter().map(|&size| f64::from(size)).sum::<f64>();
    let all_seen = vec![size.min(model::MOST_SAMPLES as f64); features.len()];
    Ok(Model {
        recipe: Recipe {
            genes: genes.collect(),
            units: numbers(by_feature, "unit")?,
            effects: effects.iter().map(effect).collect::<Result<_>>()?,
            features,
        },
        checksums: numbers(model, "checksums")?,
        discriminant: Discriminant {
            centroids: read_points(by_feature, "centroids")?,
            axes: read_points(by_feature, "axes")?,
            weights: by_feature.numbers("weight")?.to_vec(),
            shares: model.numbers("shares")?.to_vec(),
            pulls: Vec::new(),
            spreads: by_feature.numbers("spread")?.to_vec(),
            seen: by_feature.optional("seen", Request::numbers)?.map_or(all_seen, <[f64]>::to_vec),
        },
        calibration: read_calibration(model)?,
        sketch: Sketch {
            means: read_points(&sketch, "means")?,
            clusters: sketch.codes("cluster")?,
            shares: sketch.numbers("share")?.to_vec(),
            scatter: read_points(&sketch, "scatter")?,
        },
    })
}

/// Whether a saved model has all its parts, and they fit each other.
pub fn is_sound(request: &Request) -> Result<Robj> {
    let check = |given: Request| {
        let (model, blocks) = (read_model(&given)?, given.optional("block", Request::codes)?);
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
    let (part, mut model) = (request.part("study")?, read_model(&request.part("model")?)?);
    model.expect(request.flag("equal_prior")?);
    let (stored, columns) = (Stored::read(&part)?, request.groups("columns")?);
    let (study, known) = (stored.study()?, request.optional("known", Request::matrix)?);
    let (adjusts, alpha) = (request.flag("adjust")?, request.optional("alpha", Request::number)?);
    let cohorts = Design::new(&request.codes("cohort")?, None).members;
    let (unsafe_moves, assigned, found) = execute(request, |run| {
        let known = known.map(|own| own.samples(&stored.rows));
        let mut samples = Cohort::new(&study, &model.recipe, &columns, known);
        let unsafe_moves = adjust::cohorts(&model, &mut samples, &cohorts, adjusts, run)?;
        let assigned = model::assign(&model, &samples, run)?;
        let test = |alpha| model::validate(&model, &samples, &assigned, &cohorts, alpha, run);
        let found = alpha.map(test).transpose()?;
        Ok((unsafe_moves, assigned, found))
    })?;
    Ok(list!(
        nearest = Vec::from_iter(assigned.nearest.iter().map(|own| own.map(|at| at as i32 + 1))),
        chances = assigned.chances.concat(),
        unknown = Vec::from_iter(assigned.excess.iter().map(|&excess| excess > 0.0)),
        own = assigned.is_own,
        shifted = assigned.is_shifted,
        too_alike = unsafe_moves,
        debug = assigned.debug,
        validation = found.map_or_else(|| List::new(0), validation)
    )
    .into())
}

fn validation(Validation { clusters, lines, cohorts }: Validation) -> List {
    let samples =
        |(places, sides): (Vec<f64>, Vec<usize>)| list!(x = places, group = positions(&sides));
    let line = |line: Line| {
        list!(
            sides = list_of(line.sides.iter().map(|own| positions(own))),
            p = line.p,
            samples = list_of(line.samples.into_iter().map(samples)),
            first_places = line.first.0,
            first_width = line.first.1,
            detectable = line.detectable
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
