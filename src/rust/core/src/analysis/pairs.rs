//! The test of each pair of groups.

use super::p_value::PValues;
use super::walk::{self, Node};
use super::{Analysis, Doubt, Method, Tester, Verdict};
use crate::Result;
use crate::projection::Clusters;

/// A p-value is reported as a bound from here on.
pub const LEAST_SHOWN: f64 = 1e-4;

/// In the order (0, 1), (0, 2), ..., (1, 2) and so on.
pub fn test(tester: &Tester<'_>, rows: &[usize], groups: &[Option<usize>]) -> Result<Analysis> {
    let count = groups.iter().flatten().max().map_or(0, |last| last + 1);
    let labelled = || rows.iter().zip(groups).filter_map(|(&row, &group)| Some((row, group?)));
    let pair = |((first, second), number): ((usize, usize), usize)| {
        let own = labelled().filter(|&(_, group)| group == first || group == second);
        let (samples, labels) = own.map(|(row, group)| (row, usize::from(group == second))).unzip();
        Node::new(number, samples, Clusters::Given(labels))
    };
    let pairs = (0..count).flat_map(|first| (first + 1..count).map(move |second| (first, second)));
    let mut nodes: Vec<Node> = pairs.zip(1..).map(pair).collect();
    let noise_fault = match &tester.settings.method {
        Method::Simulated(simulation) => simulation.noise_fault(tester, rows)?,
        Method::Tabulated(_) => None,
    };
    // Cut one population in three, and its two ends have a gap. So no pair is more significant than
    // the best split of all the groups' samples.
    let with_whole = count > 2 && matches!(tester.settings.method, Method::Tabulated(_));
    let whole = || Node::new(0, labelled().map(|own| own.0).collect(), Clusters::Unknown);
    nodes.extend(with_whole.then(whole));
    let mut nodes = walk::decide(tester, nodes)?;
    let whole = with_whole.then(|| nodes.pop()?.outcome).flatten();
    let least = whole.map(|whole| whole.p[0].empirical).filter(|&p| p > LEAST_SHOWN).unwrap_or(0.0);
    for decision in &mut nodes {
        let Some(outcome) = decision.outcome.as_mut().filter(|own| own.p[0].empirical < least)
        else {
            continue;
        };
        outcome.p[0] = PValues::from_table(least);
        if decision.verdict == Verdict::Significant {
            outcome.notes.push(Doubt::Raised);
        }
        if least >= decision.cutoff {
            decision.verdict = Verdict::NotSignificant;
            outcome.notes.retain(|&note| note != Doubt::Skewed);
            outcome.doubts.retain(|&doubt| doubt != Doubt::Skewed);
        }
    }
    Ok(Analysis { nodes, noise_fault, ..Analysis::default() })
}
