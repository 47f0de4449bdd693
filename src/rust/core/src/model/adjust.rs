//! Moving new samples onto the first cohort, whose mix of clusters they need not have.
//!
//! Each feature is moved to where the first cohort would have it at some shares of the clusters. The
//! samples are assigned, which gives new shares, and so on.

use super::assign::{Placed, assign_rows, place, spread};
use super::{Model, evenly};
use crate::linalg::points::Points;
use crate::prepare::{Cohort, Moves};
use crate::{Result, Run};

/// Fewer samples tell neither a cohort's centre nor its mix of clusters.
pub const LEAST_COHORT: usize = 20;
/// The mix is found in so many samples, and in up to so many rounds.
const MOST_SAMPLES: usize = 1000;
const ROUNDS: usize = 20;
/// A cohort with under this share of the first one's [`spread`] may hold one cluster, or none.
const LEAST_SPREAD: f64 = 0.25;

/// Moves each of the `cohorts` onto the first if it `adjusts`, and each of their batches that lies
/// apart, as that would get the wrong clusters. Tells of each cohort whether its move is in doubt.
pub fn cohorts(
    model: &Model,
    samples: &mut Cohort<'_>,
    cohorts: &[Vec<usize>],
    adjusts: bool,
    run: &Run,
) -> Result<Vec<f64>> {
    let move_one = |rows: &Vec<usize>| {
        let spread = if adjusts { onto_model(model, samples, rows, true, run)? } else { f64::NAN };
        let batches = samples.study.design(rows).members;
        for own in batches.iter().filter(|own| batches.len() > 1 && own.len() >= LEAST_COHORT) {
            let own = Vec::from_iter(own.iter().map(|&at| rows[at]));
            if assign_rows(model, samples, &own, run)?.is_shifted {
                onto_model(model, samples, &own, false, run)?;
            }
        }
        Ok(spread / (LEAST_SPREAD * model.calibration.spread) * LEAST_SPREAD)
    };
    cohorts.iter().map(move_one).collect()
}

/// Moves the `rows` to the first cohort's centre, and if it `scales` to its variances too. Returns
/// their [`spread`] there.
fn onto_model(
    model: &Model,
    cohort: &mut Cohort<'_>,
    rows: &[usize],
    scales: bool,
    run: &Run,
) -> Result<f64> {
    let (own, within) = (&model.discriminant, model.discriminant.within());
    let ordinary = cohort.ordinary(rows, run)?;
    let (moments, points) =
        (cohort.moments(&ordinary, run)?, cohort.points(&evenly(&ordinary, MOST_SAMPLES), run)?);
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
    let effects = cohort.unknown_effects();
    let placed = |moves: &Moves| -> Result<Vec<Placed>> {
        let moved = |at: usize, feature: usize| {
            points.coordinates(at)[feature] * moves[feature][0] + moves[feature][1]
        };
        Ok(place(own, &Points::from_fn(points.count(), points.width(), moved)?, &effects, run))
    };
    let shares_of = |placed: &[Placed]| {
        let share = |cluster| {
            placed.iter().filter(|own| own.nearest == cluster).count() as f64 / placed.len() as f64
        };
        Vec::from_iter((0..own.shares.len()).map(share))
    };
    let starts = [own.shares.clone(), shares_of(&place(own, &points, &effects, run))];
    let ends = run.map(starts.len(), |(), start| {
        let (mut shares, mut misfit) = (starts[start].clone(), 0.0);
        for _ in 0..ROUNDS {
            run.check()?;
            let placed = placed(&moves_for(&shares))?;
            misfit = placed.iter().map(|own| own.strangeness[0]).sum();
            if std::mem::replace(&mut shares, shares_of(&placed)) == shares {
                break;
            }
        }
        Ok((misfit, shares))
    })?;
    let moves = moves_for(&ends[usize::from(ends[1].0 <= ends[0].0)].1);
    let spread = spread(&placed(&moves)?, &vec![1.0 / points.count() as f64; points.count()]);
    cohort.move_rows(rows, moves);
    Ok(spread)
}
