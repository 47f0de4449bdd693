//! From measurements or counts to the components that are tested.

use rand::RngExt;

use super::{MOST_AXES, ties};
use crate::batch::Design;
use crate::counts::{Counts, Expected};
use crate::points::Points;
use crate::simd::dot;
use crate::spectrum::leading::Components;
use crate::statistic::index::cluster_index;
use crate::{Result, Run, Samples, Seed};

/// The steps of a gene's counts can show in a projection if its squared loadings add up to this.
const DOMINANT_GENE: f64 = 0.2;

/// What the components came from.
enum Source<'a> {
    Samples(Samples<'a>),
    /// A column-major matrix, without the batches' effects.
    Corrected(Vec<f64>),
    Residuals(Points<f32>),
}

pub struct Prepared<'a> {
    pub components: Components,
    /// For each sample, the first of those that it is a copy of, or else itself.
    pub(super) originals: Vec<usize>,
    source: Source<'a>,
}

impl<'a> Prepared<'a> {
    pub fn measurements(
        raw: Samples<'a>,
        design: Option<&Design<'_>>,
        axes: usize,
        run: &Run,
    ) -> Result<Self> {
        let corrected = design.map(|design| design.remove_from(raw, run)).transpose()?;
        let (rows, axes): (Vec<usize>, _) = ((0..raw.count()).collect(), axes.min(MOST_AXES));
        let samples =
            corrected.as_ref().map_or(raw, |values| Samples::new(values, rows.len(), &rows));
        let mut components = Components::of_samples(samples, axes, run)?;
        if samples.features() <= axes && is_spherical(&components) {
            use_features(samples, &mut components)?;
        }
        ties::spread(raw, &mut components, run)?;
        let originals = ties::originals(samples, run)?;
        let originals = if ties::by_chance(&originals, raw, run)? { rows } else { originals };
        Ok(Self {
            components,
            originals,
            source: corrected.map_or(Source::Samples(raw), Source::Corrected),
        })
    }

    pub fn counts(
        counts: Counts<'_>,
        design: &Design<'_>,
        genes: usize,
        axes: usize,
        run: &Run,
    ) -> Result<Self> {
        let expected = Expected::fit(counts, design, run)?;
        let residuals = expected.residuals(genes, run)?;
        let mut components =
            Components::of_centred(&residuals.values, 1.0, axes.min(MOST_AXES), run)?;
        let clip = (counts.cells.len() as f64).sqrt();
        for (place, &gene) in residuals.genes.iter().enumerate() {
            if components.weight(place) > DOMINANT_GENE {
                let mut uniform = Seed::fixed(0).stream(gene as u64).uniform;
                // Where a batch lacks the gene, there are no steps.
                let step = |deviation: f64| if deviation > 1e-6 { 1.0 / deviation } else { 0.0 };
                let shift = |deviation| (uniform.random::<f64>() - 0.5) * step(deviation).min(clip);
                let shifts: Vec<_> = (0..).zip(expected.deviations(gene).map(shift)).collect();
                components.shift(place, &shifts);
            }
        }
        let key = |cell| {
            residuals
                .values
                .coordinates(cell)
                .iter()
                .fold(0, |key, value| ties::mix(key, value.to_bits().into()))
        };
        let originals = ties::first_with_key(&(0..counts.cells.len()).map(key).collect::<Vec<_>>());
        Ok(Self { components, originals, source: Source::Residuals(residuals.values) })
    }

    /// The ordinary index of two clusters.
    pub fn index(&self, labels: &[usize]) -> f64 {
        let rows: Vec<usize> = (0..labels.len()).collect();
        match &self.source {
            Source::Samples(samples) => cluster_index(*samples, labels, 0.0),
            Source::Corrected(values) => {
                cluster_index(Samples::new(values, rows.len(), &rows), labels, 0.0)
            }
            Source::Residuals(points) => {
                let (mut sum, mut size) = (vec![0.0; points.width()], 0.0);
                for &cell in rows.iter().filter(|&&cell| labels[cell] == 0) {
                    sum.iter_mut()
                        .zip(points.coordinates(cell))
                        .for_each(|(sum, &value)| *sum += f64::from(value));
                    size += 1.0;
                }
                let total: f64 =
                    rows.iter().map(|&cell| dot(points.lanes(cell), points.lanes(cell))).sum();
                let squares: f64 = sum.iter().map(|sum| sum * sum).sum();
                1.0 - squares * (1.0 / size + 1.0 / (rows.len() as f64 - size)) / total
            }
        }
    }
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
fn use_features(samples: Samples<'_>, components: &mut Components) -> Result<()> {
    let Components { loadings, variances, .. } = &*components;
    let count = samples.features();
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
    let value = |axis: usize, sample: usize| samples.get(sample, order[axis].1);
    components.scores = Points::from_fn(count, samples.count(), value)?;
    components.loadings =
        Points::from_fn(count, count, |axis, a| f64::from(u8::from(order[axis].1 == a)))?;
    Ok(())
}
