//! The requests of `cluster_model()`, `predict()` and `validate_clusters()`.
//!
//! R keeps a model as a list, in which a matrix has a column for each point.

use extendr_api::prelude::{Attributes, List, Robj, list};
use sigclustr_core::Result;
use sigclustr_core::linalg::points::Points;
use sigclustr_core::model::{
    self, Calibration, Discriminant, Finding, Line, Model, Sketch, Validation, adjust,
};
use sigclustr_core::prepare::fixed::FixedGene;
use sigclustr_core::prepare::{Cohort, Effect, Recipe};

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
            spreads: by_feature.numbers("spread")?.to_vec(),
            seen: by_feature.optional("seen", Request::numbers)?.map_or(all_seen, <[f64]>::to_vec),
        },
        calibration: Calibration {
            temperature: model.number("temperature")?,
            limits: model.numbers("limits")?.chunks_exact(2).map(|own| [own[0], own[1]]).collect(),
            slopes: model.numbers("slopes")?.try_into().map_err(|_| malformed("slopes"))?,
            usual_size: model.number("usual_size")?,
            residual: model.number("residual")?,
        },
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
/// model's features in these `columns`, and the samples have the `known` covariates of the model.
pub fn apply(request: &Request) -> Result<Robj> {
    let (part, model) = (request.part("study")?, read_model(&request.part("model")?)?);
    let (stored, columns) = (Stored::read(&part)?, request.groups("columns")?);
    let (study, known) = (stored.study()?, request.optional("known", Request::matrix)?);
    let (adjusts, alpha) = (request.flag("adjust")?, request.optional("alpha", Request::number)?);
    let rows = &stored.rows;
    let (assigned, found) = execute(request, |run| {
        let mut cohort =
            Cohort::new(&study, &model.recipe, &columns, known.map(|own| own.samples(rows)));
        if adjusts {
            adjust::onto_model(&model, &mut cohort, rows, true, run)?;
        }
        adjust::level_batches(&model, &mut cohort, run)?;
        let assigned = model::assign(&model, &cohort, run)?;
        let found = alpha
            .map(|alpha| model::validate(&model, &cohort, &assigned, alpha, run))
            .transpose()?;
        Ok((assigned, found))
    })?;
    Ok(list!(
        nearest = Vec::from_iter(assigned.nearest.iter().map(|own| own.map(|at| at as i32 + 1))),
        confidence = assigned.confidence,
        unknown = Vec::from_iter(assigned.excess.iter().map(|&excess| excess > 0.0)),
        own = assigned.is_own,
        shifted = assigned.is_shifted,
        validation = found.map_or_else(|| List::new(0), validation)
    )
    .into())
}

fn validation(Validation { clusters, lines }: Validation) -> List {
    let p = |kind: usize| Vec::from_iter(clusters.iter().map(|own| own.p.map(|p| p[kind])));
    let flags = |pick: fn(&Finding) -> bool| Vec::from_iter(clusters.iter().map(pick));
    let line = |Line { sides, p, places, labels, first }: Line| {
        list!(
            sides = list_of(sides.iter().map(|own| positions(own))),
            p = p,
            places = places,
            side = positions(&labels),
            first_places = first.0,
            first_width = first.1
        )
    };
    list!(
        n = Vec::from_iter(clusters.iter().map(|own| own.size as i32)),
        p_value = p(0),
        p_gap = p(1),
        igp = Vec::from_iter(clusters.iter().map(|own| Some(own.igp).filter(|igp| !igp.is_nan()))),
        absent = flags(|own| own.is_absent),
        skewed = flags(|own| own.rests_on_skew),
        lines = list_of(lines.into_iter().map(line))
    )
}
