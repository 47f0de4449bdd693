//! The first splits of a run on cells, which all runs seek in the same components.

use super::Plan;
use crate::analysis::{Decision, Detail, Question, Verdict, analyse};
use crate::prepare::{Overview, Study};
use crate::{Result, Run};

/// These splits get this share of a run's chance of a false split.
const SHARE: f64 = 0.01;

/// The parts of the `root` between which the `overview` has gaps, and the level that is left for the
/// tests within them.
pub fn find(
    study: &Study<'_>,
    overview: &Overview,
    plan: Plan,
    root: &[usize],
    run: &Run,
) -> Result<(Vec<Vec<usize>>, f64)> {
    let settings = Plan { alpha: SHARE * plan.alpha, ..plan }.settings(Detail::Sides);
    let found = analyse(&overview.of(study), &settings, &Question::Divide, root.to_vec(), run)?;
    let (mut is_split, mut islands) = (vec![false; found.nodes.len() + 1], Vec::new());
    for Decision { node, verdict, outcome, .. } in found.nodes {
        if node.parent.is_some_and(|parent| !is_split[parent]) {
            continue;
        }
        is_split[node.number] = verdict == Verdict::Significant
            && outcome.is_some_and(|own| !overview.follows_depth(&node.samples, &own.labels));
        if !is_split[node.number] {
            islands.push(node.samples);
        }
    }
    Ok((islands, (1.0 - SHARE) * plan.alpha))
}
