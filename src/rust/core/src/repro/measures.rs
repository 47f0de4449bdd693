//! The five measures of a group's quality (sections 2.1 and 2.2 of the paper).

use super::{Classification, Cohort};
use crate::linalg::points::{Points, Shape};
use crate::{Result, Run, Stream};

#[derive(Clone, Debug)]
pub enum Measure {
    /// The share of members whose nearest neighbour is a member.
    Igp {
        neighbours: Vec<usize>,
    },
    /// The members' mean similarity to the centroid.
    Homogeneity,
    /// The centroid's mean similarity to the others, weighted by the sizes of their groups.
    Separation,
    Silhouette,
    /// The share of pairs of members that Gaussian noise parts, over `repeats` perturbations.
    Wadp {
        deviation: f64,
        repeats: usize,
    },
}

impl Measure {
    /// Whether it reads [`Classification::similarities`].
    pub fn needs_similarities(&self) -> bool {
        matches!(self, Self::Homogeneity)
    }

    /// NaN where the measure is undefined, as for an empty group.
    pub fn of(
        &self,
        group: usize,
        classified: &Classification<'_>,
        cohort: &Cohort,
        stream: &mut Stream,
        run: &Run,
    ) -> Result<f64> {
        let classes = &classified.classes;
        let members = (0..classes.len()).filter(|&sample| classes[sample] == group);
        let (size, similarity) = (classified.sizes[group], cohort.space.similarity);
        let has_centroid = group != classified.below_cutoff();
        Ok(match self {
            Self::Igp { neighbours } => {
                let both = |(&class, &next): (&usize, &usize)| {
                    usize::from((class == group) & (classes[next] == group))
                };
                classes.iter().zip(neighbours).map(both).sum::<usize>() as f64 / size as f64
            }
            Self::Homogeneity if has_centroid => {
                let similarities = classified.similarities()?;
                similarity.reported(mean(members.map(|sample| similarities[sample])))
            }
            Self::Separation if has_centroid && size > 0 => {
                similarity.reported(separation(group, classified, cohort, run)?)
            }
            Self::Silhouette if size > 1 => {
                silhouette(&members.collect::<Vec<_>>(), classes, cohort, run)?
            }
            &Self::Wadp { deviation, repeats } if size > 1 => {
                let members: Vec<usize> = members.collect();
                wadp(&members, deviation, repeats, classified, cohort, stream, run)?
            }
            _ => f64::NAN,
        })
    }
}

/// Leaves out NaN, which stands for a pair that shares too few features.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let present = values.filter(|value| !value.is_nan());
    let (sum, count) = present.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn separation(
    group: usize,
    classified: &Classification<'_>,
    cohort: &Cohort,
    run: &Run,
) -> Result<f64> {
    let centroids = cohort.space.prepare(classified.centroids, classified.set.clone(), run)?;
    let table = cohort.space.compare(&centroids, &centroids, run)?;
    let (mut sum, mut weight) = (0.0, 0.0);
    for (other, (similarity, &size)) in
        table.coordinates(group).iter().zip(&classified.sizes).enumerate()
    {
        if other != group && !similarity.is_nan() {
            (sum, weight) = (sum + similarity * size as f64, weight + size as f64);
        }
    }
    Ok(sum / weight)
}

/// Unlike Rousseeuw's, the paper's silhouette sets a group against all other samples together.
fn silhouette(members: &[usize], classes: &[usize], cohort: &Cohort, run: &Run) -> Result<f64> {
    let mut widths = Vec::with_capacity(members.len());
    for block in members.chunks(cohort.block_size()) {
        let own = cohort.space.prepare(&cohort.raw, block.iter().copied(), run)?;
        let table = cohort.space.compare(&own, &cohort.profiles, run)?;
        for (row, &sample) in block.iter().enumerate() {
            let mean_to = |inside: bool| {
                let others = (0..classes.len()).filter(|&other| {
                    other != sample && (classes[other] == classes[sample]) == inside
                });
                mean(others.map(|other| {
                    cohort.space.similarity.dissimilarity(table.coordinates(row)[other])
                }))
            };
            let (within, between) = (mean_to(true), mean_to(false));
            widths.push(if within == between {
                0.0
            } else {
                (between - within) / within.max(between)
            });
        }
    }
    Ok(mean(widths.into_iter()))
}

/// A sample's class does not depend on the others, so only the members need perturbing.
fn wadp(
    members: &[usize],
    deviation: f64,
    repeats: usize,
    classified: &Classification<'_>,
    cohort: &Cohort,
    stream: &mut Stream,
    run: &Run,
) -> Result<f64> {
    let centroids = cohort.space.prepare(classified.centroids, classified.set.clone(), run)?;
    let mut perturbed = Points::zeros(Shape::full(members.len(), cohort.raw.width()))?;
    let mut noise = vec![0.0; cohort.raw.width()];
    let pairs = |count: usize| (count * count.saturating_sub(1) / 2) as f64;
    let mut together = 0.0;
    for _ in 0..repeats {
        for (row, &sample) in members.iter().enumerate() {
            stream.normals.fill(&mut noise, run.simd);
            let sources = cohort.raw.coordinates(sample).iter().zip(&noise);
            for (slot, (value, &noise)) in perturbed.coordinates_mut(row).iter_mut().zip(sources) {
                *slot = value + deviation * f64::from(noise);
            }
        }
        let table =
            cohort.space.compare(&centroids, &cohort.space.prepare_all(&perturbed, run)?, run)?;
        let mut sizes = vec![0; classified.sizes.len()];
        let (classes, _) = cohort.assign(&table, 0..table.count(), run);
        classes.into_iter().for_each(|class| sizes[class] += 1);
        together += sizes.into_iter().map(pairs).sum::<f64>();
    }
    Ok(1.0 - together / (pairs(members.len()) * repeats as f64))
}
