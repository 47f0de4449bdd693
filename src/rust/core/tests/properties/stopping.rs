//! The stopping rule against the chances that it promises, and its distributions against R's.

use crate::common::{assert_close, rng};
use rand::RngExt;
use sigclustr_core::analysis::stopping::Plan;
use sigclustr_core::distribution::{binomial_quantile, f_above, log_factorial, normal_quantile};

#[test]
fn distributions_have_the_values_that_r_gives() {
    for (p, z) in
        [(0.975, 1.959963984540054), (1e-10, -6.361340902404056), (0.4, -0.2533471031357997)]
    {
        assert_close(normal_quantile(p), z, 1e-12);
    }
    assert_eq!([0.0, 0.5, 1.0].map(normal_quantile), [f64::NEG_INFINITY, 0.0, f64::INFINITY]);
    assert_eq!([0.002, 0.95].map(|share| binomial_quantile(share, 10_000, 0.05)), [438, 536]);
    assert_close(f_above(2.2662, [20.0, f64::INFINITY]), 0.001, 0.05);
}

#[test]
fn the_stopped_p_value_is_the_chance_of_one_as_small_when_the_data_are_a_replicate() {
    let mut rng = rng(1);
    for cutoffs in [[0.05, 0.05], [0.02, 0.05]] {
        let plan = Plan::new(cutoffs);
        let mut draw = |_| {
            let share: f64 = rng.random();
            plan.p_value(&Vec::from_iter((0..10_000).map(|_| rng.random::<f64>() < share)))
        };
        let mut p: Vec<f64> = (0..2000).map(&mut draw).collect();
        p.sort_by(f64::total_cmp);
        for level in [60, 100, 200, 600, 1600].map(|rank| p[rank - 1]) {
            let share = p.partition_point(|&p| p <= level) as f64 / 2000.0;
            assert!((share - level).abs() <= 4.0 * (level * (1.0 - level) / 2000.0).sqrt());
        }
    }
    let plan = Plan::new([0.05, 0.05]);
    // With no extreme replicate it stops at 64 (0.95^64 < 0.05), with that fixed number's p-value.
    assert_close(plan.p_value(&[false; 10_000]), 1.0 / 65.0, 1e-12);
    // A count that stays on the cut-off goes on to the end.
    let on_cutoff: Vec<bool> = (1..=10_000).map(|at| at % 20 == 10).collect();
    assert_eq!(plan.stop(&on_cutoff).map(|(round, _)| plan.rounds[round].drawn), Some(10_000));
}

/// Exactly, by following the binomial counts through the rounds.
fn chance_significant(p: f64, cutoff: f64) -> f64 {
    let (plan, mut going, mut before, mut stopped) = (Plan::new([cutoff; 2]), vec![1.0], 0, 0.0);
    for (at, round) in plan.rounds.iter().enumerate() {
        let trials = round.drawn - before;
        let binomial = |more: usize| {
            let ways = log_factorial(trials) - log_factorial(more) - log_factorial(trials - more);
            (ways + more as f64 * p.ln() + (trials - more) as f64 * (1.0 - p).ln()).exp()
        };
        let steps: Vec<f64> = (0..=trials.min(round.open.end)).map(binomial).collect();
        let reach = |to: usize| {
            (0..=to).filter_map(|from| Some(going.get(from)? * steps.get(to - from)?)).sum()
        };
        going = (0..round.open.end).map(reach).collect();
        let is_last = at + 1 == plan.rounds.len();
        let low =
            if is_last { (cutoff * (round.drawn + 1) as f64) as usize } else { round.open.start };
        stopped += going.iter_mut().take(low).map(std::mem::take).sum::<f64>();
        before = round.drawn;
    }
    stopped
}

#[test]
fn half_or_twice_the_cutoff_is_misjudged_less_than_once_in_a_hundred() {
    for cutoff in [0.2, 0.05, 0.01, 0.002, 1e-4] {
        assert!(chance_significant(cutoff / 2.0, cutoff) > 0.99);
        assert!(chance_significant(cutoff * 2.0, cutoff) < 0.01);
    }
}
