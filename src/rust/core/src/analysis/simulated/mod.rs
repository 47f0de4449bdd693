//! The test of every method that simulates: spectrum, null model, replicates, p-values.

mod draw;
mod fit;

use std::ops::Range;

use super::null_fit::{Estimator, Fault, Fit, Fitted};
use super::p_value::{Observed, PValues};
use super::walk::Node;
use super::{Correction, Doubt, Outcome, Tester, Verdict, tabulated};
use crate::prepare::Subset;
use crate::simulate::{Null, NullKind, Statistics};
use crate::statistic::Search;
use crate::{Error, Result, Samples, Seed};

/// The nodes that run together hold about so many numbers.
const MOST_HELD: usize = 10_000_000;

pub struct Simulation<'a> {
    /// Rotations give way to their subgroup where that is quicker.
    pub null: NullKind,
    pub estimator: Estimator<'a>,
    /// Whether to centre the features for the noise level: of the root, and of the other nodes.
    pub centres: [bool; 2],
    /// For the clusters of the data, where they are not given.
    pub search: Search,
    /// What is computed of each replicate.
    pub statistics: Statistics,
    /// For each statistic of the data: its place among those values, and whether it is a height.
    pub compared: Vec<(usize, bool)>,
    pub replicates: Replicates,
    pub seed: [u32; 4],
    /// The Euclidean distances of all the samples, if they are at hand.
    pub distances: Option<&'a [f64]>,
    /// Whether there is memory for a sorted copy of the data, which speeds up many noise levels.
    pub may_bin: bool,
    pub elsewhere: Elsewhere<'a>,
}

#[derive(Clone, Copy)]
pub enum Replicates {
    Fixed(usize),
    /// Until the decision is settled, for any adjustment of the cut-off for so many comparisons.
    UntilSettled {
        comparisons: f64,
    },
}

type Drawer<'a> = dyn Fn(&[&Null], Range<usize>) -> Result<Vec<Vec<f64>>> + Sync + 'a;
type NoiseBound<'a> = dyn Fn(&[usize]) -> Result<f64> + Sync + 'a;

/// Work that the caller does itself.
#[derive(Clone, Copy, Default)]
pub struct Elsewhere<'a> {
    /// Does what [`crate::simulate::simulate`] does: on other machines, or with a metric of its own.
    pub replicates: Option<&'a Drawer<'a>>,
    /// Gives a bound on the noise variance of some rows.
    pub most_noise: Option<&'a NoiseBound<'a>>,
}

/// A node that is ready for its replicates.
struct Ready<'a> {
    node: &'a Node,
    subset: Subset<'a>,
    most_noise: f64,
    fit: Fit,
    labels: Vec<usize>,
    observed: Vec<Observed>,
}

fn values_of<'a>(subset: &'a Subset<'_>) -> Result<Samples<'a>> {
    subset.samples().ok_or_else(|| Error::invalid("The methods that simulate take no counts."))
}

type Tested = std::result::Result<Outcome, Verdict>;

