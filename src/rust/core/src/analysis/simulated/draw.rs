//! The replicates of many nodes: a fixed number, or rounds until each decision is settled.

use super::{Ready, Replicates, Simulation, values_of};
use crate::Result;
use crate::analysis::Tester;
use crate::analysis::p_value::{Observed, PValues};
use crate::analysis::stopping::Plan;
use crate::runtime::memory;
use crate::simulate::{Null, NullKind, simulate};

/// Among fewer samples all rotations are quick, and their subgroup would be coarse.
const SUBGROUP_FROM: usize = 64;

/// A node's replicates so far.
pub struct Drawn {
    pub count: usize,
    /// Replicate after replicate. Empty if single precision cannot hold them.
    pub values: Vec<f64>,
    plan: Option<Plan>,
}

impl Drawn {
    pub fn column(&self, place: usize) -> impl Iterator<Item = f64> {
        self.values.iter().copied().skip(place).step_by(self.values.len() / self.count)
    }

    fn extreme(&self, observed: Observed, place: usize) -> Vec<bool> {
        self.column(place).map(|value| observed.is_reached_by(value)).collect()
    }

    pub fn p_values(&self, observed: Observed, place: usize, exact: bool) -> PValues {
        let p = observed.p_values(self.column(place), exact);
        let stopped = self.plan.as_ref().map(|plan| plan.p_value(&self.extreme(observed, place)));
        PValues { empirical: stopped.unwrap_or(p.empirical), ..p }
    }
}

impl Simulation<'_> {
    pub(super) fn draw(&self, tester: &Tester<'_>, nodes: &[&Ready<'_>]) -> Result<Vec<Drawn>> {
        let run = tester.run;
        let nulls = run.map(nodes.len(), |(), at| self.null_of(nodes[at]))?;
        let here = if self.elsewhere.replicates.is_some() { 0 } else { nulls.len() };
        let jobs = run.map(here, |(), at| nulls[at].job(self.statistics.clone(), run))?;
        let plan = |ready: &&Ready<'_>| match (self.replicates, tester.cutoff(ready.node)) {
            (Replicates::Fixed(_), _) => None,
            (Replicates::UntilSettled { comparisons }, cutoff) => {
                Some(Plan::new([cutoff / comparisons, cutoff]))
            }
        };
        let none = |plan| Drawn { count: 0, values: Vec::new(), plan };
        let mut drawn: Vec<Drawn> = nodes.iter().map(plan).map(none).collect();
        loop {
            let next =
                |at: usize| Some((drawn[at].count..self.next_count(nodes[at], &drawn[at])?, at));
            let mut open: Vec<_> = (0..nodes.len()).filter_map(next).collect();
            if open.is_empty() {
                return Ok(drawn);
            }
            open.sort_by_key(|(numbers, _)| numbers.end);
            for alike in open.chunk_by(|a, b| a.0 == b.0) {
                let (numbers, own) = (alike[0].0.clone(), alike.iter().map(|own| own.1));
                let values = match self.elsewhere.replicates {
                    Some(draw) => draw(&Vec::from_iter(own.map(|at| &nulls[at])), numbers),
                    None => simulate(&Vec::from_iter(own.map(|at| &jobs[at])), numbers, run),
                };
                for ((numbers, at), values) in alike.iter().zip(values?) {
                    memory::extend(&mut drawn[*at].values, &values)?;
                    drawn[*at].count = numbers.end;
                }
            }
        }
    }

    /// How many replicates a node needs to have after the next round. `None` if it has enough.
    fn next_count(&self, ready: &Ready<'_>, drawn: &Drawn) -> Option<usize> {
        let Some(plan) = &drawn.plan else {
            let Replicates::Fixed(count) = self.replicates else { return None };
            return (drawn.count < count).then_some(count);
        };
        let is_open = |(&observed, &(place, _)): (&Observed, &(usize, bool))| {
            let fitted = || observed.p_values(drawn.column(place), false).fitted;
            plan.stop(&drawn.extreme(observed, place)).is_none()
                || !self.null.is_exact() && plan.is_close(fitted(), drawn.count)
        };
        let goes_on = drawn.count == 0
            || !drawn.values.is_empty() && ready.observed.iter().zip(&self.compared).any(is_open);
        plan.rounds.iter().map(|round| round.drawn).find(|&next| goes_on && next > drawn.count)
    }

    fn null_of(&self, ready: &Ready<'_>) -> Result<Null> {
        let samples = values_of(&ready.subset)?;
        let by_subgroup = self.null == NullKind::Rotation
            && self.statistics.iter().all(|statistic| statistic.reads_products())
            && (SUBGROUP_FROM..=samples.features()).contains(&samples.count());
        let kind = if by_subgroup { NullKind::RotationSubgroup } else { self.null };
        let values = if kind.holds_data() {
            let mut values = memory::zeros(samples.count() * samples.features())?;
            let all = (0..samples.features()).flat_map(|feature| samples.feature(feature));
            values.iter_mut().zip(all).for_each(|(slot, value)| *slot = value);
            values
        } else {
            ready.fit.null.clone()
        };
        Ok(Null { kind, samples: samples.count(), values, seed: self.seed_of(ready.node) })
    }
}
