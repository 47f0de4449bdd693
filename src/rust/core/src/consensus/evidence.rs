//! What the tests say of each level's split, on all of its samples.

use super::agreement::Tables;
use super::{Levels, Plan};
use crate::analysis::{Detail, Doubt, Outcome, Question, analyse};
use crate::prepare::Study;
use crate::projection::Test;
use crate::projection::cutter::GAP;
use crate::{Result, Run};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evidence {
    None,
    Touch,
    Gap,
}

/// Pursuit's test of two sides. Its figures are NaN if they could not be tested.
#[derive(Clone)]
pub struct Contrast {
    pub separation: f64,
    pub p_value: f64,
    pub p_gap: f64,
    /// What each block gives to it, where there are blocks.
    pub shares: Vec<f64>,
    pub rests_on_skew: bool,
}

pub struct Step {
    /// The larger first.
    pub sizes: [usize; 2],
    /// The level that made the cluster which it splits.
    pub above: usize,
    /// How often the tested runs part its sides.
    pub stability: f64,
    pub contrast: Contrast,
    pub evidence: Evidence,
}

impl Contrast {
    /// Of the samples that have one of the `sides`. Skew is looked for below the `plan`'s level.
    pub(super) fn new(
        study: &Study<'_>,
        plan: Plan,
        sides: &[Option<usize>],
        run: &Run,
    ) -> Result<Self> {
        let rows = Vec::from_iter((0..sides.len()).filter(|&row| sides[row].is_some()));
        let question = Question::Split(Some(sides.iter().flatten().copied().collect()));
        let settings = Plan { test: Test::Pursuit, ..plan }.settings(Detail::Full);
        let test = analyse(study, &settings, &question, rows, run)?.nodes.swap_remove(0);
        let Outcome { p, p_gap, projection, doubts, .. } = test.outcome.unwrap_or_default();
        Ok(Self {
            separation: projection.as_ref().map_or(f64::NAN, |own| own.separation),
            p_value: p.first().map_or(f64::NAN, |own| own.empirical),
            p_gap: p_gap.unwrap_or(f64::NAN),
            shares: projection.map(|own| own.shares).unwrap_or_default(),
            rests_on_skew: doubts.contains(&Doubt::Skewed),
        })
    }
}

/// One for each level from 2 on. As in one tree, a split has the cut-off of its size, and has evidence
/// only if those above it have.
pub fn steps(
    study: &Study<'_>,
    plan: Plan,
    tested: &[&[u32]],
    levels: &Levels,
    run: &Run,
) -> Result<Vec<Step>> {
    let mut steps = run.map(levels.count() - 1, |(), at| {
        let sides = levels.sides(at + 2);
        let [a, b] = [0, 1].map(|side| sides.iter().filter(|&&own| own == Some(side)).count());
        let alpha = plan.settings(Detail::Full).rule.cutoff(a + b, sides.len());
        let contrast = Contrast::new(study, Plan { alpha, ..plan }, &sides, run)?;
        let is_significant =
            contrast.p_value.min(contrast.p_gap) < alpha && !contrast.rests_on_skew;
        let kind = if contrast.p_gap < GAP { Evidence::Gap } else { Evidence::Touch };
        Ok(Step {
            sizes: [a.max(b), a.min(b)],
            above: levels.above(at + 2),
            stability: 1.0 - Tables::new(tested, &sides).together(0, 1),
            evidence: if is_significant { kind } else { Evidence::None },
            contrast,
        })
    })?;
    for at in 1..steps.len() {
        if steps[steps[at].above - 2].evidence == Evidence::None {
            steps[at].evidence = Evidence::None;
        }
    }
    Ok(steps)
}
