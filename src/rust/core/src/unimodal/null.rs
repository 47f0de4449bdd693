//! The statistic on independent uniform features, from which the table is made.
//!
//! The features serve as the axes. That is the worst case: components that mix them are more
//! peaked.

use rand::RngExt;

use super::axes::Axes;
use super::search::{Ladder, Search, best_of};
use crate::linalg::points::Points;
use crate::{Result, Run, Seed};

/// The statistic of one data set, for each of the ladders. They share the work on their lower
/// rungs.
pub fn statistics(samples: usize, ladders: &[Ladder], seed: Seed, run: &Run) -> Result<Vec<f64>> {
    let count = ladders.iter().map(|ladder| ladder.top).max().unwrap_or(1);
    let mut uniform = seed.data_stream().uniform;
    let values: Vec<f64> = (0..count * samples).map(|_| uniform.random()).collect();
    let features = Points::from_fn(count, samples, |axis, sample| values[axis * samples + sample])?;
    let axes = Axes::whiten(&features, &vec![true; samples], run)?;
    let search = Search::new(&axes, None);
    let mut scores = std::collections::HashMap::new();
    let statistic = |ladder: &Ladder| {
        ladder.rungs().into_iter().try_fold(0.0, |best: f64, rung| {
            let score = match scores.get(&rung) {
                Some(&score) => score,
                None => best_of(&search.candidates_on(rung, run)?).map_or(0.0, |best| best.score),
            };
            scores.insert(rung, score);
            Ok(best.max(score))
        })
    };
    ladders.iter().map(statistic).collect()
}

/// A number that any change to the statistic changes.
pub fn fingerprint(run: &Run) -> Result<f64> {
    let mut sum = 0.0;
    for (samples, word) in [12, 30, 100, 200, 1000].into_iter().cycle().zip(0..40) {
        let ladders = Ladder::all(samples);
        sum += statistics(samples, &ladders, Seed::fixed(word), run)?.iter().sum::<f64>();
    }
    Ok(sum)
}