impl Simulation<'_> {
    pub(super) fn test(&self, tester: &Tester<'_>, nodes: &[&Node]) -> Result<Vec<Tested>> {
        let mut held = 0;
        let lots: Vec<(usize, &Node)> = Vec::from_iter(nodes.iter().map(|&node| {
            held += self.numbers_held(tester, node);
            (held / MOST_HELD, node)
        }));
        let mut outcomes = Vec::new();
        for lot in lots.chunk_by(|a, b| a.0 == b.0) {
            let fitted = self.fit_all(tester, &Vec::from_iter(lot.iter().map(|own| own.1)))?;
            let ready: Vec<&Ready<'_>> = fitted.iter().flatten().collect();
            let drawn = self.draw(tester, &ready)?;
            let found =
                tester.run.map(ready.len(), |(), at| self.conclude(tester, ready[at], &drawn[at]));
            let mut found = found?.into_iter();
            for ready in fitted {
                let whole = |Ready { subset, fit, labels, .. }: Ready<'_>| {
                    let outcome = found.next().flatten().ok_or(Verdict::Blurred)?;
                    Ok(Outcome { fit, labels, scores: subset.into_values(), ..outcome })
                };
                outcomes.push(ready.ok_or(Verdict::Equal).and_then(whole));
            }
        }
        Ok(outcomes)
    }

    /// The p-values and the doubts. `None` if single precision could not hold the replicates.
    fn conclude(
        &self,
        tester: &Tester<'_>,
        ready: &Ready<'_>,
        drawn: &draw::Drawn,
    ) -> Result<Option<Outcome>> {
        if drawn.values.is_empty() {
            return Ok(None);
        }
        let mut outcome = Outcome { replicates: drawn.count, ..Outcome::default() };
        let fitted = self.fitted(ready)?;
        let has_background = self.estimator.uses_noise() && tester.settings.axes.is_none();
        for (&observed, &(place, _)) in ready.observed.iter().zip(&self.compared) {
            let values: Vec<f64> = drawn.column(place).map(|own| observed.with_ties(own)).collect();
            outcome.observed.push(observed.value);
            outcome.p.push(drawn.p_values(observed, place, self.null.is_exact()));
            if has_background {
                let clusters = ready.labels.iter().max().map_or(0, |last| last + 1);
                outcome.cautious.push(fitted.cautious(observed, &values, clusters));
            }
            crate::runtime::memory::extend(&mut outcome.simulated, &values)?;
        }
        if !tester.study.is_euclidean() {
            let gap = tabulated::gap(tester, &ready.subset, &ready.labels)?;
            outcome.cautious = Vec::from_iter(gap.map(PValues::from_table));
        }
        let is_root = ready.node.is_root;
        if has_background && is_root {
            outcome.noise_fault = fitted.fault(tester.run)?;
        }
        // A subset of centred samples is rarely centred, and a warning for each would be noise.
        if has_background && !(is_root && tester.settings.rule.correction == Correction::None) {
            let may_be_reported = outcome.p.iter().any(|p| p.empirical < 0.1);
            let is_known = matches!(outcome.noise_fault, Some(Fault::Uncentred { .. }));
            let by_means =
                may_be_reported && (is_known || fitted.distortion(tester.run)?.is_some());
            outcome.notes.extend(fitted.has_no_noise().then_some(Doubt::ZeroNoise));
            outcome.notes.extend(by_means.then_some(Doubt::Means));
        }
        Ok(Some(outcome))
    }

    fn centres(&self, node: &Node) -> bool {
        self.centres[usize::from(!node.is_root)]
    }

    fn seed_of(&self, node: &Node) -> Seed {
        Seed { words: self.seed, test: node.number as u64 }
    }

    fn fitted<'a>(&'a self, ready: &'a Ready<'_>) -> Result<Fitted<'a>> {
        Ok(Fitted {
            fit: &ready.fit,
            estimator: self.estimator,
            samples: values_of(&ready.subset)?,
            is_centred: self.centres(ready.node),
            most_noise: ready.most_noise,
        })
    }

    /// Of some rows that are not tested themselves.
    pub(super) fn noise_fault(&self, tester: &Tester<'_>, rows: &[usize]) -> Result<Option<Fault>> {
        if !self.estimator.uses_noise() || tester.settings.axes.is_some() {
            return Ok(None);
        }
        let subset = tester.study.subset(rows, None, tester.run)?;
        let (samples, most_noise) = (values_of(&subset)?, self.most_noise(rows)?);
        Ok(self.estimator.fit_alone(samples, self.centres[0], most_noise, tester.run)?.1)
    }

    fn most_noise(&self, rows: &[usize]) -> Result<f64> {
        self.elsewhere.most_noise.map_or(Ok(f64::INFINITY), |bound| bound(rows))
    }
}
