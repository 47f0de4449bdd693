//! How far apart two sides must lie for a validation to find them.

use crate::prepare::Design;
use crate::projection::line;
use crate::{Result, Run, Seed};

const POWER: f64 = 0.8;
const TRIALS: usize = 60;
/// The separations that are tried, and how often that range is halved.
const RANGE: [f64; 2] = [1.0, 9.0];
const HALVINGS: usize = 6;
/// A larger cohort is taken to be of this size, which errs towards a wider separation.
const MOST_SAMPLES: usize = 1000;

/// In standard deviations, for Gaussian sides of these `sizes` in each cohort. `kind` picks one of the
/// p-values of [`line::combine`]. Infinite if the samples are too few for any in the range.
pub fn detectable(sizes: &[[usize; 2]], kind: usize, alpha: f64, run: &Run) -> Result<f64> {
    let is_found = |apart: f64, trial: usize| {
        let mut normals = Seed::fixed(0).stream(trial as u64).normals;
        let of_cohort = |&[lower, upper]: &[usize; 2]| {
            let mut noise = vec![0.0; MOST_SAMPLES.min(lower + upper)];
            normals.fill(&mut noise, run.simd);
            let first = lower * noise.len() / (lower + upper);
            let place = |at: usize| f64::from(noise[at]) + if at < first { 0.0 } else { apart };
            let places = Vec::from_iter((0..noise.len()).map(place));
            let sides = Vec::from_iter(places.iter().map(|&own| usize::from(own > apart / 2.0)));
            line::test(&places, &sides, &Design::new(&vec![0; sides.len()], None), run)
        };
        Ok(line::combine(&sizes.iter().map(of_cohort).collect::<Result<Vec<_>>>()?)[kind] < alpha)
    };
    let mut range = RANGE;
    for _ in 0..HALVINGS {
        let middle = (range[0] + range[1]) / 2.0;
        let found = run.map(TRIALS, |(), trial| is_found(middle, trial))?;
        let share = found.into_iter().filter(|&own| own).count() as f64 / TRIALS as f64;
        range[usize::from(share >= POWER)] = middle;
    }
    Ok(if range[1] < RANGE[1] { range[1] } else { f64::INFINITY })
}
