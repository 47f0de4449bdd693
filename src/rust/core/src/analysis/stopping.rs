//! Replicates that are drawn in doubling rounds, until a test's decision is settled.
//!
//! A test stops once its count of replicates as extreme as the data would be unlikely if p lay at the
//! cut-off (Gandy 2009). Its p-value is then the chance, under the null, of stopping lower: exact at
//! every level, and close to the share of such replicates, as with Besag and Clifford (1991).

use crate::distribution::{binomial_quantile, log_factorial, normal_quantile};

const FIRST_ROUND: usize = 8;
/// The most chance of so extreme a count, in one round: if p lies at the cut-off, and if it lies a
/// factor of 2 away on the other side.
const RISKS: [f64; 2] = [0.05, 0.002];
/// The standard errors by which the normal fit must clear the cut-off.
const FIT_MARGIN: f64 = 3.5;

pub struct Plan {
    /// The range in which a decision may fall.
    cutoffs: [f64; 2],
    /// The last settles any p within reach.
    pub rounds: Vec<Round>,
}

pub struct Round {
    /// The replicates so far.
    pub drawn: usize,
    /// The counts of extreme replicates with which the test goes on.
    pub open: std::ops::Range<usize>,
}

impl Plan {
    pub fn new(cutoffs @ [least, most]: [f64; 2]) -> Self {
        let last =
            if most == 0.0 { FIRST_ROUND } else { (20.0 / least).clamp(1e4, 1e6).ceil() as _ };
        let doubled = |&drawn: &usize| (drawn < last).then(|| last.min(2 * drawn));
        let round = |drawn: usize| {
            let low = |at: usize| binomial_quantile(RISKS[at], drawn, least * (1 + at) as f64);
            let high =
                |at: usize| binomial_quantile(1.0 - RISKS[at], drawn, most / (1 + at) as f64);
            Round { drawn, open: low(0).min(low(1))..high(0).max(high(1)) + 1 }
        };
        Self {
            cutoffs,
            rounds: std::iter::successors(Some(FIRST_ROUND), doubled).map(round).collect(),
        }
    }

    /// The round in which a test stops, and its count there, if the replicates reach so far.
    pub fn stop(&self, extreme: &[bool]) -> Option<(usize, usize)> {
        let count =
            |round: &Round| Some(extreme.get(..round.drawn)?.iter().filter(|&&is| is).count());
        let mut counts = self.rounds.iter().map_while(count).enumerate();
        counts.find(|&(at, count)| {
            at + 1 == self.rounds.len() || !self.rounds[at].open.contains(&count)
        })
    }

    /// Whether the p-value of a normal fit to so many replicates is too near the cut-off to tell.
    pub fn is_close(&self, fitted: f64, replicates: usize) -> bool {
        let [least, most] = self.cutoffs.map(normal_quantile);
        let margin =
            |limit: f64| FIT_MARGIN * ((1.0 + limit * limit / 2.0) / replicates as f64).sqrt();
        let z = normal_quantile(fitted);
        z > least - margin(least) && z < most + margin(most)
    }

    /// Under the null the data are one more replicate, so the counts of the rounds are those of a
    /// Polya urn. This follows the paths that have not stopped. NaN if the test has not.
    pub fn p_value(&self, extreme: &[bool]) -> f64 {
        let Some((last, count)) = self.stop(extreme) else { return f64::NAN };
        let logs: Vec<f64> = (0..=self.rounds[last].drawn + 1).map(log_factorial).collect();
        let log_beta = |count: usize, of: usize| logs[count] + logs[of - count] - logs[of + 1];
        let (mut going, mut before, mut lower) = (vec![(0, 1.0)], 0, 0.0);
        for (at, Round { drawn, open }) in self.rounds[..=last].iter().enumerate() {
            let chance = |to: usize| {
                let step = |&(from, chance): &(usize, f64)| {
                    let more = to.checked_sub(from)?;
                    let rest = (drawn - before).checked_sub(more)?;
                    let ways = logs[drawn - before] - logs[more] - logs[rest];
                    Some(chance * (ways + log_beta(to, *drawn) - log_beta(from, before)).exp())
                };
                (to, going.iter().filter_map(step).sum::<f64>())
            };
            let reached = 0..if at == last { count + 1 } else { open.end.min(drawn + 1) };
            let stopped: Vec<_>;
            (stopped, going) =
                reached.map(chance).partition(|own| at == last || own.0 < open.start);
            lower += stopped.iter().map(|own| own.1).sum::<f64>();
            before = *drawn;
        }
        lower.min(1.0)
    }
}
