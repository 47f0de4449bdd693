//! Classes by correlations in single precision, which take half the time. Close calls are made
//! again in double precision, so the classes are those of [`Cohort::classify`].

use std::ops::Range;

use super::similarity::products;
use super::{Classification, Cohort, Similarity};
use crate::linalg::points::Points;
use crate::linalg::profiles;
use crate::{Real, Result, Run};

pub(super) struct Screen<'a> {
    cohort: &'a Cohort,
    samples: Points<f32>,
    /// Correlations that differ by more than this are in the right order. The rounding errors of
    /// a product of unit vectors add up like a random walk, to a small part of it.
    margin: f32,
}

impl<'a> Screen<'a> {
    /// `None` unless the similarity is Pearson's, and the samples vary and have few gaps.
    pub fn new(cohort: &'a Cohort, run: &Run) -> Result<Option<Self>> {
        let (profiles, mut samples) = (&cohort.profiles, Points::default());
        let applies = cohort.space.similarity == Similarity::Pearson
            && (profiles.mask.is_none() || profiles.gaps.is_some())
            && profiles::write(&profiles.values, false, 1.0, &mut samples, run)?;
        let margin = 4.0 * f32::EPSILON * (4.0 + (samples.width() as f32).sqrt());
        Ok(applies.then_some(Self { cohort, samples, margin }))
    }

    /// Leaves out the similarities. `profiles` is scratch space.
    pub fn classify<'b>(
        &self,
        centroids: &'b Points<f64>,
        k: usize,
        profiles: &mut Points<f32>,
        run: &Run,
    ) -> Result<Vec<Classification<'b>>> {
        if !profiles::write(centroids, false, 1.0, profiles, run)? {
            return self.cohort.classify(centroids, k, run);
        }
        let mut table = products(profiles, &self.samples, run)?;
        if let Some(gaps) = &self.cohort.profiles.gaps {
            allow_for_gaps(&mut table, profiles, gaps);
        }
        let by_set = |first: usize| {
            let set = first..first + k;
            let (mut classes, close) = run.simd.run(
                #[inline(always)]
                || self.assign(&table, set.clone()),
            );
            if !close.is_empty() {
                let Cohort { space, raw, .. } = self.cohort;
                let own = space.prepare(centroids, set.clone(), run)?;
                let exact =
                    space.compare(&own, &space.prepare(raw, close.iter().copied(), run)?, run)?;
                let (settled, _) = self.cohort.assign(&exact, 0..k, run);
                close.iter().zip(settled).for_each(|(&sample, class)| classes[sample] = class);
            }
            Ok(Classification::new(classes, None, centroids, set))
        };
        (0..centroids.count()).step_by(k).map(by_set).collect()
    }

    /// Each sample's class, and the samples for which that is a close call.
    #[inline(always)]
    fn assign(&self, table: &Points<f32>, set: Range<usize>) -> (Vec<usize>, Vec<usize>) {
        let count = table.width();
        // The cut-off competes like one more centroid.
        let cutoff = self.cohort.cutoff.map_or(f32::NEG_INFINITY, |cutoff| cutoff as f32);
        let (mut best, mut second) = (vec![cutoff; count], vec![f32::NEG_INFINITY; count]);
        let mut classes = vec![set.len() as u32; count];
        for (position, centroid) in (0..).zip(set) {
            let values = table.coordinates(centroid).iter().zip(&mut classes);
            for ((&value, class), (best, second)) in values.zip(best.iter_mut().zip(&mut second)) {
                *class = if value > *best { position } else { *class };
                (*best, *second) = (value.larger(*best), value.smaller(*best).larger(*second));
            }
        }
        let close = (0..count)
            .filter(|&at| best[at] == f32::INFINITY || best[at] - second[at] <= self.margin);
        (classes.into_iter().map(|class| class as usize).collect(), close.collect())
    }
}

/// Gives each centroid length 1 over the features that a sample has. Where those hold too little
/// of it, the entry becomes infinite, which counts as a close call.
fn allow_for_gaps(table: &mut Points<f32>, centroids: &Points<f32>, gaps: &[Vec<usize>]) {
    for centroid in 0..centroids.count() {
        let values = centroids.coordinates(centroid);
        for (product, gaps) in table.coordinates_mut(centroid).iter_mut().zip(gaps) {
            let add = |(sum, squares), value: f32| (sum + value, squares + value * value);
            let (sum, squares) = gaps.iter().map(|&feature| values[feature]).fold((0.0, 0.0), add);
            let scatter = 1.0 - squares - sum * sum / (values.len() - gaps.len()) as f32;
            *product = if scatter > 0.5 { *product / scatter.sqrt() } else { f32::INFINITY };
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::linalg::points::Shape;
    use crate::{Seed, Simd};

    #[test]
    fn classes_are_those_of_double_precision_among_ties_and_near_ties() {
        let (run, mut stream) = (Run::new(Simd::detect()), Seed::fixed(1).stream(0));
        // With 4 features whole numbers tie, and `shared` hides the centroids' differences.
        let cases =
            [(4, 0.0, None), (4, 0.0, Some(0.0)), (300, 0.0, Some(0.05)), (3000, 1e6, None)];
        for ((width, shared, cutoff), with_gaps) in
            cases.into_iter().flat_map(|at| [(at, 0), (at, 30)])
        {
            let mut draw = |count, shared: f64| {
                let mut points = Points::<f64>::zeros(Shape::full(count, width)).unwrap();
                for point in 0..count {
                    for (at, slot) in points.coordinates_mut(point).iter_mut().enumerate() {
                        let own = if at < 2 { at } else { stream.uniform.random_range(0..3) };
                        *slot = own as f64 + shared * (at % 7) as f64;
                    }
                }
                points
            };
            let (mut samples, centroids) = (draw(200, 0.0), draw(60, shared));
            for sample in 0..with_gaps {
                samples.coordinates_mut(sample)[2..2 + width * (sample % 4) / 6].fill(f64::NAN);
            }
            let cohort = Cohort::new(samples, Similarity::Pearson, cutoff, &run).unwrap();
            let screen = Screen::new(&cohort, &run).unwrap().unwrap();
            let screened = screen.classify(&centroids, 5, &mut Points::default(), &run).unwrap();
            for (screened, exact) in
                screened.iter().zip(cohort.classify(&centroids, 5, &run).unwrap())
            {
                assert_eq!(screened.classes, exact.classes);
            }
        }
    }
}
