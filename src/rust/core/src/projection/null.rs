//! The search on null data, from which the tables are made.
//!
//! The features serve as the axes. For uniform data that is the worst case, as components that mix
//! them are more peaked. The whitened components of any Gaussian have the distribution of whitened
//! independent features.

use rand::RngExt;

use super::Test;
use super::axes::Axes;
use super::search::{Ladder, Search};
use super::table::{self, Handicap};
use crate::linalg::points::Points;
use crate::{Result, Run, Seed};

/// The strongest cut of one data set on each rung of these ladders, by the rung's nominal axes.
pub struct Strengths(Vec<(usize, f64)>);

impl Strengths {
    pub fn draw(
        test: Test,
        samples: usize,
        ladders: &[Ladder],
        seed: Seed,
        run: &Run,
    ) -> Result<Self> {
        let count = ladders.iter().map(|ladder| ladder.top).max().unwrap_or(1);
        let mut stream = seed.data_stream();
        let values: Vec<f64> = match test {
            Test::Unimodal => (0..count * samples).map(|_| stream.uniform.random()).collect(),
            Test::Pursuit => {
                let mut normals = vec![0.0; count * samples];
                stream.normals.fill(&mut normals, run.simd);
                normals.into_iter().map(f64::from).collect()
            }
        };
        let features = Points::from_fn(count, samples, |axis, at| values[axis * samples + at])?;
        let axes = Axes::whiten(&features, &vec![true; samples], run)?;
        let search = Search::new(test, &axes, None);
        let mut rungs: Vec<_> = ladders.iter().flat_map(|ladder| ladder.rungs()).collect();
        rungs.sort_by_key(|rung| rung.nominal);
        rungs.dedup();
        let strongest = |rung| {
            let cuts = search.cuts_on(rung, run)?.into_iter().map(|(_, cut)| cut.strength);
            Ok((rung.nominal, cuts.fold(f64::NEG_INFINITY, f64::max)))
        };
        Ok(Self(rungs.into_iter().map(strongest).collect::<Result<_>>()?))
    }

    pub fn on(&self, nominal: usize) -> f64 {
        self.0.iter().find(|rung| rung.0 == nominal).map_or(f64::NEG_INFINITY, |rung| rung.1)
    }

    pub fn score(&self, ladder: Ladder, handicap: impl Fn(usize) -> Handicap) -> f64 {
        let scores = ladder.rungs().into_iter().map(|rung| rung.nominal);
        scores.map(|axes| handicap(axes).score(self.on(axes))).fold(0.0, f64::max)
    }
}

/// The p-value of a fresh null data set.
pub fn p_value(test: Test, samples: usize, axes: usize, seed: Seed, run: &Run) -> Result<f64> {
    let ladder = Ladder::new(samples, axes);
    let strengths = Strengths::draw(test, samples, &[ladder], seed, run)?;
    let score = strengths.score(ladder, |axes| table::handicap(test, samples, axes));
    Ok(table::p_value(test, score, samples, ladder.top))
}

/// A number that any change to the search changes.
pub fn fingerprint(test: Test, run: &Run) -> Result<f64> {
    let mut sum = 0.0;
    for (samples, word) in [12, 30, 100, 200, 1000].into_iter().cycle().zip(0..40) {
        let ladders = Ladder::all(samples);
        let strengths = Strengths::draw(test, samples, &ladders, Seed::fixed(word), run)?;
        // Pursuit's handicaps come from the table itself.
        let handicap = |axes| table::handicap(Test::Unimodal, samples, axes);
        sum += ladders.iter().map(|&ladder| strengths.score(ladder, handicap)).sum::<f64>();
    }
    Ok(sum)
}
