//! The first splits of a run on cells, which all runs seek in the same components.

use super::Plan;
use crate::analysis::{Detail, Question, analyse};
use crate::prepare::Study;
use crate::{Result, Run};

/// These splits get this share of a run's chance of a false split.
const SHARE: f64 = 0.01;

/// The parts of the `root` between which the `overview` has wide gaps, and the level that is left for
/// the tests within them.
pub fn find(
    study: &Study<'_>,
    overview: &Study<'_>,
    plan: Plan<'_>,
    root: &[usize],
    run: &Run,
) -> Result<(Vec<Vec<usize>>, f64)> {
    let settings = Plan { alpha: SHARE * plan.alpha, ..plan }.settings(Detail::Sides);
    let found = analyse(overview, &settings, &Question::Divide, root.to_vec(), run)?;
    let islands = found.leaves(|node, split| !study.follows_depth(&node.samples, &split.labels));
    Ok((islands.into_iter().map(|own| own.samples.clone()).collect(), (1.0 - SHARE) * plan.alpha))
}
