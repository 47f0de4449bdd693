//! Moving new samples onto the first cohort, whose mix of clusters they need not have.
//!
//! Each feature is moved to where the first cohort would have it at some shares of the clusters. If the
//! model knows most samples as they come, they tell the shares. Otherwise they are moved and assigned,
//! which gives new shares, and so on.

use super::assign::{Placed, assign_rows, log_chances, place, spread};
use super::{Model, evenly};
use crate::linalg::points::Points;
use crate::prepare::{Cohort, Moves};
use crate::{Result, Run};

/// Fewer samples tell neither a cohort's centre nor its mix of clusters.
pub const LEAST_COHORT: usize = 20;
/// The mix is found in so many samples, and in up to so many rounds.
const MOST_SAMPLES: usize = 1000;
const ROUNDS: usize = 20;
const SETTLED: f64 = 1e-3;
/// A cohort with under this share of the first one's [`spread`] may hold one cluster, or none.
const LEAST_SPREAD: f64 = 0.4;

/// Moves each of the `cohorts` onto the first if it `adjusts`, and each of their batches that lies
/// apart, as that would get the wrong clusters. Tells of each cohort whether its move is in doubt.
pub fn cohorts(
    model: &Model,
    samples: &mut Cohort<'_>,
    cohorts: &[Vec<usize>],
    adjusts: bool,
    run: &Run,
) -> Result<Vec<bool>> {
    let move_one = |rows: &Vec<usize>| {
        let is_in_doubt = adjusts && onto_model(model, samples, rows, true, run)?;
        let batches = samples.study.design(rows).members;
        for own in batches.iter().filter(|own| batches.len() > 1 && own.len() >= LEAST_COHORT) {
            let own = Vec::from_iter(own.iter().map(|&at| rows[at]));
            if assign_rows(model, samples, &own, run)?.is_shifted {
                onto_model(model, samples, &own, false, run)?;
            }
        }
        Ok(is_in_doubt)
    };
    cohorts.iter().map(move_one).collect()
}

/// Moves the `rows` to the first cohort's centre, and if it `scales` to its variances too. Returns
/// whether they have too little [`spread`] there for their mix to be told.
fn onto_model(
    model: &Model,
    cohort: &mut Cohort<'_>,
    rows: &[usize],
    scales: bool,
    run: &Run,
) -> Result<bool> {
    let (own, within) = (&model.discriminant, model.discriminant.within());
    let ordinary = cohort.ordinary(rows, run)?;
    let (moments, some) = (cohort.moments(&ordinary, run)?, evenly(&ordinary, MOST_SAMPLES));
    let moves_for = |shares: &[f64]| -> Moves {
        let of_feature = |(at, &[mean, variance]): (usize, &[f64; 2])| {
            let terms = shares
                .iter()
                .enumerate()
                .map(|(cluster, share)| (share, own.centroids.coordinates(cluster)[at]));
            let centre: f64 = terms.clone().map(|(share, value)| share * value).sum();
            let between: f64 = terms.map(|(share, value)| share * (value - centre).powi(2)).sum();
            // A feature that is constant here gets the centre.
            let ratio = if variance > 0.0 { (within[at] + between) / variance } else { 0.0 };
            let factor = if scales { ratio.sqrt() } else { 1.0 };
            [factor, centre - factor * mean]
        };
        moments.iter().enumerate().map(of_feature).collect()
    };
    let (unmoved, clusters) = (assign_rows(model, cohort, &some, run)?, own.shares.len());
    let size = |cluster| unmoved.placed.iter().filter(|own| own.nearest == cluster).count();
    let as_they_come = Vec::from_iter((0..clusters).map(|at| size(at) as f64 / some.len() as f64));
    if unmoved.is_mostly_known() {
        cohort.move_rows(rows, moves_for(&as_they_come));
        return Ok(false);
    }
    let (points, effects) = (cohort.points(&some, run)?, cohort.unknown_effects());
    let placed = |shares: &[f64]| -> Result<Vec<Placed>> {
        let moves = moves_for(shares);
        let moved = |at: usize, feature: usize| {
            points.coordinates(at)[feature] * moves[feature][0] + moves[feature][1]
        };
        Ok(place(own, &Points::from_fn(points.count(), points.width(), moved)?, &effects, run))
    };
    // By chances that favour no cluster, or a share that falls would only fall further.
    let shares_of = |placed: &[Placed]| {
        let (even, mut shares) = (vec![0.0; clusters], vec![0.0; clusters]);
        for Placed { distances, .. } in placed {
            let logs = log_chances(distances, &even, model.calibration.temperature);
            shares
                .iter_mut()
                .zip(logs)
                .for_each(|(sum, log)| *sum += log.exp() / some.len() as f64);
        }
        shares
    };
    let starts = [own.shares.clone(), as_they_come];
    let ends = run.map(starts.len(), |(), start| {
        let mut shares = starts[start].clone();
        for _ in 0..ROUNDS {
            run.check()?;
            let next = shares_of(&placed(&shares)?);
            let is_settled = next.iter().zip(&shares).all(|(a, b)| (a - b).abs() < SETTLED);
            shares = next;
            if is_settled {
                break;
            }
        }
        let placed = placed(&shares)?;
        let misfit: f64 = placed.iter().map(|own| own.strangeness[0]).sum();
        Ok((misfit, spread(&placed, &vec![1.0 / some.len() as f64; some.len()]), shares))
    })?;
    let (_, spread, shares) = &ends[usize::from(ends[1].0 <= ends[0].0)];
    cohort.move_rows(rows, moves_for(shares));
    Ok(*spread < LEAST_SPREAD * model.calibration.spread)
}
