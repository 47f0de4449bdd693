//! From measurements to components.

use super::{Index, Reduced, Subset, index_of_centred, ties};
use crate::linalg::points::Points;
use crate::spectrum::leading::Components;
use crate::statistic::index::cluster_index;
use crate::{Result, Run, Samples};

pub(super) fn reduce<'a>(
    subset: &Subset<'_>,
    raw: Samples<'a>,
    axes: usize,
    run: &Run,
) -> Result<Reduced<'a>> {
    subset.with_filled(raw, |filled| {
        let is_plain = subset.design.is_empty() && !subset.has_holes;
        let mut corrected = (!is_plain).then(|| filled.centred(run)).transpose()?;
        let effects = corrected.as_mut().map(|own| subset.design.remove(own, run)).transpose()?;
        let mut components = match &corrected {
            Some(points) => Components::of_centred(points, 1.0, axes, run),
            None => Components::of_samples(raw, axes, run),
        }?;
        if raw.features() <= axes && is_spherical(&components) {
            let value = |sample: usize, feature: usize| match &corrected {
                Some(points) => points.coordinates(sample)[feature],
                None => raw.get(sample, feature),
            };
            use_features(value, &mut components)?;
        }
        if !subset.is_overview {
            ties::spread(raw, &mut components, run)?;
        }
        let mut originals = ties::originals(filled, run)?;
        if ties::by_chance(&originals, raw, run)? {
            originals = (0..raw.count()).collect();
        }
        let plain: Index<'a> = Box::new(move |labels| cluster_index(raw, labels, 0.0));
        let index = corrected.map_or(plain, index_of_centred);
        Ok(Reduced {
            components,
            effects: effects.unwrap_or_default(),
            originals,
            noise: None,
            index,
        })
    })
}

/// Whether John's test for equal eigenvalues stays within three standard deviations of its mean.
fn is_spherical(components: &Components) -> bool {
    if components.variances.is_empty() {
        return false;
    }
    let (features, values) = (components.loadings.width() as f64, &components.variances);
    let squares: f64 = values.iter().map(|value| (value / values[0]).powi(2)).sum();
    let spread = features * squares / (values.iter().sum::<f64>() / values[0]).powi(2) - 1.0;
    let freedom = features * (features + 1.0) / 2.0 - 1.0;
    (components.scores.width() - 1) as f64 * features * spread / 2.0
        < freedom + 3.0 * (2.0 * freedom).sqrt()
}

/// Components of equal variance are arbitrary mixtures, which blur a valley that one feature has.
/// The features take their place, those first that are most correlated with the others.
fn use_features(value: impl Fn(usize, usize) -> f64, components: &mut Components) -> Result<()> {
    let Components { loadings, variances, .. } = &*components;
    let (count, samples) = (loadings.width(), components.scores.width());
    let covariance = |a: usize, b: usize| -> f64 {
        let term = |axis: usize| {
            variances[axis] * loadings.coordinates(axis)[a] * loadings.coordinates(axis)[b]
        };
        (0..variances.len()).map(term).sum::<f64>() / variances[0]
    };
    let shared = |a: usize| -> f64 {
        let squared = |b: usize| covariance(a, b).powi(2) / (covariance(a, a) * covariance(b, b));
        (0..count).map(squared).filter(|squared| squared.is_finite()).sum()
    };
    let mut order: Vec<(f32, usize)> = (0..count).map(|a| (shared(a) as f32, a)).collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    components.scores =
        Points::from_fn(count, samples, |axis, sample| value(sample, order[axis].1))?;
    components.loadings =
        Points::from_fn(count, count, |axis, a| f64::from(u8::from(order[axis].1 == a)))?;
    Ok(())
}
