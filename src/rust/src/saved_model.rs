//! A model as R keeps it: a list, in which a matrix has a column for each point.

use extendr_api::prelude::{Attributes, List, Robj, list};
use sigclustr_core::Result;
use sigclustr_core::linalg::points::Points;
use sigclustr_core::model::{self, Calibration, Discriminant, KINDS, Model, Sketch};
use sigclustr_core::prepare::fixed::FixedGene;
use sigclustr_core::prepare::{Effect, Recipe};

use crate::bridge::{columns, positions};
use crate::reply::list_of;
use crate::request::{Request, malformed};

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
pub fn write(model: Model) -> Result<List> {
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
        checksums = checksums
    ))
}

pub fn is_old(model: &Request) -> Result<bool> {
    Ok(model.number("format")? < 5.0)
}

/// A model of format 4 has only the first two kinds of limit, and has its shares inside the temperature.
fn read_calibration(model: &Request) -> Result<Calibration> {
    let is_old = is_old(model)?;
    let (temperature, kinds) = (model.number("temperature")?, if is_old { 2 } else { KINDS });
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
pub fn read(model: &Request) -> Result<Model> {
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
