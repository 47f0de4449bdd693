//! The requests of `cluster_model()`, `predict()` and `validate_clusters()`.
//!
//! R keeps a model as a list, in which a matrix has a column for each point.

use extendr_api::prelude::{Attributes, List, Robj, list};
use sigclustr_core::Result;
use sigclustr_core::analysis::Source;
use sigclustr_core::linalg::points::Points;
use sigclustr_core::model::{
    self, Calibration, Cohort, Discriminant, Finding, Learnt, Line, Model, Sketch, Validation,
    Values,
};
use sigclustr_core::prepare::fixed::{FixedCounts, FixedGene};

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
    let study = stored.study();
    let Learnt { model, features, genes, checksums, wild } =
        execute(request, |run| model::learn(&study, &clusters, run))?;
    let Model { discriminant, calibration, spreads, sketch } = model;
    let of_genes = |pick: fn(&FixedGene) -> f64| Vec::from_iter(genes.iter().map(pick));
    Ok(list!(
        by_feature = list!(
            position = positions(&features),
            centroids = matrix(&discriminant.centroids)?,
            axes = matrix(&discriminant.axes)?,
            weight = discriminant.weights,
            spread = spreads,
            scale = of_genes(|gene| gene.scale),
            rate = of_genes(|gene| gene.rate),
            depth_weight = of_genes(|gene| gene.depth_weight)
        ),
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

fn read_model(model: &Request, by_feature: &Request) -> Result<Model> {
    let sketch = model.part("sketch")?;
    Ok(Model {
        discriminant: Discriminant {
            centroids: read_points(by_feature, "centroids")?,
            axes: read_points(by_feature, "axes")?,
            weights: by_feature.numbers("weight")?.to_vec(),
            shares: model.numbers("shares")?.to_vec(),
        },
        calibration: Calibration {
            temperature: model.number("temperature")?,
            limits: model.numbers("limits")?.chunks_exact(2).map(|own| [own[0], own[1]]).collect(),
            slopes: model.numbers("slopes")?.try_into().map_err(|_| malformed("slopes"))?,
            usual_size: model.number("usual_size")?,
            residual: model.number("residual")?,
        },
        spreads: by_feature.numbers("spread")?.to_vec(),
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
        let by_feature = given.part("by_feature")?;
        let (model, width) =
            (read_model(&given, &by_feature)?, by_feature.codes("position")?.len());
        let fits = |name: &str, is_wanted: bool| {
            let own = by_feature.optional(name, Request::numbers)?.unwrap_or_default();
            Ok(own.len() == width * usize::from(is_wanted) && own.iter().all(|x| x.is_finite()))
        };
        let (counts, blocks) = (given.flag("counts")?, given.optional("block", Request::codes)?);
        Ok(model.is_sound(width)
            && fits("unit", blocks.is_some())?
            && ["scale", "rate", "depth_weight"].iter().all(|name| fits(name, counts) == Ok(true)))
    };
    Ok((request.part("model").and_then(check) == Ok(true)).into())
}

/// Assigns the samples of a `study`, and with an `alpha` tests the clusters there too. The model's
/// features have their `position` in the study.
pub fn apply(request: &Request) -> Result<Robj> {
    let (part, given) = (request.part("study")?, request.part("model")?);
    let (stored, by_feature) = (Stored::read(&part)?, given.part("by_feature")?);
    let (study, model, columns) =
        (stored.study(), read_model(&given, &by_feature)?, by_feature.codes("position")?);
    let [scale, rate, weight] =
        ["scale", "rate", "depth_weight"].map(|name| by_feature.numbers(name));
    let genes = columns.iter().zip(scale?).zip(rate?).zip(weight?).map(
        |(((&index, &scale), &rate), &depth_weight)| FixedGene { index, scale, rate, depth_weight },
    );
    let genes = Vec::from_iter(genes);
    let values = match study.source {
        Source::Measured { samples, .. } => Values::Dense(samples),
        Source::Counted(own, _) if genes.is_empty() => {
            Values::Sparse { cells: own.cells, features: own.features }
        }
        Source::Counted(own, _) => {
            Values::Counted(FixedCounts { cells: own.cells, features: own.features, genes: &genes })
        }
        Source::Distances { .. } => return Err(malformed("study")),
    };
    let (adjusts, alpha) = (request.flag("adjust")?, request.optional("alpha", Request::number)?);
    let (assigned, found, checksums) = execute(request, |run| {
        let mut cohort = Cohort::new(values, &columns);
        if adjusts {
            cohort.adjust(&model.discriminant.centre(), &model.spreads, run)?;
        }
        let assigned = model::assign(&model, &cohort, run)?;
        let test = |alpha: f64| model::validate(&model, &cohort, &study, &assigned, alpha, run);
        let found = alpha.map(test).transpose()?;
        Ok((assigned, found, cohort.checksums(&model.discriminant.weights, run)?))
    })?;
    Ok(list!(
        nearest = positions(&assigned.nearest),
        confidence = assigned.confidence,
        unknown = Vec::from_iter(assigned.excess.iter().map(|&excess| excess > 0.0)),
        shifted = assigned.is_shifted,
        checksums = checksums,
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
