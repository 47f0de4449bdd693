//! Whether most samples lie in tight small groups, as several samples of one subject do.
//!
//! Among independent samples in m dimensions, k times the log of the step from the k-th nearest
//! distance to the next is an exponential variate with mean 1 / m, whatever k. So the steps between
//! the further neighbours tell whether one among the nearest is too large for chance.

use super::counts::Logs;
use super::{Data, Design, Study, holes};
use crate::linalg::points::{Points, condensed_entry};
use crate::linalg::simd::dot;
use crate::{Real, Result, Run};

/// The samples whose neighbours are looked at, and how many of those.
const PROBES: usize = 40;
const NEIGHBOURS: usize = 30;
/// The largest group has one more sample than this.
const MOST_OTHERS: usize = 7;
/// Fewer or larger groups are taken for clusters: there must be this many, and two for each further
/// sample in a group.
const LEAST_GROUPS: usize = 5;
/// A step is far if it is this many times the usual, and the distance grows by this factor.
const RARE_STEP: f64 = 6.0;
const LEAST_RATIO: f64 = 1.1;
/// With fewer features, rounding alone can make copies.
const FEATURES_FOR_COPIES: usize = 50;

/// The usual size of the groups, once the design is removed. `None` if there are none. Measurements
/// are compared on these `features`, and counts on the genes of their choice.
pub fn in_study(study: &Study<'_>, features: &[usize], run: &Run) -> Result<Option<usize>> {
    let design = &study.design(&Vec::from_iter(0..study.count()));
    match study.data {
        Data::Measured(samples) => {
            let value = |sample, at: usize| samples.get(sample, features[at]);
            let points = Points::from_fn(samples.count(), features.len(), value)?;
            if study.has_holes {
                with_holes(&holes::residuals(&points, design, run)?, run)
            } else {
                in_points(points, design, run)
            }
        }
        Data::Counted(counts, choice) => {
            let logs = Logs::new(counts, design);
            let genes = logs.variable_genes(choice.wanted, run)?;
            in_points(logs.of_genes(&genes, run)?.dense(run)?, design, run)
        }
        Data::Distances { values, count, .. } => {
            group_size(count, |a, b| condensed_entry(values, count, a, b), false, run)
        }
        Data::Sparse { .. } => Ok(None),
    }
}

fn in_points<T: Real>(mut points: Points<T>, design: &Design, run: &Run) -> Result<Option<usize>> {
    design.remove(&mut points, run)?;
    let product = |a: usize, b: usize| {
        run.simd.run(
            #[inline(always)]
            || dot(points.lanes(a), points.lanes(b)),
        )
    };
    let squares: Vec<f64> = (0..points.count()).map(|a| product(a, a)).collect();
    let distance = |a, b| (squares[a] + squares[b] - 2.0 * product(a, b)).max(0.0).sqrt();
    group_size(points.count(), distance, points.width() >= FEATURES_FOR_COPIES, run)
}

/// Samples that lack the same features would be near once those are filled. So two are compared over
/// what both have, and taken for strangers over the rest.
fn with_holes(points: &Points<f64>, run: &Run) -> Result<Option<usize>> {
    let (count, width) = (points.count(), points.width());
    let squares =
        |feature: usize| (0..count).map(move |at| points.coordinates(at)[feature].powi(2));
    let usual = Vec::from_iter((0..width).map(|at| 2.0 * holes::mean(squares(at))));
    let distance = |a: usize, b: usize| {
        let term = |at: usize| match (points.coordinates(a)[at] - points.coordinates(b)[at]).powi(2)
        {
            square if square.is_nan() => usual[at],
            square => square,
        };
        (0..width).map(term).sum::<f64>().sqrt()
    };
    group_size(count, distance, false, run)
}

fn group_size(
    count: usize,
    distance: impl Fn(usize, usize) -> f64 + Sync,
    with_copies: bool,
    run: &Run,
) -> Result<Option<usize>> {
    let fits = |others: &usize| count / (others + 1) >= LEAST_GROUPS.max(2 * others);
    let Some(most) = (1..=MOST_OTHERS).rfind(fits) else { return Ok(None) };
    let probes = PROBES.min(count);
    let probes = run.map(probes, |(), probe| {
        let own = probe * count / probes;
        let others = (0..count).filter(|&other| other != own);
        Ok(Neighbours::new(others.map(|other| distance(own, other)).collect()))
    })?;
    let mut usual: Vec<f64> = probes.iter().map(|probe| probe.mean_step_from(most + 1)).collect();
    usual.sort_unstable_by(f64::total_cmp);
    let usual = usual[usual.len() / 2];
    let mut sizes: Vec<usize> =
        probes.iter().filter_map(|probe| probe.group(most, usual, with_copies)).collect();
    sizes.sort_unstable();
    Ok((2 * sizes.len() > probes.len()).then(|| sizes[sizes.len() / 2]))
}

struct Neighbours {
    /// Ascending.
    nearest: Vec<f64>,
    /// To all the other samples.
    mean: f64,
}

impl Neighbours {
    fn new(mut distances: Vec<f64>) -> Self {
        let mean = distances.iter().sum::<f64>() / distances.len() as f64;
        if distances.len() > NEIGHBOURS {
            distances.select_nth_unstable_by(NEIGHBOURS, f64::total_cmp);
            distances.truncate(NEIGHBOURS);
        }
        distances.sort_unstable_by(f64::total_cmp);
        Self { nearest: distances, mean }
    }

    fn is_copy(&self, k: usize) -> bool {
        self.nearest[k - 1] <= 1e-3 * self.mean
    }

    /// From the `k`-th nearest to the next. Infinite if the `k`-th is a copy.
    fn step(&self, k: usize) -> f64 {
        let ratio = self.nearest[k] / self.nearest[k - 1];
        if self.is_copy(k) { f64::INFINITY } else { k as f64 * ratio.ln() }
    }

    fn mean_step_from(&self, first: usize) -> f64 {
        let steps = first..self.nearest.len();
        steps.clone().map(|k| self.step(k)).sum::<f64>() / steps.len() as f64
    }

    /// The size of this sample's group, if it has up to `most` others in one.
    fn group(&self, most: usize, usual: f64, with_copies: bool) -> Option<usize> {
        let is_far = |&k: &usize| match self.step(k) {
            f64::INFINITY => with_copies && !self.is_copy(k + 1),
            step => step > (RARE_STEP * usual).max(k as f64 * LEAST_RATIO.ln()),
        };
        (1..=most).rfind(is_far).map(|others| others + 1)
    }
}
